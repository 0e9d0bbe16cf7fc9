import { expect, test } from 'vitest';
import { createRandom } from '../../../src/core/random.js';
import { linspace, norm, scaled } from '../../../src/core/vector.js';
import { choleskyInPlace, solveCholesky } from '../../../src/linalg/dense/arithmetic.js';
import { Basis } from '../../../src/linalg/dense/basis.js';
import { Convolver } from '../../../src/linalg/dense/convolution.js';
import { symmetricEigen } from '../../../src/linalg/dense/eigen.js';
import {
  denseMatrix,
  fromRows,
  gram,
  identity,
  multiply,
  subtractProduct,
  Transposed,
  transpose,
} from '../../../src/linalg/dense/matrix.js';
import { svd } from '../../../src/linalg/dense/svd.js';
import { withoutKernels, workspaceFor } from '../../../src/linalg/kernels/workspace.js';
import { bandFactorizer } from '../../../src/linalg/sparse/banded.js';
import {
  addProduct,
  addTransposeProduct,
  applySparse,
  applySparseTranspose,
  buildSparse,
  forEachEntry,
} from '../../../src/linalg/sparse/matrix.js';
import { factorSparse } from '../../../src/linalg/sparse/multifrontal.js';
import { withRuns } from '../../../src/linalg/sparse/runs.js';
import { gridMesh } from '../../../src/space/mesh.js';
import { fractionalHistory } from '../../../src/time/fractional.js';
import { modeStore } from '../../../src/time/mode-arithmetic.js';
import { schemeOf } from '../../../src/time/schemes.js';
import { relativeGap } from '../../support.js';

/** `work` draws the same random numbers with the kernels and without. */
function expectSameAsPlain(work, tolerance = 1e-13) {
  expect(workspaceFor(1)).toBeDefined();
  const run = () => work(createRandom('kernels'));
  expect(relativeGap(run(), withoutKernels(run))).toBeLessThan(tolerance);
}

const matrix = (random, rows, columns) => denseMatrix(rows, columns, random.normals(rows * columns));

test.each([
  [64, 64, 64],
  [37, 70, 259],
  [3, 500, 5],
  [19, 129, 514],
  [130, 1, 67],
])('product of %d × %d × %d', (rows, inner, columns) => {
  expectSameAsPlain((random) => multiply(matrix(random, rows, inner), matrix(random, inner, columns)).data);
});

test.each([64, 101])('Cholesky of size %d', (size) => {
  expectSameAsPlain((random) => {
    const a = matrix(random, 2 * size, size);
    const gram = multiply(transpose(a), a);
    expect(
      choleskyInPlace(
        denseMatrix(
          size,
          size,
          gram.data.map((entry) => -entry),
        ),
      ),
    ).toBe(false);
    expect(choleskyInPlace(gram)).toBe(true);
    return solveCholesky(gram, random.normals(size));
  });
});

test('singular values and vectors', () => {
  expectSameAsPlain((random) => {
    const { values, right } = svd(matrix(random, 150, 77));
    return [
      ...values,
      ...right.applyTranspose(right.apply(identity(77))).data,
      ...right.apply(identity(77)).data.map(Math.abs),
    ];
  }, 1e-11);
});

test.each([
  [0, 1],
  [0, 7],
  [0.2, 1],
  [0.2, 70],
])('sparse factors with a skew of %d, on %d vectors', (skew, width) => {
  const mass = gridMesh(linspace(0, 50, 51), linspace(0, 45, 46)).consistentMass();
  const system = buildSparse(mass.rows, mass.rows, (add) =>
    forEachEntry(mass, (i, j, value) => add(i, j, value + skew * Math.sign(i - j))),
  );
  expectSameAsPlain((random) => {
    const x = random.normals(mass.rows * width);
    const factors = factorSparse(system);
    factors.solve(x, width);
    factors.solveTranspose(x, width);
    return x;
  });
});

