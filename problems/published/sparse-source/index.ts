/** `retrodict/published/sparse-source`: a source of small support in subdiffusion, from the final state. */

import { InputError } from '../../../src/core/errors.js';
import { filled, linspace, maxAbs, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { gridMesh, lineMesh } from '../../../src/space/mesh.js';
import type { Formula } from '../../file/problem.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { ElasticNet } from './method.js';
import { sourceMap } from './source-map.js';

/** D^α u = div(a ∇u) + f(x) on an interval or a rectangle with a corner at 0, with u = 0 at t = 0 and on the boundary. */
export interface Options {
  /** u at `end`, at the inner nodes of an even grid with as many cells along each axis. x runs fastest. At most 5000. */
  readonly data: ArrayLike<number>;
  readonly end: number;
  /** α, in (0, 1]. */
  readonly order: number;
  /** The root mean square of the noise. The penalty is lowered until the misfit is within 1.05 times this. */
  readonly sigma: number;
  /** a, in x and y. Default 1. */
  readonly diffusivity?: Formula;
  /** The side along x. Default 1. */
  readonly length?: number;
  /** The side along y, which makes the domain a rectangle. */
  readonly height?: number;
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
  const axes = options?.height === undefined ? ['x'] : ['x', 'y'];
  const given = rule.readOptions(options, {
    data: rule.numbers({ fewest: 2 }),
    end: rule.positive,
    order: rule.number({ above: 0, max: 1 }),
    sigma: rule.positive,
    diffusivity: rule.optional(rule.formula(...axes), 1),
    length: rule.optional(rule.positive, 1),
    height: rule.optional(rule.positive),
    steps: rule.optional(rule.integer(1), 100),
    ratio: rule.optional(rule.positive),
  });
  const { data, length, height, ratio } = given;
  const cells = 1 + data.length ** (1 / axes.length);
  if (data.length > 5000)
    throw new InputError(`it has ${data.length} entries, but the dense matrix allows 5000`, ['data']);
  if (!Number.isInteger(cells))
    throw new InputError(`on a rectangle it needs a square number of entries, not ${data.length}`, ['data']);
  const along = (side: number): Float64Array => linspace(0, side, cells + 1);
  const mesh = height ? gridMesh(along(length), along(height)) : lineMesh(along(length));
  const centres = Object.fromEntries(axes.map((name, a) => [name, mesh.centres[a]]));
  rule.valuesOf(['diffusivity'], given.diffusivity, centres, { above: 0 });

  const diffusivity = rule.functionOf(['diffusivity'], given.diffusivity, ...axes);
  const map = await sourceMap({ ...given, mesh, diffusivity: (point) => diffusivity(...point) });
  const net = new ElasticNet(map.matrix);
  const noise = given.sigma * Math.sqrt(data.length);
  // No source with a lower peak gives data so large. For data that are all zero, any ratio will do.
  const least = maxAbs(data) / maxAbs(net.predict(filled(data.length, 1))) || 1;
  const first = net.byDiscrepancy(data, noise, ratio ?? 100 * least);
  const ratios = [2, 1.5, 1, 0.5, 0, -0.5, -1].map((power) => 10 ** power * (maxAbs(first.source) || least));
  const { source, stages, converged } = ratio ? first : net.quasiOptimal(data, noise, ratios);
  const points = Object.fromEntries(axes.map((name, a) => [name, Float64Array.from(map.points, (point) => point[a])]));
  const misfit = rootMeanSquare(subtract(net.predict(source), data));
  return { estimates: { f: { points, values: source } }, converged, iterations: stages, misfit };
}
