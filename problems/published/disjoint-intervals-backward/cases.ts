import type { Random } from '../../../src/core/random.js';
import { concatenate, norm, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { smoothByPolynomial } from '../../../src/linalg/dense/polynomial.js';
import type { Problem } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { type Grid, nodesOf, type Rods, rodsProblem } from './rods.js';

/**
 * The rods whose solution is u₁ = e^(−t/2) sin(πx/2) + lift · e^(−t), u₂ = e^(−t/4) cos(πx/2) + 2 lift · e^(−t). The
 * publication has no lift, so its solution is zero at the gap. It does not give the gains and losses.
 */
export function exampleRods(lift: number = 0): Rods {
  const [p1, p2, raised] = ['(2*x + 3*t + 2)', '(3*x + t^2 + 1)', `${lift}*exp(-t)`];
  const [left, right] = [
    { gain: 0.5, loss: 5 },
    { gain: 3, loss: 1 },
  ];
  return [
    {
      ...left,
      interval: [1, 2],
      diffusivity: p1,
      absorption: 2,
      source: `exp(-t/2)*((pi^2*${p1}/4 + 3/2)*sin(pi*x/2) - pi*cos(pi*x/2)) + ${raised}`,
      outerValue: `exp(-t/2) + ${raised}`,
      inflow: `-pi/2*${p1}*exp(-t/2) + ${left.loss - 2 * left.gain}*${raised}`,
    },
    {
      ...right,
      interval: [3, 5],
      diffusivity: p2,
      absorption: 'x + t',
      source: `exp(-t/4)*((pi^2*${p2}/4 + x + t - 1/4)*cos(pi*x/2) + 3*pi/2*sin(pi*x/2)) + 2*${raised}*(x + t - 1)`,
      outerValue: `2*${raised}`,
      inflow: `-pi/2*${p2}*exp(-t/4) + (${2 * right.loss - right.gain})*${raised}`,
    },
  ];
}

/** That solution at the nodes of each rod. */
export function exactState(grid: Grid, t: number, lift: number = 0): Float64Array[] {
  const [first, second] = nodesOf(exampleRods(), grid);
  return [
    first.map((x) => Math.exp(-t / 2) * Math.sin((Math.PI * x) / 2) + lift * Math.exp(-t)),
    second.map((x) => Math.exp(-t / 4) * Math.cos((Math.PI * x) / 2) + 2 * lift * Math.exp(-t)),
  ];
}

/** Cells of width 1/`cells` on both rods, up to the publication's final time. */
export function evenGrid(cells: number, steps: number, theta: number): Grid {
  return { cells: [cells, 2 * cells], end: 1, steps, theta };
}

export const publishedGrid: Grid = { cells: [40, 80], end: 1, steps: 40, theta: 1 };
/** The same, measured while the rods still remember their start. */
export const shortGrid: Grid = { ...publishedGrid, end: 0.01 };
/** Each rod's outer value at t = 0. The publication does not give its first guess. */
export const firstGuess: readonly number[] = [1, 0];
export const publishedAmplitudes: readonly number[] = [0.03, 0.05];

/** √(h Σ e²) on each rod, for the final state from the exact initial one. */
export async function directErrors(grid: Grid, lift: number = 0): Promise<number[]> {
  const { model } = await buildModel(rodsProblem(exampleRods(lift), grid, firstGuess));
  const final = model.predict(concatenate(exactState(grid, 0, lift)));
  const error = subtract(final, concatenate(exactState(grid, grid.end, lift)));
  const [cells] = grid.cells;
  return [error.subarray(0, cells), error.subarray(cells)].map((part) => norm(part) / Math.sqrt(cells));
}

export interface Measurement {
  readonly raw: Float64Array;
  /** The polynomial of degree 5 through each rod's data. */
  readonly smoothed: Float64Array;
  /** The standard deviation of each datum, judged from the datum itself. */
  readonly sigma: Float64Array;
}

/** u(x, T) · (1 + amplitude · ξ) from the exact solution, with ξ uniform on [−1, 1]. */
export function measure(grid: Grid, amplitudes: readonly number[], random: Random): Measurement {
  const nodes = nodesOf(exampleRods(), grid);
  const parts = exactState(grid, grid.end).map((part, j) =>
    part.map((value) => value * (1 + amplitudes[j] * (2 * random.uniform() - 1))),
  );
  return {
    raw: concatenate(parts),
    smoothed: concatenate(parts.map((part, j) => smoothByPolynomial(nodes[j], part, 5))),
    sigma: concatenate(parts.map((part, j) => part.map((value) => (amplitudes[j] * Math.abs(value)) / Math.sqrt(3)))),
  };
}

/** One draw of Example 2's data as a problem for `solve`, with no method and no noise level. */
export function measuredProblem(grid: Grid, random: Random): Problem {
  const problem = rodsProblem(exampleRods(), grid, firstGuess);
  const { raw } = measure(grid, publishedAmplitudes, random);
  const parts = [raw.slice(0, grid.cells[0]), raw.slice(grid.cells[0])];
  return { ...problem, observations: problem.observations.map((series, j) => ({ ...series, values: parts[j] })) };
}

/** The same for CGLS, with a weight as in the example file, or stopped at 1.1 times the noise. */
export function regularizedProblem(grid: Grid, random: Random, regularization: number | 'discrepancy'): Problem {
  const { model, unknowns = {}, observations } = measuredProblem(grid, random);
  const noise = exactState(grid, grid.end).map(
    (part, j) => (publishedAmplitudes[j] * rootMeanSquare(part)) / Math.sqrt(3),
  );
  return {
    model,
    unknowns: Object.fromEntries(
      Object.entries(unknowns).map(([name, unknown]) => [name, { ...unknown, prior: 'small' }]),
    ),
    observations: observations.map((series, j) => ({ ...series, sigma: 1.1 * noise[j] })),
    method: { driver: 'conjugate-gradient', regularization },
  };
}
