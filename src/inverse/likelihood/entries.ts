/** Collects the entries of a sparse matrix whose rows come one at a time, in any order, and are short. */

import { type SparseMatrix, withValues } from '../../linalg/sparse/matrix.js';

export class Entries {
  private rows: Int32Array;
  private columns: Int32Array;
  private values: Float64Array;
  private count = 0;
  private inOrder = true;

  /** `room` is the number of entries to expect. */
  constructor(room: number) {
    this.rows = new Int32Array(room + 1);
    this.columns = new Int32Array(room + 1);
    this.values = new Float64Array(room + 1);
  }

  add(row: number, column: number, value: number): void {
    if (value === 0) return;
    const { count } = this;
    for (let k = count - 1; k >= 0 && this.rows[k] === row; k--) {
      if (this.columns[k] !== column) continue;
      this.values[k] += value;
      return;
    }
    if (count === this.values.length) this.grow();
    if (count > 0 && row < this.rows[count - 1]) this.inOrder = false;
    this.rows[count] = row;
    this.columns[count] = column;
    this.values[this.count++] = value;
  }

  private grow(): void {
    const { rows, columns, values, count } = this;
    this.rows = new Int32Array(2 * count);
    this.columns = new Int32Array(2 * count);
    this.values = new Float64Array(2 * count);
    this.rows.set(rows);
    this.columns.set(columns);
    this.values.set(values);
  }

  /** The entries of a row stay in the order in which they came. */
  matrix(rows: number, columns: number): SparseMatrix {
    const { count } = this;
    const starts = new Int32Array(rows + 1);
    for (let k = 0; k < count; k++) starts[this.rows[k] + 1]++;
    for (let i = 0; i < rows; i++) starts[i + 1] += starts[i];
    if (this.inOrder)
      return withValues(
        { rows, columns, starts, indices: this.columns.subarray(0, count) },
        this.values.subarray(0, count),
      );
    const matrix = withValues({ rows, columns, starts, indices: new Int32Array(count) });
    for (let k = 0, at = 0; k < count; k++, at++) {
      if (k === 0 || this.rows[k] !== this.rows[k - 1]) at = starts[this.rows[k]];
      matrix.indices[at] = this.columns[k];
      matrix.values[at] = this.values[k];
    }
    return matrix;
  }
}
