export function dot(a: Float64Array, b: Float64Array): number {
  let even = 0;
  let odd = 0;
  let i = 0;
  for (; i + 1 < a.length; i += 2) {
    even += a[i] * b[i];
    odd += a[i + 1] * b[i + 1];
  }
  return even + odd + (i < a.length ? a[i] * b[i] : 0);
}

/** The largest magnitude; NaN if any entry is NaN. */
export function maxAbs(a: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < a.length; i++) largest = Math.max(largest, Math.abs(a[i]));
  return largest;
}

/** The Euclidean norm, free of overflow and underflow. */
export function norm(a: Float64Array): number {
  const square = dot(a, a);
  if (square > 1e-280 && square < 1e280) return Math.sqrt(square);
  const scale = maxAbs(a);
  if (scale === 0 || !Number.isFinite(scale)) return scale;
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += (a[i] / scale) ** 2;
  return scale * Math.sqrt(sum);
}

/** The length of each of some vectors, which are given as one array for each axis. */
export function lengthsOf(components: readonly Float64Array[]): Float64Array {
  const lengths = new Float64Array(components[0].length);
  for (const own of components) for (let k = 0; k < own.length; k++) lengths[k] += own[k] * own[k];
  for (let k = 0; k < lengths.length; k++) lengths[k] = Math.sqrt(lengths[k]);
  return lengths;
}

export function rootMeanSquare(a: Float64Array): number {
  return a.length === 0 ? 0 : norm(a) / Math.sqrt(a.length);
}

export function sum(a: ArrayLike<number>): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i];
  return total;
}

/** Below this length a loop is quicker than a call of the built-in `fill` or `set`. */
const short = 48;

/** Sets the first `length` entries to zero. It is for the inner loops of steps, whose vectors may be tiny. */
export function clear(a: Float64Array, length: number = a.length): Float64Array {
  if (length > short) a.fill(0, 0, length);
  else for (let i = 0; i < length; i++) a[i] = 0;
  return a;
}

export function copy(to: Float64Array, from: Float64Array): void {
  if (from.length > short) to.set(from);
  else for (let i = 0; i < from.length; i++) to[i] = from[i];
}

/** y += factor · x, in place. */
export function axpy(y: Float64Array, factor: number, x: Float64Array): Float64Array {
  const length = x.length;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    y[i] += factor * x[i];
    y[i + 1] += factor * x[i + 1];
    y[i + 2] += factor * x[i + 2];
    y[i + 3] += factor * x[i + 3];
  }
  for (; i < length; i++) y[i] += factor * x[i];
  return y;
}

/** y ← factor · x. */
export function setScaled(y: Float64Array, factor: number, x: Float64Array): Float64Array {
  const length = x.length;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    y[i] = factor * x[i];
    y[i + 1] = factor * x[i + 1];
    y[i + 2] = factor * x[i + 2];
    y[i + 3] = factor * x[i + 3];
  }
  for (; i < length; i++) y[i] = factor * x[i];
  return y;
}

/** a + factor · b, as a new vector. */
export function plus(a: Float64Array, factor: number, b: Float64Array): Float64Array {
  return axpy(a.slice(), factor, b);
}

export function subtract(a: Float64Array, b: Float64Array): Float64Array {
  return plus(a, -1, b);
}

export function scaled(a: Float64Array, factor: number): Float64Array {
  return setScaled(new Float64Array(a.length), factor, a);
}

/** As `scaled`, in place. */
export function rescale(a: Float64Array, factor: number): Float64Array {
  return setScaled(a, factor, a);
}

/** The entrywise product. */
export function times(
  a: Float64Array,
  b: Float64Array,
  result: Float64Array = new Float64Array(a.length),
): Float64Array {
  for (let i = 0; i < a.length; i++) result[i] = a[i] * b[i];
  return result;
}

export function allFinite(a: Float64Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] - a[i] !== 0) return false;
  return true;
}

export function isZero(a: Float64Array): boolean {
  for (let i = 0; i < a.length; i++) if (a[i] !== 0) return false;
  return true;
}

export function filled(length: number, value: number): Float64Array {
  return new Float64Array(length).fill(value);
}

export function tabulate(length: number, entry: (i: number) => number): Float64Array {
  const result = new Float64Array(length);
  for (let i = 0; i < length; i++) result[i] = entry(i);
  return result;
}

export function unitVector(length: number, index: number): Float64Array {
  const result = new Float64Array(length);
  result[index] = 1;
  return result;
}

/** `count` evenly spaced values; the last is exactly `to`. */
export function linspace(from: number, to: number, count: number): Float64Array {
  return tabulate(count, (i) => (i === 0 ? from : i === count - 1 ? to : from + ((to - from) * i) / (count - 1)));
}

export function gather(a: ArrayLike<number>, indices: ArrayLike<number>): Float64Array {
  const result = new Float64Array(indices.length);
  for (let i = 0; i < result.length; i++) result[i] = a[indices[i]];
  return result;
}

export function totalLength(parts: readonly ArrayLike<number>[]): number {
  return parts.reduce((total, part) => total + part.length, 0);
}

