import { createRandom } from '../../../src/core/random.js';
import { indices, linspace, maxAbs, plus, subtract } from '../../../src/core/vector.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { simulate } from '../../jobs/simulate.js';
import { atMost, between, type Checks, medianOfDraws, near, within } from '../publication.js';
import { byNewton, coral, coralModel, countPeaks, line, quarter, spot, total } from './cases.js';
import * as theory from './dispersion.js';
import { recover } from './index.js';
import { byFixedPoint } from './method.js';

const steady = theory.steadyState(coral);

export async function* dispersionChecks(): Checks {
  const mild = { ...coral, reaction: 4.4, deposition: 2.1 };
  yield near('steady u', steady.u, 0.285417, 1e-6);
  yield near('steady v', steady.v, 0.204167, 1e-6);
  yield near('critical d', theory.diffusivityAtPeak(coral, 0), 0.291696, 1e-6);
  yield near('critical d, α = 4.4, λ = 2.1', theory.diffusivityAtPeak(mild, 0), 0.259503, 1e-4);
  yield near('least unstable k', theory.unstableBand(coral)[0], 1.23514, 1e-4);
  yield near('greatest unstable k', theory.unstableBand(coral)[1], 18.57339, 1e-4);
  yield near('fastest rate', theory.fastestMode(coral).eigenvalue ** (1 / coral.order), 3.0461, 1e-4);
  for (const [label, kinetics, wavenumber, eigenvalue] of [
    ['d = 0.01', coral, 5.96949, 2.725017],
    ['d = 0.02', { ...coral, diffusivity: 0.02 }, 4.86453, 2.434689],
    ['d = 0.005', { ...coral, diffusivity: 0.005 }, 7.26361, 2.94018],
    ['α = 4.4, λ = 2.1', mild, 4.84076, 1.586978],
  ] as const) {
    yield near(`fastest k, ${label}`, theory.fastestMode(kinetics).wavenumber, wavenumber, 1e-4);
    yield near(`peak s, ${label}`, theory.fastestMode(kinetics).eigenvalue, eigenvalue, 1e-4);
  }
  for (const [deposition, least, free, greatest] of [
    [1.9, 3.8, 5.54681, 11.24781],
    [2.4, 4.86809, 9.13892, 15.8504],
    [3.5, 7.74758, 19.1817, 27.666],
    [5, 12.5, 36.54116, 46.96088],
  ]) {
    const kinetics = { ...coral, deposition };
    yield near(`least α, λ = ${deposition}`, theory.leastReaction(kinetics), least, 1e-4);
    yield near(`order-free α, λ = ${deposition}`, theory.reactionAtPeak(kinetics, 1), free, 1e-4);
    yield near(`greatest α, λ = ${deposition}`, theory.reactionAtPeak(kinetics, 0), greatest, 1e-4);
  }
}

/** How much a small multiple of the mode cos(2πx) grows by t = 1. It has a crest at node 0, and a trough at node 10. */
export async function* growthChecks(): Checks {
  const [h, size] = [line.length / line.cells, 1e-7];
  const { eigenvalue, ratio } = theory.leadingMode(coral, (2 / h) * Math.sin(Math.PI * h));
  const initial = [`${steady.u} + ${size * ratio}*cos(2*pi*x)`, `${steady.v} + ${size}*cos(2*pi*x)`];
  const factors: number[] = [];
  for (const [k, steps] of [200, 400].entries()) {
    const [v] = await byNewton({ coefficients: coral, grid: line, initial, step: 1 / steps, times: [1] });
    factors.push((v[0] - v[10]) / (2 * size));
    yield near(`growth of one mode, ${steps} steps`, factors[k], [23.8159, 23.5374][k], 0.01);
  }
  const exact = mittagLeffler(coral.order, 1, eigenvalue);
  yield near('growth of one mode, extrapolated, against E_γ(s)', 2 * factors[1] - factors[0], exact, 0.01);
}

