/** Finds the start of a large fit by a small one, on fewer cells or on fewer rows. */

import { InputError, ModelError } from '../../src/core/errors.js';
import { Interrupted } from '../../src/core/interrupt.js';
import type { Model } from '../../src/core/model.js';
import { createRandom } from '../../src/core/random.js';
import { gather, mapped, tabulateIntegers } from '../../src/core/vector.js';
import { type Minimum, parametersOf } from '../../src/inverse/fit.js';
import { lengthRange } from '../../src/inverse/priors/matern.js';
import type { TaskOptions } from '../../src/inverse/problem/task.js';
import type { Description } from '../description/description.js';
import type { Series } from '../description/series.js';
import type { Shape } from '../description/shape.js';
import { coarsest } from '../discrete/grids.js';
import { DiscreteProblem } from '../resolution/discrete-problem.js';
import { precisionOf } from '../resolution/resolution-check.js';
import { type Data, dataSource } from '../resolution/synthetic.js';

/** Given cells are thinned to about this many for a first fit, if that leaves out at least two in three. */
const coarseCells = { count: 600, leastFactor: 3 };
/** The rows of a curve are thinned to about this many, if they are at least so many times more. */
const fewRows = { count: 10_000, leastFactor: 10 };
const mostIterations = 25;
/** A start need not lie nearer the minimum of the small fit than so many standard errors. */
const startTolerance = 1;
/** A fit on fewer cells serves if it leaves at most this share of the first misfit on the given ones. */
const keptShare = 0.1;
/** Its cells were sound if the given ones raise the misfit by less than this factor. */
const soundGrowth = 1.5;
/** A fit on fewer rows serves if it fixes every number to this share. If not, it may have missed a narrow feature. */
const tight = 0.05;
/** A length is settled if it is this many times the least that its grid can tell. */
const resolvedLength = 2.5;

/** The lengths of the `matern` priors. They are settled only if the grids were `sound`. */
export function lengthsOf({ outcome }: Minimum, sound: boolean): TaskOptions['lengths'] {
  return outcome.blocks?.map(({ length, grid }) =>
    length === undefined ? undefined : { length, settled: sound && length > resolvedLength * lengthRange(grid)[0] },
  );
}

/**
 * The same problem on fewer cells, if a fit there is a cheap way to a good start: where there are functions on many
 * given cells. Spikes do not keep their place on other cells, and a wave on coarse cells runs out of phase.
 */
function onFewerCells(discrete: DiscreteProblem): Description | undefined {
  const { description, runs } = discrete;
  const { states, axes } = description;
  const functions = discrete.parameters(0).entries.filter(({ space }) => space);
  const spread = functions.every(({ unknown: { prior } }) => prior !== 'sparse');
  const onCells = functions.some(({ space, unknown }) => space?.cells && unknown.points === undefined);
  const diffusive = runs[0].equations.every(
    ({ order, steady }) => steady || (order.kind === 'number' && order.value <= 1),
  );
  if (!spread || !onCells || !diffusive) return undefined;
  const shapes = [...states.values()].map(({ shape }) => shape);
  const factor = Math.min(...shapes.map(({ cells = [0] }) => cells.reduce((a, b) => a * b))) / coarseCells.count;
  if (!(factor >= coarseCells.leastFactor)) return undefined;
  const fewer = (count: number): number =>
    Math.max(Math.min(count, 8), 2 * Math.round(count / factor ** (1 / axes.length) / 2));
  const coarse = new Map<Shape, Shape>(shapes.map((shape) => [shape, { ...shape, cells: shape.cells?.map(fewer) }]));
  return {
    ...description,
    states: new Map([...states].map(([name, state]) => [name, { ...state, shape: coarse.get(state.shape) as Shape }])),
  };
}

/** A series with one row, chosen at random, from each run of `stride`. Even steps could alias a period. */
function sampled(series: Series, stride: number): Series {
  const random = createRandom('rows', series.name);
  const count = Math.floor(series.count / stride);
  const picks = tabulateIntegers(count, (k) => Math.floor((k + random.uniform()) * stride));
  const some = (values?: Float64Array): Float64Array | undefined => values && gather(values, picks);
  return {
    ...series,
    count,
    columns: new Map([...series.columns].map(([name, values]) => [name, gather(values, picks)])),
    data: some(series.data),
    sigma: some(series.sigma),
    censored: some(series.censored),
    tableRows: series.tableRows && picks.map((i) => series.tableRows?.[i] ?? 0),
  };
}

