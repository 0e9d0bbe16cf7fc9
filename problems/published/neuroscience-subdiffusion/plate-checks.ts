import { dot, gather, indices, maxAbs, sum } from '../../../src/core/vector.js';
import { gamma } from '../../../src/special/elementary.js';
import { grunwaldWeights } from '../../../src/time/full-history.js';
import { memoryRule } from '../../../src/time/memory-rules.js';
import { Thinning } from '../../../src/time/thinned-history.js';
import { centerOf } from '../adaptive-memory/cases.js';
import { exactField } from '../adaptive-memory/exact.js';
import { explicitField, explicitProblem, type HistoryChoice } from '../adaptive-memory/method.js';
import { atLeast, atMost, between, type Checks, near, type PublishedCheck, within } from '../publication.js';
import { largestStableStep } from '../stepper.js';
import { alternatingDirections } from './alternating-directions.js';
import { adaptive, explicitCentre, explicitImpulse, plateOf } from './cases.js';

const powerLaw = { rule: 'power-law', count: 20 } as const;
const percent = (value: number, exact: number): number => 100 * (value / exact - 1);

/** Ξ = Σ_{m=0..n} c_nm ψ_m (−1)^m: the memory's gain on a solution that alternates. With a `base` it is adaptive. */
function alternatingSum(order: number, n: number, base?: number): number {
  const terms = grunwaldWeights(1 - order, n + 1).map((weight, m) => (m % 2 === 0 ? weight : -weight));
  if (base === undefined) return sum(terms);
  const { lags, counts } = memoryRule({ rule: 'adaptive', base }, n + 1)(n);
  return terms[0] + dot(gather(terms, lags), Float64Array.from(counts));
}

/** α Δt^γ/Δx² ≤ 1/(4Ξ), the thesis's bound in two dimensions. For adaptive memory it is not sufficient. */
export function ratioBound(order: number, n: number, base?: number): number {
  return 1 / (4 * alternatingSum(order, n, base));
}

/** The order, the base of adaptive memory, and the printed bounds after 100, 1000, 10 000 and 100 000 steps. */
const publishedBounds: readonly (readonly [number, number | undefined, readonly number[]])[] = [
  [0.6, 4, [0.196072, 0.195852, 0.195848, 0.195848]],
  [0.6, 7, [0.185494, 0.185568, 0.185584, 0.185584]],
  [0.6, 15, [0.187897, 0.187877, 0.187881, 0.18788]],
  [0.6, undefined, [0.189495, 0.189466, 0.189465, 0.189465]],
  [1.2, 4, [0.267001, 0.271656, 0.271833, 0.272202]],
  [1.2, 7, [0.308339, 0.309281, 0.306723, 0.306786]],
  [1.2, 15, [0.300969, 0.300604, 0.300355, 0.300456]],
  [1.2, undefined, [0.286279, 0.287032, 0.287152, 0.287171]],
];
const publishedGaps = [2.043, 1.845, 1.717, 1.424, 1.293, 1.097, 1.01, 0.878];

/** The stability bounds. The thesis sums lags below n for adaptive memory, and up to n for full memory. */
export async function* boundChecks(): Checks {
  const printed = (name: string, measured: number, published: number, tolerance: number): PublishedCheck =>
    near(name, measured, published, tolerance, { published });
  for (const [order, base, bounds] of publishedBounds) {
    for (const [k, n] of [100, 1000, 10_000, 100_000].entries()) {
      const name = `bound, γ = ${order}, ${base ? `a = ${base}` : 'full memory'}, n = ${n}`;
      yield printed(name, ratioBound(order, base ? n - 1 : n, base), bounds[k], 1e-6);
    }
    if (base) continue;
    const step = await largestStableStep(explicitProblem(plateOf(order, 50, 0.1, 2), 'full'));
    const remarks = { published: bounds[3], note: 'The printed bound sums 100 000 lags. Its limit is 2^(γ−3).' };
    const name = `ratio at the engine's largest stable step, γ = ${order}`;
    yield near(name, 0.5 * step ** order, 2 ** (order - 3), 1e-9, remarks);
  }
  for (const [k, gap] of publishedGaps.entries()) {
    const measured = Math.abs(percent(alternatingSum(0.6, k + 4), alternatingSum(0.6, 499, k + 4)));
    yield printed(`gap of the shortened sum (%), a = ${k + 4}`, measured, gap, 0.04);
  }
  yield printed('bound, γ = 0.6, a = 8', ratioBound(0.6, 999, 8), 0.1929, 1e-4);
  yield printed('bound by the shortened sum, γ = 0.6, a = 8', ratioBound(0.6, 8), 0.1905, 1e-4);
  yield printed('bound, γ = 1.2, a = 8', ratioBound(1.2, 999, 8), 0.27105, 2e-4);
  yield printed('bound by the shortened sum, γ = 1.2, a = 8', ratioBound(1.2, 8), 0.2809, 2e-4);
}

