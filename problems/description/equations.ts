/** The equations and the readings of each run, with every formula resolved. */

import { brief, InputError, type Place } from '../../src/core/errors.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { gather, indices, tabulateIntegers } from '../../src/core/vector.js';
import { add, minus, multiply, substitute } from '../../src/expression/build.js';
import { constant, type Expression, isConstant, mentions, namesIn, variable } from '../../src/expression/node.js';
import { mapOf } from '../file/place.js';
import type { Formula } from '../file/problem.js';
import type { State } from './declarations.js';
import { type Description, measuredBy } from './description.js';
import { balancedSum, dosesOf, infusionsOf, isInstant } from './doses.js';
import { HybridEquations } from './hybrid-equations.js';
import { isList } from './rows.js';
import { type Allowed, Scope, sideName } from './scope.js';
import { describeDatum, type Series } from './series.js';
import { describeShape, type Shape, sizeOf } from './shape.js';
import { settlesFrom } from './steady-start.js';

export interface Condition {
  readonly kind: 'value' | 'flux' | 'totalFlux';
  readonly expression: Expression;
}

/** One state's equation, with every formula resolved. */
export interface Equation {
  readonly name: string;
  readonly place: Place;
  readonly shape: Shape;
  readonly steady: boolean;
  readonly order: Expression;
  readonly capacity: Expression;
  readonly source: Expression;
  readonly initial: Expression;
  readonly initialRate: Expression;
  readonly diffusivity: readonly (readonly Expression[])[];
  readonly velocity: readonly Expression[];
  readonly rateDiffusivity: Expression;
  readonly memory: Expression;
  readonly power?: Expression;
  readonly boundary: ReadonlyMap<string, Condition>;
  readonly pointSources: readonly { position: readonly Expression[]; strength: Expression; place: Place }[];
  /** For a state that starts steady, its equation before the start. `initial` is then a first guess. */
  readonly before?: Equation;
  readonly doses: readonly { time: Expression; amount: Expression }[];
}

/** The data of one series that belong to one group. */
export interface Reading {
  readonly series: Series;
  /** Their positions in the series, and among all data. */
  readonly own: readonly number[];
  readonly rows: Int32Array;
  readonly columns: ReadonlyMap<string, Float64Array>;
  /** What is measured; for an integral, the integrand. */
  readonly expression: Expression;
}

/** One run of the model. */
export interface Run {
  readonly scope: Scope;
  /** Empty for a curve, and where `hybrid` takes their place. */
  readonly equations: readonly Equation[];
  readonly hybrid?: HybridEquations;
  readonly readings: readonly Reading[];
}

/** A point this far outside a domain, relative to its size, is on its boundary but for rounding. */
export const roundingSlack = 1e-5;

function boundaryOf(
  { given, place, shape }: State,
  read: (formula: Formula, ...keys: Place) => Expression,
): Map<string, Condition> {
  const conditions = [...mapOf(given.boundary)].map(([side, condition]): [string, Condition] => {
    const here = [...place, 'boundary', side];
    if (!shape.sideNames.includes(side))
      throw new InputError(`the domain has no side ${quote(side)}. ${suggest(side, shape.sideNames, 'sides')}`, here);
    const kinds = (['value', 'flux', 'totalFlux'] as const).filter((kind) => condition[kind] !== undefined);
    if (kinds.length !== 1) throw new InputError('give one of value, flux and totalFlux', here);
    return [side, { kind: kinds[0], expression: read(condition[kinds[0]] ?? 0, 'boundary', side, kinds[0]) }];
  });
  return new Map(conditions);
}

function requireRange(expression: Expression | undefined, low: number, high: number, place: Place): void {
  if (expression?.kind === 'number' && !(expression.value > low && expression.value <= high)) {
    throw new InputError(`it must lie above ${low} and at most at ${high}, not at ${brief(expression.value)}`, place);
  }
}

/** The length of the implicit step that stands for all time before the start, in spans of the run. */
const longStep = 1e7;

/** Without a side that has a value, a state may have a conserved total. One long step from its given value keeps that. */
function withTotalKept(
  equation: Equation,
  { given }: State,
  capacity: Expression,
  { start, end }: Description,
): Equation {
  const { name, source, initial, boundary } = equation;
  if ([...boundary.values()].some(({ kind }) => kind === 'value')) return equation;
  if (typeof given.initial !== 'object') {
    if (namesIn(source, ...[...boundary.values()].map(({ expression }) => expression)).has(name)) return equation;
    throw new InputError(
      `nothing fixes the level at which ${name} comes to rest. Give the value from which it settles, as in {steady: 1}`,
      [...equation.place, 'initial'],
    );
  }
  const change = multiply(capacity, minus(variable(name), initial), constant(1 / (longStep * (end - start || 1))));
  return { ...equation, source: minus(source, change) };
}

