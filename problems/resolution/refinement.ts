/** Refines automatic grids within a limit of work. */

import { InputError, unlessModelFails } from '../../src/core/errors.js';
import { axpy, maxAbs, subtract } from '../../src/core/vector.js';
import type { Description } from '../description/description.js';
import type { Discretization } from '../discrete/discretize.js';
import type { Resolution } from '../discrete/grids.js';
import { adaptSteps } from './adapt.js';
import { blamingInstability } from './stability.js';

export type Axis = 'time' | 'space';
export type Builder = (resolution: Resolution) => Discretization;

/** By the number of dimensions: the relative accuracy beyond which no grid is refined. */
export const accuracyFloors = [1e-7, 1e-5, 1e-3];
/** By the number of dimensions: the most work, in unknowns × stages × steps, of one solve on an automatic grid. */
const mostWork = [4e6, 6e7, 6e7];

/** The directions in which a problem has a grid, and whether the product may refine it. */
export function axesOf({ states, axes, time, start, end }: Description): { axis: Axis; automatic: boolean }[] {
  const shapes = [...states.values()].map(({ shape }) => shape);
  return [
    ...(states.size > 0 && end > start ? [{ axis: 'time' as const, automatic: time.steps === undefined }] : []),
    ...(axes.length > 0
      ? [{ axis: 'space' as const, automatic: shapes.every((shape) => shape.refinable && !shape.cells) }]
      : []),
  ];
}

export function finer(resolution: Resolution, axis: Axis | 'functions', levels: number = 1): Resolution {
  return { ...resolution, [axis]: resolution[axis] + levels };
}

/** Builds each resolution once. Only the last few are kept, since a fine one is large. */
export function remembering(build: Builder): Builder {
  const known = new Map<string, Discretization>();
  return (resolution) => {
    const key = JSON.stringify([resolution.time, resolution.space, resolution.functions, resolution.marks]);
    const found = known.get(key) ?? build(resolution);
    known.delete(key);
    known.set(key, found);
    if (known.size > 4) known.delete([...known.keys()][0]);
    return found;
  };
}

/** The discretisation, or undefined if it would pass a limit. */
export function buildIfAllowed(build: Builder, resolution: Resolution): Discretization | undefined {
  try {
    return build(resolution);
  } catch (error) {
    if (error instanceof InputError && /over the limit/.test(error.message)) return undefined;
    throw error;
  }
}

/**
 * The next resolution, given by how many times each axis misses its goal, or undefined if no step towards it is
 * affordable. `solves` is how many solves will be run on it.
 */
export function nextResolution(
  description: Description,
  current: Discretization,
  excess: ReadonlyMap<Axis, number>,
  solves: number,
): Resolution | undefined {
  const d = description.axes.length;
  const room = Math.min(mostWork[d], (2 * mostWork[d]) / solves) / current.work;
  const orders = { time: Math.min(4, current.runs[0].evolution?.spec.scheme.order(1) ?? 1), space: 2 };
  const left = new Map([...excess].filter(([, times]) => times > 1));
  let [resolution, growth] = [current.resolution, 1];
  for (let step = 0; step < 5 && left.size > 0; step++) {
    const [axis, times] = [...left].reduce((worst, entry) => (entry[1] > worst[1] ? entry : worst));
    const cost = axis === 'time' ? 2 : 2 ** d;
    // Where the worst axis cannot be refined, refining a better one would gain nothing.
    if (growth * cost > room) break;
    [resolution, growth] = [finer(resolution, axis), growth * cost];
    const rest = times / 2 ** orders[axis];
    if (rest > 1 && resolution[axis] - current.resolution[axis] < (solves > 16 ? 2 : 3)) left.set(axis, rest);
    else left.delete(axis);
  }
  return resolution === current.resolution ? undefined : resolution;
}

export interface Settled {
  readonly discretization: Discretization;
  /** The prediction, with the changes that finer grids made to it added. */
  readonly prediction: Float64Array;
  /** The largest of those changes, relative to the largest value of its series. */
  readonly error: number;
}

/** The largest change in any series, relative to that series' size. A faint series is judged against the others. */
function relativeChange({ series }: Description, prediction: Float64Array, change: Float64Array): number {
  let first = 0;
  const overall = maxAbs(prediction);
  const changes = series.map(({ count, observation }) => {
    first += count;
    const size =
      observation.transform === 'log' ? 1 : Math.max(maxAbs(prediction.subarray(first - count, first)), 1e-6 * overall);
    return maxAbs(change.subarray(first - count, first)) / size || 0;
  });
  return Math.max(...changes);
}

/** Refines the automatic grids until halving them changes the prediction by less than `tolerance`, or costs too much. */
export function settle(
  description: Description,
  build: Builder,
  from: Resolution,
  parameters: Float64Array,
  tolerance: number,
  solves: number,
): Settled {
  const automatic = axesOf(description).filter((entry) => entry.automatic);
  for (let current = adaptSteps(description, build, from, parameters); ; ) {
    const plain = blamingInstability(current, parameters, () => current.model.predict(parameters));
    const prediction = plain.slice();
    const excess = new Map<Axis, number>();
    for (const { axis } of automatic) {
      const probe = buildIfAllowed(build, finer(current.resolution, axis));
      const closer = probe && unlessModelFails(() => probe.model.predict(parameters));
      if (closer) axpy(prediction, 1, subtract(closer, plain));
      excess.set(axis, closer ? relativeChange(description, plain, subtract(closer, plain)) / tolerance : 2);
    }
    const next = nextResolution(description, current, excess, solves);
    if (!next || !buildIfAllowed(build, next))
      return { discretization: current, prediction, error: tolerance * Math.max(0, ...excess.values()) };
    current = adaptSteps(description, build, next, parameters);
  }
}