/** Runs on both sides of the bound, and with unequal axes. */
export async function* growthChecks(): Checks {
  const note = 'The thesis calls this step stable. It meets the bound, which is not sufficient for adaptive memory.';
  for (const [order, step, base, judge, limit] of [
    [0.6, 0.1, 8, atMost, 0.1],
    [0.6, 0.2, 8, atMost, 0.1],
    [0.6, 0.21, 8, atLeast, 1],
    [0.6, 0.3, 8, atLeast, 1e10],
    [1.2, 0.4, 8, atMost, 0.01],
    [1.2, 0.55, 8, atLeast, 1],
    [1.2, 0.7, 8, atLeast, 1e10],
    [1.2, 0.4, 0, atMost, 1e-3],
    [1.2, 0.55, 0, atMost, 1e-3],
    [1.2, 0.7, 0, atLeast, 1e10],
  ] as const) {
    const largest = maxAbs(await explicitField(plateOf(order, 50, step, 500), base ? adaptive(base) : 'full'));
    const name = `γ = ${order}, Δt = ${step}, ${base ? `a = ${base}` : 'full memory'}`;
    yield judge(`${name}: max |u| after 500 steps`, largest, limit, base && step === 0.55 ? { note } : {});
  }
  // With unequal axes the bound is Δt^γ (α_x + α_y)/Δx² ≤ 2^(γ−2).
  const uneven = explicitProblem({ ...plateOf(0.6, 50, 0.1, 2), diffusivityY: 40 }, 'full');
  yield within(
    'unequal axes: largest stable step',
    await largestStableStep(uneven),
    (2 ** -1.4 / 0.9) ** (1 / 0.6),
    1e-9,
  );
}

/** The nodes of the power-law list, and what each memory rule loses over 2000 steps. */
export async function* memoryChecks(full: boolean): Checks {
  const { lags, counts } = new Thinning(memoryRule({ rule: 'power-law', count: 5 }, 26), 26);
  const weightAt = (level: number): number => (level === 25 ? 1 : (counts[25][lags[25].indexOf(25 - level)] ?? 0));
  const published = [4, 0, 0, 0, 4, 0, 0, 0, 4, 0, 0, 0, 2, 0, 2, 0, 2, 0, 2, 0, 2, 0, 1, 1, 1, 1];
  const wrong = indices(26).filter((level) => weightAt(level) !== published[level]).length;
  const [short, long] = [2000, 4000].map((steps) => new Thinning(memoryRule(powerLaw, steps), steps).cost);
  yield near('list at n = 25, η = 5: levels with a wrong weight', wrong, 0, 0, { published: 0 });
  yield atMost('list, η = 20: levels added to the store by doubling the steps', long.stored - short.stored, 21, {
    note: 'Storage of order η log N: a doubling adds one weight, of at most η + 1 levels.',
  });

  // At its centre the response to an impulse is 1/(2 √(α t^γ) Γ(1 − γ/2)).
  const impulseError = async (history: HistoryChoice): Promise<number> =>
    percent(await explicitImpulse(history), 1 / (2 * 200 ** 0.4 * gamma(0.6)));
  yield near('impulse: error (%) at t = 200, full memory', await impulseError('full'), 0, 0.02);
  yield near('impulse: error (%) at t = 200, a = 20', await impulseError(adaptive(20)), 0, 0.2);
  yield between('impulse: error (%) at t = 200, list with η = 20', await impulseError(powerLaw), 17, 20);

  // In the quick run the sum of exponentials stands in for full memory.
  const plate = plateOf(0.6, 50, 0.1, 2000);
  const whole = await explicitCentre(plate, full ? 'full' : 'fast');
  const errorOf = async (history: HistoryChoice): Promise<number> =>
    maxAbs((await explicitCentre(plate, history)).map((value, n) => percent(value, whole[n])));
  yield near('plate: centre at t = 200, whole memory', whole[1999], 0.02996519, 1e-7);
  yield near('plate: centre at t = 200, exact in time', centerOf(plate, exactField(plate)), 0.02997321, 1e-7);
  yield within('plate: largest error (%), a = 20', await errorOf(adaptive(20)), 0.643, 0.03, { published: 0.7 });
  yield within('plate: largest error (%), list with η = 20', await errorOf(powerLaw), 21.2, 0.03);
  if (!full) return;
  const remarks = { published: 1, note: 'The printed limit of 1 % does not hold over 2000 steps.' };
  yield within('plate: largest error (%), a = 4', await errorOf(adaptive(4)), 9.99, 0.03);
  yield within('plate: largest error (%), a = 8', await errorOf(adaptive(8)), 2.57, 0.03, remarks);
  yield atMost('plate: largest error (%), sum of exponentials', await errorOf('fast'), 1e-3);
}

/** Crank-Nicolson with alternating directions, against the explicit scheme and the solution that is exact in time. */
export async function* implicitChecks(): Checks {
  const plate = plateOf(0.7, 20, 0.5, 400);
  const [explicit, [thinned]] = [await explicitCentre(plate, 'full'), alternatingDirections(plate, adaptive(20))];
  const gap = (t: number): number => Math.abs(percent(thinned[2 * t - 1], explicit[2 * t - 1]));
  yield near('ADI, a = 20: gap (%) to the explicit scheme at t = 0.5', gap(0.5), 16.6, 0.1);
  yield near('ADI, a = 20: gap (%) at t = 50', gap(50), 0.496, 0.01, { published: 0.5 });
  yield near('ADI, a = 20: gap (%) at t = 200', gap(200), 0.035, 0.01);
  const exact = centerOf(plate, exactField({ ...plate, end: 50 }));
  for (const [k, steps] of [100, 200, 400].entries()) {
    const error = Math.abs(alternatingDirections({ ...plate, end: 50, steps }, 'full')[0][steps - 1] / exact - 1);
    yield within(`ADI: relative error with ${steps} steps`, error, [2.65e-3, 9.24e-4, 3.1e-4][k], 0.03);
  }
  const stiff = plateOf(0.7, 50, 0.5, 100);
  const [, last] = alternatingDirections(stiff, adaptive(8));
  yield atLeast('α = 50, Δt = 0.5: max |u| by the explicit scheme', maxAbs(await explicitField(stiff, 'full')), 1e10);
  yield near('α = 50, Δt = 0.5: max |u| by ADI, a = 8', maxAbs(last), 0.037245, 1e-5);
}
