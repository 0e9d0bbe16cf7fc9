/** Makes the intervals to quote: of the parameters, and of whatever is computed from them. */

import { dot, indices, mapped, times, unitVector } from '../../core/vector.js';
import type { Outcome } from '../drivers/outcome.js';
import type { Uncertainty } from '../types.js';
import { widenedBands } from './bands.js';
import type { ErrorBars } from './error-bars.js';
import { type Measure, OutOfRuns, Profiles, parameterMeasure } from './profile.js';
import { type Spread, undetermined } from './uncertainty.js';

/** Numbers that are all known to this share of their size are taken to act linearly. */
const tight = 0.1;
/** To what share of its height a profile is followed: unasked, and on request. */
const accuracies = { unasked: 0.02, asked: 1e-4 };

export interface Interval {
  readonly ends: [number, number];
  /** `unchecked` is a linear interval whose model could not be run often enough to test or to profile it. */
  readonly kind: 'linear' | 'profile' | 'unchecked';
}

/** A function of the plain parameters. */
export type Quantity = (parameters: Float64Array) => { value: number; gradient: Float64Array };

export interface QuantityEstimate {
  readonly value: number;
  readonly standardError: number;
  readonly interval: [number, number];
  readonly intervalMethod: string;
}

export class Intervals {
  /** The plain parameters at the ends of the profiles that were followed. */
  readonly corners: Float64Array[] = [];
  /** For every parameter, on the scale on which it is sought. */
  readonly all: Interval[] = [];
  private readonly profiles: Profiles;
  private loose: number[] = [];

  /** `errors` are the standard errors of what is sought. `margins` widen it: for grids, and for the pull of a guess or of the priors of functions. */
  constructor(
    readonly bars: ErrorBars,
    outcome: Outcome,
    private readonly errors: Float64Array,
    readonly margins: { readonly grids: Float64Array; readonly pulls: Float64Array },
  ) {
    const { task } = bars;
    this.profiles = new Profiles(bars, outcome, task.options.profile ? Infinity : task.spareSolves);
  }

  private async profile(measure: Measure, error: number, factor: number): Promise<[number, number]> {
    const { task } = this.bars;
    const accuracy = task.options.profile ? accuracies.asked : accuracies.unasked;
    const ends = await this.profiles.ends(measure, error, factor, accuracy);
    for (const { x } of ends) if (x) this.corners.push(task.scales.plain(x));
    return [ends[0].value, ends[1].value];
  }

  private async intervalOf(measure: Measure, error: number, half: number, doubted: boolean): Promise<Interval> {
    const { task, point } = this.bars;
    const { value } = measure.at(point.x);
    const linear: Interval = { ends: [value - half, value + half], kind: 'linear' };
    if (!(error > 0 && half < Infinity)) return linear;
    try {
      const asked = task.options.profile && (measure.index !== undefined || task.blocks.length === 0);
      const vast = measure.index !== undefined && task.scales.isLog(measure.index) && half > 10;
      if (!asked && (!doubted || (!vast && (await this.profiles.isLinear(measure, error, half))))) return linear;
      return { ends: await this.profile(measure, error, half / error), kind: 'profile' };
    } catch (failure) {
      if (failure instanceof OutOfRuns) return { ...linear, kind: 'unchecked' };
      throw failure;
    }
  }

  /** With `sound`, the point is a minimum, so that a profile has a meaning. */
  async find(spread: Spread, sound: boolean): Promise<this> {
    const { bars, errors } = this;
    const { task, point } = bars;
    const halves = widenedBands(task, spread, bars.bands(errors));
    for (const i of bars.findings ? task.numbers : [])
      if (errors[i] < Infinity) halves[i] = bars.along(unitVector(errors.length, i)).half;
    const looseness = (i: number): number => halves[i] / task.scales.sizeOf(point.x, i);
    this.loose = task.numbers.filter((i) => looseness(i) > tight).sort((a, b) => looseness(b) - looseness(a));
    const testable = sound && !task.linear && task.blocks.length === 0 && !task.options.guess;
    if (!testable) this.loose = [];
    const loose = new Set(this.loose);
    for (const i of indices(errors.length))
      this.all[i] = { ends: [point.x[i] - halves[i], point.x[i] + halves[i]], kind: 'linear' };
    // A number that is well known by itself is tested only once another has turned out to act nonlinearly.
    for (const i of [...this.loose, ...task.numbers.filter((other) => !loose.has(other))]) {
      const doubted = loose.has(i) || this.corners.length > 0;
      if (!doubted && !task.options.profile) break;
      const found = await this.intervalOf(parameterMeasure(i), errors[i], halves[i], doubted);
      if (found.kind !== 'unchecked' || looseness(i) > 5 * tight) this.all[i] = found;
    }
    return this;
  }

