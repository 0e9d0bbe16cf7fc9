import { createRandom } from '../../../src/core/random.js';
import { axpy, indices, maxAbs, tabulate } from '../../../src/core/vector.js';
import { applyDenseTranspose, denseMatrix, fromRows, matrixOf, rowOf } from '../../../src/linalg/dense/matrix.js';
import { simulate } from '../../jobs/simulate.js';
import { atLeast, atMost, medianOfDraws, type PublishedCheck, reported, within } from '../publication.js';
import type { Basin, History, Position, Readings } from './basin.js';
import { gridProblem, lake, publishedPositions, sourcesOf, withNoise } from './cases.js';
import { countSources, fitDirectly } from './direct-fit.js';
import { historyError, match, percentError } from './errors.js';
import { approximatedHistories, fourierHistories } from './histories.js';
import { exactReadings, totalOf } from './kernel.js';
import { locateSources } from './locate.js';
import { momentsOf, momentTerms, prepare, type Survey } from './method.js';

/** For each case the published errors of positions and totals, and the limit of the first on the 20 m grid, in percent. */
const cases = [
  { count: 2, position: 0.2, totals: 1.7, coarse: 0.6 },
  { count: 4, position: 0.3, totals: 2.7, coarse: 0.3 },
  { count: 5, position: 0.4, totals: 3.0, coarse: 1.2 },
  { count: 6, position: 6.7, totals: 29, coarse: 8 },
] as const;

/** The exact readings of the case with `count` sources. */
type Observe = (basin: Basin, count: number) => Readings;

/** The cases share their sources, so each source is computed once, on the 10 m grid. */
function observer(): Observe {
  const fine = lake(10);
  const known = new Map<string, Readings>();
  return (basin, count) => {
    const total = denseMatrix(fine.steps + 1, 4 * fine.cells);
    for (const source of sourcesOf(count)) {
      const own = known.get(`${source.position}`) ?? exactReadings(fine, [source]);
      known.set(`${source.position}`, own);
      axpy(total.data, 1, own.data);
    }
    const stride = fine.cells / basin.cells;
    return matrixOf(total.rows, 4 * basin.cells, (n, k) => total.data[n * total.columns + stride * k]);
  };
}

function kernelChecks(): PublishedCheck[] {
  const points: Position[] = [
    [0, 800],
    [500, 0],
    [1000, 1000],
  ];
  const values = rowOf(exactReadings(lake(20), sourcesOf(5), points), lake(20).activeSteps);
  return [2.615, 3.231, 3.107].map((value, k) =>
    within(`5 sources: u(${points[k].join(', ')}) at T*`, values[k], value, 0.005),
  );
}

async function gridCheck(observe: Observe, spacing: number, limit: number): Promise<PublishedCheck> {
  const basin = lake(spacing);
  const [{ values }] = (await simulate(gridProblem(basin, sourcesOf(5)))).series;
  const { rows, columns, data } = observe(basin, 5);
  const exact = matrixOf(rows, basin.cells + 1, (n, k) => data[n * columns + k]).data;
  return atMost(`5 sources, h = ${spacing}: grid against kernel on y = 0`, percentError(values, exact) / 100, limit);
}

function controlChecks(observe: Observe, survey: Survey): PublishedCheck[] {
  const sources = sourcesOf(5);
  const [found] = momentsOf(survey, observe(survey.basin, 5));
  const exact = applyDenseTranspose(
    fromRows(sources.map(({ position }) => momentTerms(survey, 0, position).data)),
    Float64Array.from(sources, ({ history }) => totalOf(survey.basin, history)),
  );
  const errors = tabulate(
    found.length / 2,
    (l) => percentError(found.slice(2 * l, 2 * l + 2), exact.slice(2 * l, 2 * l + 2)) / 100,
  );
  const remarks = { published: 1e-3, note: 'The publication gives only the order of magnitude.' };
  return [
    atMost(
      'k = 0, h = 20: worst error of v(T*)',
      maxAbs(survey.controls.errors.subarray(0, errors.length)),
      1.5e-2,
      remarks,
    ),
    atMost('k = 0, h = 20: worst error of R(v)', maxAbs(errors), 1e-3, remarks),
  ];
}

async function historyChecks(survey: Survey, readings: Readings, positions: Position[]): Promise<PublishedCheck[]> {
  const { basin } = survey;
  const moments = momentsOf(survey, readings);
  const sources = sourcesOf(5);
  const rows = (
    name: string,
    found: History[],
    limits: number[],
    published?: number[],
    note?: string,
  ): PublishedCheck[] =>
    found.map((history, j) =>
      atMost(`${name}: g${j + 1}, %`, historyError(basin, [history], [sources[j]]), limits[j], {
        published: published?.[j],
        note,
      }),
    );
  const approximated = [3.3, 0.79, 10.28, 2.13, 1.66];
  return [
    ...rows(
      'inverse Fourier',
      fourierHistories(survey, moments, positions, 'zero'),
      [10, 10, 21, 10, 10],
      [8.97, 8.36, 20.94, 8.97, 8.02],
      'Truncating the series of the exact histories already leaves 8 to 11 %.',
    ),
    ...rows(
      'inverse Fourier, even extension',
      fourierHistories(survey, moments, positions, 'even'),
      [5.5, 1.5, 7, 2.5, 2.5],
    ),
    ...rows('approximation', await approximatedHistories(basin, readings, positions), approximated, approximated),
    ...rows(
      'approximation at the published positions',
      await approximatedHistories(basin, readings, publishedPositions),
      [4, 1, 11, 2.5, 2.2],
      approximated,
      'The published positions are rounded to 1 m.',
    ),
  ];
}

