/** A signal over one step, z = W U + w u + r u̇₀ + history, from the step's unknowns U and its start u. */

import { brief, ModelError } from '../core/errors.js';
import { scaled, sum } from '../core/vector.js';
import { applyDense, denseMatrix, identity, multiply, rowOf } from '../linalg/dense/matrix.js';
import { fractionalHistory, type HistoryOptions } from '../time/fractional.js';
import type { DifferentiableHistory } from '../time/history.js';
import { modalHistory } from '../time/modal-history.js';
import { derivativeRule } from '../time/modes.js';
import type { Scheme, StageMap } from '../time/schemes.js';
import { byLength } from '../time/timeline.js';
import type { Dual } from './scalar.js';
import type { Signal } from './system.js';

/** A signal over one step: z = stages · U + start · u + rate · u̇₀ + what its history recalls. */
export interface StepWeights extends StageMap {
  readonly rate: Float64Array;
  /** The input of the history is inner.stages · U + inner.start · u, less the initial rate if that is used. */
  readonly inner: StageMap;
}

/** True if the signal is nothing but the step's unknown at the same stage. */
export function isPlain(kind: Signal['kind'], scheme: Scheme): boolean {
  return kind === 'unknown' || (kind === 'value' && scheme.points.every((point, i) => point === scheme.nodes[i]));
}

/**
 * A signal at given parameters and steps. The Caputo derivative of order α is taken as the Riemann-Liouville derivative
 * of order α − 1 of the rate, less the initial rate where α > 1.
 */
export class SignalOperator {
  readonly plain: boolean;
  readonly order?: Dual;
  readonly history?: DifferentiableHistory;
  readonly usesInitialRate: boolean;
  readonly weights: (n: number) => StepWeights;

  constructor(
    readonly signal: Signal,
    private readonly scheme: Scheme,
    private readonly lengths: Float64Array,
    parameters: Float64Array,
    options: HistoryOptions,
  ) {
    this.plain = isPlain(signal.kind, scheme);
    this.usesInitialRate = false;
    let constant: StepWeights | undefined;
    this.weights =
      'order' in signal
        ? byLength(lengths, (n) => this.derive(n))
        : () => {
            constant ??= this.derive(0);
            return constant;
          };
    if (signal.kind !== 'caputo' && signal.kind !== 'riemannLiouville') return;
    this.order = signal.order.at(parameters);
    const caputo = signal.kind === 'caputo';
    const beta = this.order.value - (caputo ? 1 : 0);
    const exactOnSteps = caputo && scheme.fractional === 'l1';
    if (!(beta > -1 && beta <= (exactOnSteps ? 0 : 1))) {
      const range = !caputo ? '(-1, 1]' : exactOnSteps ? '(0, 1], which the l1 scheme needs' : '(0, 2]';
      throw new ModelError(
        `the order of the derivative of ${signal.state.name} is ${brief(this.order.value)}, outside ${range}`,
      );
    }
    this.usesInitialRate = caputo && beta > 0;
    if (lengths.length === 0 || (signal.order.fixed && beta === 0)) return;
    this.history =
      signal.order.fixed && beta === 1
        ? modalHistory(derivativeRule(scheme), lengths)
        : fractionalHistory(scheme, beta, lengths, caputo, options);
  }

  private derive(n: number): StepWeights {
    const { scheme, lengths } = this;
    const s = scheme.nodes.length;
    const none = new Float64Array(s);
    let inner = this.plain ? { stages: identity(s).data, start: none } : scheme.value;
    if (this.signal.kind === 'caputo') {
      inner = {
        stages: scaled(scheme.slope.stages, 1 / lengths[n]),
        start: scaled(scheme.slope.start, 1 / lengths[n]),
      };
    }
    if (!this.history) return { stages: inner.stages, start: inner.start, rate: none, inner };
    const local = denseMatrix(s, s, this.history.local(n));
    return {
      stages: multiply(local, denseMatrix(s, s, inner.stages)).data,
      start: applyDense(local, inner.start),
      rate: this.usesInitialRate ? none.map((_, i) => -sum(rowOf(local, i))) : none,
      inner,
    };
  }
}
