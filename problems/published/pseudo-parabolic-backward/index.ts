/** `retrodict/published/pseudo-parabolic-backward`: the initial state of a time-fractional pseudo-parabolic equation. */

import { plus, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { innerNodes } from '../box.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { finalStateMap, type PseudoParabolic, tikhonovEstimate } from './method.js';

export interface Options extends PseudoParabolic {
  /** u at `end`, at the inner nodes of an even grid, so without the two ends. */
  readonly data: ArrayLike<number>;
  /** λ in |u(·, end) − data|² + λ |u0|². Default 1e-6. */
  readonly weight?: number;
  /** The linear system counts as solved once its residual has fallen by this factor. Default 1e-10. */
  readonly tolerance?: number;
  /** Default 1000. */
  readonly maxIterations?: number;
}

/** Tikhonov's estimate on the L1 scheme, at the nodes of the data. Conjugate gradients solve for it. */
export async function recover(options: Options): Promise<Recovery<{ u0: RecoveredFunction }>> {
  const field = rule.formula('x', 't');
  const given = rule.readOptions(options, {
    data: rule.numbers({ fewest: 2 }),
    end: rule.positive,
    order: rule.number({ above: 0, max: 1 }),
    rateDiffusivity: field,
    diffusivity: rule.optional(field, 1),
    forcing: rule.optional(field, 0),
    length: rule.optional(rule.positive, 1),
    steps: rule.optional(rule.integer(1)),
    grading: rule.optional(rule.number({ min: 1, max: 10 })),
    weight: rule.optional(rule.notNegative, 1e-6),
    tolerance: rule.optional(rule.number({ above: 0, below: 1 }), 1e-10),
    maxIterations: rule.optional(rule.integer(0)),
  });
  const { data, rateDiffusivity, diffusivity, forcing, weight, tolerance, maxIterations } = given;
  const ranges = { rateDiffusivity: { min: 0 }, diffusivity: { above: 0 } };
  rule.requireSound({ x: [0, given.length], t: [0, given.end] }, { rateDiffusivity, diffusivity, forcing }, ranges);

  const setting = { ...given, cells: data.length + 1 };
  const map = await finalStateMap(setting);
  const { initial, iterations, converged } = tikhonovEstimate(map, data, weight, tolerance, maxIterations);
  const misfit = rootMeanSquare(subtract(plus(map.offset, 1, map.operator.apply(initial)), data));
  return { estimates: { u0: { points: innerNodes(setting), values: initial } }, converged, iterations, misfit };
}
