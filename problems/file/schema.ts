/** Turns the JSON Schema of the keys into checks, which also take quoted numbers, typed arrays and tables. */

import * as z from 'zod/mini';
import { quote, suggest } from '../../src/core/suggest.js';
import { parseNumber } from '../../src/data/numbers.js';
import type { Problem } from './problem.js';
import { schemaText } from './schema-text.js';

type Check = z.ZodMiniType<unknown>;

/** The part of JSON Schema that scripts/schema.js writes. The last three keywords are the tags of problem.ts. */
interface Schema {
  readonly type?: 'object' | 'array' | 'number' | 'integer' | 'string' | 'boolean' | 'null';
  readonly anyOf?: readonly Schema[];
  readonly enum?: readonly string[];
  readonly const?: number | boolean;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly additionalProperties?: Schema;
  readonly items?: Schema;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly exclusiveMinimum?: number;
  readonly exclusiveMaximum?: number;
  readonly pattern?: string;
  readonly error?: string;
  readonly bound?: true;
  readonly table?: true;
}

/** Put before each of a user's names while it is checked, since zod passes over a key called `__proto__`. */
export const namePrefix = '\u0000';

/** Keys that users of other tools reach for, and what they are called here. */
const synonyms = new Map(
  Object.entries({
    lower: 'min',
    upper: 'max',
    guess: 'start',
    value: 'start',
    initial: 'start',
    parameters: 'unknowns',
    data: 'observations',
    equation: 'formula',
    dirichlet: 'value',
    neumann: 'flux',
    robin: 'flux',
    rate: 'source',
    source: 'rate',
    path: 'file',
    centre: 'center',
  }),
);

function object<Shape extends z.core.$ZodLooseShape>(shape: Shape): z.ZodMiniObject<Shape, z.core.$strict> {
  return z.strictObject(shape, {
    error(issue) {
      if (issue.code !== 'unrecognized_keys') return undefined;
      const [key] = issue.keys;
      const meant = synonyms.get(key) ?? '';
      return `${quote(key)} is not a key here. ${Object.hasOwn(shape, meant) ? `Did you mean "${meant}"?` : suggest(key, Object.keys(shape), 'keys')}`;
    },
  });
}

function isMap(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function rekey<T>(map: Record<string, T>, change: (key: string) => string): Record<string, T> {
  return Object.fromEntries(Object.entries(map).map(([key, value]) => [change(key), value]));
}

function after(prepare: (value: unknown) => unknown, check: Check): Check {
  return z.pipe(z.transform(prepare), check);
}

function unquote(value: unknown): unknown {
  const parsed = typeof value === 'string' && !value.includes(',') ? parseNumber(value.trim(), '.') : NaN;
  return Number.isNaN(parsed) ? value : parsed;
}

/** The check for a limit, if there is that limit. */
function ifGiven<T>(limit: number | undefined, check: (limit: number) => T): T[] {
  return limit === undefined ? [] : [check(limit)];
}

function numberCheck(schema: Schema): Check {
  return (schema.type === 'integer' ? z.int() : z.number()).check(
    ...ifGiven(schema.minimum, z.gte),
    ...ifGiven(schema.exclusiveMinimum, z.gt),
    ...ifGiven(schema.maximum, z.lte),
    ...ifGiven(schema.exclusiveMaximum, z.lt),
  );
}

function listCheck({ items = {}, minItems, maxItems }: Schema): Check {
  const lengths =
    minItems === maxItems
      ? ifGiven(minItems, z.length)
      : [...ifGiven(minItems, z.minLength), ...ifGiven(maxItems, z.maxLength)];
  return after(
    (value) => (ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value),
    z.array(checkOf(items)).check(...lengths),
  );
}

function keysCheck({ properties = {}, required = [] }: Schema): z.ZodMiniObject {
  const shape = Object.entries(properties).map(([key, value]) => [
    key,
    // A problem has few of the optional keys, so the check of one is made when it is first met.
    required.includes(key)
      ? checkOf(value)
      : z.optional(
          after(
            (given) => given,
            z.lazy(() => checkOf(value)),
          ),
        ),
  ]);
  return object(Object.fromEntries(shape));
}

function namesCheck(value: Schema): Check {
  const restored = z.pipe(
    z.record(z.string(), checkOf(value)),
    z.transform((map) => rekey(map, (key) => key.slice(namePrefix.length))),
  );
  return after((map) => (isMap(map) ? rekey(map, (key) => namePrefix + key) : map), restored);
}

function unionCheck(options: readonly Schema[]): Check {
  const takes = (type: Schema['type']): boolean => options.some((option) => option.type === type && !option.enum);
  if (options.every(({ required }) => required?.includes('type')))
    return z.discriminatedUnion('type', options.map(keysCheck) as [z.ZodMiniObject]);
  // A datum is a number or a gap. Beside text, as in a formula, any other number keeps its quotes.
  if (takes('null')) {
    const gapOrNumber = (value: unknown): unknown => (Number.isNaN(value) ? null : unquote(value ?? null));
    const datum = after(gapOrNumber, z.nullable(z.number()));
    return takes('string') ? z.union([datum, z.string()]) : datum;
  }
  return z.union(
    options.map((option) => (option.type === 'number' && takes('string') ? numberCheck : checkOf)(option)),
  );
}

function checkOf(schema: Schema): Check {
  const { error } = schema;
  if (schema.bound && schema.type === 'array') {
    const named = (end: unknown): unknown => (end === Infinity ? 'inf' : end === -Infinity ? '-inf' : end);
    return after((ends) => (Array.isArray(ends) ? ends.map(named) : ends), listCheck(schema));
  }
  if (schema.bound) {
    const finite = z.optional(checkOf({ ...schema, bound: undefined }));
    return after((value) => (value === Infinity || value === -Infinity ? undefined : value), finite);
  }
  if (schema.table) {
    const table = z.custom((value) => typeof value === 'object' && value !== null, 'it must be a path or a table');
    return z.union([z.string(), table]);
  }
  if (schema.anyOf) return unionCheck(schema.anyOf);
  if (schema.enum) return z.enum(schema.enum);
  if (schema.const !== undefined) return after(unquote, z.literal(schema.const, { error }));
  switch (schema.type) {
    case 'object':
      return schema.properties ? keysCheck(schema) : namesCheck(schema.additionalProperties ?? {});
    case 'array':
      return listCheck(schema);
    case 'number':
    case 'integer':
      return after(unquote, numberCheck(schema));
    case 'string':
      return schema.pattern ? z.string().check(z.regex(new RegExp(schema.pattern), error)) : z.string();
    case 'boolean':
      return z.boolean();
    default:
      return z.unknown();
  }
}

export function problemSchema(): z.ZodMiniType<Problem> {
  return checkOf(JSON.parse(schemaText)) as z.ZodMiniType<Problem>;
}
