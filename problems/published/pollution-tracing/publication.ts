import { createRandom } from '../../../src/core/random.js';
import { concatenate, indices, linspace, maxAbs, scaled, sum, tabulate } from '../../../src/core/vector.js';
import { applyDenseTranspose, fromRows, rowOf } from '../../../src/linalg/dense/matrix.js';
import type { Figure } from '../../../src/report/figure.js';
import { distance } from '../../../src/space/triangulate.js';
import { simulate } from '../../jobs/simulate.js';
import { valuesOf } from '../options.js';
import {
  atLeast,
  atMost,
  type Checks,
  chart,
  listed,
  medianOfDraws,
  type Publication,
  relativeError,
  reported,
  within,
  withNoise,
} from '../publication.js';
import { activeTime, basinProblem, type Position, type Readings, type Source, shorePoints } from './basin.js';
import { lake, publishedPositions, sourcesOf } from './cases.js';
import { approximatedHistories, fitDirectly, fourierHistories, highest } from './histories.js';
import { exactReadings } from './kernel.js';
import { locateSources } from './locate.js';
import { momentsOf, momentTerms, mostSources, prepare, type Survey } from './method.js';

/** For each case the published errors of positions and totals, and the limit of the first on the 20 m grid, in percent. */
const cases = [
  { count: 2, position: 0.2, totals: 1.7, coarse: 0.6 },
  { count: 4, position: 0.3, totals: 2.7, coarse: 0.3 },
  { count: 5, position: 0.4, totals: 3.0, coarse: 1.2 },
  { count: 6, position: 6.7, totals: 29, coarse: 8 },
] as const;

const duration = activeTime(lake(10));
const midpoints = tabulate(1000, (i) => ((i + 0.5) * duration) / 1000);
const sampled = ({ strength }: Source): Float64Array => valuesOf([], strength, { t: midpoints });
const totalOf = (source: Source): number => (sum(sampled(source)) * duration) / midpoints.length;

/** The relative L² error on (0, T*) of some histories together, in percent. */
function historyError(found: readonly Source[], truth: readonly Source[]): number {
  return 100 * relativeError(concatenate(found.map(sampled)), concatenate(truth.map(sampled)));
}

function permutations(items: readonly number[]): number[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first) => permutations(items.filter((item) => item !== first)).map((rest) => [first, ...rest]));
}

/** The moments' sources in the order that fits the true ones best, with the error of their positions in percent. */
async function locate(survey: Survey, readings: Readings, count: number) {
  const located = await locateSources(survey, momentsOf(survey, readings), count);
  const exact = concatenate(sourcesOf(count).map(({ at }) => at));
  const orders = permutations(indices(count)).map((order) => {
    const [positions, totals] = [
      order.map((j) => located.positions[j]),
      Float64Array.from(order, (j) => located.totals[j]),
    ];
    return { ...located, positions, totals, percent: 100 * relativeError(concatenate(positions), exact) };
  });
  return orders.reduce((a, b) => (b.percent < a.percent ? b : a));
}

function largestMiss(found: readonly Source[]): number {
  return Math.max(...sourcesOf(found.length).map(({ at }, j) => distance(at, found[j].at)));
}

async function* gridCheck(spacing: number, limit: number): Checks {
  const [basin, sources] = [lake(spacing), sourcesOf(5)];
  const bottom = shorePoints(basin).slice(0, basin.cells + 1);
  const at = { t: linspace(0, basin.steps * basin.step, basin.steps + 1), x: bottom.map(([x]) => x), y: 0 };
  const [{ values }] = (await simulate(basinProblem(basin, sources, [{ at }]))).series;
  const error = relativeError(Float64Array.from(values), exactReadings(basin, sources, bottom).data);
  yield atMost(`5 sources, h = ${spacing}: grid against kernel on y = 0`, error, limit);
}

async function* controlChecks(survey: Survey): Checks {
  const sources = sourcesOf(5);
  const [found] = momentsOf(survey, exactReadings(survey.basin, sources));
  const terms = fromRows(sources.map(({ at }) => momentTerms(survey, 0, at).data));
  const exact = applyDenseTranspose(terms, Float64Array.from(sources, totalOf));
  const errors = tabulate(found.length / 2, (l) =>
    relativeError(found.slice(2 * l, 2 * l + 2), exact.slice(2 * l, 2 * l + 2)),
  );
  const remarks = { published: 1e-3, note: 'The publication gives only the order of magnitude.' };
  yield atMost('k = 0, h = 20: worst error of v(T*)', maxAbs(survey.controls.errors), 1.5e-2, remarks);
  yield atMost('k = 0, h = 20: worst error of R(v)', maxAbs(errors), 1e-3, remarks);
}

/** Positions and totals against the published errors. */
async function* placementChecks(survey: Survey, label: string, chosen: readonly (typeof cases)[number][]): Checks {
  for (const { count, position, totals: published } of chosen) {
    const [name, sources] = [`${count} sources, ${label}`, sourcesOf(count)];
    const { percent, totals } = await locate(survey, exactReadings(survey.basin, sources), count);
    const error = 100 * relativeError(totals, Float64Array.from(sources, totalOf));
    const note = 'Six equal shares are off by only 10 %, so the published figure is no test of the method.';
    yield atMost(`${name}: positions, %`, percent, position, { published: position });
    yield count < 6
      ? atMost(`${name}: totals, %`, error, published, { published })
      : reported(`${name}: totals, %`, error, { published, note });
  }
}

