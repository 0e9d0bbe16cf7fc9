/** Makes meshes finer: everywhere, by halving every edge, or in chosen cells, by halving longest edges. */

import { tabulateIntegers } from '../core/vector.js';
import { halvedLine, nodesAt } from './box.js';
import { boxMesh, lineMesh, Mesh, type Points } from './mesh.js';

/** Places new nodes on the curves that a mesh stands for. */
export interface Snap {
  /** True if edges inside the mesh may be curved too. */
  readonly inside?: boolean;
  /** The new node of an edge, from its middle and its ends. */
  place(middle: readonly number[], ends: readonly (readonly number[])[]): readonly number[];
}

/** A mesh with every edge of `coarse` halved. */
export interface Subdivision {
  readonly coarse: Mesh;
  readonly fine: Mesh;
  /** The fine node at the middle of the edge between two coarse nodes, or at the coarse node if they are the same. */
  nodeBetween(a: number, b: number): number;
}

/** The nodes of a mesh, and further ones at the middles of its edges. */
class Middles {
  readonly axes: number[][];
  private readonly known = new Map<number, number>();
  private readonly outer = new Set<number>();

  constructor(
    private readonly mesh: Mesh,
    private readonly snap?: Snap,
  ) {
    this.axes = mesh.coordinates.map((axis) => [...axis]);
    if (snap && !snap.inside) for (const { nodes } of mesh.boundary) this.outer.add(this.keyOf(nodes[0], nodes[1]));
  }

  /** −1 for an edge that ends at a new node. */
  keyOf(a: number, b: number): number {
    const { nodeCount } = this.mesh;
    return Math.max(a, b) < nodeCount ? Math.min(a, b) * nodeCount + Math.max(a, b) : -1;
  }

  of(a: number, b: number): number {
    const key = this.keyOf(a, b);
    const known = this.known.get(key);
    if (known !== undefined) return known;
    const middle = this.axes.map((axis) => (axis[a] + axis[b]) / 2);
    const { snap } = this;
    const point =
      snap && (snap.inside || this.outer.has(key))
        ? snap.place(
            middle,
            [a, b].map((node) => this.axes.map((axis) => axis[node])),
          )
        : middle;
    for (let k = 0; k < point.length; k++) this.axes[k].push(point[k]);
    this.known.set(key, this.axes[0].length - 1);
    return this.axes[0].length - 1;
  }

  meshWith(cells: ArrayLike<number>): Mesh {
    return new Mesh(
      this.axes.map((axis) => Float64Array.from(axis)),
      Int32Array.from(cells),
    );
  }
}

function subdivideBox(coarse: Mesh, lines: Points): Subdivision {
  const halved = lines.map((line, a) => halvedLine(line, a, coarse.middle));
  const kept = nodesAt(
    halved,
    lines.map(({ length }) => tabulateIntegers(length, (i) => 2 * i)),
  );
  return { coarse, fine: boxMesh(halved, coarse.middle), nodeBetween: (a, b) => (kept[a] + kept[b]) / 2 };
}

/** The parts of a tetrahedron: four at its corners, and four round the shortest diagonal of the octahedron that is left. */
function partsOfTetrahedron([a, b, c, d]: Int32Array, middles: Middles): number[] {
  const [ab, ac, ad, bc, bd, cd] = [
    [a, b],
    [a, c],
    [a, d],
    [b, c],
    [b, d],
    [c, d],
  ].map(([i, j]) => middles.of(i, j));
  const lengthOf = ([i, j]: number[]): number =>
    middles.axes.reduce((square, axis) => square + (axis[i] - axis[j]) ** 2, 0);
  const [[p, q], [r, s], [t, u]] = [
    [ab, cd],
    [ac, bd],
    [ad, bc],
  ].sort((one, other) => lengthOf(one) - lengthOf(other));
  const atCorners = [a, ab, ac, ad, b, ab, bc, bd, c, ac, bc, cd, d, ad, bd, cd];
  return [...atCorners, p, q, r, t, p, q, t, s, p, q, s, u, p, q, u, r];
}

/** Each triangle becomes four like it, so that the error on the finer mesh has the same pattern at a quarter of the size. */
function partsOfTriangle([a, b, c]: Int32Array, middles: Middles): number[] {
  const [ab, bc, ca] = [middles.of(a, b), middles.of(b, c), middles.of(c, a)];
  return [a, ab, ca, ab, b, bc, ca, bc, c, ab, bc, ca];
}

