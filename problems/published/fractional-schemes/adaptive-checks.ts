/** The implicit L1 scheme, its step controllers, and a fit through it. */

import { linspace, maxAbs, plus, subtract, sum, tabulate } from '../../../src/core/vector.js';
import { atMost, between, type Checks, medianOfDraws, near, within } from '../publication.js';
import { type AdaptiveCase, filledFromLeft, injected, parabola, periodic, relaxing, sine, steep } from './cases.js';
import { type Level, levelsOf, mostPredictions, type StepControl, type StepRule } from './controllers.js';
import { recover } from './index.js';
import { profiles } from './schemes.js';
import { simulateSubdiffusion } from './subdiffusion.js';
import { VariableSteps } from './variable-steps.js';

/** The levels up to the first one past `end`. As in the thesis, no step is cut to land there. */
function runPast(problem: AdaptiveCase, control: StepControl, end: number): Level[] {
  const levels: Level[] = [];
  for (const level of levelsOf(new VariableSteps(problem), { firstStep: 0.01, ...control }, [1e6])) {
    levels.push(level);
    if (level.time > end) break;
  }
  return levels;
}

export function errorAt({ interval, cells, exact }: AdaptiveCase, time: number, values: Float64Array): number {
  return maxAbs(subtract(values, linspace(...interval, cells + 1).map(exact(time))));
}

function largestError(problem: AdaptiveCase, levels: readonly Level[]): number {
  return Math.max(...levels.map(({ time, values }) => errorAt(problem, time, values)));
}

async function* injectionChecks(full: boolean): Checks {
  // The thesis's rule is h = min(10⁻⁴ coth(|u_xx|/1000), 0.02), with the curvature taken at the middle node.
  const curvatureRule: StepRule = (_, u) =>
    Math.min(1e-4 / Math.tanh(Math.abs(u[49] - 2 * u[50] + u[51]) / 0.2 ** 2 / 1000), 0.02);
  for (const control of full ? [curvatureRule, () => 0.001] : [curvatureRule]) {
    const { times, values } = simulateSubdiffusion({ ...injected, end: 2, control });
    const name = `injections, ${control === curvatureRule ? 'curvature rule' : 'step 0.001'}`;
    for (const t of [1, 2])
      yield atMost(`${name}: error just before t = ${t}`, errorAt(injected, t, values[times.indexOf(t)]), 1.2e-3);
    if (control !== curvatureRule) continue;
    yield within(`${name}: time of level 1`, times[1], 4.08e-4, 5e-3, { published: 4.08e-4 });
    yield within(`${name}: time of level 10`, times[10], 0.03409, 5e-3, { published: 0.034 });
    yield within(`${name}: time of level 17`, times[17], 0.10039, 5e-3, { published: 0.1 });
    yield near(`${name}: steps to t = 1`, times.indexOf(1), 65, 1, { published: 65 });
    yield near(`${name}: steps to t = 2`, times.indexOf(2), 142, 1, { published: 141 });
  }
}

/** The published times by level, how closely they must be met, and the limit on the error. */
const relaxingRows = [
  [0.5, 'trial-and-error', 5e-4, { 45: 9.6268 }, 1e-4, 2.2e-3],
  [0.5, 'trial-and-error', 1e-4, { 82: 1.009, 99: 3.089, 107: 5.969, 112: 9.169 }, 1e-4, 7e-4],
  [0.5, 'predictive', 5e-4, { 44: 9.2054 }, 1e-3, 2.4e-3],
  [0.5, 'predictive', 1e-4, { 46: 0.1032, 76: 1.0119, 92: 3.1344, 100: 6.0098, 105: 9.3658 }, 1e-3, 7e-4],
  [0.25, 'trial-and-error', 1e-4, { 105: 502.4 }, 0.1, 4e-4],
] as const;

