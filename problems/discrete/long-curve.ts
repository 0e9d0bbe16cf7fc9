/**
 * A curve through many rows, evaluated in blocks that stay in the cache. A general term would keep its values and each of its
 * slopes for all rows, and then scatter them.
 */

import { compile } from '../../src/expression/compile.js';
import { differentiate } from '../../src/expression/differentiate.js';
import type { Expression } from '../../src/expression/node.js';
import type { Frame } from '../../src/forward/inputs.js';
import type { Term } from '../../src/forward/term.js';
import { blockRows, type RowBlocks, wholeOf } from '../../src/linalg/dense/tall.js';
import type { SparseMatrix } from '../../src/linalg/sparse/matrix.js';

/** Fewer rows fit in the cache as they are. */
const leastRows = 8 * blockRows;

export interface LongCurve {
  predict(frame: Frame): Float64Array;
  jacobian(frame: Frame): RowBlocks;
}

/** Puts some formulas into their columns of a block of rows, as far as those rows are its own. */
type Writer = (frame: Frame, first: number, count: number, block: readonly Float64Array[]) => void;

/** True if the points add to the rows from `first` on, each to one and with no weight. */
function isInOrder({ rows, starts, indices, values }: SparseMatrix, first: number): boolean {
  for (let i = 0; i < rows; i++)
    if (starts[i + 1] !== i + 1 || indices[i] !== first + i || values[i] !== 1) return false;
  return true;
}

/** True if each term has rows of its own, and reads only columns of data and different numbers. */
function arePlain(terms: readonly Term[]): boolean {
  let end = 0;
  return terms.every(({ count, slots, outputs }) => {
    const numbers = new Set(slots.flatMap(({ input }) => (input.kind === 'number' ? input.index : [])));
    const known = numbers.size + slots.filter(({ input }) => input.kind === 'fixed').length === slots.length;
    end += count;
    return known && outputs.length === 1 && isInOrder(outputs[0].test, end - count);
  });
}

function writerOf(
  { count, slots, outputs }: Term,
  formulas: readonly Expression[],
  columns: readonly number[],
): Writer {
  const kernel = compile(formulas, slots);
  const [firstRow] = outputs[0].test.indices;
  return (frame, first, length, block) => {
    const [from, to] = [Math.max(0, first - firstRow), Math.min(count, first + length - firstRow)];
    if (from >= to) return;
    for (const slot of slots) slot.load(frame);
    const inputs = slots.map(({ varies, values }) => (varies ? values.subarray(from, to) : values));
    kernel(
      to - from,
      inputs,
      columns.map((j) => block[j].subarray(firstRow + from - first)),
    );
  };
}

function slopeWriterOf(term: Term): Writer {
  const numbers = term.slots.flatMap(({ name, input }) => (input.kind === 'number' ? { name, ...input } : []));
  return writerOf(
    term,
    numbers.map(({ name }) => differentiate(term.outputs[0].expression, name)),
    numbers.map(({ index }) => index),
  );
}

/** Undefined unless the rows are many, and the sensors are formulas in columns of data and plain numbers. */
export function longCurve(sensors: readonly Term[], rows: number, columns: number): LongCurve | undefined {
  if (rows < leastRows || !arePlain(sensors)) return undefined;
  const values = sensors.map((term) => writerOf(term, [term.outputs[0].expression], [0]));
  let slopes: Writer[] | undefined;
  const slopeWriters = (): Writer[] => {
    slopes ??= sensors.map(slopeWriterOf);
    return slopes;
  };
  const blocksOf = (writers: () => readonly Writer[], frame: Frame, width: number): RowBlocks => ({
    rows,
    columns: width,
    takeRows(first, count, block) {
      for (let j = 0; j < width; j++) block[j].fill(0);
      for (const write of writers()) write(frame, first, count, block);
    },
  });
  return {
    predict: (frame) => wholeOf(blocksOf(() => values, frame, 1)).data,
    jacobian: (frame) => blocksOf(slopeWriters, frame, columns),
  };
}