/** The same curve through fewer rows, if it has very many whose errors are independent, and only numbers to find. */
function onFewerRows({ description }: DiscreteProblem): Description | undefined {
  const { series, states, unknowns, problem } = description;
  const numbers = [...unknowns.values()].every(({ of }) => of === undefined);
  const plain = series.every(
    ({ data, minus, observation }) => data && !minus && observation.correlationTime === undefined,
  );
  const stride = Math.floor(Math.min(...series.map(({ count }) => count)) / fewRows.count);
  if (states.size > 0 || problem.group !== undefined || !numbers || !plain || stride < fewRows.leastFactor)
    return undefined;
  return { ...description, series: series.map((one) => sampled(one, stride)) };
}

export interface WarmStart extends Pick<TaskOptions, 'warm' | 'lengths'> {
  /** The small fit, if its iterations count. */
  readonly prelude?: Minimum;
}

/** Fits another form of the problem, on its first grids. */
type SmallFit = (discrete: DiscreteProblem, data: Data, options: TaskOptions) => Promise<Minimum>;

/** The large problem, with its model on its first grids. */
interface Large {
  readonly discrete: DiscreteProblem;
  readonly data: () => Data;
  readonly predict: Model['predict'];
}

function misfitOf(prediction: Float64Array, { values }: Data, precision?: Float64Array): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += ((prediction[i] - values[i]) * (precision?.[i] ?? 1)) ** 2;
  return total;
}

async function fromFewerCells(
  { discrete, data, predict }: Large,
  coarse: DiscreteProblem,
  fit: SmallFit,
): Promise<WarmStart> {
  const prelude = await fit(coarse, data(), {
    uncertainty: false,
    tolerance: startTolerance,
    maxIterations: mostIterations,
  });
  const { stopReason, point, history } = prelude.outcome;
  if (stopReason !== 'converged') return { prelude };
  const fine = discrete.parameters(0);
  const warm = mapped(fine.transfer(coarse.parameters(0), parametersOf(prelude)), (value, i) =>
    Math.min(fine.max[i], Math.max(fine.min[i], value)),
  );
  const [there, here] = [point.prediction, predict(warm)].map((one) => misfitOf(one, data(), precisionOf(prelude)));
  const sound = here < soundGrowth * there;
  return sound || here < keptShare * 2 * history[0]
    ? { prelude, warm, lengths: lengthsOf(prelude, sound) }
    : { prelude };
}

async function fromFewerRows(short: DiscreteProblem, fit: SmallFit): Promise<WarmStart> {
  const minimum = await fit(short, dataSource(short.description)(coarsest), { uncertainty: true });
  const { task, outcome, spread } = minimum;
  const fixed = spread?.errors.every((error, i) =>
    task.start[i] === 0 ? error < Infinity : error < tight * task.scales.sizeOf(outcome.point.x, i),
  );
  return outcome.stopReason === 'converged' && fixed ? { warm: parametersOf(minimum) } : {};
}

/** Empty where no small fit pays, or it does not come out well. A method that the user has chosen runs from the start itself. */
export async function warmStart(large: Large, linear: boolean, fit: SmallFit): Promise<WarmStart> {
  const { discrete } = large;
  const { driver = 'tikhonov', maxIterations, starts = 1, guess } = discrete.description.problem.method ?? {};
  if (linear || driver !== 'tikhonov' || maxIterations !== undefined || starts !== 1 || guess) return {};
  try {
    const [coarse, short] = [onFewerCells(discrete), onFewerRows(discrete)];
    if (coarse) return await fromFewerCells(large, new DiscreteProblem(coarse), fit);
    return short ? await fromFewerRows(new DiscreteProblem(short), fit) : {};
  } catch (error) {
    // Whatever is wrong with the problem itself shows again in the large fit.
    if (error instanceof ModelError || error instanceof InputError || error instanceof Interrupted) return {};
    throw error;
  }
}
