/** The WebAssembly kernels, and the memory that they work in. */

import { kernelBinary } from './binary.js';

/** The kernels. Each does what its plain TypeScript twin does, on arrays that are given as byte addresses. */
export interface Kernels {
  multiply(c: number, a: number, b: number, rows: number, columns: number, inner: number): void;
  multiplyStrips(c: number, ...factorsAndSizes: number[]): void;
  gather(y: number, x: number, order: number, size: number): void;
  divide(y: number, divisors: number, size: number, width: number): void;
  scatter(x: number, y: number, order: number, size: number): void;
  nextTerm(y: number, ...arraysAndNumbers: number[]): void;
  cholesky(a: number, size: number): number;
  solveCholesky(a: number, size: number, x: number): void;
  rowProducts(y: number, a: number, rows: number, columns: number, x: number): void;
  combineRows(y: number, a: number, rows: number, columns: number, x: number): void;
  project(rows: number, count: number, length: number, x: number): void;
  transform: Transform;
  invert: Transform;
  addSpectra(total: number, a: number, b: number, size: number, conjugate: number): void;
  reflect(a: number, stride: number, rows: number, columns: number, v: number, totals: number): void;
  reflectBothSides(a: number, stride: number, size: number, v: number, room: number): void;
  reflectFromRight(a: number, stride: number, rows: number, columns: number, v: number): void;
  rotate(a: number, columns: number, rotations: number, count: number, undo: number): void;
  sparseProduct(
    y: number,
    factor: number,
    rows: number,
    starts: number,
    indices: number,
    values: number,
    x: number,
    width: number,
    transposed: number,
  ): void;
  factorBand(
    size: number,
    below: number,
    stride: number,
    band: number,
    pivots: number,
    ends: number,
    rowScale: number,
    count: number,
    slots: number,
    values: number,
  ): number;
  solveBand(
    size: number,
    below: number,
    stride: number,
    band: number,
    pivots: number,
    ends: number,
    order: number,
    x: number,
    y: number,
    width: number,
    transposed: number,
  ): void;
  factorFronts(count: number, ...arrays: number[]): number;
  substitute(
    count: number,
    first: number,
    borderStarts: number,
    borders: number,
    panelStarts: number,
    panels: number,
    y: number,
    local: number,
    width: number,
    downwards: number,
  ): void;
  advanceModes(
    state: number,
    columns: number,
    modes: number,
    depth: number,
    decay: number,
    writes: number,
    reads: number,
  ): void;
  readModes(state: number, size: number, modes: number, rows: number, out: number, stages: number): void;
  writeModes(
    state: number,
    size: number,
    modes: number,
    decay: number,
    rows: number,
    input: number,
    stages: number,
  ): void;
}

type Transform = (z: number, size: number, roots: number, twist: number, sequence: number, count: number) => void;

/**
 * The kernels with a memory of their own, from which arrays are dealt out in order. The memory never grows, so its
 * arrays stay valid, and it is freed as a whole once nothing refers to it. Data that many kernel calls read, such as
 * factors and history, live in one. Short jobs share the arena.
 */
export class Workspace {
  readonly kernels: Kernels;
  readonly buffer: ArrayBuffer;
  private readonly doubles: Float64Array;
  private readonly words: Int32Array;
  private used = 0;

  constructor(module: WebAssembly.Module, bytes: number) {
    const memory = new WebAssembly.Memory({ initial: Math.ceil(bytes / 65_536) });
    this.kernels = new WebAssembly.Instance(module, { env: { memory } }).exports as unknown as Kernels;
    this.buffer = memory.buffer;
    this.doubles = new Float64Array(this.buffer);
    this.words = new Int32Array(this.buffer);
  }

  private take(bytes: number): number {
    const start = this.used;
    this.used += 64 * Math.ceil(bytes / 64);
    return start;
  }

  floats(length: number): Float64Array {
    return new Float64Array(this.buffer, this.take(8 * length), length);
  }

  copy(values: Float64Array): Float64Array {
    const array = this.floats(values.length);
    array.set(values);
    return array;
  }

  copyIntegers(values: Int32Array): Int32Array {
    const array = new Int32Array(this.buffer, this.take(values.byteLength), values.length);
    array.set(values);
    return array;
  }

  /** The address of a copy of the first `length` values. Unlike `copy` it makes no object, and so suits the steps of a run. */
  put(values: Float64Array | Int32Array, length: number = values.length): number {
    const address = this.take(values.BYTES_PER_ELEMENT * length);
    const all = values instanceof Float64Array ? this.doubles : this.words;
    const first = address / values.BYTES_PER_ELEMENT;
    if (length === values.length) all.set(values, first);
    else if (length > 1000) all.set(values.subarray(0, length), first);
    else for (let i = 0; i < length; i++) all[first + i] = values[i];
    return address;
  }

  /** The way back from `put`. */
  fetch(address: number, values: Float64Array, length: number): void {
    const { doubles } = this;
    if (length > 1000) {
      values.set(doubles.subarray(address / 8, address / 8 + length));
      return;
    }
    for (let i = 0, first = address / 8; i < length; i++) values[i] = doubles[first + i];
  }

  /** How much has been dealt out. */
  get mark(): number {
    return this.used;
  }

  /** Takes back all that was dealt out after a mark. */
  reset(mark: number = 0): this {
    this.used = mark;
    return this;
  }
}

const mostBytes = 2 ** 31 - 2 ** 20;
/** Room for rounding each array up to a cache line. */
const slack = 4096;
const smallArena = 2 ** 20;
const largestKeptArena = 2 ** 26;

let compiled: WebAssembly.Module | false | undefined;
let arena: Workspace | undefined;

function kernelModule(): WebAssembly.Module | false {
  try {
    compiled ??= new WebAssembly.Module(Uint8Array.fromBase64(kernelBinary));
  } catch {
    compiled = false;
  }
  return compiled;
}

/** A new workspace, all zero, for this many doubles. Undefined where there is no WebAssembly, or no room in it. */
export function workspaceFor(doubles: number): Workspace | undefined {
  const module = kernelModule();
  try {
    return module && 8 * doubles + slack <= mostBytes ? new Workspace(module, 8 * doubles + slack) : undefined;
  } catch (error) {
    if (error instanceof RangeError) return undefined;
    throw error;
  }
}

/** The shared workspace, with whatever its last user left in it. It is the caller's until the next call. */
export function arenaFor(doubles: number): Workspace | undefined {
  if (compiled && arena && arena.buffer.byteLength >= 8 * doubles + slack) return arena.reset();
  if (8 * doubles > largestKeptArena) return workspaceFor(doubles);
  // Memory costs nothing until it is touched, and much then. So the arena is replaced at most once.
  arena = workspaceFor(doubles <= smallArena / 8 ? smallArena / 8 : largestKeptArena / 8);
  return arena;
}

/** False only inside `withoutKernels`, or once WebAssembly has proved to be missing. */
export function hasKernels(): boolean {
  return compiled !== false;
}

/** Runs `work` on the plain TypeScript versions alone, which is how the kernels are tested. */
export function withoutKernels<T>(work: () => T): T {
  const module = kernelModule();
  compiled = false;
  try {
    return work();
  } finally {
    compiled = module;
  }
}
