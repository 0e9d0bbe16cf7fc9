/** Reads and writes the modes of a history. */

import { axpy, copy } from '../core/vector.js';
import { workspaceFor } from '../linalg/kernels/workspace.js';

/** out[i][e] += Σ_q rows[i·modes + q] · y[e·modes + q], for up to three stages i. */
export function readModes(y: Float64Array, modes: number, rows: Float64Array, out: readonly Float64Array[]): void {
  const size = out[0].length;
  if (modes === 1) {
    for (let i = 0; i < out.length; i++) axpy(out[i], rows[i], y);
    return;
  }
  if (out.length === 3) {
    const first = out[0];
    const second = out[1];
    const third = out[2];
    for (let e = 0, at = 0; e < size; e++, at += modes) {
      let a = 0;
      let b = 0;
      let c = 0;
      for (let q = 0; q < modes; q++) {
        const value = y[at + q];
        a += rows[q] * value;
        b += rows[modes + q] * value;
        c += rows[2 * modes + q] * value;
      }
      first[e] += a;
      second[e] += b;
      third[e] += c;
    }
    return;
  }
  for (let i = 0; i < out.length; i++) {
    const stage = out[i];
    for (let e = 0, at = 0; e < size; e++, at += modes) {
      let total = 0;
      for (let q = 0; q < modes; q++) total += rows[i * modes + q] * y[at + q];
      stage[e] += total;
    }
  }
}

/** y[e·modes + q] ← decay[q] · y[e·modes + q] + Σ_i rows[i·modes + q] · input[i][e]. */
export function writeModes(
  y: Float64Array,
  decay: Float64Array,
  rows: Float64Array,
  input: readonly Float64Array[],
): void {
  const modes = decay.length;
  const size = input[0].length;
  if (modes === 1) {
    for (let e = 0; e < size; e++) y[e] *= decay[0];
    for (let i = 0; i < input.length; i++) axpy(y, rows[i], input[i]);
    return;
  }
  for (let e = 0, at = 0; e < size; e++, at += modes) {
    const a = input[0][e];
    if (input.length === 3) {
      const b = input[1][e];
      const c = input[2][e];
      for (let q = 0; q < modes; q++) {
        y[at + q] = decay[q] * y[at + q] + rows[q] * a + rows[modes + q] * b + rows[2 * modes + q] * c;
      }
    } else {
      for (let q = 0; q < modes; q++) y[at + q] = decay[q] * y[at + q] + rows[q] * a;
      if (input.length === 2) for (let q = 0; q < modes; q++) y[at + q] += rows[modes + q] * input[1][e];
    }
  }
}

/** The modes of `size` values, with the two operations on them. */
export interface ModeStore {
  readonly state: Float64Array;
  read(rows: Float64Array, out: readonly Float64Array[]): void;
  write(decay: Float64Array, rows: Float64Array, input: readonly Float64Array[]): void;
}

/** From this many stored numbers times steps on, the kernels gain more than a memory of their own costs. */
const leastResident = 40_000;
const mostStages = 3;

export function modeStore(size: number, modes: number, steps: number): ModeStore {
  const padded = modes + (modes % 2);
  const workspace =
    size * modes >= 128 &&
    size * modes * steps >= leastResident &&
    modes > 4 &&
    workspaceFor(size * (padded + mostStages) + padded * (2 * mostStages + 1));
  if (!workspace) {
    const state = new Float64Array(size * modes);
    return {
      state,
      read: (rows, out) => readModes(state, modes, rows, out),
      write: (decay, rows, input) => writeModes(state, decay, rows, input),
    };
  }
  const { kernels } = workspace;
  const [state, readers, writers, decays] = [size, mostStages, mostStages, 1].map((count) =>
    workspace.floats(count * padded),
  );
  const values = workspace.floats(mostStages * size);
  const [stateAt, readersAt, writersAt, decaysAt, valuesAt] = [state, readers, writers, decays, values].map(
    (array) => array.byteOffset,
  );
  const stages = Array.from({ length: mostStages }, (_, i) => values.subarray(i * size, (i + 1) * size));
  const loaded = new Map<Float64Array, Float64Array>();
  const load = (coefficients: Float64Array, rows: Float64Array, vectors: readonly Float64Array[]): void => {
    const known = loaded.get(coefficients) === rows;
    loaded.set(coefficients, rows);
    for (let i = 0; i < vectors.length; i++) {
      if (!known) for (let q = 0; q < modes; q++) coefficients[i * padded + q] = rows[i * modes + q];
      copy(stages[i], vectors[i]);
    }
  };
  return {
    state,
    read(rows, out) {
      load(readers, rows, out);
      kernels.readModes(stateAt, size, padded, readersAt, valuesAt, out.length);
      for (let i = 0; i < out.length; i++) copy(out[i], stages[i]);
    },
    write(decay, rows, input) {
      if (loaded.get(writers) !== rows) decays.set(decay);
      load(writers, rows, input);
      kernels.writeModes(stateAt, size, padded, decaysAt, writersAt, valuesAt, input.length);
    },
  };
}
