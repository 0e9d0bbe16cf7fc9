import { gather, indices, norm, subtract, sum, times } from '../../../src/core/vector.js';
import { distance, type Spike, sample } from './cases.js';
import type { SourceMap } from './source-map.js';

export function relativeError(found: Float64Array, truth: Float64Array): number {
  return norm(subtract(found, truth)) / norm(truth);
}

export function nonZeros(source: Float64Array): number {
  return source.filter((value) => value !== 0).length;
}

/**
 * Each node joins its nearest spike. `offset` is the largest distance from a spike to the centroid of |f| in its group
 * (infinite for a spike that is missed), and `strength` the largest relative error of a group's integral.
 */
export function spikeErrors(
  map: SourceMap,
  spikes: readonly Spike[],
  found: Float64Array,
): { offset: number; strength: number } {
  const owners = map.points.map((point) => {
    const distances = spikes.map(({ at }) => distance(at, point));
    return distances.findIndex((d) => d <= Math.min(...distances) + 1e-12);
  });
  const [amounts, exact] = [found, sample(map, spikes)].map((values) => times(values, map.sizes));
  const errors = spikes.map(({ at }, k) => {
    const group = indices(found.length).filter((i) => owners[i] === k);
    const size = sum(gather(amounts, group).map(Math.abs));
    const centroid = at.map((_, axis) => sum(group.map((i) => Math.abs(amounts[i]) * map.points[i][axis])) / size);
    const share = sum(gather(amounts, group)) / sum(gather(exact, group));
    return [size > 0 ? distance(centroid, at) : Infinity, Math.abs(share - 1)];
  });
  const [offset, strength] = [0, 1].map((j) => Math.max(...errors.map((pair) => pair[j])));
  return { offset, strength };
}
