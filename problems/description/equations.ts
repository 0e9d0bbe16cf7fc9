/** The equation of each state, with every formula resolved. */

import { brief, InputError, type Place } from '../../src/core/errors.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { add, minus, multiply, substitute } from '../../src/expression/build.js';
import { constant, type Expression, isConstant, mentions, namesIn, variable } from '../../src/expression/node.js';
import { mapOf } from '../file/place.js';
import type { Formula } from '../file/problem.js';
import type { State } from './declarations.js';
import type { Description } from './description.js';
import { balancedSum, dosesOf, infusionsOf, isInstant } from './doses.js';
import { describeVector, slopeOperators } from './field.js';
import { sizeOf } from './geometry.js';
import { isList } from './rows.js';
import { type Allowed, type Scope, sideName } from './scope.js';
import { describeShape, type Shape, touchesAxis } from './shape.js';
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
  readonly drift: readonly Expression[];
  /** The amount whose derivative is the left side, if that is not the state itself. */
  readonly storage?: Expression;
  readonly mean?: { readonly over: 'domain' | 'boundary'; readonly value: Expression };
  readonly rateDiffusivity: Expression;
  readonly memory: Expression;
  readonly power?: Expression;
  readonly boundary: ReadonlyMap<string, Condition>;
  readonly pointSources: readonly { position: readonly Expression[]; strength: Expression; place: Place }[];
  /** For a state that starts steady, its equation before the start. `initial` is then a first guess. */
  readonly before?: Equation;
  /** True if such an equation is that of one long implicit step. */
  readonly takesLongStep?: boolean;
  readonly doses: readonly { time: Expression; amount: Expression }[];
}

/** A point this far outside a domain, relative to its size, is on its boundary but for rounding. */
export const roundingSlack = 1e-5;

function boundaryOf(
  { given, place, shape }: State,
  read: (formula: Formula, ...keys: Place) => Expression,
  undisturbed?: Expression,
): Map<string, Condition> {
  const conditions = [...mapOf(given.boundary)].flatMap(([side, condition]): [string, Condition][] => {
    const here = [...place, 'boundary', side];
    if (!shape.sideNames.includes(side))
      throw new InputError(
        `the domain has no side ${quote(side)}. ${shape.periodic ? 'A periodic axis has none. ' : ''}${suggest(side, shape.sideNames, 'sides')}`,
        here,
      );
    const kinds = (['value', 'flux', 'totalFlux'] as const).filter((kind) => condition[kind] !== undefined);
    if (kinds.length !== 1) throw new InputError('give one of value, flux and totalFlux', here);
    const expression = read(condition[kinds[0]] ?? 0, 'boundary', side, kinds[0]);
    if (side !== 'left' || !touchesAxis(shape) || shape.named?.sideNames.includes(side))
      return [[side, { kind: kinds[0], expression }]];
    if (kinds[0] !== 'value' && isConstant(expression, 0)) return [];
    throw new InputError(
      'x = 0 is the centre, which has no area and needs no condition. Put a point source there, or start x at the radius of the well or the core',
      here,
    );
  });
  // A steady state has no past that would keep it undisturbed far away.
  const open = undisturbed ? shape.farSides.filter((side) => !Object.hasOwn(given.boundary ?? {}, side)) : [];
  return new Map([
    ...conditions,
    ...open.map((side): [string, Condition] => [side, { kind: 'value', expression: undisturbed as Expression }]),
  ]);
}

function requireRange(expression: Expression | undefined, low: number, high: number, place: Place): void {
  if (expression?.kind === 'number' && !(expression.value > low && expression.value <= high)) {
    throw new InputError(`it must lie above ${low} and at most at ${high}, not at ${brief(expression.value)}`, place);
  }
}

