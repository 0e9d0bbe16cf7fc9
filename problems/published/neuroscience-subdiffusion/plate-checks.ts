import { indices, maxAbs, tabulate } from '../../../src/core/vector.js';
import { memoryRule } from '../../../src/time/memory-rules.js';
import { Thinning } from '../../../src/time/thinned-history.js';
import { simulate } from '../../jobs/simulate.js';
import { atLeast, atMost, between, near, type PublishedCheck, within } from '../publication.js';
import { largestStableStep } from '../stepper.js';
import { alternatingDirections } from './alternating-directions.js';
import {
  adaptive,
  centreNode,
  explicitImpulse,
  explicitPlate,
  gaussianStart,
  observe,
  type Plate,
  plateOf,
} from './cases.js';
import { exactCentre, impulseResponse } from './exact.js';
import { alternatingSum, ratioBound } from './stability.js';

const powerLaw = { rule: 'power-law', count: 20 } as const;
const percent = (value: number, exact: number): number => 100 * (value / exact - 1);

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
export async function boundChecks(): Promise<PublishedCheck[]> {
  const printed = (name: string, measured: number, published: number, tolerance: number): PublishedCheck =>
    near(name, measured, published, tolerance, { published });
  const checks = [
    ...publishedBounds.flatMap(([order, base, bounds]) =>
      bounds.map((bound, k) => {
        const n = 10 ** (k + 2);
        const name = `bound, γ = ${order}, ${base ? `a = ${base}` : 'full memory'}, n = ${n}`;
        return printed(name, ratioBound(order, base ? n - 1 : n, base), bound, 1e-6);
      }),
    ),
    ...publishedGaps.map((gap, k) => {
      const measured = Math.abs(percent(alternatingSum(0.6, k + 4), alternatingSum(0.6, 499, k + 4)));
      return printed(`gap of the shortened sum (%), a = ${k + 4}`, measured, gap, 0.04);
    }),
    printed('bound, γ = 0.6, a = 8', ratioBound(0.6, 999, 8), 0.1929, 1e-4),
    printed('bound by the shortened sum, γ = 0.6, a = 8', ratioBound(0.6, 8), 0.1905, 1e-4),
    printed('bound, γ = 1.2, a = 8', ratioBound(1.2, 999, 8), 0.27105, 2e-4),
    printed('bound by the shortened sum, γ = 1.2, a = 8', ratioBound(1.2, 8), 0.2809, 2e-4),
  ];
  for (const [order, bound] of [
    [0.6, 0.189465],
    [1.2, 0.287171],
  ]) {
    const step = await largestStableStep(explicitPlate(plateOf(order, 50, 0.1, 2)));
    checks.push(
      near(`ratio at the engine's largest stable step, γ = ${order}`, 0.5 * step ** order, 2 ** (order - 3), 1e-9, {
        published: bound,
        note: 'The printed bound sums 100 000 lags. Its limit is 2^(γ−3).',
      }),
    );
  }
  return checks;
}

/** The nodes of the power-law list, and how the cost of each rule grows. */
export function listChecks(): PublishedCheck[] {
  const { lags, counts } = new Thinning(memoryRule({ rule: 'power-law', count: 5 }, 26), 26);
  const weightAt = (level: number): number => (level === 25 ? 1 : (counts[25][lags[25].indexOf(25 - level)] ?? 0));
  const published = [4, 0, 0, 0, 4, 0, 0, 0, 4, 0, 0, 0, 2, 0, 2, 0, 2, 0, 2, 0, 2, 0, 1, 1, 1, 1];
  const wrong = indices(26).filter((level) => weightAt(level) !== published[level]).length;
  const [short, long] = [2000, 4000].map((steps) => new Thinning(memoryRule(powerLaw, steps), steps).cost);
  return [
    near('list at n = 25, η = 5: levels with a wrong weight', wrong, 0, 0, { published: 0 }),
    atMost('list, η = 20: levels added to the store by doubling the steps', long.stored - short.stored, 21, {
      note: 'Storage of order η log N: a doubling adds one weight, of at most η + 1 levels.',
    }),
  ];
}

/** Runs on both sides of the bound, and with unequal axes. */
export async function growthChecks(): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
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
    const { series, warnings } = await simulate(
      explicitPlate(plateOf(order, 50, step, 500, base ? adaptive(base) : 'full')),
    );
    const name = `γ = ${order}, Δt = ${step}, ${base ? `a = ${base}` : 'full memory'}`;
    const largest = maxAbs(Float64Array.from(series[1].values));
    checks.push(judge(`${name}: max |u| after 500 steps`, largest, limit, base && step === 0.55 ? { note } : {}));
    if (base) continue;
    const warned = warnings.filter(({ code }) => code === 'unstable-scheme').length;
    checks.push(near(`${name}: warnings of instability`, warned, Number(largest > 1), 0));
  }
  // With unequal axes the bound is Δt^γ (α_x/Δx² + α_y/Δy²) ≤ 2^(γ−2).
  const uneven: Plate = { ...plateOf(0.6, 50, 0.1, 500, 'fast'), diffusivity: [50, 10], spacing: [10, 5] };
  const bound = (2 ** -1.4 / (50 / 10 ** 2 + 10 / 5 ** 2)) ** (1 / 0.6);
  const [centre] = await observe(explicitPlate(uneven));
  return [
    ...checks,
    within('unequal axes: largest stable step', await largestStableStep(explicitPlate(uneven)), bound, 1e-9),
    within('unequal axes: centre at t = 50, against exact in time', centre[499], exactCentre(uneven, 50), 0.01),
  ];
}