/** Positions and totals against the published errors, and with `histories` also the histories of the five sources. */
async function publishedChecks(
  observe: Observe,
  survey: Survey,
  label: string,
  chosen: readonly (typeof cases)[number][],
  histories: boolean,
): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const { count, position, totals } of chosen) {
    const sources = sourcesOf(count);
    const readings = observe(survey.basin, count);
    const { positions, totals: found } = await locateSources(survey, momentsOf(survey, readings), count);
    const { order, percent } = match(positions, sources);
    const totalsError = percentError(
      order.map((j) => found[j]),
      sources.map(({ history }) => totalOf(survey.basin, history)),
    );
    checks.push(
      atMost(`${count} sources, ${label}: positions, %`, percent, position, { published: position }),
      count < 6
        ? atMost(`${count} sources, ${label}: totals, %`, totalsError, totals, { published: totals })
        : reported(`${count} sources, ${label}: totals, %`, totalsError, {
            published: totals,
            note: 'Six equal shares are off by only 10 %, so the published figure is no test of the method.',
          }),
    );
    if (histories && count === 5)
      checks.push(
        ...(await historyChecks(
          survey,
          readings,
          order.map((j) => positions[j]),
        )),
      );
  }
  return checks;
}

/** The direct fit starts from the positions that the 20 m grid gives. It is made only with `full`. */
async function coarseChecks(observe: Observe, survey: Survey, full: boolean): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const { count, coarse } of cases) {
    const sources = sourcesOf(count);
    const readings = observe(survey.basin, count);
    const located = await locateSources(survey, momentsOf(survey, readings), count);
    checks.push(atMost(`${count} sources, h = 20: positions, %`, match(located.positions, sources).percent, coarse));
    if (!full) continue;
    const direct = await fitDirectly(survey.basin, readings, located, 100);
    const { largestMiss } = match(
      direct.sources.map(({ position }) => position),
      sources,
    );
    checks.push(atMost(`${count} sources, direct fit, h = 10: largest miss, m`, largestMiss, 2));
  }
  return checks;
}

async function noisyChecks(
  observe: Observe,
  survey: Survey,
  count: number,
  mostMiss: number,
  mostError: number,
): Promise<PublishedCheck[]> {
  const { basin } = survey;
  const sources = sourcesOf(count);
  const clean = observe(basin, count);
  const [percent, miss, error] = await medianOfDraws(`pollution-tracing ${count}`, async (random) => {
    const { readings } = withNoise(clean, random);
    const located = await locateSources(survey, momentsOf(survey, readings), count);
    const { positions } = located;
    const found = (await fitDirectly(basin, readings, located, basin.cells)).sources;
    const { order, largestMiss } = match(
      found.map(({ position }) => position),
      sources,
    );
    return [
      match(positions, sources).percent,
      largestMiss,
      historyError(
        basin,
        order.map((j) => found[j].history),
        sources,
      ),
    ];
  });
  return [
    atMost(`${count} sources, 1 % noise: positions, %`, percent, 3.5),
    atMost(`${count} sources, 1 % noise, direct fit: largest miss, m`, miss, mostMiss),
    atMost(`${count} sources, 1 % noise, direct fit: all histories, %`, error, mostError),
  ];
}

async function countingCheck(observe: Observe, survey: Survey, count: number): Promise<PublishedCheck> {
  const clean = observe(survey.basin, count);
  let right = 0;
  for (const draw of indices(20)) {
    const { readings, sigma } = withNoise(clean, createRandom(`pollution-tracing ${count}`, draw));
    if ((await countSources(survey, readings, sigma)) === count) right++;
  }
  return atLeast(`${count} sources, 1 % noise: draws of 20 with the right count`, right, 17);
}

export async function checks({ full }: { full: boolean }): Promise<PublishedCheck[]> {
  const coarse = await prepare(lake(20), { frequencies: 0 });
  const observe = observer();
  const all = kernelChecks();
  all.push(...controlChecks(observe, coarse));
  all.push(
    ...(await publishedChecks(observe, await prepare(lake(10), full ? {} : { frequencies: 0 }), 'h = 10', cases, full)),
  );
  all.push(...(await coarseChecks(observe, coarse, full)));
  all.push(await gridCheck(observe, 20, 1.5e-3));
  if (!full) return all;
  all.push(await gridCheck(observe, 10, 4e-4));
  const iterated = await prepare(lake(10), { frequencies: 0, solver: 'lsqr' });
  all.push(...(await publishedChecks(observe, iterated, 'LSQR controls', cases.slice(0, 2), false)));
  all.push(...(await noisyChecks(observe, coarse, 2, 4, 15)));
  all.push(...(await noisyChecks(observe, coarse, 5, 7, 11)));
  for (const { count } of cases) all.push(await countingCheck(observe, coarse, count));
  return all;
}
