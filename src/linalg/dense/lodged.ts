/** Dense matrices that stay where the kernels can read them, since each is applied many times. */

import type { DenseMatrix } from '../../core/model.js';
import { type Workspace, workspaceFor } from '../kernels/workspace.js';
import { choleskyInPlace, solveCholesky } from './arithmetic.js';
import { applyDense, applyDenseTranspose, denseMatrix } from './matrix.js';

/** A smaller matrix is left to plain TypeScript. */
const leastLodged = 2500;

/** Room for one matrix at a time, of at most the given numbers of rows and columns. */
export class Lodged {
  matrix: DenseMatrix;
  private readonly room: Float64Array;
  private readonly inside?: { readonly workspace: Workspace; readonly x: Float64Array; readonly y: Float64Array };

  constructor(rows: number, columns: number) {
    const workspace = rows * columns >= leastLodged ? workspaceFor(rows * columns + rows + columns) : undefined;
    this.room = workspace?.floats(rows * columns) ?? new Float64Array(rows * columns);
    this.inside = workspace && { workspace, x: workspace.floats(columns), y: workspace.floats(rows) };
    this.matrix = denseMatrix(rows, columns, this.room);
  }

  static of({ rows, columns, data }: DenseMatrix): Lodged {
    const lodged = new Lodged(rows, columns);
    lodged.room.set(data);
    return lodged;
  }

  /** Makes way for a matrix of this shape, whose entries are left for the caller to fill. */
  reshape(rows: number, columns: number): DenseMatrix {
    this.matrix = denseMatrix(rows, columns, this.room.subarray(0, rows * columns));
    return this.matrix;
  }

  apply(x: Float64Array): Float64Array {
    const { matrix, inside } = this;
    if (!inside) return applyDense(matrix, x);
    const { rows, columns, data } = matrix;
    inside.x.set(x);
    inside.workspace.kernels.rowProducts(inside.y.byteOffset, data.byteOffset, rows, columns, inside.x.byteOffset);
    return inside.y.slice(0, rows);
  }

  /** It passes over the zeros of y. */
  applyTranspose(y: Float64Array): Float64Array {
    const { matrix, inside } = this;
    if (!inside) return applyDenseTranspose(matrix, y);
    const { rows, columns, data } = matrix;
    inside.y.set(y);
    inside.workspace.kernels.combineRows(inside.y.byteOffset, data.byteOffset, rows, columns, inside.x.byteOffset);
    return inside.x.slice(0, columns);
  }

  /** As `choleskyInPlace`. */
  factor(): boolean {
    const { matrix, inside } = this;
    return inside
      ? inside.workspace.kernels.cholesky(matrix.data.byteOffset, matrix.rows) === 1
      : choleskyInPlace(matrix);
  }

  /** The solution for b, once the matrix is factored. */
  solve(b: Float64Array): Float64Array {
    const { matrix, inside } = this;
    if (!inside) return solveCholesky(matrix, b.slice());
    inside.x.set(b);
    inside.workspace.kernels.solveCholesky(matrix.data.byteOffset, matrix.rows, inside.x.byteOffset);
    return inside.x.slice(0, matrix.rows);
  }
}
