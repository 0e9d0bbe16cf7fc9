/** Steps under error control, each cut short where a switch on the solution turns. */

import { brief, ModelError } from '../core/errors.js';
import { checkInterrupt } from '../core/interrupt.js';
import { allFinite, maxAbs } from '../core/vector.js';
import type { Switches } from './compiled.js';
import type { Formulas } from './formulas.js';
import { attemptStep, nodes, type Step } from './radau.js';
import type { Moment, Sensitive, Switch } from './system.js';

/** A step's gaps are looked at in this many places. */
const samples = 8;

export interface Control {
  /** The error allowed in a step, as a share of a state's size, or of `faint` times its peak if that is more. */
  readonly tolerance: number;
  readonly faint: number;
  /** A step this short is taken whatever its error. */
  readonly shortest: number;
  /** False if something could hide between these times. */
  sees(times: readonly number[]): boolean;
}

export function isOn({ inclusive, level }: Switch, gap: number): number {
  return level ? gap : Number(gap > 0 || (inclusive && gap === 0));
}

export class March {
  /** The length that the next step will try. */
  h: number;
  /** The largest slope of the rates in the states, at the start of the last step. */
  stiffness = 0;
  readonly peaks: Float64Array;

  /** `momentAt` takes the side to lean to, as −1 or 1. */
  constructor(
    readonly rates: Formulas,
    private readonly located: Switches,
    readonly momentAt: (t: number, y: Float64Array, side: number) => Moment,
    private readonly states: readonly string[],
    private readonly control: Control,
  ) {
    this.h = 1e6 * control.shortest;
    this.peaks = new Float64Array(states.length);
  }

  /** The next step from t, no longer than `longest`. */
  step(t: number, from: Sensitive, longest: number): Step {
    checkInterrupt();
    const { peaks, control } = this;
    for (const [k, value] of from.values.entries()) peaks[k] = Math.max(peaks[k], Math.abs(value));
    const floor = 1e-6 * control.faint * maxAbs(peaks) + 1e-290;
    const allowed = (state: number, size: number): number =>
      control.tolerance * (size + control.faint * peaks[state] + floor);
    const first = this.rates.derivatives({ ...this.momentAt(t, from.values, 1), width: 0 });
    const fail = (state: number, what: string): never => {
      throw new ModelError(`${this.states[Math.max(0, state)]} ${what} at t = ${brief(t, 6)}`);
    };
    if (!allFinite(first.values))
      fail(
        first.values.findIndex((rate) => !Number.isFinite(rate)),
        'has a rate that is not finite',
      );
    this.stiffness = maxAbs(first.byState.filter(Number.isFinite));
    for (let culprit = 0; ; ) {
      const h = this.h > longest / 1.1 ? longest : this.h;
      const forced = h <= control.shortest;
      const seen = forced || control.sees([t, ...nodes.map((node) => t + node * h)]);
      const attempt = seen
        ? attemptStep(this.rates, (at, y) => this.momentAt(at, y, -1), { t, h, from, first }, allowed)
        : undefined;
      const factor = attempt ? Math.min(5, Math.max(0.1, 0.8 * attempt.error ** -0.25)) || 0.1 : 0.3;
      const step =
        attempt && (attempt.error <= 1 || (forced && attempt.error < Infinity)) ? attempt.finish() : undefined;
      if (step && !(maxAbs(step.valuesAt(t + h)) < 1e150)) fail(attempt?.culprit ?? 0, 'blows up');
      if (step) {
        this.h = Math.max(control.shortest, factor * h, h === longest ? this.h : 0);
        return step;
      }
      culprit = attempt?.culprit ?? culprit;
      if (forced) fail(culprit, 'blows up, or changes too fast to follow,');
      this.h = Math.min(0.8, factor) * h;
    }
  }

  /** The first time in a step at which a switch no longer has its value, and which switch that is. */
  crossing(step: Step): { t: number; index: number } | undefined {
    const { list, gaps } = this.located;
    if (list.length === 0) return undefined;
    const look = (t: number): { gaps: Float64Array; turned: number } => {
      const moment = this.momentAt(t, step.valuesAt(t), t > step.t ? -1 : 1);
      const own = gaps.values(moment).slice();
      return { gaps: own, turned: list.findIndex((one, k) => isOn(one, own[k]) !== moment.named.get(one.name)) };
    };
    const spacing = step.h / samples;
    const seen = [look(step.t).gaps];
    for (let k = 1; k <= samples; k++) {
      const { gaps: here, turned } = look(step.t + k * spacing);
      seen.push(here);
      // A gap may also turn and come back between two samples, near the vertex of the parabola through the last three.
      const vertices = (k > 1 ? list : []).flatMap((_, j) => {
        const [a, b, c] = [seen[k - 2][j], seen[k - 1][j], here[j]];
        const shift = (a - c) / (2 * (a - 2 * b + c));
        return Math.abs(shift) < 1 && (a - 2 * b + c) * b > 0 ? step.t + (k - 1 + shift) * spacing : [];
      });
      let high = vertices.find((t) => look(t).turned >= 0) ?? (turned >= 0 ? step.t + k * spacing : undefined);
      if (high === undefined) continue;
      let low = step.t + Math.max(0, k - 2) * spacing;
      for (
        let pass = 0, middle = (low + high) / 2;
        pass < 60 && middle > low && middle < high;
        pass++, middle = (low + high) / 2
      ) {
        if (look(middle).turned >= 0) high = middle;
        else low = middle;
      }
      return { t: high, index: look(high).turned };
    }
    return undefined;
  }
}
