import { dot, tabulate } from '../../../src/core/vector.js';
import type { Formula, PdeModel, Problem, TimeSettings } from '../../file/problem.js';
import { simulate } from '../../jobs/simulate.js';
import { type Kinetics, leadingMode, steadyState } from './dispersion.js';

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

/** A forward run from u and v at the nodes. It yields v at `times`, which are increasing multiples of `step`. */
export interface Run {
  readonly coefficients: Coefficients;
  readonly grid: Grid;
  readonly u: Float64Array;
  readonly v: Float64Array;
  readonly step: number;
  readonly times: readonly number[];
}

export const coral: Coefficients = { order: 0.9, reaction: 7.75, deposition: 3.5, diffusivity: 0.01 };
export const line: Grid = { length: 8, cells: 160, dimensions: 1 };
/** One quarter of the paper's square of side 4, whose centre is the origin here. */
export const quarter: Grid = { length: 2, cells: 40, dimensions: 2 };

export function atNodes({ length, cells, dimensions }: Grid, value: (x: number, y: number) => number): Float64Array {
  const [n, h] = [cells + 1, length / cells];
  return tabulate(n ** dimensions, (i) => value((i % n) * h, Math.floor(i / n) * h));
}

/** The weights of the trapezoid rule. */
export function nodeWeights({ length, cells, dimensions }: Grid): Float64Array {
  const n = cells + 1;
  const along = (i: number): number => (length / cells) * (i % cells === 0 ? 0.5 : 1);
  return tabulate(n ** dimensions, (i) => along(i % n) * (dimensions === 2 ? along(Math.floor(i / n)) : 1));
}

/** u = u_s, and v = v_s (1 + ξ/10) on the central tenth of each side and 0 elsewhere. `draw` gives ξ. */
export function spot(grid: Grid, times: number[], changes: Partial<Coefficients> = {}, draw = (): number => 0.5): Run {
  const coefficients = { ...coral, ...changes };
  const { u, v } = steadyState(coefficients);
  const distance = (x: number, y: number): number =>
    grid.dimensions === 1 ? Math.abs(x / grid.length - 0.5) : Math.max(x, y) / (2 * grid.length);
  const start = atNodes(grid, (x, y) => (distance(x, y) < 0.05 - 1e-9 ? v * (1 + draw() / 10) : 0));
  return { coefficients, grid, u: atNodes(grid, () => u), v: start, step: 0.005, times };
}

const reactions = ['1 - u - reaction^2*u*v^2', 'reaction^2*u*v^2 - deposition*v'];

/** The system, from the initial states `u0` and `v0`. */
export function coralModel(
  { length, cells, dimensions }: Grid,
  time: TimeSettings,
  sources: readonly Formula[] = reactions,
  initial: readonly Formula[] = ['u0', 'v0'],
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
export function problemOf({ coefficients, grid, u, v, step, times }: Run, sources?: readonly Formula[]): Problem {
  const nodes = { x: atNodes(grid, (x) => x), ...(grid.dimensions === 2 && { y: atNodes(grid, (_, y) => y) }) };
  const file = { ...nodes, u, v };
  const steps = Math.round(times[times.length - 1] / step);
  return {
    model: coralModel(grid, { scheme: 'grunwald-letnikov', steps }, sources),
    constants: { ...coefficients },
    inputs: { u0: { file, column: 'u' }, v0: { file, column: 'v' } },
    observations: times.map((t) => ({ name: `v at ${t}`, of: 'v', file: nodes, at: { t } })),
  };
}

/** v at each time by the paper's scheme, with Newton's method in place of its iteration. */
export async function byNewton(run: Run): Promise<Float64Array[]> {
  return (await simulate(problemOf(run))).series.map(({ values }) => Float64Array.from(values));
}

/** How much a small multiple of the mode cos(2πx) grows by t = 1, and E_γ's argument s for that mode on the grid. */
export async function modeGrowth(steps: number): Promise<{ factor: number; eigenvalue: number }> {
  const [h, size] = [line.length / line.cells, 1e-7];
  const { eigenvalue, ratio } = leadingMode(coral, (2 / h) * Math.sin(Math.PI * h));
  const steady = steadyState(coral);
  const wave = atNodes(line, (x) => Math.cos(2 * Math.PI * x));
  const [v] = await byNewton({
    coefficients: coral,
    grid: line,
    u: wave.map((w) => steady.u + size * ratio * w),
    v: wave.map((w) => steady.v + size * w),
    step: 1 / steps,
    times: [1],
  });
  const weights = nodeWeights(line).map((weight, i) => weight * wave[i]);
  return { factor: dot(weights, v) / (size * dot(weights, wave)), eigenvalue };
}

/** ∫v over the line, or over the whole square of which the grid is a quarter. */
export function total(grid: Grid, v: Float64Array): number {
  return dot(nodeWeights(grid), v) * (grid.dimensions === 2 ? 4 : 1);
}

/** The nodes above 0.1 that no neighbour exceeds, on the line or on the whole square. */
export function countPeaks({ cells, dimensions }: Grid, v: Float64Array): number {
  const n = cells + 1;
  const mirror = (i: number): number => cells - Math.abs(cells - Math.abs(i));
  return v.reduce((count, value, node) => {
    const [i, j] = [node % n, Math.floor(node / n)];
    const rows = dimensions === 2 ? [mirror(j - 1), j, mirror(j + 1)] : [0];
    const peak =
      value > 0.1 && rows.every((row) => [i - 1, i, i + 1].every((k) => v[row * n + mirror(k)] <= value + 1e-10));
    return peak ? count + (dimensions === 2 ? (i ? 2 : 1) * (j ? 2 : 1) : 1) : count;
  }, 0);
}
