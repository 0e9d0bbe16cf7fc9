/** A mesh whose sides and regions have names, which also hold on the meshes that are refined from it. */

import type { GmshMesh } from './gmsh/read.js';
import { cellsAt, nearestFacet } from './locate.js';
import { type Facet, facetCentres, Mesh, type Points } from './mesh.js';

/** A facet may stand for a curve, which leaves it by at most about this share of its width. */
const sagitta = 0.1;

function keyOf(nodes: ArrayLike<number>): string {
  return Int32Array.from(nodes).sort().join();
}

export class NamedMesh {
  readonly mesh: Mesh;
  readonly regions: GmshMesh['regions'];
  /** The names of the groups that have a facet on the boundary. */
  readonly sideNames: readonly string[];
  /** By cell, its facets on the boundary with their names. */
  private readonly outer = new Map<number, { facet: Facet; names: string[] }[]>();
  private readonly located = new WeakMap<Float64Array, Int32Array>();

  constructor({ coordinates, cells, regions, sides }: GmshMesh) {
    this.mesh = new Mesh(coordinates, cells);
    this.regions = regions;
    const d = coordinates.length;
    const all = new Map(this.mesh.boundary.map((facet) => [keyOf(facet.nodes), { facet, names: [] as string[] }]));
    for (const [name, nodes] of sides) {
      for (let k = 0; k < nodes.length; k += d) all.get(keyOf(nodes.subarray(k, k + d)))?.names.push(name);
    }
    for (const one of all.values()) this.outer.set(one.facet.cell, [...(this.outer.get(one.facet.cell) ?? []), one]);
    this.sideNames = [...new Set([...all.values()].flatMap(({ names }) => names))];
  }

  /** The cell that holds each point, or else the nearest. */
  cellsAt(points: Points): Int32Array {
    const cells =
      this.located.get(points[0]) ??
      cellsAt(this.mesh, points).map((cell, p) =>
        cell >= 0
          ? cell
          : nearestFacet(
              this.mesh,
              points.map((axis) => axis[p]),
            ).facet.cell,
      );
    this.located.set(points[0], cells);
    return cells;
  }

  /** The names of each boundary facet of a refinement: those of the facet that it is a part of. */
  sidesOf(refined: Mesh): string[][] {
    const cells = this.cellsAt(facetCentres(refined, refined.boundary));
    return refined.boundary.map(({ normal }, f) => {
      const parallel = ({ facet }: { facet: Facet }): boolean =>
        facet.normal.reduce((total, n, a) => total + n * normal[a], 0) > 1 - 1e-6;
      return this.outer.get(cells[f])?.find(parallel)?.names ?? [];
    });
  }

  /** The signed distance from the boundary, positive outside. A point that may lie on a curve behind a facet is on it. */
  distance(point: readonly number[]): number {
    const { mesh } = this;
    const { facet, distance } = nearestFacet(mesh, point);
    if (distance <= sagitta * facet.measure ** (1 / (mesh.dimension - 1))) return 0;
    return cellsAt(
      mesh,
      point.map((x) => Float64Array.of(x)),
    )[0] < 0
      ? distance
      : -distance;
  }
}
