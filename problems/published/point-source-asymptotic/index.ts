/** `retrodict/published/point-source-asymptotic`: the position and intensity of a point source, from three sensors. */

import { brief, InputError, ModelError } from '../../../src/core/errors.js';
import { concatenate, linspace, rootMeanSquare, scaled, subtract, sum } from '../../../src/core/vector.js';
import { applyDense } from '../../../src/linalg/dense/matrix.js';
import { locate } from '../../../src/space/locate.js';
import { gridMesh } from '../../../src/space/mesh.js';
import { discMesh, type Vertex } from '../../../src/space/triangulate.js';
import type { Formula } from '../../file/problem.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { asymptoticPosition, duhamelIntensity, duhamelMatrix } from './method.js';
import { bySensor, responses, stepEnds } from './responses.js';

/** w_t − D Δw + a w = N(t) δ(x − s) from rest, with no flux through the boundary of a disc or a rectangle. */
export interface Options {
  /** For each sensor, w at the ends of even steps up to `end`: its readings less the solution without the source. */
  readonly data: readonly ArrayLike<number>[];
  /** Three points [x, y] that are not on one line. */
  readonly sensors: readonly ArrayLike<number>[];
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
    data: rule.listOf(rule.numbers({ fewest: 2 }), { length: 3 }),
    sensors: rule.listOf(rule.numbers({ length: 2 }), { length: 3 }),
    end: rule.positive,
    radius: rule.optional(rule.positive),
    length: rule.optional(rule.positive),
    height: rule.optional(rule.positive),
    diffusivity: rule.optional(rule.positive, 1),
    absorption: rule.optional(rule.formula('x', 'y', 't'), 0),
    cells: rule.optional(rule.integer(4, 1000), 30),
    weight: rule.optional(rule.positive),
  });
  const { data, end, radius, length, height, diffusivity, absorption, cells, weight = 1e-6 / diffusivity ** 2 } = given;
  if (radius ? length || height : !(length && height))
    throw new InputError('give either it, or both length and height', ['radius']);
  const steps = data[0].length;
  for (const [j, series] of data.entries()) rule.requireCount(['data', j], series, steps, 'as many as the first');
  const axis = (side: number = 0): Float64Array => linspace(0, side, cells + 1);
  const mesh = radius ? discMesh([0, 0], radius, Math.ceil(cells / 2)) : gridMesh(axis(length), axis(height));
  rule.valuesOf(['absorption'], absorption, { x: mesh.centres[0], y: mesh.centres[1], t: mesh.volumes.map(() => end) });
  /** The radius of a disc of the same area, which is the unit of length in the asymptotics. */
  const unit = radius ?? Math.sqrt(sum(mesh.volumes) / Math.PI);
  const outside = ([x, y]: Vertex): boolean =>
    radius
      ? Math.hypot(x, y) > (1 + 1e-9) * radius
      : locate(mesh, [Float64Array.of(x), Float64Array.of(y)]).outside[0] > 1e-9 * unit;
  const sensors = given.sensors.map(([x, y]): Vertex => [x, y]);
  if (sensors.some(outside))
    throw new InputError('it lies outside the domain', ['sensors', sensors.findIndex(outside)]);

  const setting = { mesh, absorption, diffusivity, sensors, end, steps };
  const t = stepEnds(setting);
  const found = asymptoticPosition(
    sensors.map(([x, y]) => [x / unit, y / unit]),
    scaled(t, diffusivity / unit ** 2),
    data,
  );
  if (!found)
    throw new ModelError('the readings give no position, since their transforms are not those of a positive source');
  const [x, y] = [unit * found[0], unit * found[1]];
  if (outside([x, y]))
    throw new ModelError(`the readings put the source at (${brief(x)}, ${brief(y)}), outside the domain`);
  const [[readings]] = await responses(setting, [1], [[x, y]]);
  const unitReadings = bySensor(readings, steps);
  const values = duhamelIntensity(unitReadings, data, weight);
  const fitted = concatenate(unitReadings.map((beta) => applyDense(duhamelMatrix(beta), values)));
  const misfit = rootMeanSquare(subtract(fitted, concatenate(data)));
  return { estimates: { x, y, intensity: { points: { t }, values } }, converged: true, iterations: 0, misfit };
}
