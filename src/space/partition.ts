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

/** Nodes through the breaks, about `spacing` apart. */
export function fillBreaks(breaks: readonly number[], spacing: number): Float64Array {
  const nodes = [breaks[0]];
  for (let k = 1; k < breaks.length; k++) {
    const length = breaks[k] - breaks[k - 1];
    const parts = partsOf(length, spacing);
    for (let i = 1; i < parts; i++) nodes.push(breaks[k - 1] + (length * i) / parts);
    nodes.push(breaks[k]);
  }
  return Float64Array.from(nodes);
}

/** A stretch in which no cell may be wider than `size`. Away from it a cell may be wider by its distance. */
export interface Demand {
  readonly low: number;
  readonly high: number;
  readonly size: number;
}

/** How far two intervals are apart. */
export function gapBetween(low: number, high: number, otherLow: number, otherHigh: number): number {
  return Math.max(0, otherLow - high, low - otherHigh);
}

/** The nodes with cells halved until each is within `slack` times what is demanded. Undefined beyond `most` nodes. */
export function meetDemands(
  nodes: ArrayLike<number>,
  demands: readonly Demand[],
  slack: number,
  most: number,
): number[] | undefined {
  const result = [nodes[0]];
  const tooWide = (from: number, to: number, among: readonly Demand[]): Demand[] =>
    among.filter(({ low, high, size }) => to - from > slack * (size + gapBetween(from, to, low, high)));
  const halve = (from: number, to: number, among: readonly Demand[]): void => {
    const [unmet, middle] = [tooWide(from, to, among), (from + to) / 2];
    if (unmet.length === 0 || result.length > most || middle === from || middle === to) return void result.push(to);
    halve(from, middle, unmet);
    halve(middle, to, unmet);
  };
  // A run of cells can fail only the demands that it would fail as one cell.
  const divide = (first: number, last: number, among: readonly Demand[]): void => {
    if (last === first + 1) {
      halve(nodes[first], nodes[last], among);
      return;
    }
    const [unmet, middle] = [tooWide(nodes[first], nodes[last], among), (first + last) >> 1];
    divide(first, middle, unmet);
    divide(middle, last, unmet);
  };
  if (nodes.length > 1) divide(0, nodes.length - 1, demands);
  return result.length > Math.max(most, nodes.length) ? undefined : result;
}
