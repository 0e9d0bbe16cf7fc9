/** `retrodict/published/point-source-asymptotic`: the position and intensity of a point source, from three sensors. */

import { brief, InputError, ModelError } from '../../../src/core/errors.js';
import { concatenate, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { applyDense } from '../../../src/linalg/dense/matrix.js';
import type { Vertex } from '../../../src/space/triangulate.js';
import type { Formula } from '../../file/problem.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { duhamelIntensity, duhamelMatrix, positionOf } from './method.js';
import { responses, stepEnds } from './model.js';

/** w_t − D Δw + a w = N(t) δ(x − s) from rest, with no flux through the boundary of a disc or a rectangle. */
export interface Options {
  /** For each sensor, w at the ends of even steps up to `end`: its readings less the solution without the source. */
  readonly data: readonly ArrayLike<number>[];
  /** The [x, y] of three sensors that are not on one line. */
  readonly positions: readonly ArrayLike<number>[];
  /** D · `end` should be at least the area over π, and the steps a hundredth of that or shorter. */
  readonly end: number;
  /** Of a disc about 0. Give either this, or `length` and `height`. */
  readonly radius?: number;
  /** The side along x of a rectangle with a corner at 0. */
  readonly length?: number;
  /** Its side along y. */
  readonly height?: number;
  /** D, a number. Default 1. */
  readonly diffusivity?: number;
  /** a, in x, y and t. The method takes it to be steady, and so does `misfit`. Default 0. */
  readonly absorption?: Formula;
  /** Across the domain. Default 30. */
  readonly cells?: number;
  /** The ε of the penalty ε Σ N² on each sensor's Duhamel formula. Default 1e-6/D². */
  readonly weight?: number;
}

export type Estimates = Record<'x' | 'y', number> & { intensity: RecoveredFunction };

/**
 * The position from the decay of the readings' Laplace transforms, and then N from Duhamel's formula. It rejects with a
 * `ModelError` if the readings give no position inside the domain.
 */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const given = rule.readOptions(options, {
    data: rule.series({ length: 3 }, 2),
    positions: rule.listOf(rule.numbers({ length: 2 }), { length: 3 }),
    end: rule.positive,
    radius: rule.optional(rule.positive),
    length: rule.optional(rule.positive),
    height: rule.optional(rule.positive),
    diffusivity: rule.optional(rule.positive, 1),
    absorption: rule.optional(rule.formula('x', 'y', 't'), 0),
    cells: rule.optional(rule.integer(4, 1000), 30),
    weight: rule.optional(rule.positive),
  });
  const { data, end, radius, length = 0, height = 0, diffusivity, absorption, cells } = given;
  if (radius ? length || height : !(length && height))
    throw new InputError('give either it, or both length and height', ['radius']);
  const unit = radius ?? Math.sqrt((length * height) / Math.PI);
  const outside = ([x, y]: Vertex): boolean =>
    (radius ? Math.hypot(x, y) - radius : Math.max(-x, -y, x - length, y - height)) > 1e-9 * unit;
  const sensors = given.positions.map(([x, y]): Vertex => [x, y]);
  if (sensors.some(outside))
    throw new InputError('it lies outside the domain', ['positions', sensors.findIndex(outside)]);
  // For a disc, the absorption is tried on the square inside it.
  const sides = (side: number): [number, number] => (radius ? [-radius / Math.SQRT2, radius / Math.SQRT2] : [0, side]);
  const box = { x: sides(length), y: sides(height) };
  rule.requireSound({ ...box, t: [0, end] }, { absorption });

  const domain = { ...(radius ? { disc: { radius } } : box), cells };
  const setting = { domain, unit, absorption, diffusivity, sensors, end, steps: data[0].length };
  const [x, y] = positionOf(setting, data);
  if (Number.isNaN(x))
    throw new ModelError('the readings give no position, since their transforms are not those of a positive source');
  if (outside([x, y]))
    throw new ModelError(`the readings put the source at (${brief(x)}, ${brief(y)}), outside the domain`);
  const [unitReadings] = await responses(setting, [{ at: [x, y], strength: 1 }]);
  const values = duhamelIntensity(unitReadings, data, given.weight ?? 1e-6 / diffusivity ** 2);
  const fitted = concatenate(unitReadings.map((beta) => applyDense(duhamelMatrix(beta), values)));
  const misfit = rootMeanSquare(subtract(fitted, concatenate(data)));
  const intensity = { points: { t: stepEnds(setting) }, values };
  return { estimates: { x, y, intensity }, converged: true, iterations: 0, misfit };
}
