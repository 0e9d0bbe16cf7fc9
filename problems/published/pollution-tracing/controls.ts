import type { DenseMatrix } from '../../../src/core/model.js';
import { concatenate, dot, indices, maxAbs, norm, subtract, tabulate, times } from '../../../src/core/vector.js';
import { conjugateGradientSteps } from '../../../src/linalg/dense/krylov.js';
import {
  applyDense,
  columnOf,
  denseMatrix,
  fromRows,
  matrixOf,
  multiply,
  transpose,
} from '../../../src/linalg/dense/matrix.js';
import { svd } from '../../../src/linalg/dense/svd.js';
import { type Complex, complexExp, complexProduct } from '../../../src/special/laplace.js';
import { type Basin, type Position, shoreNodes, shoreWeights } from './basin.js';

/** v = exp(ρ·(x − centre) − ikπt/T*) with κ ρ·ρ = ikπ/T*, which solves v_t + κΔv = 0. */
export interface Probe {
  /** k. */
  readonly frequency: number;
  /** ρ. */
  readonly direction: readonly [Complex, Complex];
}

/** The fluxes ω under which ψ_t + κΔψ = 0 leads from ψ(T) = 0 back to ψ(T*) = v(T*), for some probes v. */
export interface Controls {
  /** For each shape in space, its weights on the boundary nodes. */
  readonly shapes: DenseMatrix;
  /** For each course in time, its values in the middle of the steps after T*. */
  readonly courses: DenseMatrix;
  /** Two rows a probe, real and imaginary, with a coefficient for each shape and within that each course. */
  readonly coefficients: DenseMatrix;
  /** ‖ψ(T*) − v(T*)‖/‖v(T*)‖ for each probe. */
  readonly errors: Float64Array;
}

/** `svd` drops singular values below 1e-4 of the largest; `lsqr` takes 1000 Krylov steps, as the publication does. */
export type ControlSolver = 'svd' | 'lsqr';

/** Each of the three indices of the basis runs from 1 to this. */
const order = 10;

/** The five-point Neumann Laplacian along one axis: its eigenvalues, and its cosines, orthonormal in the trapezoid rule. */
function modesOf(basin: Basin, axis: number): { rates: Float64Array; cosines: DenseMatrix; masses: Float64Array } {
  const [n, length] = [basin.cells, basin.size[axis]];
  const share = (i: number): number => (i % n === 0 ? 0.5 : 1);
  return {
    rates: tabulate(n + 1, (p) => basin.diffusivity * (((2 * n) / length) * Math.sin((p * Math.PI) / (2 * n))) ** 2),
    cosines: matrixOf(n + 1, n + 1, (p, i) => Math.sqrt((2 * share(p)) / length) * Math.cos((p * i * Math.PI) / n)),
    masses: tabulate(n + 1, (i) => (share(i) * length) / n),
  };
}

/** κ ∂/∂n [sin(aπx/L_x) sin(bπy/L_y)]. */
function shapeOf(basin: Basin, a: number, b: number): Float64Array {
  const [p, q] = [(a * Math.PI) / basin.size[0], (b * Math.PI) / basin.size[1]];
  return shoreWeights(
    basin,
    ([x, y], [nx, ny]: Position) =>
      basin.diffusivity * (nx * p * Math.cos(p * x) * Math.sin(q * y) + ny * q * Math.sin(p * x) * Math.cos(q * y)),
  );
}

/** The regularised y in diag(values) y = b. Conjugate gradients on the normal equations give the iterates of LSQR. */
function regularized(values: Float64Array, b: Float64Array, solver: ControlSolver): Float64Array {
  const cut = 1e-4 * maxAbs(values);
  if (solver === 'svd') return b.map((entry, i) => (values[i] > cut ? entry / values[i] : 0));
  const squares = times(values, values);
  let [last, steps] = [b, 0];
  for (const { x } of conjugateGradientSteps((y) => times(squares, y), times(values, b))) {
    last = x;
    if (steps++ === 1000) break;
  }
  return last;
}

/**
 * Minimises ‖Σ a_η ψ_η(T*) − v(T*)‖ over the fluxes ω_η = shape × cos((η₃ − ½)π(t − T*)/(T − T*)). Each cosine mode of ψ_η
 * obeys the Crank-Nicolson rule (1 + λτ/2) ψⁿ = (1 − λτ/2) ψⁿ⁺¹ + τ ω. The two mirror symmetries split the fit in four.
 */