function filledWith<T extends Float64Array | Int32Array>(result: T, parts: readonly ArrayLike<number>[]): T {
  let at = 0;
  for (const part of parts) {
    result.set(part, at);
    at += part.length;
  }
  return result;
}

export function concatenate(parts: readonly ArrayLike<number>[]): Float64Array {
  return filledWith(new Float64Array(totalLength(parts)), parts);
}

export function concatenateIntegers(parts: readonly Int32Array[]): Int32Array {
  return filledWith(new Int32Array(totalLength(parts)), parts);
}

export function extent(a: ArrayLike<number>): [number, number] {
  let [low, high] = [Infinity, -Infinity];
  for (let i = 0; i < a.length; i++) {
    if (a[i] < low) low = a[i];
    if (a[i] > high) high = a[i];
  }
  return [low, high];
}

/** The distinct values, in increasing order. */
export function distinct(a: ArrayLike<number>): Float64Array {
  const sorted = new Float64Array(a).sort();
  let count = Math.min(1, sorted.length);
  for (let i = 1; i < sorted.length; i++) if (sorted[i] !== sorted[count - 1]) sorted[count++] = sorted[i];
  return count === sorted.length ? sorted : sorted.slice(0, count);
}

/** The index i of the interval [knots[i], knots[i + 1]) that holds x, clamped to the first and last intervals. */
export function findInterval(knots: ArrayLike<number>, x: number): number {
  let low = 0;
  let high = knots.length - 1;
  while (high - low > 1) {
    const middle = (low + high) >> 1;
    if (knots[middle] <= x) low = middle;
    else high = middle;
  }
  return low;
}

/** Brings the value of this rank to its place, with none larger before it, by Hoare's method. Those before `from` are in place. */
function select(values: Float64Array, rank: number, from: number): void {
  for (let [low, high] = [from, values.length - 1]; low < high; ) {
    const pivot = values[(low + high) >> 1];
    let [i, j] = [low, high];
    while (i <= j) {
      while (values[i] < pivot) i++;
      while (values[j] > pivot) j--;
      if (i > j) break;
      const held = values[i];
      values[i++] = values[j];
      values[j--] = held;
    }
    if (rank <= j) high = j;
    else if (rank >= i) low = i;
    else return;
  }
}

/** The quantile at `fraction`, interpolated linearly between order statistics. */
export function quantile(values: ArrayLike<number>, fraction: number): number {
  const sorted = new Float64Array(values);
  const position = fraction * (sorted.length - 1);
  const below = Math.floor(position);
  if (allFinite(sorted)) for (const rank of [below, below + 1]) select(sorted, rank, rank > below ? rank : 0);
  else sorted.sort();
  return position === below ? sorted[below] : sorted[below] + (position - below) * (sorted[below + 1] - sorted[below]);
}

export function median(values: ArrayLike<number>): number {
  return quantile(values, 0.5);
}

/** 0, 1, ..., length − 1. */
export function indices(length: number): number[] {
  const all = new Array<number>(Math.max(0, Math.ceil(length) || 0));
  for (let i = 0; i < length; i++) all[i] = i;
  return all;
}

/** `length` whole numbers in a row, from `first`. */
export function range(length: number, first: number = 0): Int32Array {
  const all = new Int32Array(length);
  for (let i = 0; i < length; i++) all[i] = first + i;
  return all;
}

/** This and the `tabulate` functions are many times quicker than the `map` and `from` of typed arrays. */
export function mapped(a: Float64Array, image: (value: number, i: number) => number): Float64Array {
  const result = new Float64Array(a.length);
  for (let i = 0; i < a.length; i++) result[i] = image(a[i], i);
  return result;
}

export function tabulateIntegers(length: number, entry: (i: number) => number): Int32Array {
  const result = new Int32Array(length);
  for (let i = 0; i < length; i++) result[i] = entry(i);
  return result;
}

/** The numbers below `length` that pass a test. */
export function indicesWhere(length: number, passes: (i: number) => unknown): Int32Array {
  const found = new Int32Array(length);
  let count = 0;
  for (let i = 0; i < length; i++) if (passes(i)) found[count++] = i;
  return count === length ? found : found.slice(0, count);
}

export function toList(a: ArrayLike<number>): number[] {
  // A list that begins with a fraction is laid out for doubles at once, and not a second time when it meets one.
  const list = [0.5];
  list.length = a.length;
  for (let i = 0; i < a.length; i++) list[i] = a[i];
  return list;
}

/** Numbers the distinct rows of some columns as they first appear. `firsts` says where that is. */
export function distinctRows(
  columns: readonly Float64Array[],
  count: number,
): { labels: Int32Array; firsts: number[] } {
  const labels = new Int32Array(count);
  let firsts = count > 0 ? [0] : [];
  for (const column of columns) {
    const seen: Map<number, number>[] = [];
    firsts = [];
    for (let i = 0; i < count; i++) {
      seen[labels[i]] ??= new Map();
      const known = seen[labels[i]];
      labels[i] = known.get(column[i]) ?? firsts.length;
      if (labels[i] === firsts.length) known.set(column[i], firsts.push(i) - 1);
    }
  }
  return { labels, firsts };
}
