import { concatenate, maxAbs, rootMeanSquare, scaled, subtract } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { lineGrid } from '../../../src/space/function-grid.js';
import { innerNodes } from '../box.js';
import { valuesOf } from '../options.js';
import {
  atMost,
  type Checks,
  chart,
  listed,
  medianOfDraws,
  type Publication,
  reported,
  within,
  withNoise,
} from '../publication.js';
import { cleanData, errorsOf, examples, forwardError, gridNorm, parametersOf } from './cases.js';
import { type Options, recover } from './index.js';
import { halves, type Wave, waveModel } from './model.js';

/** From b = 1 and u0 = 0 to both at the inner nodes. `sigma` is the root mean square of the noise. */
type Method = (
  wave: Wave,
  data: Float64Array,
  sigma: number,
  maxIterations: number,
) => Promise<{ parameters: Float64Array; iterations: number }>;

/** `recover`, with its stop at `margin` times the noise. */
function conjugateGradients(smoothing?: Options['smoothing'], margin: number = 1): Method {
  return async ({ cells: _, ...wave }, data, sigma, maxIterations) => {
    const options = { ...wave, data: halves(data), smoothing, sigma: margin * sigma, tolerance: 0, maxIterations };
    const { estimates, iterations } = await recover(options);
    return { parameters: concatenate([estimates.b.values, estimates.u0.values]), iterations };
  };
}

/** On a line, with the penalties ∫b′² and ∫u0″² and their weights by the default rule. Exact data count as right to seven digits. */
const gaussNewton: Method = async (wave, data, sigma, maxIterations) => {
  const [model, start, grid] = [await waveModel(wave), parametersOf(wave, 1, 0), lineGrid(innerNodes(wave).x)];
  const penalties = [{ grid }, { grid, prior: 'smoother', offset: start.length / 2 }] as const;
  const problem = { model, data, sigma: sigma || 1e-7 * rootMeanSquare(data), start, penalties };
  return fit(problem, { driver: 'gauss-newton', maxIterations, uncertainty: false });
};

const methods = {
  CG: conjugateGradients(),
  'smoothed CG': conjugateGradients({ b: 1, u0: 0.01 }, 1.05),
  'CG with b smoothed': conjugateGradients({ b: 0.1 }),
  'Gauss-Newton': gaussNewton,
};

/** Pairs are for b and for u0. */
interface Row {
  readonly example: 1 | 2 | 3;
  readonly method: keyof typeof methods;
  /** The noise in percent, or for exact data the number of iterations. */
  readonly run: { percent: number } | { iterations: number };
  /** Null where the method leaves b no better than its first guess. */
  readonly limits: readonly [number | null, number];
  /** As the text of the publication has them. Its tables differ. */
  readonly published?: readonly [number, number];
  readonly sameGrid?: boolean;
  readonly slow?: boolean;
}

// biome-ignore format: a table
export const rows: readonly Row[] = [
  { example: 1, method: 'CG', run: { iterations: 20 }, limits: [0.33, 0.003], published: [8e-5, 2.5e-5] },
  { example: 2, method: 'CG', run: { iterations: 20 }, limits: [0.31, 0.006], published: [2.5e-5, 1.8e-4] },
  { example: 1, method: 'CG', run: { percent: 1 }, limits: [0.38, 0.006], published: [0.0284, 0.00322] },
  { example: 1, method: 'CG', run: { percent: 5 }, limits: [0.43, 0.02], published: [0.0274, 0.00223] },
  { example: 2, method: 'CG', run: { percent: 1 }, limits: [0.325, 0.027], published: [0.0081, 0.00254] },
  { example: 2, method: 'CG', run: { percent: 5 }, limits: [null, 0.07], published: [0.0092, 0.00353] },
  { example: 3, method: 'CG', run: { iterations: 60 }, limits: [1, 0.025], published: [0.01, 0.051], slow: true },
  { example: 3, method: 'CG', run: { percent: 1 }, limits: [null, 0.1], published: [0.05, 0.154], slow: true },
  { example: 3, method: 'CG', run: { percent: 5 }, limits: [null, 0.17], published: [0.21, 0.254], slow: true },
  { example: 1, method: 'smoothed CG', run: { iterations: 200 }, limits: [0.08, 6e-4] },
  { example: 2, method: 'smoothed CG', run: { iterations: 200 }, limits: [0.14, 1.6e-3], slow: true },
  { example: 1, method: 'smoothed CG', run: { percent: 1 }, limits: [0.2, 0.003], slow: true },
  { example: 2, method: 'smoothed CG', run: { percent: 1 }, limits: [0.28, 0.01], slow: true },
  { example: 3, method: 'CG with b smoothed', run: { iterations: 60 }, limits: [0.55, 0.007], slow: true },
  { example: 1, method: 'Gauss-Newton', run: { iterations: 30 }, limits: [0.03, 2e-5], sameGrid: true, slow: true },
  { example: 2, method: 'Gauss-Newton', run: { iterations: 30 }, limits: [0.03, 2e-5], sameGrid: true, slow: true },
  { example: 1, method: 'Gauss-Newton', run: { percent: 1 }, limits: [0.2, 0.0016], slow: true },
  { example: 2, method: 'Gauss-Newton', run: { percent: 1 }, limits: [0.27, 0.0055], slow: true },
];