export function controlsOf(basin: Basin, probes: readonly Probe[], solver: ControlSolver): Controls {
  const { cells, step, size } = basin;
  const quiet = basin.steps - basin.activeSteps;
  const [across, up] = [modesOf(basin, 0), modesOf(basin, 1)];
  const nodes = shoreNodes(basin);
  const pairs = (count: number): Position[] => indices(count ** 2).map((k) => [Math.floor(k / count), k % count]);
  const symmetryOf = ([p, q]: Position): number => 2 * (p % 2) + (q % 2);
  const courses = matrixOf(order, quiet, (c, n) => Math.cos(((c + 0.5) * Math.PI * (n + 0.5)) / quiet));
  const factors = probes.map(({ direction }) =>
    [across, up].map(({ cosines, masses }, axis) => {
      const [re, im] = direction[axis];
      const wave = indices(cells + 1)
        .map((i) => (i / cells - 0.5) * size[axis])
        .map((x) => complexExp([re * x, im * x]));
      return [0, 1].map((part) =>
        applyDense(
          cosines,
          masses.map((mass, i) => mass * wave[i][part]),
        ),
      );
    }),
  );
  const blocks = indices(4).map((symmetry) => {
    const modes = pairs(cells + 1).filter((mode) => symmetryOf(mode) === symmetry);
    const shapes = pairs(order)
      .filter((pair) => symmetryOf(pair) === symmetry)
      .map(([a, b]) => shapeOf(basin, a + 1, b + 1));
    const onShore = matrixOf(
      modes.length,
      nodes.length,
      (m, k) =>
        across.cosines.data[modes[m][0] * (cells + 1) + nodes[k][0]] *
        up.cosines.data[modes[m][1] * (cells + 1) + nodes[k][1]],
    );
    const loads = multiply(onShore, transpose(fromRows(shapes)));
    const decays = modes.map(([p, q]) => {
      const half = (step * (across.rates[p] + up.rates[q])) / 2;
      const decay = new Float64Array(quiet).fill(step / (1 + half));
      for (let n = 1; n < quiet; n++) decay[n] = (decay[n - 1] * (1 - half)) / (1 + half);
      return decay;
    });
    const gains = multiply(fromRows(decays), transpose(courses));
    const { values, left, right } = svd(
      matrixOf(
        modes.length,
        shapes.length * order,
        (m, k) => loads.data[m * shapes.length + Math.floor(k / order)] * gains.data[m * order + (k % order)],
      ),
    );
    const targets = matrixOf(modes.length, 2 * probes.length, (m, k) => {
      const [[x, y], [p, q]] = [factors[k >> 1], modes[m]];
      return (probes[k >> 1].frequency % 2 ? -1 : 1) * complexProduct([x[0][p], x[1][p]], [y[0][q], y[1][q]])[k % 2];
    });
    return { shapes, values, right, along: left.applyTranspose(targets) };
  });
  const values = Float64Array.from(blocks.flatMap((block) => [...block.values]));
  const offsets = indices(4).map((b) => blocks.slice(0, b).reduce((total, block) => total + block.values.length, 0));
  // A complex right side is one real system of twice the size.
  const doubled = concatenate([values, values]);
  const fits = probes.map((_, l) => {
    const columns = [0, 1].flatMap((part) => blocks.map(({ along }) => columnOf(along, 2 * l + part)));
    const reachable = concatenate(columns.map((column, b) => column.subarray(0, blocks[b % 4].values.length)));
    const y = regularized(doubled, reachable, solver);
    const size = norm(concatenate(columns)) ** 2;
    const misfit = size - dot(reachable, reachable) + norm(subtract(reachable, times(doubled, y))) ** 2;
    return { y, error: Math.sqrt(misfit / size) };
  });
  const parts = fits.flatMap(({ y }) => [y.subarray(0, values.length), y.subarray(values.length)]);
  const coefficients = blocks.map(
    ({ shapes, values, right }, b) =>
      right.apply(
        matrixOf(shapes.length * order, parts.length, (i, k) => (i < values.length ? parts[k][offsets[b] + i] : 0)),
      ).data,
  );
  return {
    shapes: fromRows(blocks.flatMap(({ shapes }) => shapes)),
    courses,
    coefficients: transpose(denseMatrix(order ** 3, parts.length, concatenate(coefficients))),
    errors: Float64Array.from(fits, ({ error }) => error),
  };
}
