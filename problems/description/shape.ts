/** The domain of a state: its geometry, its named sides and its first mesh. */

import { brief, InputError, type Place } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import { quote } from '../../src/core/suggest.js';
import { extent, mapped, tabulate } from '../../src/core/vector.js';
import { evaluateAt } from '../../src/expression/compile.js';
import { namesIn } from '../../src/expression/node.js';
import { locate, nearestFacet } from '../../src/space/locate.js';
import { boxMesh, facetCentres, Mesh, type Points, pointMesh } from '../../src/space/mesh.js';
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
import { at, mapOf } from '../file/place.js';
import type { Domain, Formula } from '../file/problem.js';
import type { Constants } from './constants.js';
import { spaceAxes } from './field.js';
import { isList, requirePlain } from './rows.js';

/** Per axis, the coordinates at which a grid should have nodes, in lists of falling priority. */
export type Breaks = readonly (readonly { points: ArrayLike<number>; gap: number }[])[];

/** A domain, before it is meshed. */
export interface Shape {
  readonly place: Place;
  readonly bounds: readonly (readonly [number, number])[];
  /** The cells along each axis, if they are given. */
  readonly cells?: readonly number[];
  /** False for a mesh that the user gave. */
  readonly refinable: boolean;
  readonly sideNames: readonly string[];
  /** About `cells` cells along the longest axis, or those given along each. */
  mesh(cells: number | readonly number[]): Mesh;
  /** For an interval or a rectangle: the nodes along each axis of such a mesh, which also runs through the breaks. */
  readonly gridLines?: (cells: number | readonly number[], breaks: Breaks) => Float64Array[];
  /** For a curved boundary: the way onto it for new nodes. */
  readonly snap?: Snap;
  /** The names of each boundary facet of one of its meshes, the most specific first. */
  sidesOf(mesh: Mesh): string[][];
  /** How far each point lies outside, and how far from the boundary. */
  distances(points: Points): { outside: Float64Array; toBoundary: Float64Array };
}

const boxSides = [
  ['left', 'right'],
  ['bottom', 'top'],
];

export const pointShape: Shape = {
  place: ['model'],
  bounds: [],
  refinable: false,
  sideNames: [],
  mesh: pointMesh,
  sidesOf: () => [],
  distances: () => ({ outside: new Float64Array(0), toBoundary: new Float64Array(0) }),
};

/** For each boundary facet, the side whose condition holds there: the first of its names that has one. */
export function owningSides(
  names: readonly string[][],
  conditions: ReadonlyMap<string, unknown>,
): (string | undefined)[] {
  return names.map((own) => own.find((side) => conditions.has(side)));
}

export function sizeOf({ bounds }: Pick<Shape, 'bounds'>): number {
  return Math.max(...bounds.map(([low, high]) => high - low));
}

export function describeShape({ bounds }: Shape): string {
  return bounds.map(([low, high], a) => `${spaceAxes[a]} from ${brief(low, 8)} to ${brief(high, 8)}`).join(', ');
}

interface Geometry extends Pick<Shape, 'bounds' | 'mesh' | 'gridLines' | 'snap'> {
  /** The signed distance from the boundary, positive outside. */
  readonly distance: (point: readonly number[]) => number;
  readonly polygon?: readonly Vertex[];
}

export function requireCells(count: number, place: Place): void {
  if (count > limits.cells)
    throw new InputError(
      `the mesh would have ${Math.round(count)} cells, which is over the limit of ${limits.cells}`,
      place,
    );
}

function box(bounds: [number, number][], place: Place): Geometry {
  const gridLines = (cells: number | readonly number[], breaks: Breaks): Float64Array[] => {
    // A long thin domain keeps a few cells across it.
    const counts =
      typeof cells === 'number'
        ? bounds.map(([low, high]) => Math.max(cells / 4, (cells * (high - low)) / sizeOf({ bounds })))
        : cells;
    requireCells(
      counts.reduce((product, count) => product * count, bounds.length),
      place,
    );
    const lines = bounds.map(([low, high], a) =>
      fillBreaks(mergeBreaks(low, high, breaks[a] ?? []), (high - low) / counts[a]),
    );
    requireCells(
      lines.reduce((product, { length }) => product * length, 1),
      place,
    );
    return lines;
  };
  return {
    bounds,
    gridLines,
    mesh: (cells) => boxMesh(gridLines(cells, [])),
    distance: (point) => point.reduce((most, x, a) => Math.max(most, bounds[a][0] - x, x - bounds[a][1]), -Infinity),
  };
}

