import { ModelError } from '../../../src/core/errors.js';
import { createHeartbeat, type RunOptions } from '../../../src/core/progress.js';
import { maxAbs } from '../../../src/core/vector.js';
import type { StopReason } from '../../../src/inverse/types.js';
import { type Channel, type Level, type Pair, stateGaps } from './channel.js';

/** E = ∫u and F = ∫B at levels 0 to M. */
export type Integrals = Pair<Float64Array>;

/** β = (F′ − ν_m [B_x]) / g_u and f = (ν [u_x] + β g_B − E′) / width at level n, with backward differences. */
export function balance(channel: Channel, data: Integrals, n: number, fluxes: Pair): Pair {
  const rates = data.map((series) => (series[n] - series[n - 1]) / channel.timeStep);
  const gaps = channel.wallGaps(n);
  const coupling = (rates[1] - fluxes[1]) / gaps[0];
  return [coupling, (fluxes[0] + coupling * gaps[1] - rates[0]) / channel.width];
}

export interface FixedPoint {
  /** Levels 1 to M. */
  readonly levels: Level[];
  /** The largest change of the states in each sweep, relative to their largest value. */
  readonly changes: number[];
  readonly stopReason: StopReason;
}

/** (β, f) ← balance(u, B), then (u, B) ← solution for (β, f) over the whole interval, starting from u = B = 0. */
export async function iterate(
  channel: Channel,
  data: Integrals,
  tolerance: number,
  maxIterations: number,
  options: RunOptions = {},
): Promise<FixedPoint> {
  const heartbeat = createHeartbeat('fixed-point', options);
  const rest: Level = { coupling: 0, pressureGradient: 0, state: new Float64Array(channel.initial.length) };
  const levels: Level[] = new Array(channel.steps).fill(rest);
  const changes: number[] = [];
  while (changes.length < maxIterations) {
    let [n, change, size, misfit] = [0, 0, 0, 0];
    for (const level of channel.levels((k) => balance(channel, data, k, channel.wallFluxes(levels[k - 1].state)))) {
      change = Math.max(change, ...stateGaps(level.state, levels[n].state));
      size = Math.max(size, maxAbs(level.state));
      levels[n++] = level;
      const [E, F] = channel.integrals(level.state);
      misfit += ((E - data[0][n]) ** 2 + (F - data[1][n]) ** 2) / 2;
    }
    if (!Number.isFinite(size)) throw new ModelError(`the states overflowed in sweep ${changes.length + 1}`);
    changes.push(change === 0 ? 0 : change / size);
    const cancelled = await heartbeat(changes.length, misfit);
    if (change <= tolerance * size) return { levels, changes, stopReason: 'converged' };
    if (cancelled) return { levels, changes, stopReason: 'cancelled' };
  }
  return { levels, changes, stopReason: 'iteration-limit' };
}
