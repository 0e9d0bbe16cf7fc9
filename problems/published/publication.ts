import { brief } from '../../src/core/errors.js';
import type { Model } from '../../src/core/model.js';
import { createRandom, type Random } from '../../src/core/random.js';
import { dot, indices, maxAbs, median, norm, plus, subtract, sum } from '../../src/core/vector.js';
import type { Figure, Layer } from '../../src/report/figure.js';

/** One target of a publication, computed afresh. */
export interface PublishedCheck {
  readonly name: string;
  /** The figure that the publication prints, or null if it prints none. */
  readonly published: number | null;
  readonly measured: number;
  /** What `measured` must meet, in words. */
  readonly target: string;
  /** False only for a figure that misses its target. */
  readonly passed: boolean;
  /** True for a figure that has no target. It is shown, and counted apart from those that passed. */
  readonly reported?: boolean;
  /** Why the published figure is not the target, where it is not. */
  readonly note?: string;
}

export interface Publication {
  readonly title: string;
  readonly citation: string;
  /** The checks. The slow ones are run only with `full`. */
  checks(options: { full: boolean }): Promise<PublishedCheck[]>;
  /** Its picture in the gallery. */
  figure(): Promise<Figure>;
}

export type Checks = AsyncGenerator<PublishedCheck>;

/** The `checks` of a publication that yields them one by one, in groups. Each is told whether to run its slow rows too. */
export function listed(...groups: readonly ((full: boolean) => Checks)[]): Publication['checks'] {
  return async ({ full }) => {
    const all: PublishedCheck[] = [];
    for (const group of groups) for await (const check of group(full)) all.push(check);
    return all;
  };
}

/** A picture with plain axes. */
export function chart(title: string, x: string, y: string, layers: Layer[]): Figure {
  return { kind: 'chart', title, x: { label: x }, y: { label: y }, layers };
}

type Remarks = Partial<Pick<PublishedCheck, 'published' | 'note'>>;

function judged(name: string, measured: number, target: string, passed: boolean, remarks: Remarks): PublishedCheck {
  const { published = null, note } = remarks;
  return { name, published, measured, target, passed, ...(note && { note }) };
}

export function atMost(name: string, measured: number, limit: number, remarks: Remarks = {}): PublishedCheck {
  return judged(name, measured, `≤ ${brief(limit, 10)}`, measured <= limit, remarks);
}

export function atLeast(name: string, measured: number, limit: number, remarks: Remarks = {}): PublishedCheck {
  return judged(name, measured, `≥ ${brief(limit, 10)}`, measured >= limit, remarks);
}

export function between(
  name: string,
  measured: number,
  low: number,
  high: number,
  remarks: Remarks = {},
): PublishedCheck {
  const target = `${brief(low, 10)} to ${brief(high, 10)}`;
  return judged(name, measured, target, measured >= low && measured <= high, remarks);
}

/** Within an absolute `tolerance` of `value`. */
export function near(
  name: string,
  measured: number,
  value: number,
  tolerance: number,
  remarks: Remarks = {},
): PublishedCheck {
  const target = tolerance === 0 ? `= ${value}` : `${brief(value, 10)} ± ${brief(tolerance)}`;
  return judged(name, measured, target, Math.abs(measured - value) <= tolerance, remarks);
}

/** Within a `share` of `value`, such as 0.02 for 2 %. */
export function within(
  name: string,
  measured: number,
  value: number,
  share: number,
  remarks: Remarks = {},
): PublishedCheck {
  const target = `${brief(value, 10)} ± ${brief(100 * share)} %`;
  return judged(name, measured, target, Math.abs(measured - value) <= share * Math.abs(value), remarks);
}

/** A figure that no limit applies to. Its note says why. */
export function reported(name: string, measured: number, remarks: Remarks & { note: string }): PublishedCheck {
  return { ...judged(name, measured, 'none', true, remarks), reported: true };
}

export type Verdict = 'passed' | 'failed' | 'reported';

export function verdictOf({ passed, reported }: Pick<PublishedCheck, 'passed' | 'reported'>): Verdict {
  return reported ? 'reported' : passed ? 'passed' : 'failed';
}

/** The median of each figure that `draw` returns, over draws whose noise is seeded by `label` and their number. */
export async function medianOfDraws(
  label: string,
  draw: (random: Random) => readonly number[] | Promise<readonly number[]>,
  count: number = 20,
): Promise<number[]> {
  const results: (readonly number[])[] = [];
  for (const k of indices(count)) results.push(await draw(createRandom(label, k)));
  return results[0].map((_, j) => median(results.map((figures) => figures[j])));
}

/** Adds Gaussian noise whose standard deviation is a `share` of the largest value. */
export function withNoise(clean: Float64Array, share: number, random: Random): { data: Float64Array; sigma: number } {
  const sigma = share * maxAbs(clean);
  return { data: plus(clean, sigma, random.normals(clean.length)), sigma };
}

/** ‖found − truth‖/‖truth‖. */
export function relativeError(found: Float64Array, truth: Float64Array): number {
  return norm(subtract(found, truth)) / norm(truth);
}

/** The relative gap between the slopes of ½‖model − data‖² along a direction by the adjoint and by central differences. */
export function slopeGap(
  model: Model,
  point: Float64Array,
  direction: Float64Array,
  step: number,
  data?: Float64Array,
): number {
  const residualOf = (values: Float64Array): Float64Array => (data ? subtract(values, data) : values);
  const cost = (distance: number): number => norm(residualOf(model.predict(plus(point, distance, direction)))) ** 2 / 2;
  // These weights are of order eight.
  const differences = [4 / 5, -1 / 5, 4 / 105, -1 / 280].map(
    (w, k) => w * (cost((k + 1) * step) - cost(-(k + 1) * step)),
  );
  const { prediction, jacobian } = model.linearize(point);
  return Math.abs((step * dot(jacobian.applyTranspose(residualOf(prediction)), direction)) / sum(differences) - 1);
}
