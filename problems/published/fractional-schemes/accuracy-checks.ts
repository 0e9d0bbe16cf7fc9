/** The regressions by which the thesis fits the error at the midpoint, E = C₁ Δt^a + C₂ Δx², for its explicit schemes. */

import { dot, indices, maxAbs, subtract, sum } from '../../../src/core/vector.js';
import { atMost, type Checks, near, within } from '../publication.js';
import { cable, printedPeriodic, reservoir, sine, sineMode } from './cases.js';
import { type Equation, profiles, type SchemeName, spacingOf } from './schemes.js';

type Study = readonly [scheme: SchemeName, equation: Equation, end: number];

const usualCells = [20, 30, 40, 50, 60];
const usualSteps = [100, 200, 500, 1000];

/** U at the midpoint at the end, on each grid. C₁ and C₂ follow from its differences, in which the exact value cancels. */
async function midpoints(
  [scheme, equation, end]: Study,
  cells: readonly number[],
  steps: readonly number[],
): Promise<number[]> {
  const values: number[] = [];
  for (const n of cells)
    for (const m of steps) values.push((await profiles(scheme, equation, { cells: n, steps: m, end }))[0][n / 2]);
  return values;
}

/** The slope of the least-squares line through the points (x_i − x_j, |y_i − y_j|), for all i < j. */
function pairSlope(x: readonly number[], y: readonly number[]): number {
  const gaps = (v: readonly number[]): Float64Array =>
    Float64Array.from(v.flatMap((later, j) => indices(j).map((i) => v[i] - later)));
  const centred = gaps(x).map((gap, _, all) => gap - sum(all) / all.length);
  return dot(centred, gaps(y).map(Math.abs)) / dot(centred, centred);
}

async function spaceConstant(
  study: Study,
  cells: readonly number[] = usualCells,
  steps: number = 500,
): Promise<number> {
  const squares = cells.map((n) => spacingOf(study[1], n) ** 2);
  return pairSlope(squares, await midpoints(study, cells, [steps]));
}

async function timeConstant(study: Study, cells: number = 40, steps: readonly number[] = usualSteps): Promise<number> {
  const lengths = steps.map((m) => study[2] / m);
  return pairSlope(lengths, await midpoints(study, [cells], steps));
}

/** Scheme, order, end; then C₂ and a, each as published and as a reference value. */
const sineRows = [
  ['yuste-acedo', 0.3, 1e-9, 1.843e-4, 1.8429e-4, 0.998, 0.998],
  ['yuste-acedo', 0.5, 1e-4, 9.227e-4, 9.2265e-4, 0.9979, 0.998],
  ['yuste-acedo', 0.7, 1e-4, 1.448e-4, 1.4483e-4, 0.9975, 0.9975],
  ['l1', 0.3, 1e-9, 1.843e-4, 1.8427e-4, 1.002, 1.002],
  ['l1', 0.5, 1e-4, 9.224e-4, 9.2243e-4, 0.9992, 0.9992],
  ['l1', 0.7, 1e-4, 1.448e-4, 1.4477e-4, 0.9766, 0.9766],
  ['yuste-acedo', 1.3, 1, 3.695e-2, 3.6953e-2, 1.001, 1.0009],
  ['yuste-acedo', 1.5, 1, 3.927e-2, 3.9274e-2, 1.001, 1.0008],
  ['yuste-acedo', 1.7, 1, 3.918e-2, 3.9183e-2, 1.001, 1.0005],
  ['l2', 1.3, 1, 3.696e-2, 3.6963e-2, 0.9967, 0.9967],
  ['l2', 1.5, 1, 3.928e-2, 3.9282e-2, 0.9984, 0.9984],
  ['l2', 1.7, 1, 3.918e-2, 3.9178e-2, 1.043, 1.0428],
] as const;

