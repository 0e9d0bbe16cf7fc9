import type { Model } from '../../../src/core/model.js';
import type { Random } from '../../../src/core/random.js';
import { maxAbs, norm, plus, scaled, subtract } from '../../../src/core/vector.js';
import type { Formula } from '../../file/problem.js';
import { innerNodes } from '../box.js';
import type { Inversion } from './method.js';
import { gridNorm, halves, parametersOf, sample, type Wave, waveModel } from './model.js';

export interface Example {
  readonly name: string;
  readonly wave: Wave;
  readonly reaction: Formula;
  readonly initial: Formula;
}

/** The published weights are pulses a tenth of a step wide, so they are taken as snapshots. */
const line: Wave = { cells: 100, steps: 100, end: 1, stiffness: '(x - 0.5)^2', measurements: [0.3, 1] };

export const examples: readonly Example[] = [
  { name: 'Example 1', wave: line, reaction: '1 + x^2', initial: 'x*(1 - x)' },
  { name: 'Example 2', wave: line, reaction: 'x^3 + sin(pi*x)', initial: 'sin(pi*x)' },
  {
    name: 'Example 3',
    wave: { ...line, height: 1, cells: 40, steps: 80, stiffness: 'sqrt((x - 0.3)^2 + (y - 0.3)^2)' },
    reaction: 'cos(2*pi*x)*cos(3*y)',
    initial: '(1 - y)*sin(pi*x)',
  },
];

/** An example with its model, its true parameters and its data without noise. */
export interface Experiment {
  readonly wave: Wave;
  readonly model: Model;
  readonly truth: Float64Array;
  readonly clean: Float64Array;
}

/** The data come from a grid that is `refinement` times finer in space and time. */
export async function prepare({ wave, reaction, initial }: Example, refinement: number): Promise<Experiment> {
  const model = await waveModel(wave);
  const fine = { ...wave, cells: refinement * wave.cells, steps: refinement * wave.steps };
  const values = (refinement === 1 ? model : await waveModel(fine)).predict(parametersOf(fine, reaction, initial));
  const nodes = Object.values(innerNodes(fine));
  const clean = values.filter((_, i) =>
    nodes.every((x) => Math.round(x[i % x.length] * fine.cells) % refinement === 0),
  );
  return { wave, model, truth: parametersOf(wave, reaction, initial), clean };
}

export function exactData({ wave, model, clean }: Experiment, iterations: number): Inversion {
  return { wave, model, data: clean, noise: 0, maxIterations: iterations };
}

/** ψ + η N(0, 1) at each node, with η = percent/100 · max |ψ|. The stop is at `margin` times the norm of that noise. */
export function noisyData(
  { wave, model, clean }: Experiment,
  percent: number,
  random: Random,
  margin: number = 1,
): Inversion {
  const noise = scaled(random.normals(clean.length), (percent / 100) * maxAbs(clean));
  return { wave, model, data: plus(clean, 1, noise), noise: margin * norm(noise), maxIterations: 200 };
}

/** The absolute L² errors of b and of u0. */
export function errorsOf({ wave, truth }: Experiment, parameters: Float64Array): number[] {
  return halves(subtract(parameters, truth)).map((error) => gridNorm(wave, error));
}

/** The L² error at t = 1 for φ = cos t · sin πx, with the coefficients of Example 1 and as many steps as cells. */
export async function forwardError(cells: number, mass?: Wave['mass']): Promise<number> {
  const load = 'cos(t)*((x^2 + pi^2*(x - 0.5)^2)*sin(pi*x) - pi*(2*x - 1)*cos(pi*x))';
  const wave: Wave = { ...line, cells, steps: cells, load, mass, measurements: [1] };
  const shape = 'sin(pi*x)';
  const final = (await waveModel(wave)).predict(parametersOf(wave, examples[0].reaction, shape));
  return gridNorm(wave, plus(final, -Math.cos(1), sample(wave, shape)));
}
