import type { LinearOperator, Model } from '../../../src/core/model.js';
import { axpy, concatenate, linspace, norm, subtract } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { matrixModel } from '../../../src/inverse/problem/matrix-model.js';
import { conjugateGradientSteps } from '../../../src/linalg/dense/krylov.js';
import { denseOperator, toDense } from '../../../src/linalg/dense/matrix.js';
import { toMatrix } from '../../../src/linalg/dense/small.js';
import type { Formula, Problem } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';

/** D^α u − u_xx − μ u_xxt = f on (0, length) × (0, end), with u = 0 at both ends, and its grids. */
export interface Setting {
  readonly order: number;
  /** Of u_xx. Default 1. */
  readonly diffusivity?: Formula;
  readonly rateDiffusivity: Formula;
  readonly source: Formula;
  readonly length: number;
  readonly end: number;
  readonly cells: number;
  readonly steps: number;
  /** Step k ends at end · (k/steps)^grading. */
  readonly grading: number;
}

export function interiorNodes({ length, cells }: Setting): Float64Array {
  return linspace(0, length, cells + 1).slice(1, -1);
}

/** Central differences in x and the L1 rule in t, observed at the interior nodes. */
function problemOf(setting: Setting, times: ArrayLike<number>): Problem {
  const { order, diffusivity = 1, rateDiffusivity, source, length, end, cells, steps, grading } = setting;
  return {
    model: {
      type: 'pde',
      domain: { x: [0, length], cells },
      states: { u: { order, diffusivity, rateDiffusivity, source, initial: 'u0', boundary: { all: { value: 0 } } } },
      time: { end, steps, grading, scheme: 'l1' },
    },
    unknowns: { u0: { of: 'x', points: cells + 1, prior: 'smoother' } },
    observations: Array.from(times, (t) => ({ at: { t, x: interiorNodes(setting) } })),
  };
}

/** The map from u(·, 0) to u(·, times), both at the interior nodes. */
export async function stateModel(setting: Setting, times: ArrayLike<number> = [setting.end]): Promise<Model> {
  const { model } = await buildModel(problemOf(setting, times));
  const padded = (interior: Float64Array): Float64Array => concatenate([[0], interior, [0]]);
  return {
    linear: model.linear,
    predict: (initial) => model.predict(padded(initial)),
    linearize(initial) {
      const { prediction, jacobian } = model.linearize(padded(initial));
      return {
        prediction,
        jacobian: {
          rows: jacobian.rows,
          columns: setting.cells - 1,
          apply: (direction) => jacobian.apply(padded(direction)),
          applyTranspose: (residual) => jacobian.applyTranspose(residual).slice(1, -1),
        },
      };
    },
  };
}

/** u(·, end) = F u0 + g at the interior nodes. */
export interface FinalStateMap {
  /** F: the run without a source. */
  readonly operator: LinearOperator;
  /** g: the run from u0 = 0. */
  readonly forced: Float64Array;
}

export async function finalStateMap(setting: Setting): Promise<FinalStateMap> {
  const { prediction, jacobian } = (await stateModel(setting)).linearize(new Float64Array(setting.cells - 1));
  return { operator: jacobian, forced: prediction };
}

/** The same map with F stored, at one run for each column. That pays when there are many sets of data. */
export function assembled({ operator, forced }: FinalStateMap): FinalStateMap {
  return { operator: denseOperator(toDense(operator)), forced };
}

/**
 * (FᵀF + λ I) u0 = Fᵀ(ψ − g), the publication's estimate, with λ the `weight` and ψ the `final` state. Conjugate
 * gradients solve it until the residual has fallen by the factor `tolerance`, so F need not be assembled.
 */
export function tikhonovEstimate(
  { operator, forced }: FinalStateMap,
  final: Float64Array,
  weight: number,
  tolerance: number = 1e-12,
  maxIterations: number = 1000,
): { initial: Float64Array; iterations: number; converged: boolean } {
  const right = operator.applyTranspose(subtract(final, forced));
  const normal = (v: Float64Array): Float64Array => axpy(operator.applyTranspose(operator.apply(v)), weight, v);
  let [initial, iterations, converged] = [right, -1, false];
  for (const { x, residual } of conjugateGradientSteps(normal, right)) {
    [initial, iterations, converged] = [x, iterations + 1, norm(residual) <= tolerance * norm(right)];
    if (converged || iterations === maxIterations) break;
  }
  return { initial, iterations, converged };
}

/** What the example file does: a penalty on ∫(u0″)², with its weight by generalised cross-validation. F is stored once. */
export async function smoothEstimator(setting: Setting): Promise<(final: Float64Array) => Promise<Float64Array>> {
  const { model, start, penalties } = await buildModel(problemOf(setting, [setting.end]));
  const { prediction, jacobian } = model.linearize(start);
  const stored = matrixModel(toMatrix(toDense(jacobian)));
  return async (final) => {
    const problem = { model: stored, data: subtract(final, prediction), start, penalties };
    return (await fit(problem, { regularization: 'gcv', uncertainty: false })).parameters.slice(1, -1);
  };
}
