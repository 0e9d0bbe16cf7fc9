/** The Cholesky factor L of a symmetric matrix that gains and loses one row and column at a time. */

import { axpy, dot } from '../../core/vector.js';

/** A row that depends on the others is given this share of its diagonal entry as its pivot. */
const leastPivot = 1e-14;

export class GrowingCholesky {
  /** Row i has i + 1 entries. */
  private readonly rows: Float64Array[] = [];

  /** x ← L⁻¹ x in as many entries as there are rows. */
  private forward(x: Float64Array): void {
    const { rows } = this;
    for (let i = 0; i < rows.length; i++) {
      const own = x[i];
      x[i] = 0;
      x[i] = (own - dot(rows[i], x)) / rows[i][i];
    }
  }

  /** Takes over the new last row of the matrix, which ends with its diagonal entry. */
  append(row: Float64Array): void {
    const k = this.rows.length;
    const diagonal = row[k];
    this.forward(row);
    row[k] = 0;
    row[k] = Math.sqrt(Math.max(diagonal - dot(row, row), leastPivot * diagonal)) || 1;
    this.rows.push(row);
  }

  /** Each later row is left with one entry too many, which rotations of the columns take away. */
  remove(place: number): void {
    const { rows } = this;
    rows.splice(place, 1);
    const [cosines, sines] = [new Float64Array(rows.length), new Float64Array(rows.length)];
    for (let i = place; i < rows.length; i++) {
      const row = rows[i];
      let carried = row[place];
      for (let j = place; j < i; j++) {
        const next = row[j + 1];
        row[j] = cosines[j] * carried + sines[j] * next;
        carried = cosines[j] * next - sines[j] * carried;
      }
      row[i] = Math.hypot(carried, row[i + 1]);
      cosines[i] = carried / row[i];
      sines[i] = row[i + 1] / row[i];
      rows[i] = row.subarray(0, i + 1);
    }
  }

  /** (L Lᵀ)⁻¹ b. */
  solve(b: ArrayLike<number>): Float64Array {
    const { rows } = this;
    const x = Float64Array.from(b);
    this.forward(x);
    for (let i = rows.length - 1; i >= 0; i--) {
      const value = x[i] / rows[i][i];
      axpy(x, -value, rows[i]);
      x[i] = value;
    }
    return x;
  }
}
