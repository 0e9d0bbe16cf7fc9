import type { Formula, PdeModel, Problem, TimeSettings } from '../../file/problem.js';
import { observe } from '../stepper.js';
import { type Kinetics, steadyState } from './dispersion.js';

export interface Coefficients extends Kinetics {
  /** γ. */
  readonly order: number;
}

/** [0, length], or its square, in even cells. Nodes are counted along x first. */
export interface Grid {
  readonly length: number;
  readonly cells: number;
  readonly dimensions: 1 | 2;
}

/** A forward run. It yields v at `times`, which are increasing multiples of `step`. */
export interface Run {
  readonly coefficients: Coefficients;
  readonly grid: Grid;
  /** u and v at t = 0. They may mention the `inputs`. */
  readonly initial: readonly Formula[];
  readonly inputs?: Problem['inputs'];
  readonly step: number;
  readonly times: readonly number[];
}

export const coral: Coefficients = { order: 0.9, reaction: 7.75, deposition: 3.5, diffusivity: 0.01 };
export const line: Grid = { length: 8, cells: 160, dimensions: 1 };
/** One quarter of the paper's square of side 4, whose centre is the origin here. */
export const quarter: Grid = { length: 2, cells: 40, dimensions: 2 };

/** u = u_s, and v = v_s (1 + ξ/10) on the central tenth of each side and 0 elsewhere. */
export function spot(grid: Grid, times: number[], changes: Partial<Coefficients> = {}, xi: Formula = 0.5): Run {
  const coefficients = { ...coral, ...changes };
  const { u, v } = steadyState(coefficients);
  const inside = grid.dimensions === 1 ? `0.05 - abs(x/${grid.length} - 0.5)` : `0.1 - max(x, y)/${grid.length}`;
  // The engine would average a jump over its cells. A ramp of one cell leaves the nodes on the edge at 0, as in the paper.
  const ramp = `min(1, max(0, ${grid.cells}*(${inside})))`;
  return { coefficients, grid, initial: [u, `${ramp}*${v}*(1 + ${xi}/10)`], step: 0.005, times };
}

const reactions = ['1 - u - reaction^2*u*v^2', 'reaction^2*u*v^2 - deposition*v'];

/** The system, whose formulas mention the `Coefficients` by name. */
export function coralModel(
  { length, cells, dimensions }: Grid,
  time: TimeSettings,
  initial: readonly Formula[],
  sources: readonly Formula[] = reactions,
): PdeModel {
  return {
    type: 'pde',
    domain: { x: [0, length], ...(dimensions === 2 && { y: [0, length] }), cells },
    states: {
      u: { order: 'order', diffusivity: 1, source: sources[0], initial: initial[0] },
      v: { order: 'order', diffusivity: 'diffusivity', source: sources[1], initial: initial[1] },
    },
    time,
  };
}

/** A run by the paper's implicit Grünwald-Letnikov steps, with v observed at all nodes. */
export function problemOf(
  { coefficients, grid, initial, inputs, step, times }: Run,
  sources?: readonly Formula[],
): Problem {
  const nodes = { from: 0, to: grid.length, count: grid.cells + 1 };
  const steps = Math.round(times[times.length - 1] / step);
  return {
    model: coralModel(grid, { scheme: 'grunwald-letnikov', steps }, initial, sources),
    constants: { ...coefficients },
    inputs,
    observations: times.map((t) => ({ of: 'v', at: { t, x: nodes, ...(grid.dimensions === 2 && { y: nodes }) } })),
  };
}

/** v at each time by the paper's scheme, with Newton's method in place of its iteration. */
export function byNewton(run: Run): Promise<Float64Array[]> {
  return observe(problemOf(run));
}

/** ∫v by the trapezoid rule, over the line, or over the whole square of which the grid is a quarter. */
export function total({ length, cells, dimensions }: Grid, v: Float64Array): number {
  const along = (i: number): number => (length / cells) * (i % cells === 0 ? 0.5 : 1);
  const across = (node: number): number => (dimensions === 2 ? 4 * along(Math.floor(node / (cells + 1))) : 1);
  return v.reduce((sum, value, node) => sum + value * along(node % (cells + 1)) * across(node), 0);
}

/** The nodes above 0.1 that no neighbour exceeds, on the line or on the whole square. Of tied neighbours the first counts. */
export function countPeaks({ cells, dimensions }: Grid, v: Float64Array): number {
  const n = cells + 1;
  const mirror = (i: number): number => cells - Math.abs(cells - Math.abs(i));
  return v.reduce((count, value, node) => {
    const [i, j] = [node % n, Math.floor(node / n)];
    const rows = dimensions === 2 ? [mirror(j - 1), j, mirror(j + 1)] : [0];
    const around = rows.flatMap((row) => [i - 1, i, i + 1].map((k) => row * n + mirror(k)));
    const peak = value > 0.1 && around.every((other) => v[other] - value <= (other < node ? -1e-10 : 1e-10));
    return peak ? count + (dimensions === 2 ? (i ? 2 : 1) * (j ? 2 : 1) : 1) : count;
  }, 0);
}
