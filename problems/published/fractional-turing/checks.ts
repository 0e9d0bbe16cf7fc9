import { createRandom } from '../../../src/core/random.js';
import { indices, maxAbs, subtract } from '../../../src/core/vector.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { atMost, between, near, type PublishedCheck, reported, within } from '../publication.js';
import { byNewton, coral, countPeaks, line, modeGrowth, quarter, spot, total } from './cases.js';
import {
  diffusivityAtPeak,
  fastestMode,
  leastReaction,
  reactionAtPeak,
  steadyState,
  unstableBand,
} from './dispersion.js';
import { type Resolution, recoveryErrors, unknownNames } from './inverse.js';
import { byFixedPoint, failingStep } from './method.js';

export function dispersionChecks(): PublishedCheck[] {
  const mild = { ...coral, reaction: 4.4, deposition: 2.1 };
  const modes = [
    ['d = 0.01', coral, 5.96949, 2.725017],
    ['d = 0.02', { ...coral, diffusivity: 0.02 }, 4.86453, 2.434689],
    ['d = 0.005', { ...coral, diffusivity: 0.005 }, 7.26361, 2.94018],
    ['α = 4.4, λ = 2.1', mild, 4.84076, 1.586978],
  ] as const;
  const ranges = [
    [1.9, 3.8, 5.54681, 11.24781],
    [2.4, 4.86809, 9.13892, 15.8504],
    [3.5, 7.74758, 19.1817, 27.666],
    [5, 12.5, 36.54116, 46.96088],
  ];
  return [
    near('steady u', steadyState(coral).u, 0.285417, 1e-6),
    near('steady v', steadyState(coral).v, 0.204167, 1e-6),
    near('critical d', diffusivityAtPeak(coral, 0), 0.291696, 1e-6),
    near('critical d, α = 4.4, λ = 2.1', diffusivityAtPeak(mild, 0), 0.259503, 1e-4),
    near('least unstable k', unstableBand(coral)[0], 1.23514, 1e-4),
    near('greatest unstable k', unstableBand(coral)[1], 18.57339, 1e-4),
    near('fastest rate', fastestMode(coral).eigenvalue ** (1 / coral.order), 3.0461, 1e-4),
    ...modes.flatMap(([label, kinetics, wavenumber, eigenvalue]) => [
      near(`fastest k, ${label}`, fastestMode(kinetics).wavenumber, wavenumber, 1e-4),
      near(`peak s, ${label}`, fastestMode(kinetics).eigenvalue, eigenvalue, 1e-4),
    ]),
    ...ranges.flatMap(([deposition, least, free, greatest]) => [
      near(`least α, λ = ${deposition}`, leastReaction({ ...coral, deposition }), least, 1e-4),
      near(`order-free α, λ = ${deposition}`, reactionAtPeak({ ...coral, deposition }, 1), free, 1e-4),
      near(`greatest α, λ = ${deposition}`, reactionAtPeak({ ...coral, deposition }, 0), greatest, 1e-4),
    ]),
  ];
}

export async function growthChecks(): Promise<PublishedCheck[]> {
  const [coarse, fine] = [await modeGrowth(200), await modeGrowth(400)];
  const exact = mittagLeffler(coral.order, 1, fine.eigenvalue);
  return [
    near('growth of one mode, 200 steps', coarse.factor, 23.8159, 0.01),
    near('growth of one mode, 400 steps', fine.factor, 23.5374, 0.01),
    near('growth of one mode, extrapolated, against E_γ(s)', 2 * fine.factor - coarse.factor, exact, 0.01),
  ];
}

