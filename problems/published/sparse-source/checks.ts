import { linspace, maxAbs, subtract, sum } from '../../../src/core/vector.js';
import { boxCoordinates } from '../../../src/space/box.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { simulate } from '../../jobs/simulate.js';
import { innerNodes } from '../box.js';
import { atMost, between, medianOfDraws, near, type PublishedCheck, reported, within } from '../publication.js';
import {
  bump,
  coarseStateMap,
  crossedSquare,
  diagonalSquare,
  fiveSpikes,
  hat,
  line,
  nineSpikes,
  perturb,
  type Spike,
  sample,
  threeSpikes,
} from './cases.js';
import { recover } from './index.js';
import { nonZeros, relativeError, spikeErrors } from './measures.js';
import { ElasticNet } from './method.js';
import { modelOf, type Setting, type SourceMap, sourceMap } from './source-map.js';

type Measure = 'error' | 'non-zeros' | 'offset' | 'strength';

interface Bench {
  readonly map: SourceMap;
  readonly net: ElasticNet;
}

/** A source, and for each measure the limit of its median at each noise level. */
interface Trial {
  readonly name: string;
  readonly source: Parameters<typeof sample>[1];
  /** β/γ. Default: by quasi-optimality. */
  readonly ratio?: number;
  readonly percents: readonly number[];
  readonly limits: Partial<Record<Measure, readonly number[]>>;
}

function benchOf(map: SourceMap): Bench {
  return { map, net: new ElasticNet(map.matrix) };
}

async function medians(
  { map, net }: Bench,
  { name, source, ratio }: Omit<Trial, 'percents' | 'limits'>,
  percent: number,
  measures: readonly Measure[],
): Promise<number[]> {
  const truth = sample(map, source);
  return medianOfDraws(`sparse-source/${name}/${percent}`, (random) => {
    const { data, noise } = perturb(net.predict(truth), percent / 100, random);
    const { source: found } = ratio ? net.byDiscrepancy(data, noise, ratio) : net.quasiOptimal(data, noise);
    return measures.map((measure) => {
      if (measure === 'error') return relativeError(found, truth);
      return measure === 'non-zeros' ? nonZeros(found) : spikeErrors(map, source as readonly Spike[], found)[measure];
    });
  });
}

async function noisy(bench: Bench, ...trials: readonly Trial[]): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const trial of trials) {
    const limits = Object.entries(trial.limits) as [Measure, readonly number[]][];
    for (const [k, percent] of trial.percents.entries()) {
      const found = await medians(
        bench,
        trial,
        percent,
        limits.map(([measure]) => measure),
      );
      const label = `${trial.name}, ${trial.ratio ? `η = ${trial.ratio}` : 'quasi-optimal η'}, ${percent} % noise`;
      for (const [j, [measure, most]] of limits.entries()) {
        const name = `${label}: median ${measure}`;
        checks.push(measure === 'non-zeros' ? between(name, found[j], 1, most[k]) : atMost(name, found[j], most[k]));
      }
    }
  }
  return checks;
}

/** u at the centre for the lowest eigenfunction as source, by plain steps. */
async function forward(name: string, setting: Setting, reference: number): Promise<PublishedCheck> {
  const plane = setting.mesh.dimension === 2;
  const { series } = await simulate({
    model: modelOf(setting, plane ? 'sin(pi*x)*sin(pi*y)' : 'sin(pi*x)'),
    observations: [{ at: { t: setting.end, x: 0.5, ...(plane && { y: 0.5 }) } }],
  });
  return near(`sine source, ${name}: u at the centre`, series[0].values[0], reference, 1e-7);
}

/** A narrow Gaussian of integral 1 in the unit cube. The data are its sine series, with a Mittag-Leffler factor in each term. */
export async function cubeCheck(): Promise<PublishedCheck> {
  const [centre, width, order] = [[0.375, 0.5, 0.625], 0.08, 0.6];
  const nodes = Object.values(innerNodes({ height: 1, depth: 1, cells: 8 }));
  const waves = linspace(Math.PI, 12 * Math.PI, 12);
  const modes = boxCoordinates([waves, waves, waves]);
  const data = new Float64Array(nodes[0].length);
  for (const m of modes[0].keys()) {
    const k = modes.map((axis) => axis[m]);
    const rate = Math.hypot(...k) ** 2;
    const size = (8 * Math.exp((-rate * width ** 2) / 2) * (1 - mittagLeffler(order, 1, -rate))) / rate;
    for (const i of data.keys())
      data[i] += k.reduce((term, wave, a) => term * Math.sin(wave * centre[a]) * Math.sin(wave * nodes[a][i]), size);
  }
  const { f } = (await recover({ data, end: 1, order, sigma: 0.02 * maxAbs(data), height: 1, depth: 1 })).estimates;
  const around = f.values.filter((_, i) => centre.every((at, a) => Math.abs(nodes[a][i] - at) < 0.2));
  const note = 'It is taken over the 27 nearest nodes. The start, f = 0, has none.';
  return within('3-D, Mittag-Leffler series: integral of f round the source', sum(around) / 8 ** 3, 1, 0.1, { note });
}

