import type { Formula, PdeState, Problem, TimeSettings } from '../../file/problem.js';
import { largestStableStep, observe } from '../stepper.js';

/** ᶜD^order u = u_xx + source on an interval, with given values at its ends. Formulas may use the cell size h. */
export interface Equation {
  readonly order: number;
  readonly interval: readonly [number, number];
  readonly initial: Formula;
  readonly initialRate?: Formula;
  /** Not for `yuste-acedo`, where it would stand under the memory. `gorenflo` gives the same values and takes it. */
  readonly source?: Formula;
  /** The value at the left end. At the right end it is zero. */
  readonly left?: Formula;
  /** With `yuste-acedo`, adds −D^(1 − leakOrder) u to u_t, which makes the cable equation. */
  readonly leakOrder?: number;
}

export type Grid = TimeSettings & Readonly<Record<'cells' | 'steps' | 'end', number>>;

/** All but the last are explicit. */
export type SchemeName = 'yuste-acedo' | 'gorenflo' | 'l1' | 'l2' | 'implicit-l1';

export function spacingOf({ interval: [from, to] }: Equation, cells: number): number {
  return (to - from) / cells;
}

function stateOf(scheme: SchemeName, equation: Equation): PdeState {
  const { order, initial, initialRate = 0, source = 0, left = 0, leakOrder } = equation;
  const boundary = { left: { value: left }, right: { value: 0 } };
  const common = { diffusivity: 1, initial, boundary, ...(order > 1 && { initialRate }) };
  if (scheme !== 'yuste-acedo') return { ...common, order, source };
  const leak = leakOrder === undefined ? 0 : leakOrder === 1 ? '-u' : `-riemannLiouville(${1 - leakOrder}, u)`;
  return { ...common, order: Math.ceil(order), memory: Math.ceil(order) - order, source: leak };
}

/** The problem whose discretisation is one of the thesis's schemes. It observes all nodes at each of `times`. */
function problemOf(name: SchemeName, equation: Equation, { cells, ...grid }: Grid, times: readonly number[]): Problem {
  const [from, to] = equation.interval;
  const scheme = name === 'l2' ? 'l2' : name.endsWith('l1') ? 'l1' : 'grunwald-letnikov';
  return {
    model: {
      type: 'pde',
      domain: { x: [from, to], cells },
      mass: 'lumped',
      states: { u: stateOf(name, equation) },
      time: { ...grid, scheme, theta: name === 'implicit-l1' ? 1 : 0 },
    },
    constants: { h: spacingOf(equation, cells) },
    observations: times.map((t) => ({ at: { t, x: { from, to, count: cells + 1 } } })),
  };
}

export function profiles(
  scheme: SchemeName,
  equation: Equation,
  grid: Grid,
  times: readonly number[] = [grid.end],
): Promise<Float64Array[]> {
  return observe(problemOf(scheme, equation, grid, times));
}

/** The bound S× on S = Δt^γ/Δx², from the longest stable step that the engine finds. */
export async function stabilityBound(scheme: SchemeName, equation: Equation, cells: number): Promise<number> {
  const step = await largestStableStep(problemOf(scheme, equation, { cells, steps: 1, end: 1 }, [1]));
  return step ** equation.order / spacingOf(equation, cells) ** 2;
}
