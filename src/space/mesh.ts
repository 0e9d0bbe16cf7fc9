/** Meshes of simplices in any number of dimensions, with linear elements. */

import { InputError } from '../core/errors.js';
import { extent, tabulate, tabulateIntegers } from '../core/vector.js';
import { invertTiny } from '../linalg/dense/small.js';
import { applySparse, applySparseTranspose, buildSparse, type SparseMatrix } from '../linalg/sparse/matrix.js';

/** A set of points, as one array per axis. */
export type Points = readonly Float64Array[];

/** A face of a cell: an end point in one dimension, an edge in two. */
export interface Facet {
  readonly nodes: readonly number[];
  readonly cell: number;
  /** The cell on its other side, or −1 on the boundary. */
  readonly neighbour: number;
  /** The unit normal, pointing out of `cell`. */
  readonly normal: readonly number[];
  readonly measure: number;
}

/** A mesh of simplices with piecewise-linear functions on it. With no axes it is the single point that an ODE lives on. */
export class Mesh {
  readonly dimension: number;
  readonly nodeCount: number;
  readonly cellCount: number;
  readonly volumes: Float64Array;
  /** Derivative along axis a of the hat function of corner k of cell c, at (c·(dimension + 1) + k)·dimension + a. */
  readonly hatSlopes: Float64Array;
  /** Nodal values to values at the centres of cells. */
  readonly toCentres: SparseMatrix;
  /** The integral of each hat function: the lumped mass. */
  readonly nodeWeights: Float64Array;
  private slopes?: SparseMatrix[];
  private outer?: Facet[];

  /** `cells` lists dimension + 1 nodes for each cell. */
  constructor(
    readonly coordinates: Points,
    readonly cells: Int32Array,
  ) {
    const d = coordinates.length;
    this.dimension = d;
    this.nodeCount = coordinates[0]?.length ?? 1;
    this.cellCount = cells.length / (d + 1);
    this.volumes = new Float64Array(this.cellCount).fill(1);
    this.hatSlopes = new Float64Array(cells.length * d);
    const [edges, inverse] = [new Float64Array(d * d), new Float64Array(d * d)];
    for (let c = 0; c < this.cellCount && d > 0; c++) {
      const base = c * (d + 1);
      for (let a = 0; a < d; a++) {
        for (let k = 0; k < d; k++)
          edges[a * d + k] = coordinates[a][cells[base + k + 1]] - coordinates[a][cells[base]];
      }
      this.volumes[c] = Math.abs(invertTiny(edges, d, inverse)) / (d === 3 ? 6 : d);
      if (!(this.volumes[c] > 0)) throw new InputError(`cell ${c} of the mesh (counted from 0) has no extent`);
      for (let k = 0; k < d; k++) {
        for (let a = 0; a < d; a++) {
          this.hatSlopes[(base + k + 1) * d + a] = inverse[k * d + a];
          this.hatSlopes[base * d + a] -= inverse[k * d + a];
        }
      }
    }
    this.toCentres = this.cellMatrix(() => 1 / (d + 1));
    this.nodeWeights = applySparseTranspose(this.toCentres, this.volumes);
  }

  /** The cells × nodes matrix with `entry(corner)` at each corner of each cell. */
  private cellMatrix(entry: (corner: number) => number): SparseMatrix {
    const starts = new Int32Array(this.cellCount + 1);
    const indices = new Int32Array(this.cells.length);
    const values = new Float64Array(this.cells.length);
    let count = 0;
    for (let c = 0, corner = 0; c < this.cellCount; c++) {
      for (let k = 0; k <= this.dimension; k++, corner++) {
        indices[count] = this.cells[corner];
        values[count] = entry(corner);
        if (values[count] !== 0) count++;
      }
      starts[c + 1] = count;
    }
    return {
      rows: this.cellCount,
      columns: this.nodeCount,
      starts,
      indices: indices.slice(0, count),
      values: values.slice(0, count),
    };
  }

  /** For each axis, nodal values to the slope in each cell. */
  get gradient(): readonly SparseMatrix[] {
    this.slopes ??= this.coordinates.map((_, a) =>
      this.cellMatrix((corner) => this.hatSlopes[corner * this.dimension + a]),
    );
    return this.slopes;
  }

  get centres(): Points {
    return this.coordinates.map((axis) => applySparse(this.toCentres, axis));
  }

  /** A typical width of each cell. */
  get cellSizes(): Float64Array {
    const d = this.dimension;
    return this.volumes.map((volume) => (volume * (d === 3 ? 6 : d)) ** (1 / d));
  }

  get bounds(): [number, number][] {
    return this.coordinates.map(extent);
  }

