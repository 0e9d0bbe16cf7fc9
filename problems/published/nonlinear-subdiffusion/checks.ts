import { addNoise } from '../../../src/core/noise.js';
import { extent, maxAbs, norm, subtract, sum } from '../../../src/core/vector.js';
import type { PdeModel } from '../../file/problem.js';
import { simulate } from '../../jobs/simulate.js';
import { atLeast, atMost, between, type Checks, medianOfDraws, near, within } from '../publication.js';
import { manufactured, paperCase, paperGrid, travellingFront } from './cases.js';
import { recover } from './index.js';
import { implicitScheme, laggedScheme, profileOf } from './method.js';

/** u at the nodes at the end, its mass by the trapezoid rule, and the last node at which it exceeds 0.001. */
async function measure(model: PdeModel): Promise<{ u: Float64Array; mass: number; front: number }> {
  const { x, u } = await profileOf(model);
  return { u, mass: x[1] * (sum(u) - u[0] / 2), front: x[u.findLastIndex((value) => value > 1e-3)] };
}

export async function* laggedChecks(full: boolean): Checks {
  const { u, mass } = await measure(laggedScheme(paperCase, paperGrid));
  const early = await profileOf(laggedScheme(paperCase, paperGrid), 1 / paperGrid.steps);
  yield near("lagged, paper's case: u(1)", u[20], 1.210147, 1e-5);
  yield near("lagged, paper's case: mass", mass, 2.433862, 1e-5);
  yield atLeast("lagged, paper's case: least value", extent(u)[0], 0);
  yield near('lagged, after one step: u(0)', early.u[0], 1.162981, 1e-5);
  for (const [label, change, cells, inlet, front] of [
    ["paper's case", {}, 100, 1.831859, 2.3],
    ['m = 1', { exponent: 1 }, 100, 2.232187],
    ['q = 1.5', { inflow: 'u^1.5' }, 100, 2.556722],
    ['α = 0.3', { order: 0.3 }, 100, 1.80976, 2.5],
    ['α = 0.8', { order: 0.8 }, 100, 1.833709, 1.9],
    ['200 cells', {}, 200, 1.835713],
    ['400 cells', {}, 400, 1.83762],
    ['800 cells', {}, 800, 1.838569],
  ] as const) {
    if (cells > 400 && !full) continue;
    const found = await measure(laggedScheme({ ...paperCase, ...change }, { cells, steps: 2 * cells }));
    yield near(`lagged, ${label}: u(0)`, found.u[0], inlet, 1e-5);
    if (front) yield near(`lagged, ${label}: front`, found.front, front, 0.05);
  }
}

/** The implicit scheme, which gives the converged values that the lagged ones approach. */
export async function* implicitChecks(full: boolean): Checks {
  const { setting, exact } = travellingFront(0.5, 2);
  const wave = await profileOf(implicitScheme(setting, { cells: 150, steps: 100 }));
  const wanted = wave.x.map(exact);
  yield atMost('implicit, exact front: relative error', norm(subtract(wave.u, wanted)) / norm(wanted), 1.5e-3);
  const base = await measure(implicitScheme(paperCase, paperGrid, 2));
  yield near("implicit, paper's case: u(0)", base.u[0], 1.8395, 4e-4);
  yield near("implicit, paper's case: mass", base.mass, 2.4588, 1e-3);
  if (!full) return;
  const fine = await measure(implicitScheme(paperCase, { cells: 800, steps: 800 }, 2));
  yield near('implicit, 800 cells: u(0)', fine.u[0], 1.8395, 1e-4);
  yield near('implicit, 800 cells: u(1)', fine.u[160], 1.2182, 1e-4);
  yield near('implicit, 800 cells: mass', fine.mass, 2.458746, 1e-4);
}

/** The largest error over x ≤ ½ at the end, where the manufactured solution is 2(1 − x²). */
export async function* convergenceChecks(full: boolean): Checks {
  const note = 'Lagging costs O(τ) and the one-sided boundary row O(h), so the claimed order 2 − α is not reached.';
  let last = NaN;
  for (const [k, cells] of (full ? [200, 400, 800] : [200, 400]).entries()) {
    const name = `lagged, manufactured, ${cells} cells`;
    const { x, u } = await profileOf(laggedScheme(manufactured, { cells, steps: cells }));
    const error = maxAbs(u.subarray(0, cells / 2 + 1).map((value, i) => value - 2 * (1 - x[i] ** 2)));
    yield within(`${name}: error`, error, [6.56e-3, 3.36e-3, 1.71e-3][k], 0.03);
    if (k > 0) yield between(`${name}: order`, Math.log2(last / error), 0.9, 1.1, { published: 1.5, note });
    last = error;
  }
}

/** α, m and q from two sensors with 1 % relative noise. The data come from the implicit scheme. */
export async function* recoveryChecks(full: boolean): Checks {
  const draws = full ? 20 : 5;
  const { series } = await simulate({
    model: implicitScheme(paperCase, { cells: 200, steps: 200 }, 2),
    observations: [{ at: { x: [0, 0.5], t: { from: 0.02, to: 1, count: 50 } } }],
  });
  const [{ at, values }] = series;
  const known = { times: at.t, positions: at.x, initial: paperCase.initial, length: paperCase.length };
  const errors = await medianOfDraws(
    'nonlinear-subdiffusion',
    async (random) => {
      const { data } = addNoise(Float64Array.from(values), { level: 0.01, kind: 'multiplicative' }, random);
      const { estimates, converged } = await recover({ ...known, data, start: { order: 0.7, m: 1.5, q: 0.7 } });
      return [estimates.order - 0.5, estimates.m - 2, estimates.q - 1].map((gap) =>
        converged ? Math.abs(gap) : Infinity,
      );
    },
    draws,
  );
  for (const [j, limit] of [0.01, 0.06, 0.012].entries())
    yield atMost(`${draws} lagged fits, data from the implicit scheme: median error of ${'αmq'[j]}`, errors[j], limit);
}
