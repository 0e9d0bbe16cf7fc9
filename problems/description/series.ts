/** Reads one series of observations. */

import { brief, InputError, type Place } from '../../src/core/errors.js';
import { quote, suggest } from '../../src/core/suggest.js';
import {
  allFinite,
  concatenate,
  filled,
  gather,
  indices,
  indicesWhere,
  mapped,
  tabulateIntegers,
} from '../../src/core/vector.js';
import { findSentinel, isMissing } from '../../src/data/numbers.js';
import { isCount } from '../../src/inverse/likelihood/distributions.js';
import { distributionOf } from '../../src/inverse/likelihood/noise-terms.js';
import type { Warning } from '../../src/inverse/types.js';
import { at } from '../file/place.js';
import type { Observation } from '../file/problem.js';
import { isList, type Rows } from './rows.js';

/** One entry of `observations`, read: the rows that have every value they need. */
export interface Series {
  readonly name: string;
  readonly observation: Observation;
  readonly rows: Rows;
  readonly count: number;
  /** The coordinates, and after them any column that its formulas use. */
  readonly columns: ReadonlyMap<string, Float64Array>;
  readonly coordinates: readonly string[];
  /** For a difference of two places, the coordinates of the second that are its own. */
  readonly minus?: ReadonlyMap<string, Float64Array>;
  /** The data, on the scale on which they are compared. Absent if they are to be simulated. */
  readonly data?: Float64Array;
  readonly sigma?: Float64Array;
  /** In place of `sigma`, one that depends on unknowns or on the prediction. */
  readonly sigmaFormula?: string;
  /** For each datum, −1 or 1 if it is the limit of a censored reading. */
  readonly censored?: Float64Array;
  /** For each datum its group, if there are groups. */
  readonly groups?: readonly string[];
  /** For each datum its row in the table, if there is one. */
  readonly tableRows?: Int32Array;
  readonly skipped: number;
  readonly warnings: Warning[];
}

export function sentinelWarnings(values: Float64Array, what: string): Warning[] {
  const sentinel = findSentinel(values);
  if (sentinel === undefined) return [];
  const message = `${what} holds ${sentinel}, which loggers write for a missing value. It was used as data. If it is not, add missing: ${sentinel} beside the file.`;
  return [{ code: 'suspect-value', message }];
}

/** A label in the one spelling by which groups are matched, so that 1 and 1.0 are one group. */
export function groupLabel(text: string): string {
  const value = Number(text.replace(',', '.'));
  return text !== '' && String(value).length < 16 && Number.isFinite(value) ? String(value) : text;
}

export function labelsOf(rows: Rows, group: string | number, place: Place): (string | undefined)[] {
  const table = rows.requireTable(place);
  const column = at(place, () => table.column(group));
  const known = new Map<string, string | undefined>();
  const labels = new Array<string | undefined>(rows.kept.length);
  for (let k = 0; k < labels.length; k++) {
    const text = table.text(column, rows.kept[k]);
    if (!known.has(text)) known.set(text, isMissing(text) ? undefined : groupLabel(text));
    labels[k] = known.get(text);
  }
  return labels;
}

/** The groups that a series has data of, or just "". */
export function groupsOf({ groups }: Series): string[] {
  return groups ? [...new Set(groups)] : [''];
}

function readData(observation: Observation, rows: Rows): { values?: Float64Array; sides?: Float64Array } {
  const { column, values } = observation;
  if (values && column !== undefined) throw new InputError('give "column" or "values", not both', rows.place);
  const list = values ?? column;
  if (isList<number | null>(list)) return { values: Float64Array.from(list, (value) => value ?? NaN) };
  return list === undefined ? {} : rows.readings(list as string | number, [...rows.place, 'column']);
}

function readSigma(
  { sigma }: Observation,
  rows: Rows,
  count: number,
  numberOf: (formula: string | number, place: Place) => number,
): Float64Array | undefined {
  const place = [...rows.place, 'sigma'];
  if (sigma === undefined) return undefined;
  let values: Float64Array;
  if (isList<number>(sigma)) values = Float64Array.from(sigma);
  else if (typeof sigma === 'object') values = rows.column((sigma as { column: string | number }).column, place);
  else
    values =
      typeof sigma === 'string' && rows.table ? rows.evaluate(sigma, place) : filled(count, numberOf(sigma, place));
  if (values.length !== count)
    throw new InputError(`it has ${values.length} entries, but there are ${count} values`, place);
  return values;
}

export interface SeriesNeeds {
  /** The coordinates that locate a datum. */
  readonly coordinates: readonly string[];
  /** Further names that are to be read as columns. */
  readonly columns: readonly string[];
  readonly group?: string | number;
  /** True if sigma is a formula that the fit has to evaluate. */
  readonly fittedSigma: boolean;
  readonly numberOf: (formula: string | number, place: Place) => number;
}

function secondPlace(
  { minus = {} }: Observation,
  rows: Rows,
  coordinates: readonly string[],
  count: number,
  known?: number,
): Map<string, Float64Array> {
  const names = Object.keys(minus);
  if (names.length === 0)
    throw new InputError('give the coordinates in which the second place differs, as in {x: 1}', [
      ...rows.place,
      'minus',
    ]);
  const { count: found, values } = rows.coordinates(coordinates, known, minus);
  if (found !== count)
    throw new InputError(`it makes ${found} points, but "at" makes ${count}`, [...rows.place, 'minus']);
  return new Map(names.map((name) => [name, values.get(name) as Float64Array]));
}

