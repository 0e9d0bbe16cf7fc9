import { expect, test } from 'vitest';
import { createRandom } from '../../../src/core/random.js';
import { KrylovSolver } from '../../../src/linalg/sparse/iterative.js';
import { applySparse, applySparseTranspose, buildSparse } from '../../../src/linalg/sparse/matrix.js';
import { Multigrid } from '../../../src/linalg/sparse/multigrid.js';
import { solidFactorizer } from '../../../src/linalg/sparse/solid-solver.js';
import { relativeGap } from '../../support.js';

/** Seven points on n³ nodes, of which the first layer is prescribed. `tie` gives the conductance from a node along an axis. */
function lattice(n, tie, { flow = 0, shift = 0 } = {}) {
  return buildSparse(n ** 3, n ** 3, (add) => {
    const enter = (i, j, value) => i >= n * n && add(i, j, value);
    for (let i = 0; i < n ** 3; i++) {
      add(i, i, i < n * n ? 2 : shift);
      const place = [i % n, Math.floor(i / n) % n, Math.floor(i / n / n)];
      for (const [a, stride] of [1, n, n * n].entries()) {
        if (place[a] === n - 1) continue;
        const [j, k] = [i + stride, tie(place, a)];
        for (const [row, column, value] of [
          [i, i, k],
          [i, j, -k],
          [j, j, k + flow],
          [j, i, -k - flow],
        ])
          enter(row, column, value);
      }
    }
  });
}

const inclusion = (n) => (place) => (Math.hypot(...place.map((x) => x / n - 0.5)) < 0.25 ? 1e4 : 1);

test.each([
  ['layers, by their modes', ([, , z], a) => (a + 1) * (z < 7 ? 1 : 5), {}, true],
  ['an inclusion', inclusion(14), {}, false],
  ['a flow', () => 1, { flow: 3 }, false],
  ['an indefinite matrix', inclusion(14), { shift: -0.9 }, false],
])('%s: solves and their transposes are right', (_, tie, more, separable) => {
  const matrix = lattice(14, tie, more);
  const solver = solidFactorizer(matrix, { kinds: new Int32Array(matrix.rows), lengths: [14, 14, 14] })();
  solver.factor(matrix.values);
  expect(Boolean(solver.modes)).toBe(separable);
  const known = createRandom('solid').normals(matrix.rows);
  const [x, y] = [applySparse(matrix, known), applySparseTranspose(matrix, known)];
  solver.solve(x, 1);
  solver.solveTranspose(y, 1);
  expect(Math.max(relativeGap(x, known), relativeGap(y, known))).toBeLessThan(1e-7);
});

test('the work of multigrid grows about linearly with the nodes', () => {
  const [less, more] = [16, 40].map((n) => {
    const matrix = lattice(n, inclusion(n));
    for (let k = matrix.starts[n * n]; k < matrix.values.length; k++)
      if (matrix.indices[k] < n * n) matrix.values[k] = 0;
    const solver = new KrylovSolver(matrix, new Multigrid(matrix, new Int32Array(matrix.rows)), true);
    expect(solver.solve(createRandom('solid').normals(matrix.rows))).toBe(true);
    return solver.work / matrix.rows;
  });
  expect(more / less).toBeLessThan(1.6);
});
