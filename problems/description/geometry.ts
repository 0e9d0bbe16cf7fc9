/** The kinds of domain, each with its meshes and the distance from its boundary. */

import { InputError, type Place } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import { concatenate, extent } from '../../src/core/vector.js';
import type { Interval } from '../../src/expression/interval.js';
import type { Middle } from '../../src/space/box.js';
import type { GmshMesh } from '../../src/space/gmsh/read.js';
import { locate, nearestFacet } from '../../src/space/locate.js';
import { boxMesh, Mesh } from '../../src/space/mesh.js';
import { NamedMesh } from '../../src/space/named-mesh.js';
import { fillBreaks, mergeBreaks } from '../../src/space/partition.js';
import type { Snap } from '../../src/space/refine.js';
import {
  crossingEdges,
  discMesh,
  insidePolygon,
  nearestEdge,
  polygonMesh,
  signedArea,
  type Vertex,
} from '../../src/space/triangulate.js';
import { at } from '../file/place.js';
import type { Domain, Formula, MeshFile } from '../file/problem.js';
import type { Constants } from './constants.js';

/** Per axis, the coordinates at which a grid should have nodes, in lists of falling priority. */
export type Breaks = readonly (readonly { points: ArrayLike<number>; gap: number }[])[];

/** Where the meshes of a box with infinite ends have ordinary cells, and where they end. */
export interface Truncation {
  readonly core: readonly Interval[];
  readonly extent: readonly Interval[];
  /** Known functions are searched for narrow features this far. */
  readonly horizon: readonly Interval[];
}

export function sizeOf({ bounds }: Pick<Geometry, 'bounds'>): number {
  return Math.max(...bounds.map(([low, high]) => high - low));
}

export interface Geometry {
  /** The box round the domain. Along an infinite axis, it is the core. */
  readonly bounds: readonly Interval[];
  /** For a box: its ends as they were given, which may be infinite. */
  readonly ends?: readonly Interval[];
  /** About `cells` cells along the longest axis of `bounds`, or those given along each. */
  mesh(cells: number | readonly number[]): Mesh;
  /** For a box: the nodes along each axis of such a mesh, which also runs through the breaks and on towards infinite ends. */
  readonly gridLines?: (cells: number | readonly number[], breaks: Breaks) => Float64Array[];
  readonly middle?: Middle;
  /** For a curved boundary: the way onto it for new nodes. */
  readonly snap?: Snap;
  /** The signed distance from the boundary, positive outside. */
  readonly distance: (point: readonly number[]) => number;
  readonly polygon?: readonly Vertex[];
  /** A mesh from a file, with its sides and regions. */
  readonly named?: NamedMesh;
}

export function requireCells(count: number, dimension: number, place: Place): void {
  const limit = dimension === 3 ? limits.tetrahedra : limits.cells;
  if (count > limit)
    throw new InputError(`the mesh would have ${Math.round(count)} cells, which is over the limit of ${limit}`, place);
}

/** By the number of dimensions: how much wider the first cell beyond the core is, how that ratio grows, and its most. */
const farCells = [
  { first: 1, growth: 1, most: 1 },
  { first: 1.3, growth: 1.02, most: 2 },
  { first: 1.5, growth: 1.12, most: 4 },
  { first: 2, growth: 2, most: 4 },
];

/**
 * A solid cannot afford gentle growth. Its far cells are even in the logarithm of the distance instead, and are halved and
 * shared between their nodes in that measure, which makes even a fourfold growth accurate.
 */
function logarithmicMiddle(core: readonly Interval[]): Middle {
  const offset = originShare * sizeOf({ bounds: core });
  return (a, low, high) => {
    const [origin, sign] = low >= core[a][1] ? [core[a][1] - offset, 1] : [core[a][0] + offset, -1];
    return low < core[a][1] && high > core[a][0]
      ? (low + high) / 2
      : origin + sign * Math.sqrt((low - origin) * (high - origin));
  };
}

/** That distance is measured from this share of the core inside it, which is two thirds of a first cell. */
const originShare = 1 / 12;

