/** The cases of u_t = α D^(1−γ) Δu. The thesis's explicit scheme is that of the publication `adaptive-memory`. */

import type { Release } from '../adaptive-memory/cases.js';
import { explicitModel, explicitProblem, type HistoryChoice } from '../adaptive-memory/method.js';
import { observe } from '../stepper.js';

/** The thesis's plate: a Gaussian start on 20 × 20 nodes that are 10 apart. */
export function plateOf(order: number, diffusivity: number, step: number, steps: number): Release {
  const initial = 'exp(-(x^2 + y^2)/50)';
  return { order, diffusivity, decay: 0, nodes: 20, spacing: 10, end: step * steps, steps, initial };
}

export function adaptive(base: number): HistoryChoice {
  return { rule: 'adaptive', base };
}

/** The centre of a plate after each step of the explicit scheme. */
export async function explicitCentre(plate: Release, history: HistoryChoice): Promise<Float64Array> {
  const t = { from: plate.end / plate.steps, to: plate.end, count: plate.steps };
  return (await observe({ ...explicitProblem(plate, history), observations: [{ at: { x: 0, y: 0, t } }] }))[0];
}

/** The centre at t = 200 of a unit impulse on 201 inner nodes of a line, with γ = 0.8, by the explicit scheme. */
export async function explicitImpulse(history: HistoryChoice): Promise<number> {
  const equation = { order: 0.8, diffusivity: 1, decay: 0, initial: 'max(0, 1 - abs(x)/h)/h' };
  const model = explicitModel(equation, { x: ['-101*h', '101*h'], cells: 202 }, { steps: 2000, history });
  return (await observe({ model, constants: { h: 0.69 }, observations: [{ at: { x: 0, t: 200 } }] }))[0][0];
}
