/** Convolutions by the fast Fourier transform. */

import { clear } from '../../core/vector.js';
import { type Kernels, workspaceFor } from '../kernels/workspace.js';

/**
 * The fast Fourier transform of complex numbers that lie as real and imaginary parts by turns, in place. Its frequencies come
 * in bit-reversed order, and go back from that order without the factor 1/size. The stage that pairs entries `half` apart
 * finds its e^(−iπk/half) at entry half + k of `roots`.
 */
function fourier(z: Float64Array, size: number, roots: Float64Array, inverse: boolean): void {
  for (let stage = 1; stage < size; stage *= 2) {
    const half = inverse ? stage : size / (2 * stage);
    for (let start = 0; start < size; start += 2 * half) {
      for (let k = 0, a = 2 * start, b = a + 2 * half; k < half; k++, a += 2, b += 2) {
        const cosine = roots[2 * (half + k)];
        const sine = roots[2 * (half + k) + 1];
        const re = inverse ? z[b] * cosine + z[b + 1] * sine : z[b];
        const im = inverse ? z[b + 1] * cosine - z[b] * sine : z[b + 1];
        const restRe = z[a] - re;
        const restIm = z[a + 1] - im;
        z[a] += re;
        z[a + 1] += im;
        z[b] = inverse ? restRe : restRe * cosine - restIm * sine;
        z[b + 1] = inverse ? restIm : restIm * cosine + restRe * sine;
      }
    }
  }
}

function setAngle(points: Float64Array, k: number, angle: number): void {
  points[2 * k] = Math.cos(angle);
  points[2 * k + 1] = Math.sin(angle);
}

/** From this many frequencies on, the kernels gain more than a memory of their own costs. */
const leastResident = 128;

/**
 * Convolutions of real sequences of one length. They are taken as products of polynomials modulo x^(2n) + 1, which for real
 * coefficients are known from their remainders modulo xⁿ − i. So a complex transform of n values does for 2n real ones
 * (the right-angle convolution of Crandall and Fagin, Math. Comp. 62, 1994).
 */
export class Convolver {
  /** The sequence that `transform` reads and `invert` writes. */
  readonly sequence: Float64Array;
  /** The spectra that the methods work on. */
  readonly spectra: readonly Float64Array[];
  private readonly size: number;
  private readonly roots: Float64Array;
  /** e^(iπk/2n), which turns a product modulo xⁿ − i into a cyclic one. */
  private readonly twist: Float64Array;
  private readonly kernels?: Kernels;

  constructor(length: number, spectra: number) {
    const size = 2 ** Math.ceil(Math.log2(Math.max(length, 2)));
    const workspace = size >= leastResident ? workspaceFor((2 * spectra + 5) * size) : undefined;
    const floats = (count: number): Float64Array => workspace?.floats(count) ?? new Float64Array(count);
    [this.roots, this.twist, ...this.spectra] = Array.from({ length: spectra + 2 }, () => floats(2 * size));
    for (let k = 0; k < size; k++) {
      setAngle(this.roots, k, Math.PI * (1 - k / 2 ** (31 - Math.clz32(k))));
      setAngle(this.twist, k, (Math.PI * k) / (2 * size));
    }
    this.size = size;
    this.sequence = floats(length);
    this.kernels = workspace?.kernels;
  }

  private run(kernel: Kernels['transform'], z: Float64Array): void {
    const { roots, twist, sequence } = this;
    kernel(z.byteOffset, this.size, roots.byteOffset, twist.byteOffset, sequence.byteOffset, sequence.length);
  }

  transform(z: Float64Array): void {
    const { sequence, twist, kernels } = this;
    if (kernels) {
      this.run(kernels.transform, z);
      return;
    }
    clear(z);
    for (let k = 0; k < 2 * sequence.length; k++) z[k] = sequence[k >> 1] * twist[k];
    fourier(z, this.size, this.roots, false);
  }

  /** total += a · b, or with `conjugate` total += a · b̄, which correlates with b. */
  addProduct(total: Float64Array, a: Float64Array, b: Float64Array, conjugate: boolean): void {
    if (this.kernels) {
      this.kernels.addSpectra(total.byteOffset, a.byteOffset, b.byteOffset, this.size, Number(conjugate));
      return;
    }
    for (let k = 0; k < total.length; k += 2) {
      const im = conjugate ? -b[k + 1] : b[k + 1];
      total[k] += a[k] * b[k] - a[k + 1] * im;
      total[k + 1] += a[k + 1] * b[k] + a[k] * im;
    }
  }

  /** The spectrum is overwritten. */
  invert(z: Float64Array): void {
    const { sequence, twist, size, kernels } = this;
    if (kernels) {
      this.run(kernels.invert, z);
      return;
    }
    fourier(z, size, this.roots, true);
    for (let i = 0; i < sequence.length; i++)
      sequence[i] = (z[2 * i] * twist[2 * i] + z[2 * i + 1] * twist[2 * i + 1]) / size;
  }
}
