/** The grids of unknown functions. */

import { InputError, type Place } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { distinct, extent, linspace } from '../../src/core/vector.js';
import { mentions } from '../../src/expression/node.js';
import { meshLevels } from '../../src/space/extrapolation.js';
import { type FunctionGrid, meshGrid, productGrid } from '../../src/space/function-grid.js';
import { locate } from '../../src/space/locate.js';
import { boxMesh, lineMesh, type Mesh } from '../../src/space/mesh.js';
import { argumentsOf } from '../description/declarations.js';
import type { Description } from '../description/description.js';
import { innerFormulasOf } from '../description/equations.js';
import type { Field } from '../description/field.js';
import { isList } from '../description/rows.js';
import type { Run } from '../description/runs.js';
import { pointShape, type Shape } from '../description/shape.js';
import type { Unknown } from '../file/problem.js';

/** The grid of a function unknown. */
export interface FunctionSpace {
  readonly grid: FunctionGrid;
  /** The names of the grid's coordinates. */
  readonly names: readonly string[];
  readonly field: Omit<Field, 'values'>;
  /** Its mesh in space, if it depends on space. */
  readonly mesh?: Mesh;
  /** For a function of two or three coordinates, the triangles or tetrahedra of the mesh, which it has once for each point of any further axis. */
  readonly cells?: Int32Array;
  /** True if its grid is automatic and may be refined again. */
  readonly refinable: boolean;
}

/** The domain of the first state whose equation uses the function. */
function homeOf(name: string, { equations }: Run): Shape {
  const uses = equations.find((equation) =>
    [...innerFormulasOf(equation), ...[...equation.boundary.values()].map(({ expression }) => expression)].some(
      (formula) => mentions(formula, (other) => other === name),
    ),
  );
  return (uses ?? equations[0])?.shape ?? pointShape;
}

/** The range of a state, from what was measured of it and from the numbers that start and bound it. */
function rangeOfState(state: string, runs: readonly Run[]): [number, number] {
  const measured = runs.flatMap(({ readings }) =>
    readings.flatMap(({ expression, series }) =>
      expression.kind === 'name' &&
      expression.name === state &&
      series.observation.integral === undefined &&
      series.data
        ? extent(series.observation.transform === 'log' ? series.data.map(Math.exp) : series.data)
        : [],
    ),
  );
  const { initial, boundary } = runs[0].equations.find(({ name }) => name === state) ?? {};
  const given = [
    initial,
    ...[...(boundary?.values() ?? [])].flatMap(({ kind, expression }) => (kind === 'value' ? expression : [])),
  ];
  return extent([
    ...measured,
    ...given.flatMap((expression) => (expression?.kind === 'number' ? expression.value : [])),
  ]);
}

function rangeOf(
  variable: string,
  name: string,
  description: Description,
  runs: readonly Run[],
): readonly [number, number] {
  const { states, axes, start, end, series } = description;
  if (states.has(variable)) return rangeOfState(variable, runs);
  if (axes.includes(variable)) return homeOf(name, runs[0]).bounds[axes.indexOf(variable)];
  if (states.size > 0 && variable === 't') return [start, end];
  return extent(series.flatMap(({ columns }) => (columns.has(variable) ? extent(columns.get(variable) ?? []) : [])));
}

/** The cells along each axis at a level, and the last level, by the prior and by the number of variables. */
function automaticCells(
  { prior }: Unknown,
  variables: number,
  ofState: boolean,
  solid: boolean,
): { cells: number; levels: number } {
  // The corners that these priors keep never settle under refinement, so they get one fine grid.
  if (prior === 'sparse' || prior === 'piecewise')
    return { cells: [128, prior === 'sparse' ? 32 : 24, solid ? 12 : 8, 4][variables - 1], levels: 0 };
  if (variables === 1) return ofState ? { cells: 16, levels: 1 } : { cells: 32, levels: 3 };
  return variables === 2 ? { cells: 16, levels: 2 } : { cells: variables === 3 ? 8 : 4, levels: solid ? 2 : 1 };
}

/** For each level, how often a mesh from a file is halved to have about as many nodes as a box would. */
function halvingsOf({ nodeCount, dimension }: Mesh, cells: number, levels: number): (level: number) => number {
  const first = Math.round(Math.log2((cells + 1) / nodeCount ** (1 / dimension)));
  return (level) => Math.min(Math.max(0, first) + level, Math.max(0, first + levels));
}