async function* relaxingChecks(): Checks {
  const trials: number[] = [];
  for (const [order, rule, tolerance, times, margin, limit] of relaxingRows) {
    const name = `sine, order ${order}, ${rule}, tolerance ${tolerance}`;
    const levels = runPast(relaxing(order), { rule, tolerance }, order === 0.5 ? 10 : 500);
    for (const [n, published] of Object.entries(times))
      yield near(`${name}: time of level ${n}`, levels[Number(n) - 1].time, published, margin, { published });
    yield atMost(`${name}: largest error`, largestError(relaxing(order), levels), limit);
    trials.push(sum(levels.map((level) => level.trials.length)));
  }
  yield atMost('sine, tolerance 0.0001: trials of predictive, against trial and error', trials[3], trials[1] - 1);

  const scheme = new VariableSteps(relaxing(0.5));
  const levels = [...levelsOf(scheme, { tolerance: 1e-4 }, [1])];
  const step = levels[levels.length - 2].time - levels[levels.length - 3].time;
  const exponent = Math.log2(scheme.mismatch(2 * step) / scheme.mismatch(step));
  yield between('sine, order 0.5: power of the step in the mismatch at t = 1', exponent, 1, 2);

  for (const [step, end, reference] of [
    [0.01, 0.01, 2.217e-2],
    [0.001, 0.001, 7.458e-3],
    [0.01, 10, 1.2e-4],
    [0.001, 10, 8.45e-5],
  ]) {
    const [values] = await profiles('implicit-l1', sine(0.5), { cells: 40, steps: Math.round(end / step), end });
    const name = `sine, implicit-l1, step ${step}: error at t = ${end}`;
    yield within(name, errorAt(relaxing(0.5), end, values), reference, 0.01);
  }
}

async function* harderChecks(): Checks {
  for (const [label, problem, from, end, counts, margin, limit] of [
    ['parabola', parabola, 0, 1e3, [26, 30], 2, 4e-3],
    ['steep source', steep, 0, 1, [101, 65], 3, 1.5e-2],
    ['periodic source', periodic, 0, 5, [67, 54], 3, 4e-3],
    ['reservoir', filledFromLeft, 1e-4, 1e4, [54, 58], 3, 2e-3],
  ] as const) {
    for (const [k, rule] of (['trial-and-error', 'predictive'] as const).entries()) {
      const levels = runPast(problem, { rule, tolerance: 1e-3 }, end);
      const late = levels.filter(({ time }) => time >= from);
      const name = `${label}, ${rule}`;
      yield near(`${name}: steps to t = ${end}`, levels.length, counts[k], margin);
      yield atMost(`${name}: largest error${from ? ` from t = ${from}` : ''}`, largestError(problem, late), limit);
    }
  }
}

/** Without relaxation the predictive search can alternate between two steps for ever. */
async function* cycleChecks(): Checks {
  const name = 'steep source, predictive without relaxation';
  const levels = runPast(steep, { tolerance: 1e-3, relaxation: 1 }, 1);
  const first = levels.findIndex((level) => level.stalled);
  yield near(`${name}: first step that cycles`, first + 1, 18, 0, { published: 18 });
  if (first < 0) return;
  const cycle = levels[first].trials.slice(mostPredictions - 2, mostPredictions).sort((a, b) => a.length - b.length);
  for (const [what, measured, published] of [
    ['short step', cycle[0].length, 0.1773],
    ['its mismatch on the short step', cycle[0].mismatch, 3.672e-4],
    ['long step', cycle[1].length, 0.3458],
    ['its mismatch on the long step', cycle[1].mismatch, 2.723e-3],
  ] as const)
    yield within(`${name}: ${what}`, measured, published, 1e-3, { published });
}

/** What the thesis does not have: the order and the diffusivity from the trace at x = π/2, read at t = 10 (n/60)³. */
export async function* recoveryChecks(): Checks {
  const times = tabulate(60, (n) => 10 * ((n + 1) / 60) ** 3);
  const clean = times.map((t) => relaxing(0.5).exact(t)(Math.PI / 2));
  const known = { times, positions: times.map(() => Math.PI / 2), initial: 'sin(x)', length: Math.PI };
  const [order, diffusivity] = await medianOfDraws('fractional-schemes', async (random) => {
    const data = plus(clean, 0.01, random.normals(clean.length));
    const start = { order: 0.8, diffusivity: 0.4 };
    const { estimates } = await recover({ ...known, data, start, cells: 20, steps: 60 });
    return [estimates.order - 0.5, estimates.diffusivity - 1].map(Math.abs);
  });
  yield atMost('noisy trace from the exact solution: median error of the order', order, 0.008);
  yield atMost('noisy trace from the exact solution: median error of the diffusivity', diffusivity, 0.02);
}

export async function* adaptiveChecks(full: boolean): Checks {
  yield* injectionChecks(full);
  yield* relaxingChecks();
  yield* harderChecks();
  yield* cycleChecks();
}
