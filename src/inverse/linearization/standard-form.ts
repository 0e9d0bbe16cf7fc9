/** Takes a penalised least-squares problem to the form min |K y − c|² + |y|². */

import type { DenseMatrix, LinearOperator } from '../../core/model.js';
import { axpy, concatenate, dot, indices, norm, rescale, subtract, times, unitVector } from '../../core/vector.js';
import {
  applyDense,
  columnNorms,
  denseMatrix,
  fromRows,
  matrixOf,
  multiply,
  rowOf,
  subtractProduct,
  Transposed,
  transpose,
} from '../../linalg/dense/matrix.js';
import { asColumn, type Svd, svd } from '../../linalg/dense/svd.js';
import { isTall } from '../../linalg/dense/tall.js';
import { numbersOf, partOf, type Quadratic } from '../priors/prior.js';
import type { Jacobian } from '../problem/jacobian.js';
import { rankTolerance, scaledColumns } from './local-model.js';

/** The penalty strength · |L d|² on one run of parameters, where the misfit |A d − b|² has the factor 1. */
export interface Regularizer {
  readonly offset: number;
  readonly size: number;
  readonly quadratic: Quadratic;
  readonly strength: number;
  /** Those of its grid. */
  readonly weights: Float64Array;
}

/** Up to this many rows or columns, the whole Jacobian is formed and factored. */
const largestDense = 520;
export const mostDenseEntries = 3e7;
const cancelled = 1e-6;

export function isSmall({ rows, columns }: LinearOperator): boolean {
  return Math.min(rows, columns) <= largestDense && rows * columns <= mostDenseEntries;
}

/**
 * min |A d − b|² + Σ strength |L d|², rewritten as min |K y − c|² + |y|² (Eldén, BIT 22, 1982). Here d = G y + N z, where
 * the penalty is |y|², and N spans what is not penalised: the plain numbers and each penalty's null space. With
 * A N = Q [S; 0] the first rows of Qᵀ(A d − b) are met exactly by z, and the rest are K y − c.
 */
export class StandardForm {
  /** The number of independent unpenalised directions. */
  readonly rank: number;
  /** K, which takes y in the layout of the parameters. */
  readonly operator: LinearOperator;
  /** For each independent unpenalised direction a change of the parameters that moves the data by a unit vector. */
  readonly freeDirections: DenseMatrix;
  /** The unpenalised directions, from the best determined to the worst, by their coordinates on the columns of N. */
  readonly freeSpectrum: { readonly values: Float64Array; readonly vectors: DenseMatrix };
  /** The logarithms of the factors by which the data stretch the unpenalised directions. */
  readonly freeLogSizes: number[];
  /** Shapes that neither the data nor the penalty see, each with its column of N. No change has any part of them. */
  readonly unseen: { column: number; regularizer: Regularizer; shape: Float64Array }[] = [];
  /** The plain numbers, with those that are fixed. */
  private readonly unpenalized: readonly number[];
  private readonly free: Svd;
  /** The first `rank` rows of Qᵀ A G. */
  private readonly coupling: DenseMatrix;

  /** With `dense`, A is used as a matrix. */
  constructor(
    private readonly jacobian: Jacobian,
    readonly numbers: readonly number[],
    readonly regularizers: readonly Regularizer[],
    readonly dense: boolean,
  ) {
    const { rows: m, columns: n } = jacobian;
    this.unpenalized = numbersOf(regularizers, n);
    const basis = numbers.map((i) => unitVector(n, i));
    for (const regularizer of regularizers) {
      for (const shape of regularizer.quadratic.nullSpace) {
        basis.push(new Float64Array(n));
        basis[basis.length - 1].set(shape, regularizer.offset);
      }
    }
    // Where nothing is penalised only the error bars ask, and the triangle of a tall matrix tells them as much.
    const plain = dense && basis.length === n && regularizers.length === 0;
    const matrix = plain && isTall(jacobian) ? jacobian.reduced().matrix : dense ? jacobian.toDense() : undefined;
    const imageOf = (direction: Float64Array): Float64Array => jacobian.apply(direction);
    const images = matrix && plain ? matrix : transpose(fromRows(basis.map(imageOf), m));
    const norms = columnNorms(images);
    const shapes = regularizers.flatMap((regularizer) =>
      regularizer.quadratic.nullSpace.map((shape) => ({ regularizer, shape })),
    );
    for (const [k, { regularizer, shape }] of shapes.entries()) {
      // The effects of a shape's values may cancel, which leaves round-off. With the signs of half of them turned they do not.
      const column = numbers.length + k;
      const turned = basis[column].map((value, i) => (i - regularizer.offset < 0.38 * shape.length ? -value : value));
      if (norms[column] >= cancelled * norm(jacobian.apply(turned))) continue;
      norms[column] = 0;
      this.unseen.push({ column, regularizer, shape });
    }
    this.free = svd(scaledColumns(images, indices(basis.length), norms));
    const { values, left, right } = this.free;
    const rank = values.filter((s) => s > rankTolerance * values[0]).length;
    const vectors = transpose(right.apply(matrixOf(basis.length, basis.length, (i, j) => (i === j ? 1 : 0))));
    const weights = matrixOf(rank, basis.length, (i, j) =>
      norms[j] > 0 ? vectors.data[i * basis.length + j] / (values[i] * norms[j]) : 0,
    );
    this.rank = rank;
    this.freeLogSizes = [...values.subarray(0, rank), ...norms.filter((size) => size > 0)].map(Math.log);
    this.freeSpectrum = { values: concatenate([values, new Float64Array(basis.length - values.length)]), vectors };
    this.freeDirections = multiply(weights, fromRows(basis, n));

    if (regularizers.length === 0) {
      this.coupling = denseMatrix(rank, n);
      this.operator = this.implicitOperator();
    } else if (matrix) {
      const product = left.applyToRows(this.root(transpose(matrix), true));
      this.coupling = matrixOf(rank, n, (i, j) => product.data[j * m + i]);
      for (let j = 0; j < n && rank > 0; j++) product.data.copyWithin(j * (m - rank), j * m + rank, (j + 1) * m);
      const rest = new Transposed(denseMatrix(n, m - rank, product.data.subarray(0, n * (m - rank))));
      this.operator = { ...this.implicitOperator(), toDense: () => rest };
    } else {
      this.coupling = fromRows(
        indices(rank).map((i) => this.pullBack(unitVector(m, i))),
        n,
      );
      this.operator = this.implicitOperator();
    }
  }