export function functionSpace(
  name: string,
  description: Description,
  runs: readonly Run[],
  level: number,
): FunctionSpace {
  const { unknowns, axes, states, constants, time, series } = description;
  const unknown = unknowns.get(name) as Unknown;
  const place: Place = ['unknowns', name];
  const variables = argumentsOf(unknown);
  const known = states.size > 0 ? ['t', ...axes, ...states.keys()] : series.flatMap(({ coordinates }) => coordinates);
  const stranger = variables.find((variable) => !known.includes(variable));
  if (stranger !== undefined)
    throw new InputError(`a function cannot depend on ${quote(stranger)}. ${suggest(stranger, known, 'choices')}`, [
      ...place,
      'of',
    ]);
  const inSpace = states.size > 0 ? axes.filter((axis) => variables.includes(axis)) : variables.slice(0, -1);
  const others = variables.filter((variable) => !inSpace.includes(variable));
  if (others.length > 1 || new Set(variables).size < variables.length || (states.size === 0 && variables.length > 2)) {
    throw new InputError('a function can depend on space and on one more variable, each named once', [...place, 'of']);
  }
  const { points, range } = unknown;
  if ((range || isList(points)) && variables.length > 1)
    throw new InputError('a range, or a list of points, is for a function of one variable', place);
  const automatic = automaticCells(
    unknown,
    variables.length,
    others.some((variable) => states.has(variable)),
    inSpace.length === 3 && others.length === 0,
  );
  const home = states.size > 0 ? homeOf(name, runs[0]) : undefined;
  let refinable = false;
  /** The cells along one variable. A function alone follows the steps or cells that the model was given. */
  const cellsOf = (given: number | undefined): number => {
    const followed =
      variables.length === Math.max(1, inSpace.length) && given !== undefined && given <= 4096 ? given : undefined;
    refinable ||= points === undefined && followed === undefined && level < automatic.levels;
    return typeof points === 'number'
      ? points - 1
      : (followed ?? automatic.cells * 2 ** Math.min(level, automatic.levels));
  };
  if (typeof points === 'number' && points ** variables.length > limits.unknownValues)
    throw new InputError(`it makes more values than the limit of ${limits.unknownValues}`, [...place, 'points']);
  const knotsOf = (variable: string): Float64Array => {
    if (isList<number>(points)) {
      if (distinct(points).length < points.length) throw new InputError('a point is given twice', [...place, 'points']);
      return distinct(points);
    }
    const [low, high] =
      range?.map((formula, k) => constants.number(formula, [...place, 'range', k])) ??
      rangeOf(variable, name, description, runs);
    if (!(high > low))
      throw new InputError(`say over which values of ${variable} it is sought, with range: [low, high]`, place);
    return linspace(low, high, 1 + cellsOf(variable === 't' ? time.steps : home?.cells?.[axes.indexOf(variable)]));
  };

  let mesh: Mesh | undefined;
  if (inSpace.length === 1) mesh = lineMesh(knotsOf(inSpace[0]));
  else if (home?.named && inSpace.length === axes.length && points === undefined) {
    const halvings = halvingsOf(home.named.mesh, automatic.cells, automatic.levels);
    [{ mesh }] = meshLevels(home.named.mesh, halvings(level), 1, home.snap);
    refinable ||= halvings(level + 1) > halvings(level);
  } else if (home && inSpace.length > 1 && inSpace.length === axes.length && !home.named) {
    const followed = points === undefined && others.length === 0 ? home.cells : undefined;
    mesh = home.mesh(followed ?? (home.refinable ? cellsOf(undefined) : 1));
  } else if (home && inSpace.length > 1) mesh = boxMesh(inSpace.map(knotsOf));
  const axis = others.length > 0 ? { name: others[0], knots: knotsOf(others[0]) } : undefined;
  const [space, line] = [mesh, axis && lineMesh(axis.knots)].map((part) => part && meshGrid(part));
  const own = mesh;
  return {
    grid: space && line ? productGrid(line, space) : ((space ?? line) as FunctionGrid),
    names: [...inSpace, ...others],
    field: {
      place,
      axis,
      step: false,
      holds: true,
      space: own && {
        names: inSpace,
        knots: own.dimension === 1 ? own.coordinates : [],
        locate: (at) => locate(own, at),
      },
    },
    mesh,
    cells: mesh && mesh.dimension > 1 ? mesh.cells : undefined,
    refinable,
  };
}
