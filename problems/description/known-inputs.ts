/** Reads the known functions under `inputs` from their tables. */

import { InputError } from '../../src/core/errors.js';
import { quote } from '../../src/core/suggest.js';
import { distinct, findInterval, gather, indices, tabulate } from '../../src/core/vector.js';
import type { Warning } from '../../src/inverse/types.js';
import { selection } from '../../src/linalg/sparse/matrix.js';
import { productOfRows } from '../../src/space/box.js';
import { type Location, locate, locateOnLine } from '../../src/space/locate.js';
import type { Points } from '../../src/space/mesh.js';
import { triangulate, type Vertex } from '../../src/space/triangulate.js';
import type { InputDescription } from '../file/problem.js';
import { spaceAxes as allAxes, type Field } from './field.js';
import { isList, type Rows } from './rows.js';
import { labelsOf, sentinelWarnings } from './series.js';
import type { Shape } from './shape.js';

/** An entry of `inputs`, read. */
export interface KnownInput {
  readonly variables: readonly string[];
  readonly warnings: Warning[];
  /** The function for a group. A table that has the group's column gives each group its own rows. */
  field(group: string): Field;
}

function locateSteps(knots: Float64Array, xs: Float64Array): Location {
  const last = knots.length - 1;
  const picks = Array.from(xs, (x) => (x >= knots[last] ? last : findInterval(knots, x)));
  return { matrix: selection(knots.length, picks), outside: locateOnLine(knots, xs).outside };
}

/** Interpolation on a grid whose first axis varies fastest. */
function locateOnGrid(knots: readonly Float64Array[], step: boolean, points: Points): Location {
  const along = knots.map((axis, a) => (step ? locateSteps : locateOnLine)(axis, points[a]));
  const outside = along
    .map((one) => one.outside)
    .reduce((first, second) => first.map((distance, p) => Math.hypot(distance, second[p])));
  return { matrix: productOfRows(along.map(({ matrix }) => matrix)), outside };
}

function indexIn(knots: Float64Array, x: number): number {
  return x === knots[knots.length - 1] ? knots.length - 1 : findInterval(knots, x);
}

/** Values at repeated points are averaged. */
function fieldOf(
  input: InputDescription,
  rows: Rows,
  coordinates: Map<string, Float64Array>,
  values: Float64Array,
  spaceAxes: readonly string[],
): Field {
  const { place } = rows;
  const step = input.interpolation === 'step';
  // A coordinate with one value only says where the function was measured.
  const varying = [...coordinates.keys()].filter((name) => distinct(coordinates.get(name) ?? []).length > 1);
  if (varying.length === 0 && input.outside !== 'hold')
    throw new InputError('it has values at one point only. Give two, make it a constant, or add outside: hold', place);
  const names = spaceAxes.filter((name) => varying.includes(name));
  const others = varying.filter((name) => !spaceAxes.includes(name));
  if (others.length > 1)
    throw new InputError(
      `an input can depend on ${spaceAxes.join(', ')} and one more variable, not on both ${others[0]} and ${others[1]}`,
      [...place, 'at'],
    );
  const column = (name: string): Float64Array => coordinates.get(name) as Float64Array;
  const knots = names.map((name) => distinct(column(name)));
  const axis = others.length > 0 ? { name: others[0], knots: distinct(column(others[0])) } : undefined;
  let nodeOf = tabulate(values.length, (i) =>
    names.reduceRight((node, name, a) => node * knots[a].length + indexIn(knots[a], column(name)[i]), 0),
  );
  let size = knots.reduce((product, axisKnots) => product * axisKnots.length, 1);
  let space: Field['space'] =
    names.length > 0 ? { names, knots, locate: (points) => locateOnGrid(knots, step, points) } : undefined;
  const nodes = distinct(nodeOf);
  if (nodes.length < size) {
    if (names.length > 2)
      throw new InputError(
        `a function of x, y and z needs values on a whole grid, and ${size - nodes.length} of its ${size} points have none`,
        place,
      );
    if (step) throw new InputError('steps in two dimensions need values on a whole grid', [...place, 'interpolation']);
    const mesh = triangulate(
      Array.from(
        nodes,
        (node): Vertex => [knots[0][node % knots[0].length], knots[1][Math.floor(node / knots[0].length)]],
      ),
    );
    if (mesh.cellCount === 0)
      throw new InputError('its points lie on one line, so they do not give a function of both coordinates', place);
    [nodeOf, size] = [nodeOf.map((node) => indexIn(nodes, node)), nodes.length];
    space = { names, knots: [], mesh, locate: (points) => locate(mesh, points) };
  }
  const length = size * (axis?.knots.length ?? 1);
  const [totals, counts] = [0, 1].map(() => new Float64Array(Math.min(length, values.length + 1)));
  for (let i = 0; i < values.length && length <= values.length; i++) {
    const slot = nodeOf[i] + (axis ? size * indexIn(axis.knots, column(axis.name)[i]) : 0);
    totals[slot] += values[i];
    counts[slot]++;
  }
  if (counts.includes(0))
    throw new InputError(`it needs a value at every one of its places for every ${axis?.name}`, place);
  return {
    place,
    values: totals.map((total, slot) => total / counts[slot]),
    space,
    axis,
    step,
    holds: input.outside === 'hold',
  };
}