/** What each memory rule loses over 2000 steps. Without `full` the sum of exponentials stands in for full memory. */
export async function memoryChecks(full: boolean): Promise<PublishedCheck[]> {
  const centreBy = async (history: Plate['history']): Promise<Float64Array> =>
    (await observe(explicitPlate(plateOf(0.6, 50, 0.1, 2000, history))))[0];
  const whole = await centreBy(full ? 'full' : 'fast');
  const errorOf = async (history: Plate['history']): Promise<number> =>
    maxAbs((await centreBy(history)).map((value, n) => percent(value, whole[n])));
  const impulseError = async (history: Plate['history']): Promise<number> =>
    percent((await observe(explicitImpulse(history)))[0][0], impulseResponse(0.8, 1, 0, 200));
  const checks = [
    near('impulse response, γ = 0.75, α = x = t = 1', impulseResponse(0.75, 1, 1, 1), 0.2022763488, 1e-9),
    near('impulse: error (%) at t = 200, full memory', await impulseError('full'), 0, 0.02),
    near('impulse: error (%) at t = 200, a = 20', await impulseError(adaptive(20)), 0, 0.2),
    between('impulse: error (%) at t = 200, list with η = 20', await impulseError(powerLaw), 17, 20),
    near('plate: centre at t = 200, whole memory', whole[1999], 0.02996519, 1e-7),
    near('plate: centre at t = 200, exact in time', exactCentre(plateOf(0.6, 50, 0.1, 2000), 200), 0.02997321, 1e-7),
    within('plate: largest error (%), a = 20', await errorOf(adaptive(20)), 0.643, 0.03, { published: 0.7 }),
    within('plate: largest error (%), list with η = 20', await errorOf(powerLaw), 21.2, 0.03),
  ];
  if (!full) return checks;
  return [
    ...checks,
    within('plate: largest error (%), a = 4', await errorOf(adaptive(4)), 9.99, 0.03),
    within('plate: largest error (%), a = 8', await errorOf(adaptive(8)), 2.57, 0.03, {
      published: 1,
      note: 'The printed limit of 1 % does not hold over 2000 steps.',
    }),
    atMost('plate: largest error (%), sum of exponentials', await errorOf('fast'), 1e-3),
  ];
}

/** The centre after each step of Crank-Nicolson ADI from the Gaussian start, and the last field. */
export function implicitPlate(plate: Plate): [Float64Array, Float64Array] {
  const start = gaussianStart(plate);
  const fields = alternatingDirections(plate).apply(start);
  const centre = (centreNode - 1) * plate.cells[0];
  return [tabulate(plate.steps, (n) => fields[n * start.length + centre]), fields.subarray(-start.length)];
}

export async function implicitChecks(): Promise<PublishedCheck[]> {
  const plate = plateOf(0.7, 20, 0.5, 400);
  const exact = exactCentre(plate, 50);
  const [explicit] = await observe(explicitPlate(plate));
  const [thinned] = implicitPlate({ ...plate, history: adaptive(20) });
  const gap = (t: number): number => Math.abs(percent(thinned[2 * t - 1], explicit[2 * t - 1]));
  const ends = [100, 200, 400].map((steps) => implicitPlate({ ...plate, step: 50 / steps, steps })[0][steps - 1]);
  const stiff = plateOf(0.7, 50, 0.5, 100);
  return [
    near('ADI: centre at t = 50', ends[0], 0.0808315, 1e-7),
    near('ADI: the same by the explicit scheme', explicit[99], 0.08015187, 1e-7),
    near('ADI: the same, exact in time', exact, 0.08061807, 1e-7),
    near('ADI, a = 20: gap (%) to the explicit scheme at t = 0.5', gap(0.5), 16.6, 0.1),
    near('ADI, a = 20: gap (%) at t = 50', gap(50), 0.496, 0.01, { published: 0.5 }),
    near('ADI, a = 20: gap (%) at t = 200', gap(200), 0.035, 0.01),
    ...[2.65e-3, 9.24e-4, 3.1e-4].map((error, k) =>
      within(`ADI: relative error with ${100 * 2 ** k} steps`, Math.abs(ends[k] / exact - 1), error, 0.03),
    ),
    atLeast('α = 50, Δt = 0.5: max |u| by the explicit scheme', maxAbs((await observe(explicitPlate(stiff)))[1]), 1e10),
    near(
      'α = 50, Δt = 0.5: max |u| by ADI, a = 8',
      maxAbs(implicitPlate({ ...stiff, history: adaptive(8) })[1]),
      0.037245,
      1e-5,
    ),
  ];
}
