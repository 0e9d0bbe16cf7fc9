import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { expect, test } from 'vitest';
import { createRandom } from '../../../src/core/random.js';
import { axpy, dot, indices, linspace, norm, subtract } from '../../../src/core/vector.js';
import { Bidiagonalization } from '../../../src/linalg/dense/krylov.js';
import {
  applyDense,
  denseMatrix,
  denseOperator,
  identity,
  matrixOf,
  multiply,
  transpose,
} from '../../../src/linalg/dense/matrix.js';
import { bidiagonalSvd, solveLeastSquares, svd } from '../../../src/linalg/dense/svd.js';
import { bandFactorizer } from '../../../src/linalg/sparse/banded.js';
import { analyzeFronts } from '../../../src/linalg/sparse/fronts.js';
import {
  addProduct,
  addTransposeProduct,
  buildSparse,
  forEachEntry,
  weightedGram,
} from '../../../src/linalg/sparse/matrix.js';
import { factorSparse } from '../../../src/linalg/sparse/multifrontal.js';
import { meshGrid, weightedSlopes } from '../../../src/space/function-grid.js';
import { gridMesh } from '../../../src/space/mesh.js';
import { largestGap, relativeGap } from '../../support.js';

const random = createRandom('linear algebra');

function expectSolves(matrix, factors) {
  for (const width of [1, 2, 5]) {
    for (const [product, solve] of [
      [addProduct, 'solve'],
      [addTransposeProduct, 'solveTranspose'],
    ]) {
      const x = random.normals(matrix.rows * width);
      const b = new Float64Array(x.length);
      product(b, 1, matrix, x, width);
      factors[solve](b, width);
      expect(largestGap(b, x)).toBeLessThan(1e-8);
    }
  }
}

function laplacian(cells) {
  const axis = linspace(0, 1, cells + 1);
  return weightedGram(weightedSlopes(meshGrid(gridMesh(axis, axis)).slopes()));
}

test.each([1, 2, 7, 40])('band LU solves a system of size %d that needs pivoting', (size) => {
  const matrix = buildSparse(size, size, (add) => {
    for (let i = 0; i < size; i++)
      for (let j = Math.max(0, i - 2); j < Math.min(size, i + 4); j++)
        add(i, j, i === j && i % 3 === 0 && size > 1 ? 0 : random.normal());
  });
  const factors = bandFactorizer(matrix, Int32Array.from(indices(size).reverse()))();
  factors.factor(matrix.values);
  expectSolves(matrix, factors);
});

test.each([
  ['symmetric', 0, 45],
  ['not symmetric', 0.3, 45],
  ['tiny', 0.3, 1],
])('the sparse factorisation solves a %s system with prescribed rows', (_, skew, cells) => {
  const plain = laplacian(cells);
  const matrix = buildSparse(plain.rows, plain.rows, (add) =>
    forEachEntry(plain, (i, j, value) =>
      add(i, j, i % 17 === 0 ? 2 * Number(i === j) : value + (i === j ? 0.1 : skew * Math.sign(i - j))),
    ),
  );
  expectSolves(matrix, factorSparse(matrix));
});

test('the inverse root squares to the inverse', () => {
  const plain = laplacian(9);
  const factors = factorSparse(
    buildSparse(100, 100, (add) => forEachEntry(plain, (i, j, value) => add(i, j, value + Number(i === j)))),
  );
  const x = random.normals(100);
  const [half, whole] = [x.slice(), x.slice()];
  factors.applyInverseRootTranspose(half, 1);
  factors.solve(whole, 1);
  expect(dot(half, half)).toBeCloseTo(dot(x, whole), 10);
  factors.applyInverseRoot(half, 1);
  expect(largestGap(half, whole)).toBeLessThan(1e-12);
});

test('the ordering keeps the fill far below that of a band', () => {
  const matrix = laplacian(128);
  const everyEntryMirrored = new Int32Array(matrix.indices.length);
  expect(analyzeFronts(matrix, new Uint8Array(matrix.rows), everyEntryMirrored).panelStarts.at(-1)).toBeLessThan(
    (129 * matrix.rows) / 3,
  );
});

