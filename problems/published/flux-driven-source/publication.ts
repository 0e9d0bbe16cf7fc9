import { indices, maxAbs, plus, subtract } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { toDense } from '../../../src/linalg/dense/matrix.js';
import { solveLeastSquares } from '../../../src/linalg/dense/svd.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { lineGrid } from '../../../src/space/function-grid.js';
import {
  atMost,
  type Checks,
  listed,
  medianOfDraws,
  near,
  type Publication,
  relativeError,
  within,
} from '../publication.js';
import { type Minimizer, minimize } from '../time-factor.js';
import { type CaseOptions, paperCase } from './cases.js';
import { tables } from './tables.js';

/** The last unknown after s iterations, and its error e. That is measured from the truth, or with a penalty from the minimiser. */
async function lastUnknown(options: CaseOptions, minimizer: Minimizer = {}) {
  const { response, data, truth } = await paperCase(options);
  const [matrix, last] = [toDense(response.operator), truth.length - 1];
  const goal = minimizer.weight ? solveLeastSquares(matrix, subtract(data, response.offset), minimizer.weight) : truth;
  const value = (s: number): number => minimize(response, data, { ...minimizer, maxIterations: s }).x[last];
  return { value, e: (s: number): number => Math.abs(value(s) - goal[last]) };
}

/** The largest error of f after the eight iterations that solve a case of eight steps. */
async function finalError(options: CaseOptions): Promise<number> {
  const { response, data, truth } = await paperCase(options);
  return maxAbs(subtract(minimize(response, data, { maxIterations: 8 }).x, truth));
}

/** 64 steps and σ = level × the peak flow rate. Both methods aim at a residual of 1.05 σ √N. */
async function* noiseChecks(level: number, stoppedLimit: number, smoothLimit: number): Checks {
  const { model, response, times, data: clean, truth } = await paperCase({ steps: 64 });
  const [sigma, start] = [level * 0.665, new Float64Array(times.length)];
  const [stopped, smooth] = await medianOfDraws('flux-driven-source', async (random) => {
    const data = plus(clean, sigma, random.normals(times.length));
    const { parameters } = await fit(
      { model, data, sigma: 1.05 * sigma, start, penalties: [{ grid: lineGrid(times), prior: 'smoother' }] },
      { driver: 'tikhonov', regularization: 'discrepancy', uncertainty: false },
    );
    return [minimize(response, data, { sigma }).x, parameters].map((f) => relativeError(f, truth));
  });
  yield atMost(`${100 * level} % noise, stopped conjugate gradients: median error`, stopped, stoppedLimit);
  yield atMost(`${100 * level} % noise, second-derivative penalty: median error`, smooth, smoothLimit);
}

async function* checks(): Checks {
  for (const { name, printed, reference, note, tolerance = 2e-4, finish, options, minimizer } of tables) {
    const { value, e } = await lastUnknown(options, minimizer);
    for (const s of Object.keys(printed).map(Number)) {
      const remarks = { published: printed[s], note: reference?.[s] ? note : undefined };
      yield near(`${name}: e at s = ${s}`, e(s), reference?.[s] ?? printed[s], tolerance, remarks);
    }
    const { steps = 8 } = options;
    if (finish) yield atMost(`${name}: e at s = ${steps}`, e(steps), finish.limit, finish);
    if (minimizer?.weight) yield near(`${name}: converged last unknown`, value(24), 3.087654, 1e-5);
  }
  const { e } = await lastUnknown({ scheme: 'backward-euler' });
  yield near('Backward Euler: e at s = 1', e(1), 1.57132, 1e-4);
  yield near('Backward Euler: e at s = 3', e(3), 0.13025, 1e-4);
  yield atMost('Backward Euler: largest error at s = 8', await finalError({ scheme: 'backward-euler' }), 1e-9);
  for (const [k, cells] of [20, 40, 80].entries()) {
    const error = await finalError({ cells, trueIntegral: true });
    yield within(`True integral as data, ${cells} cells: largest error`, error, [6.944e-2, 1.73e-2, 4.322e-3][k], 0.01);
  }
  yield* noiseChecks(0.001, 0.15, 0.016);
  yield* noiseChecks(0.01, 0.3, 0.06);
}

/** The four minimisers on the square (tables 5 to 8), with the published figures as points. */
async function figure(): Promise<Figure> {
  const names = ['CG, exact step', 'CG, search with d = 2', 'CG, search with d = 1.05', 'descent, d = 2'];
  const layers: Layer[] = [];
  for (const [color, { options, minimizer, printed, finish }] of tables.slice(4).entries()) {
    const listedAt = Object.keys(printed).map(Number);
    const x = indices(Math.max(...listedAt) + (finish ? 2 : 1));
    const { e } = await lastUnknown(options, minimizer);
    layers.push(
      { name: names[color], style: finish ? 'line' : 'dashed', color, x, y: x.map(e) },
      { style: 'points', color, x: listedAt, y: Object.values(printed) },
    );
  }
  return {
    kind: 'chart',
    title: 'The square: computed (lines) and published (points)',
    x: { label: 'iteration s' },
    y: { label: 'error of the last unknown', log: true, range: [0.002, 5] },
    layers,
  };
}

export const publication: Publication = {
  title: 'A time-dependent source from a flow rate',
  citation:
    'R. Čiegis, O. Suboč and V. Starikovičius, "Numerical algorithms to solve inverse problems for parabolic equations", Vilnius Gediminas Technical University, 2026',
  checks: listed(checks),
  figure,
};