/** Up to t = 10, or with `full` to t = 40. */
export async function lineChecks(full: boolean): Promise<PublishedCheck[]> {
  const times = full ? [10, 20, 40] : [10];
  const [early, ...late] = await byNewton(spot(line, [1, ...times]));
  const classical = await byNewton(spot(line, times, { order: 1 }));
  const iterated = await byFixedPoint(spot(line, [1]));
  return [
    near('line, t = 1: max v', maxAbs(early), 1.18781, 1e-4),
    near('line, t = 1: ∫v', total(line, early), 0.598607, 1e-4),
    atMost("line, t = 1: the paper's iteration against Newton's", maxAbs(subtract(iterated, early)), 1e-6),
    ...times.flatMap((t, k) => [
      near(`line, t = ${t}: peaks`, countPeaks(line, late[k]), [4, 4, 8][k], 0),
      within(`line, t = ${t}: max v`, maxAbs(late[k]), [1.43172, 1.29794, 1.072][k], 0.002),
      within(`line, t = ${t}: ∫v`, total(line, late[k]), [1.19258, 1.748178, 1.993731][k], 0.002),
      near(`line, t = ${t}: peaks at γ = 1`, countPeaks(line, classical[k]), [2, 4, 8][k], 0),
    ]),
  ];
}

export async function randomStartChecks(): Promise<PublishedCheck[]> {
  let agreeing = 0;
  for (const k of indices(5)) {
    const snapshots = await byNewton(spot(line, [10, 20, 40], {}, createRandom('fractional-turing', k).uniform));
    if (snapshots.map((v) => countPeaks(line, v)).join() === '4,4,8') agreeing++;
  }
  return [near('line: random starts of 5 with 4, 4 and 8 peaks', agreeing, 5, 0)];
}

/** Up to t = 1, or with `full` to t = 10 and for three diffusivities. */
export async function squareChecks(full: boolean): Promise<PublishedCheck[]> {
  const solved = (times: number[], diffusivity: number): Promise<Float64Array[]> =>
    byNewton(spot(quarter, times, { diffusivity }));
  const times = full ? [1, 5, 10] : [1];
  const snapshots = await solved(times, 0.01);
  const checks = times.flatMap((t, k) => [
    within(`square, t = ${t}: max v`, maxAbs(snapshots[k]), [2.7612, 2.0123, 1.7576][k], 0.01),
    within(`square, t = ${t}: ∫v`, total(quarter, snapshots[k]), [0.83571, 3.4243, 3.95934][k], 0.01),
  ]);
  if (!full) return checks;
  const [[wide], [narrow]] = [await solved([10], 0.02), await solved([10], 0.005)];
  const peaks = [wide, snapshots[2], narrow].map((v) => countPeaks(quarter, v));
  return [
    ...checks,
    between("square: step at which the paper's iteration fails", await failingStep(spot(quarter, [1])), 1, 200, {
      note: 'With the published step the unshifted iteration stops contracting before t = 1.',
    }),
    within('square, t = 10, d = 0.02: max v', maxAbs(wide), 1.071, 0.01),
    within('square, t = 10, d = 0.005: max v', maxAbs(narrow), 2.7135, 0.01),
    ...[0.02, 0.01, 0.005].map((d, k) =>
      reported(`square, t = 10, d = ${d}: peaks`, peaks[k], {
        note: `The paper reports finer patterns as d falls, and prints no count. A separate implementation counts ${[24, 24, 28][k]}.`,
      }),
    ),
  ];
}

async function recoveryChecks(
  label: string,
  ofData: Resolution,
  ofFit: Resolution,
  draws: number,
): Promise<PublishedCheck[]> {
  return (await recoveryErrors(ofData, ofFit, draws)).map((error, k) =>
    atMost(`${draws} fits, ${label}: median error of ${unknownNames[k]}`, error, [0.01, 0.007, 0.007, 0.02][k]),
  );
}

export function sameGridChecks(): Promise<PublishedCheck[]> {
  const grid: Resolution = { cells: 40, steps: 100, scheme: 'grunwald-letnikov' };
  return recoveryChecks('data from its own grid', grid, grid, 20);
}

export function finerGridChecks(full: boolean): Promise<PublishedCheck[]> {
  return recoveryChecks('data from a finer grid', { cells: 640, steps: 32 }, { cells: 160, steps: 8 }, full ? 20 : 5);
}
