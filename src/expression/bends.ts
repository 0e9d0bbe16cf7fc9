/**
 * Finds where a known function bends too sharply for a straight line between samples. Boxes are halved while the function's
 * bounds say that something may hide between their samples. Only what the samples then show is reported, so bounds that
 * are too wide cost time, but no cells.
 */

import { boundsOf, hull, type Interval, samplerOf } from './interval.js';
import type { Expression } from './node.js';

/** A box in which a function bends along one axis. A grid must be at least twice as fine as the box is wide there. */
export interface Bend {
  readonly box: readonly Interval[];
  readonly axis: number;
}

export interface Bends {
  readonly bends: Bend[];
  /** False if the search gave up while there was more to find. */
  readonly complete: boolean;
}

export interface BendSearch {
  /** For each axis, its ends and the known jumps between them. */
  readonly breaks: readonly (readonly number[])[];
  /** The value of a name at a point of the box that has this centre. Over a box it must run between its values at the corners. */
  valueAt(name: string, point: readonly number[], centre: readonly number[]): number;
  /** A bend counts if the function leaves its chord by this share of its whole range. */
  readonly tolerance: number;
  /** True if only the place where the function is zero matters. A bend is then measured against the range in its box. */
  readonly zeroSet?: boolean;
}

/** The narrowest boxes, as shares of the span: for a function, for the corners of a zero set, and around a singularity. */
const narrowest = { function: 2 ** -32, zeroSet: 2 ** -22, singular: 2 ** -5 };
const mostSamples = 150_000;
/** With this many boxes of one size in a plane, the search is following a curve. It leaves a mere step there, which any grid sees. */
const mostAlongSteps = 150;

type Box = readonly Interval[];

function product<T>(lists: readonly (readonly T[])[]): T[][] {
  return lists.reduceRight<T[][]>((rest, list) => rest.flatMap((tail) => list.map((head) => [head, ...tail])), [[]]);
}

/** The largest gap between a sample and the chord through its neighbours on one axis, of three samples along each. */
function gapAlong(samples: readonly number[], axis: number): number {
  const stride = 3 ** axis;
  let largest = 0;
  for (let k = 0; k < samples.length; k++) {
    if (Math.floor(k / stride) % 3 === 1)
      largest = Math.max(largest, Math.abs(samples[k] - (samples[k - stride] + samples[k + stride]) / 2));
  }
  return largest;
}

/** True if some line of three samples rises and falls by more than `allowed`. */
function hasCrest(samples: readonly number[], dimension: number, allowed: number): boolean {
  return samples.some((middle, k) =>
    Array.from({ length: dimension }, (_, axis) => 3 ** axis).some((stride) => {
      const [low, high] = hull(samples[k - stride], samples[k + stride]);
      return Math.floor(k / stride) % 3 === 1 && Math.max(low - middle, middle - high) > allowed;
    }),
  );
}

export function findBends(expression: Expression, search: BendSearch): Bends {
  const { breaks, valueAt, tolerance, zeroSet } = search;
  const [sample, bound] = [samplerOf(expression), boundsOf(expression)];
  const spans = breaks.map((points) => points[points.length - 1] - points[0]);
  const found: (Bend & { gap: number })[] = [];
  let boxes: Box[] = product(breaks.map((points) => points.slice(1).map((high, k): Interval => [points[k], high])));
  let [least, most] = [Infinity, -Infinity];
  /** A function that is all but constant has only its round-off for a range. */
  const threshold = (): number => tolerance * Math.max(most - least, 1e-10 * Math.abs(most));

  const look = (box: Box): { samples: number[]; bounds: Interval } => {
    const centre = box.map(([low, high]) => (low + high) / 2);
    const samples = product(box.map(([low, high], a) => [low, centre[a], high])).map((point) =>
      sample((name) => valueAt(name, point, centre)),
    );
    for (const value of samples.filter(Number.isFinite))
      [least, most] = [Math.min(least, value), Math.max(most, value)];
    const corners = [0, 1].map((end) => box.map((range) => range[end]));
    return { samples, bounds: bound((name) => hull(...corners.map((corner) => valueAt(name, corner, centre)))) };
  };

  /** The axes along which a box must be halved, and whether there is more reason for that than a lack of bounds. */
  const judge = (box: Box, { samples, bounds }: ReturnType<typeof look>): { halved: boolean[]; sure: boolean } => {
    const wider = (share: number): boolean[] => box.map(([low, high], a) => high - low > share * spans[a]);
    if (!samples.every(Number.isFinite)) return { halved: wider(narrowest.singular), sure: false };
    if (zeroSet && !(bounds[0] <= 0 && bounds[1] >= 0)) return { halved: [], sure: false };
    const [low, high] = hull(...samples);
    const crossed = low <= 0 && high >= 0;
    const allowed = zeroSet ? tolerance * (high - low) : threshold();
    const hidden = zeroSet ? !crossed : Math.max(low - bounds[0], bounds[1] - high) > allowed;
    const gaps = box.map((_, axis) => (zeroSet && !crossed ? 0 : gapAlong(samples, axis)));
    const crowded = !zeroSet && box.length > 1 && boxes.length > mostAlongSteps;
    if (crowded && !hidden && !hasCrest(samples, box.length, allowed)) return { halved: [], sure: false };
    for (const [axis, gap] of gaps.entries()) if (gap > allowed) found.push({ box, axis, gap });
    const halved = wider(zeroSet ? narrowest.zeroSet : narrowest.function).map(
      (wide, a) => wide && (hidden || gaps[a] > allowed),
    );
    return { halved, sure: gaps.some((gap) => gap > allowed) || (hidden && bounds[1] - bounds[0] < Infinity) };
  };

  let complete = true;
  for (let samples = 0; boxes.length > 0; ) {
    const verdicts = boxes.map(look).map((seen, k) => judge(boxes[k], seen));
    samples += boxes.length * 3 ** breaks.length;
    boxes = boxes.flatMap((box, k) => (verdicts[k].halved.includes(true) ? halves(box, verdicts[k].halved) : []));
    if (samples + boxes.length * 3 ** breaks.length <= mostSamples) continue;
    complete = !verdicts.some(({ halved, sure }) => sure && halved.includes(true));
    break;
  }
  return { bends: found.filter(({ gap }) => zeroSet || gap > threshold()), complete };
}

function halves(box: Box, along: readonly boolean[]): Box[] {
  return product(
    box.map(([low, high], a): Interval[] =>
      along[a]
        ? [
            [low, (low + high) / 2],
            [(low + high) / 2, high],
          ]
        : [[low, high]],
    ),
  );
}
