/** Reads each table that a problem names, once. */

import { InputError, type Place } from '../../src/core/errors.js';
import { isDataFile, readTable, tableOfColumns } from '../../src/data/read.js';
import type { Table } from '../../src/data/table.js';
import { at, placed } from '../file/place.js';
import type { DataSource, Problem } from '../file/problem.js';
import type { Clock } from './clock.js';

/** Every observation and input, with its place. */
export function sourcesOf(problem: Problem): { source: DataSource; place: Place }[] {
  return [
    ...problem.observations.map((source, i) => ({ source, place: ['observations', i] })),
    ...Object.entries(problem.inputs ?? {}).map(([name, source]) => ({ source, place: ['inputs', name] })),
  ];
}

/** The words that may be headers, by which a file's header is told from its other lines of text. */
function wantedNames(problem: Problem): Set<string> {
  const phrases: unknown[] = [problem.group, problem.model.type === 'curve' ? problem.model.formula : 't x y'];
  for (const { source } of sourcesOf(problem))
    phrases.push(source.column, source.where, ...Object.values(source.at ?? {}));
  const texts = phrases.filter((phrase) => typeof phrase === 'string');
  return new Set([
    ...texts.map((text) => text.trim()),
    ...texts.flatMap((text) => text.match(/[\p{L}_][\p{L}\p{N}_]*/gu) ?? []),
  ]);
}

/** Reads each file once, and shows the clock every column of times. */
export async function loadTables(problem: Problem, clock: Clock): Promise<Map<DataSource, Table>> {
  const wanted = wantedNames(problem);
  const read = new Map<unknown, Map<string, Table>>();
  const tables = new Map<DataSource, Table>();
  for (const { source, place } of sourcesOf(problem)) {
    const { file, delimiter, encoding, header, sheet } = source;
    if (file === undefined) continue;
    if (typeof file === 'string') {
      throw new InputError(
        'the library opens no files. Pass the columns themselves, or use loadProblem from "retrodict/node"',
        [...place, 'file'],
      );
    }
    const key = JSON.stringify([delimiter, encoding, header, sheet]);
    const known = read.get(file) ?? new Map<string, Table>();
    let table = known.get(key);
    try {
      table ??= isDataFile(file) ? await readTable(file, source, wanted) : tableOfColumns(file, 'the table');
    } catch (error) {
      throw placed(error, [...place, 'file']);
    }
    read.set(file, known.set(key, table));
    tables.set(source, table);
    noticeTimes(problem, source, table, place, clock);
  }
  return tables;
}

function noticeTimes(problem: Problem, source: DataSource, table: Table, place: Place, clock: Clock): void {
  const { model } = problem;
  const given = Object.entries(source.at ?? {}).filter(([name]) => name === 't' || model.type === 'curve');
  const words = model.type === 'curve' ? (String(model.formula).match(/[\p{L}_][\p{L}\p{N}_]*/gu) ?? []) : ['t'];
  const specs = [...given.map(([, spec]) => spec), ...words.filter((word) => !given.some(([name]) => name === word))];
  at(place, () => {
    for (const spec of new Set(specs)) {
      const column =
        typeof spec === 'string'
          ? table.find(spec)
          : typeof spec === 'object' && 'column' in spec
            ? table.column(spec.column)
            : undefined;
      if (column !== undefined) clock.notice(table, column, source);
    }
  });
}
