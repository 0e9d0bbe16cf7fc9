import { expect, test } from 'vitest';
import { createRandom } from '../../../src/core/random.js';
import { checkedFactorizer } from '../../../src/linalg/sparse/checked-factors.js';
import { applySparse, applySparseTranspose, buildSparse } from '../../../src/linalg/sparse/matrix.js';
import { largestGap } from '../../support.js';

const n = 24;

/** Two fields on a grid, each of which stands in the other's equation. `diagonal` is all that either has of itself. */
const crossed = (diagonal) =>
  buildSparse(2 * n * n, 2 * n * n, (add) => {
    for (let k = 0; k < 2 * n * n; k++) {
      const [node, other] = [k % (n * n), k < n * n ? n * n : 0];
      add(k, k, diagonal);
      add(k, other + node, 4.1);
      for (const near of [node % n > 0 ? node - 1 : -1, node % n < n - 1 ? node + 1 : -1, node - n, node + n])
        if (near >= 0 && near < n * n) add(k, other + near, near > node ? -1.2 : -0.8);
    }
  });

test.each([0, 1e-17, 1e-9, 1e-5, 1])(
  'a matrix with %d on its diagonal is solved, and so is its transpose',
  (diagonal) => {
    const matrix = crossed(diagonal);
    const factors = checkedFactorizer(matrix)();
    factors.factor(matrix.values);
    const x = createRandom('indefinite').normals(matrix.rows);
    const [plain, transposed] = [applySparse(matrix, x), applySparseTranspose(matrix, x)];
    factors.solve(plain, 1);
    factors.solveTranspose(transposed, 1);
    expect(Math.max(largestGap(plain, x), largestGap(transposed, x))).toBeLessThan(1e-8);
  },
);
