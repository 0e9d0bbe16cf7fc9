/** The scales on which parameters are sought: each its own, or that of its logarithm. */

import { mapped } from '../../core/vector.js';

export class Scales {
  /** True if any parameter is sought on its logarithm. */
  readonly any: boolean;

  constructor(private readonly logarithmic: readonly boolean[]) {
    this.any = logarithmic.includes(true);
  }

  isLog(i: number): boolean {
    return this.logarithmic[i] ?? false;
  }

  /** A bound at or below zero is none for a logarithm. */
  sought(plain: Float64Array): Float64Array {
    return this.any ? mapped(plain, (value, i) => (this.isLog(i) ? Math.log(Math.max(value, 0)) : value)) : plain;
  }

  plain(x: Float64Array): Float64Array {
    return this.any ? mapped(x, (value, i) => this.plainOf(value, i)) : x;
  }

  plainOf(value: number, i: number): number {
    return this.isLog(i) ? Math.exp(value) : value;
  }

  /** The derivative of each plain parameter in the one that is sought. */
  slopes(x: Float64Array): Float64Array {
    return mapped(x, (value, i) => (this.isLog(i) ? Math.exp(value) : 1));
  }

  /** The change of a parameter that is as large as the parameter itself. */
  sizeOf(x: Float64Array, i: number): number {
    return this.isLog(i) ? 1 : Math.abs(x[i]);
  }
}
