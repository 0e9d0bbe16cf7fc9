/** Intervals from the profile of the likelihood, and the test of whether linear ones will do. */

import { ModelError } from '../../core/errors.js';
import { dot, plus, subtract, unitVector } from '../../core/vector.js';
import { withResidual } from '../drivers/augment.js';
import { chooseDriver, runDriver } from '../drivers/drivers.js';
import { descend } from '../drivers/gauss-newton.js';
import type { Outcome } from '../drivers/outcome.js';
import { withWeights } from '../priors/prior.js';
import { inBranches } from '../problem/branches.js';
import type { Point, Task } from '../problem/task.js';
import type { ErrorBars } from './error-bars.js';

/** A function of the parameters as they are sought. `index` marks one that is a parameter itself. */
export interface Measure {
  readonly index?: number;
  at(x: Float64Array): { value: number; gradient: Float64Array };
}

export function parameterMeasure(index: number): Measure {
  return { index, at: (x) => ({ value: x[index], gradient: unitVector(x.length, index) }) };
}

/** One end of an interval, with the parameters there. An end that is never reached has none. */
export interface End {
  readonly value: number;
  readonly x?: Float64Array;
}

/** The rise of the misfit at the end of a linear interval may be off by this factor. A first guess of it must do better. */
const tolerated = { rise: 2, guess: 1.5 };
/** A measure that is no parameter is held by a spring that is this much stiffer than the data. */
const stiffness = 100;

/** Of a fit with one measure held. */
const iterations = { usual: 10, most: 60 };

/** Thrown when the runs that may be spent unasked are used up. */
export class OutOfRuns extends Error {}

export class Profiles {
  private readonly least: number;
  private readonly limit: number;

  /** `spare` is the number of solves that may be spent. */
  constructor(
    private readonly bars: ErrorBars,
    private readonly outcome: Outcome,
    spare: number,
    private readonly task: Task = bars.task,
  ) {
    this.least = this.objective(outcome.point);
    this.limit = task.solveCount + spare;
  }

  private objective(point: Pick<Point, 'x' | 'deviance'>): number {
    return 2 * this.task.objective(point, this.bars.posterior.weights, this.outcome.blocks);
  }

  /** The best fit at which a measure has a value, and the root of the rise there, in standard deviations. */
  private async heldAt(
    measure: Measure,
    value: number,
    from: Float64Array,
    error: number,
  ): Promise<End & { height: number }> {
    const { task, outcome, bars } = this;
    if (task.solveCount + iterations.usual * (task.numbers.length + 1) > this.limit) throw new OutOfRuns();
    const { index } = measure;
    const weight = (stiffness * Math.sqrt(bars.variance)) / error;
    const penalties = withWeights(outcome.blocks ?? task.blocks, bars.posterior.weights);
    const spring = (x: Float64Array): ReturnType<Measure['at']> => {
      const { value: own, gradient } = measure.at(x);
      return { value: weight * (own - value), gradient: gradient.map((slope) => weight * slope) };
    };
    const options = { signal: task.options.signal, tolerance: task.options.profile ? 1e-3 : 0.03 };
    try {
      const held =
        index === undefined
          ? withResidual(task, outcome.point, spring)
          : task.fixing([index], from.with(index, value), penalties, options);
      const first = held.at(held.clamp(from));
      const { point } = await (held.blocks.length === 0
        ? descend(held, first, 'size', iterations.most)
        : runDriver(chooseDriver(held), held, first));
      const deviance = point.deviance - (index === undefined ? spring(point.x).value ** 2 : 0);
      const rise = this.objective({ x: point.x, deviance }) - this.least;
      // A spring that is stretched far cannot reach its value.
      const short = index === undefined && Math.abs(spring(point.x).value) > stiffness * Math.sqrt(bars.variance);
      return { value, x: point.x, height: short ? Infinity : Math.sqrt(Math.max(0, rise / bars.variance)) };
    } catch (failure) {
      if (failure instanceof ModelError) return { value, height: Infinity };
      throw failure;
    }
  }

  private boundOf({ index }: Measure, sign: number): number {
    return index === undefined ? sign * Infinity : (sign < 0 ? this.task.min : this.task.max)[index];
  }

