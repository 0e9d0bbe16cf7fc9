/** `retrodict/published/degenerate-wave`: the reaction coefficient and the initial state of a wave equation. */

import { unlessModelFails } from '../../../src/core/errors.js';
import { concatenate, indices, rootMeanSquare } from '../../../src/core/vector.js';
import { descentSteps } from '../../../src/inverse/drivers/descent-steps.js';
import type { Formula } from '../../file/problem.js';
import { axesOf, boxRules, cellsOf, innerNodes, rangesOf } from '../box.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import { iterateAt, runUntil } from '../iterations.js';
import * as rule from '../options.js';
import { halves, smoother, type WaveEquation, waveModel } from './model.js';

export interface Options extends WaveEquation {
  /** For each of `times`, ψ at the inner nodes of an even grid with as many cells along each axis. x runs fastest. */
  readonly data: readonly ArrayLike<number>[];
  /** The first guesses, in x, y and z. Default: b = 1 and u0 = 0. */
  readonly start?: { readonly b?: Formula; readonly u0?: Formula };
  /** Each gradient g becomes (I − c Δ)⁻¹ g, with these c and with the sides as the units of length. Default 0, as published. */
  readonly smoothing?: { readonly b?: number; readonly u0?: number };
  /** The standard deviation of the noise. The iteration stops once the misfit is that small. */
  readonly sigma?: number;
  /** It also stops once the misfit is this share of the data's root mean square. Default 1e-3. */
  readonly tolerance?: number;
  /** Default 200. */
  readonly maxIterations?: number;
}

/** Conjugate gradients with one direction and one step length for each of b and u0, which it gives at the inner nodes. */
export async function recover(options: Options): Promise<Recovery<Record<'b' | 'u0', RecoveredFunction>>> {
  const axes = axesOf(options);
  const [field, size] = [rule.formula(...axes), rule.optional(rule.notNegative, 0)];
  const given = rule.readOptions(options, {
    ...boxRules,
    data: rule.series({}, 2),
    times: rule.listOf(rule.formula('t'), { fewest: 2 }),
    end: rule.positive,
    diffusivity: field,
    forcing: rule.optional(rule.formula(...axes, 't'), 0),
    initialRate: rule.optional(field, 0),
    steps: rule.optional(rule.integer(1)),
    mass: rule.optional(rule.oneOf('lumped', 'consistent')),
    start: rule.optional(rule.record({ b: rule.optional(field, 1), u0: rule.optional(field, 0) }), { b: 1, u0: 0 }),
    smoothing: rule.optional(rule.record({ b: size, u0: size }), { b: 0, u0: 0 }),
    sigma: size,
    tolerance: rule.optional(rule.number({ min: 0, below: 1 }), 1e-3),
    maxIterations: rule.optional(rule.integer(0), 200),
  });
  const { diffusivity, forcing, initialRate, end, smoothing, maxIterations } = given;
  const box = { ...rangesOf(given), t: [0, end] } as const;
  rule.requireSound(box, { diffusivity, forcing, initialRate }, { diffusivity: { min: 0 } });
  rule.requireCount(['data'], given.data, given.times.length, 'one for each of times');
  const wave = { ...given, cells: cellsOf(['data', 0], given.data[0], given) };
  const [model, points, data] = [await waveModel(wave), innerNodes(wave), concatenate(given.data)];
  const start = (['b', 'u0'] as const).map((name) => rule.valuesOf(['start', name], given.start[name], points));

  const smoothers = [smoother(wave, smoothing.b, 'neumann'), smoother(wave, smoothing.u0, 'dirichlet')];
  const first = indices(points.x.length);
  const steps = descentSteps('blockwise-fletcher-reeves', iterateAt(model, data, concatenate(start)), {
    next: (x) => unlessModelFails(() => iterateAt(model, data, x)),
    blocks: [first, first.map((i) => first.length + i)],
    gradientOf: (derivative) => concatenate(halves(derivative).map((g, k) => smoothers[k](g))),
  });
  const noise = Math.max(given.sigma, given.tolerance * rootMeanSquare(data));
  const last = runUntil(steps, (point) => rootMeanSquare(point.residual) <= noise, maxIterations);
  const [b, u0] = halves(last.x).map((values) => ({ points, values: values.slice() }));
  const { converged, iterations, residual } = last;
  return { estimates: { b, u0 }, converged, iterations, misfit: rootMeanSquare(residual) };
}
