import type { Model } from '../../../src/core/model.js';
import { concatenate, sum } from '../../../src/core/vector.js';
import { gamma } from '../../../src/special/elementary.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { buildModel } from '../../jobs/model.js';
import { gradedNodes, gradingFor, trapezoidWeights } from './method.js';

/** A system observed in every state at every node. Its model predicts one state after another. */
export interface Case {
  readonly model: Model;
  readonly nodes: Float64Array;
  /** The weights of the paper's misfit. */
  readonly weights: Float64Array;
  readonly truth: Float64Array;
}

export type Orders = readonly [number, number];
export type Solution = 'singular' | 'smooth';

/** A state's exact values, and its Caputo derivative, at the nodes. */
function manufactured(solution: Solution, state: number, order: number, nodes: Float64Array): Float64Array[] {
  const [offset, power, slope] = state === 0 ? [0.8, 4, 2] : [0.2, 5, 3];
  if (solution === 'singular') {
    const decay = nodes.map((t) => mittagLeffler(order, 1, -(t ** order)));
    return [decay.map((value) => offset + value), decay.map((value) => -value)];
  }
  const derivative = (k: number, t: number): number => (gamma(k + 1) / gamma(k + 1 - order)) * t ** (k - order);
  return [
    nodes.map((t) => offset + t ** power + slope * t),
    nodes.map((t) => derivative(power, t) + slope * derivative(1, t)),
  ];
}

/**
 *     D^α₁ S = Λ − (βI + μ)S + F_S,    D^α₂ I = βSI − γI + F_I,    p = (β, μ, γ),
 *
 * with F such that the true p gives the `exact` solution.
 */
export async function sisCase(
  solution: Solution,
  orders: Orders,
  count: number = 320,
  end: number = 1,
): Promise<Case & { readonly exact: Float64Array }> {
  const [births, infection, death, recovery] = [0.4, 0.8, 0.4, 0.43];
  const grading = solution === 'smooth' ? 1 : gradingFor(orders);
  const t = gradedNodes(end, count, grading);
  const [[S, rateS], [I, rateI]] = orders.map((order, state) => manufactured(solution, state, order, t));
  const { model } = await buildModel({
    model: {
      type: 'ode',
      states: {
        S: { order: orders[0], initial: S[0], rate: 'births - (beta*I + mu)*S + forceS' },
        I: { order: orders[1], initial: I[0], rate: 'beta*S*I - gamma*I + forceI' },
      },
      time: { scheme: 'l1', end, steps: count - 1, grading },
    },
    constants: { births },
    inputs: {
      forceS: { at: { t }, values: rateS.map((rate, n) => rate - births + (infection * I[n] + death) * S[n]) },
      forceI: { at: { t }, values: rateI.map((rate, n) => rate - (infection * S[n] - recovery) * I[n]) },
    },
    unknowns: { beta: { start: infection }, mu: { start: death }, gamma: { start: recovery } },
    observations: ['S', 'I'].map((of) => ({ of, at: { t } })),
  });
  const truth = Float64Array.of(infection, death, recovery);
  return { model, nodes: t, weights: trapezoidWeights(t, 2), truth, exact: concatenate([S, I]) };
}

/** Measles in Pakistan in 2018, after Qureshi (Chaos Solitons Fractals 134, 109744, 2020). Time is in months. */
export const measles = {
  order: 0.8368542,
  end: 7,
  births: 374_125,
  /** β, μ, λ, γ. */
  rates: [4.569662e-11, 5.25e-4, 2, 1.579],
  initial: [204_989_885, 3548, 6567, 0],
  sigma: [102_500, 246, 205, 1025],
  nearStart: [7.42e-11, 1.12e-3, 2.82, 2.22],
  farStart: [4e-10, 2.75e-3, 4.58, 3.61],
} as const;

/** q = (N₀ β^α, μ^α, λ^α, γ^α), the parameters that are iterated on. */
export function measlesParameters(rates: readonly number[]): Float64Array {
  return Float64Array.from(rates, (rate, i) => rate ** measles.order * (i === 0 ? sum(measles.initial) : 1));
}

/** The relative errors of (β, μ, λ, γ) at the parameters q. */
export function measlesErrors(parameters: Float64Array): number[] {
  const truth = measlesParameters(measles.rates);
  return Array.from(parameters, (value, i) => Math.abs((value / truth[i]) ** (1 / measles.order) - 1));
}

/**
 *     D^α S = Λ^α − (β^α I + μ^α)S,    D^α E = β^α SI − (μ^α + λ^α)E,
 *     D^α I = λ^α E − (μ^α + γ^α)I,    D^α R = γ^α I − μ^α R.
 *
 * The states are numbers of people. The paper's scaling, of states by N₀ and of time by T, is in the weights.
 */
export async function measlesCase(count: number = 320): Promise<Case> {
  const { order, end, initial } = measles;
  const grading = gradingFor([order]);
  const t = gradedNodes(end, count, grading);
  const population = sum(initial);
  const truth = measlesParameters(measles.rates);
  const { model } = await buildModel({
    model: {
      type: 'ode',
      states: {
        S: { order, initial: initial[0], rate: 'births - (beta*I/population + mu)*S' },
        E: { order, initial: initial[1], rate: 'beta*S*I/population - (mu + lambda)*E' },
        I: { order, initial: initial[2], rate: 'lambda*E - (mu + gamma)*I' },
        R: { order, initial: initial[3], rate: 'gamma*I - mu*R' },
      },
      time: { scheme: 'l1', end, steps: count - 1, grading },
    },
    constants: { births: measles.births ** order, population },
    unknowns: Object.fromEntries(['beta', 'mu', 'lambda', 'gamma'].map((name, i) => [name, { start: truth[i] }])),
    observations: ['S', 'E', 'I', 'R'].map((of) => ({ of, at: { t } })),
  });
  return { model, nodes: t, truth, weights: trapezoidWeights(t, 4).map((weight) => weight / (end * population ** 2)) };
}

/** One state's part of a prediction. */
export function stateOf({ nodes }: Case, values: Float64Array, state: number): Float64Array {
  return values.subarray(state * nodes.length, (state + 1) * nodes.length);
}

/** One value for each state, repeated at every node. */
export function atEveryNode({ nodes }: Case, values: readonly number[]): Float64Array {
  return concatenate(values.map((value) => nodes.map(() => value)));
}
