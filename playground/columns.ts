/** Looks at a table that was added: its first rows, the columns that could be plotted, and the likeliest two. */

import { InputError } from '../src/core/errors.js';
import { indices } from '../src/core/vector.js';
import type { Table } from '../src/data/table.js';
import { type Times, timesOfColumns } from '../src/data/times.js';

/** A column of numbers or times, or a date and a clock time that give one time together. */
export interface Quantity {
  /** Counted from 0. */
  readonly columns: readonly number[];
  readonly label: string;
  readonly kind: 'number' | 'time' | 'counter';
}

export interface TableView {
  readonly headers: readonly string[];
  readonly firstRows: readonly (readonly string[])[];
  readonly rowCount: number;
  readonly quantities: readonly Quantity[];
  /** The quantities that are proposed. There is no x if only a row counter could be one. */
  readonly x?: number;
  readonly y?: number;
}

const rowsShown = 5;

const counterHeader =
  /^(#|n[or]?|n°|i|id|idx|index|rows?|line|rec(ord)?|sample|scan|seq(uence)?|counter|number|obs|point|reading|unnamed: 0)?[\s._]*(#|no|nr|num|number|id|index|names?)?\.?$/i;
const abscissaHeader =
  /^([tx]|sec(ond)?s?|min(ute)?s?|h(ou)?rs?|days?|weeks?|months?|years?|age|dose|depth|distance|position|freq(uency)?)(?![a-z\d])|time|elapsed/i;

/** Whether a header names what is usually on the horizontal axis. A capital T is a temperature. */
function namesAbscissa(header: string): boolean {
  return abscissaHeader.test(header) && !/^T(?![a-zA-Z])/.test(header);
}

/** Whole numbers count rows if their header says so, or if they mostly go up by one and it does not say otherwise. */
function isCounter(header: string, values: Float64Array): boolean {
  const present = values.filter((value) => !Number.isNaN(value));
  if (present.length < 2 || !present.every(Number.isInteger) || namesAbscissa(header)) return false;
  const steps = present.subarray(1).map((value, k) => value - present[k]);
  if (header !== '' && counterHeader.test(header) && steps.every((step) => step > 0)) return true;
  return steps.filter((step) => step === 1).length >= 0.8 * steps.length;
}

function isRising(values: Float64Array): boolean {
  return values[0] < values[values.length - 1] && values.every((value, k) => k === 0 || !(value < values[k - 1]));
}

export function timesOf(table: Table, columns: readonly number[]): Times {
  return columns.length > 1 ? timesOfColumns(table, columns, {}) : table.seconds(columns[0]);
}

/** Whether a column of dates is followed by their clock times. */
function pairsWithNext(table: Table, column: number): boolean {
  if (column + 1 >= table.headers.length || table.kind(column + 1) !== 'date') return false;
  try {
    return !timesOf(table, [column + 1]).dated && timesOf(table, [column, column + 1]).dated;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

function quantitiesOf(table: Table): Quantity[] {
  const labelOf = (column: number): string => table.heading(column) || `column ${column + 1}`;
  return table.headers.flatMap((header, column): Quantity[] => {
    const [kind, own] = [table.kind(column), { columns: [column], label: labelOf(column) }];
    if (kind === 'number') return [{ ...own, kind: isCounter(header, table.legible(column, {})) ? 'counter' : kind }];
    if (kind !== 'date') return [];
    const pair = { columns: [column, column + 1], label: `${own.label} and ${labelOf(column + 1)}` };
    return [...(pairsWithNext(table, column) ? [pair] : []), own].map((one) => ({ ...one, kind: 'time' }));
  });
}

export function viewOf(table: Table): TableView {
  const quantities = quantitiesOf(table);
  const valuesOf = ({ columns }: Quantity): Float64Array => table.legible(columns[0], {});
  const varies = (one: Quantity): boolean => new Set(valuesOf(one)).size !== 1;
  const isNamed = ({ columns }: Quantity): boolean => namesAbscissa(table.headers[columns[0]]);
  const numbers = quantities.filter((one) => one.kind === 'number' && varies(one));
  const x =
    quantities.find(({ kind }) => kind === 'time') ??
    (numbers.length > 1
      ? (numbers.find(isNamed) ?? numbers.slice(0, -1).find((one) => isRising(valuesOf(one))) ?? numbers[0])
      : numbers.find(isNamed));
  const others = numbers.filter((one) => one !== x);
  const y = others.find((one) => !isNamed(one)) ?? others[0];
  return {
    headers: table.headers.map((_, column) => table.heading(column) || String(column + 1)),
    firstRows: indices(Math.min(rowsShown, table.rowCount)).map((row) =>
      table.headers.map((_, column) => table.text(column, row)),
    ),
    rowCount: table.rowCount,
    quantities,
    x: x && quantities.indexOf(x),
    y: y && quantities.indexOf(y),
  };
}
