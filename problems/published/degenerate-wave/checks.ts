import { dotTest } from '../../../src/core/checks.js';
import { maxAbs, scaled, subtract } from '../../../src/core/vector.js';
import { innerNodes } from '../box.js';
import { valuesOf } from '../options.js';
import { atLeast, atMost, medianOfDraws, type PublishedCheck, reported, within } from '../publication.js';
import { type Experiment, errorsOf, exactData, examples, forwardError, noisyData, prepare } from './cases.js';
import { recover } from './index.js';
import { gaussNewton, type Inversion, type Reconstruction, twoStepConjugateGradient } from './method.js';
import { gridNorm, halves } from './model.js';

const methods = {
  CG: twoStepConjugateGradient,
  'smoothed CG': (inversion) => twoStepConjugateGradient(inversion, [1, 0.01]),
  'CG with b smoothed': (inversion) => twoStepConjugateGradient(inversion, [0.1, 0]),
  'Gauss-Newton': gaussNewton,
} satisfies Record<string, (inversion: Inversion) => Reconstruction | Promise<Reconstruction>>;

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

async function inversionChecks(row: Row, prepared: Experiment): Promise<PublishedCheck[]> {
  const { example, method, run, limits, published, sameGrid } = row;
  const experiment = sameGrid ? { ...prepared, clean: prepared.model.predict(prepared.truth) } : prepared;
  const figures = async (inversion: Inversion): Promise<number[]> => {
    const { parameters, iterations } = await methods[method](inversion);
    return [...errorsOf(experiment, parameters), iterations];
  };
  const data = 'percent' in run ? `${run.percent} % noise` : `${run.iterations} iterations`;
  const label = `Example ${example}, ${method}, ${data}${sameGrid ? ', same grid' : ''}`;
  const measured =
    'percent' in run
      ? await medianOfDraws(label, (random) =>
          figures(noisyData(experiment, run.percent, random, method === 'smoothed CG' ? 1.05 : 1)),
        )
      : await figures(exactData(experiment, run.iterations));
  const stop = 'percent' in run ? ` The median stop is at iteration ${measured[2]}; the published one is 3.` : '';
  return limits.map((limit, k) => {
    const name = `${label}: error of ${['b', 'u0'][k]}`;
    const remarks = published && { published: published[k], note: reasons[k] + stop };
    return limit === null
      ? reported(name, measured[k], {
          ...remarks,
          note: `The method does no better than its first guess, b = 1.${stop}`,
        })
      : atMost(name, measured[k], limit, remarks);
  });
}

/** φ = cos t · u0 in the unit cube, with u0 = sin πx sin πy sin πz, b = 2 and an a that vanishes at the centre. */
async function cubeChecks(): Promise<PublishedCheck[]> {
  const [box, times] = [{ height: 1, depth: 1 }, [0.3, 1]];
  const [diffusivity, mode] = ['0.1*((x - 0.5)^2 + (y - 0.5)^2 + (z - 0.5)^2)', 'sin(pi*x)*sin(pi*y)*sin(pi*z)'];
  const slopes = ['x', 'y', 'z'].map((x) => `(${x} - 0.5)*${mode.replace(`sin(pi*${x})`, `cos(pi*${x})`)}`);
  const forcing = `cos(t)*((1 + 3*pi^2*${diffusivity})*${mode} - 0.2*pi*(${slopes.join(' + ')}))`;
  const initial = valuesOf([], mode, innerNodes({ ...box, cells: 10 }));
  const data = times.map((t) => scaled(initial, Math.cos(t)));
  const options = { ...box, data, times, end: 1, diffusivity, forcing, steps: 10, smoothing: { b: 10 } };
  const { b, u0 } = (await recover({ ...options, maxIterations: 20 })).estimates;
  const [name, remarks] = ['3-D, manufactured solution', { note: 'The first guess has the error 1.' }];
  return [
    atMost(`${name}: largest error of b`, maxAbs(b.values.map((value) => value - 2)), 0.1, remarks),
    atMost(`${name}: largest error of u0`, maxAbs(subtract(u0.values, initial)), 0.02, remarks),
  ];
}

export async function checks({ full }: { full: boolean }): Promise<PublishedCheck[]> {
  const errors = [await forwardError(50), await forwardError(100), await forwardError(200)];
  const results = [
    atMost('Manufactured solution: error at h = 1/100', errors[1], 6e-5),
    atLeast('Manufactured solution: order', Math.log2(Math.min(errors[0] / errors[1], errors[1] / errors[2])), 1.9),
  ];
  const snapshotNorms = [
    [0.16167, 0.06012],
    [0.63704, 0.22879],
  ];
  const experiments: Experiment[] = [];
  for (const [n, example] of examples.entries()) {
    // No grid resolves the jump that Example 3 starts with, so its data come from the grid of the inversion.
    experiments.push(await prepare(example, example.wave.height ? 1 : 4));
    const { prediction, jacobian } = experiments[n].model.linearize(experiments[n].truth);
    results.push(
      atMost(`${example.name}: adjoint dot test`, dotTest(jacobian).error, 1e-10),
      ...(snapshotNorms[n] ?? []).map((value, k) =>
        within(`${example.name}: norm of ψ_${k + 1}`, gridNorm(example.wave, halves(prediction)[k]), value, 0.005),
      ),
    );
  }
  for (const row of rows)
    if (full || !row.slow) results.push(...(await inversionChecks(row, experiments[row.example - 1])));
  return [...results, ...(await cubeChecks())];
}
