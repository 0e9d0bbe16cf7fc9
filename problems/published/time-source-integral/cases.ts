import type { Random } from '../../../src/core/random.js';
import { rootMeanSquare, subtract, tabulate } from '../../../src/core/vector.js';
import { denseOperator, toDense } from '../../../src/linalg/dense/matrix.js';
import type { Response } from './method.js';
import { type Equation, type Field, type Point, SplittingModel } from './splitting.js';

const { PI, abs, cos, max, min, sin } = Math;

export type Strength = (t: number) => number;

/** The f of Examples 1, 2 and 3. */
export const strengths: readonly Strength[] = [
  (t) => sin(PI * t),
  (t) => 1 - abs(2 * t - 1),
  (t) => (t >= 0.25 && t <= 0.75 ? 1 : 0),
];

/** An equation whose solution is (1 − t) Π sin πx_i for the true f, so that h(t) = (1 − t) · `firstIntegral`. */
export interface Case {
  readonly equation: Equation;
  readonly strength: Strength;
  readonly firstIntegral: number;
}

const halfWidth: number = 0.01;
const windowMean: number = sin(PI * halfWidth) / (PI * halfWidth);

/** ω = (2ε)^−n within ε of `center` along each axis, averaged over each node's cell so that Δh Σ ω = 1. */
export function windowAt(center: Point, epsilon: number): Equation['weight'] {
  return (point, spacing) =>
    point.reduce((product, x, i) => {
      const overlap = min(x + spacing[i] / 2, center[i] + epsilon) - max(x - spacing[i] / 2, center[i] - epsilon);
      return (product * max(0, overlap)) / (2 * epsilon * spacing[i]);
    }, 1);
}

/** Table 1 has ω = x² + 1, and Table 2 a window. */
export function lineCase(table: 1 | 2, strength: Strength): Case {
  const shape: Field = ([x], t) => (x * x + 5) * (t * t + 5);
  return {
    strength,
    firstIntegral: table === 1 ? 3 / PI - 4 / PI ** 3 : windowMean,
    equation: {
      lengths: [1],
      duration: 1,
      diffusivity: [() => 1],
      absorption: () => 0,
      shape,
      background: (p, t) => (PI * PI * (1 - t) - 1) * sin(PI * p[0]) - strength(t) * shape(p, t),
      initial: ([x]) => sin(PI * x),
      weight: table === 1 ? ([x]) => x * x + 1 : windowAt([0.5], halfWidth),
    },
  };
}

/** Test 1, 2, 3 or 4 of Table 3. */
export function squareCase(test: number): Case {
  const strength = strengths[max(0, test - 2)];
  const [cx, cy, ct] = test === 1 ? [5, 3, 2] : test === 2 ? [1, 1, 1] : [5, 3, 3];
  const shape: Field = (p, t) => (p[0] ** 2 + cx) * (p[1] ** 2 + cy) * (t * t + ct);
  const a: Field = (p, t) => 0.5 - 0.25 * (1 - t) * cos(3 * PI * p[0]) * cos(3 * PI * p[1]);
  const b: Field = (p, t) => p[0] ** 2 + p[1] ** 2 + 2 * p[0] * t + 1;
  const mode = (p: Point): number => sin(PI * p[0]) * sin(PI * p[1]);
  const cross = (x: number, y: number): number => sin(3 * PI * x) * cos(3 * PI * y) * cos(PI * x) * sin(PI * y);
  const background: Field = (p, t) => {
    const gradients = 0.75 * PI * PI * (1 - t) * (cross(p[0], p[1]) + cross(p[1], p[0]));
    return (
      ((1 - t) * (2 * PI * PI * a(p, t) + b(p, t)) - 1) * mode(p) - (1 - t) * gradients - strength(t) * shape(p, t)
    );
  };
  return {
    strength,
    firstIntegral: windowMean ** 2,
    equation: {
      lengths: [1, 1],
      duration: 1,
      diffusivity: [a, a],
      absorption: b,
      shape,
      background,
      initial: mode,
      weight: windowAt([0.5, 0.5], halfWidth),
    },
  };
}

/** A case on 100 cells (50 × 50 in 2-D) and 100 steps, with G as a matrix so that a draw needs no further solve. */
export class Experiment {
  readonly model: SplittingModel;
  readonly response: Response;
  /** f at the half steps. */
  readonly truth: Float64Array;
  /** The analytic h at the ends of the steps. */
  readonly exact: Float64Array;

  constructor({ equation, strength, firstIntegral }: Case) {
    const steps = 100;
    this.model = new SplittingModel(equation, { cells: equation.lengths.length === 1 ? [100] : [50, 50], steps });
    const { step, halfSteps } = this.model;
    const operator = denseOperator(toDense(this.model));
    this.response = { operator, offset: this.model.predict(new Float64Array(steps)), step };
    this.truth = halfSteps.map(strength);
    this.exact = tabulate(steps, (m) => (1 - (m + 1) * step) * firstIntegral);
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
