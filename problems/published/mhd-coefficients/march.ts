import { ModelError } from '../../../src/core/errors.js';
import { axpy, maxAbs } from '../../../src/core/vector.js';
import type { Channel, Level, Pair } from './channel.js';
import { balance, type Integrals } from './method.js';

/** Two equations for β and f at level n. They must be affine in β, f and the state. */
type Condition = (n: number, level: Level) => Pair;

/** (β, f) = balance(u, B), whose solution is the fixed point of the paper's iteration. */
export function balanced(channel: Channel, data: Integrals): Condition {
  return (n, { coupling, pressureGradient, state }) => {
    const [beta, f] = balance(channel, data, n, channel.wallFluxes(state));
    return [coupling - beta, pressureGradient - f];
  };
}

/** ∫u = E and ∫B = F for the discrete integrals themselves. */
export function matched(channel: Channel, data: Integrals): Condition {
  return (n, { state }) => {
    const [E, F] = channel.integrals(state);
    return [E - data[0][n], F - data[1][n]];
  };
}

/** condition(βⁿ, fⁿ, uⁿ, Bⁿ) = 0 by Newton's method at each level in turn. The problem is causal, so one pass is enough. */
export function* march(channel: Channel, condition: Condition): Generator<Level> {
  const zero: Level = { coupling: 0, pressureGradient: 0, state: new Float64Array(channel.initial.length) };
  let before: Level = { ...zero, state: channel.initial };
  let trend: Pair = [0, 0];
  for (let n = 1; n <= channel.steps; n++) {
    const offset = condition(n, zero);
    const linearPart = (direction: Level): number[] => condition(n, direction).map((value, k) => value - offset[k]);
    let level = channel.step(n, before.state, before.coupling + trend[0], before.pressureGradient + trend[1]);
    for (let attempt = 0, settled = false; !settled; attempt++) {
      if (attempt === 30) throw new ModelError(`Newton's method did not converge at level ${n}`);
      const [byCoupling, byPressure] = channel.sensitivities(level);
      const [a, c] = linearPart({ ...zero, coupling: 1, state: byCoupling });
      const [b, d] = linearPart({ ...zero, pressureGradient: 1, state: byPressure });
      const [r, s] = condition(n, level);
      const [beta, f] = [(b * s - d * r) / (a * d - b * c), (c * r - a * s) / (a * d - b * c)];
      // The error after a step is of the order of its square, so the last one can move the state linearly.
      settled = Math.abs(beta) * maxAbs(byCoupling) + Math.abs(f) * maxAbs(byPressure) <= 1e-7 * maxAbs(level.state);
      const [coupling, pressureGradient] = [level.coupling + beta, level.pressureGradient + f];
      level = settled
        ? { coupling, pressureGradient, state: axpy(axpy(level.state, beta, byCoupling), f, byPressure) }
        : channel.step(n, before.state, coupling, pressureGradient);
    }
    if (n > 1) trend = [level.coupling - before.coupling, level.pressureGradient - before.pressureGradient];
    before = level;
    yield level;
  }
}
