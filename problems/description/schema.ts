import * as z from 'zod/mini';
import { limits } from '../../src/core/limits.js';
import { noiseKinds } from '../../src/core/noise.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { dateOrders } from '../../src/data/dates.js';
import { parseNumber } from '../../src/data/numbers.js';
import type { Columns, DataFile } from '../../src/data/read.js';
import { driverNames, priorNames, ruleNames } from '../../src/inverse/types.js';
import { type Problem, timeSchemes } from './problem.js';

type Schema<T> = z.ZodMiniType<T>;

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

/** The schema of a problem. The `lenient` one also takes quoted numbers and typed arrays; the other has a JSON Schema. */
export function problemSchema(lenient: boolean): Schema<Problem> {
  const before = <T>(prepare: (value: unknown) => unknown, schema: Schema<T>): Schema<T> =>
    lenient ? z.pipe(z.transform(prepare), schema) : schema;
  const unquote = (value: unknown): unknown => {
    const parsed = typeof value === 'string' && !value.includes(',') ? parseNumber(value.trim(), '.') : NaN;
    return Number.isNaN(parsed) ? value : parsed;
  };
  const number = (...checks: z.core.$ZodCheck<number>[]): Schema<number> =>
    before(unquote, z.number().check(...checks));
  const whole = (least: number, most: number): Schema<number> =>
    before(unquote, z.int().check(z.gte(least), z.lte(most)));
  const list = <T>(item: Schema<T>, ...checks: z.core.$ZodCheck<T[]>[]): Schema<T[]> =>
    before(
      (value) => (ArrayBuffer.isView(value) ? Array.from(value as Float64Array) : value),
      z.array(item).check(...checks),
    );
  const names = <T>(value: Schema<T>): Schema<Record<string, T>> => {
    const record = z.record(z.string(), value);
    const restored = z.pipe(
      record,
      z.transform((map) => rekey(map, (key) => key.slice(1))),
    );
    return lenient ? before((map) => (isMap(map) ? rekey(map, (key) => namePrefix + key) : map), restored) : record;
  };
  const maybe = z.optional;
  const text = z.string();
  const formula = z.union([z.number(), text]);
  const pair = list(formula, z.length(2));
  const seed = whole(0, Number.MAX_SAFE_INTEGER);
  const datum = before(
    (value) => (Number.isNaN(value) || value === undefined ? null : unquote(value)),
    z.nullable(z.number()),
  );
  const perGroup = z.union([z.number(), text, names(formula)]);
  const limit = before((value) => (value === Infinity || value === -Infinity ? undefined : value), maybe(formula));

  const weight = number(z.gte(0));
  const level = number(z.gte(0), z.lte(1e6));
  const shapeOfFunction = {
    of: maybe(z.union([text, list(text, z.minLength(1), z.maxLength(3))])),
    prior: maybe(z.enum(priorNames)),
    weight: maybe(weight),
    points: maybe(z.union([whole(2, limits.unknownValues), list(number(), z.minLength(2))])),
  };

  const time = {
    start: maybe(formula),
    end: maybe(formula),
    steps: maybe(whole(1, limits.steps)),
    scheme: maybe(z.enum(timeSchemes)),
    theta: maybe(number(z.gte(0), z.lte(1))),
    grading: maybe(number(z.gte(1), z.lte(20))),
    history: maybe(
      z.union([
        z.enum(['fast', 'full']),
        object({ rule: z.literal('short'), length: whole(1, limits.steps) }),
        object({ rule: z.literal('adaptive'), base: whole(2, limits.steps) }),
        object({ rule: z.literal('power-law'), count: whole(2, limits.steps) }),
        object({
          rule: z.literal('random'),
          block: whole(1, limits.thinnedSteps),
          decay: number(z.gte(0)),
          seed: maybe(seed),
        }),
      ]),
    ),
    unit: maybe(text),
  };
  const cells = whole(1, limits.cells);
  const domain = object({
    x: maybe(pair),
    y: maybe(pair),
    disc: maybe(object({ center: maybe(pair), radius: formula })),
    polygon: maybe(list(pair, z.minLength(3), z.maxLength(2000))),
    mesh: maybe(
      object({
        nodes: list(list(number(), z.length(2)), z.minLength(3)),
        triangles: list(list(whole(0, limits.cells), z.length(3)), z.minLength(1)),
      }),
    ),
    sides: maybe(z.union([list(text), names(text)])),
    cells: maybe(z.union([cells, list(cells, z.minLength(1), z.maxLength(2))])),
  });
  const state = {
    order: maybe(formula),
    capacity: maybe(formula),
    initial: maybe(formula),
    initialRate: maybe(formula),
  };
  const pointSources = maybe(list(object({ at: z.union([z.number(), text, list(formula)]), strength: formula })));
  const model = z.discriminatedUnion('type', [
    object({ type: z.literal('curve'), formula, time: maybe(object({ start: time.start, unit: time.unit })) }),
    object({
      type: z.literal('ode'),
      states: names(object({ ...state, rate: formula, doses: maybe(list(object({ t: formula, amount: formula }))) })),
      time: maybe(object(time)),
    }),
    object({
      type: z.literal('pde'),
      domain: maybe(domain),
      states: names(
        object({
          ...state,
          diffusivity: maybe(z.union([z.number(), text, pair, list(pair, z.length(2))])),
          velocity: maybe(z.union([z.number(), text, list(formula)])),
          source: maybe(formula),
          boundary: maybe(names(object({ value: maybe(formula), flux: maybe(formula), totalFlux: maybe(formula) }))),
          pointSources,
          unknownSources: maybe(
            object({
              most: maybe(whole(1, 30)),
              name: maybe(text),
              strength: maybe(object({ ...shapeOfFunction, min: maybe(number()), max: maybe(number()) })),
            }),
          ),
          rateDiffusivity: maybe(formula),
          memory: maybe(formula),
          power: maybe(formula),
          domain: maybe(domain),
        }),
      ),
      pointSources,
      time: maybe(object(time)),
      mass: maybe(z.enum(['lumped', 'consistent'])),
      stabilization: maybe(z.enum(['streamline', 'none'])),
    }),
  ]);

  const byColumn = object({ column: z.union([text, z.number()]) });
  const source = {
    file: maybe(
      lenient
        ? z.union([
            text,
            z.custom<Columns | DataFile>(
              (value) => typeof value === 'object' && value !== null,
              'it must be a path or a table',
            ),
          ])
        : text,
    ),
    column: maybe(z.union([text, z.number(), list(datum)])),
    at: maybe(
      names(
        z.union([
          z.number(),
          text,
          list(number()),
          byColumn,
          object({ from: formula, to: formula, count: whole(1, limits.observations) }),
        ]),
      ),
    ),
    where: maybe(text),
    missing: maybe(z.union([z.number(), text, list(formula)])),
    decimal: maybe(z.enum(['.', ','])),
    dates: maybe(z.enum([...dateOrders, 'serial'])),
    delimiter: maybe(text.check(z.regex(/^[^"\n\r\d]$/, 'it must be one character'))),
    encoding: maybe(text),
    header: maybe(z.union([whole(1, 1e9), z.literal(false)])),
    sheet: maybe(z.union([text, z.number()])),
  };
  return object({
    format: maybe(
      before(
        unquote,
        z.literal(1, { error: 'this version reads format 1. A later format needs a later version of retrodict' }),
      ),
    ),
    $schema: maybe(text),
    title: maybe(text),
    model,
    constants: maybe(names(formula)),
    inputs: maybe(
      names(
        object({
          ...source,
          values: maybe(z.union([list(z.union([datum, text])), list(list(number()))])),
          interpolation: maybe(z.enum(['linear', 'step'])),
          outside: maybe(z.enum(['error', 'hold'])),
        }),
      ),
    ),
    unknowns: maybe(
      names(
        object({
          start: maybe(perGroup),
          min: maybe(limit),
          max: maybe(limit),
          per: maybe(z.enum(['group'])),
          ...shapeOfFunction,
          ridge: maybe(weight),
          range: maybe(pair),
        }),
      ),
    ),
    observations: list(
      object({
        ...source,
        name: maybe(text),
        values: maybe(list(datum)),
        of: maybe(formula),
        transform: maybe(z.enum(['log', 'none'])),
        integral: maybe(formula),
        sigma: maybe(z.union([z.number(), text, list(number()), byColumn])),
      }),
      z.minLength(1),
    ),
    group: maybe(z.union([text, z.number()])),
    method: maybe(
      object({
        driver: maybe(z.enum(driverNames)),
        regularization: maybe(z.union([z.enum(ruleNames), weight])),
        maxIterations: maybe(whole(0, 1e7)),
        starts: maybe(whole(1, 10_000)),
        seed: maybe(seed),
        profile: maybe(z.boolean()),
        uncertainty: maybe(z.boolean()),
        damping: maybe(weight),
        guess: maybe(names(formula)),
        memory: maybe(number(z.gt(0), z.lte(limits.memoryBytes / 2 ** 20))),
      }),
    ),
    truth: maybe(names(perGroup)),
    noise: maybe(
      object({
        level: maybe(level),
        kind: maybe(z.enum(noiseKinds)),
        seed: maybe(seed),
        correlation: maybe(number(z.gt(-1), z.lt(1))),
        fraction: maybe(number(z.gte(0), z.lte(1))),
        size: maybe(number(z.gt(0))),
      }),
    ),
    study: maybe(
      object({
        noise: maybe(z.union([level, list(level, z.minLength(1))])),
        repeats: maybe(whole(1, 1e7)),
        seed: maybe(seed),
        vary: maybe(names(list(z.unknown(), z.minLength(1)))),
      }),
    ),
  });
}
