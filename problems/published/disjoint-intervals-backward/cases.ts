import type { Random } from '../../../src/core/random.js';
import { concatenate, rootMeanSquare } from '../../../src/core/vector.js';
import type { Method } from '../../file/problem.js';
import type { Result } from '../../jobs/result.js';
import { solve } from '../../jobs/solve.js';
import { recover } from './index.js';
import { type Grid, nodesOf, type Rods, rodsProblem } from './rods.js';

/**
 * The rods whose solution is u₁ = e^(−t/2) sin(πx/2) + lift · e^(−t), u₂ = e^(−t/4) cos(πx/2) + 2 lift · e^(−t). The
 * publication has no lift, so its solution is zero at the gap. It does not give the gains and losses.
 */
export function exampleRods(lift: number = 0): Rods {
  const [p1, p2, raised] = ['(2*x + 3*t + 2)', '(3*x + t^2 + 1)', `${lift}*exp(-t)`];
  return [
    {
      gain: 0.5,
      loss: 5,
      interval: [1, 2],
      diffusivity: p1,
      absorption: 2,
      forcing: `exp(-t/2)*((pi^2*${p1}/4 + 3/2)*sin(pi*x/2) - pi*cos(pi*x/2)) + ${raised}`,
      outerValue: `exp(-t/2) + ${raised}`,
      inflow: `-pi/2*${p1}*exp(-t/2) + 4*${raised}`,
    },
    {
      gain: 3,
      loss: 1,
      interval: [3, 5],
      diffusivity: p2,
      absorption: 'x + t',
      forcing: `exp(-t/4)*((pi^2*${p2}/4 + x + t - 1/4)*cos(pi*x/2) + 3*pi/2*sin(pi*x/2)) + 2*${raised}*(x + t - 1)`,
      outerValue: `2*${raised}`,
      inflow: `-pi/2*${p2}*exp(-t/4) - ${raised}`,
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

export const publishedGrid: Grid = { cells: [40, 80], end: 1, steps: 40, theta: 1 };
/** The same, measured while the rods still remember their start. */
export const shortGrid: Grid = { ...publishedGrid, end: 0.01 };
/** Each rod's outer value at t = 0. The publication does not give its first guess. */
export const firstGuess: readonly number[] = [1, 0];

/** u(x, T) · (1 + amplitude · ξ) on each rod, with ξ uniform on [−1, 1] and `share` times the amplitudes 3 and 5 %. */
export function measure(grid: Grid, random: Random, share: number = 1): { values: Float64Array; sigma: number }[] {
  return exactState(grid, grid.end).map((exact, j) => {
    const amplitude = share * [0.03, 0.05][j];
    const values = exact.map((value) => value * (1 + amplitude * (2 * random.uniform() - 1)));
    return { values, sigma: (amplitude * rootMeanSquare(exact)) / Math.sqrt(3) };
  });
}

export type Measured = ReturnType<typeof measure>;

/** The initial state by the publication's method, after smoothing if a `degree` is given. */
export async function byPublished(
  { end, steps, theta }: Grid,
  measured: Measured,
  degree?: number,
): Promise<Float64Array> {
  const data = measured.map(({ values }) => values);
  const { estimates } = await recover({
    rods: exampleRods(),
    data,
    start: firstGuess,
    end,
    steps,
    theta,
    smoothingDegree: degree,
  });
  return concatenate([estimates.initial1.values, estimates.initial2.values]);
}

/** What `solve` makes of the data: by its defaults, or by a `method` with the prior `small` and 1.1 times the noise. */
export function bySolve(grid: Grid, measured: Measured, method?: Method): Promise<Result> {
  const { model, unknowns = {}, observations } = rodsProblem(exampleRods(), grid, firstGuess);
  const series = measured.map(({ values, sigma }, j) => ({ ...observations[j], values, sigma: method && 1.1 * sigma }));
  if (method) for (const unknown of Object.values(unknowns)) unknown.prior = 'small';
  return solve({ model, unknowns, observations: series, method });
}

/** The initial state by CGLS, stopped at the noise. */
export async function byLeastSquares(grid: Grid, measured: Measured): Promise<Float64Array> {
  const method = { driver: 'fletcher-reeves', regularization: 'discrepancy', uncertainty: false } as const;
  const { estimates } = await bySolve(grid, measured, method);
  return concatenate(Object.values(estimates).map((estimate) => ('values' in estimate ? estimate.values : [])));
}
