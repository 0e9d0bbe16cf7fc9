import { createRandom } from '../../../src/core/random.js';
import { concatenate, linspace, maxAbs, rootMeanSquare, scaled, subtract } from '../../../src/core/vector.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { buildModel } from '../../jobs/model.js';
import { fitDescribed, interpolate } from '../entry.js';
import {
  atMost,
  between,
  type Checks,
  chart,
  listed,
  medianOfDraws,
  near,
  type Publication,
  within,
} from '../publication.js';
import { paperIteration, paperSetting, perturb, roughCase, smoothCase, trueFlow } from './cases.js';
import { channelOf, channelProblem, type Pair } from './channel.js';
import type { Estimates } from './index.js';
import type { Integrals } from './method.js';

const stateNames = ['E_u', 'E_B'];
const unknownNames = ['beta', 'f'];

/** Table 1: for each N, E_u and E_B of TP1, then of TP2. */
const table: readonly (readonly [number, Pair, Pair])[] = [
  [20, [4.7178e-3, 3.4785e-3], [1.3368e-2, 8.2245e-3]],
  [40, [1.2236e-3, 8.9581e-4], [3.5848e-3, 2.2157e-3]],
  [80, [3.1005e-4, 2.2663e-4], [9.2213e-4, 5.7206e-4]],
];

/** Example 2: the half-widths of the relative noise on E and F, the published figures, and the limits on medians over 20 draws. */
const noisyCases = [
  {
    name: '2a',
    truth: smoothCase,
    noise: [0.003, 0.002],
    sweeps: 54,
    published: [4.3647e-3, 1.6098e-3],
    states: [1.6e-2, 1.8e-3],
    unknowns: [0.008, 0.22],
    penalized: [0.004, 0.009],
  },
  {
    name: '2b',
    truth: smoothCase,
    noise: [0.01, 0.03],
    sweeps: 54,
    published: [1.4443e-2, 2.4217e-2],
    states: [1.8e-2, 1.7e-2],
    unknowns: [0.065, 0.26],
    penalized: [0.022, 0.032],
  },
  {
    name: '2c',
    truth: roughCase,
    noise: [0.01, 0.03],
    sweeps: 53,
    published: [2.6049e-2, 2.937e-2],
    states: [4.2e-2, 2.4e-2],
    unknowns: [0.075, 0.55],
    penalized: [0.085, 0.18],
  },
] as const;

/** A `size` of each of the two errors. */
function errorsOf(
  found: readonly Float64Array[],
  exact: Pair<Float64Array>,
  size: (error: Float64Array) => number,
): number[] {
  return exact.map((values, c) => size(subtract(found[c], values)));
}

async function* tableChecks(cells: number, columns: readonly Pair[]): Checks {
  const channel = await channelOf(paperSetting(cells, cells ** 2));
  for (const [k, truth] of [smoothCase, roughCase].entries()) {
    const [label, early, exact] = [`Example 1, ${truth.name}, N = ${cells}`, k === 0, trueFlow(channel, truth)];
    const ends = early ? [1.27218469, 0.78263885] : [1.12225053, 1.1099907];
    for (const [c, value] of cells === 20 ? ends.entries() : [])
      yield near(`Forward ${truth.name}, N = 20: ${'EF'[c]}(1)`, exact.integrals[c][channel.steps], value, 1e-7);
    const run = await paperIteration(channel, exact.integrals);
    const overall = errorsOf(run.states, exact.states, maxAbs);
    const lastButOne = errorsOf(run.states, exact.states, (e) => maxAbs(e.subarray(-2 * (cells + 1), -(cells + 1))));
    for (const [c, published] of columns[k].entries()) {
      const name = `${label}: ${stateNames[c]}`;
      yield within(early ? `${name} at level M − 1` : name, (early ? lastButOne : overall)[c], published, 0.002, {
        published,
      });
      const note = 'The published figure is that of level M − 1; the target is a reference value over all levels.';
      if (early && cells === 20) yield within(name, overall[c], [4.7296e-3, 3.54e-3][c], 0.002, { published, note });
    }
    if (cells !== 40) continue;
    const note = 'The paper gives 52 to 53 for the two cases together.';
    yield between(`${label}: iterations`, run.iterations, 50, 55, { published: early ? 53 : 52, note });
    const limits = early ? [0.012, 0.054] : [0.008, 0.053];
    for (const [c, error] of errorsOf(run.coefficients, exact.coefficients, maxAbs).entries())
      yield atMost(`${label}: largest error of ${unknownNames[c]}`, error, limits[c]);
  }
}

