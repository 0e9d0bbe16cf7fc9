import { ModelError } from '../../../src/core/errors.js';
import { concatenate, maxAbs, subtract } from '../../../src/core/vector.js';
import { atMost, between, type Checks, medianOfDraws, within } from '../publication.js';
import { type Case, noisyData, type Orders, type Solution, sisCase, stateOf } from './cases.js';
import { type Estimate, quasilinearize, quasilinearizeWithHalving } from './method.js';

interface Run {
  readonly solution: Solution;
  readonly orders: Orders;
  readonly start: readonly number[];
  readonly damping: number;
  /** The published largest parameter error and number of iterations. */
  readonly error: number;
  readonly iterations: number;
}

const nearStart: readonly number[] = [1, 2, 1];
const farStart: readonly number[] = [2, 3, 2];

/** The columns of Tables 2 (a to f) and 3 (g to k). */
const runs: Readonly<Record<string, Run>> = {
  a: { solution: 'singular', orders: [0.5, 0.5], start: nearStart, damping: 5e-4, error: 1.44e-5, iterations: 11 },
  b: { solution: 'singular', orders: [0.5, 0.5], start: farStart, damping: 1e-3, error: 3.38e-5, iterations: 16 },
  c: { solution: 'singular', orders: [0.4, 0.6], start: nearStart, damping: 1e-3, error: 4.73e-5, iterations: 14 },
  d: { solution: 'singular', orders: [0.4, 0.6], start: farStart, damping: 5e-3, error: 3.54e-4, iterations: 41 },
  e: { solution: 'singular', orders: [0.7, 0.3], start: farStart, damping: 1e-4, error: 4.2e-7, iterations: 8 },
  f: { solution: 'singular', orders: [1, 1], start: [3, 2, 3], damping: 0, error: 1.3e-14, iterations: 10 },
  g: { solution: 'smooth', orders: [0.5, 0.5], start: nearStart, damping: 1e-4, error: 4.1e-8, iterations: 11 },
  h: { solution: 'smooth', orders: [0.5, 0.5], start: farStart, damping: 1e-3, error: 1.9e-6, iterations: 14 },
  i: { solution: 'smooth', orders: [0.4, 0.6], start: nearStart, damping: 0, error: 7.9e-12, iterations: 12 },
  j: { solution: 'smooth', orders: [0.4, 0.6], start: farStart, damping: 5e-3, error: 5.7e-6, iterations: 13 },
  k: { solution: 'smooth', orders: [0.7, 0.3], start: farStart, damping: 5e-3, error: 3.3e-7, iterations: 12 },
};

/** Table 1: the orders, the state, and its max|error|/max|exact| on 20, 40, ..., 1280 nodes. */
const tableOne = [
  [[0.5, 0.5], 0, [2.552e-3, 1.018e-3, 3.902e-4, 1.454e-4, 5.323e-5, 1.928e-5, 6.94e-6]],
  [[0.5, 0.5], 1, [8.805e-3, 3.067e-3, 1.078e-3, 3.809e-4, 1.349e-4, 4.782e-5, 1.695e-5]],
  [[0.7, 0.3], 0, [3.191e-3, 1.418e-3, 6.138e-4, 2.608e-4, 1.096e-4, 4.571e-5, 1.877e-5]],
  [[0.7, 0.3], 1, [1.057e-2, 4.06e-3, 1.581e-3, 6.213e-4, 2.457e-4, 9.847e-5, 3.252e-5]],
] as const;

/** Example 1, and the pointwise relative errors of the smooth solution in Table 3. */
export async function* forwardChecks(): Checks {
  const note = 'The L1 weights as printed cancel on this mesh. The target is a reference value free of that.';
  for (const [orders, state, errors] of tableOne) {
    for (const [k, published] of errors.entries()) {
      const count = 20 * 2 ** k;
      const drifts = orders[0] !== orders[1] && count > 160;
      if (drifts && count < 1280) continue;
      const sis = await sisCase('singular', orders, count);
      const name = `Example 1, orders ${orders.join(' and ')}, ${count} nodes: error of ${'SI'[state]}`;
      const [found, exact] = [stateOf(sis, sis.data, state), stateOf(sis, sis.exact, state)];
      const error = maxAbs(subtract(found, exact)) / maxAbs(exact);
      if (drifts) yield within(name, error, [1.891e-5, 3.912e-5][state], 0.005, { published, note });
      else yield within(name, error, published, 0.002, { published });
    }
  }
  const smooth = { g: [1.0147e-4, 2.2631e-4], j: [1.5576e-4, 2.8133e-4], k: [2.647e-4, 8.3472e-4] };
  for (const [row, errors] of Object.entries(smooth)) {
    const { orders } = runs[row];
    const sis = await sisCase('smooth', orders);
    const gap = sis.data.map((value, i) => value / sis.exact[i] - 1);
    for (const [state, published] of errors.entries()) {
      const name = `Smooth solution, orders ${orders.join(' and ')}: error of ${'SI'[state]}`;
      yield within(name, maxAbs(stateOf(sis, gap, state)), published, 0.001, { published });
    }
  }
}

