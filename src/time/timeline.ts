/** Cuts an interval of time into steps that end at every jump. */

import { findInterval, tabulate, toList } from '../core/vector.js';
import { mergeBreaks, partsOf } from '../space/partition.js';

/** How an interval of time is cut into steps, apart from the jumps in it. */
export interface TimePlan {
  readonly start: number;
  readonly end: number;
  /** The length that a step has before any splitting. */
  readonly spacing: number;
  /** Times at which steps should end, in lists of falling priority. A time within `gap` of an earlier one is left out. */
  readonly marks: readonly { points: ArrayLike<number>; gap: number }[];
  /** Every step is cut into this many. */
  readonly split: number;
  /** After the start and each jump, steps begin this many halvings smaller and grow back. */
  readonly octaves: number;
  /** While they grow back, a step is at most the time since the jump divided by this. */
  readonly perOctave: number;
}

export interface Timeline {
  /** The ends of the steps, from the start to exactly the end. */
  readonly times: Float64Array;
  /** Their lengths. Lengths that differ by round-off alone are equal, so that they share a factorisation. */
  readonly lengths: Float64Array;
  /** For each step a time well inside the same smooth stretch, which says on which side of each jump the step lies. */
  readonly sides: Float64Array;
  /** For each moving jump, how far it was put off to separate it from another. */
  readonly delays: readonly number[];
  /** For each moving jump, the derivatives of `times` and `lengths` with respect to its time. */
  readonly motion: readonly { times: Float64Array; lengths: Float64Array }[];
  /** The index in `times` of each fixed jump and then each moving one; −1 if it lies outside. */
  readonly jumpIndices: readonly number[];
}

/** Times closer than this, relative to the whole interval, are the same time. */
const coincidence = 1e-11;
/** A moving jump that meets another is put this far after it, so that it keeps a step, and a derivative, of its own. */
const separation = 1e-8;

export function timeTolerance(start: number, end: number): number {
  return coincidence * (end - start) + 4 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end));
}

function separate(plan: TimePlan, fixed: readonly number[], moving: readonly number[]): number[] {
  const gap = Math.max(separation * (plan.end - plan.start), 8 * timeTolerance(plan.start, plan.end));
  const taken = [plan.start, plan.end, ...fixed];
  return moving.map((wanted) => {
    let time = wanted;
    while (taken.some((other) => Math.abs(other - time) < gap / 2)) time += gap;
    taken.push(time);
    return time;
  });
}

/** A function that returns one shared value for all lengths within `tolerance` of each other. */
function snapper(tolerance: number): (length: number) => number {
  const known = new Map<number, number>();
  return (length) => {
    if (length < 1e6 * tolerance) return length;
    const key = Math.round(length / tolerance);
    const shared = known.get(key) ?? known.get(key - 1) ?? known.get(key + 1) ?? length;
    known.set(key, shared);
    return shared;
  };
}

/** The steps of one piece between breaks, as multiples of its even step `length`; `since` is the time since a jump. */
function cutPiece(plan: TimePlan, parts: number, length: number, since: number): number[] {
  const doublings = (ratio: number): number => Math.max(0, Math.ceil(Math.log2(ratio) - 1e-6));
  const halvings = plan.octaves === 0 ? 0 : since === 0 ? plan.octaves : Math.min(60, doublings(length / since));
  const sizes: number[] = [];
  let covered = 0;
  for (let k = -halvings; k < parts; k++) {
    const size = k <= 0 ? 2 ** Math.max(k - 1, -halvings) : 1;
    const elapsed = since / length + covered;
    const graded = plan.perOctave === 1 ? 1 : 2 ** doublings(plan.perOctave * Math.min(1, size / elapsed));
    const split = Math.max(plan.split, graded);
    for (let i = 0; i < split; i++) sizes.push(size / split);
    covered += size;
  }
  return sizes;
}