/** The equation with each of its conditions on the time as it stands just before the start. */
function justBefore(equation: Equation, { start, end }: Description): Equation {
  const side = constant(start - 1e-9 * (end - start || 1));
  const frozen = (expression: Expression): Expression =>
    substitute(expression, (name) => (name.startsWith(sideName('t')) ? side : undefined));
  const { source, diffusivity, velocity, boundary, pointSources } = equation;
  return {
    ...equation,
    source: frozen(source),
    diffusivity: diffusivity.map((row) => row.map(frozen)),
    velocity: velocity.map(frozen),
    boundary: new Map(
      [...boundary].map(([name, condition]) => [name, { ...condition, expression: frozen(condition.expression) }]),
    ),
    pointSources: pointSources.map((one) => ({ ...one, strength: frozen(one.strength) })),
  };
}

/** With `settling`, the equation is the one that holds just before the start, and has no rate of change. */
function equationOf(name: string, state: State, scope: Scope, settling: boolean = false): Equation {
  const { given, place, shape } = state;
  const { axes } = scope.description;
  const reader =
    (allowed: Allowed) =>
    (formula: Formula, ...keys: Place): Expression =>
      scope.resolve(formula, [...place, ...keys], allowed);
  if (given.unknownSources)
    throw new InputError('only solve can search for sources. Here, list them under pointSources', [
      ...place,
      'unknownSources',
    ]);
  const variables = ['t', ...axes];
  const scalar = reader({ variables: [] });
  const coefficient = reader({ variables, states: true, stepped: true });
  const atStart = reader({ variables, states: true });
  const vector = (formulas: Formula | readonly Formula[], read: typeof scalar, ...keys: Place): Expression[] => {
    const list = isList<Formula>(formulas)
      ? formulas
      : axes.length === 1 || formulas === 0
        ? axes.map(() => formulas)
        : [];
    if (list.length !== axes.length)
      throw new InputError(
        axes.length === 1 ? 'in one dimension it is one formula' : 'in two dimensions it is a pair, for x and y',
        [...place, ...keys],
      );
    return list.map((formula, a) => read(formula, ...keys, ...(isList(formulas) ? [a] : [])));
  };
  const capacity = coefficient(settling ? 0 : (given.capacity ?? 1), 'capacity');
  const guess = settlesFrom(state, scope.description);
  const doses = settling
    ? []
    : dosesOf(state, scope, (formula, where) => scope.resolve(formula, where, { variables: [] }));
  const infusions = infusionsOf(doses).map((rate) =>
    scope.withConditions(rate, [...place, 'doses'], { variables, stepped: true }),
  );
  const steady = isConstant(capacity, 0);
  if (given.initial === undefined && !steady)
    throw new InputError('the key "initial" is missing: the state at the start', place);
  const operators = ['dx', 'dy', 'caputo', 'riemannLiouville'];
  const equation: Equation = {
    name,
    place,
    shape,
    steady,
    capacity,
    order: scalar(given.order ?? 1, 'order'),
    source: add(
      reader({ variables, states: true, stepped: true, operators })(
        given.rate ?? given.source ?? 0,
        given.rate === undefined ? 'source' : 'rate',
      ),
      multiply(capacity, balancedSum(infusions)),
    ),
    initial: atStart(guess ?? (given.initial as Formula | undefined) ?? 0, 'initial'),
    before:
      guess === undefined || settling || steady
        ? undefined
        : justBefore(
            withTotalKept(equationOf(name, state, scope.before(), true), state, capacity, scope.description),
            scope.description,
          ),
    initialRate: atStart(given.initialRate ?? 0, 'initialRate'),
    diffusivity: scope.diffusivity(name),
    velocity: vector(given.velocity ?? 0, coefficient, 'velocity'),
    rateDiffusivity: coefficient(given.rateDiffusivity ?? 0, 'rateDiffusivity'),
    memory: scalar(given.memory ?? 0, 'memory'),
    power: given.power === undefined || given.power === 1 ? undefined : scalar(given.power, 'power'),
    boundary: boundaryOf(state, reader({ variables, states: true, stepped: true, operators: [...operators, 'flux'] })),
    pointSources: (given.pointSources ?? []).map((source, k) => ({
      position: vector(source.at, scalar, 'pointSources', k, 'at'),
      strength: reader({ variables: ['t'], stepped: true })(source.strength, 'pointSources', k, 'strength'),
      place: [...place, 'pointSources', k],
    })),
    doses: doses.filter(isInstant),
  };
  requireSound(equation);
  return equation;
}

