import { linspace, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import type { Equation, FactorOptions, Minimizer } from '../time-factor.js';

/** The paper's scheme, with h at the ends of the steps. On a line its splitting is Crank-Nicolson's step. */
export function withSteps<Given extends FactorOptions>(given: Given, steps: number): Given & Equation {
  const readAt = linspace(0, given.end, steps + 1).slice(1);
  return { ...given, steps, readAt, scheme: given.height ? 'splitting' : 'crank-nicolson' };
}

/** The paper's stop, after a step whose root mean square is at most `absolute` plus a `share` of that of f. */
export function shortStep(absolute: number, share: number = 0): Minimizer['settled'] {
  return ({ x }, before) => !!before && rootMeanSquare(subtract(x, before.x)) <= absolute + share * rootMeanSquare(x);
}
