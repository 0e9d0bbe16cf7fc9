/** The vectors of one pass over the steps, and the part of a step that is linear in the past. */

import { checkInterrupt } from '../core/interrupt.js';
import { axpy, copy, setScaled } from '../core/vector.js';
import type { Factorization } from '../linalg/sparse/factorization.js';
import { addProduct } from '../linalg/sparse/matrix.js';
import type { Memory } from '../time/history.js';
import type { Frame } from './inputs.js';
import type { Integration } from './integration.js';
import type { SignalOperator, StepWeights } from './signal-operator.js';
import type { StageFrames } from './stepper.js';
import type { Term } from './term.js';

export function stageArrays(stages: number, length: number): Float64Array[] {
  return Array.from({ length: stages }, () => new Float64Array(length));
}

/** The state at the start of a solved step and at its stages, for `width` solutions side by side. */
export interface StepValues {
  readonly integration: Integration;
  readonly width: number;
  readonly start: Float64Array;
  readonly unknowns: readonly Float64Array[];
}

/** One signal's share of a sweep: views of its state's part of the sweep's vectors, and its own buffers. */
export interface SignalBuffers {
  readonly operator: SignalOperator;
  readonly unknowns: readonly Float64Array[];
  readonly start: Float64Array;
  readonly rate: Float64Array;
  /** At each stage, the part of the signal that does not depend on the unknowns being solved for. */
  readonly known: readonly Float64Array[];
  /** What goes into the memory. */
  readonly inner: readonly Float64Array[];
  readonly memory?: Memory;
  weights: StepWeights;
}

/**
 * The vectors of a pass over the steps, for `width` solutions side by side, and the linear part of a step. The forward
 * solve, its tangent and its adjoint each own one.
 */
export class Sweep implements StepValues {
  /** The state at the start of the step, and the initial rate. */
  readonly start: Float64Array;
  readonly rate: Float64Array;
  /** The unknowns of the step, with views of them by stage and by group of stages. */
  protected readonly all: Float64Array;
  readonly unknowns: readonly Float64Array[];
  readonly groups: readonly Float64Array[];
  readonly buffers: readonly SignalBuffers[];
  /** The forward solution's signals, by stage and then by signal. */
  readonly signals: readonly (readonly Float64Array[])[];
  readonly frames: readonly StageFrames[];
  private readonly stageWeights: Float64Array[];

  constructor(
    readonly integration: Integration,
    readonly width: number,
    transposed: boolean = false,
  ) {
    const { system, scheme } = integration.stepper;
    const s = scheme.nodes.length;
    const length = system.size * width;
    const all = new Float64Array(s * length);
    this.all = all;
    this.start = new Float64Array(length);
    this.rate = new Float64Array(length);
    this.unknowns = scheme.nodes.map((_, i) => all.subarray(i * length, (i + 1) * length));
    this.groups = scheme.groups.map((group) => all.subarray(group[0] * length, (group[0] + group.length) * length));
    this.buffers = integration.operators.map((operator) => {
      const { offset, size } = operator.signal.state;
      const own = (vector: Float64Array): Float64Array => vector.subarray(offset * width, (offset + size) * width);
      return {
        operator,
        unknowns: this.unknowns.map(own),
        start: own(this.start),
        rate: own(this.rate),
        known: stageArrays(s, operator.plain ? 0 : size * width),
        inner: stageArrays(s, operator.history ? size * width : 0),
        memory: operator.history?.open(size * width, transposed),
        weights: operator.weights(0),
      };
    });
    this.stageWeights = this.buffers.map((buffer) => buffer.weights.stages);
    this.signals = scheme.nodes.map(() => system.signals.map(({ state }) => new Float64Array(state.size)));
    this.frames = this.signals.map((signals, stage) => ({
      atPoint: { parameters: integration.parameters, time: 0, side: 0, delays: integration.delays, signals, stage },
      atNode: { parameters: integration.parameters, time: 0, side: 0, delays: integration.delays, signals, stage },
    }));
  }

  /** Sets the times and weights of step n. */
  enter(n: number): void {
    checkInterrupt();
    const { times, lengths, sides } = this.integration.timeline;
    const { points, nodes } = this.integration.stepper.scheme;
    for (let i = 0; i < nodes.length; i++) {
      const { atPoint, atNode } = this.frames[i];
      atPoint.time = points[i] === 1 ? times[n + 1] : times[n] + points[i] * lengths[n];
      atNode.time = nodes[i] === 1 ? times[n + 1] : times[n] + nodes[i] * lengths[n];
      atPoint.side = atNode.side = sides[n];
    }
    for (let k = 0; k < this.buffers.length; k++) {
      this.buffers[k].weights = this.buffers[k].operator.weights(n);
      this.stageWeights[k] = this.buffers[k].weights.stages;
    }
  }

  frameOf(term: Term, stage: number): Frame {
    return term.atNodes ? this.frames[stage].atNode : this.frames[stage].atPoint;
  }

  factor(n: number, g: number): Factorization {
    const { solver, stepper, timeline } = this.integration;
    return solver.factor(stepper.scheme.groups[g], timeline.lengths[n], this.frames, this.stageWeights);
  }

  /** Enters step n and sets `known` to what the past gives each signal. */
  begin(n: number): void {
    this.enter(n);
    for (let k = 0; k < this.buffers.length; k++) {
      const { operator, known, start, rate, weights, memory } = this.buffers[k];
      if (operator.plain) continue;
      for (let i = 0; i < known.length; i++) {
        setScaled(known[i], weights.start[i], start);
        if (operator.usesInitialRate) axpy(known[i], weights.rate[i], rate);
      }
      memory?.recall(n, known);
    }
  }

  /** Solves a group of stages whose unknowns hold the right-hand side, less what is due to `known`. */
  solveLinear(g: number, factors: Factorization): void {
    const { blocks } = this.integration.solver;
    const group = this.integration.stepper.scheme.groups[g];
    for (let i = group[0]; i < group[0] + group.length; i++) {
      for (let k = 0; k < this.buffers.length; k++) {
        if (!this.buffers[k].operator.plain)
          addProduct(this.unknowns[i], -1, blocks[i][k], this.buffers[k].known[i], this.width);
      }
    }
    factors.solve(this.groups[g], this.width);
  }

  /** Adds the unknowns of a solved group to what is known at the later stages. */
  passOn(g: number): void {
    const group = this.integration.stepper.scheme.groups[g];
    const s = this.unknowns.length;
    for (let i = group[0] + group.length; i < s; i++) {
      for (const { operator, known, weights, unknowns } of this.buffers) {
        if (!operator.plain) for (const j of group) axpy(known[i], weights.stages[i * s + j], unknowns[j]);
      }
    }
  }

  /** Fills a signal's `inner` from the solved step. */
  fillInner({ operator, inner, start, rate, unknowns, weights }: SignalBuffers): void {
    const s = unknowns.length;
    for (let i = 0; i < s; i++) {
      const stage = inner[i];
      setScaled(stage, weights.inner.start[i], start);
      for (let j = 0; j < s; j++) {
        if (weights.inner.stages[i * s + j] !== 0) axpy(stage, weights.inner.stages[i * s + j], unknowns[j]);
      }
      if (operator.usesInitialRate) axpy(stage, -1, rate);
    }
  }

  /** Hands the solved step n to the memories, and makes its end the next start. */
  finish(n: number): void {
    for (const buffer of this.buffers) {
      if (!buffer.memory) continue;
      this.fillInner(buffer);
      buffer.memory.record(n, buffer.inner);
    }
    copy(this.start, this.unknowns[this.unknowns.length - 1]);
  }
}
