/** The sets of points at which the formulas of a weak form are evaluated. */

import { gather, indices, tabulate, tabulateIntegers } from '../core/vector.js';
import {
  applySparse,
  buildSparse,
  diagonalMatrix,
  forEachEntry,
  type SparseMatrix,
  scaleRows,
  selection,
  sparseProduct,
} from '../linalg/sparse/matrix.js';
import { type Facet, facetCentres, type Mesh, type Points } from './mesh.js';

/** Points at which a formula is evaluated, with the maps between them and the nodes. */
export interface PointSet {
  readonly count: number;
  readonly coordinates: Points;
  /** For each point, a place strictly inside the cell that it stands for. It says on which side of a jump it lies. */
  readonly sides: Points;
  /** The mesh that `sample` and `test` refer to. */
  readonly mesh: Mesh;
  /** Nodal values to values at the points. */
  readonly sample: SparseMatrix;
  /** Its transpose turns values at the points into their integrals against each hat function. */
  readonly test: SparseMatrix;
  /** For points inside cells: the cell of each, its share of that cell's volume, and nodal values to the slopes there. */
  readonly inside?: {
    readonly cells: Int32Array;
    readonly weights: Float64Array;
    readonly gradient: readonly SparseMatrix[];
  };
  /** For points on the boundary, the outward normal. */
  readonly normals?: Points;
}

function atNodes(mesh: Mesh, nodes: ArrayLike<number>, test: SparseMatrix, sides?: Points): PointSet {
  const coordinates = mesh.coordinates.map((axis) => gather(axis, nodes));
  return {
    count: nodes.length,
    coordinates,
    sides: sides ?? coordinates,
    mesh,
    sample: selection(mesh.nodeCount, nodes),
    test,
  };
}

/** The nodes, integrated with the lumped mass (`consistency` 0), the consistent one (1) or a blend. */
export function nodePoints(mesh: Mesh, consistency: number): PointSet {
  const blend = (): SparseMatrix =>
    buildSparse(mesh.nodeCount, mesh.nodeCount, (add) =>
      forEachEntry(mesh.consistentMass(), (i, j, value) =>
        add(i, j, consistency * value + (i === j ? (1 - consistency) * mesh.nodeWeights[i] : 0)),
      ),
    );
  return atNodes(mesh, indices(mesh.nodeCount), consistency > 0 ? blend() : diagonalMatrix(mesh.nodeWeights));
}

/** As `nodePoints`, but each node once for every cell around it, so that a formula may jump between cells. */
export function cornerPoints(mesh: Mesh, consistency: number): PointSet {
  const { cells, volumes } = mesh;
  const corners = mesh.dimension + 1;
  const test = buildSparse(cells.length, mesh.nodeCount, (add) =>
    cells.forEach((node, k) => {
      const cell = Math.floor(k / corners);
      const share = (consistency * volumes[cell]) / (corners * (corners + 1));
      add(k, node, share + ((1 - consistency) * volumes[cell]) / corners);
      for (let j = 0; j < corners; j++) add(k, cells[cell * corners + j], share);
    }),
  );
  const sides = mesh.centres.map((axis) => tabulate(cells.length, (k) => axis[Math.floor(k / corners)]));
  return atNodes(mesh, cells, test, sides);
}

/** The centre of each cell. */
export function centrePoints(mesh: Mesh): PointSet {
  const { centres: coordinates, cellCount: count, toCentres: sample, volumes: weights, gradient } = mesh;
  const inside = { cells: tabulateIntegers(count, (cell) => cell), weights, gradient };
  return { count, coordinates, sides: coordinates, mesh, sample, test: scaleRows(sample, weights), inside };
}

/** One point near each corner of each cell, placed so that the rule is exact for quadratics. On a line it is Gauss's. */
export function innerPoints(mesh: Mesh): PointSet {
  const { cells, dimension: d, volumes } = mesh;
  const far = (1 - 1 / Math.sqrt(d + 2)) / (d + 1);
  const owners = tabulateIntegers(cells.length, (k) => Math.floor(k / (d + 1)));
  const sample = buildSparse(cells.length, mesh.nodeCount, (add) =>
    owners.forEach((cell, k) => {
      for (let j = cell * (d + 1); j <= cell * (d + 1) + d; j++) add(k, cells[j], j === k ? 1 - d * far : far);
    }),
  );
  const weights = tabulate(cells.length, (k) => volumes[owners[k]] / (d + 1));
  const gradient = mesh.gradient.map((slopes) => sparseProduct(selection(mesh.cellCount, owners), slopes));
  return {
    count: cells.length,
    coordinates: mesh.coordinates.map((axis) => applySparse(sample, axis)),
    sides: mesh.centres.map((axis) => gather(axis, owners)),
    mesh,
    sample,
    test: scaleRows(sample, weights),
    inside: { cells: owners, weights, gradient },
  };
}

/** The nodes of each of these boundary facets, integrated by the trapezoid rule. */
export function facetPoints(mesh: Mesh, facets: readonly Facet[]): PointSet {
  const d = mesh.dimension;
  const nodes = facets.flatMap((facet) => facet.nodes);
  const each = (entry: (facet: number) => number): Float64Array =>
    tabulate(nodes.length, (k) => entry(Math.floor(k / d)));
  const weights = each((f) => facets[f].measure / d);
  const sides = facetCentres(mesh, facets).map((axis) => each((f) => axis[f]));
  const normals = mesh.coordinates.map((_, a) => each((f) => facets[f].normal[a]));
  return { ...atNodes(mesh, nodes, selection(mesh.nodeCount, nodes, weights), sides), normals };
}
