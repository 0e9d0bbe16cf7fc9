import type { Model } from '../../../src/core/model.js';
import { axpy, filled, indices, norm, subtract } from '../../../src/core/vector.js';
import { conjugateGradientSteps } from '../../../src/linalg/dense/krylov.js';
import { diagonalMatrix, selection, transposeSparse } from '../../../src/linalg/sparse/matrix.js';
import type { Formula, Problem } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { innerNodes } from '../box.js';
import { affineFit, composed, type Response, responseOf, runUntil } from '../iterations.js';

/** D^α u − ∂x(a ∂x u) − ∂x(μ ∂x ∂t u) = f on (0, length), with u = 0 at both ends. */
export interface PseudoParabolic {
  readonly end: number;
  /** α, in (0, 1]. */
  readonly order: number;
  /** μ, in x and t. */
  readonly rateDiffusivity: Formula;
  /** a, in x and t. Default 1. */
  readonly diffusivity?: Formula;
  /** f, in x and t. Default 0. */
  readonly forcing?: Formula;
  /** Default 1. */
  readonly length?: number;
  /** Default 100. */
  readonly steps?: number;
  /** Step k ends at end · (k/steps)^grading. Default 2. */
  readonly grading?: number;
}

export type Setting = PseudoParabolic & { readonly length: number; readonly cells: number };

/** Central differences in x and the L1 rule in t, observed at the interior nodes. */
function problemOf(setting: Setting, times: ArrayLike<number>): Problem {
  const {
    order,
    diffusivity = 1,
    rateDiffusivity,
    forcing: source,
    length,
    end,
    cells,
    steps = 100,
    grading = 2,
  } = setting;
  return {
    model: {
      type: 'pde',
      domain: { x: [0, length], cells },
      states: { u: { order, diffusivity, rateDiffusivity, source, initial: 'u0', boundary: { all: { value: 0 } } } },
      time: { end, steps, grading, scheme: 'l1' },
    },
    unknowns: { u0: { of: 'x', points: cells + 1, prior: 'smoother' } },
    observations: Array.from(times, (t) => ({ at: { t, x: innerNodes(setting).x } })),
  };
}

/** The map from u(·, 0) to u(·, times), both at the interior nodes. */
export async function stateModel(setting: Setting, times: ArrayLike<number> = [setting.end]): Promise<Model> {
  const { model } = await buildModel(problemOf(setting, times));
  const inner = indices(setting.cells).slice(1);
  const unchanged = diagonalMatrix(filled(times.length * inner.length, 1));
  return composed(unchanged, model, transposeSparse(selection(setting.cells + 1, inner)));
}

/** u(·, end) = F u0 + g at the interior nodes. Storing F takes one run for each column, and pays for many sets of data. */
export async function finalStateMap(setting: Setting, stored: boolean = false): Promise<Response> {
  return responseOf(await stateModel(setting), setting.cells - 1, stored);
}

/**
 * (FᵀF + λ I) u0 = Fᵀ(ψ − g), the publication's estimate, with λ the `weight` and ψ the `final` state. Conjugate
 * gradients solve it until the residual has fallen by the factor `tolerance`, so F need not be assembled.
 */
export function tikhonovEstimate(
  { operator, offset }: Response,
  final: Float64Array,
  weight: number,
  tolerance: number = 1e-12,
  maxIterations: number = 1000,
): { initial: Float64Array; iterations: number; converged: boolean } {
  const right = operator.applyTranspose(subtract(final, offset));
  const normal = (v: Float64Array): Float64Array => axpy(operator.applyTranspose(operator.apply(v)), weight, v);
  const solved = ({ residual }: { residual: Float64Array }): boolean => norm(residual) <= tolerance * norm(right);
  const { x, iterations, converged } = runUntil(conjugateGradientSteps(normal, right), solved, maxIterations);
  return { initial: x, iterations, converged };
}

/** What the example file does: a penalty on ∫(u0″)², with its weight by generalised cross-validation. F is stored once. */
export async function smoothEstimator(setting: Setting): Promise<(final: Float64Array) => Promise<Float64Array>> {
  const fitTo = affineFit(await buildModel(problemOf(setting, [setting.end])), { regularization: 'gcv' });
  return async (final) => (await fitTo(final)).slice(1, -1);
}
