/** The runs of a model, one for each group, with their equations and what is read from them. */

import { brief, InputError } from '../../src/core/errors.js';
import { countingFrom } from '../../src/core/shared-arrays.js';
import { gather, tabulateIntegers } from '../../src/core/vector.js';
import { multiply, negate } from '../../src/expression/build.js';
import { type Expression, namesIn } from '../../src/expression/node.js';
import type { State } from './declarations.js';
import { type Description, measuredBy } from './description.js';
import { type Equation, equationOf, roundingSlack, statesIn } from './equations.js';
import { slopeOperators } from './field.js';
import { sizeOf } from './geometry.js';
import { HybridEquations } from './hybrid-equations.js';
import { Scope } from './scope.js';
import { describeDatum, type Series } from './series.js';
import { describeShape } from './shape.js';

/** The data of one series that belong to one group. */
export interface Reading {
  readonly series: Series;
  /** Their positions in the series, and among all data. */
  readonly own: Int32Array;
  readonly rows: Int32Array;
  readonly columns: ReadonlyMap<string, Float64Array>;
  /** What is measured; for an integral, the integrand. */
  readonly expression: Expression;
  /** True for the second place of a difference. It adds to the same rows as the first, and its expression has the sign. */
  readonly subtracted?: boolean;
}

/** One run of the model. */
export interface Run {
  readonly scope: Scope;
  /** Empty for a curve, and where `hybrid` takes their place. */
  readonly equations: readonly Equation[];
  readonly hybrid?: HybridEquations;
  readonly readings: readonly Reading[];
}

function requireSensorsInside({ series, own, columns, expression, subtracted }: Reading, scope: Scope): void {
  const { axes, states } = scope.description;
  const points = axes.map((axis) => columns.get(axis) as Float64Array);
  const onBoundary = new Set(
    [...namesIn(expression)].flatMap((name) =>
      scope.derived.get(name)?.kind === 'normal' ? (scope.derived.get(name)?.state ?? []) : [],
    ),
  );
  for (const name of statesIn(expression, scope)) {
    const { shape } = states.get(name) as State;
    const { outside, toBoundary } = shape.distances(points);
    const slack = (axes.length > 1 ? 10 : 1) * roundingSlack * sizeOf(shape);
    const i = (onBoundary.has(name) ? toBoundary : outside).findIndex((distance) => distance > slack);
    if (i < 0) continue;
    const sensor = `${series.tableRows ? `${describeDatum(series, own[i])}: ` : ''}the sensor at ${axes.map((axis, a) => `${axis} = ${brief(points[a][i], 8)}`).join(', ')}`;
    const fault =
      outside[i] > slack
        ? `lies outside the domain of ${name}, which has ${describeShape(shape)}. Move the sensor or widen the domain; are both in the same unit?`
        : `is not on the boundary, where flux(${name}) is measured. Inside, use dx(${name})`;
    throw new InputError(`${sensor} ${fault}`, [...series.rows.place, subtracted ? 'minus' : 'at']);
  }
}

function readingsOf(series: Series, first: number, own: Int32Array, scope: Scope, hybrid?: HybridEquations): Reading[] {
  const { description } = scope;
  const { observation, rows } = series;
  const integral = observation.integral !== undefined;
  const variables = [
    ...new Set([...series.columns.keys(), ...(description.states.size > 0 ? ['t', ...description.axes] : [])]),
  ];
  const allowed = {
    variables,
    states: true,
    operators: integral ? slopeOperators : [...slopeOperators, 'flux', ...(hybrid ? ['delay'] : [])],
  };
  let expression = scope.resolve(...measuredBy(description, observation, rows.place), allowed);
  if (observation.integral !== undefined)
    expression = multiply(scope.resolve(observation.integral, [...rows.place, 'integral'], allowed), expression);
  if (hybrid) expression = hybrid.lower(expression);
  const ownOf = (all: Iterable<[string, Float64Array]>): Map<string, Float64Array> =>
    new Map([...all].map(([name, values]) => [name, own.length === series.count ? values : gather(values, own)]));
  const reading = {
    series,
    own,
    rows: first === 0 ? own : tabulateIntegers(own.length, (k) => first + own[k]),
    columns: ownOf(series.columns),
    expression,
  };
  const readings: Reading[] = [reading];
  if (series.minus)
    readings.push({
      ...reading,
      columns: ownOf([...series.columns, ...series.minus]),
      expression: negate(expression),
      subtracted: true,
    });
  if (!integral && description.axes.length > 0) for (const one of readings) requireSensorsInside(one, scope);
  return readings;
}

/** The positions in a series of the data of each group. */
function membersOf({ groups, count }: Series): Map<string, Int32Array> {
  if (!groups) return new Map([['', countingFrom(0, count)]]);
  const byGroup = new Map<string, number[]>();
  for (let i = 0; i < count; i++) if (!byGroup.get(groups[i])?.push(i)) byGroup.set(groups[i], [i]);
  return new Map([...byGroup].map(([group, own]) => [group, new Int32Array(own)]));
}

/** One run for each group. With `atTruth`, unknowns stand for their true values. */
export function runsOf(description: Description, atTruth: boolean): Run[] {
  const members = description.series.map(membersOf);
  return description.groups.map((group) => {
    const scope = new Scope(description, group, atTruth);
    const hybrid = description.hybrid ? new HybridEquations(scope) : undefined;
    const equations = [...(hybrid ? [] : description.states)].map(([name, state]) => equationOf(name, state, scope));
    let first = 0;
    const readings = description.series.flatMap((series, k) => {
      const own = members[k].get(group);
      first += series.count;
      return own ? readingsOf(series, first - series.count, own, scope, hybrid) : [];
    });
    return { scope, equations, hybrid, readings };
  });
}
