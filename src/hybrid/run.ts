/** One run of a hybrid system: the settling before the start, the steps, and what happens between them. */

import { brief, ModelError } from '../core/errors.js';
import { allFinite, dot, findInterval, indices, maxAbs, scaled, subtract } from '../core/vector.js';
import type { CompiledSystem, Switches } from './compiled.js';
import { type Formulas, totalSlopes } from './formulas.js';
import { isOn, March } from './march.js';
import type { Step } from './radau.js';
import { type Stop, Stops } from './stops.js';
import type { Moment, Sensitive } from './system.js';

const tolerances = { run: 2e-7, settling: 1e-5, rest: 1e-9 };
const mostSteps = { run: 200_000, settling: 20_000 };
/** As shares of the span: times that count as one, the longest step, and the least time between two turns of one switch. */
const shares = { instant: 1e-11, longest: 1 / 20, pileUp: 1e-7, leastLag: 1e-4 };
/** The states are at rest only if a step this many times their quickest time scale does not change them. */
const restingStep = 1e5;
const mostPasses = 100;

/** slopes + rates × shift, where `shift` holds the derivatives of a time in the parameters. */
function moved(slopes: Float64Array, rates: Float64Array, shift: Float64Array): Float64Array {
  return slopes.map(
    (slope, e) => slope + (shift[e % shift.length] && rates[Math.floor(e / shift.length)] * shift[e % shift.length]),
  );
}

export class HybridRun {
  readonly steps: Step[] = [];
  readonly named = new Map<string, number>();
  private readonly starts: number[] = [];
  private readonly span: number;
  private readonly instant: number;
  private readonly lastTurns = new Map<number, number>();
  private state: Sensitive;
  /** Where the states came to rest, or else zeros. */
  private rest: Sensitive;
  private settling = false;

  /** Steps end at `landings`, which are increasing. With `faint`, values far below a state's peak must be right too. */
  constructor(
    private readonly compiled: CompiledSystem,
    private readonly parameters: Float64Array,
    private readonly width: number,
    private readonly landings: Float64Array,
    private readonly faint: boolean,
  ) {
    const { start, end, states } = compiled.system;
    this.span = end - start || 1;
    this.instant = shares.instant * this.span + 8 * Number.EPSILON * Math.max(Math.abs(start), Math.abs(end));
    this.rest = { values: new Float64Array(states.length), slopes: new Float64Array(states.length * width) };
    this.state = this.rest;
    this.setSwitches(compiled.timed, start - 1e3 * this.instant, -1);
    if (compiled.settling) this.settle(compiled.settling);
    this.state = this.apply(compiled.initial, this.momentAt(start, this.rest.values, -1), this.rest);
    const lost = this.state.values.findIndex((value) => !Number.isFinite(value));
    if (lost >= 0) throw new ModelError(`the initial value of ${states[lost]} is not finite`);
    this.integrate();
  }

  readonly momentAt = (t: number, y: Float64Array, side: number): Moment => {
    const { parameters, width, named, past, settling } = this;
    if (!settling) return { t, lean: side * this.instant, y, parameters, width, named, past };
    return { t: this.compiled.system.start, lean: -this.instant, y, parameters, width, named, past };
  };

  /** Undefined before the first step. */
  private stepAt(t: number): Step | undefined {
    const { starts, steps } = this;
    return t >= starts[0]
      ? t >= starts[starts.length - 1]
        ? steps[steps.length - 1]
        : steps[findInterval(starts, t)]
      : undefined;
  }

  private readonly past: Moment['past'] = (state, t, lean) => {
    const step = this.stepAt(t + lean);
    if (step) return step.stateAt(state, t);
    const before = this.compiled.initial.derivatives(this.momentAt(t, this.rest.values, -1));
    const slopes = totalSlopes(before, this.rest.slopes).subarray(state * this.width, (state + 1) * this.width);
    return { value: before.values[state], rate: before.byTime[state], slopes };
  };

  /** The states at t, after whatever happens then. */
  at(t: number): Sensitive {
    return (
      (t < this.compiled.system.end - this.instant ? this.stepAt(t + 4 * this.instant)?.at(t) : undefined) ?? this.state
    );
  }

