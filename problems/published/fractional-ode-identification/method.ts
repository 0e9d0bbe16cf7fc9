import type { Linearization, Model } from '../../../src/core/model.js';
import { concatenate, filled } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import type { OdeState, Problem } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';

/** The misfit Σ weight × (data − model)², and where its minimisation starts. */
export interface Identification {
  readonly model: Model;
  readonly data: Float64Array;
  readonly weights: Float64Array;
  readonly start: ArrayLike<number>;
}

export interface Regularization {
  /** ε. */
  readonly damping: number;
  /** p̃. With it the iteration is Algorithm 2, and without it Algorithm 1. */
  readonly prior?: Float64Array;
  /** The iteration ends when no parameter changes by more than this, or with `relative` by this share of its size. */
  readonly tolerance: number;
  readonly relative?: boolean;
  readonly maxIterations?: number;
}

export interface Estimate {
  readonly parameters: Float64Array;
  readonly iterations: number;
  readonly converged: boolean;
}

/** r = (2 − min α)/min α, the grading at which L1 keeps its order 2 − α despite the t^α layer. */
export function gradingFor(orders: readonly number[]): number {
  return 2 / Math.min(...orders) - 1;
}

/** w_n = (t_{n+1} − t_{n−1})/2, one-sided at the ends, once for each state. */
function trapezoidWeights(nodes: Float64Array, states: number): Float64Array {
  const weights = nodes.map((_, n) => (nodes[Math.min(n + 1, nodes.length - 1)] - nodes[Math.max(n - 1, 0)]) / 2);
  return concatenate(Array.from({ length: states }, () => weights));
}

/** A system on graded L1 steps, with the weights of the paper's misfit. It predicts one `observed` state after another. */
export async function systemOf(
  states: Readonly<Record<string, OdeState>>,
  start: Readonly<Record<string, number>>,
  {
    times,
    observed = Object.keys(states),
    steps,
    grading,
    inputs,
  }: Pick<Problem, 'inputs'> & { times: Float64Array; observed?: string[]; steps: number; grading: number },
): Promise<Omit<Identification, 'data'> & { names: readonly string[] }> {
  const described = await buildModel({
    model: { type: 'ode', states, time: { scheme: 'l1', start: 0, end: times[times.length - 1], steps, grading } },
    inputs,
    unknowns: Object.fromEntries(Object.entries(start).map(([name, value]) => [name, { start: value }])),
    observations: observed.map((of) => ({ of, at: { t: times } })),
  });
  return { ...described, weights: trapezoidWeights(times, observed.length) };
}

/**
 *     (C + εI) δ = D  (Algorithm 1),    (C + εI) δ = D + ε(p̃ − p)  (Algorithm 2),    p ← p + δ,
 *
 * with C = PᵀWP, D = PᵀW(data − model) and the sensitivities P. The driver `whole-step-quasilinearization` takes the steps
 * one at a time, since the paper's stop is on the size of δ.
 */
export async function quasilinearize(
  { model, data, weights, start }: Identification,
  { damping, prior, tolerance, relative, maxIterations = 60 }: Regularization,
): Promise<Estimate> {
  // Each step begins at the point at which the last one ended, so its linearisation is kept.
  let last: { x: Float64Array; linearization: Linearization } | undefined;
  const linearize = (x: Float64Array): Linearization => {
    if (!last?.x.every((value, i) => value === x[i])) last = { x: x.slice(), linearization: model.linearize(x) };
    return last.linearization;
  };
  const problem = {
    model: { linearize, predict: (x: Float64Array) => linearize(x).prediction },
    data,
    sigma: weights.map((weight) => weight ** -0.5),
  };
  const settings = { damping, guess: prior, maxIterations: 1, tolerance: 1e-14, uncertainty: false };
  let parameters: Float64Array = Float64Array.from(start);
  for (let iterations = 1; iterations <= maxIterations; iterations++) {
    const from = parameters;
    const step = await fit({ ...problem, start: from }, { driver: 'whole-step-quasilinearization', ...settings });
    parameters = step.parameters;
    // The driver takes no step at a minimum, nor to a point at which the model has no solution.
    if (step.iterations === 0) return { parameters, iterations: iterations - 1, converged: step.converged };
    const sizeOf = (i: number): number => (relative ? Math.max(Math.abs(from[i]), Math.abs(start[i])) : 1);
    if (parameters.every((value, i) => Math.abs(value - from[i]) <= tolerance * sizeOf(i)))
      return { parameters, iterations, converged: true };
  }
  return { parameters, iterations: maxIterations, converged: false };
}

/** C δ = D with p ≥ 0, and δ halved until the misfit falls: the driver `quasilinearization`, whose tolerance this takes. */
export async function quasilinearizeWithHalving(
  { model, data, weights, start }: Identification,
  tolerance: number,
): Promise<Estimate> {
  return fit(
    { model, data, start, sigma: weights.map((weight) => weight ** -0.5), min: filled(start.length, 0) },
    { driver: 'quasilinearization', tolerance, maxIterations: 60, uncertainty: false },
  );
}
