/** A problem as a `Model`, for a driver of one's own. */

import type { DenseMatrix, Model } from '../../src/core/model.js';
import { toList } from '../../src/core/vector.js';
import type { InverseProblem } from '../../src/inverse/types.js';
import { denseMatrix, toDense } from '../../src/linalg/dense/matrix.js';
import { describe } from '../description/describe.js';
import type { Problem } from '../file/problem.js';
import { DiscreteProblem } from '../resolution/discrete-problem.js';
import { firstModel } from './first-grids.js';
import { defined } from './summarize.js';

/** Where one unknown lies among the parameters. */
export interface UnknownLayout {
  readonly offset: number;
  readonly size: number;
  /** For a function, its coordinates at each value. */
  readonly points?: Record<string, Float64Array>;
}

/** A description's model with its start, bounds and penalties: an `InverseProblem` but for the data and their noise. */
export interface DescribedModel
  extends Required<Omit<InverseProblem, 'data' | 'sigma' | 'start' | 'scales' | 'priors' | 'noiseModels'>>,
    Pick<InverseProblem, 'scales' | 'priors'> {
  readonly start: Float64Array;
  readonly unknowns: Record<string, UnknownLayout>;
}

/** Inside the library a matrix may be held as its transpose. A caller gets rows. */
function withPlainMatrices(model: Model): Model {
  return {
    ...model,
    linearize(parameters) {
      const { prediction, jacobian } = model.linearize(parameters);
      const rowsOf = (): DenseMatrix => denseMatrix(jacobian.rows, jacobian.columns, toDense(jacobian).data);
      return { prediction, jacobian: { ...jacobian, toDense: rowsOf } };
    },
  };
}

/**
 * The `Model` of a problem, for use with `fit` or a method of one's own. It predicts the observations one series after
 * another. Its grids are fixed: those that the problem gives, and else ones that are right to a few percent at the start.
 */
export async function buildModel(problem: Problem): Promise<DescribedModel> {
  const discrete = new DiscreteProblem(await describe(problem));
  const { start, min, max, penalties, names, entries, beliefs } = discrete.parameters(0);
  const layouts = entries.map(({ label, offset, size, space }) => {
    const points = space && Object.fromEntries(space.names.map((name, a) => [name, space.grid.coordinates[a]]));
    return [label, { offset, size, points }] as const;
  });
  return {
    model: withPlainMatrices(firstModel(discrete)),
    start,
    min,
    max,
    penalties,
    names,
    ...defined(beliefs),
    series: discrete.series.map(toList),
    unknowns: Object.fromEntries(layouts),
  };
}
