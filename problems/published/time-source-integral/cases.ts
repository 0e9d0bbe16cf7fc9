import type { Random } from '../../../src/core/random.js';
import { rootMeanSquare, subtract, tabulate } from '../../../src/core/vector.js';
import type { Response } from '../iterations.js';
import type { Equation } from '../time-factor.js';
import { halfSteps } from './method.js';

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
  return {
    end: 1,
    cells,
    steps,
    diffusivity: 1,
    profile: '(x^2 + 5)*(t^2 + 5)',
    forcing: '(pi^2*(1 - t) - 1)*sin(pi*x)',
    initial: 'sin(pi*x)',
    kernel: table === 1 ? 'x^2 + 1' : centredWindow(1, cells),
    firstIntegral: table === 1 ? 3 / Math.PI - 4 / Math.PI ** 3 : windowMean,
  };
}

/** The φ of Table 3: that of test 1, that of test 2, and that of tests 3 and 4. */
export const squareProfiles: readonly string[] = [
  '(x^2 + 5)*(y^2 + 3)*(t^2 + 2)',
  '(x^2 + 1)*(y^2 + 1)*(t^2 + 1)',
  '(x^2 + 5)*(y^2 + 3)*(t^2 + 3)',
];

export function squareCase(profile: string, cells: number = 50, steps: number = 100): Case {
  const [a, b, mode] = [
    '(0.5 - 0.25*(1 - t)*cos(3*pi*x)*cos(3*pi*y))',
    '(x^2 + y^2 + 2*x*t + 1)',
    'sin(pi*x)*sin(pi*y)',
  ];
  const cross = (x: string, y: string): string => `sin(3*pi*${x})*cos(3*pi*${y})*cos(pi*${x})*sin(pi*${y})`;
  return {
    height: 1,
    end: 1,
    cells,
    steps,
    diffusivity: a,
    absorption: b,
    profile,
    forcing: `((1 - t)*(2*pi^2*${a} + ${b}) - 1)*${mode} - 0.75*pi^2*(1 - t)^2*(${cross('x', 'y')} + ${cross('y', 'x')})`,
    initial: mode,
    kernel: centredWindow(2, cells),
    firstIntegral: windowMean ** 2,
  };
}

/** One example or test: a case, its response, and a true f. */
export class Experiment {
  readonly response: Response;
  /** f at the half steps. */
  readonly truth: Float64Array;
  /** The analytic h at the ends of the steps. */
  readonly exact: Float64Array;

  constructor(given: Case, { operator, offset }: Response, strength: Strength) {
    this.truth = halfSteps(given).map(strength);
    this.response = { operator, offset: subtract(offset, operator.apply(this.truth)) };
    this.exact = tabulate(given.steps, (m) => (1 - (m + 1) / given.steps) * given.firstIntegral);
  }

  /** h + δ · U(−1, 1). */
  noisy(level: number, random: Random): Float64Array {
    return this.exact.map((value) => value + level * (2 * random.uniform() - 1));
  }

  /** ‖f − truth‖ in L²(0, 1). */
  error(strength: Float64Array): number {
    return rootMeanSquare(subtract(strength, this.truth));
  }
}
