import seedrandom from 'seedrandom';
import { tabulate } from './vector.js';

export interface Random {
  /** Uniform on [0, 1). */
  uniform(): number;
  /** Standard normal. */
  normal(): number;
  normals(count: number): Float64Array;
  /** Each is 1 or −1. */
  signs(count: number): Float64Array;
}

/** A generator whose stream depends on the parts of its seed alone. */
export function createRandom(...seed: (string | number)[]): Random {
  const source = seedrandom.alea(seed.join('/'));
  const uniform = (): number => source.double();
  const normal = (): number => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
  const signs = (count: number): Float64Array => {
    const values = new Float64Array(count);
    for (let i = 0, bits = 0; i < count; i++, bits >>= 1) {
      if (i % 16 === 0) bits = Math.floor(65_536 * source());
      values[i] = 2 * (bits & 1) - 1;
    }
    return values;
  };
  return { uniform, normal, normals: (count) => tabulate(count, normal), signs };
}
