import type { DenseMatrix } from '../../../src/core/model.js';
import { concatenate, indices } from '../../../src/core/vector.js';
import { denseMatrix, matrixOf, multiply, transpose } from '../../../src/linalg/dense/matrix.js';
import { solveLeastSquares } from '../../../src/linalg/dense/svd.js';
import { buildModel } from '../../jobs/model.js';
import {
  activeTime,
  type Basin,
  basinModel,
  type History,
  type Position,
  type Readings,
  thinned,
  thinnedPlaces,
  thinning,
} from './basin.js';
import { type Moments, momentTerms, type Survey } from './method.js';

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

/** The least-squares coefficients of each source's block of rows, without singular values below `cut` times the largest. */
function coefficientsOf(blocks: readonly DenseMatrix[], data: Float64Array, cut: number): Float64Array[] {
  const each = blocks[0].rows;
  const rows = denseMatrix(each * blocks.length, data.length, concatenate(blocks.map((block) => block.data)));
  const all = solveLeastSquares(transpose(rows), data, 0, cut);
  return blocks.map((_, j) => all.slice(j * each, (j + 1) * each));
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
  const spectra = moments.map((values, k) =>
    coefficientsOf(
      positions.map((s) => momentTerms(survey, k, s)),
      values,
      1e-7,
    ),
  );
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
 * The thinned readings that a source causes, with a row for each history of `basis`. One run of Crank-Nicolson steps gives
 * the response to an emission in the first step, and that to each history follows by convolution.
 */
export async function responsesOf(
  basin: Basin,
  basis: readonly History[],
): Promise<(position: Position) => DenseMatrix> {
  const { step, steps, activeSteps } = basin;
  const { nodes, levels } = thinning(basin);
  const { model } = await buildModel({
    model: basinModel(basin, [{ at: ['sx', 'sy'], strength: `t < ${step} ? 1 : 0` }], { steps, scheme: 'theta' }),
    unknowns: { sx: { start: basin.size[0] / 2 }, sy: { start: basin.size[1] / 2 } },
    observations: [{ file: thinnedPlaces(basin, indices(steps + 1).slice(1)) }],
  });
  const convolution = matrixOf(basis.length * levels.length, steps, (row, lag) => {
    const n = levels[row % levels.length] - 1 - lag;
    return n >= 0 && n < activeSteps ? basis[Math.floor(row / levels.length)]((n + 0.5) * step) : 0;
  });
  return (position) => {
    const pulse = denseMatrix(steps, nodes.length, model.predict(Float64Array.from(position)));
    return denseMatrix(basis.length, levels.length * nodes.length, multiply(convolution, pulse).data);
  };
}

/**
 * The approximation method: g_j = Σ a_jl cos(lπt/T*) + b_jl sin(lπt/T*), fitted to the readings. These functions are
 * nearly dependent on (0, T*), so singular values below 1e-4 of the largest are dropped.
 */
export async function approximatedHistories(
  basin: Basin,
  readings: Readings,
  positions: Position[],
  highest: number = 8,
): Promise<History[]> {
  const basis = [...waves(basin, Math.cos, highest), ...waves(basin, Math.sin, highest).slice(1)];
  const coefficients = coefficientsOf(positions.map(await responsesOf(basin, basis)), thinned(basin, readings), 1e-4);
  return coefficients.map((own) => series(basis, own));
}