export function readSeries(observation: Observation, rows: Rows, name: string, needs: SeriesNeeds): Series {
  const { place, table, kept } = rows;
  for (const key of ['at', 'minus'] as const) {
    const stranger = Object.keys(observation[key] ?? {}).find((name) => !needs.coordinates.includes(name));
    if (stranger === undefined) continue;
    throw new InputError(
      `${quote(stranger)} is not a coordinate of this observation. ${suggest(stranger, needs.coordinates, 'coordinates')}`,
      [...place, key, stranger],
    );
  }
  const { values: raw, sides } = readData(observation, rows);
  const { count, values: columns } = rows.coordinates([...needs.coordinates, ...needs.columns], raw?.length);
  const minus =
    observation.minus && secondPlace(observation, rows, [...needs.coordinates, ...needs.columns], count, raw?.length);
  const sigma = needs.fittedSigma ? undefined : readSigma(observation, rows, count, needs.numberOf);
  const repeat = count / kept.length;
  const rowOfEach = (): Int32Array =>
    repeat === 1 ? kept : tabulateIntegers(count, (i) => kept[Math.floor(i / repeat)]);
  const tableRows = table && Number.isInteger(repeat) ? rowOfEach() : undefined;
  const labels = needs.group === undefined ? undefined : labelsOf(rows, needs.group, ['group']);
  if (labels && !tableRows)
    throw new InputError(`its ${count} values do not pair with the ${kept.length} rows that give their groups`, place);
  const groupOf = (i: number): string | undefined => labels?.[Math.floor(i / repeat)];
  const all = [...columns.values(), ...(minus?.values() ?? []), ...(raw ? [raw] : []), ...(sigma ? [sigma] : [])];
  const gappy = all.filter((values) => !allFinite(values));
  const gaps = new Uint8Array(count);
  for (const values of gappy) for (let i = 0; i < count; i++) if (Number.isNaN(values[i])) gaps[i] = 1;
  for (let i = 0; labels && i < count; i++) if (groupOf(i) === undefined) gaps[i] = 1;
  const whole = gaps.includes(1) ? indicesWhere(count, (i) => !gaps[i]) : undefined;
  if (whole?.length === 0) throw new InputError('every row has a missing value', place);
  const inWhole = (values: Float64Array): Float64Array => (whole ? gather(values, whole) : values);
  const refuse = (
    values: Float64Array | undefined,
    bad: (value: number) => boolean,
    key: string,
    reason: string,
  ): void => {
    let i = 0;
    while (values && i < count && (gaps[i] || !bad(values[i]))) i++;
    if (values && i < count)
      throw new InputError(
        `${table && tableRows ? table.where(tableRows[i]) : `value ${i + 1}`}: ${brief(values[i])} ${reason}`,
        [...place, key],
      );
  };
  for (const values of [...columns.values(), ...(minus?.values() ?? [])])
    if (gappy.includes(values)) refuse(values, (value) => !Number.isFinite(value), 'at', 'is not a finite coordinate');
  refuse(
    sigma,
    (value) => !(value > 1e-150 && value < 1e150),
    'sigma',
    'cannot be a standard deviation, which must be above 0',
  );
  refuse(
    raw,
    (value) => Math.abs(value) > 1e150,
    'column',
    'is too large to be squared. Change its unit, or list it under "missing"',
  );
  if (isCount(distributionOf(observation.likelihood, [...place, 'likelihood']).name))
    refuse(
      raw,
      (value) => !(Number.isInteger(value) && value >= 0),
      'likelihood',
      'is not a count, which is a whole number from 0 up',
    );
  const logarithms = observation.transform === 'log';
  if (logarithms) refuse(raw, (value) => value <= 0, 'transform', 'has no logarithm. Leave such rows out with "where"');
  const data = raw && inWhole(raw);
  const censored = sides && inWhole(sides);
  const used = whole?.length ?? count;
  return {
    name,
    observation,
    rows,
    count: used,
    columns: new Map([...columns].map(([key, values]) => [key, inWhole(values)])),
    coordinates: needs.coordinates,
    minus: minus && new Map([...minus].map(([key, values]) => [key, inWhole(values)])),
    data: logarithms && data ? mapped(data, Math.log) : data,
    sigma: sigma && inWhole(sigma),
    sigmaFormula: needs.fittedSigma ? String(observation.sigma) : undefined,
    censored: censored?.some((side) => side !== 0) ? censored : undefined,
    groups: labels && indices(used).map((k) => groupOf(whole ? whole[k] : k) ?? ''),
    tableRows: tableRows && whole ? tabulateIntegers(used, (k) => tableRows[whole[k]]) : tableRows,
    skipped: count - used + rows.undecided,
    warnings: [...rows.warnings(), ...(data ? sentinelWarnings(data, `The series ${name}`) : [])],
  };
}

/** The place of a datum, for messages. */
export function describeDatum({ rows: { table }, tableRows }: Series, i: number): string {
  return table && tableRows ? table.where(tableRows[i]) : `value ${i + 1}`;
}

/** A series without data, once for each of the groups. */
export function forEveryGroup(series: Series, groups: readonly string[]): Series {
  const repeated = (values: Float64Array): Float64Array => concatenate(groups.map(() => values));
  return {
    ...series,
    count: series.count * groups.length,
    columns: new Map([...series.columns].map(([name, values]) => [name, repeated(values)])),
    minus: series.minus && new Map([...series.minus].map(([name, values]) => [name, repeated(values)])),
    groups: groups.flatMap((group) => new Array<string>(series.count).fill(group)),
    tableRows: undefined,
  };
}
