/** The domain of a state: its geometry, its named sides and its first mesh. */

import { brief, InputError, type Place } from '../../src/core/errors.js';
import { quote } from '../../src/core/suggest.js';
import { mapped, tabulate } from '../../src/core/vector.js';
import { evaluateAt } from '../../src/expression/compile.js';
import { namesIn } from '../../src/expression/node.js';
import { facetCentres, type Mesh, type Points, pointMesh } from '../../src/space/mesh.js';
import type { Symmetry } from '../../src/space/symmetry.js';
import { nearestEdge } from '../../src/space/triangulate.js';
import { mapOf } from '../file/place.js';
import type { Domain } from '../file/problem.js';
import { spaceAxes } from './field.js';
import { type Geometry, geometryOf, type Surroundings, sizeOf, type Truncation } from './geometry.js';
import { isList, requirePlain } from './rows.js';

/** A domain, before it is meshed. */
export interface Shape extends Omit<Geometry, 'distance' | 'polygon'>, Omit<Truncation, 'core'> {
  readonly place: Place;
  /** The cells along each axis, if they are given. */
  readonly cells?: readonly number[];
  /** False for a mesh that is written out in the problem. */
  readonly refinable: boolean;
  /** True for a box whose meshes must stay products of lines. */
  readonly keepsLines: boolean;
  readonly symmetry?: Symmetry;
  /** For each axis, if any is periodic. */
  readonly periodic?: readonly boolean[];
  readonly sideNames: readonly string[];
  /** The sides that lie at infinity. */
  readonly farSides: readonly string[];
  /** The names of each boundary facet of one of its meshes, the most specific first. A facet that is no boundary has none. */
  sidesOf(mesh: Mesh): string[][];
  /** How far each point lies outside, and how far from the boundary. */
  distances(points: Points): { outside: Float64Array; toBoundary: Float64Array };
}

const boxSides = [
  ['left', 'right'],
  ['bottom', 'top'],
  ['back', 'front'],
];

export const pointShape: Shape = {
  place: ['model'],
  bounds: [],
  extent: [],
  horizon: [],
  refinable: false,
  keepsLines: false,
  sideNames: [],
  farSides: [],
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

export function describeShape({ bounds, ends = bounds }: Shape): string {
  const text = (end: number): string => (Number.isFinite(end) ? brief(end, 8) : end > 0 ? 'inf' : '-inf');
  return ends.map(([low, high], a) => `${spaceAxes[a]} from ${text(low)} to ${text(high)}`).join(', ');
}

/** True if the domain reaches the axis or the centre of its symmetry. */
export function touchesAxis({ symmetry, bounds }: Pick<Shape, 'symmetry' | 'bounds'>): boolean {
  return symmetry !== undefined && bounds[0][0] <= 1e-12 * bounds[0][1];
}

function requireSymmetry({ symmetry }: Domain, { bounds, ends = bounds }: Geometry, place: Place): void {
  const refuse = (reason: string): never => {
    throw new InputError(reason, [...place, 'symmetry']);
  };
  if (!symmetry) return;
  if (ends.length > (symmetry === 'sphere' ? 1 : 2))
    refuse(
      symmetry === 'sphere' ? 'a sphere has its radius x alone' : 'a cylinder has its radius x, and at most its axis y',
    );
  if (ends[0][0] < -1e-12 * Math.min(ends[0][1], 1e100))
    refuse(`x is the radius, so it cannot start at ${brief(ends[0][0])}`);
}

function periodicAxes({ periodic = [], symmetry }: Domain, { ends }: Geometry, place: Place): boolean[] | undefined {
  for (const axis of periodic) {
    const own = ends?.[spaceAxes.indexOf(axis)];
    const fault = !ends
      ? 'only an interval, a rectangle or a box can be periodic'
      : !own
        ? `the domain has no axis ${axis}`
        : !own.every(Number.isFinite) && `${axis} has an infinite end`;
    if (fault || (symmetry && axis === 'x'))
      throw new InputError(fault || 'x is a radius, and cannot be periodic', [...place, 'periodic']);
  }
  return periodic.length > 0 ? ends?.map((_, a) => periodic.some((axis) => axis === spaceAxes[a])) : undefined;
}

export function shapeOf(domain: Domain, place: Place, surroundings: Surroundings): Shape {
  const { constants } = surroundings;
  const { polygon, distance, truncation, ...geometry } = geometryOf(domain, place, surroundings);
  const { bounds, ends = bounds, named } = geometry;
  const { symmetry } = domain;
  requireSymmetry(domain, { ...geometry, distance }, place);
  const periodic = periodicAxes(domain, { ...geometry, distance }, place);
  const axes = spaceAxes.slice(0, bounds.length);
  const edgeNames = isList<string>(domain.sides) ? domain.sides : undefined;
  if (edgeNames && edgeNames.length !== polygon?.length) {
    throw new InputError(
      polygon
        ? `it needs one name for each of the ${polygon.length} edges`
        : 'only a polygon takes a list. Give a condition in the coordinates for each name',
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
  const standard = (domain.disc ? [] : boxSides.slice(0, bounds.length)).map((names, a) =>
    periodic?.[a] ? [] : names,
  );
  const farSides = standard.flatMap((names, a) => names.filter((_, end) => !Number.isFinite(ends[a][end])));
  const ownNames = [...conditions.map(({ name }) => name), ...(edgeNames ?? []), ...(named?.sideNames ?? [])];
  const slack = 1e-9 * sizeOf(geometry);
  return {
    ...geometry,
    place,
    extent: truncation?.extent ?? bounds,
    horizon: truncation?.horizon ?? bounds,
    cells,
    refinable: !domain.mesh || Boolean(named),
    keepsLines:
      Boolean(geometry.gridLines) && (bounds.length === 3 || (bounds.length === 2 && Boolean(periodic || truncation))),
    symmetry,
    periodic,
    sideNames: [...new Set([...ownNames, ...standard.flat(), 'all'])],
    farSides,
    sidesOf(mesh) {
      const centres = facetCentres(mesh, mesh.boundary);
      const met = conditions.map(({ condition }) =>
        evaluateAt(condition, mesh.boundary.length, (axis) => centres[axes.indexOf(axis)]),
      );
      const fromFile = named?.sidesOf(mesh);
      return mesh.boundary.map(({ normal }, f) => {
        const facing = normal.findIndex((component) => Math.abs(component) > 0.99);
        const faced = boxSides[facing]?.[Number(normal[facing] > 0)];
        if (periodic?.[facing] || (symmetry && centres[0][f] <= slack / 1000)) return [];
        if (farSides.includes(faced)) return [faced];
        return [
          ...conditions.filter((_, k) => met[k][f]).map(({ name }) => name),
          ...(edgeNames && polygon ? [edgeNames[nearestEdge(polygon, [centres[0][f], centres[1][f]]).edge]] : []),
          ...(fromFile?.[f] ?? []),
          ...standard.flatMap((names, a) =>
            names.filter(
              (name, end) =>
                !named?.sideNames.includes(name) &&
                Number.isFinite(ends[a][end]) &&
                Math.abs(centres[a][f] - bounds[a][end]) <= slack,
            ),
          ),
          'all',
        ];
      });
    },
    distances(points) {
      const signed = tabulate(points[0].length, (p) => distance(points.map((axis) => axis[p])));
      return { outside: mapped(signed, (distance) => Math.max(distance, 0)), toBoundary: mapped(signed, Math.abs) };
    },
  };
}

/** True if the cells of a shape are left to be chosen and refined. */
export function hasAutomaticCells({ refinable, cells }: Shape): boolean {
  return refinable && !cells;
}