/**
 * What the example file does, on 40 cells: min ½ Σ (residual/sigma)² + α₁ ∫β″² + α₂ ∫f″², with weights by generalised
 * cross-validation. It gives β and f at levels 1 to M.
 */
async function fitPenalized(integrals: Integrals, noise: Pair): Promise<Float64Array[]> {
  const series = integrals.map((values) => values.subarray(1));
  const t = linspace(0, 1, integrals[0].length).slice(1);
  const unknown = { of: 't', prior: 'smoother', points: 21, range: [0, 1] } as const;
  const described = await buildModel(channelProblem(paperSetting(40, t.length), unknown, t));
  const sigma = concatenate(series.map((values, c) => scaled(values.map(Math.abs), noise[c] / Math.sqrt(3))));
  const problem = { ...described, data: concatenate(series), sigma };
  const { beta, f } = (await fitDescribed<Estimates>(problem, { regularization: 'gcv', tolerance: 1e-2 })).estimates;
  return [beta, f].map(({ points, values }) => interpolate(points.t, values, t));
}

async function* checks(full: boolean): Checks {
  for (const [cells, ...columns] of full ? table : table.slice(0, 2)) yield* tableChecks(cells, columns);
  const [channel, draws] = [await channelOf(paperSetting(320, 320)), full ? 20 : 3];
  const note = `The published figure is one draw; this is the median of ${draws}.`;
  for (const { name, truth, noise, sweeps, published, ...limits } of full ? noisyCases : noisyCases.slice(0, 1)) {
    const exact = trueFlow(channel, truth);
    const [iterations, ...errors] = await medianOfDraws(
      name,
      async (random) => {
        const data = perturb(exact.integrals, noise, random);
        const run = await paperIteration(channel, data, 7);
        const found = full ? [run.coefficients, await fitPenalized(data, noise)] : [run.coefficients];
        const ofUnknowns = found.flatMap((pair) => errorsOf(pair, exact.coefficients, rootMeanSquare));
        return [run.iterations, ...errorsOf(run.states, exact.states, maxAbs), ...ofUnknowns];
      },
      draws,
    );
    yield between(`Example ${name}: iterations`, iterations, 51, 57, { published: sweeps });
    for (const [c, unknown] of unknownNames.entries()) {
      yield atMost(`Example ${name}: ${stateNames[c]}`, errors[c], limits.states[c], { published: published[c], note });
      yield atMost(`Example ${name}: RMS error of ${unknown}`, errors[2 + c], limits.unknowns[c]);
      if (full) yield atMost(`Tikhonov, noise of ${name}: RMS error of ${unknown}`, errors[4 + c], limits.penalized[c]);
    }
  }
}

async function figure(): Promise<Figure> {
  const { name, truth, noise } = noisyCases[2];
  const channel = await channelOf(paperSetting(320, 320));
  const exact = trueFlow(channel, truth);
  const data = perturb(exact.integrals, noise, createRandom(name, 0));
  const { coefficients } = await paperIteration(channel, data, 7);
  const penalized = await fitPenalized(data, noise);
  const x = channel.times.subarray(1);
  const curves = (
    label: string,
    style: Layer['style'],
    color: Layer['color'],
    both: readonly Float64Array[],
  ): Layer[] => both.map((y, c) => ({ name: c === 0 ? label : undefined, style, color, x, y }));
  return chart('β (from 1.5) and f (from −1), with 1 % and 3 % noise on the integrals', 't', 'β, f', [
    ...curves('true', 'dashed', 'black', exact.coefficients),
    ...curves('fixed point, degree-7 smoothing', 'line', 0, coefficients),
    ...curves('Tikhonov', 'line', 1, penalized),
  ]);
}

export const publication: Publication = {
  title: 'Coupling coefficient and pressure gradient in Hartmann flow',
  citation:
    'M. N. Koleva, L. G. Vulkov, "A Galerkin Finite Element Method for the Reconstruction of a Time-Dependent Convection Coefficient and Source in a 1D Model of Magnetohydrodynamics", Applied Sciences 14 (2024) 5949, doi:10.3390/app14135949',
  checks: listed(checks),
  figure,
};
