/** The inverse of the normal matrix of a problem in standard form, from its spectrum. */

import { axpy, subtract } from '../../core/vector.js';
import { applyDense, applyDenseTranspose } from '../../linalg/dense/matrix.js';
import { asColumn } from '../../linalg/dense/svd.js';
import type { Spectrum } from './spectrum.js';
import type { StandardForm } from './standard-form.js';

/** (AᵀA + μ Σ strength LᵀL)⁻¹ g for the damping μ. Directions that the spectrum does not hold count as unseen by the data. */
export function covarianceTimes(
  form: StandardForm,
  spectrum: Spectrum,
  damping: number,
  g: Float64Array,
): Float64Array {
  const result = applyDenseTranspose(form.freeDirections, applyDense(form.freeDirections, g));
  if (form.regularizers.length === 0) return result;
  const y = form.contract(g);
  const along = spectrum.along(y);
  const combined = (parts: Float64Array): Float64Array => spectrum.combine(asColumn(parts)).data;
  const unexplored = subtract(y, combined(along));
  const explored = combined(along.map((part, i) => part / (spectrum.values[i] ** 2 + damping)));
  return axpy(result, 1, form.expand(asColumn(axpy(explored, 1 / damping, unexplored))).data);
}
