/** The positions of the entries of a sparse matrix. */

/** Compressed rows: row i holds the entries from `starts[i]` up to `starts[i + 1]`. */
export interface Pattern {
  readonly rows: number;
  readonly columns: number;
  readonly starts: Int32Array;
  readonly indices: Int32Array;
}

/** A range of up to this many values is sorted by insertion. */
const shortRange = 48;

export function sortRange(values: Int32Array, from: number, to: number): void {
  if (to - from > shortRange) {
    values.subarray(from, to).sort();
    return;
  }
  for (let k = from + 1; k < to; k++) {
    const value = values[k];
    let at = k;
    for (; at > from && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
}

/** Turns the counts of row i, held at i + 2, into places from which `starts[i + 1]++` deals out each row's in turn. */
export function accumulateCounts(starts: Int32Array): void {
  for (let i = 2; i < starts.length; i++) starts[i] += starts[i - 1];
}

/** The pattern of the columns that are `listed` by rows, in any order and any number of times. Both arrays are used up. */
export function compressRows(rows: number, columns: number, starts: Int32Array, listed: Int32Array): Pattern {
  const lastRow = new Int32Array(columns);
  let count = 0;
  for (let i = 0, k = 0; i < rows; i++) {
    const first = count;
    for (const end = starts[i + 1]; k < end; k++) {
      const column = listed[k];
      if (lastRow[column] === i + 1) continue;
      lastRow[column] = i + 1;
      listed[count++] = column;
    }
    sortRange(listed, first, count);
    starts[i + 1] = count;
  }
  return { rows, columns, starts: starts.subarray(0, rows + 1), indices: listed.slice(0, count) };
}

/** The place of an entry that a pattern with sorted rows is known to hold. */
export function slotOf({ starts, indices }: Pattern, row: number, column: number): number {
  let low = starts[row];
  for (let high = starts[row + 1]; high - low > 8; ) {
    const middle = (low + high) >> 1;
    if (indices[middle] <= column) low = middle;
    else high = middle;
  }
  while (indices[low] < column) low++;
  return low;
}

function listByRows(starts: Int32Array, listed: Int32Array, rowOf: Int32Array, columnOf: Int32Array): void {
  for (let k = 0; k < rowOf.length; k++) starts[rowOf[k] + 2]++;
  accumulateCounts(starts);
  for (let k = 0; k < rowOf.length; k++) listed[starts[rowOf[k] + 1]++] = columnOf[k];
}

/** The pattern that holds the given positions, with sorted rows, and the slot in it of each position. */
export function patternOf(
  rows: number,
  columns: number,
  rowIndices: Int32Array,
  columnIndices: Int32Array,
): { pattern: Pattern; slots: Int32Array } {
  const [starts, slots] = [new Int32Array(rows + 2), new Int32Array(rowIndices.length)];
  listByRows(starts, slots, rowIndices, columnIndices);
  const pattern = compressRows(rows, columns, starts, slots);
  for (let k = 0; k < slots.length; k++) slots[k] = slotOf(pattern, rowIndices[k], columnIndices[k]);
  return { pattern, slots };
}
