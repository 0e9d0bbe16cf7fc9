/** Refuses meshes on which a solution would be wrong: curved surfaces, flat cells, and parts that are not joined. */

import { brief, InputError } from '../../core/errors.js';
import { extent, tabulate, tabulateIntegers } from '../../core/vector.js';
import type { Points } from '../mesh.js';
import { findIntrusion } from './intrusion.js';

/** A surface is a plane if its heights differ by less than this part of its width. Lengths then err by its square. */
const planeTolerance = 1e-6;
/** A cell is flat if its height is less than this part of its length. */
const flatTolerance = 1e-12;
/** Gmsh writes 16 digits, so a coordinate is not known more closely than this part of itself. */
const rounding = 1e-15;
/** Two nodes coincide if they are closer than this part of the shortest edge at either. */
const coincidenceTolerance = 1e-6;
/** A unit vector that no row of a regular mesh is at right angles to, so that nodes sorted along it are spread out. */
const skewDirection = [1, Math.SQRT2, Math.PI].map((part) => part / Math.hypot(1, Math.SQRT2, Math.PI));

const joinAdvice = 'Join them with BooleanFragments (OpenCASCADE) or Coherence (the built-in kernel), and mesh again';

/** A mesh with the tags that the file gives its nodes and cells. It has three axes, even if its cells are triangles. */
export interface TaggedMesh {
  readonly dimension: number;
  readonly positions: Points;
  readonly cells: Int32Array;
  readonly nodeTags: readonly number[];
  readonly cellTags: readonly number[];
}

function placeOf({ positions, dimension }: TaggedMesh, node: number): string {
  const coordinates = positions.slice(0, dimension).map((axis) => brief(axis[node]));
  return `(${coordinates.join(', ')})`;
}

function requirePlane({ positions }: TaggedMesh): void {
  const [[left, right], [front, back], [low, high]] = positions.map((axis) => extent(axis));
  if (high - low <= planeTolerance * Math.max(right - left, back - front) + rounding * Math.abs(high)) return;
  throw new InputError(
    `the mesh has no tetrahedra, and its triangles do not lie in a plane z = constant (z runs from ${brief(low)} to ` +
      `${brief(high)}). For a solid, mesh with gmsh -3 and give it a Physical Volume, since Gmsh saves only physical ` +
      'groups once there are any. For a plane domain, draw it in the xy-plane',
  );
}

/** The positions in units of the largest coordinate, so that no product overflows or vanishes. A plane gets z = 0. */
function inOwnUnits({ positions, dimension }: TaggedMesh): Points {
  const largest = Math.max(...positions.slice(0, dimension).flatMap((axis) => extent(axis).map(Math.abs)));
  return positions.map((axis, a) => axis.map((value) => (a < dimension && largest > 0 ? value / largest : 0)));
}

const length = (x: number, y: number, z: number): number => Math.sqrt(x * x + y * y + z * z);

function distance([x, y, z]: Points, i: number, j: number): number {
  return length(x[i] - x[j], y[i] - y[j], z[i] - z[j]);
}

/** The height of the cell at `cells[base]` over the largest face at its first corner, which is near its least. */
function heightOf([x, y, z]: Points, cells: Int32Array, base: number, dimension: number): number {
  const [o, p, q] = [cells[base], cells[base + 1], cells[base + 2]];
  const [ax, ay, az] = [x[p] - x[o], y[p] - y[o], z[p] - z[o]];
  const [bx, by, bz] = [x[q] - x[o], y[q] - y[o], z[q] - z[o]];
  const [nx, ny, nz] = [ay * bz - az * by, az * bx - ax * bz, ax * by - ay * bx];
  if (dimension === 2) return Math.abs(nz) / Math.max(length(ax, ay, 0), length(bx, by, 0));
  const r = cells[base + 3];
  const [cx, cy, cz] = [x[r] - x[o], y[r] - y[o], z[r] - z[o]];
  const largestFace = Math.max(
    length(nx, ny, nz),
    length(ay * cz - az * cy, az * cx - ax * cz, ax * cy - ay * cx),
    length(by * cz - bz * cy, bz * cx - bx * cz, bx * cy - by * cx),
  );
  return Math.abs(nx * cx + ny * cy + nz * cz) / largestFace;
}

/** The shortest edge at each node, and the longest of each cell. */
function edgeLengths({ cells, dimension }: TaggedMesh, points: Points): Record<'shortest' | 'longest', Float64Array> {
  const corners = dimension + 1;
  const shortest = new Float64Array(points[0].length).fill(Infinity);
  const longest = new Float64Array(cells.length / corners);
  for (let c = 0; c < longest.length; c++) {
    for (let k = c * corners + 1; k < (c + 1) * corners; k++) {
      for (let j = c * corners; j < k; j++) {
        const edge = distance(points, cells[j], cells[k]);
        shortest[cells[j]] = Math.min(shortest[cells[j]], edge);
        shortest[cells[k]] = Math.min(shortest[cells[k]], edge);
        longest[c] = Math.max(longest[c], edge);
      }
    }
  }
  return { shortest, longest };
}

function requireNoFlatCell(mesh: TaggedMesh, points: Points, longest: Float64Array): void {
  const { cells, dimension } = mesh;
  const [x, y, z] = points;
  for (let c = 0; c < longest.length; c++) {
    const base = c * (dimension + 1);
    const node = cells[base];
    const least = flatTolerance * longest[c] + rounding * length(x[node], y[node], z[node]);
    if (heightOf(points, cells, base, dimension) > least) continue;
    throw new InputError(
      `element ${mesh.cellTags[c]} of the mesh, at ${placeOf(mesh, node)}, is flat: it has no ` +
        `${dimension === 2 ? 'area' : 'volume'}. Mend the geometry there, or mesh again with another size or algorithm`,
    );
  }
}

function requireDistinctNodes(mesh: TaggedMesh, points: Points, shortest: Float64Array): void {
  const along = tabulate(shortest.length, (i) => points.reduce((sum, axis, a) => sum + skewDirection[a] * axis[i], 0));
  const order = tabulateIntegers(along.length, (i) => i).sort((i, j) => along[i] - along[j]);
  for (let k = 0; k < order.length; k++) {
    const i = order[k];
    for (let l = k + 1; l < order.length && along[order[l]] - along[i] <= coincidenceTolerance * shortest[i]; l++) {
      const j = order[l];
      if (distance(points, i, j) > coincidenceTolerance * Math.min(shortest[i], shortest[j])) continue;
      throw new InputError(
        `nodes ${mesh.nodeTags[i]} and ${mesh.nodeTags[j]} of the mesh both lie at ${placeOf(mesh, i)}, so parts ` +
          `touch there without sharing their nodes, and nothing would flow between them. ${joinAdvice}`,
      );
    }
  }
}

function requireSeparateParts(mesh: TaggedMesh, points: Points): void {
  const found = findIntrusion(points.slice(0, mesh.dimension), mesh.cells);
  if (!found) return;
  throw new InputError(
    `node ${mesh.nodeTags[found.node]} of the mesh, at ${placeOf(mesh, found.node)}, lies in or on element ` +
      `${mesh.cellTags[found.cell]} of another part, so parts touch or overlap without sharing their nodes. ` +
      joinAdvice,
  );
}

export function checkGeometry(mesh: TaggedMesh): void {
  if (mesh.dimension === 2) requirePlane(mesh);
  const points = inOwnUnits(mesh);
  const { shortest, longest } = edgeLengths(mesh, points);
  requireNoFlatCell(mesh, points, longest);
  requireDistinctNodes(mesh, points, shortest);
  requireSeparateParts(mesh, points);
}