test('a singular matrix is reported', () => {
  const matrix = buildSparse(2, 2, (add) => indices(4).map((k) => add(k >> 1, k & 1, 1)));
  expect(() => factorSparse(matrix)).toThrow(/singular/);
  expect(() => bandFactorizer(matrix, Int32Array.of(0, 1))().factor(matrix.values)).toThrow(/singular/);
});

test.each([
  [1, 1, 1],
  [9, 4, 4],
  [4, 9, 4],
  [12, 12, 3],
  [6, 5, 0],
  [130, 90, 90],
])('the SVD of a %d × %d matrix of rank %d rebuilds it', (rows, columns, rank) => {
  const a = multiply(
    denseMatrix(rows, rank, random.normals(rows * rank)),
    denseMatrix(rank, columns, random.normals(rank * columns)),
  );
  const { values, left, right } = svd(a);
  const middle = matrixOf(rows, columns, (i, j) => (i === j ? values[i] : 0));
  expect(largestGap(multiply(left.apply(middle), transpose(right.apply(identity(columns)))).data, a.data)).toBeLessThan(
    1e-11,
  );
  const reference = new SingularValueDecomposition(Matrix.from1DArray(rows, columns, a.data), { autoTranspose: true })
    .diagonal;
  expect(largestGap(values, reference)).toBeLessThan(1e-11);
});

test('the SVD of a bidiagonal matrix gives the matrix back', () => {
  const random = createRandom('bidiagonal');
  const [diagonal, below] = [0, 1].map(() => [...random.normals(30)].map((entry, k) => 1e40 * entry * 0.5 ** k));
  below[29] = 0;
  const { values, left, right } = bidiagonalSvd(diagonal, below);
  const rebuilt = transpose(right.apply(transpose(left.apply(matrixOf(31, 30, (i, j) => (i === j ? values[j] : 0))))));
  const matrix = matrixOf(31, 30, (i, j) => (i === j ? diagonal[j] : i === j + 1 ? below[j] : 0));
  expect(relativeGap(rebuilt.data, matrix.data)).toBeLessThan(1e-14);
  expect([...values]).toEqual([...values].map(Math.abs).sort((a, b) => b - a));
});

test('a dense block makes few fronts, and is solved', () => {
  const random = createRandom('clique');
  const matrix = buildSparse(90, 90, (add) => {
    for (let i = 0; i < 90; i++)
      for (let j = 0; j < 90; j++) add(i, j, i === j ? 50 : Math.abs(i - j) === 45 ? 0 : random.uniform() - 0.5);
  });
  const everyEntryMirrored = new Int32Array(matrix.indices.length);
  expect(analyzeFronts(matrix, new Uint8Array(90), everyEntryMirrored).child.length).toBeLessThan(6);
  const [x, b] = [random.normals(90), new Float64Array(90)];
  addProduct(b, 1, matrix, x, 1);
  factorSparse(matrix).solve(b, 1);
  expect(largestGap(b, x)).toBeLessThan(1e-13);
});

test.each([
  [400, 0],
  [400, 1e-10],
  [400, 1e-3],
  [121, 1e-6],
  [60, 1e-6],
])(
  'a Krylov space of a blur with %d rows and noise %d gives its singular values and damped solutions',
  (rows, noise) => {
    const random = createRandom('krylov');
    const matrix = matrixOf(rows, 120, (i, j) => Math.exp(-150 * (i / rows - j / 120) ** 2));
    const b = axpy(applyDense(matrix, random.normals(120)), noise, random.normals(rows));
    const krylov = new Bidiagonalization(denseOperator(matrix), b);
    while (krylov.extend());
    const { values } = svd(matrix);
    expect(largestGap(krylov.svd().values.subarray(0, 35), values.subarray(0, 35))).toBeLessThan(1e-13 * values[0]);
    for (const damping of [1, 1e-8, 1e-16]) {
      const { coordinates, misfit } = krylov.solve(krylov.right.length, damping);
      const x = krylov.combine(coordinates);
      expect(relativeGap(x, solveLeastSquares(matrix, b, damping, 0))).toBeLessThan(
        1e-12 / Math.sqrt(damping) + (1e-14 * noise) / damping,
      );
      expect(Math.abs(Math.sqrt(misfit) - norm(subtract(applyDense(matrix, x), b)))).toBeLessThan(
        1e-14 * values[0] * norm(x),
      );
    }
  },
);
