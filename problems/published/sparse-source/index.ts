/** `retrodict/published/sparse-source`: a source of small support in subdiffusion, from the final state. */

import { InputError } from '../../../src/core/errors.js';
import { filled, maxAbs, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import type { Formula } from '../../file/problem.js';
import { axesOf, type Box, boxRules, cellsOf, innerNodes, rangesOf } from '../box.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { ElasticNet } from './method.js';
import { gridOf, sourceMap } from './source-map.js';

/** D^α u = div(a ∇u) + f(x) on an interval, a rectangle or a box, with u = 0 at t = 0 and on the boundary. */
export interface Options extends Box {
  /** u at `end`, at the inner nodes of an even grid with as many cells along each axis. x runs fastest. At most 5000. */
  readonly data: ArrayLike<number>;
  readonly end: number;
  /** α, in (0, 1]. */
  readonly order: number;
  /** The root mean square of the noise. The penalty is lowered until the misfit is within 1.05 times this. */
  readonly sigma: number;
  /** a, in x, y and z. Default 1. */
  readonly diffusivity?: Formula;
  /** Default 100. */
  readonly steps?: number;
  /**
   * η = β/γ, in the units of f. About 100 times the peak of f suits points, and less suits patches. Default: chosen by
   * quasi-optimality, from 100 times the peak of a first estimate down to a tenth of it.
   */
  readonly ratio?: number;
}

/** The elastic net by semismooth Newton steps, at the nodes of the data. `iterations` counts the times that β is lowered. */
export async function recover(options: Options): Promise<Recovery<{ f: RecoveredFunction }>> {
  const given = rule.readOptions(options, {
    ...boxRules,
    data: rule.numbers({ fewest: 2 }),
    end: rule.positive,
    order: rule.number({ above: 0, max: 1 }),
    sigma: rule.positive,
    diffusivity: rule.optional(rule.formula(...axesOf(options)), 1),
    steps: rule.optional(rule.integer(1), 100),
    ratio: rule.optional(rule.positive),
  });
  const { data, diffusivity, ratio } = given;
  if (data.length > 5000)
    throw new InputError(`it has ${data.length} entries, but the dense matrix allows 5000`, ['data']);
  const cells = cellsOf(['data'], data, given);
  rule.requireSound(rangesOf(given), { diffusivity }, { diffusivity: { above: 0 } });

  const map = await sourceMap({ ...given, ...gridOf(given, cells) });
  const net = new ElasticNet(map.matrix);
  const noise = given.sigma * Math.sqrt(data.length);
  // No source with a lower peak gives data so large. For data that are all zero, any ratio will do.
  const least = maxAbs(data) / maxAbs(net.predict(filled(data.length, 1))) || 1;
  const first = net.byDiscrepancy(data, noise, ratio ?? 100 * least);
  const ratios = [2, 1.5, 1, 0.5, 0, -0.5, -1].map((power) => 10 ** power * (maxAbs(first.source) || least));
  const { source, stages, converged } = ratio ? first : net.quasiOptimal(data, noise, ratios);
  const points = innerNodes({ ...given, cells });
  const misfit = rootMeanSquare(subtract(net.predict(source), data));
  return { estimates: { f: { points, values: source } }, converged, iterations: stages, misfit };
}
