import { dot, subtract } from '../../../src/core/vector.js';
import type { PdeState, Problem, TimeSettings } from '../../file/problem.js';
import { simulate } from '../../jobs/simulate.js';

/** D^order u = diffusivity Δu + source, on the unit interval or square. */
export interface Case {
  readonly dimensions: 1 | 2;
  /** Their formulas may use `order`. Given `previous(name)`, the state one step earlier, they are semi-implicit. */
  states(previous: (name: string) => string): Record<string, PdeState>;
  /** The state that is measured. */
  readonly measured: string;
}

export interface Setting {
  readonly order: number;
  readonly end: number;
  readonly steps: number;
  readonly cells: number;
  readonly history: TimeSettings['history'];
  /** Default `grunwald-letnikov`. */
  readonly scheme?: TimeSettings['scheme'];
}

export interface Profile {
  readonly at: Record<string, number[]>;
  readonly values: Float64Array;
}

/** A state one step earlier, as a formula in the constant `step`. */
export function previous(name: string): string {
  return `(${name} - step*caputo(1, ${name}))`;
}

/**
 * Δt^(−γ) Σ_k c_mk (U^(m−k) − U^0) = d Δ_h U^m + F(U^(m−1), x, t_m), read at every node at the end. The weights c are
 * those of Grünwald and Letnikov, thinned by the history. In this scheme U^(m−1) is exactly u − Δt caputo(1, u).
 */
export function semiImplicit({ dimensions, states, measured }: Case, setting: Setting): Problem {
  const { order, end, steps, cells, history, scheme = 'grunwald-letnikov' } = setting;
  const nodes = { from: 0, to: 1, count: cells + 1 };
  return {
    model: {
      type: 'pde',
      domain: dimensions === 1 ? { x: [0, 1], cells } : { x: [0, 1], y: [0, 1], cells },
      time: { end, steps, scheme, history },
      states: states(previous),
    },
    constants: { order, step: end / steps },
    observations: [{ of: measured, at: { t: end, x: nodes, ...(dimensions === 2 && { y: nodes }) } }],
  };
}

export async function finalProfile(problem: Case, setting: Setting): Promise<Profile> {
  const [{ at, values }] = (await simulate(semiImplicit(problem, setting))).series;
  return { at, values: Float64Array.from(values) };
}

/** ‖a − b‖²/n. */
export function meanSquaredGap(a: Float64Array, b: Float64Array): number {
  const gap = subtract(a, b);
  return dot(gap, gap) / gap.length;
}
