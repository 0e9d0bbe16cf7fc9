/** What the forward, tangent and adjoint sweeps share at one parameter value: the steps and the operators in time. */

import type { HistoryOptions } from '../time/fractional.js';
import type { History } from '../time/history.js';
import type { Timeline } from '../time/timeline.js';
import { SignalOperator } from './signal-operator.js';
import type { StageSolver, Stepper } from './stepper.js';
import type { Term } from './term.js';

/** How the steps move with one parameter. */
export interface Motion {
  readonly parameter: number;
  readonly times: Float64Array;
  readonly lengths: Float64Array;
}

/** A signal whose operator depends on a parameter, through its order or through the steps. */
export interface Variation {
  readonly parameter: number;
  readonly signal: number;
  readonly history?: History;
  /** For a signal that begins by taking a rate, the derivative of each step's length. */
  readonly stretch?: Float64Array;
}

/** A stepper at given parameters and on given steps: all that the forward, tangent and adjoint sweeps share. */
export class Integration {
  readonly operators: readonly SignalOperator[];
  readonly terms: readonly Term[];
  private readonly moving: readonly Term[];
  private knownLoads?: readonly Term[];
  private knownSolver?: StageSolver;

  constructor(
    readonly stepper: Stepper,
    readonly parameters: Float64Array,
    readonly timeline: Pick<Timeline, 'times' | 'lengths' | 'sides' | 'jumpIndices'>,
    readonly motions: readonly Motion[],
    options: HistoryOptions,
    readonly delays: readonly number[] = [],
  ) {
    const { system, scheme } = stepper;
    system.requireValid?.(parameters);
    this.operators = system.signals.map(
      (signal) => new SignalOperator(signal, scheme, timeline.lengths, parameters, options),
    );
    this.moving = system.movingLoads?.(parameters) ?? [];
    this.terms = [...system.terms, ...this.moving];
  }

  get loads(): readonly Term[] {
    this.knownLoads ??= [...this.stepper.loads, ...this.moving];
    return this.knownLoads;
  }

  get solver(): StageSolver {
    this.knownSolver ??= this.stepper.solver();
    return this.knownSolver;
  }

  /** Lets later solves use the room of its factors. */
  release(): void {
    this.knownSolver?.release();
  }

  get steps(): number {
    return this.timeline.lengths.length;
  }

  variations(): Variation[] {
    return this.operators.flatMap(({ order, history, signal: { kind } }, signal) => {
      if (!order) return [];
      const parameters = new Set([...order.slopes.keys(), ...this.motions.map((motion) => motion.parameter)]);
      return [...parameters].map((parameter) => {
        const lengths = this.motions.find((motion) => motion.parameter === parameter)?.lengths;
        const change = { order: order.slopes.get(parameter) ?? 0, lengths };
        return {
          parameter,
          signal,
          history: history?.derivative(change),
          stretch: kind === 'caputo' ? lengths : undefined,
        };
      });
    });
  }
}
