/** The buffers of one family of signals during a compiled run. */

import { clear } from '../../../src/core/vector.js';
import type { Integration } from '../../../src/forward/integration.js';
import type { SignalOperator, StepWeights } from '../../../src/forward/signal-operator.js';
import { stageArrays } from '../../../src/forward/sweep.js';
import { runHistory } from '../../../src/forward/variation.js';
import type { History, Memory } from '../../../src/time/history.js';
import type { SmallStep } from './small-step.js';
import type { Family } from './small-system.js';

/** The derivative of a family's operator in one parameter, run on the solution. */
interface OrderChange {
  readonly parameter: number;
  readonly history: History;
  readonly memory: Memory;
}

/** A family of signals during a run: it turns the past into their known values. */
export class FamilyBuffers {
  private readonly known: readonly Float64Array[];
  private readonly inner: readonly Float64Array[];
  /** The solution's own part of `inner`, and what a change of the order makes of it. */
  private own: readonly Float64Array[] = [];
  private changed: readonly Float64Array[] = [];
  private operator!: SignalOperator;
  private weights?: StepWeights;
  private memory?: Memory;
  private changes: readonly OrderChange[] = [];

  constructor(
    private readonly family: Family,
    private readonly step: SmallStep,
    private readonly rate: Float64Array,
    private readonly width: number,
  ) {
    const stages = step.unknowns.length / step.start.length;
    const length = family.signals.length * width;
    const first = family.known * width;
    this.known = Array.from({ length: stages }, (_, i) =>
      step.known.subarray(first + i * length, first + (i + 1) * length),
    );
    this.inner = stageArrays(stages, length);
  }

  open(integration: Integration): void {
    const { signals } = this.family;
    this.operator = integration.operators[signals[0]];
    const { history, order } = this.operator;
    this.memory = history?.open(signals.length * this.width, false);
    if (!history || !order || order.slopes.size === 0 || this.width === 1) return;
    this.changes = [...order.slopes].map(([parameter, slope]) => {
      const derivative = history.derivative({ order: slope });
      return { parameter, history: derivative, memory: derivative.open(signals.length, false) };
    });
    [this.own, this.changed] = [0, 1].map(() => stageArrays(this.inner.length, signals.length));
  }

  begin(n: number): void {
    const { known, rate, width, operator } = this;
    const { start } = this.step;
    const { states } = this.family;
    const weights = operator.weights(n);
    if (weights !== this.weights)
      for (let k = 0; k < weights.stages.length; k++) this.step.weights[this.family.weights + k] = weights.stages[k];
    this.weights = weights;
    for (let i = 0; i < known.length; i++) {
      const stage = known[i];
      const ofStart = weights.start[i];
      const ofRate = weights.rate[i];
      for (let m = 0, e = 0; m < states.length; m++)
        for (let at = states[m] * width, end = at + width; at < end; at++)
          stage[e++] = ofStart * start[at] + ofRate * rate[at];
    }
    this.memory?.recall(n, known);
  }

  /** What goes into the memory, for the first `count` of the values that lie side by side. */
  private fillInner(inner: readonly Float64Array[], count: number): void {
    const { start, unknowns } = this.step;
    const { states } = this.family;
    const weights = (this.weights as StepWeights).inner;
    const ofRate = this.operator.usesInitialRate ? 1 : 0;
    for (let i = 0; i < inner.length; i++) {
      const stage = inner[i];
      for (let m = 0, e = 0; m < states.length; m++) {
        for (let at = states[m] * this.width, end = at + count; at < end; at++) {
          let value = weights.start[i] * start[at];
          for (let j = 0; j < inner.length; j++)
            value += weights.stages[i * inner.length + j] * unknowns[j * start.length + at];
          stage[e++] = value - ofRate * this.rate[at];
        }
      }
    }
  }

  /** Adds ∂z/∂θ to the known derivatives, for each θ in the order. The solution of the step must be known. */
  addOrderChanges(n: number): void {
    const { own, changed, known, width } = this;
    if (this.changes.length === 0) return;
    this.fillInner(own, 1);
    for (const { parameter, history, memory } of this.changes) {
      for (const stage of changed) clear(stage);
      runHistory(history, memory, n, own, changed);
      for (let i = 0; i < known.length; i++)
        for (let m = 0; m < changed[i].length; m++) known[i][m * width + 1 + parameter] += changed[i][m];
    }
  }

  finish(n: number): void {
    if (!this.memory) return;
    this.fillInner(this.inner, this.width);
    this.memory.record(n, this.inner);
  }
}
