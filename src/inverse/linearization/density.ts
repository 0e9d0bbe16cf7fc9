/** The singular values that a Krylov space has not reached, as far as sums over all of them need them. */

import type { LinearOperator } from '../../core/model.js';
import { createRandom } from '../../core/random.js';
import { concatenate, filled } from '../../core/vector.js';
import { Bidiagonalization } from '../../linalg/dense/krylov.js';
import { krylovSpectrum, type Spectrum } from './spectrum.js';

/**
 * The density of all singular values. Those of a Krylov space count once each, and those of the rest of the space come by Gauss
 * quadrature from one random vector (stochastic Lanczos quadrature). The two parts meet in one direction only, so parting them
 * changes the effective parameters by less than one.
 */
export class Density {
  private readonly krylov: Bidiagonalization;
  private known?: Spectrum['density'];

  /** `found` are the values of the space that is `explored`, as it is now. */
  constructor(
    { rows, columns, apply, applyTranspose }: LinearOperator,
    explored: Bidiagonalization,
    private readonly found: Float64Array,
  ) {
    const rest = (y: Float64Array): Float64Array => explored.removeFrom(y, found.length);
    this.krylov = new Bidiagonalization(
      { rows: columns, columns: rows, apply: (c) => rest(applyTranspose(c)), applyTranspose: apply },
      rest(createRandom('spectral density').signs(columns)),
    );
  }

  get steps(): number {
    return this.krylov.right.length;
  }

  get estimate(): Spectrum['density'] {
    if (!this.known) {
      const { values, coefficients } = krylovSpectrum(this.krylov, 0);
      this.known = {
        values: concatenate([this.found, values]),
        counts: concatenate([filled(this.found.length, 1), coefficients.map((part) => part * part)]),
      };
    }
    return this.known;
  }

  /** Takes steps until the effective parameters at this damping are off by less than `gap`. True if it took any. */
  sharpen(damping: number, gap: number, mostSteps: number): boolean {
    const { krylov } = this;
    const before = krylov.right.length;
    while (krylov.right.length < mostSteps && krylov.gapAt(damping) > gap && krylov.extend()) this.known = undefined;
    return krylov.right.length > before;
  }
}
