/** Reads each table that a problem names, once. */

import { InputError, type Place } from '../../src/core/errors.js';
import { describeOmission, type Omission } from '../../src/data/omissions.js';
import {
  type DataFile,
  isDataFile,
  type OpenFile,
  openFile,
  tableOfColumns,
  type Wanted,
} from '../../src/data/read.js';
import type { Table } from '../../src/data/table.js';
import type { Warning } from '../../src/inverse/types.js';
import { at, placed } from '../file/place.js';
import type { Coordinate, DataSource, DoseTable, Observation, Problem } from '../file/problem.js';
import type { Clock } from './clock.js';
import { meshSourcesOf } from './mesh-files.js';

export interface LoadedTables {
  readonly tables: Map<DataSource, Table>;
  /** What was left out of each source's file, or assumed about its times. Each is said once. */
  readonly warnings: Map<DataSource, Warning[]>;
}

/** One way of reading a file, with the sources that share it and the table that each took. */
interface Reading {
  readonly opened: OpenFile;
  readonly sources: DataSource[];
  readonly tables: Table[];
}

/** A warning names no more stretches of lines than this. */
const mostNamed = 5;

export function doseTablesOf({ model }: Problem): { source: DoseTable; place: Place }[] {
  return Object.entries(model.type === 'ode' ? model.states : {}).flatMap(([name, { doses }]) =>
    doses && !Array.isArray(doses) ? { source: doses as DoseTable, place: ['model', 'states', name, 'doses'] } : [],
  );
}

/** The coordinates of a source, and those of its second place. */
function specsOf(source: DataSource & Pick<Observation, 'minus'>): [string, Coordinate][] {
  return [...Object.entries(coordinatesOf(source)), ...Object.entries(source.minus ?? {})];
}

/** The coordinates of a source. A table of doses names its times by `t`. */
function coordinatesOf(source: DataSource & Pick<DoseTable, 't'>): Readonly<Record<string, Coordinate>> {
  return source.at ?? (source.t === undefined ? {} : { t: source.t });
}

/** Every observation, input, table of doses and prediction, with its place. */
export function sourcesOf(problem: Problem): { source: DataSource; place: Place }[] {
  return [
    ...problem.observations.map((source, i) => ({ source, place: ['observations', i] })),
    ...Object.entries(problem.inputs ?? {}).map(([name, source]) => ({ source, place: ['inputs', name] })),
    ...doseTablesOf(problem),
    ...(problem.predictions ?? []).map((source, i) => ({ source, place: ['predictions', i] })),
  ];
}

/** Everything that may name a file, with its place. */
export function filesOf(problem: Problem): { source: Pick<DataSource, 'file'>; place: Place }[] {
  return [...sourcesOf(problem), ...meshSourcesOf(problem)];
}

function wordsOf(phrase: unknown): string[] {
  return typeof phrase === 'string' ? [phrase.trim(), ...(phrase.match(/[\p{L}_][\p{L}\p{N}_]*/gu) ?? [])] : [];
}

/** The columns that a coordinate refers to by `column` or `columns`. */
function referencesOf(spec: Coordinate): readonly (string | number)[] {
  if (typeof spec !== 'object') return [];
  return 'columns' in spec ? spec.columns : 'column' in spec ? [spec.column] : [];
}

/** The names by which a source's coordinates come from the columns of the same name. */
function implicitNames({ model }: Problem, source: DataSource): string[] {
  const solid = model.type === 'pde' && (model.domain?.z || (model.domain?.mesh && 'file' in model.domain.mesh));
  const names = model.type === 'curve' ? wordsOf(model.formula).slice(1) : ['t', 'x', 'y', ...(solid ? ['z'] : [])];
  return [...new Set(names)].filter((name) => !Object.hasOwn(coordinatesOf(source), name));
}

