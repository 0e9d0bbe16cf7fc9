import { dot, subtract } from '../../../src/core/vector.js';
import type { MemorySettings } from '../../../src/time/memory-rules.js';
import type { PdeModel } from '../../file/problem.js';
import { coral, coralModel } from '../fractional-turing/cases.js';
import { steadyState } from '../fractional-turing/dispersion.js';
import { observe } from '../stepper.js';
import { type Stepping, semiImplicit } from './method.js';

/** The Caputo derivatives of t and of t²/2. */
const [ofLine, ofParabola] = ['t^(1 - order)/gamma(2 - order)', 't^(2 - order)/gamma(3 - order)'];

/** The solution and the source of cases 1 to 4. The printed sources of 1, 2 and 4 do not fit, so these are derived afresh. */
const cases = [
  ['t^2*exp(x)', `exp(x)*(2*${ofParabola} - t^2)`],
  ['10*x^2*(1 - x)*(1 + t)^2', `20*x^2*(1 - x)*(${ofParabola} + ${ofLine}) - 20*(1 + t)^2*(1 - 3*x)`],
  ['x^2*t', `u*(1 - u) + x^2*${ofLine} - x^2*t*(1 - x^2*t) - 2*t`],
  ['t^2*exp(x + y)', `exp(x + y)*(2*${ofParabola} - 2*t^2)`],
];

export function randomMemory(seed: number, block: number = 100): MemorySettings {
  return { rule: 'random', block, decay: 3, seed };
}

/** ‖a − b‖²/n. */
export function meanSquaredGap(a: Float64Array, b: Float64Array): number {
  const gap = subtract(a, b);
  return dot(gap, gap) / gap.length;
}

/**
 * D^γ u = Δu + source on the unit interval, or for case 4 the square, with the initial and boundary data of the solution.
 * It returns u and that solution at all nodes at the end, and their mean squared gap. The defaults are the paper's.
 */
export async function runCase(
  number: number,
  { order = 0.9, cells = 50, ...changes }: Partial<Stepping> & { order?: number; cells?: number } = {},
): Promise<{ values: Float64Array; exact: Float64Array; error: number }> {
  const [solution, source] = cases[number - 1];
  const time: Stepping = { end: 5, steps: 10_000, history: 'fast', ...changes };
  const initial = solution.replace(/\bt\b/g, '0');
  const states = { u: { order, diffusivity: 1, source, initial, boundary: { all: { value: solution } } } };
  const nodes = { from: 0, to: 1, count: cells + 1 };
  const at = { t: time.end, x: nodes, ...(number === 4 && { y: nodes }) };
  const model: PdeModel = { type: 'pde', domain: { x: [0, 1], ...(number === 4 && { y: [0, 1] }), cells }, states };
  const observations = ['u', solution].map((of) => ({ of, at }));
  const [values, exact] = await observe({ model: semiImplicit(model, time), constants: { order }, observations });
  return { values, exact, error: meanSquaredGap(values, exact) };
}

/** Case 5: v at t = 20 of the system of `fractional-turing` on the unit square, from near its steady state. */
export async function runCoral(history: Stepping['history']): Promise<Float64Array> {
  const { u, v } = steadyState(coral);
  const initial = [u, `${v}*(1 + 0.05*cos(2*pi*x)*cos(4*pi*y))`];
  const model = coralModel({ length: 1, cells: 20, dimensions: 2 }, {}, initial);
  const nodes = { from: 0, to: 1, count: 21 };
  const [values] = await observe({
    model: semiImplicit(model, { end: 20, steps: 2000, history }),
    constants: { ...coral, diffusivity: 0.005 },
    observations: [{ of: 'v', at: { t: 20, x: nodes, y: nodes } }],
  });
  return values;
}
