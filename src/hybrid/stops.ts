/** The times, known in advance, at which something jumps or bends and a step must end. */

import { plus } from '../core/vector.js';
import type { CompiledSystem } from './compiled.js';
import type { Moment } from './system.js';

export interface Stop {
  readonly t: number;
  /** The derivatives of its time in the parameters. */
  readonly slopes: Float64Array;
  /** How many delays it has passed through. Each makes it smoother by an order. */
  readonly echoes: number;
}

const mostEchoes = 4;

export class Stops {
  /** The latest first. */
  private readonly pending: Stop[] = [];
  private readonly lags: { lag: number; slopes: Float64Array }[] = [];

  /** Stops less than `gap` apart are one. */
  constructor(
    { system, steadyLags }: CompiledSystem,
    moment: Moment,
    private readonly gap: number,
  ) {
    const { pending } = this;
    for (const { value, slopes: entries } of system.timetable(moment.parameters)) {
      const slopes = new Float64Array(moment.width);
      for (const [j, slope] of moment.width > 0 ? entries : []) slopes[j] += slope;
      pending.push({ t: value, slopes, echoes: 0 });
    }
    for (const { lag: formula, source } of steadyLags) {
      const {
        values: [lag],
        byParameter: slopes,
      } = formula.derivatives(moment);
      if (typeof source === 'number') this.lags.push({ lag, slopes });
      else
        for (const knot of source.knots) pending.push({ t: knot + lag, slopes, echoes: source.step ? 0 : mostEchoes });
    }
    this.pending = pending.filter(({ t }) => t > system.start - gap && t < system.end + gap).sort((a, b) => b.t - a.t);
  }

  get next(): number {
    return this.pending.at(-1)?.t ?? Infinity;
  }

  /** Takes out what is due at t. Of several stops, one that moves decides how they all do. */
  take(t: number): Stop | undefined {
    const due: Stop[] = [];
    while (this.next <= t + this.gap) due.push(this.pending.pop() as Stop);
    if (due.length === 0) return undefined;
    const { slopes } = due.find((stop) => stop.slopes.some((slope) => slope !== 0)) ?? due[0];
    return { t, slopes, echoes: due.reduce((least, { echoes }) => Math.min(least, echoes), mostEchoes) };
  }

  /** What happened at a stop comes back after each lag. */
  echo({ t, slopes, echoes }: Stop): void {
    for (const { lag, slopes: own } of echoes < mostEchoes ? this.lags : []) {
      if (!(lag > this.gap)) continue;
      const place = this.pending.findLastIndex((stop) => stop.t > t + lag) + 1;
      this.pending.splice(place, 0, { t: t + lag, slopes: plus(slopes, 1, own), echoes: echoes + 1 });
    }
  }
}
