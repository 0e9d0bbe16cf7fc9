import { linspace, maxAbs, subtract, sum } from '../../../src/core/vector.js';
import { atMost, between, near, type PublishedCheck, within } from '../publication.js';
import { midpointError } from './accuracy-checks.js';
import { type AdaptiveCase, filledFromLeft, injected, parabola, periodic, relaxing, sine, steep } from './cases.js';
import {
  curvatureRule,
  type Level,
  levelsOf,
  mostPredictions,
  type StepControl,
  type StepRule,
} from './controllers.js';
import { simulateSubdiffusion } from './subdiffusion.js';
import { VariableSteps } from './variable-steps.js';

const rules = ['trial-and-error', 'predictive'] as const;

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

function* injectionChecks(full: boolean): Generator<PublishedCheck> {
  const problem = injected();
  const controls: [string, StepRule][] = [['curvature rule', curvatureRule(50, 0.2)]];
  if (full) controls.push(['step 0.001', () => 0.001]);
  for (const [label, control] of controls) {
    const { times, values } = simulateSubdiffusion({ ...problem, end: 2, control });
    const name = `injections, ${label}`;
    for (const t of [1, 2])
      yield atMost(`${name}: error just before t = ${t}`, errorAt(problem, t, values[times.indexOf(t)]), 1.2e-3);
    if (label !== 'curvature rule') continue;
    yield within(`${name}: time of level 1`, times[1], 4.08e-4, 5e-3, { published: 4.08e-4 });
    yield within(`${name}: time of level 10`, times[10], 0.03409, 5e-3, { published: 0.034 });
    yield within(`${name}: time of level 17`, times[17], 0.10039, 5e-3, { published: 0.1 });
    yield near(`${name}: steps to t = 1`, times.indexOf(1), 65, 1, { published: 65 });
    yield near(`${name}: steps to t = 2`, times.indexOf(2), 142, 1, { published: 141 });
  }
}

/** The published times by level, how closely they must be met, and the limit on the error. */
const relaxingRows: readonly (readonly [number, StepControl, Record<number, number>, number, number])[] = [
  [0.5, { rule: 'trial-and-error', tolerance: 5e-4 }, { 45: 9.6268 }, 1e-4, 2.2e-3],
  [0.5, { rule: 'trial-and-error', tolerance: 1e-4 }, { 82: 1.009, 99: 3.089, 107: 5.969, 112: 9.169 }, 1e-4, 7e-4],
  [0.5, { rule: 'predictive', tolerance: 5e-4 }, { 44: 9.2054 }, 1e-3, 2.4e-3],
  [
    0.5,
    { rule: 'predictive', tolerance: 1e-4 },
    { 46: 0.1032, 76: 1.0119, 92: 3.1344, 100: 6.0098, 105: 9.3658 },
    1e-3,
    7e-4,
  ],
  [0.25, { rule: 'trial-and-error', tolerance: 1e-4 }, { 105: 502.4 }, 0.1, 4e-4],
];

function* relaxingChecks(): Generator<PublishedCheck> {
  const trials: number[] = [];
  for (const [order, control, times, margin, limit] of relaxingRows) {
    const name = `sine, order ${order}, ${control.rule}, tolerance ${control.tolerance}`;
    const levels = runPast(relaxing(order), control, order === 0.5 ? 10 : 500);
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
}

async function* fixedStepChecks(): AsyncGenerator<PublishedCheck> {
  for (const [step, end, reference] of [
    [0.01, 0.01, 2.217e-2],
    [0.001, 0.001, 7.458e-3],
    [0.01, 10, 1.2e-4],
    [0.001, 10, 8.45e-5],
  ]) {
    const error = await midpointError('implicit-l1', sine(0.5), { cells: 40, steps: Math.round(end / step), end });
    yield within(`sine, implicit-l1, step ${step}: error at t = ${end}`, Math.abs(error), reference, 0.01);
  }
}

function* harderChecks(): Generator<PublishedCheck> {
  for (const [label, problem, from, end, counts, margin, limit] of [
    ['parabola', parabola, 0, 1e3, [26, 30], 2, 4e-3],
    ['steep source', steep(), 0, 1, [101, 65], 3, 1.5e-2],
    ['periodic source', periodic(), 0, 5, [67, 54], 3, 4e-3],
    ['reservoir', filledFromLeft(), 1e-4, 1e4, [54, 58], 3, 2e-3],
  ] as const) {
    for (const [k, rule] of rules.entries()) {
      const levels = runPast(problem, { rule, tolerance: 1e-3 }, end);
      const late = levels.filter(({ time }) => time >= from);
      yield near(`${label}, ${rule}: steps to t = ${end}`, levels.length, counts[k], margin);
      yield atMost(
        `${label}, ${rule}: largest error${from ? ` from t = ${from}` : ''}`,
        largestError(problem, late),
        limit,
      );
    }
  }
}

/** Without relaxation the predictive search can alternate between two steps for ever. */
function* cycleChecks(): Generator<PublishedCheck> {
  const name = 'steep source, predictive without relaxation';
  const levels = runPast(steep(), { tolerance: 1e-3, relaxation: 1 }, 1);
  const first = levels.findIndex((level) => level.stalled);
  yield near(`${name}: first step that cycles`, first + 1, 18, 0, { published: 18 });
  if (first < 0) return;
  const cycle = levels[first].trials.slice(mostPredictions - 2, mostPredictions).sort((a, b) => a.length - b.length);
  for (const [k, [which, length, mismatch]] of (
    [
      ['short', 0.1773, 3.672e-4],
      ['long', 0.3458, 2.723e-3],
    ] as const
  ).entries()) {
    yield within(`${name}: ${which} step`, cycle[k].length, length, 1e-3, { published: length });
    yield within(`${name}: its mismatch on the ${which} step`, cycle[k].mismatch, mismatch, 1e-3, {
      published: mismatch,
    });
  }
}

/** The implicit L1 scheme and its step controllers. */
export async function* adaptiveChecks(full: boolean): AsyncGenerator<PublishedCheck> {
  yield* injectionChecks(full);
  yield* relaxingChecks();
  yield* fixedStepChecks();
  yield* harderChecks();
  yield* cycleChecks();
}
