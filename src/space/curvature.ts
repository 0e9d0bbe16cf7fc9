/**
 * Finds the curves and surfaces that the facets of a mesh stand for, on its boundary and between its regions. A refinement
 * that kept to the facets would converge to the answer for a polygon.
 *
 * The normal at a node is the mean of those of the facets around it that meet at a small angle, weighted so that it is exact
 * on a circle or a sphere (Max, J. Graph. Tools 4, 1999). An edge bulges only if the normals at both its ends lean the same
 * way, so a corner between straight sides stays a corner.
 */

import type { Facet, Mesh } from './mesh.js';
import { edgesOfSimplex } from './refine.js';

type Vector = readonly number[];

/** Facets that meet at more than this angle make a corner. The file may say that a node lies on a smooth part. */
const mostAngle = { unknown: (40 * Math.PI) / 180, smooth: (62 * Math.PI) / 180 };
/** The share of that angle by which facets may leave their mean. */
const acrossNode = 0.7;
/** An edge is straight if it bulges by less than this share of its length. */
const leastBulge = 1e-7;
/** No edge moves by more than this share of the height of a cell that holds it, which would fold the cell. */
const mostShift = 0.2;

const dot = (a: Vector, b: Vector): number => a.reduce((total, x, k) => total + x * b[k], 0);
const plus = (a: Vector, factor: number, b: Vector): number[] => a.map((x, k) => x + factor * b[k]);

/** A facet with the two sets of regions that it parts. Its normal points from the first to the second. */
interface Face extends Pick<Facet, 'nodes' | 'normal' | 'measure'> {
  readonly parts: string;
}

function facesOf(mesh: Mesh, labels: readonly string[]): Face[] {
  const between =
    new Set(labels).size > 1
      ? mesh.interiorFacets.filter(({ cell, neighbour }) => labels[cell] !== labels[neighbour])
      : [];
  return [
    ...mesh.boundary.map((facet) => ({ ...facet, parts: '' })),
    ...between.map(({ nodes, measure, normal, cell, neighbour }) => ({
      nodes,
      measure,
      normal: normal.map((n) => (labels[cell] < labels[neighbour] ? n : -n)),
      parts: [labels[cell], labels[neighbour]].sort().join('|'),
    })),
  ];
}

export function edgeKey({ nodeCount }: Mesh, a: number, b: number): number {
  return Math.min(a, b) * nodeCount + Math.max(a, b);
}