/** The histories of the five sources by each method, with the limits of their errors. */
async function historiesOfFive(survey: Survey) {
  const readings = exactReadings(survey.basin, sourcesOf(5));
  const [moments, { positions }] = [momentsOf(survey, readings), await locate(survey, readings, 5)];
  const published = [3.3, 0.79, 10.28, 2.13, 1.66];
  return [
    {
      name: 'inverse Fourier',
      found: fourierHistories(survey, moments, positions),
      limits: [10, 10, 21, 10, 10],
      published: [8.97, 8.36, 20.94, 8.97, 8.02],
      note: 'Truncating the series of the exact histories already leaves 8 to 11 %.',
    },
    {
      name: 'approximation',
      found: await approximatedHistories(survey.basin, readings, positions),
      limits: published,
      published,
    },
    {
      name: 'inverse Fourier, even extension',
      found: fourierHistories(survey, moments, positions, true),
      limits: [5.5, 1.5, 7, 2.5, 2.5],
    },
    {
      name: 'approximation at the published positions',
      found: await approximatedHistories(survey.basin, readings, publishedPositions),
      limits: [4, 1, 11, 2.5, 2.2],
      published,
      note: 'The published positions are rounded to 1 m.',
    },
  ];
}

async function* noisyChecks(survey: Survey, count: number, mostMiss: number, mostError: number): Checks {
  const [{ basin }, truth, name] = [survey, sourcesOf(count), `${count} sources, 1 % noise`];
  const clean = exactReadings(basin, truth);
  const [percent, miss, error] = await medianOfDraws(`pollution-tracing ${count}`, async (random) => {
    const readings = { ...clean, data: withNoise(clean.data, 0.01, random).data };
    const located = await locate(survey, readings, count);
    const { sources } = await fitDirectly(basin, readings, located, basin.cells);
    return [located.percent, largestMiss(sources), historyError(sources, truth)];
  });
  yield atMost(`${name}: positions, %`, percent, 3.5);
  yield atMost(`${name}, direct fit: largest miss, m`, miss, mostMiss);
  yield atMost(`${name}, direct fit: all histories, %`, error, mostError);
}

/** The count is the smallest whose direct fit leaves a misfit below 1.05 σ. A rough fit on a coarse grid is enough to tell. */
async function* countingCheck(survey: Survey, count: number): Checks {
  const clean = exactReadings(survey.basin, sourcesOf(count));
  let right = 0;
  for (const draw of indices(20)) {
    const { data, sigma } = withNoise(clean.data, 0.01, createRandom(`pollution-tracing ${count}`, draw));
    const moments = momentsOf(survey, { ...clean, data });
    const misfitOf = async (tried: number): Promise<number> =>
      (await fitDirectly(survey.basin, { ...clean, data }, await locateSources(survey, moments, tried), 25, 10)).misfit;
    let found = 1;
    while (found <= mostSources && (await misfitOf(found)) >= 1.05 * sigma) found++;
    if (found === count) right++;
  }
  yield atLeast(`${count} sources, 1 % noise: draws of 20 with the right count`, right, 17);
}

async function* checks(full: boolean): Checks {
  const [coarse, fine] = [await prepare(lake(20), 0), await prepare(lake(10), full ? highest : 0)];
  const points = [0, 500, 1000].map((x, k): Position => [x, [800, 0, 1000][k]]);
  const values = rowOf(exactReadings(coarse.basin, sourcesOf(5), points), coarse.basin.activeSteps);
  for (const [k, value] of [2.615, 3.231, 3.107].entries())
    yield within(`5 sources: u(${points[k].join(', ')}) at T*`, values[k], value, 0.005);
  yield* gridCheck(20, 1.5e-3);
  yield* controlChecks(coarse);
  yield* placementChecks(fine, 'h = 10', cases);
  for (const { count, coarse: limit } of cases) {
    const readings = exactReadings(coarse.basin, sourcesOf(count));
    const located = await locate(coarse, readings, count);
    yield atMost(`${count} sources, h = 20: positions, %`, located.percent, limit);
    if (!full) continue;
    const { sources } = await fitDirectly(coarse.basin, readings, located, 100);
    yield atMost(`${count} sources, direct fit, h = 10: largest miss, m`, largestMiss(sources), 2);
  }
  if (!full) return;
  yield* gridCheck(10, 4e-4);
  for (const { name, found, limits, published, note } of await historiesOfFive(fine))
    for (const [j, truth] of sourcesOf(5).entries())
      yield atMost(`${name}: g${j + 1}, %`, historyError([found[j]], [truth]), limits[j], {
        published: published?.[j],
        note,
      });
  yield* placementChecks(await prepare(lake(10), 0, 'lsqr'), 'LSQR controls', cases.slice(0, 2));
  yield* noisyChecks(coarse, 2, 4, 15);
  yield* noisyChecks(coarse, 5, 7, 11);
  for (const { count } of cases) yield* countingCheck(coarse, count);
}

async function figure(): Promise<Figure> {
  const x = scaled(midpoints, 1 / 3600);
  const methods = (await historiesOfFive(await prepare(lake(10), highest))).slice(0, 2);
  return chart('The first of five sources, traced from the shore', 'time (hours)', 'emission rate', [
    { name: 'true', style: 'dashed', color: 'black', x, y: sampled(sourcesOf(5)[0]) },
    ...methods.map(({ name, found }, color) => ({ name, style: 'line' as const, color, x, y: sampled(found[0]) })),
  ]);
}

export const publication: Publication = {
  title: 'Number, positions and histories of pollution sources',
  citation:
    'L. Qiu, Z. Wang, H. Yu and S. Yu, "Traceability of Water Pollution: An Inversion Scheme Via Dynamic Complex Geometrical Optics Solutions", preprint',
  checks: listed(checks),
  figure,
};
