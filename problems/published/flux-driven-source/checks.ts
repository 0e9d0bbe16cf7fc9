import { dotTest } from '../../../src/core/checks.js';
import { maxAbs, norm, plus, subtract } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { lineGrid } from '../../../src/space/function-grid.js';
import { atMost, medianOfDraws, near, type PublishedCheck, within } from '../publication.js';
import { type CaseOptions, paperCase } from './cases.js';
import { iterates } from './method.js';
import { lastErrors, type Table, tables } from './tables.js';

async function tableChecks(table: Table): Promise<PublishedCheck[]> {
  const { name, rows, tolerance = 2e-4, finish, options } = table;
  const { errors, limit } = await lastErrors(table);
  const { steps = 8 } = options;
  const checks = rows.map(([s, published, reference]) =>
    near(`${name}: e at s = ${s}`, errors[s], reference ?? published, tolerance, {
      published,
      note: reference === undefined ? undefined : table.note,
    }),
  );
  if (finish) checks.push(atMost(`${name}: e at s = ${steps}`, errors[steps], finish.limit, finish));
  if (table.minimizer?.weight) checks.push(near(`${name}: converged last unknown`, limit, 3.087654, 1e-5));
  return checks;
}

/** The largest error of f after the eight iterations that solve a case of eight steps. */
async function finalError(options: CaseOptions): Promise<number> {
  const { model, data, truth } = await paperCase(options);
  return maxAbs(subtract(iterates(model, data, 8)[8], truth));
}

async function schemeChecks(): Promise<PublishedCheck[]> {
  const euler: CaseOptions = { scheme: 'backward-euler' };
  const { errors } = await lastErrors({ options: euler });
  const checks = [
    near('Backward Euler: e at s = 1', errors[1], 1.57132, 1e-4),
    near('Backward Euler: e at s = 3', errors[3], 0.13025, 1e-4),
    atMost('Backward Euler: largest error at s = 8', await finalError(euler), 1e-9),
  ];
  const variants: [string, CaseOptions][] = [
    ['Crank-Nicolson', {}],
    ['backward Euler', euler],
    ['power 0.8', { power: 0.8 }],
    ['2-D', { dimension: 2 }],
  ];
  for (const [name, options] of variants) {
    const { model, truth } = await paperCase(options);
    checks.push(atMost(`Dot test, ${name}`, dotTest(model.linearize(truth).jacobian).error, 1e-12));
  }
  for (const [cells, reference] of [
    [20, 6.944e-2],
    [40, 1.73e-2],
    [80, 4.322e-3],
  ]) {
    const error = await finalError({ cells, trueIntegral: true });
    checks.push(within(`True integral as data, ${cells} cells: largest error`, error, reference, 0.01));
  }
  return checks;
}

/** 64 steps and σ = level × the peak flow rate. Both methods aim at a residual of 1.05 σ √N. */
async function noiseChecks(level: number, stoppedLimit: number, smoothLimit: number): Promise<PublishedCheck[]> {
  const { model, times, data: clean, truth } = await paperCase({ steps: 64 });
  const sigma = level * 0.665;
  const error = (f: Float64Array): number => norm(subtract(f, truth)) / norm(truth);
  const [stopped, smooth] = await medianOfDraws('flux-driven-source', async (random) => {
    const data = plus(clean, sigma, random.normals(times.length));
    const early = iterates(model, data, times.length).find(
      (f) => norm(subtract(model.predict(f), data)) <= 1.05 * sigma * Math.sqrt(times.length),
    );
    const { parameters } = await fit(
      {
        model,
        data,
        sigma: 1.05 * sigma,
        start: new Float64Array(times.length),
        penalties: [{ grid: lineGrid(times), prior: 'smoother' }],
      },
      { driver: 'tikhonov', regularization: 'discrepancy', uncertainty: false },
    );
    return [early ? error(early) : Infinity, error(parameters)];
  });
  return [
    atMost(`${100 * level} % noise, stopped conjugate gradients: median error`, stopped, stoppedLimit),
    atMost(`${100 * level} % noise, second-derivative penalty: median error`, smooth, smoothLimit),
  ];
}

export async function checks(): Promise<PublishedCheck[]> {
  const all: PublishedCheck[] = [];
  for (const table of tables) all.push(...(await tableChecks(table)));
  return [
    ...all,
    ...(await schemeChecks()),
    ...(await noiseChecks(0.001, 0.15, 0.016)),
    ...(await noiseChecks(0.01, 0.3, 0.06)),
  ];
}