test.each([
  [150, 1, 0],
  [150, 1, 0.3],
  [700, 0.004, 0],
  [700, 0.004, 0.3],
  [700, 0.02, 0.3],
])('sparse factors of %d random rows with the share %d of entries, and a skew of %d', (size, share, skew) => {
  const random = createRandom('random rows');
  const system = buildSparse(size, size, (add) => {
    for (let i = 0; i < size; i++) {
      add(i, i, 0.1);
      for (let j = 0; j < i; j++) {
        const value = random.uniform() < share ? random.normal() : 0;
        for (const k of [i, j]) add(k, k, 1.3 * Math.abs(value));
        add(i, j, value * (1 + skew));
        add(j, i, value * (1 - skew));
      }
    }
  });
  const x = random.normals(size);
  const factors = factorSparse(system);
  // The second time finds what the first left in its room.
  factors.factor(system.values);
  const [plain, transposed] = [applySparse(system, x), applySparseTranspose(system, x)];
  factors.solve(plain, 1);
  factors.solveTranspose(transposed, 1);
  expect(Math.max(relativeGap(plain, x), relativeGap(transposed, x))).toBeLessThan(1e-12);
});

test.each([1, 2, 3])('history sums with %d stages', (stages) => {
  expectSameAsPlain((random) => {
    const store = modeStore(53, 21, 1000);
    const vectors = () => Array.from({ length: stages }, () => random.normals(53));
    const out = vectors();
    for (let step = 0; step < 3; step++) store.write(random.normals(21), random.normals(21 * stages), vectors());
    store.read(random.normals(21 * stages), out);
    return out.flatMap((stage) => [...stage]);
  });
});

test.each([
  ['l1', false],
  ['l1', true],
  ['gauss', false],
  ['dirk', false],
  ['radau', true],
])('history sums a block of uneven %s steps at a time (transposed: %s)', (name, transposed) => {
  const scheme = schemeOf(name);
  const lengths = linspace(0.01, 0.2, 41).fill(0.2, 9);
  const history = fractionalHistory(scheme, -0.3, lengths, true, { history: 'fast', tolerance: 1e-9 });
  expectSameAsPlain((random) => {
    const memory = history.open(437, transposed);
    return [...lengths.keys()].flatMap((k) => {
      const n = transposed ? 40 - k : k;
      const [out, input] = [0, 1].map(() => scheme.nodes.map(() => random.normals(437)));
      memory.recall(n, out);
      memory.record(n, input);
      return out.flatMap((stage) => [...stage]);
    });
  });
});

test.each([200, 300])('convolutions of length %d', (length) => {
  expectSameAsPlain((random) => {
    const convolver = new Convolver(length, 3);
    const [first, second, total] = convolver.spectra;
    const [a, b] = [first, second].map((spectrum) => {
      convolver.sequence.set(random.normals(length));
      convolver.transform(spectrum);
      return convolver.sequence.slice();
    });
    return [1, -1].flatMap((sign) => {
      convolver.addProduct(total.fill(0), first, second, sign < 0);
      convolver.invert(total);
      const sums = a.map((_, n) => a.reduce((sum, value, k) => sum + value * (b[sign * (n - k)] ?? 0), 0));
      expect(relativeGap(convolver.sequence, sums)).toBeLessThan(1e-13);
      return [...convolver.sequence];
    });
  });
});

test.each([200, 333])('an orthonormal basis of vectors of length %d', (length) => {
  expectSameAsPlain((random) => {
    const basis = new Basis();
    for (let k = 0; k < 103; k++) {
      const vector = random.normals(length);
      basis.orthogonalize(vector);
      basis.add(scaled(vector, 1 / norm(vector)));
    }
    const rows = fromRows(basis.vectors);
    expect(relativeGap(multiply(rows, transpose(rows)).data, identity(103).data)).toBeLessThan(1e-14);
    return rows.data;
  });
});

test.each([1, 2, 11])('band factors with exchanges of rows, and sparse products, on %d vectors', (width) => {
  expectSameAsPlain((random) => {
    const band = buildSparse(200, 200, (add) => {
      for (let i = 0; i < 200; i++)
        for (let j = Math.max(0, i - 2); j < Math.min(200, i + 3); j++)
          add(i, j, j === (i ^ 1) ? 9 : 0.5 * random.normal());
    });
    const factorizer = bandFactorizer(
      band,
      new Int32Array(200).map((_, i) => 199 - i),
    );
    const [factors, others] = [factorizer(), factorizer()];
    const [x, y] = [random.normals(200 * width), random.normals(200 * width)];
    factors.factor(band.values);
    others.factor(scaled(band.values, 3));
    factors.solve(x, width);
    others.solveTranspose(x, width);
    addProduct(y, 2, band, x, width);
    addTransposeProduct(x, -3, band, y, width);
    return x;
  });
});