/** How far an edge bulges along each face that holds it. */
function bulgesByFace(
  mesh: Mesh,
  faces: readonly Face[],
  smooth: Uint8Array,
): Map<number, { normal: Vector; bulge: number }[]> {
  const from = (a: number, b: number): number[] => mesh.coordinates.map((axis) => axis[b] - axis[a]);
  const around = new Map<number, Face[]>();
  for (const face of faces) for (const node of face.nodes) around.set(node, [...(around.get(node) ?? []), face]);
  /** Undefined at the end of a curve, where it is not known. */
  const normalAt = (node: number, face: Face): Vector | undefined => {
    const all = (around.get(node) as Face[]).filter(({ parts }) => parts === face.parts);
    const meanOf = (patch: readonly Face[]): Vector => {
      const total = patch.reduce(
        (sum, { nodes, normal, measure }) => {
          const squares = nodes.reduce(
            (product, other) => (other === node ? product : product * dot(from(node, other), from(node, other))),
            1,
          );
          return plus(sum, measure / squares, normal);
        },
        face.normal.map(() => 0),
      );
      return total.map((x) => x / Math.hypot(...total));
    };
    const most = smooth[node] ? mostAngle.smooth : mostAngle.unknown;
    // Across a node of a surface, facets differ by more than they do across an edge. So they are compared with their mean too.
    const mean = mesh.dimension === 3 ? meanOf(all) : undefined;
    if (mean && all.every(({ normal }) => dot(normal, mean) > Math.cos(acrossNode * most))) return mean;
    const patch = all.filter(({ normal }) => dot(normal, face.normal) > Math.cos(most));
    return patch.length === 1 && mesh.dimension === 2 ? undefined : meanOf(patch);
  };
  const bulges = new Map<number, { normal: Vector; bulge: number }[]>();
  for (const face of faces) {
    const normals = face.nodes.map((node) => normalAt(node, face));
    for (const [i, j] of edgesOfSimplex(mesh.dimension - 1)) {
      const edge = from(face.nodes[i], face.nodes[j]);
      const known = [normals[i] && -dot(edge, normals[i]), normals[j] && dot(edge, normals[j])].filter(
        (lean) => lean !== undefined,
      );
      const [first = 0, second = first] = known;
      const lean =
        first * second > 0
          ? Math.sign(first) * Math.min(Math.abs(first + second) / 2, 2 * Math.abs(first), 2 * Math.abs(second))
          : 0;
      // On a circle the lean is L sin θ, and the middle lies (L/2) tan(θ/2) off the chord.
      const bulge = lean / (2 * (1 + Math.sqrt(1 - lean ** 2 / dot(edge, edge))));
      const mean = plus(normals[i] ?? face.normal, 1, normals[j] ?? face.normal);
      const across =
        mesh.dimension === 2 || lean === 0 ? face.normal : plus(mean, -dot(mean, edge) / dot(edge, edge), edge);
      const key = edgeKey(mesh, face.nodes[i], face.nodes[j]);
      const normal = across.map((x) => x / Math.hypot(...across));
      bulges.set(key, [
        ...(bulges.get(key) ?? []),
        { normal, bulge: Math.abs(bulge) > leastBulge * Math.hypot(...edge) ? bulge : 0 },
      ]);
    }
  }
  return bulges;
}

/** For each edge that is curved, the way from its middle to the curve. `labels` says which regions each cell is in. */
export function curvedEdges(mesh: Mesh, labels: readonly string[], smooth: Uint8Array): Map<number, Vector> {
  const { dimension: d, cells, hatSlopes } = mesh;
  const shifts = new Map<number, Vector>();
  for (const [key, faces] of bulgesByFace(mesh, facesOf(mesh, labels), smooth)) {
    if (faces.every(({ bulge }) => bulge === 0)) continue;
    // Faces of one surface agree, and are averaged. On a crease the shift must suit both surfaces, and projections find it.
    const surfaces = faces.map(({ normal }) => {
      const alike = faces.filter((other) => Math.abs(dot(other.normal, normal)) > Math.cos(mostAngle.unknown));
      const total = alike.reduce(
        (sum, other) => plus(sum, other.bulge / alike.length, other.normal),
        normal.map(() => 0),
      );
      const size = Math.hypot(...total);
      return size > 0 ? { normal: total.map((x) => x / size), bulge: size } : { normal, bulge: 0 };
    });
    const rounds = [...surfaces, ...surfaces, ...surfaces, ...surfaces];
    shifts.set(
      key,
      rounds.reduce(
        (shift, { normal, bulge }) => plus(shift, bulge - dot(shift, normal), normal),
        faces[0].normal.map(() => 0),
      ),
    );
  }
  const edges = edgesOfSimplex(d);
  for (let base = 0; base < cells.length && shifts.size > 0; base += d + 1) {
    for (const [i, j] of edges) {
      const key = edgeKey(mesh, cells[base + i], cells[base + j]);
      const shift = shifts.get(key);
      if (!shift) continue;
      // A shift towards a third corner flattens the cell.
      let share = 0;
      for (let k = base; k <= base + d; k++)
        share = Math.max(share, dot(shift, [...hatSlopes.subarray(k * d, (k + 1) * d)]));
      if (share > mostShift)
        shifts.set(
          key,
          shift.map((x) => (x * mostShift) / share),
        );
    }
  }
  return shifts;
}
