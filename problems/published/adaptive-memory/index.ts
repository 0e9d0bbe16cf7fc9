/** `retrodict/published/adaptive-memory`: the order and the diffusivity of subdiffusion in a square, with adaptive memory. */

import { InputError } from '../../../src/core/errors.js';
import { limits } from '../../../src/core/limits.js';
import type { Recovery } from '../entry.js';
import * as rule from '../options.js';
import { checkedEnd, fitReadings, type OrderOptions, readingRules, rodRules, unknownsOf } from '../readings.js';
import { explicitModel } from './method.js';

/** u_t = α D^(1−γ) Δu − β u on the square (0, length)², with a Riemann-Liouville derivative and u = 0 on the edge. */
export interface Options extends OrderOptions<ArrayLike<number>> {
  /** β. Default 0. */
  readonly decay?: number;
  /** The number of newest steps that are all kept. Older ones are thinned. Default 10. */
  readonly base?: number;
  /** Default 20 along each side. */
  readonly cells?: number;
  /** Default 1000. They must keep αΔt^γ/Δx² below 2^(γ−3). */
  readonly steps?: number;
}

export type Estimates = Record<'order' | 'diffusivity', number>;

/**
 * Gauss-Newton through the paper's explicit scheme with adaptive memory. `converged` is false if the fit ends within a tenth
 * of the bound of stability, which may have held it back. Then give more steps or fewer cells.
 */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const given = rule.readOptions(options, {
    ...readingRules,
    positions: rule.listOf(rule.numbers({ length: 2 })),
    start: rodRules.start,
    initial: rule.formula('x', 'y'),
    decay: rule.optional(rule.notNegative, 0),
    base: rule.optional(rule.integer(2), 10),
    cells: rule.optional(rule.integer(2, 1000), 20),
    steps: rule.optional(rule.integer(2, limits.thinnedSteps), 1000),
  });
  const { positions, start, initial, decay, base, length, cells, steps } = given;
  const step = checkedEnd(given, positions) / steps;
  rule.requireSound({ x: [0, length], y: [0, length] }, { initial });
  const shareOfBound = ({ order, diffusivity }: Estimates): number =>
    (diffusivity * step ** order * (cells / length) ** 2) / 2 ** (order - 3) + (decay * step) / 2;
  if (shareOfBound(start) > 1)
    throw new InputError(
      `${steps} explicit steps on ${cells} cells are unstable at the start. Give more steps, or fewer cells`,
      ['steps'],
    );
  const [x, y] = [0, 1].map((axis) => Float64Array.from(positions, (position) => position[axis]));
  const model = explicitModel(
    { order: 'order', diffusivity: 'diffusivity', decay, initial },
    { x: [0, length], y: [0, length], cells },
    { steps, history: { rule: 'adaptive', base: Math.min(base, steps) } },
  );
  const found = await fitReadings<Estimates>({ model, unknowns: unknownsOf(start) }, 'u', { x, y }, given);
  return { ...found, converged: found.converged && shareOfBound(found.estimates) < 0.9 };
}