/** The words that may name the columns of a source's coordinates and groups. */
function keyNames(problem: Problem, source: DataSource): string[] {
  const specs = specsOf(source).map(([, spec]) => spec);
  const references = specs.flatMap(referencesOf).filter((reference) => typeof reference === 'string');
  const declared = (name: string): boolean =>
    [problem.unknowns, problem.constants].some((names) => Object.hasOwn(names ?? {}, name));
  const implicit = implicitNames(problem, source).filter((name) => !declared(name));
  return [...new Set([...references, ...specs.flatMap(wordsOf), ...implicit, ...wordsOf(problem.group)])];
}

function columnName({ column }: DataSource): string | undefined {
  return typeof column === 'string' ? column : undefined;
}

function wantedNames(problem: Problem, file: DataFile): Wanted {
  const sources = sourcesOf(problem).flatMap(({ source }) => (source.file === file ? [source] : []));
  const names = sources.flatMap((source) => [
    ...keyNames(problem, source),
    ...[source.column, source.where].flatMap(wordsOf),
  ]);
  return {
    columns: sources.flatMap((source) => columnName(source) ?? []),
    names: new Set(names),
    missing: sources.flatMap(({ missing }) => missing ?? []),
  };
}

/** Shows the clock the columns that may hold a source's times. In a curve, any coordinate may be a date. */
function noticeTimes(problem: Problem, source: DataSource, table: Table, clock: Clock): Warning[] {
  const specs: [string, Coordinate][] = [
    ...specsOf(source),
    ...implicitNames(problem, source).map((name): [string, string] => [name, name]),
  ];
  const coordinates = specs
    .filter(([name]) => name === 't' || problem.model.type === 'curve')
    .map(([name, spec]) => ({
      name,
      columns:
        typeof spec === 'string' ? [table.find(spec) ?? []].flat() : referencesOf(spec).map((one) => table.column(one)),
    }))
    .filter(({ columns }) => columns.length > 0);
  const isStamped = (columns: readonly number[]): boolean =>
    columns.length > 1 || table.kind(columns[0], source) === 'date';
  const hasTime = coordinates.some(({ name, columns }) => name === 't' || isStamped(columns));
  return coordinates.flatMap(({ name, columns }) => {
    if (columns.length > 1) return clock.noticeParts(table, columns, source);
    const counted = (name === 't' || !hasTime) && table.kind(columns[0], source) === 'number';
    const sole = name === 't' || coordinates.length === 1;
    const ofDay = counted && sole && source.clock && source.dates !== 'serial';
    if (ofDay || isStamped(columns))
      return clock.noticeStamps(table, columns[0], source, labelColumns(problem, source, table));
    return counted ? clock.noticeNumbers(table, columns[0], source, sole) : [];
  });
}

/** The columns by which `group` and `where` tell one series from another. */
function labelColumns({ group }: Problem, source: DataSource, table: Table): number[] {
  const words = new Set([...wordsOf(group), ...wordsOf(source.where)]);
  const named = [...table.headers.keys()].filter((j) => words.has(table.headers[j]) || j + 1 === group);
  return named.filter((j) => table.kind(j, source) !== 'date');
}

/** The key that would choose the same rows. */
function confirmingKey({ origin }: Table): string {
  const used = origin?.tables.filter((table) => table.used) ?? [];
  if (used.length === 0) return 'the key "header"';
  return `table: ${used.length === 1 ? used[0].table : 'all'}`;
}