/** Where the start has no solution up to t = 1, a fit to the first half of the nodes supplies one that has. */
async function halvingInStages({ solution, orders }: Run, problem: Case): Promise<Estimate & { note?: string }> {
  try {
    return await quasilinearizeWithHalving(problem, 1e-10);
  } catch (error) {
    if (!(error instanceof ModelError)) throw error;
    const count = problem.nodes.length / 2;
    const early = await sisCase(solution, orders, count, problem.nodes[count - 1]);
    const data = concatenate([0, 1].map((state) => stateOf(problem, problem.data, state).subarray(0, count)));
    const first = await quasilinearizeWithHalving({ ...early, data, start: problem.start }, 1e-4);
    const second = await quasilinearizeWithHalving({ ...problem, start: first.parameters }, 1e-10);
    const note = `At the published start, ${error.message}. So the first half of the data is fitted first. Both stages count.`;
    return { ...second, iterations: first.iterations + second.iterations, note };
  }
}

/** Example 2: data without noise. */
export async function* cleanChecks(): Checks {
  for (const [row, { solution, orders, start, damping, error, iterations }] of Object.entries(runs)) {
    const sis = { ...(await sisCase(solution, orders)), start };
    const errorsOf = ({ parameters, converged }: Estimate): Float64Array =>
      subtract(parameters, sis.truth).map((gap) => (converged ? Math.abs(gap) : Infinity));
    const label = `Example 2${row}`;
    if ('abcd'.includes(row)) {
      const found = await quasilinearize(sis, { damping, tolerance: 1e-4 });
      const [limit, most] = row === 'd' ? [6e-4, 60] : [1e-4, 25];
      yield atMost(`${label}, Algorithm 1: parameter error`, maxAbs(errorsOf(found)), limit, { published: error });
      yield between(`${label}, Algorithm 1: iterations`, found.iterations, 1, most, { published: iterations });
    }
    const { note, ...halved } = await halvingInStages(runs[row], sis);
    yield atMost(`${label}, halving: parameter error`, maxAbs(errorsOf(halved)), 1e-8, { note });
    yield between(`${label}, halving: iterations`, halved.iterations, 1, 15, { note });
    if (row !== 'b') continue;
    const errors = errorsOf(await quasilinearizeWithHalving({ ...sis, data: sis.exact }, 1e-10));
    for (const [i, reference] of [2.5e-4, 2.43e-4, 1.89e-4].entries())
      yield within(`${label}, analytic data, halving: error of ${'βμγ'[i]}`, errors[i], reference, 0.03);
  }
}

/** Table 4: the run, the noise in percent and on each state, the published error of γ, and the limit on its median. */
const tableFour = [
  ['b', 1, [0.0065, 0.003], 0.0019, 0.012],
  ['b', 5, [0.032, 0.015], 0.01, 0.058],
  ['b', 10, [0.065, 0.03], 0.022, 0.12],
  ['e', 1, [0.0065, 0.003], 0.003, 0.01],
  ['e', 5, [0.032, 0.015], 0.016, 0.048],
  ['e', 10, [0.065, 0.03], 0.032, 0.095],
] as const;

/** Example 3: noisy data, with the orders and start of run b or e. */
export async function* noisyChecks(full: boolean): Checks {
  const note = 'The published figure is one draw. This is the median of 20.';
  for (const [row, percent, sigma, published, limit] of full ? tableFour : []) {
    const { solution, orders, start, damping } = runs[row];
    const sis = await sisCase(solution, orders);
    const label = `Example 3${row}, ${percent} % noise`;
    for (const method of row === 'b' ? ['halving', 'Algorithm 1'] : ['halving']) {
      const [error] = await medianOfDraws(label, async (random) => {
        const problem = { ...sis, start, data: noisyData(sis, sigma, random) };
        const { parameters, converged } = await (method === 'halving'
          ? quasilinearizeWithHalving(problem, 1e-6)
          : quasilinearize(problem, { damping, tolerance: 1e-4 }));
        return [converged ? Math.abs(parameters[2] - sis.truth[2]) : Infinity];
      });
      yield atMost(`${label}, ${method}: error of γ`, error, limit, { published, note });
    }
  }
}