  private implicitOperator(): LinearOperator {
    const { rows, columns } = this.jacobian;
    const { rank } = this;
    return {
      rows: rows - rank,
      columns,
      apply: (y) => {
        const image = this.jacobian.apply(this.root(asColumn(y), false).data);
        return this.free.left.applyTranspose(denseMatrix(rows, 1, image)).data.subarray(rank);
      },
      applyTranspose: (c) => {
        const padded = new Float64Array(rows);
        padded.set(c, rank);
        return this.pullBack(padded);
      },
    };
  }

  /** Gᵀ Aᵀ Q c. It overwrites c. */
  private pullBack(c: Float64Array): Float64Array {
    return this.root(
      asColumn(this.jacobian.applyTranspose(this.free.left.apply(denseMatrix(c.length, 1, c)).data)),
      true,
    ).data;
  }

  /** y ← G y or Gᵀ y, in place, for each column. */
  private root(y: DenseMatrix, transposed: boolean): DenseMatrix {
    for (const i of this.unpenalized) rowOf(y, i).fill(0);
    if (transposed) this.removeUnseen(y, true);
    for (const regularizer of this.regularizers) {
      const part = partOf(regularizer, y.data, y.columns);
      regularizer.quadratic.applyInverseRoot(part, y.columns, transposed);
      rescale(part, 1 / Math.sqrt(regularizer.strength));
    }
    return transposed ? y : this.removeUnseen(y, false);
  }

  /** Projects the unseen shapes out of each column, in place, or applies the transpose of that. */
  removeUnseen(y: DenseMatrix, transposed: boolean): DenseMatrix {
    for (const { regularizer, shape } of this.unseen) {
      const weighted = times(shape, regularizer.weights);
      const [measure, direction] = transposed ? [shape, weighted] : [weighted, shape];
      const shares = new Float64Array(y.columns);
      for (const [i, entry] of measure.entries()) axpy(shares, entry, rowOf(y, regularizer.offset + i));
      rescale(shares, 1 / dot(shape, weighted));
      for (const [i, entry] of direction.entries()) axpy(rowOf(y, regularizer.offset + i), -entry, shares);
    }
    return y;
  }

  /** Qᵀ b. Its first `rank` entries are met by the unpenalised directions, and the rest are c. */
  rotate(b: Float64Array): Float64Array {
    return this.free.left.applyTranspose(asColumn(b)).data;
  }

  /** The change of the parameters for each column y, with the unpenalised directions making up for what they can. It overwrites y. */
  expand(y: DenseMatrix): DenseMatrix {
    const met = this.rank > 0 ? multiply(this.coupling, y) : undefined;
    const d = this.root(y, false);
    return met ? subtractProduct(d, new Transposed(this.freeDirections), met) : d;
  }

  /** The transpose of `expand`, for one vector. */
  contract(g: Float64Array): Float64Array {
    const y = this.root(asColumn(g), true).data;
    const along = applyDense(this.freeDirections, g);
    for (let i = 0; i < this.rank; i++) axpy(y, -along[i], rowOf(this.coupling, i));
    return y;
  }

  /** The d for a y, given Qᵀ b. */
  solution(y: Float64Array, rotated: Float64Array): Float64Array {
    const d = this.root(asColumn(y), false).data;
    const unmet = subtract(
      rotated.subarray(0, this.rank),
      Float64Array.from(indices(this.rank), (i) => dot(rowOf(this.coupling, i), y)),
    );
    for (let i = 0; i < this.rank; i++) axpy(d, unmet[i], rowOf(this.freeDirections, i));
    return d;
  }
}
