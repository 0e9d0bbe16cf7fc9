import type { Random } from '../../../src/core/random.js';
import { concatenate, sum, tabulate } from '../../../src/core/vector.js';
import { gamma } from '../../../src/special/elementary.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import type { OdeState, Problem } from '../../file/problem.js';
import { gradingFor, type Identification, systemOf } from './method.js';

/** A system observed in every state at every node. Its `data` are the model's own at the `truth`, as in the paper. */
export interface Case extends Identification {
  readonly nodes: Float64Array;
  readonly truth: Float64Array;
}

export type Orders = readonly [number, number];
export type Solution = 'singular' | 'smooth';

/** t_n = end · (n/m)^grading for n = 0..m, with m = count − 1. */
function gradedNodes(end: number, count: number, grading: number): Float64Array {
  return tabulate(count, (n) => end * (n / (count - 1)) ** grading);
}

async function caseOf(
  states: Record<string, OdeState>,
  rates: Record<string, number>,
  nodes: Float64Array,
  grading: number,
  inputs?: Problem['inputs'],
): Promise<Case> {
  const { model, start, weights } = await systemOf(states, rates, {
    times: nodes,
    steps: nodes.length - 1,
    grading,
    inputs,
  });
  const truth = Float64Array.from(start);
  return { model, start, weights, nodes, truth, data: model.predict(truth) };
}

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
  const states = {
    S: { order: orders[0], initial: S[0], rate: `${births} - (beta*I + mu)*S + forceS` },
    I: { order: orders[1], initial: I[0], rate: 'beta*S*I - gamma*I + forceI' },
  };
  const sis = await caseOf(states, { beta: infection, mu: death, gamma: recovery }, t, grading, {
    forceS: { at: { t }, values: rateS.map((rate, n) => rate - births + (infection * I[n] + death) * S[n]) },
    forceI: { at: { t }, values: rateI.map((rate, n) => rate - (infection * S[n] - recovery) * I[n]) },
  });
  return { ...sis, exact: concatenate([S, I]) };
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

/**
 *     D^α S = Λ^α − (β^α I + μ^α)S,    D^α E = β^α SI − (μ^α + λ^α)E,
 *     D^α I = λ^α E − (μ^α + γ^α)I,    D^α R = γ^α I − μ^α R.
 *
 * The states are numbers of people. The paper's scaling, of states by N₀ and of time by T, is in the weights.
 */
export async function measlesCase(): Promise<Case> {
  const { order, end, births, initial } = measles;
  const [population, grading] = [sum(initial), gradingFor([order])];
  const states = {
    S: { order, initial: initial[0], rate: `${births ** order} - (beta*I/${population} + mu)*S` },
    E: { order, initial: initial[1], rate: `beta*S*I/${population} - (mu + lambda)*E` },
    I: { order, initial: initial[2], rate: 'lambda*E - (mu + gamma)*I' },
    R: { order, initial: initial[3], rate: 'gamma*I - mu*R' },
  };
  const [beta, mu, lambda, recovery] = measlesParameters(measles.rates);
  const seir = await caseOf(states, { beta, mu, lambda, gamma: recovery }, gradedNodes(end, 320, grading), grading);
  return { ...seir, weights: seir.weights.map((weight) => weight / (end * population ** 2)) };
}

/** One state's part of a prediction. */
export function stateOf({ nodes }: Case, values: Float64Array, state: number): Float64Array {
  return values.subarray(state * nodes.length, (state + 1) * nodes.length);
}

/** The data with Gaussian noise, which has one standard deviation for each state. */
export function noisyData({ data, nodes }: Case, sigma: readonly number[], random: Random): Float64Array {
  return random.normals(data.length).map((z, k) => data[k] + sigma[Math.floor(k / nodes.length)] * z);
}