/** Comments and units are left out on purpose, and so is what lies outside a table that the user has chosen by its place. */
function ignoredRowWarnings(name: string, { opened, sources, tables }: Reading): Warning[] {
  const chosen = sources.every(({ table, header }) => table !== undefined || typeof header === 'number');
  const isNews = ({ reason, inTable }: Omission): boolean =>
    reason !== 'comment' && reason !== 'heading' && (inTable || !chosen);
  const omissions = opened.unused().omissions.filter(isNews);
  if (omissions.length === 0) return [];
  const count = omissions.reduce((total, omission) => total + omission.count, 0);
  const named = omissions.slice(0, mostNamed).map(describeOmission).join('; ');
  const lines = count === 1 ? '1 line that holds numbers and was' : `${count} lines that hold numbers and were`;
  const more = omissions.length > mostNamed ? '; and more, which "retrodict inspect" lists' : '';
  const advice = omissions.every(({ inTable }) => inTable)
    ? 'If that is right, start those lines with #'
    : `If that is right, add ${[...new Set(tables.map(confirmingKey))].join(' and ')} beside the file`;
  return [{ code: 'rows-ignored', message: `${name} has ${lines} not used: ${named}${more}. ${advice}.` }];
}

function restartWarnings({ name, origin }: Table, source: DataSource): Warning[] {
  if (origin?.restartLine === undefined || source.table === 'all') return [];
  const message = `${name}, line ${origin.restartLine}: the header comes again and the rows start over. They were read as one table. Confirm that with table: all beside the file, or choose one, as in table: 1.`;
  return [{ code: 'suspect-value', message }];
}

/** The files and the tables in memory that have been read, so that none is read twice. */
class Library {
  private readonly files = new Map<DataFile, Map<string, Reading>>();
  private readonly memory = new Map<unknown, Table>();

  constructor(private readonly problem: Problem) {}

  async tableOf(source: DataSource, file: NonNullable<DataSource['file']>): Promise<Table> {
    if (typeof file === 'string')
      throw new InputError(
        'the library opens no files. Pass the columns themselves, or use loadProblem from "retrodict/node"',
      );
    if (!isDataFile(file)) {
      const table = this.memory.get(file) ?? tableOfColumns(file, 'the table');
      this.memory.set(file, table);
      return table;
    }
    const { delimiter, encoding, header, sheet, table } = source;
    const key = JSON.stringify([delimiter, encoding, header, sheet]);
    const readings = this.files.get(file) ?? new Map<string, Reading>();
    const reading = readings.get(key) ?? {
      opened: await openFile(file, source, wantedNames(this.problem, file)),
      sources: [],
      tables: [],
    };
    this.files.set(file, readings.set(key, reading));
    const taken = reading.opened.table({ column: columnName(source), keys: keyNames(this.problem, source), table });
    reading.sources.push(source);
    reading.tables.push(taken);
    return taken;
  }

  /** For the first source of each file, a warning about the lines that no source uses. */
  ignoredRows(): [DataSource, Warning[]][] {
    return [...this.files].flatMap(([{ name }, readings]) =>
      [...readings.values()].map((reading): [DataSource, Warning[]] => [
        reading.sources[0],
        ignoredRowWarnings(name, reading),
      ]),
    );
  }
}

/** Reads each file once, and shows the clock every column of times. */
export async function loadTables(problem: Problem, clock: Clock): Promise<LoadedTables> {
  const library = new Library(problem);
  const tables = new Map<DataSource, Table>();
  const found: [DataSource, Warning[]][] = [];
  for (const { source, place } of sourcesOf(problem)) {
    if (source.file === undefined) continue;
    const table = await library.tableOf(source, source.file).catch((error: unknown) => {
      throw placed(error, [...place, 'file']);
    });
    tables.set(source, table);
    found.push([source, restartWarnings(table, source)]);
    if (place[0] === 'predictions') clock.keepOrigin();
    found.push([source, at(place, () => noticeTimes(problem, source, table, clock))]);
  }
  for (const [source, table] of tables) found.push([source, clock.zoneWarnings(table)]);
  const said = new Set<string>();
  const warnings = new Map<DataSource, Warning[]>();
  for (const [source, list] of [...library.ignoredRows(), ...found]) {
    warnings.set(source, [...(warnings.get(source) ?? []), ...list.filter(({ message }) => !said.has(message))]);
    for (const { message } of list) said.add(message);
  }
  return { tables, warnings };
}
