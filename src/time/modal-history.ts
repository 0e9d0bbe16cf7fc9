import { axpy, scaled } from '../core/vector.js';
import type { DifferentiableHistory, History, HistoryChange, Memory } from './history.js';
import { readModes, writeModes } from './mode-arithmetic.js';
import type { ModeRule, ModeStep } from './modes.js';

/** The coefficients of step n, worked out once for each distinct length. */
export function stepsByLength(lengths: Float64Array, make: (h: number) => ModeStep): (n: number) => ModeStep {
  const known = new Map<number, ModeStep>();
  return (n) => {
    let step = known.get(lengths[n]);
    if (!step) {
      step = make(lengths[n]);
      known.set(lengths[n], step);
    }
    return step;
  };
}

/** Walked backwards with `read` and `write` exchanged, the recurrence of the modes is its own transpose. */
class ModalMemory implements Memory {
  readonly state: Float64Array;

  constructor(
    private readonly stepAt: (n: number) => ModeStep,
    private readonly modes: number,
    size: number,
    private readonly transposed: boolean,
  ) {
    this.state = new Float64Array(size * modes);
  }

  recall(n: number, out: readonly Float64Array[]): void {
    const step = this.stepAt(n);
    readModes(this.state, this.modes, this.transposed ? step.write : step.read, out);
  }

  record(n: number, input: readonly Float64Array[]): void {
    const step = this.stepAt(n);
    writeModes(this.state, step.decay, this.transposed ? step.read : step.write, input);
  }
}

/** The derivative of a modal history when its steps change length: the modes y, and beside them their derivatives. */
function stretchedHistory(rule: ModeRule, lengths: Float64Array, order: number, stretch: Float64Array): History {
  const { modes } = rule;
  const [stepAt, byOrder, byLength] = [rule.step, rule.byOrder, rule.byLength].map((make) =>
    stepsByLength(lengths, make),
  );
  const change = (n: number, part: 'local' | 'read'): Float64Array => {
    const result = scaled(byLength(n)[part], stretch[n]);
    return order === 0 ? result : axpy(result, order, byOrder(n)[part]);
  };
  const ones = new Float64Array(modes).fill(1);
  return {
    local: (n) => change(n, 'local'),
    open(size) {
      const state = new Float64Array(2 * size * modes);
      const [y, dy] = [state.subarray(0, size * modes), state.subarray(size * modes)];
      return {
        state,
        recall(n, out) {
          readModes(y, modes, change(n, 'read'), out);
          readModes(dy, modes, stepAt(n).read, out);
        },
        record(n, input) {
          const [step, slope] = [stepAt(n), byLength(n)];
          for (let k = 0; k < y.length; k++)
            dy[k] = step.decay[k % modes] * dy[k] + stretch[n] * slope.decay[k % modes] * y[k];
          writeModes(dy, ones, scaled(slope.write, stretch[n]), input);
          writeModes(y, step.decay, step.write, input);
        },
      };
    },
  };
}

function historyOf(stepAt: (n: number) => ModeStep, modes: number): History {
  return {
    local: (n) => stepAt(n).local,
    open: (size, transposed) => new ModalMemory(stepAt, modes, size, transposed),
  };
}

/** A history whose cost per step, and whose storage, do not grow with the number of steps. */
export function modalHistory(rule: ModeRule, lengths: Float64Array): DifferentiableHistory {
  return {
    ...historyOf(stepsByLength(lengths, rule.step), rule.modes),
    derivative({ order, lengths: stretch }: HistoryChange): History {
      if (stretch) return stretchedHistory(rule, lengths, order, stretch);
      const byOrder = (h: number): ModeStep => {
        const step = rule.byOrder(h);
        return { ...step, local: scaled(step.local, order), read: scaled(step.read, order) };
      };
      return historyOf(stepsByLength(lengths, byOrder), rule.modes);
    },
  };
}