function across(cells: number | readonly number[], place: Place): number {
  const count = Math.max(...[cells].flat());
  requireCells(1.5 * count ** 2, place);
  return count;
}

function disc(centre: Vertex, radius: number, place: Place): Geometry {
  if (!(radius > 0)) throw new InputError(`the radius must be above 0, not ${radius}`, [...place, 'disc']);
  return {
    bounds: centre.map((middle) => [middle - radius, middle + radius]),
    mesh: (cells) => discMesh(centre, radius, Math.ceil(across(cells, place) / 2)),
    snap: (point) =>
      point.map(
        (x, a) => centre[a] + ((x - centre[a]) * radius) / Math.hypot(point[0] - centre[0], point[1] - centre[1]),
      ),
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

function givenMesh({ nodes, triangles }: NonNullable<Domain['mesh']>, place: Place): Geometry {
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

function geometryOf(domain: Domain, place: Place, constants: Constants): Geometry {
  const kinds = (['x', 'disc', 'polygon', 'mesh'] as const).filter((key) => domain[key]);
  if (kinds.length !== 1 || (domain.y && !domain.x))
    throw new InputError('give one of: x (with y for a rectangle), disc, polygon, mesh', place);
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
  if (domain.mesh) return givenMesh(domain.mesh, place);
  const bounds = (['x', 'y'] as const).flatMap((axis) => {
    const range = domain[axis] && pair(domain[axis], axis);
    if (range && !(range[1] - range[0] > 1e-9 * Math.abs(range[0])))
      throw new InputError(`its end ${range[1]} must lie above its start ${range[0]}`, [...place, axis]);
    return range ? [range] : [];
  });
  return box(bounds, place);
}

export function shapeOf(domain: Domain, place: Place, constants: Constants): Shape {
  const geometry = geometryOf(domain, place, constants);
  const { bounds, polygon } = geometry;
  const axes = spaceAxes.slice(0, bounds.length);
  const edgeNames = isList<string>(domain.sides) ? domain.sides : undefined;
  if (edgeNames && edgeNames.length !== polygon?.length) {
    throw new InputError(
      polygon
        ? `it needs one name for each of the ${polygon.length} edges`
        : 'only a polygon takes a list. Give a condition in x and y for each name',
      [...place, 'sides'],
    );
  }
  const conditions = [...mapOf(edgeNames ? undefined : (domain.sides as Record<string, string> | undefined))].map(
    ([name, formula]) => {
      const here = [...place, 'sides', name];
      const condition = constants.expression(formula, here);
      requirePlain(condition, here);
      const stranger = [...namesIn(condition)].find((other) => !axes.includes(other));
      if (stranger !== undefined)
        throw new InputError(`it can use ${axes.join(' and ')} and constants, not ${quote(stranger)}`, here);
      return { name, condition };
    },
  );
  const cells = typeof domain.cells === 'number' ? bounds.map(() => domain.cells as number) : domain.cells;
  if (cells && (domain.mesh || cells.length !== bounds.length))
    throw new InputError(domain.mesh ? 'a given mesh has its own cells' : `it needs one number, or ${bounds.length}`, [
      ...place,
      'cells',
    ]);
  const standard = domain.disc ? [] : boxSides.slice(0, bounds.length);
  return {
    place,
    bounds,
    cells,
    refinable: !domain.mesh,
    sideNames: [...new Set([...conditions.map(({ name }) => name), ...(edgeNames ?? []), ...standard.flat(), 'all'])],
    mesh: geometry.mesh,
    gridLines: geometry.gridLines,
    snap: geometry.snap,
    sidesOf(mesh) {
      const centres = facetCentres(mesh, mesh.boundary);
      const met = conditions.map(({ condition }) =>
        evaluateAt(condition, mesh.boundary.length, (axis) => centres[axes.indexOf(axis)]),
      );
      return mesh.boundary.map((_, f) => [
        ...conditions.filter((_, k) => met[k][f]).map(({ name }) => name),
        ...(edgeNames && polygon ? [edgeNames[nearestEdge(polygon, [centres[0][f], centres[1][f]]).edge]] : []),
        ...standard.flatMap((names, a) =>
          names.filter((_, end) => Math.abs(centres[a][f] - bounds[a][end]) <= 1e-9 * sizeOf(geometry)),
        ),
        'all',
      ]);
    },
    distances(points) {
      const signed = tabulate(points[0].length, (p) => geometry.distance(points.map((axis) => axis[p])));
      return { outside: mapped(signed, (distance) => Math.max(distance, 0)), toBoundary: mapped(signed, Math.abs) };
    },
  };
}