/** The nodes after `from`, up to `to` on either side of it, of cells that grow from `width` on. They run through the jumps. */
function farNodes(from: number, to: number, width: number, d: number, jumps: ArrayLike<number>): number[] {
  if (from === to) return [];
  const { first, growth, most } = farCells[d];
  const [sign, length] = [Math.sign(to - from), Math.abs(to - from)];
  const lists = [{ points: Array.from(jumps, (x) => sign * (x - from)), gap: 1e-9 * width }];
  for (let [ratio, step, at] = [first, first * width, first * width]; at < length; at += step) {
    lists.push({ points: [at], gap: step / (2 * ratio) });
    ratio = Math.min(most, ratio * growth);
    step *= ratio;
  }
  const exact = new Map([[length, to], ...Array.from(jumps, (x): [number, number] => [sign * (x - from), x])]);
  return mergeBreaks(0, length, lists)
    .slice(1)
    .map((offset) => exact.get(offset) ?? from + sign * offset);
}

function box(ends: readonly Interval[], place: Place, truncation?: Truncation): Geometry {
  const d = ends.length;
  const bounds = truncation?.core ?? ends;
  const simplices = d === 3 ? 6 : d;
  const linesOf = (cells: number | readonly number[], breaks: Breaks, far?: readonly Interval[]): Float64Array[] => {
    // A long thin domain keeps a few cells across it.
    const counts =
      typeof cells === 'number'
        ? bounds.map(([low, high]) => Math.max(cells / (d === 3 ? 2 : 4), (cells * (high - low)) / sizeOf({ bounds })))
        : cells;
    requireCells(
      counts.reduce((product, count) => product * count, simplices),
      d,
      place,
    );
    const lines = bounds.map(([low, high], a) => {
      const spacing = (high - low) / counts[a];
      const core = fillBreaks(mergeBreaks(low, high, breaks[a] ?? []), spacing);
      if (!far) return core;
      const [below, above] = [low, high].map((from, k) =>
        farNodes(
          from,
          far[a][k],
          d === 3 ? 1.5 * originShare * sizeOf({ bounds }) : spacing,
          d,
          breaks[a]?.[0].points ?? [],
        ),
      );
      return concatenate([below.reverse(), core, above]);
    });
    requireCells(
      lines.reduce((product, { length }) => product * length, 1),
      d,
      place,
    );
    return lines;
  };
  return {
    bounds,
    ends,
    middle: truncation && d === 3 ? logarithmicMiddle(bounds) : undefined,
    gridLines: (cells, breaks) => linesOf(cells, breaks, truncation?.extent),
    mesh: (cells) => boxMesh(linesOf(cells, [])),
    distance: (point) => point.reduce((most, x, a) => Math.max(most, ends[a][0] - x, x - ends[a][1]), -Infinity),
  };
}

function across(cells: number | readonly number[], place: Place): number {
  const count = Math.max(...[cells].flat());
  requireCells(1.5 * count ** 2, 2, place);
  return count;
}

function disc(centre: Vertex, radius: number, place: Place): Geometry {
  if (!(radius > 0)) throw new InputError(`the radius must be above 0, not ${radius}`, [...place, 'disc']);
  return {
    bounds: centre.map((middle) => [middle - radius, middle + radius]),
    mesh: (cells) => discMesh(centre, radius, Math.ceil(across(cells, place) / 2)),
    snap: {
      place: (point) =>
        point.map(
          (x, a) => centre[a] + ((x - centre[a]) * radius) / Math.hypot(point[0] - centre[0], point[1] - centre[1]),
        ),
    },
    distance: ([x, y]) => Math.hypot(x - centre[0], y - centre[1]) - radius,
  };
}

function polygonOf(corners: Vertex[], place: Place): Geometry {
  const polygon = corners[0].join() === corners[corners.length - 1].join() ? corners.slice(0, -1) : corners;
  const bounds = [0, 1].map((a) => extent(polygon.map((corner) => corner[a])));
  const crossing = crossingEdges(polygon);
  const repeated = polygon.some((corner, i) => corner.join() === polygon[(i + 1) % polygon.length].join());
  if (crossing || repeated || !(Math.abs(signedArea(polygon)) > 1e-6 * sizeOf({ bounds }) ** 2)) {
    const fault = repeated
      ? 'a corner is given twice'
      : crossing
        ? `its edges ${crossing[0] + 1} and ${crossing[1] + 1} meet`
        : 'it has no area';
    throw new InputError(`${fault}. List the corners once each, in order round the boundary`, [...place, 'polygon']);
  }
  return {
    bounds,
    polygon,
    mesh: (cells) => polygonMesh(polygon, sizeOf({ bounds }) / across(cells, place)),
    distance: ([x, y]) => nearestEdge(polygon, [x, y]).distance * (insidePolygon(polygon, [x, y]) ? -1 : 1),
  };
}

