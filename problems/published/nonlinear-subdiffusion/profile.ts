import { linspace, sum } from '../../../src/core/vector.js';
import type { PdeModel } from '../../file/problem.js';
import { simulate } from '../../jobs/simulate.js';

/** The state at the nodes, at one time. */
export interface Profile {
  readonly x: Float64Array;
  readonly values: Float64Array;
  /** By the trapezoid rule. */
  readonly mass: number;
  /** The last node at which u exceeds 0.001. */
  readonly front: number;
  readonly warnings: ('front-held-back' | 'front-at-far-end')[];
}

/**
 * Runs a model of `laggedScheme` or `implicitScheme`, and throws a `ModelError` if it overflows. A lagged diffusivity
 * lets the front cross one cell a step at most, so it counts as held back once it averages half of that.
 */
export async function profileOf(model: PdeModel, time: number = Number(model.time?.end)): Promise<Profile> {
  const cells = Number(model.domain?.cells);
  const x = linspace(0, Number(model.domain?.x?.[1]), cells + 1);
  const { series } = await simulate({ model, observations: [0, time].map((t) => ({ at: { t, x } })) });
  const [initial, values] = series.map((one) => Float64Array.from(one.values));
  const [from, to] = [initial, values].map((u) =>
    Math.max(
      0,
      u.findLastIndex((value) => value > 1e-3),
    ),
  );
  const steps = (Number(model.time?.steps) * time) / Number(model.time?.end);
  const warnings: Profile['warnings'] = [];
  if (model.time?.theta === 0 && to - from > steps / 2) warnings.push('front-held-back');
  if (to >= cells - 1) warnings.push('front-at-far-end');
  return { x, values, mass: x[1] * (sum(values) - values[0] / 2), front: x[to], warnings };
}
