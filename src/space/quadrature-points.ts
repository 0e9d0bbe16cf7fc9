/** The sets of points at which the formulas of a weak form are evaluated. */

import { gather, mapped, range, scaled, tabulate, tabulateIntegers } from '../core/vector.js';
import {
  applySparse,
  buildSparse,
  diagonalMatrix,
  evenRows,
  forEachEntry,
  plusDiagonal,
  type SparseMatrix,
  scaleRows,
  selection,
  sparseProduct,
  transposeSparse,
} from '../linalg/sparse/matrix.js';
import { boxCoordinates, halfway, halvedLine, nodesAt, productOf, stridesOf } from './box.js';
import { type Facet, facetCentres, type Mesh, type Points } from './mesh.js';
import { areaAt, type Symmetry } from './symmetry.js';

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
  /** For points inside cells: the volume that each stands for, nodal values to the slopes there, and the cell of each. */
  readonly inside?: {
    readonly weights: Float64Array;
    readonly gradient: readonly SparseMatrix[];
    readonly cells?: Int32Array;
  };
  /** For points on the boundary, the outward normal. */
  readonly normals?: Points;
}

/** A mesh, and the body that it stands for. */
export interface Body {
  readonly mesh: Mesh;
  readonly symmetry?: Symmetry;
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

/** A node's share of the brick or the face with this diagonal, over an even share. */
function skewOf({ coordinates, middle }: Mesh, first: number, last: number, node: number): number {
  if (middle === halfway) return 1;
  return coordinates.reduce((skew, axis, a) => {
    const [low, high] = [axis[first], axis[last]];
    return high > low ? (skew * 2 * Math.abs(middle(a, low, high) - axis[node])) / (high - low) : skew;
  }, 1);
}

/** By the number of dimensions: the weight of a corner in the centre of the part of a cell that is nearest to it. */
const ownWeights = [1, 3 / 4, 11 / 18];

/**
 * The share of each cell's volume that goes to each of its corners. With a symmetry it is the volume of the part nearest to
 * the corner, which keeps the scheme exact for a parabola at the centre. In a brick, the two ends of the diagonal lie in six
 * cells and the other corners in two.
 */
function cornerShares({ mesh, symmetry }: Body): Float64Array {
  const { cells, volumes, dimension: d, bricks } = mesh;
  if (bricks)
    return tabulate(
      cells.length,
      (k) =>
        (volumes[k >> 2] * (k % 4 === 0 || k % 4 === 3 ? 1 : 3) * skewOf(mesh, cells[k & ~3], cells[k | 3], cells[k])) /
        8,
    );
  if (!symmetry) return tabulate(cells.length, (k) => volumes[Math.floor(k / (d + 1))] / (d + 1));
  const [[radii], [centres]] = [mesh.coordinates, mesh.centres];
  return tabulate(cells.length, (k) => {
    const [cell, own] = [Math.floor(k / (d + 1)), radii[cells[k]]];
    const radius = ownWeights[d] * own + ((1 - ownWeights[d]) * ((d + 1) * centres[cell] - own)) / d;
    return (volumes[cell] / (d + 1)) * areaAt(symmetry, radius, volumes[cell] / 2);
  });
}

/** The lumped mass. */
export function nodeVolumes(body: Body): Float64Array {
  const { mesh, symmetry } = body;
  if (!symmetry) return mesh.nodeWeights;
  const volumes = new Float64Array(mesh.nodeCount);
  for (const [k, share] of cornerShares(body).entries()) volumes[mesh.cells[k]] += share;
  return volumes;
}

/** For each corner of each cell, the integrals over that cell of its hat function times each other. */
function cornerMasses(body: Body): SparseMatrix {
  const { cells, dimension: d } = body.mesh;
  const { sample, test } = innerPoints(body);
  return sparseProduct(
    transposeSparse(
      evenRows(
        cells.length,
        d + 1,
        tabulateIntegers(sample.indices.length, (e) => Math.floor(e / (d + 1) ** 2) * (d + 1) + (e % (d + 1))),
        sample.values,
      ),
    ),
    test,
  );
}

function blend(lumped: SparseMatrix, consistent: () => SparseMatrix, consistency: number): SparseMatrix {
  if (consistency === 0) return lumped;
  return buildSparse(lumped.rows, lumped.columns, (add) => {
    forEachEntry(consistent(), (i, j, value) => add(i, j, consistency * value));
    forEachEntry(lumped, (i, j, value) => add(i, j, (1 - consistency) * value));
  });
}

/** The nodes, integrated with the lumped mass (`consistency` 0), the consistent one (1) or a blend. */
export function nodePoints(body: Body, consistency: number): PointSet {
  const { mesh, symmetry } = body;
  const consistent = (): SparseMatrix =>
    symmetry
      ? sparseProduct(transposeSparse(selection(mesh.nodeCount, mesh.cells)), cornerMasses(body))
      : mesh.consistentMass();
  const lumped = nodeVolumes(body);
  const test =
    consistency === 0
      ? diagonalMatrix(lumped)
      : plusDiagonal(consistent(), consistency, scaled(lumped, 1 - consistency));
  return atNodes(mesh, range(mesh.nodeCount), test);
}

/** As `nodePoints`, but each node once for every cell around it, so that a formula may jump between cells. */
export function cornerPoints(body: Body, consistency: number): PointSet {
  const { mesh } = body;
  const { cells, dimension: d } = mesh;
  const test = blend(selection(mesh.nodeCount, cells, cornerShares(body)), () => cornerMasses(body), consistency);
  const sides = mesh.centres.map((axis) => tabulate(cells.length, (k) => axis[Math.floor(k / (d + 1))]));
  return atNodes(mesh, cells, test, sides);
}

/** The centre of each cell. */
export function centrePoints({ mesh, symmetry }: Body): PointSet {
  const { centres: coordinates, cellCount: count, toCentres: sample, volumes, gradient } = mesh;
  const weights = symmetry
    ? mapped(volumes, (volume, cell) => volume * areaAt(symmetry, coordinates[0][cell]))
    : volumes;
  const inside = { cells: tabulateIntegers(count, (cell) => cell), weights, gradient };
  return { count, coordinates, sides: coordinates, mesh, sample, test: scaleRows(sample, weights), inside };
}

/**
 * One point near each corner of each cell, placed so that the rule is exact for quadratics. On a line it is Gauss's.
 * With `atCorners` they lie in the corners themselves, so that a cell conducts as soon as one of its nodes does.
 */
export function innerPoints({ mesh, symmetry }: Body, atCorners: boolean = false): PointSet {
  const { cells, dimension: d, volumes } = mesh;
  const far = (1 - 1 / Math.sqrt(d + 2)) / (d + 1);
  const owners = tabulateIntegers(cells.length, (k) => Math.floor(k / (d + 1)));
  const sample = atCorners
    ? selection(mesh.nodeCount, cells)
    : evenRows(
        mesh.nodeCount,
        d + 1,
        tabulateIntegers(
          cells.length * (d + 1),
          (e) => cells[owners[Math.floor(e / (d + 1))] * (d + 1) + (e % (d + 1))],
        ),
        tabulate(cells.length * (d + 1), (e) =>
          e % (d + 1) === Math.floor(e / (d + 1)) % (d + 1) ? 1 - d * far : far,
        ),
      );
  const coordinates = mesh.coordinates.map((axis) => applySparse(sample, axis));
  const sides = mesh.centres.map((axis) => gather(axis, owners));
  const radii = (atCorners ? sides : coordinates)[0];
  const weights = tabulate(cells.length, (k) => (volumes[owners[k]] / (d + 1)) * areaAt(symmetry, radii?.[k]));
  const gradient = mesh.gradient.map((slopes) => sparseProduct(selection(mesh.cellCount, owners), slopes));
  return {
    count: cells.length,
    coordinates,
    sides,
    mesh,
    sample,
    test: scaleRows(sample, weights),
    inside: { cells: owners, weights, gradient },
  };
}

/**
 * The middles of the edges of a box that run along one axis, where only the slope along that axis is known. They give the
 * seven-point scheme, from a sixth as many points as the cells have. With `byBrick`, an edge comes once for each brick
 * around it, so that a formula may jump between bricks. The states are read at the fraction `at` of each edge.
 */
export function edgePoints(mesh: Mesh, axis: number, byBrick: boolean, at: number): PointSet {
  const lines = mesh.lines as Points;
  // Along each axis, an entry stands for the stretch between two points of the halved line.
  const parts = lines.map((line, a) => {
    const [last, along, halved] = [line.length - 1, a === axis, halvedLine(line, a, mesh.middle)];
    const nodes = tabulateIntegers(along ? last : byBrick ? 2 * last : last + 1, (k) =>
      byBrick && !along ? (k + 1) >> 1 : k,
    );
    const low = (k: number): number => halved[along ? 2 * k : byBrick ? k : Math.max(0, 2 * k - 1)];
    const high = (k: number): number => halved[along ? 2 * k + 2 : byBrick ? k + 1 : Math.min(2 * last, 2 * k + 1)];
    const sides = tabulate(nodes.length, (k) => (low(k) + high(k)) / 2);
    return {
      nodes,
      sides,
      widths: tabulate(nodes.length, (k) => high(k) - low(k)),
      places: along ? sides : gather(line, nodes),
    };
  });
  const firsts = nodesAt(
    lines,
    parts.map(({ nodes }) => nodes),
  );
  const [stride, own] = [stridesOf(lines)[axis], mesh.coordinates[axis]];
  const ends = tabulateIntegers(2 * firsts.length, (e) => firsts[e >> 1] + (e & 1) * stride);
  const slopes = tabulate(ends.length, (e) => 1 / (own[ends[e]] - own[ends[e ^ 1]]));
  const sample = evenRows(
    mesh.nodeCount,
    2,
    ends,
    tabulate(ends.length, (e) => (e & 1 ? at : 1 - at)),
  );
  const gradient: SparseMatrix[] = [];
  gradient[axis] = { ...sample, values: slopes };
  const [coordinates, weights] = [
    boxCoordinates(parts.map(({ places }) => places)),
    productOf(parts.map(({ widths }) => widths)),
  ];
  const sides = byBrick ? boxCoordinates(parts.map((part) => part.sides)) : coordinates;
  return {
    count: firsts.length,
    coordinates,
    sides,
    mesh,
    sample,
    test: scaleRows(sample, weights),
    inside: { weights, gradient },
  };
}

/** The nodes of each of these boundary facets, integrated by the trapezoid rule. On a brick that is the rule of its face. */
export function facetPoints({ mesh, symmetry }: Body, facets: readonly Facet[]): PointSet {
  const { dimension: d, coordinates, bricks } = mesh;
  const nodes = facets.flatMap((facet) => facet.nodes);
  const each = (entry: (facet: number, k: number) => number): Float64Array =>
    tabulate(nodes.length, (k) => entry(Math.floor(k / d), k));
  const sides = facetCentres(mesh, facets).map((axis) => each((f) => axis[f]));
  // The right angle of a brick's facet is at its second node.
  const shareOf = (k: number): number =>
    bricks ? (k % 3 === 1 ? 1 / 2 : 1 / 4) * skewOf(mesh, nodes[k - (k % 3)], nodes[k - (k % 3) + 2], nodes[k]) : 1 / d;
  const weights = each(
    (f, k) => facets[f].measure * shareOf(k) * areaAt(symmetry, (coordinates[0][nodes[k]] + sides[0][k]) / 2),
  );
  const normals = coordinates.map((_, a) => each((f) => facets[f].normal[a]));
  return { ...atNodes(mesh, nodes, selection(mesh.nodeCount, nodes, weights), sides), normals };
}
