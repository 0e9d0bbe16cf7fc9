/** Advances the modes of a large history a block of steps at a time. */

/**
 * Modes that are brought up to date only once in a block of steps, since on a large mesh their cost is that of fetching
 * them. One pass takes in the block's inputs and works out what the past gives each step of the next block. Within a block
 * the steps act on each other by their plain weights. The sums are those of the recurrence, in another order.
 */
import { axpy } from '../core/vector.js';
import { workspaceFor } from '../linalg/kernels/workspace.js';
import type { Memory } from './history.js';
import type { ModeStep } from './modes.js';

/** Steps times stages in a block. */
const depth = 12;

function padded(count: number): number {
  return 4 * Math.ceil(count / 4);
}

/** The coefficients of one block, each with a row or a column for every stage of every step. */
class Block {
  private readonly steps: ModeStep[] = [];

  constructor(
    private readonly stages: number,
    private readonly modes: number,
    private readonly transposed: boolean,
    /** depth × modes, depth × depth, modes × depth, and modes. */
    readonly reads: Float64Array,
    readonly within: Float64Array,
    readonly writes: Float64Array,
    readonly decay: Float64Array,
  ) {}

  /** Takes `count` steps, from number `from` on in the direction of the sweep. */
  load(stepAt: (n: number) => ModeStep, from: number, count: number): void {
    const { steps, transposed, stages, modes, reads, within, writes, decay } = this;
    let same = steps.length === count;
    for (let i = 0; i < count; i++) {
      const step = stepAt(transposed ? from - i : from + i);
      same &&= step === steps[i];
      steps[i] = step;
    }
    steps.length = count;
    if (same) return;
    reads.fill(0);
    within.fill(0);
    writes.fill(0);
    decay.fill(1);
    for (let i = 0; i < count; i++) {
      const step = steps[i];
      const read = transposed ? step.write : step.read;
      const write = transposed ? step.read : step.write;
      const first = i * stages;
      for (let q = 0; q < modes; q++) {
        for (let a = 0; a < stages; a++) {
          const factor = read[a * modes + q];
          reads[(first + a) * decay.length + q] = factor * decay[q];
          for (let j = 0; j < first; j++) within[first * depth + a * first + j] += factor * writes[q * depth + j];
          writes[q * depth + first + a] = write[a * modes + q];
        }
        for (let j = 0; j < first; j++) writes[q * depth + j] *= step.decay[q];
        decay[q] *= step.decay[q];
      }
    }
  }
}

/** Undefined where there are no kernels. */
export function blockedMemory(
  stepAt: (n: number) => ModeStep,
  steps: number,
  size: number,
  transposed: boolean,
): Memory | undefined {
  const modes = stepAt(0).decay.length;
  const stages = stepAt(0).read.length / modes;
  const [columns, rows, length] = [padded(size), padded(modes), depth / stages];
  const lengths = [depth * rows, depth * depth, rows * depth, rows];
  const workspace = workspaceFor(columns * (rows + 2 * depth) + 2 * lengths.reduce((a, b) => a + b));
  if (!workspace) return undefined;
  const { kernels } = workspace;
  const state = workspace.floats(columns * (rows + 2 * depth));
  const [inputs, outputs] = [rows, rows + depth].map((first) =>
    Array.from({ length: depth }, (_, k) => state.subarray((first + k) * columns, (first + k) * columns + size)),
  );
  const blocks = [0, 1].map(() => {
    const [reads, within, writes, decay] = lengths.map((count) => workspace.floats(count));
    return { number: -1, block: new Block(stages, modes, transposed, reads, within, writes, decay) };
  });
  const turn = (n: number): number => (transposed ? steps - 1 - n : n);
  const blockAt = (number: number): Block => {
    const held = blocks[number % 2];
    if (held.number !== number)
      held.block.load(stepAt, turn(number * length), Math.min(length, steps - number * length));
    held.number = number;
    return held.block;
  };
  return {
    state,
    recall(n, out) {
      for (let a = 0; a < stages; a++) axpy(out[a], 1, outputs[(turn(n) % length) * stages + a]);
    },
    record(n, input) {
      if (turn(n) === steps - 1) return;
      const number = Math.floor(turn(n) / length);
      const next = ((turn(n) % length) + 1) * stages;
      const { within, writes, decay } = blockAt(number);
      for (let a = 0; a < stages; a++) inputs[next - stages + a].set(input[a]);
      if (next < depth) {
        const weights = within.byteOffset + 8 * next * depth;
        kernels.multiply(outputs[next].byteOffset, weights, inputs[0].byteOffset, stages, columns, next);
        return;
      }
      const { reads } = blockAt(number + 1);
      kernels.advanceModes(
        state.byteOffset,
        columns,
        rows,
        depth,
        decay.byteOffset,
        writes.byteOffset,
        reads.byteOffset,
      );
    },
  };
}
