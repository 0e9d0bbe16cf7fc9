/** Stores a forward solution for its derivatives, whole or as checkpoints. */

import { InputError } from '../core/errors.js';
import { totalLength } from '../core/vector.js';
import { ForwardSweep } from './forward-sweep.js';
import type { Integration, Variation } from './integration.js';
import type { Sweep } from './sweep.js';
import { SignalVariation } from './variation.js';

/** The signals whose forward values enter some derivative. For an affine model there are none. */
function signalsNeeded({ terms, motions }: Integration): number[] {
  const kinds = ['signals', 'parameters', ...(motions.length > 0 ? (['time'] as const) : [])] as const;
  const slots = terms.flatMap((term) => kinds.flatMap((kind) => term.partials(kind).program.slots));
  return [...new Set(slots.flatMap(({ input }) => (input.kind === 'signal' ? [input.signal] : [])))];
}

function pack(arrays: readonly Float64Array[], into: Float64Array, from: number): void {
  for (let k = 0, at = from; k < arrays.length; k++) {
    const array = arrays[k];
    into.set(array, at);
    at += array.length;
  }
}

/** A view is worth making for an array of more values than this. */
const longArray = 1000;

function unpack(arrays: readonly Float64Array[], packed: Float64Array, from: number): void {
  for (let k = 0, at = from; k < arrays.length; k++) {
    const array = arrays[k];
    if (array.length > longArray) array.set(packed.subarray(at, at + array.length));
    else for (let e = 0; e < array.length; e++) array[e] = packed[at + e];
    at += array.length;
  }
}

/**
 * The part of a forward solution that its derivatives need. If that is over `budget` bytes, only checkpoints are kept,
 * and the stretch of steps after one is solved again when a sweep comes to it.
 */
export class Trajectory {
  readonly forward: ForwardSweep;
  readonly variations: readonly Variation[];
  private readonly varied: readonly SignalVariation[];
  private readonly needed: readonly number[];
  private readonly recorded: readonly Float64Array[];
  private readonly resumable: readonly Float64Array[];
  private readonly recordLength: number;
  private readonly stretchLength: number;
  private readonly records: Float64Array;
  private readonly checkpoints: Float64Array[] = [];
  private held = 0;

  /** `beforeStep` applies what happens between steps, and is called again whenever a step is solved again. */
  constructor(
    readonly integration: Integration,
    budget: number,
    private readonly beforeStep: (n: number, forward: ForwardSweep) => void = () => {},
  ) {
    this.needed = signalsNeeded(integration);
    this.forward = new ForwardSweep(integration, this.needed.length > 0);
    this.variations = integration.variations();
    this.varied = this.variations.map((variation) => new SignalVariation(variation, this.forward));
    this.recorded = this.arraysOf(
      this.forward,
      this.varied.map(({ values }) => values),
    );
    const memories = [
      ...this.forward.buffers.flatMap((buffer) => buffer.memory ?? []),
      ...this.varied.flatMap((one) => one.memories),
    ];
    this.resumable = [
      this.forward.start,
      this.forward.extrapolation.past,
      this.forward.peaks,
      ...memories.flatMap((memory) => (memory.state ? [memory.state] : [])),
    ];
    this.recordLength = totalLength(this.recorded);
    this.stretchLength = this.chooseStretch(
      budget / 8,
      memories.every((memory) => memory.state),
    );
    this.records = new Float64Array(this.stretchLength * this.recordLength);
  }

  private chooseStretch(room: number, resumes: boolean): number {
    const { steps } = this.integration;
    if (steps * this.recordLength <= room) return Math.max(steps, 1);
    const checkpoint = totalLength(this.resumable);
    const stretch = Math.min(steps, Math.ceil(Math.sqrt((steps * checkpoint) / this.recordLength)));
    const least = Math.min(
      steps * this.recordLength,
      resumes ? stretch * this.recordLength + Math.ceil(steps / stretch) * checkpoint : Infinity,
    );
    if (least <= room) return stretch;
    throw new InputError(
      `derivatives on this grid need more memory than is allowed. Allow at least ${Math.ceil((least * 8 * 4) / 3 / 2 ** 20)} MiB, or take fewer steps or cells`,
      ['method', 'memory'],
    );
  }

  /** The arrays that `restore` fills for a sweep that keeps the variations in `variations`. */
  arraysOf(sweep: Sweep, variations: readonly (readonly Float64Array[])[]): Float64Array[] {
    return [...sweep.signals.flatMap((stage) => this.needed.map((k) => stage[k])), ...variations.flat()];
  }

  /** Solves and records step n of the first pass. The caller then finishes it. */
  solve(n: number): void {
    if (n % this.stretchLength === 0 && this.stretchLength < this.integration.steps) {
      const checkpoint = new Float64Array(totalLength(this.resumable));
      pack(this.resumable, checkpoint, 0);
      this.held = this.checkpoints.push(checkpoint) - 1;
    }
    this.solveAndRecord(n);
  }

  private solveAndRecord(n: number): void {
    this.beforeStep(n, this.forward);
    this.forward.solve(n);
    for (const variation of this.varied) variation.update(n);
    pack(this.recorded, this.records, (n % this.stretchLength) * this.recordLength);
  }

  /** Fills `arrays`, from `arraysOf`, with their values in step n. */
  restore(n: number, arrays: readonly Float64Array[]): void {
    const stretch = Math.floor(n / this.stretchLength);
    if (stretch !== this.held) {
      unpack(this.resumable, this.checkpoints[stretch], 0);
      for (
        let k = stretch * this.stretchLength;
        k < Math.min(this.integration.steps, (stretch + 1) * this.stretchLength);
        k++
      ) {
        this.solveAndRecord(k);
        this.forward.finish(k);
      }
      this.held = stretch;
    }
    unpack(arrays, this.records, (n % this.stretchLength) * this.recordLength);
  }
}