function givenMesh({ nodes, triangles }: Exclude<NonNullable<Domain['mesh']>, MeshFile>, place: Place): Geometry {
  const here = [...place, 'mesh'];
  const cells = Int32Array.from(triangles.flat());
  const beyond = cells.findIndex((node) => node >= nodes.length);
  if (beyond >= 0)
    throw new InputError(`there is no node ${cells[beyond]}. The ${nodes.length} nodes are counted from 0`, [
      ...here,
      'triangles',
      Math.floor(beyond / 3),
    ]);
  const mesh = at(
    here,
    () =>
      new Mesh(
        [0, 1].map((a) => Float64Array.from(nodes, (node) => node[a])),
        cells,
      ),
  );
  const unused = mesh.nodeWeights.indexOf(0);
  if (unused >= 0)
    throw new InputError('this node is in no triangle. Nodes are counted from 0', [...here, 'nodes', unused]);
  return {
    bounds: mesh.bounds,
    mesh: () => mesh,
    distance: (point) =>
      locate(
        mesh,
        point.map((x) => Float64Array.of(x)),
      ).outside[0] || -nearestFacet(mesh, point).distance,
  };
}

function fileMesh(file: GmshMesh, place: Place): Geometry {
  const named = at([...place, 'mesh'], () => new NamedMesh(file));
  return {
    bounds: named.mesh.bounds,
    named,
    snap: named.snap,
    mesh: () => named.mesh,
    distance: (point) => named.distance(point),
  };
}

/** An end of a box. A declared name `inf` keeps its own meaning. */
function endOf(formula: Formula, place: Place, constants: Constants): number {
  const [, sign] = /^\s*([-+−]?)\s*inf\s*$/.exec(String(formula)) ?? [];
  if (sign === undefined || constants.names.includes('inf')) return constants.number(formula, place);
  return sign === '' || sign === '+' ? Infinity : -Infinity;
}

/** What a domain needs beyond its own keys. */
export interface Surroundings {
  readonly constants: Constants;
  readonly meshFiles: ReadonlyMap<unknown, GmshMesh>;
  /** For a box with these ends, of which some are infinite. Without it, its bounds are infinite too and it has no mesh. */
  readonly truncate?: (ends: readonly Interval[]) => Truncation;
}

export function geometryOf(
  domain: Domain,
  place: Place,
  { constants, meshFiles, truncate }: Surroundings,
): Geometry & { truncation?: Truncation } {
  const kinds = (['x', 'disc', 'polygon', 'mesh'] as const).filter((key) => domain[key]);
  if (kinds.length !== 1 || (domain.y && !domain.x) || (domain.z && !domain.y))
    throw new InputError('give one of: x (with y for a rectangle, and z for a box), disc, polygon, mesh', place);
  const pair = (formulas: readonly Formula[], ...keys: Place): [number, number] =>
    [0, 1].map((k) => constants.number(formulas[k], [...place, ...keys, k])) as [number, number];
  if (domain.disc)
    return disc(
      pair(domain.disc.center ?? [0, 0], 'disc', 'center'),
      constants.number(domain.disc.radius, [...place, 'disc', 'radius']),
      place,
    );
  if (domain.polygon)
    return polygonOf(
      domain.polygon.map((corner, i) => pair(corner, 'polygon', i)),
      place,
    );
  if (domain.mesh)
    return 'file' in domain.mesh
      ? fileMesh(meshFiles.get(domain.mesh.file) as GmshMesh, place)
      : givenMesh(domain.mesh, place);
  const ends = (['x', 'y', 'z'] as const).flatMap((axis): Interval[] => {
    const [low, high] = domain[axis]?.map((formula, k) => endOf(formula, [...place, axis, k], constants)) ?? [];
    if (low === undefined) return [];
    if (!(high - low > (low > -Infinity ? 1e-9 * Math.abs(low) : 0)))
      throw new InputError(`its end ${high} must lie above its start ${low}`, [...place, axis]);
    return [[low, high]];
  });
  const truncation = ends.flat().every(Number.isFinite) ? undefined : truncate?.(ends);
  return { ...box(ends, place, truncation), truncation };
}
