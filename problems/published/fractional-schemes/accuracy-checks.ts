import { dot, maxAbs, subtract, sum } from '../../../src/core/vector.js';
import { atMost, near, type PublishedCheck, within } from '../publication.js';
import { cable, type EvenCase, printedPeriodic, reservoir, sine } from './cases.js';
import { type Grid, profiles, type SchemeName } from './schemes.js';

const usualCells = [20, 30, 40, 50, 60];
const usualSteps = [100, 200, 500, 1000];

/** U − u at the midpoint, at the end. */
export async function midpointError(scheme: SchemeName, { equation, exact }: EvenCase, grid: Grid): Promise<number> {
  const discrete = equation(grid.cells);
  const [values] = await profiles(scheme, discrete, grid);
  return values[grid.cells / 2] - exact(grid.end)(sum(discrete.interval) / 2);
}

/** The slope of the least-squares line through one point for each pair i < j. */
function pairSlope(count: number, point: (i: number, j: number) => [number, number]): number {
  const points: [number, number][] = [];
  for (let j = 0; j < count; j++) for (let i = 0; i < j; i++) points.push(point(i, j));
  const [x, y] = [0, 1].map((axis) => Float64Array.from(points, (pair) => pair[axis]));
  const centred = x.map((value) => value - sum(x) / x.length);
  return dot(centred, y) / dot(centred, centred);
}

/** The regressions by which the thesis fits E = C₁ Δt^a + C₂ Δx². */
class ErrorStudy {
  constructor(
    private readonly scheme: SchemeName,
    private readonly problem: EvenCase,
    private readonly end: number,
  ) {}

  private async errors(cells: readonly number[], steps: readonly number[]): Promise<number[]> {
    const errors: number[] = [];
    for (const n of cells)
      for (const m of steps)
        errors.push(await midpointError(this.scheme, this.problem, { cells: n, steps: m, end: this.end }));
    return errors;
  }

  private squaredSpacing(cells: number): number {
    const [from, to] = this.problem.equation(cells).interval;
    return ((to - from) / cells) ** 2;
  }

  async spaceConstant(cells: readonly number[] = usualCells, steps: number = 500): Promise<number> {
    const e = await this.errors(cells, [steps]);
    const squares = cells.map((n) => this.squaredSpacing(n));
    return pairSlope(e.length, (i, j) => [squares[i] - squares[j], Math.abs(e[i] - e[j])]);
  }

  async timeConstant(cells: number = 40, steps: readonly number[] = usualSteps): Promise<number> {
    const e = await this.errors([cells], steps);
    return pairSlope(e.length, (i, j) => [this.end / steps[i] - this.end / steps[j], Math.abs(e[i] - e[j])]);
  }

  async timeOrder(spaceConstant: number): Promise<number> {
    const r = (await this.errors([40], usualSteps)).map((error) => error - spaceConstant * this.squaredSpacing(40));
    return pairSlope(r.length, (i, j) => [Math.log(usualSteps[j] / usualSteps[i]), Math.log(Math.abs(r[i] / r[j]))]);
  }
}

/** Scheme, order, end; then C₂ and a, each as published and as a reference value. */
const sineRows: readonly (readonly [SchemeName, number, number, number, number, number, number])[] = [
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
];

async function* sineChecks(): AsyncGenerator<PublishedCheck> {
  for (const [scheme, order, end, printedSpace, space, printedOrder, timeOrder] of sineRows) {
    const study = new ErrorStudy(scheme, sine(order), end);
    const name = `sine, ${scheme}, order ${order}`;
    const constant = await study.spaceConstant();
    yield within(`${name}: C₂`, constant, space, 1e-3, { published: printedSpace });
    yield near(`${name}: order in time`, await study.timeOrder(constant), timeOrder, 0.002, {
      published: printedOrder,
    });
  }
  for (const [scheme, order, rate, end, reference] of [
    ['yuste-acedo', 0.5, 0, 1e-4, 7.00925e-6],
    ['l1', 0.5, 0, 1e-4, 8.37078e-6],
    ['yuste-acedo', 1.5, 0, 1, -2.22401e-5],
    ['l2', 1.5, 0, 1, 6.7203e-5],
    ['yuste-acedo', 1.5, 1, 1, 2.1236e-4],
    ['l2', 1.5, 1, 1, 4.1579e-4],
  ] as const) {
    const error = await midpointError(scheme, sine(order, rate), { cells: 40, steps: 1000, end });
    yield within(`sine, ${scheme}, order ${order}, initial rate ${rate}: error`, error, reference, 1e-3);
  }
  for (const [order, rate, end] of [
    [0.5, 0, 1e-4],
    [1.5, 0, 1],
    [1.5, 1, 1],
  ]) {
    const run = async (scheme: SchemeName): Promise<Float64Array> =>
      (await profiles(scheme, sine(order, rate).equation(20), { cells: 20, steps: 500, end, history: 'full' }))[0];
    const gap = maxAbs(subtract(await run('yuste-acedo'), await run('gorenflo')));
    const note = rate ? 'The thesis finds a gap, from a wrong index in its velocity term.' : undefined;
    yield atMost(`sine, order ${order}, initial rate ${rate}: yuste-acedo − gorenflo`, gap, 1e-10, { note });
  }
}

