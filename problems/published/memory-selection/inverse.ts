import type { Observation, PdeState, Problem } from '../../file/problem.js';

/** D^order u = diffusivity u_xx + source with zero ends, and data with 1 % noise from grids four times as fine. */
function rod(state: PdeState, at: Observation['at'], rest: Pick<Problem, 'unknowns' | 'truth' | 'method'>): Problem {
  return {
    model: {
      type: 'pde',
      domain: { x: [0, 1], cells: 40 },
      time: { steps: 40, history: 'fast' },
      states: { u: { order: 0.9, diffusivity: 0.1, initial: 0, boundary: { all: { value: 0 } }, ...state } },
    },
    observations: [{ at }],
    noise: { level: 0.01 },
    ...rest,
  };
}

const along = { from: 0.02, to: 0.98, count: 49 };
const times = { from: 0.02, to: 1, count: 50 };
const method = { driver: 'conjugate-gradient', uncertainty: false } as const;

/** Inverse problems for the paper's equation, which the paper itself only solves forwards. */
export const inverseProblems: Readonly<Record<string, Problem>> = {
  'source f(x) from the final state': rod(
    { source: 'f*(1 + t)^2' },
    { t: 1, x: along },
    { unknowns: { f: { of: 'x' } }, truth: { f: '1 + 2*exp(-20*(x - 0.4)^2)' }, method },
  ),
  'source p(t) from one sensor': rod(
    { source: 'p*10*x^2*(1 - x)' },
    { t: times, x: 0.6 },
    { unknowns: { p: { of: 't' } }, truth: { p: '1 + sin(2*pi*t)' }, method },
  ),
  'initial state g(x) from a later one': rod(
    { initial: 'g' },
    { t: 0.1, x: along },
    { unknowns: { g: { of: 'x' } }, truth: { g: '10*x^2*(1 - x)' }, method },
  ),
  'order and diffusivity from two sensors': rod(
    { order: 'order', diffusivity: 'd', initial: '10*x^2*(1 - x)' },
    { t: times, x: [0.3, 0.7] },
    {
      unknowns: { order: { start: 0.6, min: 0.1, max: 1 }, d: { start: 0.3, min: 0 } },
      truth: { order: 0.9, d: 0.1 },
      method: { uncertainty: false },
    },
  ),
};