export function readInput(
  name: string,
  input: InputDescription,
  rows: Rows,
  group: string | number | undefined,
  dimension: number,
): KnownInput {
  const spaceAxes = allAxes.slice(0, Math.max(2, dimension));
  const { place, table } = rows;
  const variables = input.at
    ? Object.keys(input.at)
    : ['t', ...spaceAxes].filter((axis) => table?.find(axis) !== undefined);
  if (variables.length === 0) throw new InputError('say what it depends on, as in at: {t: seconds}', place);
  if (input.values && input.column !== undefined) throw new InputError('give "column" or "values", not both', place);
  const source = input.values ?? input.column;
  if (source === undefined) throw new InputError('it needs a "file" and a "column", or "values"', place);
  const listed = isList<number | string | null | number[]>(source) ? source.flat() : undefined;
  const byHeader = listed?.some((entry) => typeof entry === 'string');
  const grouped =
    group !== undefined &&
    table &&
    (byHeader || !listed) &&
    (typeof group === 'number' || table.find(group) !== undefined);
  const labels = grouped ? labelsOf(rows, group, ['group']) : undefined;
  const all = listed ? undefined : rows.column(source as string | number, [...place, 'column']);
  const { count, values: coordinates } = rows.coordinates(variables, listed?.length ?? all?.length);
  const known = new Map<string, Field>();

  const build = (label: string): Field => {
    const own = indices(rows.kept.length).filter((k) => !labels || labels[k] === label);
    const whose = labels ? ` for the group ${quote(label)}` : '';
    if (byHeader && own.length !== 1)
      throw new InputError(`"values" names columns, so "where" must keep one row${whose}, not ${own.length}`, place);
    const values =
      all ??
      Float64Array.from(listed ?? [], (entry, i) =>
        typeof entry === 'string' ? rows.evaluate(entry, [...place, 'values', i])[own[0]] : (entry ?? NaN),
      );
    const whole = (all ? own : indices(count)).filter((i) =>
      [values, ...coordinates.values()].every((column) => Number.isFinite(column[i])),
    );
    if (whole.length === 0) throw new InputError(`it has no values${whose}`, place);
    return fieldOf(
      input,
      rows,
      new Map([...coordinates].map(([key, column]) => [key, gather(column, whole)])),
      gather(values, whole),
      spaceAxes,
    );
  };
  return {
    variables,
    warnings: [...rows.warnings(), ...(all ? sentinelWarnings(all, `The input ${name}`) : [])],
    field(label) {
      const key = labels ? label : '';
      const field = known.get(key) ?? build(label);
      known.set(key, field);
      return field;
    },
  };
}

/** The regions of a mesh file, each as a function that is 1 inside it and 0 outside. */
export function regionInputs({ named, place }: Shape): [string, KnownInput][] {
  if (!named) return [];
  const names = allAxes.slice(0, named.mesh.dimension);
  const locateCells = (points: Points): Location => ({
    matrix: selection(named.mesh.cellCount, named.cellsAt(points)),
    outside: new Float64Array(points[0].length),
  });
  return [...named.regions].map(([name, cells]) => {
    const values = new Float64Array(named.mesh.cellCount);
    for (const cell of cells) values[cell] = 1;
    const field = { place, values, space: { names, knots: [], locate: locateCells }, step: true, holds: true };
    return [name, { variables: names, warnings: [], field: () => field }];
  });
}
