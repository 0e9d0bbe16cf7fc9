/** The iterations and the affine models that several publications share. */

import type { LinearOperator, Model } from '../../src/core/model.js';
import { indices, subtract } from '../../src/core/vector.js';
import type { Iterate } from '../../src/inverse/drivers/descent-steps.js';
import { fit } from '../../src/inverse/fit.js';
import type { FitOptions } from '../../src/inverse/types.js';
import { denseMatrix, denseOperator, fromRows, rowOf, toDense } from '../../src/linalg/dense/matrix.js';
import { addProduct, applySparse, applySparseTranspose, type SparseMatrix } from '../../src/linalg/sparse/matrix.js';
import type { DescribedModel } from '../jobs/model.js';

/** The first of `steps` that has `settled`, or else the last that is allowed. The first of all is iteration 0. */
export function runUntil<Point>(
  steps: Iterable<Point>,
  settled: (point: Point, before?: Point) => boolean,
  maxIterations: number,
): Point & { iterations: number; converged: boolean } {
  let last: Point | undefined;
  let [iterations, converged] = [-1, false];
  for (const point of steps) {
    [last, converged] = [point, settled(point, last)];
    if (++iterations === maxIterations || converged) break;
  }
  return { ...(last as Point), iterations, converged };
}

/** The data are `offset` + K f. */
export interface Response {
  readonly operator: LinearOperator;
  readonly offset: Float64Array;
}

/** The response of an affine model of `size` values. Storing K pays once there are more iterations than values. */
export function responseOf(model: Model, size: number, stored: boolean): Response {
  const { prediction, jacobian } = model.linearize(new Float64Array(size));
  return { operator: stored ? denseOperator(toDense(jacobian)) : jacobian, offset: prediction };
}

/** The parameters that `fit` finds for any data of an affine model whose start is 0. One stored matrix serves them all. */
export function affineFit(
  { model, start, penalties }: DescribedModel,
  options: FitOptions = {},
): (data: Float64Array, sigma?: number | Float64Array) => Promise<Float64Array> {
  const { operator: jacobian, offset } = responseOf(model, start.length, true);
  const predict = (x: Float64Array): Float64Array => jacobian.apply(x);
  const stored: Model = { linear: true, predict, linearize: (x) => ({ prediction: predict(x), jacobian }) };
  return async (data, sigma) => {
    const problem = { model: stored, data: subtract(data, offset), sigma, start, penalties };
    return (await fit(problem, { ...options, uncertainty: false })).parameters;
  };
}

/** x ↦ after · model(before · x). */
export function composed(after: SparseMatrix, model: Model, before: SparseMatrix): Model {
  return {
    linear: model.linear,
    predict: (x) => applySparse(after, model.predict(applySparse(before, x))),
    linearize(parameters) {
      const { prediction, jacobian } = model.linearize(applySparse(before, parameters));
      return {
        prediction: applySparse(after, prediction),
        jacobian: {
          rows: after.rows,
          columns: before.columns,
          apply: (x) => applySparse(after, jacobian.apply(applySparse(before, x))),
          applyTranspose: (y) => applySparseTranspose(before, jacobian.applyTranspose(applySparseTranspose(after, y))),
          toDense() {
            const product = denseMatrix(after.rows, jacobian.columns);
            addProduct(product.data, 1, after, toDense(jacobian).data, jacobian.columns);
            return fromRows(indices(after.rows).map((i) => applySparseTranspose(before, rowOf(product, i))));
          },
        },
      };
    },
  };
}

/** The residuals of a model against data, as the gradient iterations want them. */
export function iterateAt(model: Model, data: Float64Array, x: Float64Array): Iterate {
  const { prediction, jacobian } = model.linearize(x);
  return { x, jacobian, residual: subtract(prediction, data) };
}
