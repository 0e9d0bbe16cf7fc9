/** Histories kept in modes, y ← decay ∘ y + write · v, at a fixed cost for each step. */

import { axpy, clear, scaled } from '../core/vector.js';
import { blockedMemory } from './blocked-modes.js';
import type { DifferentiableHistory, History, HistoryChange, Memory } from './history.js';
import { type ModeStore, modeStore, readModes, writeModes } from './mode-arithmetic.js';
import type { ModeRule, ModeStep } from './modes.js';
import { byLength } from './timeline.js';

/** The coefficients of step n, worked out once for each distinct length. */
export function stepsByLength(lengths: Float64Array, make: (h: number) => ModeStep): (n: number) => ModeStep {
  return byLength(lengths, (n) => make(lengths[n]));
}

/** Walked backwards with `read` and `write` exchanged, the recurrence of the modes is its own transpose. */
function modalMemory(stepAt: (n: number) => ModeStep, store: ModeStore, transposed: boolean): Memory {
  return {
    state: store.state,
    recall: (n, out) => store.read(transposed ? stepAt(n).write : stepAt(n).read, out),
    record: (n, input) => store.write(stepAt(n).decay, transposed ? stepAt(n).read : stepAt(n).write, input),
  };
}

/** The derivative of a modal history when its steps change length: the modes y, and beside them their derivatives. */
function stretchedHistory(rule: ModeRule, lengths: Float64Array, order: number, stretch: Float64Array): History {
  const { modes } = rule;
  const [stepAt, byOrder, byStretch] = [rule.step, rule.byOrder, rule.byLength].map((make) =>
    stepsByLength(lengths, make),
  );
  const room = {
    local: new Float64Array(rule.stages ** 2),
    read: new Float64Array(rule.stages * modes),
    write: new Float64Array(rule.stages * modes),
  };
  /** It is good until the same part is asked for again. */
  const change = (n: number, part: keyof typeof room): Float64Array => {
    const result = axpy(clear(room[part]), stretch[n], byStretch(n)[part]);
    return order === 0 || part === 'write' ? result : axpy(result, order, byOrder(n)[part]);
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
          const { decay, write } = stepAt(n);
          const slopes = byStretch(n).decay;
          for (let at = 0; at < y.length; at += modes)
            for (let q = 0; q < modes; q++) dy[at + q] = decay[q] * dy[at + q] + stretch[n] * slopes[q] * y[at + q];
          writeModes(dy, ones, change(n, 'write'), input);
          writeModes(y, decay, write, input);
        },
      };
    },
  };
}

/** From this many values on, the modes are worked on a block of steps at a time. */
const leastBlocked = 400;

function historyOf(stepAt: (n: number) => ModeStep, modes: number, steps: number): History {
  return {
    local: (n) => stepAt(n).local,
    open: (size, transposed) =>
      (size >= leastBlocked && modes > 4 && steps > 8 && blockedMemory(stepAt, steps, size, transposed)) ||
      modalMemory(stepAt, modeStore(size, modes, steps), transposed),
  };
}

/** A history whose cost per step, and whose storage, do not grow with the number of steps. */
export function modalHistory(rule: ModeRule, lengths: Float64Array): DifferentiableHistory {
  return {
    ...historyOf(stepsByLength(lengths, rule.step), rule.modes, lengths.length),
    derivative({ order, lengths: stretch }: HistoryChange): History {
      if (stretch) return stretchedHistory(rule, lengths, order, stretch);
      const byOrder = (h: number): ModeStep => {
        const step = rule.byOrder(h);
        return { ...step, local: scaled(step.local, order), read: scaled(step.read, order) };
      };
      return historyOf(stepsByLength(lengths, byOrder), rule.modes, lengths.length);
    },
  };
}