/** Refuses equations whose keys are out of range, or contradict each other. */
function requireSound(equation: Equation): void {
  const { name, place, steady, diffusivity, boundary, power, shape } = equation;
  const refuse = (reason: string, ...keys: Place): never => {
    throw new InputError(reason, [...place, ...keys]);
  };
  requireRange(equation.order, 0, 2, [...place, 'order']);
  requireRange(equation.memory, -1, 1, [...place, 'memory']);
  requireRange(power, 0, 1, [...place, 'power']);
  if (mentions(equation.initial, (other) => other === name)) refuse(`it cannot depend on ${name} itself`, 'initial');
  if (steady && equation.doses.length > 0) refuse('a steady state cannot take doses', 'doses');
  const negative = diffusivity.some((row, a) => row[a].kind === 'number' && row[a].value < 0);
  if (negative && !(equation.capacity.kind === 'number' && equation.capacity.value <= 0))
    refuse('it cannot be negative. To run diffusion backwards, make the initial state the unknown', 'diffusivity');
  const conditions = [...boundary.values()];
  if (power) {
    if (
      diffusivity.some((row, a) =>
        row.some((entry, b) => (a === b ? entry !== diffusivity[0][0] : !isConstant(entry, 0))),
      )
    )
      refuse('with "power" it must be one formula', 'diffusivity');
    if (!isConstant(equation.memory, 0)) refuse('it cannot be combined with "power"', 'memory');
    if (
      conditions.some(({ kind, expression }) => kind === 'totalFlux' || (kind === 'flux' && !isConstant(expression, 0)))
    )
      refuse('with "power", a side must have a value or no flux', 'boundary');
  }
  for (const source of equation.pointSources) {
    const point = source.position.map((entry) => Float64Array.of(entry.kind === 'number' ? entry.value : NaN));
    if (shape.distances(point).outside[0] > roundingSlack * sizeOf(shape) && point.every(([x]) => !Number.isNaN(x))) {
      throw new InputError(`the source lies outside the domain, which has ${describeShape(shape)}`, [
        ...source.place,
        'at',
      ]);
    }
  }
}

/** The formulas of an equation that hold all over its domain. */
export function innerFormulasOf(equation: Equation): Expression[] {
  return [
    equation.source,
    equation.initial,
    equation.initialRate,
    equation.capacity,
    equation.rateDiffusivity,
    ...equation.diffusivity.flat(),
    ...equation.velocity,
  ];
}

/** The states that an expression reads. */
export function statesIn(expression: Expression, scope: Scope): string[] {
  const { states, unknowns, inputs } = scope.description;
  const through = (name: string): string[] => [
    scope.derived.get(name)?.state ?? name,
    ...[unknowns.get(name)?.of ?? []].flat(),
    ...(inputs.get(name)?.variables ?? []),
  ];
  return [...new Set([...namesIn(expression)].flatMap(through))].filter((name) => states.has(name));
}

function requireSensorsInside({ series, own, columns, expression }: Reading, scope: Scope): void {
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
    throw new InputError(`${sensor} ${fault}`, [...series.rows.place, 'at']);
  }
}

function readingOf(series: Series, first: number, own: number[], scope: Scope, hybrid?: HybridEquations): Reading {
  const { description } = scope;
  const { observation, rows } = series;
  const integral = observation.integral !== undefined;
  const variables = [
    ...new Set([...series.columns.keys(), ...(description.states.size > 0 ? ['t', ...description.axes] : [])]),
  ];
  const allowed = {
    variables,
    states: true,
    operators: integral ? ['dx', 'dy'] : ['dx', 'dy', 'flux', ...(hybrid ? ['delay'] : [])],
  };
  let expression = scope.resolve(...measuredBy(description, observation, rows.place), allowed);
  if (observation.integral !== undefined)
    expression = multiply(scope.resolve(observation.integral, [...rows.place, 'integral'], allowed), expression);
  if (hybrid) expression = hybrid.lower(expression);
  const columns = new Map(
    [...series.columns].map(([name, values]) => [name, own.length === series.count ? values : gather(values, own)]),
  );
  const reading = { series, own, rows: tabulateIntegers(own.length, (k) => first + own[k]), columns, expression };
  if (!integral && description.axes.length > 0) requireSensorsInside(reading, scope);
  return reading;
}

/** One run for each group. With `atTruth`, unknowns stand for their true values. */
export function runsOf(description: Description, atTruth: boolean): Run[] {
  const members = description.series.map(({ groups, count }) => {
    const byGroup = new Map<string, number[]>();
    for (const i of indices(count)) if (!byGroup.get(groups[i])?.push(i)) byGroup.set(groups[i], [i]);
    return byGroup;
  });
  return description.groups.map((group) => {
    const scope = new Scope(description, group, atTruth);
    const hybrid = description.hybrid ? new HybridEquations(scope) : undefined;
    const equations = [...(hybrid ? [] : description.states)].map(([name, state]) => equationOf(name, state, scope));
    let first = 0;
    const readings = description.series.flatMap((series, k) => {
      const own = members[k].get(group);
      first += series.count;
      return own ? readingOf(series, first - series.count, own, scope, hybrid) : [];
    });
    return { scope, equations, hybrid, readings };
  });
}
