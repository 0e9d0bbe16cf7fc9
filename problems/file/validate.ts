/** Checks the form of a problem, and says in plain words what is wrong with it. */

import type * as z from 'zod/mini';
import { InputError, type Place } from '../../src/core/errors.js';
import { quote, suggest } from '../../src/core/suggest.js';
import type { Problem } from './problem.js';
import { namePrefix, problemSchema } from './schema.js';

type Issue = z.core.$ZodIssue;

const kinds: Record<string, string> = {
  number: 'a finite number',
  int: 'a whole number',
  string: 'text',
  array: 'a list',
  object: 'a map of keys',
  record: 'a map of keys',
  boolean: 'true or false',
};

function show(value: unknown): string {
  if (typeof value === 'string') return quote(value);
  if (value === null) return 'empty';
  return Array.isArray(value) ? 'a list' : typeof value === 'object' ? 'a map of keys' : String(value);
}

/** A misspelt key also leaves the right one missing, so it is the fault to report. Else the deepest one says most. */
function mostTelling(issues: readonly Issue[]): Issue {
  const rank = (issue: Issue): number =>
    (issue.code === 'unrecognized_keys' ? 100 : 0) + (issue.code === 'invalid_type' ? 0 : 0.5);
  return issues.reduce((best, issue) => (rank(issue) > rank(best) ? issue : best));
}

/** What to write, where a bare value stands in the place of an unknown's keys. */
function adviceOn(place: Place, value: unknown): string {
  const isBare = typeof value === 'number' || typeof value === 'string';
  if (!isBare || place.length !== 2 || place[0] !== 'unknowns') return '';
  return `. To fit it from that value, write ${place[1]}: { start: ${show(value)} }. If it is known, put it under "constants"`;
}

function explain(issue: Issue, path: readonly PropertyKey[]): InputError {
  const full = [...path, ...issue.path];
  const place = full.map((key) => (typeof key === 'number' ? key : String(key).replace(namePrefix, '')));
  const fail = (reason: string): InputError => new InputError(reason, place);
  const wrongType = (expected: string[]): InputError =>
    issue.input === undefined && place.length > 0
      ? new InputError(`the key "${place.at(-1)}" is missing`, place.slice(0, -1))
      : fail(
          `${place.length > 0 ? 'it' : 'a problem'} must be ${[...new Set(expected.map((kind) => kinds[kind] ?? kind))].join(' or ')}, not ${show(issue.input)}${adviceOn(place, issue.input)}`,
        );
  switch (issue.code) {
    case 'unrecognized_keys':
      return new InputError(issue.message, [...place, issue.keys[0]]);
    case 'invalid_type':
      return wrongType([issue.expected]);
    case 'invalid_value':
      if (typeof issue.values[0] !== 'string')
        return fail(issue.message === 'Invalid input' ? `it cannot be ${show(issue.input)}` : issue.message);
      return fail(
        `${show(issue.input)} is not a choice here. ${suggest(String(issue.input), issue.values.map(String), 'choices')}`,
      );
    case 'too_small':
      return fail(
        issue.origin === 'array'
          ? `it needs ${issue.exact ? 'exactly' : 'at least'} ${issue.minimum} entries`
          : `it must be ${issue.inclusive ? 'at least' : 'above'} ${issue.minimum}, not ${show(issue.input)}`,
      );
    case 'too_big':
      return fail(
        issue.origin === 'array'
          ? `it takes ${issue.exact ? 'exactly' : 'at most'} ${issue.maximum} entries`
          : `${show(issue.input)} is ${issue.inclusive ? 'over' : 'not below'} the limit of ${issue.maximum}`,
      );
    case 'invalid_union': {
      if (issue.errors.length === 0) {
        const type = (issue.input as { type?: unknown } | undefined)?.type;
        return fail(
          type === undefined
            ? 'it is missing. The types are curve, ode and pde'
            : `${show(type)} is not a type of model. ${suggest(String(type), ['curve', 'ode', 'pde'], 'types')}`,
        );
      }
      const misfits = (branch: Issue[]): boolean =>
        branch[0].path.length === 0 && (branch[0].code === 'invalid_type' || branch[0].code === 'custom');
      const strangers = (branch: Issue[]): number =>
        branch.reduce((count, one) => count + (one.code === 'unrecognized_keys' ? one.keys.length : 0), 0);
      const [near] = issue.errors.filter((branch) => !misfits(branch)).sort((a, b) => strangers(a) - strangers(b));
      return near && issue.input !== undefined
        ? explain(mostTelling(near), full)
        : wrongType(issue.errors.flatMap(([first]) => (first.code === 'invalid_type' ? first.expected : [])));
    }
    default:
      return fail(issue.message);
  }
}

let schema: ReturnType<typeof problemSchema> | undefined;

/** Checks the form of a problem, and returns a copy in which quoted numbers are numbers. */
export function validateProblem(given: unknown): Problem {
  schema ??= problemSchema();
  const result = schema.safeParse(given, { reportInput: true, jitless: true });
  if (result.success) return result.data;
  throw explain(mostTelling(result.error.issues), []);
}
