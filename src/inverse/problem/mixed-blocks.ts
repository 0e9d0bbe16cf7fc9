/** The rows of W A + B for sparse W and B, from a tall A that is given in blocks. */

import { indices } from '../../core/vector.js';
import { blockRows, type RowBlocks } from '../../linalg/dense/tall.js';
import type { SparseMatrix } from '../../linalg/sparse/matrix.js';
import type { Pattern } from '../../linalg/sparse/pattern.js';

/** The block of A that is fetched for an entry of W begins this many rows before it, since a row may also need its neighbour. */
const lookBack = 8;
/** W goes through A in order if it fetches no more than this many times as many blocks as A has. */
const mostPasses = 4;

function isOutside(row: number, first: number): boolean {
  return row < first || row >= first + blockRows;
}

export function goesInOrder({ rows, columns, starts, indices: needed }: Pattern): boolean {
  let [first, fetches] = [-blockRows, 0];
  for (let k = 0; k < starts[rows]; k++) {
    if (!isOutside(needed[k], first)) continue;
    first = Math.max(0, needed[k] - lookBack);
    fetches++;
  }
  return fetches <= mostPasses * Math.ceil(columns / blockRows);
}

export function mixedBlocks(a: RowBlocks, w: SparseMatrix, b: SparseMatrix): RowBlocks {
  const { columns } = a;
  const held = indices(columns).map(() => new Float64Array(blockRows));
  let heldFrom = -blockRows;
  return {
    rows: w.rows,
    columns,
    takeRows(first, count, block) {
      for (let j = 0; j < columns; j++) block[j].fill(0);
      for (let i = 0; i < count; i++) {
        for (let k = w.starts[first + i]; k < w.starts[first + i + 1]; k++) {
          const row = w.indices[k];
          if (isOutside(row, heldFrom)) {
            heldFrom = Math.max(0, row - lookBack);
            a.takeRows(heldFrom, Math.min(blockRows, a.rows - heldFrom), held);
          }
          for (let j = 0; j < columns; j++) block[j][i] += w.values[k] * held[j][row - heldFrom];
        }
        for (let k = b.starts[first + i]; k < b.starts[first + i + 1]; k++) block[b.indices[k]][i] += b.values[k];
      }
    },
  };
}
