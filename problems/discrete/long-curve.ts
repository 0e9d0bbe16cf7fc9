/**
 * A curve through many rows, evaluated in blocks that stay in the cache. Its values and slopes go straight to their places
 * in the prediction and the Jacobian, where a general term would keep each of them for all rows and then scatter it.
 */

import type { DenseMatrix } from '../../src/core/model.js';
import { compile } from '../../src/expression/compile.js';
import { differentiate } from '../../src/expression/differentiate.js';
import type { Expression } from '../../src/expression/node.js';
import type { Frame } from '../../src/forward/inputs.js';
import type { Term } from '../../src/forward/term.js';
import { denseMatrix } from '../../src/linalg/dense/matrix.js';
import type { SparseMatrix } from '../../src/linalg/sparse/matrix.js';

const blockRows = 2048;
/** Fewer rows fit in the cache as they are. */
const leastRows = 4 * blockRows;

export interface LongCurve {
  predict(frame: Frame): Float64Array;
  /** A new matrix at each call. */
  jacobian(frame: Frame): DenseMatrix;
}

/** Puts some formulas in their columns of a matrix that is stored by rows. */
type Writer = (frame: Frame, matrix: Float64Array, width: number) => void;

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

function setColumn(matrix: Float64Array, first: number, stride: number, values: Float64Array, count: number): void {
  for (let i = 0, at = first; i < count; i++, at += stride) matrix[at] = values[i];
}

function writerOf(
  { count, slots, outputs }: Term,
  formulas: readonly Expression[],
  columns: readonly number[],
): Writer {
  const kernel = compile(formulas, slots);
  const results = formulas.map(() => new Float64Array(Math.min(count, blockRows)));
  const [firstRow] = outputs[0].test.indices;
  return (frame, matrix, width) => {
    for (const slot of slots) slot.load(frame);
    for (let from = 0; from < count; from += blockRows) {
      const length = Math.min(blockRows, count - from);
      const inputs = slots.map(({ varies, values }) => (varies ? values.subarray(from, from + length) : values));
      kernel(length, inputs, results);
      for (let k = 0; k < results.length; k++)
        setColumn(matrix, (firstRow + from) * width + columns[k], width, results[k], length);
    }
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
  const written = (writers: readonly Writer[], frame: Frame, width: number): Float64Array => {
    const matrix = new Float64Array(rows * width);
    for (const write of writers) write(frame, matrix, width);
    return matrix;
  };
  return {
    predict: (frame) => written(values, frame, 1),
    jacobian(frame) {
      slopes ??= sensors.map(slopeWriterOf);
      return denseMatrix(rows, columns, written(slopes, frame, columns));
    },
  };
}
