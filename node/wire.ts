import { createHash } from 'node:crypto';
import { filesOf } from '../problems/description/tables.js';
import type { Problem } from '../problems/file/problem.js';
import { validateProblem } from '../problems/file/validate.js';
import { InputError } from '../src/core/errors.js';
import { isDataFile } from '../src/data/read.js';

/** A problem as JSON. Each table comes once, and `file` holds its position. */
export interface WireProblem {
  readonly problem: unknown;
  readonly tables: readonly ({ name: string; base64: string } | { columns: unknown })[];
}

function plain(value: unknown): unknown {
  const replace = (_: string, entry: unknown): unknown =>
    ArrayBuffer.isView(entry) ? Array.from(entry as Float64Array) : entry;
  return JSON.parse(JSON.stringify(value, replace));
}

export function encodeProblem(given: Problem): WireProblem {
  const problem = validateProblem(given);
  const tables: unknown[] = [];
  for (const { source, place } of filesOf(problem)) {
    if (typeof source.file === 'string')
      throw new InputError('the file has not been read. Use loadProblem', [...place, 'file']);
    if (source.file === undefined) continue;
    if (!tables.includes(source.file)) tables.push(source.file);
    source.file = String(tables.indexOf(source.file));
  }
  return {
    problem: plain(problem),
    tables: tables.map((table) =>
      isDataFile(table)
        ? { name: table.name.replace(/^.*[\\/]/, ''), base64: Buffer.from(table.bytes).toString('base64') }
        : { columns: plain(table) },
    ),
  };
}

/** No path comes out of this: a `file` is one of the tables that came along, or is refused when the problem is read. */
export function decodeProblem({ problem: given, tables }: WireProblem): Problem {
  const problem = validateProblem(given);
  const files = tables.map((table) =>
    'columns' in table ? table.columns : { name: table.name, bytes: Buffer.from(table.base64, 'base64') },
  );
  for (const { source } of filesOf(problem)) {
    if (typeof source.file === 'string')
      source.file = (files[Number(source.file)] as typeof source.file | undefined) ?? source.file;
  }
  return problem;
}

export function fingerprintOf(...parts: unknown[]): string {
  return createHash('sha256').update(JSON.stringify(parts)).digest('hex');
}

/** It covers the problem and the contents of its tables, and not its title or where its files lie. */
export function fingerprintOfProblem({ problem, tables }: WireProblem): string {
  const { title: _, $schema: __, format: ___, ...rest } = problem as Problem;
  // Later versions may list the keys that they know in another order. Order counts only among names that the user gave.
  const sorted = (value: unknown, ordered: boolean): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (Array.isArray(value)) return value.map((entry) => sorted(entry, false));
    const entries = Object.entries(value).map(
      ([key, entry]) => [key, sorted(entry, ['at', 'vary', 'states', 'unknowns', 'boundary'].includes(key))] as const,
    );
    return ordered ? entries : entries.sort(([a], [b]) => (a < b ? -1 : 1));
  };
  return fingerprintOf(
    sorted(rest, false),
    tables.map((table) => ('columns' in table ? table.columns : table.base64)),
  );
}