test.each([
  [13, 301, 18],
  [130, 129, 133],
  [5, 40, 70],
  [50, 1, 40],
  [13, 9001, 14],
  [9001, 14, 13],
])('a product of %i × %i and that × %i is the same whichever way its factors are held', (rows, inner, columns) => {
  const entries = createRandom('held');
  const [a, b] = [
    denseMatrix(rows, inner, entries.normals(rows * inner)),
    denseMatrix(inner, columns, entries.normals(inner * columns)),
  ];
  const forms = (matrix) => [matrix, new Transposed(transpose(matrix))];
  const product = withoutKernels(() => multiply(a, b));
  const square = rows < 1000 && withoutKernels(() => multiply(a, transpose(a)));
  for (const left of forms(a)) {
    if (square) expect(relativeGap(gram(left).data, square.data)).toBeLessThan(1e-14);
    const twice = { ...product, data: product.data.map((entry) => 2 * entry) };
    expect(relativeGap(subtractProduct(twice, left, b).data, product.data)).toBeLessThan(1e-14);
    for (const right of forms(b)) expect(relativeGap(multiply(left, right).data, product.data)).toBeLessThan(1e-14);
  }
});

test.each([
  [1, 3],
  [7, 20],
  [90, 200],
  [90, 30],
])('the eigenvalues of a Gram matrix of %i rows and %i columns are its squared singular values', (rows, columns) => {
  const a = matrix(createRandom('eigen'), rows, columns);
  const { values, vectors } = symmetricEigen(gram(a));
  const squares = svd(a).values.map((s) => s * s);
  expect(relativeGap(values, [...squares, ...new Array(rows - squares.length).fill(0)])).toBeLessThan(1e-13);
  const v = vectors.apply(identity(rows));
  const stretched = v.data.map((entry, k) => entry * values[k % rows]);
  expect(relativeGap(multiply(gram(a), v).data, stretched)).toBeLessThan(1e-13);
});

test.each([400, 401])('a Chebyshev sum in the factors of %i rows has the values of its polynomial', (size) => {
  // The sines are the modes of a second difference. Row 0 is a prescribed end, and the other end lies beyond the last row.
  const factors = factorSparse(
    buildSparse(size, size, (add) => {
      add(0, 0, 1);
      for (let i = 1; i < size; i++)
        for (const j of [i - 1, i, i + 1].filter((column) => column < size)) add(i, j, i === j ? 3 : -1);
    }),
  );
  const weights = new Float64Array(size).fill(0.9, 1);
  const coefficients = Float64Array.of(0.5, -1, 0.3, 2, 0.7);
  for (const wave of [1, 57]) {
    const mode = weights.map((_, i) => Math.sin((Math.PI * wave * i) / size));
    const angle = Math.acos((2 * 0.9) / (3 - 2 * Math.cos((Math.PI * wave) / size)) - 1);
    const value = coefficients.reduce((total, share, j) => total + share * Math.cos(j * angle), 0);
    expect(relativeGap(factors.chebyshevSums(weights)(coefficients, mode), scaled(mode, value))).toBeLessThan(1e-12);
  }
  expect(factors.chebyshevSums(weights.fill(1))).toBeUndefined();
});

test.each([2, 3, 4])('products with rows that come in runs of %i are those of the plain matrix', (length) => {
  const random = createRandom('runs');
  const rows = Array.from({ length: 35 }, (_, k) => random.normals(k % 6));
  const plain = buildSparse(35 * length, 40, (add) => {
    for (let i = 0; i < 35 * length; i++)
      for (const [k, entry] of rows[Math.floor(i / length)].entries()) add(i, Math.floor(i / length) + k, entry);
  });
  const short = withRuns(plain);
  expect(short.runs.length).toBe(length);
  const [x, y] = [random.normals(40), random.normals(plain.rows)];
  const [image, back, exactImage, exactBack] = [y, x, y, x].map((vector) => vector.slice());
  addProduct(image, 2, short, x, 1);
  addTransposeProduct(back, 2, short, y, 1);
  forEachEntry(plain, (i, j, entry) => {
    exactImage[i] += 2 * entry * x[j];
    exactBack[j] += 2 * entry * y[i];
  });
  expect(relativeGap(image, exactImage)).toBeLessThan(1e-14);
  expect(relativeGap(back, exactBack)).toBeLessThan(1e-14);
  plain.values[plain.values.length - 1] += 1;
  expect(withRuns(plain).runs).toBeUndefined();
});