/** Without a side that has a value, a state may have a conserved total. One long step from its given value keeps that. */
function withTotalKept(
  equation: Equation,
  { given }: State,
  capacity: Expression,
  { start, end, settling }: Description,
): Equation {
  const { name, source, initial, boundary, storage = variable(name) } = equation;
  if (equation.mean || [...boundary.values()].some(({ kind }) => kind === 'value')) return equation;
  if (typeof given.initial !== 'object') {
    if (namesIn(source, ...[...boundary.values()].map(({ expression }) => expression)).has(name)) return equation;
    throw new InputError(
      `nothing fixes the level at which ${name} comes to rest. Give the value from which it settles, as in {steady: 1}`,
      [...equation.place, 'initial'],
    );
  }
  const before = substitute(storage, (other) => (other === name ? initial : undefined));
  const change = multiply(capacity, minus(storage, before), constant(1 / (settling * (end - start || 1))));
  return { ...equation, source: minus(source, change), takesLongStep: true };
}

/** The equation with each of its conditions on the time as it stands just before the start. */
function justBefore(equation: Equation, { start, end }: Description): Equation {
  const side = constant(start - 1e-9 * (end - start || 1));
  const frozen = (expression: Expression): Expression =>
    substitute(expression, (name) => (name.startsWith(sideName('t')) ? side : undefined));
  const { source, diffusivity, velocity, drift, boundary, pointSources } = equation;
  return {
    ...equation,
    source: frozen(source),
    diffusivity: diffusivity.map((row) => row.map(frozen)),
    velocity: velocity.map(frozen),
    drift: drift.map(frozen),
    boundary: new Map(
      [...boundary].map(([name, condition]) => [name, { ...condition, expression: frozen(condition.expression) }]),
    ),
    pointSources: pointSources.map((one) => ({ ...one, strength: frozen(one.strength) })),
  };
}

/** With `settling`, the equation is the one that holds just before the start, and has no rate of change. */
export function equationOf(name: string, state: State, scope: Scope, settling: boolean = false): Equation {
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
    if (list.length !== axes.length) throw new InputError(describeVector(axes), [...place, ...keys]);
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
  const operators = [...slopeOperators, 'caputo', 'riemannLiouville'];
  const initial = atStart(guess ?? (given.initial as Formula | undefined) ?? 0, 'initial');
  if (given.storage !== undefined && given.capacity !== undefined)
    throw new InputError('it takes the place of "capacity". Give one of them', [...place, 'storage']);
  const means = (['domain', 'boundary'] as const).filter((over) => given.mean?.[over] !== undefined);
  if (given.mean && means.length !== 1)
    throw new InputError('give one of domain and boundary, as in {domain: 0}', [...place, 'mean']);
  if (given.mean && !steady && guess === undefined)
    throw new InputError('it fixes the level of a steady state, but this one has its level from "initial"', [
      ...place,
      'mean',
    ]);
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
    initial,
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
    drift: vector(given.drift ?? 0, coefficient, 'drift'),
    storage: given.storage === undefined ? undefined : coefficient(given.storage, 'storage'),
    mean:
      given.mean && steady
        ? {
            over: means[0],
            value: reader({ variables: ['t'], stepped: true })(given.mean[means[0]] ?? 0, 'mean', means[0]),
          }
        : undefined,
    rateDiffusivity: coefficient(given.rateDiffusivity ?? 0, 'rateDiffusivity'),
    memory: scalar(given.memory ?? 0, 'memory'),
    power: given.power === undefined || given.power === 1 ? undefined : scalar(given.power, 'power'),
    boundary: boundaryOf(
      state,
      reader({ variables, states: true, stepped: true, operators: [...operators, 'flux'] }),
      steady ? initial : undefined,
    ),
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
  if (equation.storage) {
    if (!mentions(equation.storage, (other) => other === name))
      refuse(
        `it is the amount that is conserved, so it must mention ${name}. A factor of the rate is "capacity"`,
        'storage',
      );
    if (!isConstant(equation.initialRate, 0)) refuse('it cannot be combined with "storage"', 'initialRate');
  }
  if (equation.mean) {
    if (shape.farSides.length > 0) refuse(`an infinite domain has no mean. Far away ${name} is its "initial"`, 'mean');
    if (conditions.some(({ kind }) => kind === 'value'))
      refuse(`a side with a value fixes the level of ${name} already`, 'mean');
    if (equation.mean.over === 'boundary' && shape.periodic?.every(Boolean))
      refuse('a domain that is periodic along all axes has no boundary', 'mean');
  }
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
    ...equation.drift,
    ...(equation.storage ? [equation.storage] : []),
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
