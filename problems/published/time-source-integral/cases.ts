import type { Equation } from '../time-factor.js';
import { withSteps } from './method.js';

export type Strength = (t: number) => number;

/** The f of Examples 1, 2 and 3. */
export const strengths: readonly Strength[] = [
  (t) => Math.sin(Math.PI * t),
  (t) => 1 - Math.abs(2 * t - 1),
  (t) => (t >= 0.25 && t <= 0.75 ? 1 : 0),
];

/**
 * An equation whose solution for f = 0 is (1 − t) Π sin πx_i, so that h(t) = (1 − t) · `firstIntegral`. Each example of the
 * paper takes its true f times φ away from this g, and so has the same solution.
 */
export interface Case extends Equation {
  readonly firstIntegral: number;
}

const halfWidth = 0.01;
const windowMean: number = Math.sin(Math.PI * halfWidth) / (Math.PI * halfWidth);

/** ω = (2ε)^−n within ε of the centre along each axis, averaged over each node's cell so that Δh Σ ω = 1. */
function centredWindow(dimension: number, cells: number): string {
  const overlap = (x: string): string =>
    `max(0, min(${x} + 0.5/${cells}, 0.5 + ${halfWidth}) - max(${x} - 0.5/${cells}, 0.5 - ${halfWidth}))*${cells / (2 * halfWidth)}`;
  return ['x', 'y'].slice(0, dimension).map(overlap).join('*');
}

/** Table 1 has ω = x² + 1, and Table 2 a window. */
export function lineCase(table: 1 | 2, cells: number = 100, steps: number = 100): Case {
  const given = {
    end: 1,
    cells,
    profile: '(x^2 + 5)*(t^2 + 5)',
    forcing: '(pi^2*(1 - t) - 1)*sin(pi*x)',
    initial: 'sin(pi*x)',
    kernel: table === 1 ? 'x^2 + 1' : centredWindow(1, cells),
    firstIntegral: table === 1 ? 3 / Math.PI - 4 / Math.PI ** 3 : windowMean,
  };
  return withSteps(given, steps);
}

/** The φ of Table 3: that of test 1, that of test 2, and that of tests 3 and 4. */
export const squareProfiles: readonly string[] = [
  '(x^2 + 5)*(y^2 + 3)*(t^2 + 2)',
  '(x^2 + 1)*(y^2 + 1)*(t^2 + 1)',
  '(x^2 + 5)*(y^2 + 3)*(t^2 + 3)',
];

export function squareCase(profile: string, cells: number = 50, steps: number = 100): Case {
  const a = '(0.5 - 0.25*(1 - t)*cos(3*pi*x)*cos(3*pi*y))';
  const b = '(x^2 + y^2 + 2*x*t + 1)';
  const mode = 'sin(pi*x)*sin(pi*y)';
  const cross = (x: string, y: string): string => `sin(3*pi*${x})*cos(3*pi*${y})*cos(pi*${x})*sin(pi*${y})`;
  const given = {
    height: 1,
    end: 1,
    cells,
    diffusivity: a,
    absorption: b,
    profile,
    forcing: `((1 - t)*(2*pi^2*${a} + ${b}) - 1)*${mode} - 0.75*pi^2*(1 - t)^2*(${cross('x', 'y')} + ${cross('y', 'x')})`,
    initial: mode,
    kernel: centredWindow(2, cells),
    firstIntegral: windowMean ** 2,
  };
  return withSteps(given, steps);
}
