import type { DenseMatrix } from '../../../src/core/model.js';
import { concatenate, indices, linspace, maxAbs, norm, subtract, tabulate, times } from '../../../src/core/vector.js';
import { conjugateGradientSteps } from '../../../src/linalg/dense/krylov.js';
import { columnOf, denseMatrix, fromRows, matrixOf, multiply } from '../../../src/linalg/dense/matrix.js';
import { asColumn, svd } from '../../../src/linalg/dense/svd.js';
import { type Complex, complexExp, complexProduct, complexSum } from '../../../src/special/laplace.js';
import { buildModel } from '../../jobs/model.js';
import { runUntil } from '../iterations.js';
import { type Basin, type Position, shoreWeights } from './basin.js';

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

/** κ ∂/∂n [sin(px) sin(qy)]. */
function shapeOf(basin: Basin, [p, q]: Position): Float64Array {
  return shoreWeights(
    basin,
    ([x, y], [nx, ny]: Position) =>
      basin.diffusivity * (nx * p * Math.cos(p * x) * Math.sin(q * y) + ny * q * Math.sin(p * x) * Math.cos(q * y)),
  );
}

/**
 * The part of the fit that is even (1) or odd (−1) about the middle of each axis, on one quarter of the basin. It gives
 * the shapes of that symmetry, the ψ_η(T*) as columns, and the v(T*) as pairs of columns, with rows weighted for L².
 */
async function quarterOf(
  basin: Basin,
  parity: Position,
  courses: DenseMatrix,
  probes: readonly Probe[],
): Promise<{ shapes: Float64Array[]; reached: DenseMatrix; targets: DenseMatrix }> {
  const { size, step, diffusivity } = basin;
  const [cells, steps] = [basin.cells / 2, courses.columns];
  const [x, y] = size.map((length) => linspace(0, length / 2, cells + 1));
  const [right, top] = parity.map((sign) => (sign > 0 ? { flux: 0 } : { value: 0 }));
  // Time runs back from T. The response to a flux in the first step alone gives that to every course, by convolution.
  const pulse = (slope: string): { flux: string } => ({ flux: `t < ${step} ? -${diffusivity}*${slope} : 0` });
  const boundary = { left: pulse('p*sin(q*y)'), bottom: pulse('q*sin(p*x)'), right, top };
  const { model } = await buildModel({
    model: {
      type: 'pde',
      domain: { x: [0, size[0] / 2], y: [0, size[1] / 2], cells },
      states: { psi: { diffusivity, initial: 0, boundary } },
      time: { steps, scheme: 'theta' },
    },
    unknowns: { p: { start: 0 }, q: { start: 0 } },
    observations: [{ at: { t: tabulate(steps, (n) => (n + 1) * step), x, y } }],
  });
  const [ps, qs] = size.map((length, axis) =>
    indices(order / 2).map((k) => ((2 * k + (parity[axis] > 0 ? 1 : 2)) * Math.PI) / length),
  );
  const waves = ps.flatMap((p) => qs.map((q): Position => [p, q]));
  const nodes = (cells + 1) ** 2;
  const at = (node: number): Position => [Math.floor(node / (cells + 1)), node % (cells + 1)];
  const roots = tabulate(nodes, (node) => at(node).reduce((root, i) => (i % cells ? root : root * Math.SQRT1_2), 1));
  const ends = waves.map((wave) =>
    multiply(courses, denseMatrix(steps, nodes, model.predict(Float64Array.from(wave)))),
  );
  const factors = probes.map(({ direction }) =>
    [x, y].map((places, axis) =>
      Array.from(places, (place) => {
        const [re, im] = direction[axis].map((part) => part * (place - size[axis] / 2));
        return complexSum(complexExp([re, im]), parity[axis], complexExp([-re, -im]));
      }),
    ),
  );
  return {
    shapes: waves.map((wave) => shapeOf(basin, wave)),
    reached: matrixOf(
      nodes,
      waves.length * order,
      (m, k) => roots[m] * ends[Math.floor(k / order)].data[(k % order) * nodes + m],
    ),
    targets: matrixOf(nodes, 2 * probes.length, (m, k) => {
      const [[across, up], [i, j]] = [factors[k >> 1], at(m)];
      return ((-1) ** probes[k >> 1].frequency * roots[m] * complexProduct(across[i], up[j])[k % 2]) / 4;
    }),
  };
}

/** The regularised y in diag(values) y = b. Conjugate gradients on the normal equations give the iterates of LSQR. */
function regularized(values: Float64Array, b: Float64Array, solver: ControlSolver): Float64Array {
  const cut = 1e-4 * maxAbs(values);
  if (solver === 'svd') return b.map((entry, i) => (values[i] > cut ? entry / values[i] : 0));
  const squares = times(values, values);
  const steps = conjugateGradientSteps((y) => times(squares, y), times(values, b));
  return runUntil(steps, () => false, 1000).x;
}

/**
 * Minimises ‖Σ a_η ψ_η(T*) − v(T*)‖ over the fluxes ω_η = shape × cos((η₃ − ½)π(t − T*)/(T − T*)), with Crank-Nicolson
 * steps. The two mirror symmetries split the fit in four.
 */
export async function controlsOf(basin: Basin, probes: readonly Probe[], solver: ControlSolver): Promise<Controls> {
  const quiet = basin.steps - basin.activeSteps;
  const courses = matrixOf(order, quiet, (c, n) => Math.cos(((c + 0.5) * Math.PI * (n + 0.5)) / quiet));
  const blocks = await Promise.all(
    indices(4).map(async (k) => {
      const { shapes, reached, targets } = await quarterOf(basin, [k < 2 ? 1 : -1, k % 2 ? -1 : 1], courses, probes);
      const { values, left, right } = svd(reached);
      return { shapes, values, right, along: left.applyTranspose(targets) };
    }),
  );
  const values = concatenate(blocks.map((block) => block.values));
  // A complex right side is one real system of twice the size: the four blocks of the real part, and then of the imaginary.
  const [both, doubled] = [[...blocks, ...blocks], concatenate([values, values])];
  const fits = probes.map((_, l) => {
    const columns = both.map(({ along }, b) => columnOf(along, 2 * l + (b >> 2)));
    const reachable = concatenate(columns.map((column, b) => column.subarray(0, both[b].values.length)));
    const y = regularized(doubled, reachable, solver);
    const size = norm(concatenate(columns)) ** 2;
    const misfit = size - norm(reachable) ** 2 + norm(subtract(reachable, times(doubled, y))) ** 2;
    let used = 0;
    const amounts = both.map(({ shapes, values: { length }, right }) => {
      used += length;
      return right.apply(asColumn(y.subarray(used - length, used), shapes.length * order)).data;
    });
    return { amounts, error: Math.sqrt(misfit / size) };
  });
  return {
    shapes: fromRows(blocks.flatMap(({ shapes }) => shapes)),
    courses,
    coefficients: denseMatrix(2 * probes.length, order ** 3, concatenate(fits.flatMap(({ amounts }) => amounts))),
    errors: Float64Array.from(fits, ({ error }) => error),
  };
}