  private apply(formulas: Formulas, moment: Moment, { slopes }: Sensitive, shift?: Float64Array): Sensitive {
    const derivatives = formulas.derivatives(moment);
    const total = totalSlopes(derivatives, slopes);
    return { values: derivatives.values, slopes: shift ? moved(total, derivatives.byTime, shift) : total };
  }

  private setSwitches({ list, gaps }: Switches, t: number, side: number): void {
    const values = gaps.values({ ...this.momentAt(t, this.state.values, side), t });
    for (const [k, one] of list.entries()) this.named.set(one.name, isOn(one, values[k]));
  }

  /** How the time at which a located switch turns moves with the parameters. */
  private shiftOf(index: number, t: number, { rates }: March): Float64Array {
    const moment = this.momentAt(t, this.state.values, -1);
    const [gaps, n] = [this.compiled.located.gaps.derivatives(moment), moment.y.length];
    const speed =
      (this.settling ? 0 : gaps.byTime[index]) +
      dot(gaps.byState.subarray(index * n, (index + 1) * n), rates.values(moment));
    const shift = scaled(
      totalSlopes(gaps, this.state.slopes).subarray(index * this.width, (index + 1) * this.width),
      -1 / speed,
    );
    return allFinite(shift) ? shift : shift.fill(0);
  }

  /** Turns the switches at t, fires the resets that this sets off, and carries the sensitivities across. */
  private cross({ t, slopes: shift }: Stop, { rates }: March, later?: number): void {
    const { whens, resets, timed, located } = this.compiled;
    const rateAt = (side: number): Float64Array => rates.values(this.momentAt(t, this.state.values, side));
    let held = whens.values(this.momentAt(t, this.state.values, -1)).slice();
    this.state = { ...this.state, slopes: moved(this.state.slopes, rateAt(-1), shift) };
    if (later !== undefined) this.setSwitches(timed, later, 1);
    for (let pass = 0, fired = true; fired; pass++) {
      if (pass === mostPasses) throw new ModelError(`events set each other off without end at t = ${brief(t, 6)}`);
      this.setSwitches(located, this.settling ? this.compiled.system.start : t, 1);
      const now = whens.values(this.momentAt(t, this.state.values, 1)).slice();
      const due = indices(this.settling ? 0 : now.length).filter((k) => now[k] && !held[k]);
      for (const k of due)
        this.state = this.apply(resets[k], this.momentAt(t, this.state.values, 1), this.state, shift);
      [held, fired] = [now, due.length > 0];
    }
    this.state = { ...this.state, slopes: moved(this.state.slopes, rateAt(1), scaled(shift, -1)) };
  }

  /** Takes one step, up to any switch that turns in it. Returns the time reached, and the stop that such a switch makes. */
  private advance(march: March, t: number, until: number): { t: number; step: Step; stop?: Stop } {
    const step = march.step(t, this.state, until - t);
    if (!this.settling) this.steps.push(step) && this.starts.push(t);
    const crossing = march.crossing(step);
    const reached = crossing?.t ?? (step.h === until - t ? until : t + step.h);
    this.state = step.at(reached);
    if (!crossing) return { t: reached, step };
    const { name, label } = this.compiled.located.list[crossing.index];
    if (!this.named.get(name)) {
      if (reached - (this.lastTurns.get(crossing.index) ?? -Infinity) < shares.pileUp * this.span)
        throw new ModelError(
          `the condition in ${label} turns again and again without end ${this.settling ? 'while the states settle' : `at t = ${brief(reached, 6)}`}. Add a condition that ends that, such as a least speed, or smooth the switch with tanh`,
        );
      this.lastTurns.set(crossing.index, reached);
    }
    const stop = { t: reached, slopes: this.shiftOf(crossing.index, reached, march), echoes: 0 };
    this.cross(stop, march);
    // What has just turned may turn back at once.
    march.h = Math.min(march.h, 0.1 * shares.pileUp * this.span);
    return { t: reached, step, stop };
  }

