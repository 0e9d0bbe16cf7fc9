import { extent, maxAbs, norm, subtract } from '../../../src/core/vector.js';
import { atLeast, atMost, between, near, type PublishedCheck, within } from '../publication.js';
import {
  type Case,
  type Grid,
  manufactured,
  manufacturedSolution,
  paperCase,
  paperGrid,
  travellingFront,
} from './cases.js';
import { adjointGap, medianErrors, openCase, tracesOf } from './inverse.js';
import { implicitScheme, laggedScheme, type Scheme } from './method.js';
import { type Profile, profileOf } from './profile.js';

const square = (size: number): Grid => ({ cells: size, steps: size });

async function laggedChecks(full: boolean): Promise<PublishedCheck[]> {
  const run = (change: Partial<Case>, grid: Grid = paperGrid): Promise<Profile> =>
    profileOf(laggedScheme({ ...paperCase, ...change }, grid));
  const inlet = (label: string, { values }: Profile, reference: number): PublishedCheck =>
    near(`lagged, ${label}: u(0)`, values[0], reference, 1e-5);
  const base = await run({});
  const checks = [
    inlet("paper's case", base, 1.831859),
    near("lagged, paper's case: u(1)", base.values[20], 1.210147, 1e-5),
    near("lagged, paper's case: mass", base.mass, 2.433862, 1e-5),
    near("lagged, paper's case: front", base.front, 2.3, 0.05),
    atLeast("lagged, paper's case: least value", extent(base.values)[0], 0),
    inlet('after one step', await profileOf(laggedScheme(paperCase, paperGrid), 1 / paperGrid.steps), 1.162981),
    inlet('m = 1', await run({ exponent: 1 }), 2.232187),
    inlet('q = 1.5', await run({ inflow: 'u^1.5' }), 2.556722),
  ];
  for (const [order, value, front] of [
    [0.3, 1.80976, 2.5],
    [0.8, 1.833709, 1.9],
  ]) {
    const profile = await run({ order });
    checks.push(inlet(`α = ${order}`, profile, value), near(`lagged, α = ${order}: front`, profile.front, front, 0.05));
  }
  for (const [k, value] of [1.835713, 1.83762, ...(full ? [1.838569] : [])].entries()) {
    const cells = 200 * 2 ** k;
    checks.push(inlet(`${cells} cells`, await run({}, { cells, steps: 2 * cells }), value));
  }
  return checks;
}

async function implicitChecks(full: boolean): Promise<PublishedCheck[]> {
  const base = await profileOf(implicitScheme(paperCase, paperGrid, 2));
  const { setting, exact } = travellingFront(0.5, 2);
  const wave = await profileOf(implicitScheme(setting, { cells: 150, steps: 100 }));
  const wanted = wave.x.map((x) => exact(x, 1));
  const checks = [
    near("implicit, paper's case: u(0)", base.values[0], 1.8395, 4e-4),
    near("implicit, paper's case: mass", base.mass, 2.4588, 1e-3),
    atMost('implicit, exact front: relative error', norm(subtract(wave.values, wanted)) / norm(wanted), 1.5e-3),
  ];
  if (!full) return checks;
  const fine = await profileOf(implicitScheme(paperCase, square(800), 2));
  return [
    ...checks,
    near('implicit, 800 cells: u(0)', fine.values[0], 1.8395, 1e-4),
    near('implicit, 800 cells: u(1)', fine.values[160], 1.2182, 1e-4),
    near('implicit, 800 cells: mass', fine.mass, 2.458746, 1e-4),
  ];
}

/** The largest error over x ≤ ½ at the end. */
async function manufacturedError(scheme: Scheme, size: number): Promise<number> {
  const { x, values } = await profileOf(scheme(manufactured, square(size)));
  return maxAbs(values.subarray(0, size / 2 + 1).map((value, i) => value - manufacturedSolution(x[i], 1)));
}

async function convergenceChecks(full: boolean): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  const note = 'Lagging costs O(τ) and the one-sided boundary row O(h), so the claimed order 2 − α is not reached.';
  let last = NaN;
  for (const [k, reference] of [6.56e-3, 3.36e-3, ...(full ? [1.71e-3] : [])].entries()) {
    const name = `lagged, manufactured, ${200 * 2 ** k} cells`;
    const error = await manufacturedError(laggedScheme, 200 * 2 ** k);
    checks.push(within(`${name}: error`, error, reference, 0.03));
    if (k > 0) checks.push(between(`${name}: order`, Math.log2(last / error), 0.9, 1.1, { published: 1.5, note }));
    last = error;
  }
  for (const [k, reference] of [1.21e-4, 3.8e-5, 1.23e-5].entries()) {
    const name = `implicit, manufactured, ${100 * 2 ** k} cells`;
    const error = await manufacturedError(implicitScheme, 100 * 2 ** k);
    checks.push(atMost(`${name}: error`, error, 1.2 * reference));
    if (k > 0) checks.push(atLeast(`${name}: order`, Math.log2(last / error), 1.5));
    last = error;
  }
  return checks;
}

async function inverseChecks(): Promise<PublishedCheck[]> {
  const judged = (label: string, errors: number[], note: string): PublishedCheck[] =>
    ['α', 'm', 'q'].map((name, j) =>
      atMost(`${label}: median error of ${name}`, errors[j], [0.01, 0.06, 0.012][j], { note }),
    );
  const lagged = laggedScheme(openCase, square(50));
  const fine = await tracesOf(implicitScheme(paperCase, square(200), 2));
  return [
    atMost('lagged: adjoint against differences', await adjointGap(), 1e-10, {
      note: 'Central differences of order eight stand in for a complex step, since the solver is real.',
    }),
    ...judged(
      'lagged fit, data from its own grid',
      await medianErrors(lagged, await tracesOf(laggedScheme(paperCase, square(50)))),
      'Data and fit share one grid, so this measures the sensitivity to noise alone.',
    ),
    ...judged(
      'implicit fit, data from a finer grid',
      await medianErrors(implicitScheme(openCase, square(50), 2), fine),
      'The data have four times the cells and steps of the fit.',
    ),
  ];
}

export async function checks({ full }: { full: boolean }): Promise<PublishedCheck[]> {
  return [
    ...(await laggedChecks(full)),
    ...(await implicitChecks(full)),
    ...(await convergenceChecks(full)),
    ...(await inverseChecks()),
  ];
}
