/**
 * The checks on the options of every entry point `retrodict/published/SLUG`. Each key has a rule, which returns the checked
 * value or throws an `InputError` that names the key:
 *
 *     const { data, end, initial } = readOptions(options, {
 *       data: numbers({ fewest: 3 }),
 *       end: positive,
 *       initial: optional(formula('x'), 0),
 *     });
 */

import { InputError, type Place } from '../../src/core/errors.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { evaluate, substitute } from '../../src/expression/build.js';
import { evaluateAt } from '../../src/expression/compile.js';
import { requireReal } from '../../src/expression/complex.js';
import { constant, type Expression, namesIn } from '../../src/expression/node.js';
import { parse } from '../../src/expression/parse.js';

export type Rule<T> = (value: unknown, place: Place) => T;
type Checked<Rules> = { [Key in keyof Rules]: Rules[Key] extends Rule<infer T> ? T : never };

/** The limits of a number. `min` and `max` are allowed themselves, and `above` and `below` are not. */
export interface Range {
  readonly min?: number;
  readonly max?: number;
  readonly above?: number;
  readonly below?: number;
}

function refuse(value: unknown, wanted: string, place: Place): never {
  if (value === undefined) throw new InputError(`it is missing, and must be ${wanted}`, place);
  const kind = Array.isArray(value) || ArrayBuffer.isView(value) ? 'a list' : 'an object';
  const plain = typeof value === 'function' ? 'a function' : value && typeof value === 'object' ? kind : String(value);
  throw new InputError(`it must be ${wanted}, not ${typeof value === 'string' ? quote(value) : plain}`, place);
}

function bounded(kind: string, isKind: (value: number) => boolean, range: Range): Rule<number> {
  const { min = -Infinity, max = Infinity, above = -Infinity, below = Infinity } = range;
  const limits = Object.entries({ above, 'at least': min, below, 'at most': max })
    .filter(([, limit]) => Number.isFinite(limit))
    .map(([words, limit]) => `${words} ${limit}`);
  const wanted = limits.length > 0 ? `${kind} that is ${limits.join(' and ')}` : kind;
  return (value, place) =>
    typeof value === 'number' && isKind(value) && value >= min && value <= max && value > above && value < below
      ? value
      : refuse(value, wanted, place);
}

export function number(range: Range = {}): Rule<number> {
  return bounded('a finite number', Number.isFinite, range);
}

export const positive: Rule<number> = number({ above: 0 });
export const notNegative: Rule<number> = number({ min: 0 });

export function integer(min: number, max: number = 1_000_000): Rule<number> {
  return bounded('a whole number', Number.isInteger, { min, max });
}

export function oneOf<const T extends string | number | boolean>(...choices: readonly T[]): Rule<T> {
  const wanted = `one of ${choices.map((choice) => JSON.stringify(choice)).join(', ')}`;
  return (value, place) => choices.find((choice) => choice === value) ?? refuse(value, wanted, place);
}

/** A key that may be left out, and then has the value `fallback`. */
export function optional<T>(rule: Rule<T>): Rule<T | undefined>;
export function optional<T>(rule: Rule<T>, fallback: NoInfer<T>): Rule<T>;
export function optional<T>(rule: Rule<T>, fallback?: T): Rule<T | undefined> {
  return (value, place) => (value === undefined ? fallback : rule(value, place));
}

/** The size of a list: exactly `length`, or at least `fewest`, which is 1 by default. */
export interface Size {
  readonly length?: number;
  readonly fewest?: number;
}

export function listOf<T>(rule: Rule<T>, { length, fewest = 1 }: Size = {}): Rule<T[]> {
  return (value, place) => {
    if (!Array.isArray(value) && !(ArrayBuffer.isView(value) && 'length' in value)) refuse(value, 'a list', place);
    const entries = Array.from(value as ArrayLike<unknown>);
    if (length === undefined ? entries.length < fewest : entries.length !== length)
      throw new InputError(`it has ${entries.length} entries, but needs ${length ?? `at least ${fewest}`}`, place);
    return entries.map((entry, i) => rule(entry, [...place, i]));
  };
}

/** An array or a typed array of finite numbers, as a copy. */
export function numbers(wanted: Size & Range & { readonly increasing?: boolean } = {}): Rule<Float64Array> {
  return (value, place) => {
    const values = listOf(number(wanted), wanted)(value, place);
    const fall = wanted.increasing ? values.findIndex((entry, i) => i > 0 && entry <= values[i - 1]) : -1;
    if (fall > 0) refuse(values[fall], `above the entry before it, ${values[fall - 1]}`, [...place, fall]);
    return Float64Array.from(values);
  };
}

/** Refuses a list whose length does not fit another option. `reason` is such as "one for each of times". */
export function requireCount(place: Place, list: ArrayLike<unknown>, count: number, reason: string): void {
  if (list.length !== count)
    throw new InputError(`it has ${list.length} entries, but needs ${count}: ${reason}`, place);
}

