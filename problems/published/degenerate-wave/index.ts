/** `retrodict/published/degenerate-wave`: the reaction coefficient and the initial state of a wave equation. */

import { concatenate, norm } from '../../../src/core/vector.js';
import type { Formula } from '../../file/problem.js';
import { axesOf, type Box, boxRules, cellsOf, innerNodes, rangesOf } from '../box.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { twoStepConjugateGradient } from './method.js';
import { halves, innerCount, type Measurement, type Wave, waveModel } from './model.js';

/** φ_tt − div(a ∇φ) + b φ = Q on an interval, a rectangle or a box, with φ = 0 on its boundary. */
export interface Options extends Box {
  /** For each of `times`, ψ at the inner nodes of an even grid with as many cells along each axis. x runs fastest. */
  readonly data: readonly ArrayLike<number>[];
  /** Two or more measurements. A number is the time of a snapshot, and a formula in t is the ρ of ψ = ∫ ρ φ dt. */
  readonly times: readonly Formula[];
  readonly end: number;
  /** a, in x, y and z. It may vanish. */
  readonly diffusivity: Formula;
  /** Q, in x, y, z and t. Default 0. */
  readonly forcing?: Formula;
  /** φ_t at t = 0, in x, y and z. Default 0. */
  readonly initialRate?: Formula;
  /** Default 100. */
  readonly steps?: number;
  /** `consistent` gives the publication's elements. Default `lumped`. */
  readonly mass?: 'lumped' | 'consistent';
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
    data: rule.listOf(rule.numbers({ fewest: 2 })),
    times: rule.listOf(rule.formula('t'), { fewest: 2 }),
    end: rule.positive,
    diffusivity: field,
    forcing: rule.optional(rule.formula(...axes, 't'), 0),
    initialRate: rule.optional(field, 0),
    steps: rule.optional(rule.integer(1), 100),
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
  const measurements = given.times.map(
    (time, k): Measurement =>
      typeof time === 'number'
        ? rule.number({ min: 0, max: end })(time, ['times', k])
        : rule.functionOf(['times', k], time, 't'),
  );
  const cells = cellsOf(['data', 0], given.data[0], given);
  const wave: Wave = { ...given, cells, stiffness: diffusivity, load: forcing, measurements };
  rule.requireCount(['data'], given.data, measurements.length, 'one for each of times');
  for (const [k, row] of given.data.entries())
    rule.requireCount(['data', k], row, innerCount(wave), 'as many as the first');

  const [points, data] = [innerNodes(wave), concatenate(given.data)];
  const start = concatenate(
    (['b', 'u0'] as const).map((name) => rule.valuesOf(['start', name], given.start[name], points)),
  );
  const noise = Math.max(given.sigma * Math.sqrt(data.length), given.tolerance * norm(data));
  const inversion = { wave, model: await waveModel(wave), data, noise, maxIterations };
  const { parameters, iterations, gap } = twoStepConjugateGradient(inversion, [smoothing.b, smoothing.u0], start);
  const [b, u0] = halves(parameters).map((values) => ({ points, values: values.slice() }));
  return { estimates: { b, u0 }, converged: gap <= noise, iterations, misfit: gap / Math.sqrt(data.length) };
}
