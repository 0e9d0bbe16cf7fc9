/** The derivative ∂z/∂θ of a signal in a parameter θ that changes its order or moves the steps. */

import { axpy, clear } from '../core/vector.js';
import type { History, Memory } from '../time/history.js';
import type { Variation } from './integration.js';
import { type SignalBuffers, type Sweep, stageArrays } from './sweep.js';

/** out += the operator applied to `input` at step n, which is then recorded. */
export function runHistory(
  history: History,
  memory: Memory,
  n: number,
  input: readonly Float64Array[],
  out: readonly Float64Array[],
): void {
  const local = history.local(n);
  const s = input.length;
  for (let i = 0; i < s; i++) for (let j = 0; j < s; j++) axpy(out[i], local[i * s + j], input[j]);
  memory.recall(n, out);
  memory.record(n, input);
}

/**
 * The derivative of a signal with respect to one parameter θ, with the state held fixed. For z = H(v − u̇₀), where v is
 * the state's rate over a step of length h, it is (∂H/∂θ)(v − u̇₀) + H(∂v/∂θ), with ∂v/∂θ = −v·(∂h/∂θ)/h.
 */
export class SignalVariation {
  /** The derivative at each stage of the present step. */
  readonly values: readonly Float64Array[];
  private readonly buffer: SignalBuffers;
  private readonly rateChange: readonly Float64Array[];
  private readonly ofOperator?: Memory;
  private readonly ofInput?: Memory;

  constructor(
    private readonly variation: Variation,
    private readonly sweep: Sweep,
  ) {
    this.buffer = sweep.buffers[variation.signal];
    const { operator, start, unknowns } = this.buffer;
    this.values = stageArrays(unknowns.length, start.length);
    this.rateChange = operator.history
      ? stageArrays(unknowns.length, variation.stretch ? start.length : 0)
      : this.values;
    this.ofOperator = variation.history?.open(start.length, false);
    this.ofInput = variation.stretch && operator.history?.open(start.length, false);
  }

  get memories(): Memory[] {
    return [this.ofOperator, this.ofInput].filter((memory) => memory !== undefined);
  }

  /** Call it once step n is solved, before it is finished. */
  update(n: number): void {
    const { buffer, values, rateChange, variation } = this;
    const { history, stretch } = variation;
    const s = values.length;
    for (const stage of values) clear(stage);
    if (history && this.ofOperator) {
      this.sweep.fillInner(buffer);
      runHistory(history, this.ofOperator, n, buffer.inner, values);
    }
    if (!stretch) return;
    const factor = -stretch[n] / this.sweep.integration.timeline.lengths[n];
    const { stages } = buffer.weights.inner;
    for (let i = 0; i < s; i++) {
      for (let e = 0; e < buffer.start.length; e++) {
        let rate = 0;
        for (let j = 0; j < s; j++) rate += stages[i * s + j] * (buffer.unknowns[j][e] - buffer.start[e]);
        rateChange[i][e] = factor * rate;
      }
    }
    if (buffer.operator.history && this.ofInput)
      runHistory(buffer.operator.history, this.ofInput, n, rateChange, values);
  }
}
