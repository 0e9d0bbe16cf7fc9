/** Finds the runs of equal rows in a sparse matrix. All the points of a cell have the same slopes, and so such a run. */

import { tabulateIntegers } from '../../core/vector.js';
import { type MatrixWithRuns, type SparseMatrix, selection, sparseProduct, withValues } from './matrix.js';

/** Fewer rows than this are not worth looking into. */
const leastRows = 48;

function hasRuns({ rows, starts, indices, values }: SparseMatrix, length: number): boolean {
  if (rows % length !== 0) return false;
  for (let i = 0; i < rows; i += length) {
    const entries = starts[i + 1] - starts[i];
    for (let row = i + 1; row < i + length; row++) if (starts[row + 1] - starts[row] !== entries) return false;
    for (let k = starts[i + 1], end = starts[i + length]; k < end; k++)
      if (indices[k] !== indices[k - entries] || values[k] !== values[k - entries]) return false;
  }
  return true;
}

/** A matrix whose values will not change, with any runs noted. Its products with one vector then take one row of each. */
export function withRuns(matrix: SparseMatrix): MatrixWithRuns {
  const { rows, values } = matrix;
  const length = rows < leastRows ? undefined : [4, 3, 2].find((one) => hasRuns(matrix, one));
  if (!length) return matrix;
  const firsts = tabulateIntegers(rows / length, (run) => run * length);
  return { ...withValues(matrix, values), runs: { distinct: sparseProduct(selection(rows, firsts), matrix), length } };
}
