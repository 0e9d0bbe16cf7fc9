import type { LinearOperator, Model } from '../../../src/core/model.js';
import { axpy, concatenate, filled, linspace, norm, subtract } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { matrixModel } from '../../../src/inverse/problem/matrix-model.js';
import { conjugateGradientSteps } from '../../../src/linalg/dense/krylov.js';
import { applyDense, denseOperator, matrixOf, multiply, toDense } from '../../../src/linalg/dense/matrix.js';
import { toMatrix } from '../../../src/linalg/dense/small.js';
import { lineGrid } from '../../../src/space/function-grid.js';
import type { Formula, Problem } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';

/** D^α u − u_xx − μ u_xxt = f on (0, length) × (0, end), with u = 0 at both ends, and its grids. */
export interface Setting {
  readonly order: number;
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

/** The map from u(·, 0) to u(·, times) at the interior nodes: central differences in x, and the L1 rule in t. */
export async function stateModel(setting: Setting, times: ArrayLike<number> = [setting.end]): Promise<Model> {
  const { order, rateDiffusivity, source, length, end, cells, steps, grading } = setting;
  const nodes = interiorNodes(setting);
  const problem: Problem = {
    model: {
      type: 'pde',
      domain: { x: [0, length], cells },
      states: { u: { order, diffusivity: 1, rateDiffusivity, source, initial: 'u0', boundary: { all: { value: 0 } } } },
      time: { end, steps, grading, scheme: 'l1' },
    },
    unknowns: { u0: { of: 'x', points: cells + 1 } },
    observations: Array.from(times, (t) => ({ at: { t, x: nodes } })),
  };
  const { model } = await buildModel(problem);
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
          columns: nodes.length,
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
): { initial: Float64Array; iterations: number } {
  const right = operator.applyTranspose(subtract(final, forced));
  const normal = (v: Float64Array): Float64Array => axpy(operator.applyTranspose(operator.apply(v)), weight, v);
  let [initial, iterations] = [right, -1];
  for (const { x, residual } of conjugateGradientSteps(normal, right)) {
    [initial, iterations] = [x, iterations + 1];
    if (norm(residual) <= tolerance * norm(right)) break;
  }
  return { initial, iterations };
}

/**
 * Minimises |F u0 + g − ψ|² + λ ∫(u0″)² with u0 = 0 at both ends, and λ by generalised cross-validation. The unknown
 * is v = −u0″, so that u0 = G v with the Green's function G(x, y) = min(x, y) (1 − max(x, y)) of the unit interval.
 */
export async function smoothEstimate({ operator, forced }: FinalStateMap, final: Float64Array): Promise<Float64Array> {
  const cells = operator.columns + 1;
  const x = linspace(0, 1, cells + 1);
  const green = matrixOf(
    cells - 1,
    cells + 1,
    (i, j) => (Math.min(x[i + 1], x[j]) * (1 - Math.max(x[i + 1], x[j]))) / cells,
  );
  const { parameters } = await fit(
    {
      model: matrixModel(toMatrix(multiply(toDense(operator), green))),
      data: subtract(final, forced),
      start: filled(cells + 1, 0),
      penalties: [{ grid: lineGrid(x), prior: 'small' }],
    },
    { regularization: 'gcv', uncertainty: false },
  );
  return applyDense(green, parameters);
}
