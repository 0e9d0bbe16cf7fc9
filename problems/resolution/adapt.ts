/** Shortens the steps where a solution needs it. */

import { compiledShortcut } from '../../adjoints/shortcuts/compiled/compiled.js';
import { gather } from '../../src/core/vector.js';
import type { Evolution, Watcher } from '../../src/forward/evolution.js';
import { StepFailure } from '../../src/forward/forward-sweep.js';
import type { Description } from '../description/description.js';
import type { Discretization } from '../discrete/discretize.js';
import { isFractional, type Resolution } from '../discrete/grids.js';

/** A step is halved if the highest term of its polynomial is above this share of the state's largest value. */
const roughest = 0.02;
const mostRounds = 120;

/**
 * Adds to `found` the middles of the steps in which the solution of an ODE changes too fast for them. It does so also when
 * a later step fails, since a long step can leap over the true end of a solution.
 */
function findRoughSteps(evolution: Evolution, parameters: Float64Array, layered: boolean, found: number[]): void {
  const knots = [0, ...evolution.spec.scheme.nodes];
  const weights = knots.map(
    (knot) => 1 / knots.reduce((product, other) => (other === knot ? product : product * (knot - other)), 1),
  );
  const { size } = evolution.spec.system;
  let [sizes, middles, tops]: number[][] = [[], [], []];
  const visit: Watcher = (n, { start, unknowns, integration: { timeline } }) => {
    // A run that the compiled stepper gives up is begun again by the general one.
    if (n === 0) [sizes, middles, tops] = [new Array(size).fill(0), [], []];
    // A t^α layer is rough on every scale. The graded steps there already suit it.
    const graded = layered && (n === 0 || timeline.lengths[n] < timeline.lengths[n - 1] / 16);
    if (!graded) middles.push(timeline.times[n] + timeline.lengths[n] / 2);
    for (let i = 0; i < size; i++) {
      let top = weights[0] * start[i];
      for (let j = 0; j < unknowns.length; j++) top += weights[j + 1] * unknowns[j][i];
      if (!graded) tops.push(Math.abs(top));
      sizes[i] = Math.max(sizes[i], Math.abs(start[i]), Math.abs(unknowns[unknowns.length - 1][i]));
    }
  };
  try {
    if (!compiledShortcut(evolution)?.read(parameters, visit)) evolution.read(parameters, visit);
  } finally {
    for (let k = 0; k < middles.length; k++)
      if (sizes.some((largest, i) => tops[k * size + i] > roughest * largest)) found.push(middles[k]);
  }
}

/**
 * Adds step ends where a step fails or, for an ODE, is too rough, until the model runs at these parameters. The steps
 * are then frozen. If the failing step has shrunk to nothing, the solution itself ends there, and that is reported.
 */
export function adaptSteps(
  description: Description,
  build: (resolution: Resolution) => Discretization,
  first: Resolution,
  parameters: Float64Array,
): Discretization {
  const { time, start, end, axes } = description;
  let current = build(first);
  if (time.steps !== undefined || time.grading !== undefined) return current;
  let [lastEnd, separate, smoothing] = [-Infinity, 0, 0];
  for (let round = 0; ; round++) {
    const marks = new Map(Object.entries(current.resolution.marks));
    let added = 0;
    for (const { evolution, columns, run } of current.runs) {
      if (!evolution) continue;
      const more: number[] = [];
      try {
        if (axes.length === 0 && evolution.spec.scheme.nodes.length > 1 && smoothing < 30)
          findRoughSteps(evolution, gather(parameters, columns), isFractional(run), more);
        else if (!evolution.stepper.linear) evolution.read(gather(parameters, columns));
      } catch (failure) {
        if (
          !(failure instanceof StepFailure) ||
          failure.to - failure.from < 1e-7 * (end - start) ||
          round >= mostRounds / (axes.length + 1)
        )
          throw failure;
        more.push(...[0, 0.25, 0.5, 0.75, 1].map((share) => failure.from + share * (failure.to - failure.from)));
        if (failure.from >= lastEnd) separate++;
        lastEnd = failure.to;
        smoothing--;
      }
      const known = marks.get(run.scope.group) ?? [];
      const fresh = more.filter((mark) => !known.some((other) => Math.abs(other - mark) < 1e-10 * (end - start)));
      marks.set(run.scope.group, [...known, ...fresh]);
      added += fresh.length;
    }
    smoothing += added > 2000 ? 30 : 1;
    if (added === 0) return current;
    // Failures all along the run mean that every step is too long.
    const level = Math.max(first.time, Math.min(5, Math.floor(separate / 6)));
    current = build({ ...current.resolution, time: level, marks: Object.fromEntries(marks) });
  }
}
