/** The emission histories, as formulas in t. */

import { indices, sum } from '../../../src/core/vector.js';
import { fromRows, rowOf, toDense, transpose } from '../../../src/linalg/dense/matrix.js';
import { solveLeastSquares } from '../../../src/linalg/dense/svd.js';
import type { Formula, Unknown } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { fitDescribed } from '../entry.js';
import {
  activeTime,
  type Basin,
  basinProblem,
  type Position,
  type Readings,
  type Source,
  shorePoints,
} from './basin.js';
import type { Placement } from './locate.js';
import { type Moments, momentTerms, type Survey } from './method.js';

/** The highest k of every series. */
export const highest: number = 8;

/** Σ a_k cos(kπt/T*) from k = 0, plus Σ b_k sin(kπt/T*) from k = 1. `coefficients` holds the a, and then any b. */
function series(basin: Basin, coefficients: ArrayLike<Formula>): string {
  const wave = (name: string, k: number): string => `${name}(${(k * Math.PI) / activeTime(basin)}*t)`;
  return Array.from(coefficients, (c, k) => `(${c})*${k > highest ? wave('sin', k - highest) : wave('cos', k)}`).join(
    ' + ',
  );
}

/** A source emits the positive part of its series. */
function sourceOf(basin: Basin, at: Position, coefficients: ArrayLike<number>): Source {
  return { at, strength: `max(0, ${series(basin, coefficients)})` };
}

/**
 * The inverse Fourier method: g_j = [λ_j0 + 2 Re Σ λ_jk e^(ikπt/T*)]/(2T*), which extends g by zero to (−T*, 0). The `even`
 * extension has no jump at 0, and gives g_j = [λ_j0 + 2 Σ Re λ_jk cos(kπt/T*)]/T*.
 */
export function fourierHistories(
  survey: Survey,
  moments: Moments,
  positions: Position[],
  even: boolean = false,
): Source[] {
  const spectra = moments.map((values, k) => {
    const terms = positions.map((s) => momentTerms(survey, k, s));
    const columns = terms.flatMap((own) => indices(own.rows).map((part) => rowOf(own, part)));
    return solveLeastSquares(transpose(fromRows(columns)), values, 0, 1e-7);
  });
  const duration = activeTime(survey.basin);
  return positions.map((at, j) => {
    const cosines = spectra.map((spectrum, k) => (k === 0 ? spectrum[j] / 2 : spectrum[2 * j]) / duration);
    const sines = spectra.slice(1).map((spectrum) => -spectrum[2 * j + 1] / duration);
    return sourceOf(survey.basin, at, even ? cosines.map((c) => 2 * c) : [...cosines, ...sines]);
  });
}

/** About 40 boundary nodes and 100 time levels, evenly spread. Smooth responses need no more for a fit. */
function thinned(basin: Basin, readings: Readings): { file: Record<string, number[]>; data: Float64Array } {
  const [apart, later] = [basin.cells / 10, basin.steps / 100].map((stride) => Math.max(1, Math.round(stride)));
  const points = shorePoints(basin);
  const nodes = indices(points.length).filter((k) => k % apart === 0);
  const levels = indices(basin.steps + 1).filter((n) => n > 0 && n % later === 0);
  const each = (entry: (level: number, node: number) => number): number[] =>
    levels.flatMap((n) => nodes.map((k) => entry(n, k)));
  const file = { t: each((n) => n * basin.step), x: each((_, k) => points[k][0]), y: each((_, k) => points[k][1]) };
  return { file, data: Float64Array.from(each((n, k) => readings.data[n * readings.columns + k])) };
}

/**
 * The approximation method: series of cosines and sines, fitted to the readings. These functions are nearly dependent on
 * (0, T*), so singular values below 1e-4 of the largest are dropped. Sources that are smooth in time need far fewer steps
 * of the default scheme than there are readings.
 */
export async function approximatedHistories(
  basin: Basin,
  readings: Readings,
  positions: Position[],
): Promise<Source[]> {
  const { file, data } = thinned(basin, readings);
  const size = 2 * highest + 1;
  const names = positions.map((_, j) => indices(size).map((k) => `a${j}_${k}`));
  const sources = positions.map((at, j) => ({ at, strength: series(basin, names[j]) }));
  const { model, start } = await buildModel({
    ...basinProblem(basin, sources, [{ file }], { steps: 50 }),
    unknowns: Object.fromEntries(names.flat().map((name) => [name, { start: 0 }])),
  });
  const found = solveLeastSquares(toDense(model.linearize(start).jacobian), data, 0, 1e-4);
  return positions.map((at, j) => sourceOf(basin, at, found.subarray(j * size, (j + 1) * size)));
}

/** An addition to the publication: Gauss-Newton on positions and cosine series, from what the moments gave, on `cells` a side. */
export async function fitDirectly(
  basin: Basin,
  readings: Readings,
  { positions, totals }: Placement,
  cells: number,
  maxIterations: number = 30,
): Promise<{ sources: Source[]; misfit: number }> {
  const { file, data } = thinned(basin, readings);
  const rate = sum(totals) / positions.length / activeTime(basin);
  const names = positions.map((_, j) => indices(highest + 1).map((k) => `a${j}_${k}`));
  const unknowns: Record<string, Unknown> = {};
  const sought = positions.map((position, j) => {
    // The solution is even about each side, so a source that starts on one would never leave it.
    for (const [axis, max] of basin.size.entries())
      unknowns[`${'xy'[axis]}${j}`] = {
        start: Math.min(Math.max(position[axis], 0.02 * max), 0.98 * max),
        min: 0,
        max,
      };
    for (const [k, name] of names[j].entries()) unknowns[name] = { start: k === 0 ? rate : 0 };
    return { at: [`x${j}`, `y${j}`], strength: series(basin, names[j]) };
  });
  const problem = { ...basinProblem({ ...basin, cells }, sought, [{ file }], { steps: 25 }), unknowns };
  const options = { driver: 'gauss-newton', maxIterations, tolerance: 0.1 } as const;
  const { estimates, misfit } = await fitDescribed<Record<string, number>>(
    { ...(await buildModel(problem)), data },
    options,
  );
  const coefficients = names.map((own) => own.map((name) => estimates[name]));
  return {
    sources: coefficients.map((own, j) => sourceOf(basin, [estimates[`x${j}`], estimates[`y${j}`]], own)),
    misfit,
  };
}
