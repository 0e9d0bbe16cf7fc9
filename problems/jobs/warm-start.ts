/** What a fit on coarse grids hands to the next one on finer grids. */

import type { Minimum } from '../../src/inverse/fit.js';
import { lengthRange } from '../../src/inverse/priors/matern.js';
import type { TaskOptions } from '../../src/inverse/problem/task.js';
import type { Description } from '../description/description.js';
import type { Shape } from '../description/shape.js';
import type { DiscreteProblem } from '../resolution/discrete-problem.js';

/** Given cells are thinned to about this many for a first fit, if that leaves out at least two in three. */
const coarseCells = { count: 600, leastFactor: 3 };
/** A length is settled if it is this many times the least that its grid can tell. */
const resolvedLength = 2.5;

/** The lengths of the `matern` priors. They are settled only if the grids were `sound`. */
export function lengthsOf({ outcome }: Minimum, sound: boolean): TaskOptions['lengths'] {
  return outcome.blocks?.map(({ length, grid }) =>
    length === undefined ? undefined : { length, settled: sound && length > resolvedLength * lengthRange(grid)[0] },
  );
}

/**
 * The same problem on fewer cells, if a fit there is a cheap way to a good start: where a nonlinear model has smooth functions
 * on many given cells. A wave on coarse cells runs out of phase, and a fit that stops early must begin at the start itself.
 */
export function thinned(discrete: DiscreteProblem, linear: boolean): Description | undefined {
  const { description, runs } = discrete;
  const { states, axes, problem } = description;
  const { driver, maxIterations, starts = 1 } = problem.method ?? {};
  const functions = discrete.parameters(0).entries.filter(({ space }) => space);
  const smooth = functions.every(({ unknown: { prior } }) => prior !== 'sparse' && prior !== 'piecewise');
  const onCells = functions.some(({ space, unknown }) => space?.cells && unknown.points === undefined);
  const diffusive = runs[0].equations.every(
    ({ order, steady }) => steady || (order.kind === 'number' && order.value <= 1),
  );
  const plain = (driver === undefined || driver === 'tikhonov') && maxIterations === undefined && starts === 1;
  if (linear || !smooth || !onCells || !diffusive || !plain) return undefined;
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
