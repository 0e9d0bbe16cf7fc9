import type { Random } from '../../../src/core/random.js';
import { concatenate, indices, linspace, norm, subtract } from '../../../src/core/vector.js';
import { gridMesh, lineMesh, Mesh } from '../../../src/space/mesh.js';
import { pointsAt, type Setting, type SourceMap } from './source-map.js';

type Profile = (point: readonly number[]) => number;

export interface Spike {
  readonly at: readonly number[];
  readonly height: number;
}

export function line(cells: number, steps: number = 100): Setting {
  return { mesh: lineMesh(linspace(0, 1, cells + 1)), order: 0.7, end: 1, steps };
}

/** The unit square in cells × cells squares, each cut along one diagonal. */
export function diagonalSquare(cells: number = 32): Setting {
  const axis = linspace(0, 1, cells + 1);
  return { mesh: gridMesh(axis, axis), order: 0.6, end: 1, steps: 80 };
}

/** The same with each square cut in four, so that the hat functions have two sizes. */
export function crossedSquare(cells: number = 16): Setting {
  const plain = diagonalSquare(cells);
  const { coordinates, nodeCount } = plain.mesh;
  const corners = indices(cells * cells).map((k) => k + Math.floor(k / cells));
  const triangles = corners.flatMap((corner, k) => {
    const ring = [corner, corner + 1, corner + cells + 2, corner + cells + 1];
    return ring.flatMap((node, side) => [node, ring[(side + 1) % 4], nodeCount + k]);
  });
  const axes = coordinates.map((axis) => concatenate([axis, corners.map((corner) => axis[corner] + 0.5 / cells)]));
  return { ...plain, mesh: new Mesh(axes, Int32Array.from(triangles)) };
}

export function meshNodes(mesh: Mesh): number[][] {
  return pointsAt(mesh.coordinates, indices(mesh.nodeCount));
}

export function distance(a: readonly number[], b: readonly number[]): number {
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
