/**
 * Hamiltonian Monte Carlo for functions (Beskos and others, Stoch. Proc. Appl. 121, 2011). Its coordinates make the linearised
 * posterior a standard normal distribution, whose motion is a rotation and is followed exactly. Only what the true posterior
 * adds to that is stepped, so a finer grid for the function needs no shorter steps.
 */

import type { Random } from '../../core/random.js';
import { axpy, dot, plus, scaled, subtract, times } from '../../core/vector.js';
import { type Potential, StepTuner } from './chain.js';

/** A quarter turn gives an independent draw of a normal distribution. */
const quarterTurn = Math.PI / 2;
const mostSteps = 24;
const warmUpLength = 120;

export class Rotation {
  readonly divergences = 0;
  private state: { position: Float64Array; value: number; gradient: Float64Array };
  private readonly tuner = new StepTuner(0.4, 0.75, quarterTurn);
  private acceptance = 0;

  /** `active` is 1 for the coordinates that have an effect, and 0 for the others. */
  constructor(
    private readonly potential: Potential,
    private readonly active: Float64Array,
    private readonly random: Random,
  ) {
    const centre = new Float64Array(active.length);
    // At the minimum itself the first trajectories would have too little energy, so the chain begins at a draw.
    const [position = centre] = [1, 1, 1, 0.5, 0.2]
      .map((share) => scaled(this.normal(), share))
      .filter((z) => potential(z));
    this.state = { ...(potential(position) ?? { value: Infinity, gradient: centre }), position };
  }

  private normal(): Float64Array {
    return times(this.random.normals(this.active.length), this.active);
  }

  /** The next draw. */
  advance(): Float64Array {
    const { random, tuner } = this;
    const count = Math.min(mostSteps, Math.ceil(quarterTurn / tuner.step - 1e-9));
    const step = Math.min(tuner.step, quarterTurn / count) * (0.8 + 0.2 * random.uniform());
    let velocity = this.normal();
    const before = this.state.value + dot(velocity, velocity) / 2;
    let state: typeof this.state | undefined = this.state;
    for (let k = 0; k < count && state; k++) {
      axpy(velocity, -step / 2, subtract(state.gradient, state.position));
      const position: Float64Array = plus(scaled(state.position, Math.cos(step)), Math.sin(step), velocity);
      velocity = plus(scaled(velocity, Math.cos(step)), -Math.sin(step), state.position);
      const there = this.potential(position);
      state = there && { ...there, position };
      if (state) axpy(velocity, -step / 2, subtract(state.gradient, position));
    }
    this.acceptance = state ? Math.exp(Math.min(0, before - state.value - dot(velocity, velocity) / 2)) || 0 : 0;
    if (state && random.uniform() < this.acceptance) this.state = state;
    return this.state.position;
  }

  /** Yields after each trajectory. */
  *warmUp(): Generator<void> {
    for (let k = 0; k < warmUpLength; k++) {
      this.advance();
      this.tuner.learn(this.acceptance);
      yield;
    }
    this.tuner.settle();
  }
}
