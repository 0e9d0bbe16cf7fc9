import { concatenate, norm, plus, subtract } from '../../../src/core/vector.js';
import type { Formula } from '../../file/problem.js';
import { axesOf, innerNodes } from '../box.js';
import { valuesOf } from '../options.js';
import { halves, type Wave, waveModel } from './model.js';

export interface Example {
  readonly wave: Wave & { readonly steps: number };
  readonly reaction: Formula;
  readonly initial: Formula;
}

/** The published weights are pulses a tenth of a step wide, so they are taken as snapshots. */
const line = { cells: 100, steps: 100, end: 1, diffusivity: '(x - 0.5)^2', times: [0.3, 1] };

export const examples: readonly Example[] = [
  { wave: line, reaction: '1 + x^2', initial: 'x*(1 - x)' },
  { wave: line, reaction: 'x^3 + sin(pi*x)', initial: 'sin(pi*x)' },
  {
    wave: { ...line, height: 1, cells: 40, steps: 80, diffusivity: 'sqrt((x - 0.3)^2 + (y - 0.3)^2)' },
    reaction: 'cos(2*pi*x)*cos(3*y)',
    initial: '(1 - y)*sin(pi*x)',
  },
];

/** The parameters of `waveModel` for a reaction coefficient and an initial state. */
export function parametersOf(wave: Wave, reaction: Formula, initial: Formula): Float64Array {
  return concatenate([reaction, initial].map((formula) => valuesOf([], formula, innerNodes(wave))));
}

/** ‖f‖² = h^d Σ f² over the inner nodes. */
export function gridNorm(wave: Wave, values: Float64Array): number {
  return norm(values) / wave.cells ** (axesOf(wave).length / 2);
}

/** The data without noise, from a grid that is `refinement` times finer in space and time. */
export async function cleanData({ wave, reaction, initial }: Example, refinement: number): Promise<Float64Array> {
  const fine = { ...wave, cells: refinement * wave.cells, steps: refinement * wave.steps };
  const values = (await waveModel(fine)).predict(parametersOf(fine, reaction, initial));
  const nodes = Object.values(innerNodes(fine));
  return values.filter((_, i) => nodes.every((x) => Math.round(x[i % x.length] * fine.cells) % refinement === 0));
}

/** The absolute L² errors of b and of u0. */
export function errorsOf({ wave, reaction, initial }: Example, parameters: Float64Array): number[] {
  return halves(subtract(parameters, parametersOf(wave, reaction, initial))).map((error) => gridNorm(wave, error));
}

/** The L² error at t = 1 for φ = cos t · sin πx, with the coefficients of Example 1 and as many steps as cells. */
export async function forwardError(cells: number, mass?: Wave['mass']): Promise<number> {
  const forcing = 'cos(t)*((x^2 + pi^2*(x - 0.5)^2)*sin(pi*x) - pi*(2*x - 1)*cos(pi*x))';
  const wave: Wave = { ...line, cells, steps: cells, forcing, mass, times: [1] };
  const parameters = parametersOf(wave, examples[0].reaction, 'sin(pi*x)');
  return gridNorm(wave, plus((await waveModel(wave)).predict(parameters), -Math.cos(1), halves(parameters)[1]));
}