function subdivideCells(coarse: Mesh, snap?: Snap): Subdivision {
  const middles = new Middles(coarse, snap);
  const { cells, dimension: d } = coarse;
  const partsOf = d === 2 ? partsOfTriangle : partsOfTetrahedron;
  const finer = new Int32Array(2 ** d * cells.length);
  for (let k = 0; k < cells.length; k += d + 1) finer.set(partsOf(cells.subarray(k, k + d + 1), middles), 2 ** d * k);
  return { coarse, fine: middles.meshWith(finer), nodeBetween: (a, b) => (a === b ? a : middles.of(a, b)) };
}

const subdivisions = new WeakMap<Mesh, Subdivision>();

export function subdivide(mesh: Mesh, snap?: Snap): Subdivision {
  const made = subdivisions.get(mesh) ?? (mesh.lines ? subdivideBox(mesh, mesh.lines) : subdivideCells(mesh, snap));
  subdivisions.set(mesh, made);
  return made;
}

/** The pairs of corners of a simplex that its edges join. */
export function edgesOfSimplex(dimension: number): [number, number][] {
  const corners = [...tabulateIntegers(dimension + 1, (k) => k)];
  return corners.flatMap((a) => corners.slice(a + 1).map((b): [number, number] => [a, b]));
}

/**
 * Halves the longest edge of each marked cell, in any dimension. A cell that has one edge halved has its longest halved
 * first, which keeps the angles from shrinking without end. All cells take their edges in one order, so the faces match.
 * `parents` gives the old cell that each new one lies in.
 */
export function bisect(mesh: Mesh, marked: (cell: number) => boolean, snap?: Snap): { mesh: Mesh; parents: number[] } {
  const { dimension: d, coordinates, cellCount } = mesh;
  const middles = new Middles(mesh, snap);
  const edges = edgesOfSimplex(d);
  const cellOf = (cell: number): number[] => [...mesh.cells.subarray(cell * (d + 1), (cell + 1) * (d + 1))];
  const byLength = (nodes: readonly number[]): { i: number; j: number; key: number }[] =>
    edges
      .map(([i, j]) => ({ i, j, key: middles.keyOf(nodes[i], nodes[j]) }))
      .filter(({ key }) => key >= 0)
      .map((edge) => {
        const length = Math.hypot(...coordinates.map((axis) => axis[nodes[edge.i]] - axis[nodes[edge.j]]));
        return { ...edge, length };
      })
      .sort((a, b) => b.length - a.length || a.key - b.key);
  const keys = Array.from({ length: cellCount }, (_, cell) => byLength(cellOf(cell)).map(({ key }) => key));
  const halved = new Set(keys.flatMap(([longest], cell) => (marked(cell) ? longest : [])));
  for (let before = 0; halved.size > before; ) {
    before = halved.size;
    for (const own of keys) if (own.some((key) => halved.has(key))) halved.add(own[0]);
  }
  const cut = (nodes: number[]): number[][] => {
    const edge = byLength(nodes).find(({ key }) => halved.has(key));
    if (!edge) return [nodes];
    const middle = middles.of(nodes[edge.i], nodes[edge.j]);
    return [...cut(nodes.with(edge.j, middle)), ...cut(nodes.with(edge.i, middle))];
  };
  const pieces = keys.map(([longest], cell) => (halved.has(longest) ? cut(cellOf(cell)) : [cellOf(cell)]));
  return {
    // The nodes of a line stay in order, as its cells have.
    mesh: d === 1 ? lineMesh(Float64Array.from(middles.axes[0]).sort()) : middles.meshWith(pieces.flat(2)),
    parents: pieces.flatMap((own, cell) => own.map(() => cell)),
  };
}

/** Bisects cells until the volume of each is at most that allowed for the cell of `mesh` in which it lies. */
export function bisectDownTo(mesh: Mesh, allowed: ArrayLike<number>, snap?: Snap): Mesh {
  const tooLarge = (cell: number): boolean => mesh.volumes[cell] > 1.2 * allowed[cell];
  if (!mesh.volumes.some((_, cell) => tooLarge(cell))) return mesh;
  const finer = bisect(mesh, tooLarge, snap);
  return bisectDownTo(
    finer.mesh,
    finer.parents.map((parent) => allowed[parent]),
    snap,
  );
}