  /** Whether the objective, minimised over all else, rises as it should at both ends of value ± half. */
  async isLinear(measure: Measure, error: number, half: number): Promise<boolean> {
    const { task, bars } = this;
    const { point, posterior, variance } = bars;
    const { value, gradient } = measure.at(point.x);
    const direction = posterior.covarianceTimes(gradient);
    const within = (rise: number, factor: number): boolean => rise > 1 / factor && rise < factor;
    for (const sign of [-1, 1]) {
      const distance = Math.min(half, Math.abs(this.boundOf(measure, sign) - value));
      if (distance < 0.3 * half) continue;
      if (task.solveCount > this.limit) throw new OutOfRuns();
      const x = task.clamp(plus(point.x, (sign * distance) / dot(gradient, direction), direction));
      const expected = (distance / error) ** 2;
      // One run at the end of the linear interval, and a step of the other unknowns with the Jacobian of the minimum.
      const there = task.valuesAt(x);
      if (there && within(((sign * (measure.at(x).value - value)) / distance) ** 2, 1.2)) {
        const pull = point.jacobian.applyTranspose(subtract(there.residual, point.residual));
        const fall = dot(pull, posterior.covarianceTimes(pull)) - dot(pull, direction) ** 2 / dot(gradient, direction);
        const rise = (there.deviance - this.outcome.point.deviance) / variance;
        if (within(rise / expected, 2 * tolerated.rise) && within((rise - fall / variance) / expected, tolerated.guess))
          continue;
      }
      const { height } = await this.heldAt(measure, value + sign * distance, point.x, error);
      if (!within(height ** 2 / expected, tolerated.rise)) return false;
    }
    return true;
  }

  /** Both places where the root of the rise is `factor`, to a share `accuracy`. Each side may spend all the runs that are left. */
  async ends(measure: Measure, error: number, factor: number, accuracy: number): Promise<End[]> {
    const { task, bars, outcome } = this;
    const spare = this.limit - task.solveCount;
    const ends: End[] = [];
    await inBranches(
      task,
      2,
      async (branch, side) => {
        try {
          const own = new Profiles(bars, outcome, spare, branch);
          const { value, x = [] } = await own.end(measure, 2 * side - 1, error, factor, accuracy);
          return [value, ...x];
        } catch (failure) {
          if (failure instanceof OutOfRuns) return [];
          throw failure;
        }
      },
      (end) => {
        if (end.length === 0) throw new OutOfRuns();
        ends.push({ value: end[0], x: end.length > 1 ? end.slice(1) : undefined });
      },
    );
    return ends;
  }

  /** One end. It is a bound, or infinite, if the objective stays below its height. */
  async end(measure: Measure, sign: number, error: number, factor: number, accuracy: number): Promise<End> {
    const { x } = this.outcome.point;
    const { value: centre } = measure.at(x);
    const bound = this.boundOf(measure, sign);
    if (!(error < Infinity)) return { value: bound };
    const room = Math.abs(bound - centre);
    let inside = { distance: 0, height: 0, x };
    let outside: { distance: number; height: number } | undefined;
    // A logarithm has left every sensible range long before a plain number has.
    const logarithm = measure.index !== undefined && this.task.scales.isLog(measure.index);
    const far = logarithm ? 40 : 1e6 * error;
    let distance = Math.min(factor * error, room, logarithm ? 3 : Infinity);
    for (let pass = 0; pass < 40 && distance > 0; pass++) {
      const found = await this.heldAt(measure, distance === room ? bound : centre + sign * distance, inside.x, error);
      const height = found.height / factor;
      if (Math.abs(height - 1) < accuracy || (height < 1 && distance === room)) return found;
      const flat = height < 0.97 && distance > 100 * factor * error && height - inside.height < 1e-3;
      if (height < 1) inside = { distance, height, x: found.x ?? x };
      else outside = { distance, height };
      if (!outside && (distance > far || (flat && accuracy > 1e-3))) return { value: bound, x: inside.x };
      if (outside && outside.distance - inside.distance < 0.1 * accuracy * inside.distance) break;
      const share =
        outside && outside.height < 10 && pass % 4 < 3 ? (1 - inside.height) / (outside.height - inside.height) : 0.5;
      distance = outside
        ? inside.distance + share * (outside.distance - inside.distance)
        : Math.min(room, distance * Math.min(4, Math.max(1.1, 1 / height) * (pass > 1 ? 2 : 1)));
    }
    return { value: outside || distance === 0 ? centre + sign * distance : bound, x: inside.x };
  }
}
