/** Plans the steps of a run: those that were given, the plain automatic ones, or those that error control chose. */

import { InputError } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import type { Scheme } from '../../src/time/schemes.js';
import { powerPlan, type TimePlan } from '../../src/time/timeline.js';
import type { Description } from '../description/description.js';
import type { Run } from '../description/runs.js';
import { atMost, breaksAlong, observedAlong } from './breaks.js';
import type { ChosenSteps } from './grids.js';
import { isFractional } from './scheme.js';
import type { SymbolTable } from './symbol-table.js';

/** By the number of dimensions: the even steps of the coarsest plan. */
const baseSteps = [16, 24, 16, 16];
/** By the number of dimensions: the most times of observations, and knots of functions, at which steps are made to end. */
const mostObservations = [200, 200, 24, 24];
const mostKnots = [50_000, 50_000, 400, 100];
/** Such times are kept this share of a step apart. */
const leastGap = 1e-7;
/** The most halvings after a jump. With very many jumps a run can afford few. */
const mostOctaves = { fewJumps: 36, manyJumps: 2 };
const manyJumps = 50;
/** The most steps to an octave while given steps grow out of a t^α layer. There is one for each so many given steps. */
const mostPerOctave = 8;

export function requireSteps(count: number): void {
  if (count > limits.steps)
    throw new InputError(`the run would take ${Math.round(count)} steps, which is over the limit of ${limits.steps}`, [
      'model',
      'time',
    ]);
}

/** True if the user has said how the steps lie. They are then halved, but never chosen. */
export function hasGivenSteps({ time }: Description): boolean {
  return time.steps !== undefined || time.grading !== undefined;
}

/** True if an unknown moves the time of a switch or a dose. */
export function hasMovingJumps({ scope, equations }: Run): boolean {
  return scope.events.length > 0 || equations.some(({ doses }) => doses.some(({ time }) => time.kind !== 'number'));
}

function givenPlan(run: Run, scheme: Scheme, level: number, jumps: number): TimePlan {
  const { time, start, end, axes } = run.scope.description;
  const steps = (time.steps ?? baseSteps[axes.length]) * 2 ** level;
  requireSteps(steps);
  if ((time.grading ?? 1) > 1) return powerPlan(start, end, steps, time.grading);
  const marks = jumps > 0 ? powerPlan(start, end, steps).marks : [];
  const even = { start, end, spacing: (end - start) / steps, marks, split: 1, octaves: 0, perOctave: 1 };
  const multistage = scheme.nodes.length > 1 && scheme.fractional === 'power';
  if (!isFractional(run) || !multistage || time.grading !== undefined) return even;
  // The default schemes keep their order on a t^α layer by cutting the first of the even steps finer.
  const perOctave = 2 ** Math.max(0, Math.floor(Math.log2(steps / mostPerOctave)));
  return { ...even, octaves: Math.ceil(Math.log2(steps)) + 2, perOctave: Math.min(mostPerOctave, perOctave) };
}

/** How many times the first step after a jump is halved, for the layer that a fractional order or diffusion makes there. */
function layerOctaves(run: Run, scheme: Scheme, level: number): number {
  const d = run.scope.description.axes.length;
  if (isFractional(run)) return d < 2 ? 8 + 3 * level : 4 + 2 * level;
  return d > 0 && scheme.fractional !== 'none' ? 2 + level : 0;
}

function automaticPlan(run: Run, scheme: Scheme, level: number, breaks: ReturnType<typeof breaksAlong>): TimePlan {
  const { start, end, axes } = run.scope.description;
  const d = axes.length;
  const spacing = (end - start) / baseSteps[d];
  const times = observedAlong(run, 't').filter((t) => t > start);
  // Steps that move with an unknown, or that repeat from knot to knot, are not disturbed for the observations.
  const undisturbed = hasMovingJumps(run) || breaks.unknownKnots.length > 0;
  const aligned = atMost(undisturbed ? 0 : mostObservations[d], times);
  const marks = [atMost(mostKnots[d], breaks.unknownKnots), atMost(mostKnots[d], breaks.kinks), aligned].map(
    (points) => ({
      points,
      gap: leastGap * spacing,
    }),
  );
  // The first observation must not lie in the first steps of a layer, which are all but blind.
  const layer = layerOctaves(run, scheme, level);
  const firstStep = Math.min(
    spacing,
    ...marks.map(({ points, gap }) => (points.find((t) => t > start + gap) ?? end) - start),
  );
  const toFirst =
    layer > 0 && times.length > 0 ? Math.max(0, Math.floor(Math.log2(firstStep / (times[0] - start)))) : 0;
  const octaves = Math.min(
    layer + toFirst,
    breaks.jumps.length > manyJumps ? mostOctaves.manyJumps : mostOctaves.fewJumps,
  );
  const marked = marks.reduce((count, { points }) => count + points.length, 0);
  requireSteps(2 ** level * (baseSteps[d] + marked + (breaks.jumps.length + 1) * (octaves + 1)));
  return { start, end, spacing, marks, split: 2 ** level, octaves, perOctave: 1 };
}

/** Chosen steps hold the layers of their own level already, but for those that follow a jump as it moves. */
function chosenPlan(run: Run, scheme: Scheme, level: number, chosen: ChosenSteps, jumps: number): TimePlan {
  const { start, end } = run.scope.description;
  const split = 2 ** (level - chosen.level);
  const held = hasMovingJumps(run) ? 0 : layerOctaves(run, scheme, chosen.level);
  const octaves = jumps > manyJumps ? 0 : layerOctaves(run, scheme, level) - held;
  requireSteps(split * (chosen.ends.length + (jumps + 1) * octaves));
  return { start, end, spacing: Infinity, marks: [{ points: chosen.ends, gap: 0 }], split, octaves, perOctave: 1 };
}

/** The steps of a run at a level of time, and the known times at which its equations jump. */
export function planSteps(
  run: Run,
  symbols: SymbolTable,
  scheme: Scheme,
  level: number,
  chosen?: ChosenSteps,
): { plan: TimePlan; fixedJumps: number[] } {
  const { description } = run.scope;
  const breaks = breaksAlong('t', description.start, description.end, symbols);
  const fixedJumps = breaks.jumps;
  if (chosen) return { plan: chosenPlan(run, scheme, level, chosen, fixedJumps.length), fixedJumps };
  if (hasGivenSteps(description)) return { plan: givenPlan(run, scheme, level, fixedJumps.length), fixedJumps };
  return { plan: automaticPlan(run, scheme, level, breaks), fixedJumps };
}
