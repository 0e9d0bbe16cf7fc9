import type { Random } from '../../../src/core/random.js';
import { concatenate, filled, gather, indices, norm, subtract, sum, times } from '../../../src/core/vector.js';
import { toDense } from '../../../src/linalg/dense/matrix.js';
import { Mesh } from '../../../src/space/mesh.js';
import { buildModel } from '../../jobs/model.js';
import { innerNodes } from '../box.js';
import { gridOf, modelOf, type Setting, type SourceMap } from './source-map.js';

type Profile = (point: readonly number[]) => number;

export interface Spike {
  readonly at: readonly number[];
  readonly height: number;
}

export function line(cells: number, steps: number = 100): Setting {
  return { ...gridOf({}, cells), order: 0.7, end: 1, steps };
}

/** The unit square in cells × cells squares, each cut along one diagonal. */
export function diagonalSquare(cells: number = 32): Setting {
  return { ...gridOf({ height: 1 }, cells), order: 0.6, end: 1, steps: 80 };
}

/** The same with each square cut in four, so that the hat functions have two sizes. */
export function crossedSquare(cells: number = 16): Setting {
  const plain = diagonalSquare(cells);
  const { coordinates, nodeCount } = plain.mesh;
  const corners = indices(cells * cells).map((k) => k + Math.floor(k / cells));
  const triangles = corners.flatMap((corner, k) => {
    const ring = [corner, corner + 1, corner + cells + 2, corner + cells + 1];
    return ring.map((node, side) => [node, ring[(side + 1) % 4], nodeCount + k]);
  });
  const axes = coordinates.map((axis) => concatenate([axis, corners.map((corner) => axis[corner] + 0.5 / cells)]));
  const nodes = Array.from(axes[0], (x, i) => [x, axes[1][i]]);
  return { ...plain, domain: { mesh: { nodes, triangles } }, mesh: new Mesh(axes, Int32Array.from(triangles.flat())) };
}

/**
 * The map from f on 2 · `cells` cells to u on `cells`. A point source shares itself among the hats of u by their values, so
 * Simpson's rule turns each hat of f into three such sources exactly.
 */
export async function coarseStateMap(cells: number, steps?: number): Promise<SourceMap> {
  const [setting, h] = [line(cells, steps), 0.5 / cells];
  const points = indices(2 * cells - 1).map((j) => [(j + 1) * h]);
  const pointSources = points.flatMap(([x], j) =>
    [-h / 2, 0, h / 2].map((shift) => ({ at: x + shift, strength: `f${j}*${h / 3}` })),
  );
  const { model, start } = await buildModel({
    model: { ...modelOf(setting, 0), pointSources },
    unknowns: Object.fromEntries(points.map((_, j) => [`f${j}`, { start: 0 }])),
    observations: [{ file: innerNodes({ cells }), at: { t: setting.end } }],
  });
  return { matrix: toDense(model.linearize(start).jacobian), points, sizes: filled(points.length, h) };
}

function distance(a: readonly number[], b: readonly number[]): number {
  return Math.hypot(...a.map((value, axis) => value - b[axis]));
}

/** Example 4.1. */
export const hat: Profile = ([x]) => Math.max(5 - 100 * Math.abs(x - 0.5), 0);

/** Example 4.4. */
export const bump: Profile = (point) => {
  const square = distance(point, [0.5, 0.5]) ** 2;
  return Math.max(1 - 100 * square, 0) * Math.exp(-square / 2);
};

function spikes(divisions: number, rows: readonly (readonly number[])[]): Spike[] {
  return rows.map(([height, ...node]) => ({ height, at: node.map((k) => k / divisions) }));
}

// Examples 4.2, 4.3 and 4.5 draw their nodes and heights at random. These fixed ones are the project's own.
export const nineSpikes: readonly Spike[] = spikes(100, [
  [9, 8],
  [13, 19],
  [6, 31],
  [11, 40],
  [14, 52],
  [7, 61],
  [10, 73],
  [12, 82],
  [8, 93],
]);
export const threeSpikes: readonly Spike[] = spikes(100, [
  [8, 22],
  [13, 51],
  [10, 80],
]);
export const fiveSpikes: readonly Spike[] = spikes(16, [
  [8, 4, 4],
  [12, 12, 5],
  [6, 8, 8],
  [14, 3, 11],
  [10, 11, 13],
]);

/** The values of a profile, or of spikes that each sit on one node. */
export function sample({ points }: SourceMap, source: Profile | readonly Spike[]): Float64Array {
  return Float64Array.from(points, (point) =>
    typeof source === 'function' ? source(point) : (source.find(({ at }) => distance(at, point) < 1e-9)?.height ?? 0),
  );
}

/** g_i (1 + level ξ_i) with ξ uniform on (−1, 1), and the norm of what that adds. */
export function perturb(clean: Float64Array, level: number, random: Random): { data: Float64Array; noise: number } {
  const data = clean.map((g) => g * (1 + level * (2 * random.uniform() - 1)));
  return { data, noise: norm(subtract(data, clean)) };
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
