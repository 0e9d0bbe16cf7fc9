/** Meshes of simplices in any number of dimensions, with linear elements. */

import { InputError } from '../core/errors.js';
import { extent, filled, mapped, scaled, tabulate } from '../core/vector.js';
import { invertTiny } from '../linalg/dense/small.js';
import {
  applySparse,
  applySparseTranspose,
  evenRows,
  plusDiagonal,
  roomFor,
  type SparseMatrix,
  scaleRows,
  sparseProduct,
  transposeSparse,
  trimmed,
} from '../linalg/sparse/matrix.js';
import { boxCells, boxCoordinates, dualLengths, halfway, type Middle, outerCorners, productOf } from './box.js';

/** A set of points, as one array per axis. */
export type Points = readonly Float64Array[];

/** A face of a cell: an end point in one dimension, an edge in two and a triangle in three. */
export interface Facet {
  readonly nodes: readonly number[];
  readonly cell: number;
  /** The cell on its other side, or −1 on the boundary. */
  readonly neighbour: number;
  /** The unit normal, pointing out of `cell`. */
  readonly normal: readonly number[];
  readonly measure: number;
}

const [edges, inverse, cellSlopes] = [9, 9, 12].map((length) => new Float64Array(length));

/** A mesh of simplices with piecewise-linear functions on it. With no axes it is the single point that an ODE lives on. */
export class Mesh {
  readonly dimension: number;
  readonly nodeCount: number;
  readonly cellCount: number;
  private geometry?: { volumes: Float64Array; hatSlopes: Float64Array };
  private centring?: SparseMatrix;
  private weights?: Float64Array;
  private slopes?: SparseMatrix[];
  private outer?: Facet[];

  /** `cells` lists dimension + 1 nodes for each cell. The mesh of a box also has its `lines`: the nodes along each axis. */
  constructor(
    readonly coordinates: Points,
    readonly cells: Int32Array,
    readonly lines?: Points,
    readonly middle: Middle = halfway,
  ) {
    this.dimension = coordinates.length;
    this.nodeCount = coordinates[0]?.length ?? 1;
    this.cellCount = cells.length / (this.dimension + 1);
    if (!lines) this.measure();
  }

  /** Adds the slopes of a cell's hat functions to `slopes` from `at` on, and returns its volume. */
  private measureCell(cell: number, slopes: Float64Array, at: number): number {
    const { dimension: d, coordinates, cells } = this;
    const base = cell * (d + 1);
    for (let a = 0; a < d; a++) {
      for (let k = 0; k < d; k++) edges[a * d + k] = coordinates[a][cells[base + k + 1]] - coordinates[a][cells[base]];
    }
    const volume = Math.abs(invertTiny(edges, d, inverse)) / (d === 3 ? 6 : d);
    if (!(volume > 0)) throw new InputError(`cell ${cell} of the mesh (counted from 0) has no extent`);
    for (let k = 0; k < d; k++) {
      for (let a = 0; a < d; a++) {
        slopes[at + (k + 1) * d + a] = inverse[k * d + a];
        slopes[at + a] -= inverse[k * d + a];
      }
    }
    return volume;
  }

  /** A large box can do without these, so they are made when first needed. */
  private measure(): NonNullable<Mesh['geometry']> {
    const { dimension: d, cellCount } = this;
    const hatSlopes = new Float64Array(this.cells.length * d);
    const volumes = tabulate(cellCount, (cell) => (d > 0 ? this.measureCell(cell, hatSlopes, cell * (d + 1) * d) : 1));
    this.geometry = { volumes, hatSlopes };
    return this.geometry;
  }

  get volumes(): Float64Array {
    return (this.geometry ?? this.measure()).volumes;
  }

  /** Derivative along axis a of the hat function of corner k of cell c, at (c·(dimension + 1) + k)·dimension + a. */
  get hatSlopes(): Float64Array {
    return (this.geometry ?? this.measure()).hatSlopes;
  }

  /** Nodal values to values at the centres of cells. */
  get toCentres(): SparseMatrix {
    this.centring ??= evenRows(
      this.nodeCount,
      this.dimension + 1,
      this.cells,
      filled(this.cells.length, 1 / (this.dimension + 1)),
    );
    return this.centring;
  }

  /** The lines of a box in three dimensions. Its integrals are taken by bricks, in which no corner is special. */
  get bricks(): Points | undefined {
    return this.dimension === 3 ? this.lines : undefined;
  }

  /** The lumped mass: the integral of each hat function, or an eighth of each brick at a node. */
  get nodeWeights(): Float64Array {
    this.weights ??= this.bricks
      ? productOf(this.bricks.map((line, a) => dualLengths(line, a, this.middle)))
      : applySparseTranspose(this.toCentres, this.volumes);
    return this.weights;
  }