/** A list of series of numbers that are all as long as the first, which has at least `fewest`. */
export function series(size: Size, fewest: number): Rule<Float64Array[]> {
  return (value, place) => {
    const rows = listOf(numbers({ fewest }), size)(value, place);
    for (const [k, row] of rows.entries()) requireCount([...place, k], row, rows[0].length, 'as many as the first');
    return rows;
  };
}

function expressionOf(source: string | number, place: Place): Expression {
  const withPi = substitute(parse(source, place), (name) => (name === 'pi' ? constant(Math.PI) : undefined));
  return requireReal(withPi, place);
}

/** A number, or an expression of a problem file that mentions only these variables. */
export function formula(...variables: readonly string[]): Rule<string | number> {
  return (value, place) => {
    if (typeof value !== 'string' && !(typeof value === 'number' && Number.isFinite(value)))
      refuse(value, `a finite number or a formula in ${variables.join(', ')}`, place);
    const stranger = [...namesIn(expressionOf(value, place))].find((name) => !variables.includes(name));
    if (stranger === undefined) return value;
    throw new InputError(`${quote(stranger)} is not known here. ${suggest(stranger, variables, 'variables')}`, place);
  };
}

/** The values of a checked formula at some points. One that is not finite, or is out of `range`, is refused. */
export function valuesOf(
  place: Place,
  source: string | number,
  points: Readonly<Record<string, Float64Array>>,
  range: Range = {},
): Float64Array {
  const values = evaluateAt(expressionOf(source, place), Object.values(points)[0].length, (name) => points[name]);
  const rule = number(range);
  for (const [i, value] of values.entries()) {
    try {
      rule(value, []);
    } catch (error) {
      const where = Object.entries(points).map(([name, coordinates]) => `${name} = ${coordinates[i]}`);
      throw new InputError(`at ${where.join(', ')} ${(error as InputError).reason}`, place);
    }
  }
  return values;
}

/** A checked formula as a function of its variables, in their order. A value that is not finite is refused. */
export function functionOf(
  place: Place,
  source: string | number,
  ...variables: readonly string[]
): (...point: number[]) => number {
  const expression = expressionOf(source, place);
  return (...point) => {
    const value = evaluate(expression, (name) => point[variables.indexOf(name)]);
    if (Number.isFinite(value)) return value;
    throw new InputError(`it is ${value} at ${point.map((at, i) => `${variables[i]} = ${at}`).join(', ')}`, place);
  };
}

/** An object with these keys and no others. */
export function record<Rules extends Record<string, Rule<unknown>>>(rules: Rules): Rule<Checked<Rules>> {
  return (value, place) => {
    if (typeof value !== 'object' || value === null || Array.isArray(value) || ArrayBuffer.isView(value))
      refuse(value, `an object with the keys ${Object.keys(rules).join(', ')}`, place.length > 0 ? place : ['options']);
    const stranger = Object.keys(value).find((key) => !Object.hasOwn(rules, key));
    if (stranger !== undefined)
      throw new InputError(`there is no such key. ${suggest(stranger, Object.keys(rules), 'keys')}`, [
        ...place,
        stranger,
      ]);
    const given = value as Record<string, unknown>;
    const entries = Object.entries(rules).map(([key, rule]) => [key, rule(given[key], [...place, key])]);
    return Object.fromEntries(entries) as Checked<Rules>;
  };
}

/** The checked options, with their defaults. The compiler sees to it that each declared option has a rule. */
export function readOptions<Options extends object, Rules extends Record<keyof Options & string, Rule<unknown>>>(
  options: Options,
  rules: Rules,
): Checked<Rules> {
  return record<Rules & Record<string, Rule<unknown>>>(rules)(options, []) as Checked<Rules>;
}

/**
 * Refuses a formula that is not finite, or is out of its range, inside the box. It looks at the middles of 16 cells along
 * each axis, so a formula may be singular on the boundary. A list of formulas is checked entry by entry.
 */
export function requireSound<Key extends string>(
  box: Readonly<Record<string, readonly [number, number]>>,
  formulas: Readonly<Record<Key, string | number | readonly (string | number)[]>>,
  ranges: Partial<Record<NoInfer<Key>, Range>> = {},
  place: Place = [],
): void {
  const cells = 16;
  const axes = Object.entries(box);
  const points = Object.fromEntries(
    axes.map(([name, [from, to]], axis) => {
      const middle = (k: number): number =>
        from + ((to - from) * ((Math.floor(k / cells ** axis) % cells) + 0.5)) / cells;
      return [name, Float64Array.from({ length: cells ** axes.length }, (_, k) => middle(k))];
    }),
  );
  for (const key of Object.keys(formulas) as Key[]) {
    const given = formulas[key];
    if (typeof given !== 'object') valuesOf([...place, key], given, points, ranges[key]);
    else for (const [i, entry] of given.entries()) valuesOf([...place, key, i], entry, points, ranges[key]);
  }
}
