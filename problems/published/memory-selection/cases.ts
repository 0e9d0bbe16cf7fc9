import type { MemorySettings } from '../../../src/time/memory-rules.js';
import { valuesOf } from '../options.js';
import { type Case, finalProfile, meanSquaredGap, type Profile, type Setting } from './method.js';

export interface ExactCase extends Case {
  readonly solution: string;
}

/** The initial and boundary data are those of `solution`. */
function manufactured(dimensions: 1 | 2, solution: string, source: (previous: string) => string): ExactCase {
  const initial = solution.replace(/\bt\b/g, '0');
  return {
    dimensions,
    solution,
    measured: 'u',
    states: (previous) => ({
      u: {
        order: 'order',
        diffusivity: 1,
        source: source(previous('u')),
        initial,
        boundary: { all: { value: solution } },
      },
    }),
  };
}

/** The Caputo derivatives of t and of t²/2. */
const [ofLine, ofParabola] = ['t^(1 - order)/gamma(2 - order)', 't^(2 - order)/gamma(3 - order)'];

/** Cases 1 to 4. The sources of 1, 2 and 4 are derived from the solutions, which the printed ones do not have. */
export const cases: readonly ExactCase[] = [
  manufactured(1, 't^2*exp(x)', () => `exp(x)*(2*${ofParabola} - t^2)`),
  manufactured(
    1,
    '10*x^2*(1 - x)*(1 + t)^2',
    () => `20*x^2*(1 - x)*(${ofParabola} + ${ofLine}) - 20*(1 + t)^2*(1 - 3*x)`,
  ),
  manufactured(1, 'x^2*t', (u) => `${u}*(1 - ${u}) + x^2*${ofLine} - x^2*t*(1 - x^2*t) - 2*t`),
  manufactured(2, 't^2*exp(x + y)', () => `exp(x + y)*(2*${ofParabola} - 2*t^2)`),
];

/** Case 5: D^γ u = Δu + 1 − u − α²uv², D^γ v = d Δv − λv + α²uv², from near the steady state, between closed walls. */
export const coral: Case = {
  dimensions: 2,
  measured: 'v',
  states(previous) {
    const [alpha, lambda] = [7.75, 3.5];
    const sigma = Math.sqrt(alpha ** 2 - 4 * lambda ** 2);
    const [u, v] = [previous('u'), previous('v')];
    const uptake = `${alpha ** 2}*${u}*${v}^2`;
    return {
      u: { order: 'order', diffusivity: 1, source: `1 - ${u} - ${uptake}`, initial: (alpha - sigma) / (2 * alpha) },
      v: {
        order: 'order',
        diffusivity: 0.005,
        source: `${uptake} - ${lambda}*${v}`,
        initial: `${(alpha + sigma) / (2 * alpha * lambda)}*(1 + 0.05*cos(2*pi*x)*cos(4*pi*y))`,
      },
    };
  },
};

export const standard: Setting = { order: 0.9, end: 5, steps: 10_000, cells: 50, history: 'fast' };
export const shortMemory: MemorySettings = { rule: 'short', length: 2000 };

export function randomMemory(seed: number, block: number = 100): MemorySettings {
  return { rule: 'random', block, decay: 3, seed };
}

export interface Outcome extends Profile {
  readonly exact: Float64Array;
  /** The mean squared error over all nodes. */
  readonly error: number;
}

/** Case `number`, counted from 1, with changes to the standard setting. */
export async function runCase(number: number, changes: Partial<Setting> = {}): Promise<Outcome> {
  const [problem, setting] = [cases[number - 1], { ...standard, ...changes }];
  const { at, values } = await finalProfile(problem, setting);
  const exact = valuesOf(
    [],
    problem.solution,
    Object.fromEntries(Object.entries(at).map(([name, list]) => [name, Float64Array.from(list)])),
  );
  return { at, values, exact, error: meanSquaredGap(values, exact) };
}
