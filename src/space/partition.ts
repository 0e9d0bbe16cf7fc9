/** Cuts an interval into cells that end at given points. */

/**
 * Increasing break points from `from` to `to`. Each list adds the points that lie inside and are at least its `gap`
 * from every point taken before, so earlier lists have priority.
 */
export function mergeBreaks(
  from: number,
  to: number,
  lists: readonly { points: ArrayLike<number>; gap: number }[],
): number[] {
  let breaks = [from, to];
  for (const { points, gap } of lists) {
    if (points.length === 0) continue;
    const sorted = new Float64Array(points).sort();
    const merged = [from];
    let next = 1;
    for (let k = 0; k < sorted.length; k++) {
      const point = sorted[k];
      if (!(point > from && point < to)) continue;
      while (breaks[next] < point) merged.push(breaks[next++]);
      if (point - merged[merged.length - 1] > gap && breaks[next] - point > gap) merged.push(point);
    }
    breaks = merged.concat(breaks.slice(next));
  }
  return breaks;
}

/**
 * How many equal parts of about `spacing` a piece is cut into. The threshold is an odd fraction, so that round lengths
 * do not sit on it and a small move of a break point leaves the count alone.
 */
export function partsOf(length: number, spacing: number): number {
  return Math.max(1, Math.ceil(length / spacing - 0.137));
}

/** Nodes through the breaks, about `spacing` apart, with each cell then cut into `split`. */
export function fillBreaks(breaks: readonly number[], spacing: number, split: number): Float64Array {
  const nodes = [breaks[0]];
  for (let k = 1; k < breaks.length; k++) {
    const length = breaks[k] - breaks[k - 1];
    const parts = partsOf(length, spacing) * split;
    for (let i = 1; i < parts; i++) nodes.push(breaks[k - 1] + (length * i) / parts);
    nodes.push(breaks[k]);
  }
  return Float64Array.from(nodes);
}