/**
 * Steps that end at every jump. Each time is a fixed blend of the two breaks around it, so the steps move smoothly with
 * a jump whose time is unknown.
 */
export function buildTimeline(plan: TimePlan, fixed: readonly number[] = [], moving: readonly number[] = []): Timeline {
  const { start, end } = plan;
  const tolerance = timeTolerance(start, end);
  const placed = separate(plan, fixed, moving);
  const jumps = [...fixed, ...placed];
  // A mark gives way to a jump that it all but meets. Marks may lie closer to each other, as on a graded mesh.
  const inner = new Float64Array(jumps.filter((time) => time > start + tolerance)).sort();
  const clearOfJumps = (time: number): boolean => {
    const i = findInterval(inner, time);
    return !(Math.abs(inner[i] - time) <= tolerance || Math.abs(inner[i + 1] - time) <= tolerance);
  };
  const marks =
    inner.length === 0
      ? plan.marks
      : plan.marks.map(({ points, gap }) => ({ points: toList(points).filter(clearOfJumps), gap }));
  const breaks = end > start ? mergeBreaks(start, end, [{ points: jumps, gap: tolerance }, ...marks]) : [start];
  const snap = snapper(4 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end)));
  const times = [start];
  const lengths: number[] = [];
  const sides: number[] = [];
  const shares: number[] = [];
  const firstStep = [0];
  let lastJump = start;
  let nextJump = 0;
  for (let k = 1; k < breaks.length; k++) {
    const [from, to] = [breaks[k - 1], breaks[k]];
    for (; inner[nextJump] <= from + tolerance; nextJump++) lastJump = from;
    const parts = partsOf(to - from, plan.spacing);
    const length = snap((to - from) / parts);
    let covered = 0;
    for (const size of cutPiece(plan, parts, length, from - lastJump)) {
      covered += size;
      times.push(from + (to - from) * (covered / parts));
      lengths.push(size * length);
      sides.push((from + to) / 2);
      shares.push(size / parts);
    }
    times[times.length - 1] = to;
    firstStep.push(lengths.length);
  }
  const breakOf = (time: number): number => breaks.findIndex((other) => Math.abs(other - time) <= tolerance);
  const motion = placed.map((time) => {
    const k = breakOf(time);
    const stretch = (n: number): number =>
      k <= 0 || n < firstStep[k - 1] || n >= firstStep[k + 1] ? 0 : n < firstStep[k] ? shares[n] : -shares[n];
    const change = { times: new Float64Array(times.length), lengths: tabulate(lengths.length, stretch) };
    if (k > 0)
      for (let n = firstStep[k - 1]; n < firstStep[k + 1] - 1; n++) change.times[n + 1] = change.times[n] + stretch(n);
    return change;
  });
  return {
    delays: placed.map((time, j) => time - moving[j]),
    times: new Float64Array(times),
    lengths: new Float64Array(lengths),
    sides: new Float64Array(sides),
    motion,
    jumpIndices: jumps.map((time) => firstStep[breakOf(time)] ?? -1),
  };
}

/** The plan for exactly `steps` steps, which end at start + (end − start)(k/steps)^grading. */
export function powerPlan(start: number, end: number, steps: number, grading: number = 1): TimePlan {
  const points = tabulate(steps, (k) => start + (end - start) * (k / steps) ** grading);
  return { start, end, spacing: Infinity, marks: [{ points, gap: 0 }], split: 1, octaves: 0, perOctave: 1 };
}

/** A function of the step that depends on its length alone, worked out once for each distinct length. */
export function byLength<T>(lengths: Float64Array, make: (n: number) => T): (n: number) => T {
  const known = new Map<number, T>();
  let lastLength = NaN;
  let last: T | undefined;
  return (n) => {
    if (lengths[n] !== lastLength) {
      last = known.get(lengths[n]) ?? make(n);
      lastLength = lengths[n];
      known.set(lastLength, last);
    }
    return last as T;
  };
}