const unexplained =
  'The published slope does not follow from the scheme as described; the target is a reference value.';

async function* periodicChecks(): AsyncGenerator<PublishedCheck> {
  for (const [order, end, printedSpace, space, printedTime, time] of [
    [0.3, 1e-8, 3.665e-4, 3.6648e-4, 38160.9, 38169],
    [0.5, 1e-4, 9.244e-4, 9.2726e-4, 10.78, 5.413],
    [0.7, 1e-4, 1.45e-4, 1.451e-4, 1.085, 1.18],
  ]) {
    const study = new ErrorStudy('gorenflo', printedPeriodic(order), end);
    const name = `periodic source, order ${order}`;
    const note = order === 0.3 ? undefined : unexplained;
    yield within(`${name}: C₂`, await study.spaceConstant(), space, 5e-3, { published: printedSpace });
    yield within(`${name}: C₁`, await study.timeConstant(), time, 0.01, { published: printedTime, note });
  }
}

async function* reservoirChecks(full: boolean): AsyncGenerator<PublishedCheck> {
  for (const [order, end, steps, series, printedSpace, space, printedTime, time] of [
    [0.25, 1e-7, 5e4, [1e4, 2e4, 5e4, 1e5], 1.577e-5, 1.5769e-5, 34.06, 29.1],
    [0.5, 1e-3, 500, usualSteps, 1.056e-4, 1.0617e-4, 4.452e-2, 3.742e-2],
    [0.75, 0.1, 500, [200, 500, 1000, 1250], 1.434e-2, 1.4367e-2, 0.2815, 0.1606],
  ] as const) {
    if (steps > 500 && !full) continue;
    const study = new ErrorStudy('yuste-acedo', reservoir(order), end);
    const name = `reservoir, order ${order}`;
    yield within(`${name}: C₂`, await study.spaceConstant(usualCells, steps), space, 0.01, { published: printedSpace });
    const remarks = { published: printedTime, note: unexplained };
    yield within(`${name}: C₁`, await study.timeConstant(40, series), time, 0.01, remarks);
  }
}

async function* cableChecks(): AsyncGenerator<PublishedCheck> {
  for (const [order, leakOrder, printedSpace, space, printedTime, time] of [
    [0.5, 0.5, 3.37, 3.3702, 460.8, 460.82],
    [0.5, 1, 3.247, 3.2473, 459.4, 459.43],
    [1, 0.5, 0.5909, 0.591, 3.443, 3.4436],
    [1, 1, 0.5276, 0.5256, 3.471, 3.4712],
  ]) {
    const study = new ErrorStudy('yuste-acedo', cable(order, leakOrder), order < 1 ? 1e-3 : 0.1);
    const name = `cable, orders ${order} and ${leakOrder}`;
    const note = order + leakOrder === 2 ? 'The published slope is 0.4 % above the reference value.' : undefined;
    const inSpace = await study.spaceConstant([50, 60, 70, 80, 90], 1000);
    yield within(`${name}: C₂`, inSpace, space, 1e-3, { published: printedSpace, note });
    const inTime = await (order < 1
      ? study.timeConstant(50, [100, 125, 200, 500, 1000])
      : study.timeConstant(100, [100, 125, 150, 200, 250]));
    yield within(`${name}: C₁`, inTime, time, 1e-3, { published: printedTime });
  }
}

/** The errors of the explicit schemes. */
export async function* accuracyChecks(full: boolean): AsyncGenerator<PublishedCheck> {
  yield* sineChecks();
  yield* periodicChecks();
  yield* reservoirChecks(full);
  yield* cableChecks();
}