  /** The profiles at the plain threshold, which allows for nothing that was found in the residuals. */
  async plainProfiles(): Promise<[number, number][]> {
    const { task, factor, allowances } = this.bars;
    const intervals: [number, number][] = [];
    for (const i of task.numbers) {
      const { ends, kind } = this.all[i];
      const same = kind === 'profile' && allowances.length === 0;
      const [low, high] = same ? ends : await this.profile(parameterMeasure(i), this.errors[i], factor);
      intervals.push([task.plainOf(low, i), task.plainOf(high, i)]);
    }
    return intervals;
  }

  methodOf(
    kind: Interval['kind'] | 'band',
    gradient: (margins: Float64Array) => number,
    cut: boolean = false,
    logarithm: boolean = false,
  ): string {
    const allowances = [
      ...(kind === 'band' ? ["the prior's pull"] : []),
      ...this.bars.allowances,
      ...(gradient(this.margins.pulls) > 0
        ? [this.bars.task.blocks.length > 0 ? "the prior's pull" : 'the pull of the guess']
        : []),
      ...(gradient(this.margins.grids) > 0 ? ['the grid'] : []),
    ];
    return [
      kind === 'profile' ? 'profile' : logarithm ? 'linear in the logarithm' : 'linear',
      ...(allowances.length > 0 ? [`allowing for ${allowances.join(' and ')}`] : []),
      ...(cut ? ['cut at a bound'] : []),
    ].join(', ');
  }

  /** The plain ends of each parameter's interval, with its margins and within its bounds. */
  quoted(): Pick<Uncertainty, 'lower' | 'upper' | 'intervalMethods'> {
    const { all, margins, errors } = this;
    const { task } = this.bars;
    const [lower, upper] = [-1, 1].map((sign, side) =>
      mapped(errors, (_, i) => all[i].ends[side] + sign * (margins.grids[i] + margins.pulls[i])),
    );
    // A level of noise that is fitted by likelihood is too low by the share of the residuals that the model absorbs.
    const { likelihood, data } = task;
    const absorbed = Math.min(
      0.9,
      (this.bars.posterior.freedom - (likelihood?.noiseParameters.size ?? 0)) / data.length,
    );
    for (const i of likelihood?.levels ?? [])
      upper[i] -= (task.scales.sizeOf(this.bars.point.x, i) * Math.log1p(-Math.max(0, absorbed))) / 2;
    const numbers = new Set(task.numbers);
    const cut = (i: number): boolean => numbers.has(i) && (lower[i] < task.min[i] || upper[i] > task.max[i]);
    return {
      lower: task.plain(task.clamp(lower)),
      upper: task.plain(task.clamp(upper)),
      intervalMethods: all.map(({ kind }, i) =>
        this.methodOf(numbers.has(i) ? kind : 'band', (margin) => margin[i], cut(i), task.scales.isLog(i)),
      ),
    };
  }

  /** The margin of a linear measure of what is sought. */
  marginOf(gradient: Float64Array): number {
    const sizes = mapped(gradient, Math.abs);
    return dot(sizes, this.margins.grids) + dot(sizes, this.margins.pulls);
  }

  /** The standard error and half-width of a linear measure of what is sought. Infinite if the data leave it open. */
  along(gradient: Float64Array): { error: number; half: number } {
    const open = undetermined(this.bars.posterior).length > 0 && this.bars.posterior.leavesOpen(gradient);
    return open ? { error: Infinity, half: Infinity } : this.bars.along(gradient);
  }

  async estimate(quantity: Quantity): Promise<QuantityEstimate> {
    const { task, point } = this.bars;
    const measure: Measure = {
      at(x) {
        const { value, gradient } = quantity(task.scales.plain(x));
        return { value, gradient: times(gradient, task.scales.slopes(x)) };
      },
    };
    const { value, gradient } = measure.at(point.x);
    const { error, half } = this.along(gradient);
    const sizes = mapped(gradient, Math.abs);
    const finish = ({ ends, kind }: Interval, margin: number): QuantityEstimate => ({
      value,
      standardError: error,
      interval: [ends[0] - margin, ends[1] + margin],
      intervalMethod: this.methodOf(kind, (margins) => dot(sizes, margins)),
    });
    const [only, ...others] = task.numbers.filter((i) => gradient[i] !== 0);
    if (only !== undefined && others.length === 0 && error < Infinity) {
      // A function of one number has the image of that number's interval, whatever its shape.
      const { lower, upper } = this.quoted();
      const plain = task.scales.plain(point.x);
      const places = indices(17).flatMap((k) =>
        [lower[only], upper[only]].map((end) =>
          Number.isFinite(end) || k === 16
            ? end + ((16 - k) / 16) * (plain[only] - end || 0) || end
            : plain[only] + Math.sign(end) * 4 ** k * this.errors[only],
        ),
      );
      const values = places.map((place) => quantity(plain.with(only, place)).value).filter((one) => !Number.isNaN(one));
      return finish({ ends: [Math.min(value, ...values), Math.max(value, ...values)], kind: this.all[only].kind }, 0);
    }
    const doubted =
      task.blocks.length === 0 && !task.options.guess && (this.loose.length > 0 || half > tight * Math.abs(value));
    return finish(await this.intervalOf(measure, error, half, doubted), this.marginOf(gradient));
  }
}
