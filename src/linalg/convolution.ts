/** Convolutions of real sequences of one length, by the fast Fourier transform. */
export class Convolver {
  private readonly size: number;
  private readonly cosines: Float64Array;
  private readonly sines: Float64Array;

  constructor(private readonly length: number) {
    this.size = 2 ** Math.ceil(Math.log2(2 * length));
    this.cosines = new Float64Array(this.size / 2).map((_, k) => Math.cos((2 * Math.PI * k) / this.size));
    this.sines = this.cosines.map((_, k) => Math.sin((2 * Math.PI * k) / this.size));
  }

  /** A spectrum of zeros: real and imaginary parts by turns. */
  blank(): Float64Array {
    return new Float64Array(2 * this.size);
  }

  /** The spectrum, with its frequencies in bit-reversed order. Products do not mind the order. */
  transform(sequence: Float64Array): Float64Array {
    const { size, cosines, sines } = this;
    const z = this.blank();
    for (let i = 0; i < sequence.length; i++) z[2 * i] = sequence[i];
    for (let half = size >> 1, stride = 1; half >= 1; half >>= 1, stride <<= 1) {
      for (let start = 0; start < size; start += 2 * half) {
        for (let k = 0, a = 2 * start, b = a + 2 * half; k < half; k++, a += 2, b += 2) {
          const re = z[a] - z[b];
          const im = z[a + 1] - z[b + 1];
          z[a] += z[b];
          z[a + 1] += z[b + 1];
          z[b] = re * cosines[k * stride] + im * sines[k * stride];
          z[b + 1] = im * cosines[k * stride] - re * sines[k * stride];
        }
      }
    }
    return z;
  }

  /** total += a · b, or with `conjugate` total += a · b̄, which correlates with b. */
  addProduct(total: Float64Array, a: Float64Array, b: Float64Array, conjugate: boolean): Float64Array {
    const sign = conjugate ? -1 : 1;
    for (let k = 0; k < total.length; k += 2) {
      total[k] += a[k] * b[k] - sign * a[k + 1] * b[k + 1];
      total[k + 1] += a[k + 1] * b[k] + sign * a[k] * b[k + 1];
    }
    return total;
  }

  /** The sequence of a spectrum, which is overwritten. */
  invert(z: Float64Array): Float64Array {
    const { size, cosines, sines } = this;
    for (let half = 1, stride = size >> 1; half < size; half <<= 1, stride >>= 1) {
      for (let start = 0; start < size; start += 2 * half) {
        for (let k = 0, a = 2 * start, b = a + 2 * half; k < half; k++, a += 2, b += 2) {
          const re = z[b] * cosines[k * stride] - z[b + 1] * sines[k * stride];
          const im = z[b + 1] * cosines[k * stride] + z[b] * sines[k * stride];
          z[b] = z[a] - re;
          z[b + 1] = z[a + 1] - im;
          z[a] += re;
          z[a + 1] += im;
        }
      }
    }
    const sequence = new Float64Array(this.length);
    for (let i = 0; i < sequence.length; i++) sequence[i] = z[2 * i] / size;
    return sequence;
  }
}