async function* sineChecks(): Checks {
  for (const [scheme, order, end, printedSpace, space, published, timeOrder] of sineRows) {
    const study: Study = [scheme, sine(order), end];
    const name = `sine, ${scheme}, order ${order}`;
    const constant = await spaceConstant(study);
    yield within(`${name}: C₂`, constant, space, 1e-3, { published: printedSpace });
    const withSpaceError = sineMode(order)(end)(Math.PI / 2) + constant * (Math.PI / 40) ** 2;
    const logErrors = (await midpoints(study, [40], usualSteps)).map((u) => Math.log(Math.abs(u - withSpaceError)));
    const logSteps = usualSteps.map((m) => Math.log(end / m));
    yield near(`${name}: order in time`, pairSlope(logSteps, logErrors), timeOrder, 0.002, { published });
  }
  for (const [order, rate, end] of [
    [0.5, 0, 1e-4],
    [1.5, 0, 1],
    [1.5, 1, 1],
  ]) {
    const equation = { ...sine(order), initialRate: `${rate}*sin(x)` };
    const grid = { cells: 20, steps: 500, end, history: 'full' } as const;
    const [[one], [other]] = [
      await profiles('yuste-acedo', equation, grid),
      await profiles('gorenflo', equation, grid),
    ];
    const note = rate ? 'The thesis finds a gap, from a wrong index in its velocity term.' : undefined;
    const name = `sine, order ${order}, initial rate ${rate}: yuste-acedo − gorenflo`;
    yield atMost(name, maxAbs(subtract(one, other)), 1e-10, { note });
  }
}

const unexplained =
  'The published slope does not follow from the scheme as described; the target is a reference value.';

/** Each row has C₂ and then C₁, as published and as a reference value. */
async function* slopeChecks(full: boolean): Checks {
  for (const [order, end, printedSpace, space, published, time] of [
    [0.3, 1e-8, 3.665e-4, 3.6648e-4, 38160.9, 38169],
    [0.5, 1e-4, 9.244e-4, 9.2726e-4, 10.78, 5.413],
    [0.7, 1e-4, 1.45e-4, 1.451e-4, 1.085, 1.18],
  ]) {
    const study: Study = ['gorenflo', printedPeriodic(order), end];
    const name = `periodic source, order ${order}`;
    const note = order === 0.3 ? undefined : unexplained;
    yield within(`${name}: C₂`, await spaceConstant(study), space, 5e-3, { published: printedSpace });
    yield within(`${name}: C₁`, await timeConstant(study), time, 0.01, { published, note });
  }
  for (const [order, end, steps, series, printedSpace, space, published, time] of [
    [0.25, 1e-7, 5e4, [1e4, 2e4, 5e4, 1e5], 1.577e-5, 1.5769e-5, 34.06, 29.1],
    [0.5, 1e-3, 500, usualSteps, 1.056e-4, 1.0617e-4, 4.452e-2, 3.742e-2],
    [0.75, 0.1, 500, [200, 500, 1000, 1250], 1.434e-2, 1.4367e-2, 0.2815, 0.1606],
  ] as const) {
    if (steps > 500 && !full) continue;
    const study: Study = ['yuste-acedo', reservoir(order), end];
    const name = `reservoir, order ${order}`;
    yield within(`${name}: C₂`, await spaceConstant(study, usualCells, steps), space, 0.01, {
      published: printedSpace,
    });
    yield within(`${name}: C₁`, await timeConstant(study, 40, series), time, 0.01, { published, note: unexplained });
  }
  for (const [order, leakOrder, printedSpace, space, published, time] of [
    [0.5, 0.5, 3.37, 3.3702, 460.8, 460.82],
    [0.5, 1, 3.247, 3.2473, 459.4, 459.43],
    [1, 0.5, 0.5909, 0.591, 3.443, 3.4436],
    [1, 1, 0.5276, 0.5256, 3.471, 3.4712],
  ]) {
    const study: Study = ['yuste-acedo', cable(order, leakOrder), order < 1 ? 1e-3 : 0.1];
    const name = `cable, orders ${order} and ${leakOrder}`;
    const note = order + leakOrder === 2 ? 'The published slope is 0.4 % above the reference value.' : undefined;
    const inSpace = await spaceConstant(study, [50, 60, 70, 80, 90], 1000);
    yield within(`${name}: C₂`, inSpace, space, 1e-3, { published: printedSpace, note });
    const [cells, steps] = order < 1 ? [50, [100, 125, 200, 500, 1000]] : [100, [100, 125, 150, 200, 250]];
    yield within(`${name}: C₁`, await timeConstant(study, cells, steps), time, 1e-3, { published });
  }
}

export async function* accuracyChecks(full: boolean): Checks {
  yield* sineChecks();
  yield* slopeChecks(full);
}