const reasons = [
  'The published error does not reproduce: the data see b only through bφ, and φ vanishes at the boundary.',
  'The limit comes from a reference value. The publication gives no load, initial rate or law of the noise.',
];

/** The noise is Gaussian at each node, and a percentage of max |ψ|. */
async function* inversionChecks({ example, method, run, limits, published, sameGrid }: Row): Checks {
  const given = examples[example - 1];
  // No grid resolves the jump that Example 3 starts with, so its data come from the grid of the inversion.
  const clean = await cleanData(given, sameGrid || example === 3 ? 1 : 4);
  const figures = async (data: Float64Array, most: number): Promise<number[]> => {
    const { parameters, iterations } = await methods[method](
      given.wave,
      data,
      rootMeanSquare(subtract(data, clean)),
      most,
    );
    return [...errorsOf(given, parameters), iterations];
  };
  const data = 'percent' in run ? `${run.percent} % noise` : `${run.iterations} iterations`;
  const label = `Example ${example}, ${method}, ${data}${sameGrid ? ', same grid' : ''}`;
  const measured = await ('percent' in run
    ? medianOfDraws(label, (random) => figures(withNoise(clean, run.percent / 100, random).data, 200))
    : figures(clean, run.iterations));
  const stop = 'percent' in run ? ` The median stop is at iteration ${measured[2]}; the published one is 3.` : '';
  for (const [k, limit] of limits.entries()) {
    const name = `${label}: error of ${['b', 'u0'][k]}`;
    const remarks = published && { published: published[k], note: reasons[k] + stop };
    const note = `The method does no better than its first guess, b = 1.${stop}`;
    yield limit === null
      ? reported(name, measured[k], { ...remarks, note })
      : atMost(name, measured[k], limit, remarks);
  }
}

/** φ = cos t · u0 in the unit cube, with u0 = sin πx sin πy sin πz, b = 2 and an a that vanishes at the centre. */
async function* cubeChecks(): Checks {
  const [box, times] = [{ height: 1, depth: 1 }, [0.3, 1]];
  const [diffusivity, mode] = ['0.1*((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2)', 'sin(pi*x)*sin(pi*y)*sin(pi*z)'];
  const slopes = ['x', 'y', 'z'].map((x) => `(${x} - 0.5)*${mode.replace(`sin(pi*${x})`, `cos(pi*${x})`)}`);
  const forcing = `cos(t)*((1 + 3*pi^2*${diffusivity})*${mode} - 0.2*pi*(${slopes.join(' + ')}))`;
  const initial = valuesOf([], mode, innerNodes({ ...box, cells: 10 }));
  const data = times.map((t) => scaled(initial, Math.cos(t)));
  const options = { ...box, data, times, end: 1, diffusivity, forcing, steps: 10, smoothing: { b: 10 } };
  const { b, u0 } = (await recover({ ...options, maxIterations: 20 })).estimates;
  const [name, remarks] = ['3-D, manufactured solution', { note: 'The first guess has the error 1.' }];
  yield atMost(`${name}: largest error of b`, maxAbs(b.values.map((value) => value - 2)), 0.1, remarks);
  yield atMost(`${name}: largest error of u0`, maxAbs(subtract(u0.values, initial)), 0.02, remarks);
}

async function* checks(full: boolean): Checks {
  yield atMost('Manufactured solution: error at h = 1/100', await forwardError(100), 6e-5);
  const snapshotNorms = [
    [0.16167, 0.06012],
    [0.63704, 0.22879],
  ];
  for (const [n, norms] of snapshotNorms.entries())
    for (const [k, snapshot] of halves(await cleanData(examples[n], 1)).entries())
      yield within(`Example ${n + 1}: norm of ψ_${k + 1}`, gridNorm(examples[n].wave, snapshot), norms[k], 0.005);
  for (const row of rows) if (full || !row.slow) yield* inversionChecks(row);
  yield* cubeChecks();
}

async function figure(): Promise<Figure> {
  const [{ wave, reaction }, data] = [examples[0], await cleanData(examples[0], 4)];
  const { x } = innerNodes(wave);
  const curve = async (name: string, method: Method, iterations: number): Promise<Layer> => {
    const { parameters } = await method(wave, data, 0, iterations);
    return { name, style: 'line', x, y: halves(parameters)[0] };
  };
  return chart('Example 1: the reaction coefficient from two snapshots without noise', 'x', 'b', [
    { name: 'true', style: 'dashed', color: 'black', x, y: valuesOf([], reaction, { x }) },
    await curve('published CG, 20 iterations', methods.CG, 20),
    await curve('published CG, 200', methods.CG, 200),
    await curve('smoothed CG, 200', methods['smoothed CG'], 200),
  ]);
}

export const publication: Publication = {
  title: 'A reaction coefficient and the initial state of a degenerate wave equation',
  citation:
    'H. Ould Sidi, M. A. Zaky, R. H. De Staelen and A. S. Hendy, "Numerical Reconstruction of a Space-Dependent Reaction Coefficient and Initial Condition for a Multidimensional Wave Equation with Interior Degeneracy", Mathematics 11, 3186 (2023), doi:10.3390/math11143186',
  checks: listed(checks),
  figure,
};
