import { addNoise } from '../../../src/core/noise.js';
import type { Random } from '../../../src/core/random.js';
import { maxAbs, norm, subtract } from '../../../src/core/vector.js';
import { innerNodes } from '../box.js';
import type { Setting } from './method.js';

/**
 * u = (1 + t^(α+1)) sin(πx/length) with μ = 1 + t, on `size` cells and as many steps. The publication gives neither the
 * grading nor the length. Its tables follow from a grading of 2, with length 1 in Table 1 and length 2 in Table 2.
 */
export function manufactured(order: number, size: number, length: number = 1): Setting {
  const k = `(pi/${length})`;
  const amplitude = `gamma(${order} + 2)*t + ${k}^2*(1 + t^(${order} + 1) + (1 + t)*(${order} + 1)*t^${order})`;
  const forcing = `(${amplitude})*sin(${k}*x)`;
  return { order, rateDiffusivity: '1 + t', forcing, length, end: 1, cells: size, steps: size, grading: 2 };
}

export function exactState(setting: Setting, t: number): Float64Array {
  return innerNodes(setting).x.map((x) => (1 + t ** (setting.order + 1)) * Math.sin((Math.PI * x) / setting.length));
}

/** ψ + σξ, with ξ standard normal and σ the `level` times the root mean square of ψ. */
export function noisyFinalState(setting: Setting, level: number, random: Random): Float64Array {
  return addNoise(exactState(setting, setting.end), { level }, random).data;
}

/** E∞ = max |e| and E2 = √(h Σ e²) of a state at time t. */
export function errors(setting: Setting, state: Float64Array, t: number): [number, number] {
  const error = subtract(state, exactState(setting, t));
  return [maxAbs(error), Math.sqrt(setting.length / setting.cells) * norm(error)];
}