function exactHat({ map, net }: Bench): PublishedCheck[] {
  const truth = sample(map, hat);
  const data = net.predict(truth);
  const [sparsity, ridge] = [1e-6, 1e-7];
  const { u, gaps } = net.minimize(data, sparsity, ridge);
  const fixedPoint = net
    .pullBack(subtract(data, net.predict(u)))
    .map((p) => (Math.sign(p) * Math.max(Math.abs(p) - sparsity, 0)) / ridge);
  return [
    within('4.1, no noise: max g', maxAbs(data), 5.8529809e-2, 1e-6),
    within('4.1, no noise: max |Ψᵀg|', maxAbs(net.pullBack(data)), 4.824201e-3, 1e-6),
    within('4.1, no noise: objective', net.objective(data, sparsity, ridge, u), 2.8809013e-5, 1e-5),
    near('4.1, no noise: non-zeros', nonZeros(u), 11, 0),
    within('4.1, no noise: max f', maxAbs(u), 3.673267, 1e-5),
    within('4.1, no noise: error', relativeError(u, truth), 0.1979, 1e-5),
    between('4.1, no noise: Newton steps from f = 0', gaps.length, 1, 15),
    atMost('4.1, no noise: optimality gap', maxAbs(subtract(u, fixedPoint)), 1e-8),
  ];
}

function exactBump({ map, net }: Bench): PublishedCheck[] {
  const data = net.predict(sample(map, bump));
  const { u } = net.minimize(data, 1e-8, 1e-8);
  return [
    within('4.4 crossed, no noise: objective', net.objective(data, 1e-8, 1e-8, u), 9.5119593e-8, 1e-5),
    near('4.4 crossed, no noise: non-zeros', nonZeros(u), 41, 0),
  ];
}

export async function lineChecks(): Promise<PublishedCheck[]> {
  const bench = benchOf(await sourceMap(line(100)));
  const coarse = benchOf(await coarseStateMap(50));
  const points = { ratio: 1000, percents: [0.5, 1, 2] };
  return [
    await forward('50 cells and steps', line(50, 50), 0.09754241),
    await forward('100 cells and steps', line(100, 100), 0.09758118),
    await forward('200 cells and steps', line(200, 200), 0.09759458),
    ...exactHat(bench),
    ...(await noisy(
      bench,
      {
        name: '4.1',
        source: hat,
        ratio: 100,
        percents: [1, 2, 5],
        limits: { error: [0.22, 0.28, 0.38], 'non-zeros': [15, 15, 15] },
      },
      { name: '4.1', source: hat, percents: [1], limits: { error: [0.27] } },
      {
        name: '4.2',
        source: nineSpikes,
        ...points,
        limits: { offset: [0.015, 0.03, 0.055], strength: [0.19, 0.36, 0.75] },
      },
      {
        name: '4.3',
        source: threeSpikes,
        ...points,
        limits: { offset: [0.0025, 0.005, 0.011], strength: [0.013, 0.028, 0.06], error: [0.62, 0.72, 0.82] },
      },
    )),
    ...(await noisy(coarse, {
      name: '4.3, state on 50 cells',
      source: threeSpikes,
      ...points,
      limits: { offset: [0.003, 0.006, 0.013] },
    })),
  ];
}

const patch = { source: bump, ratio: 1, percents: [1, 5] } as const;
const scattered = { source: fiveSpikes, ratio: 1000, percents: [1, 5] } as const;

export async function squareChecks(full: boolean): Promise<PublishedCheck[]> {
  const crossed = benchOf(await sourceMap(crossedSquare()));
  const checks = [
    await forward('crossed mesh', crossedSquare(), 0.04940155),
    await forward('diagonal mesh', diagonalSquare(), 0.04936177),
    ...exactBump(crossed),
  ];
  if (!full) return checks;
  checks.push(...(await noisy(crossed, { name: '4.5 crossed', ...scattered, limits: { error: [0.025, 0.12] } })));
  const weighted = { map: crossed.map, net: new ElasticNet(crossed.map.matrix, crossed.map.sizes) };
  checks.push(...(await noisy(weighted, { name: '4.4 crossed, weighted', ...patch, limits: { error: [0.15, 0.33] } })));
  for (const percent of patch.percents) {
    const [error] = await medians(crossed, { name: '4.4 crossed', ...patch }, percent, ['error']);
    checks.push(
      reported(`4.4 crossed, η = 1, ${percent} % noise: median error`, error, {
        note: 'Unweighted penalties favour the larger hat functions, so the error exceeds that with weighted ones.',
      }),
    );
  }
  return checks.concat(
    await noisy(
      benchOf(await sourceMap(diagonalSquare())),
      { name: '4.4 diagonal', ...patch, limits: { error: [0.11, 0.24] } },
      { name: '4.5 diagonal', ...scattered, limits: { error: [0.04, 0.18] } },
    ),
  );
}
