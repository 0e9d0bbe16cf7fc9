import { indices } from '../../../src/core/vector.js';
import { activeTime, type Basin, type History, type Position, type Readings, thinned } from './basin.js';
import { responsesOf } from './kernel.js';
import { type Moments, momentTerms, type Survey } from './method.js';
import { project } from './separable.js';

/** cos(lπt/T*) or sin(lπt/T*) for l = 0 to `highest`. */
export function waves(basin: Basin, wave: (angle: number) => number, highest: number): History[] {
  return indices(highest + 1).map((l) => (t) => wave((l * Math.PI * t) / activeTime(basin)));
}

/** max(0, Σ c_l h_l). */
export function series(basis: readonly History[], coefficients: ArrayLike<number>): History {
  return (t) =>
    Math.max(
      0,
      basis.reduce((total, term, l) => total + coefficients[l] * term(t), 0),
    );
}

/**
 * The inverse Fourier method: g_j = [λ_j0 + 2 Re Σ λ_jk e^(ikπt/T*)]/(2T*), which extends g by zero to (−T*, 0). The `even`
 * extension has no jump at 0, and gives g_j = [λ_j0 + 2 Σ Re λ_jk cos(kπt/T*)]/T*.
 */
export function fourierHistories(
  survey: Survey,
  moments: Moments,
  positions: Position[],
  extension: 'zero' | 'even',
): History[] {
  const spectra = moments.map((values, k) => project(momentTerms(survey, k), values, positions).coefficients);
  const [cosines, sines] = [Math.cos, Math.sin].map((wave) => waves(survey.basin, wave, moments.length - 1));
  const duration = activeTime(survey.basin);
  return positions.map((_, j) => {
    const even = spectra.map((spectrum, k) => spectrum[j][0] / (k === 0 ? 2 * duration : duration));
    if (extension === 'even')
      return series(
        cosines,
        even.map((c) => 2 * c),
      );
    return series([...cosines, ...sines], [...even, ...spectra.map((spectrum) => -(spectrum[j][1] ?? 0) / duration)]);
  });
}

/**
 * The approximation method: g_j = Σ a_jl cos(lπt/T*) + b_jl sin(lπt/T*), fitted to the readings. These functions are
 * nearly dependent on (0, T*), so singular values below 1e-4 of the largest are dropped.
 */
export function approximatedHistories(
  basin: Basin,
  readings: Readings,
  positions: Position[],
  highest: number = 8,
): History[] {
  const basis = [...waves(basin, Math.cos, highest), ...waves(basin, Math.sin, highest).slice(1)];
  const { coefficients } = project(responsesOf(basin, basis), thinned(basin, readings), positions, 1e-4);
  return coefficients.map((own) => series(basis, own));
}
