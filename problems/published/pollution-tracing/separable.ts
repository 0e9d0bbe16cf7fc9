import type { DenseMatrix, Model } from '../../../src/core/model.js';
import { axpy, concatenate, indices, plus, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import {
  applyDense,
  applyDenseTranspose,
  denseMatrix,
  denseOperator,
  fromRows,
  identity,
  matrixOf,
  multiply,
  transpose,
} from '../../../src/linalg/dense/matrix.js';
import { svd } from '../../../src/linalg/dense/svd.js';
import type { Position } from './basin.js';

/** Data that are a sum over sources, each linear in some coefficients and nonlinear in its position. */
export interface Separable {
  /** What one source adds to the data, with a row for each of its coefficients. */
  at(position: Position): DenseMatrix;
  /** The derivative of what it adds by one of its coordinates. */
  slope(position: Position, coefficients: Float64Array, axis: number): Float64Array;
}

export interface Placement {
  readonly positions: Position[];
  /** For each source. */
  readonly coefficients: Float64Array[];
  /** The root mean square of the residuals. */
  readonly residual: number;
  readonly converged: boolean;
  readonly iterations: number;
}

interface Projection {
  readonly coefficients: Float64Array[];
  readonly prediction: Float64Array;
  /** The columns, less their parts that the coefficients could make. */
  unexplained(moves: DenseMatrix): DenseMatrix;
}

export function positionsOf(parameters: Float64Array): Position[] {
  return indices(parameters.length / 2).map((j) => [parameters[2 * j], parameters[2 * j + 1]]);
}

/**
 * The least-squares coefficients of each block of rows, without singular values below `cut` times the largest. These come
 * from AᵀA, which resolves them down to 1e-7, and one step of refinement restores the digits that squaring loses.
 */
export function project(blocks: readonly DenseMatrix[], data: Float64Array, cut: number = 1e-7): Projection {
  const each = blocks[0].rows;
  const rows = denseMatrix(each * blocks.length, data.length, concatenate(blocks.map((block) => block.data)));
  const columns = transpose(rows);
  const { values, right } = svd(multiply(rows, columns));
  const vectors = right.applyTranspose(identity(rows.rows));
  const weighted = matrixOf(rows.rows, rows.rows, (i, k) =>
    values[k] > cut ** 2 * values[0] ? vectors.data[k * rows.rows + i] / values[k] : 0,
  );
  const solved = (b: Float64Array): Float64Array => applyDense(weighted, applyDense(vectors, applyDense(rows, b)));
  const first = solved(data);
  const all = plus(first, 1, solved(subtract(data, applyDenseTranspose(rows, first))));
  return {
    coefficients: blocks.map((_, j) => all.slice(j * each, (j + 1) * each)),
    prediction: applyDenseTranspose(rows, all),
    unexplained(moves) {
      axpy(moves.data, -1, multiply(columns, multiply(weighted, multiply(vectors, multiply(rows, moves)))).data);
      return moves;
    },
  };
}

/**
 * s ↦ A(s) A(s)⁺ data: variable projection, with the Jacobian (I − AA⁺) ∂A/∂s A⁺ data of Kaufman (BIT 15, 1975). That
 * gives the exact gradient of the misfit against these data.
 */
export function projectedModel(terms: Separable, data: Float64Array): Model {
  return {
    predict: (parameters) => project(positionsOf(parameters).map(terms.at), data).prediction,
    linearize(parameters) {
      const positions = positionsOf(parameters);
      const { coefficients, prediction, unexplained } = project(positions.map(terms.at), data);
      const slopes = positions.flatMap((s, j) => [0, 1].map((axis) => terms.slope(s, coefficients[j], axis)));
      return { prediction, jacobian: denseOperator(unexplained(transpose(fromRows(slopes)))) };
    },
  };
}

/** Moves the sources from `start` to a minimum of the misfit by Gauss-Newton, within a basin of this `size`. */
export async function place(
  terms: Separable,
  data: Float64Array,
  start: readonly Position[],
  size: Position,
  maxIterations: number,
): Promise<Placement> {
  const [min, max] = [start.flatMap(() => [0, 0]), start.flatMap(() => size)];
  const { parameters, converged, iterations } = await fit(
    { model: projectedModel(terms, data), data, start: start.flat(), min, max },
    { driver: 'gauss-newton', maxIterations, tolerance: 0.1, uncertainty: false },
  );
  const positions = positionsOf(parameters);
  const { coefficients, prediction } = project(positions.map(terms.at), data);
  return { positions, coefficients, residual: rootMeanSquare(subtract(prediction, data)), converged, iterations };
}