  /** Lists the slopes along an axis, without their zeros, in a matrix of cells × nodes. Returns how many there are. */
  private listSlopes(axis: number, { starts, indices, values }: SparseMatrix): number {
    const { hatSlopes, dimension, cells, cellCount } = this;
    let count = 0;
    for (let c = 0, corner = 0; c < cellCount; c++) {
      for (let k = 0; k <= dimension; k++, corner++) {
        indices[count] = cells[corner];
        values[count] = hatSlopes[corner * dimension + axis];
        if (values[count] !== 0) count++;
      }
      starts[c + 1] = count;
    }
    return count;
  }

  private slopesAlong(axis: number): SparseMatrix {
    const room = roomFor(this.cellCount, this.nodeCount, this.cells.length);
    return trimmed(room, this.listSlopes(axis, room));
  }

  /** For each axis, nodal values to the slope in each cell. */
  get gradient(): readonly SparseMatrix[] {
    this.slopes ??= this.coordinates.map((_, axis) => this.slopesAlong(axis));
    return this.slopes;
  }

  get centres(): Points {
    return this.coordinates.map((axis) => applySparse(this.toCentres, axis));
  }

  /** A typical width of each cell. */
  get cellSizes(): Float64Array {
    const d = this.dimension;
    return mapped(this.volumes, (volume) =>
      d === 2 ? Math.sqrt(2 * volume) : (volume * (d === 3 ? 6 : d)) ** (1 / d),
    );
  }

  get bounds(): [number, number][] {
    return (this.lines ?? this.coordinates).map(extent);
  }

  /** The length of the diagonal of the bounding box. */
  get diameter(): number {
    return Math.hypot(...this.bounds.map(([low, high]) => high - low));
  }

  get boundary(): readonly Facet[] {
    this.outer ??=
      this.lines && this.dimension > 0
        ? outerCorners(this.lines, this.cells).map((corner) => this.facetFacing(corner, -1))
        : this.facets(true);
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

  /** For each corner of each cell, the cell beyond the facet that faces it, or −1. */
  neighbours(): Int32Array {
    const { dimension: d, cells } = this;
    const around = this.cellsAround();
    const neighbours = new Int32Array(d > 0 ? cells.length : 0);
    for (let corner = 0; corner < neighbours.length; corner++) {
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
      neighbours[corner] = neighbour;
    }
    return neighbours;
  }

  private facets(outer: boolean): Facet[] {
    const facets: Facet[] = [];
    this.neighbours().forEach((neighbour, corner) => {
      if (outer ? neighbour < 0 : neighbour * (this.dimension + 1) > corner)
        facets.push(this.facetFacing(corner, neighbour));
    });
    return facets;
  }

  private facetFacing(corner: number, neighbour: number): Facet {
    const { dimension: d, cells } = this;
    const [cell, own] = [Math.floor(corner / (d + 1)), corner % (d + 1)];
    const volume = this.measureCell(cell, cellSlopes.fill(0), 0);
    const slope = [...cellSlopes.subarray(own * d, (own + 1) * d)];
    const steepness = Math.hypot(...slope);
    return {
      nodes: [...cells.subarray(corner - own, corner - own + d + 1)].filter((node) => node !== cells[corner]),
      cell,
      neighbour,
      normal: slope.map((component) => -component / steepness),
      measure: d * volume * steepness,
    };
  }

  /** The integrals of products of hat functions. */
  consistentMass(): SparseMatrix {
    const corners = this.dimension + 1;
    // Over a cell, each product has the integral volume / (corners (corners + 1)), and each square has twice that.
    const { toCentres, volumes } = this;
    const products = sparseProduct(transposeSparse(toCentres), scaleRows(toCentres, volumes));
    const squares = scaled(applySparseTranspose(toCentres, volumes), 1 / (corners + 1));
    return plusDiagonal(products, corners / (corners + 1), squares);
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

/** The mesh of an interval, a rectangle or a box with these increasing nodes along its axes. The first axis runs fastest. */
export function boxMesh(lines: Points, middle?: Middle): Mesh {
  return new Mesh(boxCoordinates(lines), boxCells(lines), lines, middle);
}

export function lineMesh(nodes: Float64Array): Mesh {
  return boxMesh([nodes]);
}

/** A grid with each rectangle cut along its rising diagonal. Node (i, j) has the number j·xs.length + i. */
export function gridMesh(xs: Float64Array, ys: Float64Array): Mesh {
  return boxMesh([xs, ys]);
}
