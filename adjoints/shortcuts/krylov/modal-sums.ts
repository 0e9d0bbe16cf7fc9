/** The sums of chebyshev.ts where the modes of B are known. A series is then one factor for each mode, and needs no solve. */

import { mapped, times } from '../../../src/core/vector.js';
import type { ShiftedPencil } from './pencil.js';

type Spectrum = NonNullable<ShiftedPencil['spectrum']>;

const known = new WeakMap<Spectrum, Map<Float64Array, Float64Array>>();

/** Σ c_j T_j(2b − 1) for each eigenvalue b, by Clenshaw's recurrence. */
function factorsOf(spectrum: Spectrum, coefficients: Float64Array): Float64Array {
  const own = known.get(spectrum) ?? new Map<Float64Array, Float64Array>();
  known.set(spectrum, own);
  const factors =
    own.get(coefficients) ??
    mapped(spectrum.values, (b) => {
      let now = 0;
      let before = 0;
      for (let j = coefficients.length - 1; j > 0; j--) {
        const next = coefficients[j] + (4 * b - 2) * now - before;
        before = now;
        now = next;
      }
      return (coefficients[0] ?? 0) + (2 * b - 1) * now - before;
    });
  own.set(coefficients, factors);
  return factors;
}

/** The function that gives Σ c_j T_j(2B − 1) x for any coefficients, where x holds `width` vectors side by side. */
export function modalSums(
  spectrum: Spectrum,
  x: Float64Array,
  width: number,
): (coefficients: Float64Array) => Float64Array {
  const { modes } = spectrum;
  const weighed = x.slice();
  for (let i = 0; i < modes.rows.length; i++)
    for (let c = 0; c < width; c++) weighed[modes.rows[i] * width + c] *= modes.masses[i];
  const parts = Array.from({ length: width }, (_, c) => modes.analyze(weighed, width, c));
  return (coefficients) => {
    const sum = new Float64Array(x.length);
    for (const [c, part] of parts.entries())
      modes.synthesize(times(part, factorsOf(spectrum, coefficients)), sum, width, c);
    return sum;
  };
}

/** The transpose: Σ over the series of Σ c_j T_j(2B − 1)ᵀ x, where `vectorOf` gives the x of each. */
export function transposedModalSum(
  spectrum: Spectrum,
  series: readonly Float64Array[],
  vectorOf: (k: number) => Float64Array,
  out: Float64Array,
  width: number,
): Float64Array {
  const { modes } = spectrum;
  const totals = Array.from({ length: width }, () => new Float64Array(modes.rows.length));
  for (const [k, coefficients] of series.entries()) {
    const [x, factors] = [vectorOf(k), factorsOf(spectrum, coefficients)];
    for (const [c, total] of totals.entries()) {
      const part = modes.analyze(x, width, c);
      for (let i = 0; i < part.length; i++) total[i] += factors[i] * part[i];
    }
  }
  for (const [c, total] of totals.entries()) modes.synthesize(total, out, width, c);
  for (let i = 0; i < modes.rows.length; i++)
    for (let c = 0; c < width; c++) out[modes.rows[i] * width + c] *= modes.masses[i];
  return out;
}
