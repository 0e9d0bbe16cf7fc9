/** Constant arrays as long as the data, which their many readers share. Nothing may write to them. */

import { filled, range } from './vector.js';

/** A shorter array costs less to make than to share. */
const leastShared = 50_000;

/** Parts of one array that `make` gives, which is kept for as long as any of them is in use. */
function sharing<T extends Float64Array | Int32Array>(make: (length: number) => T): (from: number, to: number) => T {
  const wholeOf = new WeakMap<ArrayBufferLike, T>();
  let last: WeakRef<ArrayBufferLike> | undefined;
  return (from, to) => {
    const buffer = last?.deref();
    let whole = buffer && wholeOf.get(buffer);
    // One entry is to spare, since the starts of n rows are n + 1 numbers.
    if (!whole || whole.length < to) whole = make(to + 1);
    wholeOf.set(whole.buffer, whole);
    last = new WeakRef(whole.buffer);
    return whole.subarray(from, to) as T;
  };
}

const [sharedOnes, sharedRange] = [sharing((length) => filled(length, 1)), sharing(range)];

export function ones(length: number): Float64Array {
  return length < leastShared ? filled(length, 1) : sharedOnes(0, length);
}

/** `length` whole numbers in a row. */
export function countingFrom(first: number, length: number): Int32Array {
  return length < leastShared ? range(length, first) : sharedRange(first, first + length);
}