  /** The length of the diagonal of the bounding box. */
  get diameter(): number {
    return Math.hypot(...this.bounds.map(([low, high]) => high - low));
  }

  get boundary(): readonly Facet[] {
    this.outer ??= this.facets(true);
    return this.outer;
  }

  get interiorFacets(): readonly Facet[] {
    return this.facets(false);
  }

  /** For each node, the cells that touch it: `cells[starts[i]]` up to `cells[starts[i + 1]]`. */
  cellsAround(): { starts: Int32Array; cells: Int32Array } {
    const starts = new Int32Array(this.nodeCount + 1);
    for (let k = 0; k < this.cells.length; k++) starts[this.cells[k] + 1]++;
    for (let i = 0; i < this.nodeCount; i++) starts[i + 1] += starts[i];
    const next = starts.slice();
    const cells = new Int32Array(this.cells.length);
    for (let k = 0; k < this.cells.length; k++) cells[next[this.cells[k]]++] = Math.floor(k / (this.dimension + 1));
    return { starts, cells };
  }

  private facets(outer: boolean): Facet[] {
    const { dimension: d, cells } = this;
    const around = this.cellsAround();
    const facets: Facet[] = [];
    for (let corner = 0; corner < cells.length && d > 0; corner++) {
      const cell = Math.floor(corner / (d + 1));
      const base = cell * (d + 1);
      const anchor = cells[corner === base ? base + 1 : base];
      let neighbour = -1;
      for (let k = around.starts[anchor]; k < around.starts[anchor + 1] && neighbour < 0; k++) {
        const other = around.cells[k];
        let shares = other !== cell;
        for (let i = base + (corner === base ? 2 : 1); i <= base + d && shares; i++) {
          if (i === corner) continue;
          shares = false;
          for (let j = other * (d + 1), end = j + d; j <= end; j++) shares ||= cells[i] === cells[j];
        }
        if (shares) neighbour = other;
      }
      if (outer ? neighbour >= 0 : neighbour < cell) continue;
      const slope = [...this.hatSlopes.subarray(corner * d, (corner + 1) * d)];
      const steepness = Math.hypot(...slope);
      facets.push({
        nodes: [...cells.subarray(base, base + d + 1)].filter((node) => node !== cells[corner]),
        cell,
        neighbour,
        normal: slope.map((component) => -component / steepness),
        measure: d * this.volumes[cell] * steepness,
      });
    }
    return facets;
  }

  /** The integrals of products of hat functions. */
  consistentMass(): SparseMatrix {
    const corners = this.dimension + 1;
    return buildSparse(this.nodeCount, this.nodeCount, (add) => {
      for (let k = 0; k < this.cells.length; k++) {
        const cell = Math.floor(k / corners);
        for (let j = cell * corners; j < (cell + 1) * corners; j++) {
          add(this.cells[k], this.cells[j], (this.volumes[cell] * (j === k ? 2 : 1)) / (corners * (corners + 1)));
        }
      }
    });
  }
}

export function facetCentres(mesh: Mesh, facets: readonly Facet[]): Points {
  return mesh.coordinates.map((axis) =>
    tabulate(facets.length, (f) => facets[f].nodes.reduce((total, node) => total + axis[node], 0) / mesh.dimension),
  );
}

export function pointMesh(): Mesh {
  return new Mesh([], Int32Array.of(0));
}

/** The mesh of a line through increasing nodes. */
export function lineMesh(nodes: Float64Array): Mesh {
  return new Mesh(
    [nodes],
    tabulateIntegers(2 * (nodes.length - 1), (k) => (k + 1) >> 1),
  );
}

/** A grid with each rectangle cut along its rising diagonal. Node (i, j) has the number j·xs.length + i. */
export function gridMesh(xs: Float64Array, ys: Float64Array): Mesh {
  const n = xs.length;
  const cells = new Int32Array(6 * (n - 1) * (ys.length - 1));
  for (let j = 0, at = 0; j < ys.length - 1; j++) {
    for (let i = 0; i < n - 1; i++, at += 6) {
      const corner = j * n + i;
      cells[at] = cells[at + 3] = corner;
      cells[at + 1] = corner + 1;
      cells[at + 2] = cells[at + 4] = corner + n + 1;
      cells[at + 5] = corner + n;
    }
  }
  return new Mesh(
    [tabulate(n * ys.length, (k) => xs[k % n]), tabulate(n * ys.length, (k) => ys[Math.floor(k / n)])],
    cells,
  );
}

/** The mesh of an interval or a rectangle with these nodes along its axes. */
export function boxMesh([xs, ys]: readonly Float64Array[]): Mesh {
  return ys ? gridMesh(xs, ys) : lineMesh(xs);
}
