import type { Formula, Observation, PdeModel, PdeState, TimeSettings } from '../../file/problem.js';
import { simulate } from '../../jobs/simulate.js';
import { largestStableStep } from '../stepper.js';

/** ᶜD^order u = diffusivity · u_xx + source on an interval, with given values at its ends. */
export interface Equation {
  readonly order: number;
  readonly interval: readonly [number, number];
  readonly initial: Formula;
  readonly initialRate?: Formula;
  readonly diffusivity?: Formula;
  /** Not for `yuste-acedo`, where it would stand under the memory. `gorenflo` gives the same values and takes it. */
  readonly source?: Formula;
  /** The value at the left end. At the right end it is zero. */
  readonly left?: Formula;
  /** With `yuste-acedo`, adds −D^(1 − leakOrder) u to u_t, which makes the cable equation. */
  readonly leakOrder?: number;
}

export interface Grid {
  readonly cells: number;
  readonly steps: number;
  readonly end: number;
  readonly grading?: number;
  readonly history?: TimeSettings['history'];
}

/** All but the last are explicit. */
export type SchemeName = 'yuste-acedo' | 'gorenflo' | 'l1' | 'l2' | 'implicit-l1';

function statesOf(scheme: SchemeName, equation: Equation): Record<string, PdeState> {
  const { order, initial, initialRate = 0, diffusivity = 1, source = 0, left = 0, leakOrder } = equation;
  const common = { diffusivity, initial, boundary: { left: { value: left }, right: { value: 0 } } };
  const rate = order > 1 ? { initialRate } : {};
  if (scheme === 'yuste-acedo') {
    const whole = Math.ceil(order);
    const leak = leakOrder === undefined ? 0 : leakOrder === 1 ? '-u' : `-riemannLiouville(${1 - leakOrder}, u)`;
    return { u: { ...common, ...rate, order: whole, memory: whole - order, source: leak } };
  }
  return { u: { ...common, ...rate, order, source } };
}

/** The model whose discretisation is one of the thesis's finite-difference schemes. */
export function schemeModel(scheme: SchemeName, equation: Equation, { cells, ...time }: Grid): PdeModel {
  return {
    type: 'pde',
    domain: { x: equation.interval, cells },
    mass: 'lumped',
    states: statesOf(scheme, equation),
    time: {
      ...time,
      scheme: scheme === 'l2' ? 'l2' : scheme.endsWith('l1') ? 'l1' : 'grunwald-letnikov',
      theta: scheme === 'implicit-l1' ? 1 : 0,
    },
  };
}

/** The values at all nodes, for each of `times`. */
export async function profiles(
  scheme: SchemeName,
  equation: Equation,
  grid: Grid,
  times: readonly number[] = [grid.end],
): Promise<Float64Array[]> {
  const [from, to] = equation.interval;
  const observations = times.map((t): Observation => ({ of: 'u', at: { t, x: { from, to, count: grid.cells + 1 } } }));
  const { series } = await simulate({ model: schemeModel(scheme, equation, grid), observations });
  return series.map(({ values }) => Float64Array.from(values));
}

/**
 * The bound S× on S = Δt^γ/Δx², from the longest stable step that the engine finds for a unit diffusivity. That of L2
 * is twice that of L1 at order γ − 1, since the sawtooth's difference quotient has twice its size.
 */
export async function stabilityBound(scheme: SchemeName, equation: Equation, cells: number): Promise<number> {
  if (scheme === 'l2') return 2 * (await stabilityBound('l1', { ...equation, order: equation.order - 1 }, cells));
  const [from, to] = equation.interval;
  const model = schemeModel(scheme, equation, { cells, steps: 1, end: 1 });
  const step = await largestStableStep({ model, observations: [{ at: { t: 1, x: (from + to) / 2 } }] });
  return step ** equation.order * (cells / (to - from)) ** 2;
}
