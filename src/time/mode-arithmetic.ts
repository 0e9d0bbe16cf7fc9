import { workspaceFor } from '../linalg/workspace.js';

/** out[i][e] += Σ_q rows[i·modes + q] · y[e·modes + q], for up to three stages i. */
export function readModes(y: Float64Array, modes: number, rows: Float64Array, out: readonly Float64Array[]): void {
  const size = out[0].length;
  if (out.length === 3) {
    const [first, second, third] = out;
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

/** From this many stored numbers on, the kernels gain more than a memory of their own costs. */
const leastResident = 600;
const mostStages = 3;

export function modeStore(size: number, modes: number): ModeStore {
  const padded = modes + (modes % 2);
  const workspace =
    size * modes >= leastResident &&
    modes > 4 &&
    workspaceFor(size * (padded + mostStages) + padded * (mostStages + 1));
  if (!workspace) {
    const state = new Float64Array(size * modes);
    return {
      state,
      read: (rows, out) => readModes(state, modes, rows, out),
      write: (decay, rows, input) => writeModes(state, decay, rows, input),
    };
  }
  const { kernels } = workspace;
  const [state, coefficients, decays] = [size, mostStages, 1].map((count) => workspace.floats(count * padded));
  const values = workspace.floats(mostStages * size);
  const stages = Array.from({ length: mostStages }, (_, i) => values.subarray(i * size, (i + 1) * size));
  const load = (rows: Float64Array, vectors: readonly Float64Array[]): void => {
    for (let i = 0; i < vectors.length; i++) {
      for (let q = 0; q < modes; q++) coefficients[i * padded + q] = rows[i * modes + q];
      stages[i].set(vectors[i]);
    }
  };
  return {
    state,
    read(rows, out) {
      load(rows, out);
      kernels.readModes(state.byteOffset, size, padded, coefficients.byteOffset, values.byteOffset, out.length);
      for (let i = 0; i < out.length; i++) out[i].set(stages[i]);
    },
    write(decay, rows, input) {
      load(rows, input);
      decays.set(decay);
      kernels.writeModes(
        state.byteOffset,
        size,
        padded,
        decays.byteOffset,
        coefficients.byteOffset,
        values.byteOffset,
        input.length,
      );
    },
  };
}