/** Up to t = 10, or with `full` to t = 40 and from random starts too. */
export async function* lineChecks(full: boolean): Checks {
  const times = full ? [10, 20, 40] : [10];
  const [early, ...late] = await byNewton(spot(line, [1, ...times]));
  const classical = await byNewton(spot(line, times, { order: 1 }));
  const iterated = await byFixedPoint(spot(line, [1]));
  yield near('line, t = 1: max v', maxAbs(early), 1.18781, 1e-4);
  yield near('line, t = 1: ∫v', total(line, early), 0.598607, 1e-4);
  yield atMost("line, t = 1: the paper's iteration against Newton's", maxAbs(subtract(iterated.v, early)), 1e-6);
  for (const [k, t] of times.entries()) {
    yield near(`line, t = ${t}: peaks`, countPeaks(line, late[k]), [4, 4, 8][k], 0);
    yield within(`line, t = ${t}: max v`, maxAbs(late[k]), [1.43172, 1.29794, 1.072][k], 0.002);
    yield within(`line, t = ${t}: ∫v`, total(line, late[k]), [1.19258, 1.748178, 1.993731][k], 0.002);
    yield near(`line, t = ${t}: peaks at γ = 1`, countPeaks(line, classical[k]), [2, 4, 8][k], 0);
  }
  if (!full) return;
  const x = linspace(0, line.length, line.cells + 1);
  let agreeing = 0;
  for (const k of indices(5)) {
    const inputs = { xi: { at: { x }, values: x.map(createRandom('fractional-turing', k).uniform) } };
    const snapshots = await byNewton({ ...spot(line, times, {}, 'xi'), inputs });
    if (snapshots.map((v) => countPeaks(line, v)).join() === '4,4,8') agreeing++;
  }
  yield near('line: random starts of 5 with 4, 4 and 8 peaks', agreeing, 5, 0);
}

/** Up to t = 1, or with `full` to t = 10 and for three diffusivities. */
export async function* squareChecks(full: boolean): Checks {
  const times = full ? [1, 5, 10] : [1];
  const snapshots = await byNewton(spot(quarter, times));
  for (const [k, t] of times.entries()) {
    yield within(`square, t = ${t}: max v`, maxAbs(snapshots[k]), [2.7612, 2.0123, 1.7576][k], 0.01);
    yield within(`square, t = ${t}: ∫v`, total(quarter, snapshots[k]), [0.83571, 3.4243, 3.95934][k], 0.01);
  }
  if (!full) return;
  const { failedAt = 0 } = await byFixedPoint(spot(quarter, [1]));
  yield between("square: step at which the paper's iteration fails", failedAt, 1, 200, {
    note: 'With the published step the unshifted iteration stops contracting before t = 1.',
  });
  for (const [k, diffusivity] of [0.02, 0.01, 0.005].entries()) {
    const name = `square, t = 10, d = ${diffusivity}`;
    const [v] = k === 1 ? snapshots.slice(2) : await byNewton(spot(quarter, [10], { diffusivity }));
    if (k !== 1) yield within(`${name}: max v`, maxAbs(v), k ? 2.7135 : 1.071, 0.01);
    yield near(`${name}: peaks`, countPeaks(quarter, v), [24, 24, 28][k], 0, {
      note: 'The paper reports finer patterns as d falls, and prints no count. The target is a reference value.',
    });
  }
}

/** The four coefficients from four early snapshots of the right half of a spot, with noise of 1 % of the largest datum. */
export async function* recoveryChecks(full: boolean): Checks {
  const initial = [steady.u, `${1.05 * steady.v}*min(1, max(0, (0.4 - x)/0.05))`];
  const { series } = await simulate({
    model: coralModel({ length: 2, cells: 640, dimensions: 1 }, { steps: 32 }, initial),
    constants: { ...coral },
    observations: [{ of: 'v', at: { t: [0.25, 0.5, 0.75, 1], x: { from: 0, to: 2, count: 41 } } }],
  });
  const [clean, { t: times, x: positions }] = [Float64Array.from(series[0].values), series[0].at];
  const names = ['order', 'reaction', 'deposition', 'diffusivity'] as const;
  const start = { order: 0.837, reaction: 8.1375, deposition: 3.325, diffusivity: 0.012 };
  const draws = full ? 20 : 5;
  const errors = await medianOfDraws(
    'fractional-turing',
    async (random) => {
      const data = plus(clean, 0.01 * maxAbs(clean), random.normals(clean.length));
      const { estimates, converged } = await recover({ data, times, positions, length: 2, initial, start });
      return names.map((name) => (converged ? Math.abs(estimates[name] / coral[name] - 1) : Infinity));
    },
    draws,
  );
  for (const [k, limit] of [0.01, 0.007, 0.007, 0.02].entries())
    yield atMost(`${draws} fits, data from a finer grid: median error of ${names[k]}`, errors[k], limit);
}