  private marchOf(rates: Formulas, tolerance: number, sees: (times: readonly number[]) => boolean): March {
    const control = { tolerance, faint: this.faint ? 1e-12 : 1e-3, shortest: 1e-3 * shares.instant * this.span, sees };
    return new March(rates, this.compiled.located, this.momentAt, this.compiled.system.states, control);
  }

  /** Follows the states until they stop. Steps keep every conserved total, so a singular Jacobian does no harm. */
  private settle({ from, rates }: NonNullable<CompiledSystem['settling']>): void {
    const { system, located } = this.compiled;
    this.settling = true;
    this.state = this.apply(from, this.momentAt(0, this.rest.values, -1), this.rest);
    this.setSwitches(located, system.start, -1);
    const march = this.marchOf(rates, tolerances.settling, () => true);
    let [t, peak, restless] = [0, 0, 0];
    const fail = (cause: string): never => {
      throw new ModelError(
        `the states have no steady state before the start: ${cause}. Check the rates there, or give initial values`,
      );
    };
    for (let count = 0; ; count++) {
      if (count === mostSteps.settling || t > 1e30 * this.span)
        fail(`${system.states[restless]} does not come to rest`);
      const before = this.state;
      let h: number;
      try {
        ({
          t,
          step: { h },
        } = this.advance(march, t, Infinity));
      } catch (error) {
        throw error instanceof ModelError ? fail(error.message.replace(/,? at t = .*/, '')) : error;
      }
      const moves = subtract(this.state.values, before.values).map(
        (change, k) =>
          Math.abs(change) / (Math.abs(before.values[k]) + 1e-6 * march.peaks[k] + 1e-12 * maxAbs(march.peaks)) || 0,
      );
      restless = moves.indexOf(maxAbs(moves));
      peak = Math.max(peak, maxAbs(this.state.slopes));
      const long = march.stiffness > 0 ? h * march.stiffness : h / this.span;
      const slopesRest =
        maxAbs(subtract(this.state.slopes, before.slopes)) <= tolerances.rest * peak || long > 1e3 * restingStep;
      if (
        long > restingStep &&
        moves[restless] <= tolerances.rest + 10 * Number.EPSILON * Math.min(long, 1e9) &&
        slopesRest
      )
        break;
    }
    this.lastTurns.clear();
    [this.rest, this.settling] = [this.state, false];
  }

  private integrate(): void {
    const { compiled, instant, span, landings } = this;
    const { start, end } = compiled.system;
    const march = this.marchOf(compiled.rates, tolerances.run, compiled.sightFor(this.parameters));
    const stops = new Stops(compiled, this.momentAt(start, this.state.values, 1), 4 * instant);
    this.setSwitches(compiled.located, start, -1);
    stops.echo({ t: start, slopes: new Float64Array(this.width), echoes: 0 });
    for (let t = start, landing = 0; ; ) {
      const due = stops.take(t);
      if (due) {
        stops.echo(due);
        this.cross(due, march, (t + Math.min(stops.next, t + 1e-6 * span)) / 2);
      }
      const lag = Math.min(...compiled.lags.values(this.momentAt(t, this.state.values, 1)));
      if (!(lag >= -instant))
        throw new ModelError(
          `the lag of a delay is ${brief(lag)} at t = ${brief(t, 6)}, which would look into the future. Give its unknown min: 0, or write the lag as max(0, ...)`,
        );
      if (t >= end - 4 * instant) return;
      if (this.steps.length === mostSteps.run)
        throw new ModelError(`the run needs more than ${mostSteps.run} steps, and has come only to t = ${brief(t, 6)}`);
      while (landings[landing] <= t + 4 * instant) landing++;
      const far = Math.min(stops.next, landings[landing] ?? end, end);
      // A step is no longer than the lag, so that the past which it reads is known.
      const reach = Math.min(shares.longest * span, Math.max(lag, shares.leastLag * span));
      const { t: reached, stop } = this.advance(march, t, far - t <= reach ? far : t + Math.min(reach, (far - t) / 2));
      if (stop) stops.echo(stop);
      t = reached;
    }
  }
}
