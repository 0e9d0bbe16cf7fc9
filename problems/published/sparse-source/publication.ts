import { createRandom } from '../../../src/core/random.js';
import { linspace, maxAbs, norm, subtract, sum } from '../../../src/core/vector.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { boxCoordinates } from '../../../src/space/box.js';
import { mittagLeffler } from '../../../src/special/mittag-leffler.js';
import { innerNodes } from '../box.js';
import {
  atMost,
  between,
  type Checks,
  chart,
  listed,
  medianOfDraws,
  near,
  type Publication,
  type PublishedCheck,
  relativeError,
  reported,
  within,
} from '../publication.js';
import * as cases from './cases.js';
import { recover } from './index.js';
import { ElasticNet } from './method.js';
import { type SourceMap, sourceMap } from './source-map.js';

type Measure = 'error' | 'non-zeros' | 'offset' | 'strength';

interface Trial {
  readonly source: Parameters<typeof cases.sample>[1];
  /** β/γ. Default: by quasi-optimality. */
  readonly ratio?: number;
  readonly percents: readonly number[];
  /** Takes the penalties as integrals. */
  readonly weighted?: boolean;
}

const narrow = { source: cases.hat, ratio: 100, percents: [1, 2, 5] };
const nine = { source: cases.nineSpikes, ratio: 1000, percents: [0.5, 1, 2] };
const three = { ...nine, source: cases.threeSpikes };
const patch = { source: cases.bump, ratio: 1, percents: [1, 5] };
const five = { source: cases.fiveSpikes, ratio: 1000, percents: [1, 5] };

const nonZeros = (source: Float64Array): number => source.filter((value) => value !== 0).length;

/** `limits` holds, for each measure, the limit of its median at each noise level. An empty list only reports it. */
async function* noisy(name: string, map: SourceMap, trial: Trial, limits: Partial<Record<Measure, number[]>>): Checks {
  const { source, ratio, percents, weighted } = trial;
  const [net, truth] = [new ElasticNet(map.matrix, weighted ? map.sizes : undefined), cases.sample(map, source)];
  const measures = Object.keys(limits) as Measure[];
  for (const [k, percent] of percents.entries()) {
    const medians = await medianOfDraws(`sparse-source/${name}/${percent}`, (random) => {
      const { data, noise } = cases.perturb(net.predict(truth), percent / 100, random);
      const { source: found } = ratio ? net.byDiscrepancy(data, noise, ratio) : net.quasiOptimal(data, noise);
      const ofSpikes = cases.spikeErrors(map, typeof source === 'function' ? [] : source, found);
      const all = { error: relativeError(found, truth), 'non-zeros': nonZeros(found), ...ofSpikes };
      return measures.map((measure) => all[measure]);
    });
    for (const [j, measure] of measures.entries()) {
      const label = `${name}, ${ratio ? `η = ${ratio}` : 'quasi-optimal η'}, ${percent} % noise: median ${measure}`;
      const most = limits[measure]?.[k];
      const note =
        'Unweighted penalties favour the larger hat functions, so the error exceeds that with weighted ones.';
      if (most === undefined) yield reported(label, medians[j], { note });
      else yield measure === 'non-zeros' ? between(label, medians[j], 1, most) : atMost(label, medians[j], most);
    }
  }
}

/** A narrow Gaussian of integral 1 in the unit cube. The data are its sine series, with a Mittag-Leffler factor in each term. */
async function cubeCheck(): Promise<PublishedCheck> {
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

/** The minimiser for exact data and given β and γ, with its J. */
function exactMinimum(map: SourceMap, source: Trial['source'], sparsity: number, ridge: number) {
  const [net, truth] = [new ElasticNet(map.matrix), cases.sample(map, source)];
  const data = net.predict(truth);
  const { u, gaps } = net.minimize(data, sparsity, ridge);
  const penalty = sum(u.map((f) => sparsity * Math.abs(f) + (ridge * f * f) / 2));
  return { truth, data, u, steps: gaps.length, objective: norm(subtract(net.predict(u), data)) ** 2 / 2 + penalty };
}

async function* checks(full: boolean): Checks {
  const line = await sourceMap(cases.line(100));
  const { truth, data, u, steps, objective } = exactMinimum(line, cases.hat, 1e-6, 1e-7);
  yield within('4.1, no noise: max g', maxAbs(data), 5.8529809e-2, 1e-6);
  yield within('4.1, no noise: objective', objective, 2.8809013e-5, 1e-5);
  yield near('4.1, no noise: non-zeros', nonZeros(u), 11, 0);
  yield within('4.1, no noise: max f', maxAbs(u), 3.673267, 1e-5);
  yield within('4.1, no noise: error', relativeError(u, truth), 0.1979, 1e-5);
  yield between('4.1, no noise: Newton steps from f = 0', steps, 1, 15);
  yield* noisy('4.1', line, narrow, { error: [0.22, 0.28, 0.38], 'non-zeros': [15, 15, 15] });
  yield* noisy('4.1', line, { source: cases.hat, percents: [1] }, { error: [0.27] });
  yield* noisy('4.2', line, nine, { offset: [0.015, 0.03, 0.055], strength: [0.19, 0.36, 0.75] });
  yield* noisy('4.3', line, three, {
    offset: [0.0025, 0.005, 0.011],
    strength: [0.013, 0.028, 0.06],
    error: [0.62, 0.72, 0.82],
  });
  yield* noisy('4.3, state on 50 cells', await cases.coarseStateMap(50), three, { offset: [0.003, 0.006, 0.013] });

  const crossed = await sourceMap(cases.crossedSquare());
  const minimum = exactMinimum(crossed, cases.bump, 1e-8, 1e-8);
  yield within('4.4 crossed, no noise: objective', minimum.objective, 9.5119593e-8, 1e-5);
  yield near('4.4 crossed, no noise: non-zeros', nonZeros(minimum.u), 41, 0);
  yield cubeCheck();
  if (!full) return;
  yield* noisy('4.4 crossed', crossed, patch, { error: [] });
  yield* noisy('4.4 crossed, weighted', crossed, { ...patch, weighted: true }, { error: [0.15, 0.33] });
  yield* noisy('4.5 crossed', crossed, five, { error: [0.025, 0.12] });
  const diagonal = await sourceMap(cases.diagonalSquare());
  yield* noisy('4.4 diagonal', diagonal, patch, { error: [0.11, 0.24] });
  yield* noisy('4.5 diagonal', diagonal, five, { error: [0.04, 0.18] });
}

async function figure(): Promise<Figure> {
  const map = await sourceMap(cases.line(100));
  const net = new ElasticNet(map.matrix);
  const truth = cases.sample(map, cases.hat);
  const x = map.points.map(([position]) => position);
  const found = [1, 2, 5].map((percent): Layer => {
    const { data, noise } = cases.perturb(net.predict(truth), percent / 100, createRandom('sparse-source', percent));
    return { name: `${percent} % noise`, style: 'line', x, y: net.byDiscrepancy(data, noise, 100).source };
  });
  return chart('A source of small support, from the final state (Example 4.1)', 'x', 'source f', [
    { name: 'truth', style: 'dashed', color: 'black', x, y: truth },
    ...found,
  ]);
}

export const publication: Publication = {
  title: 'A sparse source in subdiffusion',
  citation:
    'Z. Ruan, Z. Yang and X. Lu, An inverse source problem with sparsity constraint for the time-fractional diffusion equation, Adv. Appl. Math. Mech. 8 (2016), 1–18',
  checks: listed(checks),
  figure,
};
