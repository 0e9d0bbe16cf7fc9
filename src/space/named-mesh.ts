/**
 * A mesh whose sides and regions have names, which also hold on the meshes that are refined from it. Those follow its curves:
 * each cell with a curved edge is bent by the quadratic that takes the middles of its edges to their places.
 */

import { tabulateIntegers } from '../core/vector.js';
import { curvedEdges, edgeKey } from './curvature.js';
import type { GmshMesh } from './gmsh/read.js';
import { finderOf, hatValue, nearestFacet } from './locate.js';
import { type Facet, facetCentres, Mesh, type Points } from './mesh.js';
import { edgesOfSimplex, type Snap } from './refine.js';

type Point = readonly number[];

/** A point may lie this share of a facet's width off it, and still on the curve. */
const sagitta = 0.1;
/** A point behind a curved facet is outside its cell by less than this share. */
const cellSlack = 0.25;
/** Bending is undone by this many rounds of iteration, which is near enough to tell the cell. */
const straighteningRounds = 3;

function keyOf(nodes: ArrayLike<number>): string {
  return Int32Array.from(nodes).sort().join();
}

export class NamedMesh {
  readonly mesh: Mesh;
  readonly regions: GmshMesh['regions'];
  /** The names of the groups that have a facet on the boundary. */
  readonly sideNames: readonly string[];
  /** Absent if nothing is curved. */
  readonly snap?: Snap;
  /** By cell, its facets on the boundary with their names, and its curved edges by their corners. */
  private readonly outer = new Map<number, { facet: Facet; names: string[] }[]>();
  private readonly curved = new Map<number, { corners: number[]; shift: Point }[]>();
  /** By their first coordinate, the new nodes that bending has moved, with where they were. */
  private readonly origins = new Map<number, { bent: Point; straight: Point }[]>();
  private readonly located = new WeakMap<Float64Array, Int32Array>();

  constructor({ coordinates, cells, regions, sides, smooth }: GmshMesh) {
    const mesh = new Mesh(coordinates, cells);
    [this.mesh, this.regions] = [mesh, regions];
    const d = coordinates.length;
    const all = new Map(mesh.boundary.map((facet) => [keyOf(facet.nodes), { facet, names: [] as string[] }]));
    for (const [name, nodes] of sides) {
      for (let k = 0; k < nodes.length; k += d) all.get(keyOf(nodes.subarray(k, k + d)))?.names.push(name);
    }
    for (const one of all.values()) this.outer.set(one.facet.cell, [...(this.outer.get(one.facet.cell) ?? []), one]);
    this.sideNames = [...new Set([...all.values()].flatMap(({ names }) => names))];

    const labels = new Array<string>(mesh.cellCount).fill('');
    for (const [k, own] of [...regions.values()].entries()) for (const cell of own) labels[cell] += `${k},`;
    const [shifts, edges] = [curvedEdges(mesh, labels, smooth), edgesOfSimplex(d)];
    for (let cell = 0; cell < mesh.cellCount && shifts.size > 0; cell++) {
      for (const [i, j] of edges) {
        const corners = [cell * (d + 1) + i, cell * (d + 1) + j];
        const shift = shifts.get(edgeKey(mesh, cells[corners[0]], cells[corners[1]]));
        if (shift) this.curved.set(cell, [...(this.curved.get(cell) ?? []), { corners, shift }]);
      }
    }
    if (shifts.size > 0) this.snap = { inside: true, place: (_, ends) => this.between(ends) };
  }

  private cellNear(point: Point): number {
    const cell = finderOf(this.mesh)(point, cellSlack);
    return cell >= 0 ? cell : nearestFacet(this.mesh, point).facet.cell;
  }

  /** How far the bending of a cell moves a point of it. */
  private shiftAt(point: Point, cell: number): number[] {
    const total = point.map(() => 0);
    for (const { corners, shift } of this.curved.get(cell) ?? []) {
      const weight = 4 * hatValue(this.mesh, corners[0], point) * hatValue(this.mesh, corners[1], point);
      for (let a = 0; a < total.length; a++) total[a] += weight * shift[a];
    }
    return total;
  }

  private between(ends: readonly Point[]): Point {
    const [first, second] = ends.map(
      (end) => this.origins.get(end[0])?.find(({ bent }) => bent.every((x, a) => x === end[a]))?.straight ?? end,
    );
    const straight = first.map((x, a) => (x + second[a]) / 2);
    const shift = this.shiftAt(straight, this.cellNear(straight));
    if (shift.every((by) => by === 0)) return straight;
    const bent = straight.map((x, a) => x + shift[a]);
    this.origins.set(bent[0], [...(this.origins.get(bent[0]) ?? []), { bent, straight }]);
    return bent;
  }

  private cellAt(point: Point): number {
    const { mesh } = this;
    let [cell, straight] = [this.cellNear(point), point];
    for (let round = 0; round < straighteningRounds && this.curved.has(cell); round++) {
      straight = this.shiftAt(straight, cell).map((by, a) => point[a] - by);
      let inside = true;
      for (let k = 0; k <= mesh.dimension; k++)
        inside &&= hatValue(mesh, cell * (mesh.dimension + 1) + k, straight) >= 0;
      if (!inside) cell = this.cellNear(straight);
    }
    return cell;
  }

  /** The cell, as it is bent, that holds each point, or else the nearest. */
  cellsAt(points: Points): Int32Array {
    let [last, cell]: [Point, number] = [[], 0];
    // The corners of a cell follow each other, and all have its centre for their side.
    const cellOf = (p: number): number => {
      if (!points.every((axis, a) => axis[p] === last[a])) {
        last = points.map((axis) => axis[p]);
        cell = this.cellAt(last);
      }
      return cell;
    };
    const cells = this.located.get(points[0]) ?? tabulateIntegers(points[0].length, cellOf);
    this.located.set(points[0], cells);
    return cells;
  }

  /** The names of each boundary facet of a refinement: those of the facet that it is a part of. */
  sidesOf(refined: Mesh): string[][] {
    const centres = facetCentres(refined, refined.boundary);
    const cells = this.cellsAt(centres);
    return refined.boundary.map(({ normal }, f) => {
      const agreement = ({ facet }: { facet: Facet }): number =>
        facet.normal.reduce((total, n, a) => total + n * normal[a], 0);
      const own =
        this.outer.get(cells[f]) ??
        this.outer.get(
          nearestFacet(
            this.mesh,
            centres.map((axis) => axis[f]),
          ).facet.cell,
        ) ??
        [];
      return own.reduce((best, one) => (agreement(one) > agreement(best) ? one : best)).names;
    });
  }

  /** The signed distance from the boundary, positive outside. A point that may lie on the curve behind a facet is on it. */
  distance(point: Point): number {
    const { mesh } = this;
    const { facet, distance } = nearestFacet(mesh, point);
    if (this.curved.has(facet.cell) && distance <= sagitta * facet.measure ** (1 / (mesh.dimension - 1))) return 0;
    return finderOf(mesh)(point) < 0 ? distance : -distance;
  }
}
