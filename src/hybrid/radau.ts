/** One step of the three-stage Radau IIA method, with its error, its cubic and its sensitivities. */

import { allFinite, axpy, concatenate, plus } from '../core/vector.js';
import { factorDense } from '../linalg/dense/lu.js';
import { denseMatrix } from '../linalg/dense/matrix.js';
import { type Formulas, totalSlopes } from './formulas.js';
import type { Moment, Sensitive } from './system.js';

const root = Math.sqrt(6);
export const nodes = [(4 - root) / 10, (4 + root) / 10, 1];
const weights = [
  [(88 - 7 * root) / 360, (296 - 169 * root) / 1800, (-2 + 3 * root) / 225],
  [(296 + 169 * root) / 1800, (88 + 7 * root) / 360, (-2 - 3 * root) / 225],
  [(16 - root) / 36, (16 + root) / 36, 1 / 9],
];
/** The real eigenvalue of the weights, with which the error of a stiff state is damped as the method damps it. */
const damping = 0.274888829595677;
const mostNewtonSteps = 10;

/** The share of each stage's change in the cubic at the fraction θ of a step, and in its slope. */
function cubicShares(theta: number): { values: number[]; slopes: number[] } {
  const [values, slopes] = [
    [0, 0, 0],
    [0, 0, 0],
  ];
  for (let i = 0; i < 3; i++) {
    const [a, b] = [nodes[(i + 1) % 3], nodes[(i + 2) % 3]];
    const size = nodes[i] * (nodes[i] - a) * (nodes[i] - b);
    values[i] = (theta * (theta - a) * (theta - b)) / size;
    slopes[i] = (3 * theta * theta - 2 * (a + b) * theta + a * b) / size;
  }
  return { values, slopes };
}
const startShares = cubicShares(0).slopes;

/** A step that was taken. `changes` are those of its stages from its start, one stage after another. */
export class Step {
  constructor(
    readonly t: number,
    readonly h: number,
    readonly from: Sensitive,
    readonly changes: Sensitive,
  ) {}

  private combined(
    key: keyof Sensitive,
    shares: readonly number[],
    first: number,
    count: number,
    base: number,
  ): Float64Array {
    const [own, changes] = [this.from[key], this.changes[key]];
    const result = new Float64Array(count);
    for (let e = 0, at = first; e < count; e++, at++)
      result[e] =
        base * own[at] +
        shares[0] * changes[at] +
        shares[1] * changes[own.length + at] +
        shares[2] * changes[2 * own.length + at];
    return result;
  }

  valuesAt(t: number): Float64Array {
    return this.combined('values', cubicShares((t - this.t) / this.h).values, 0, this.from.values.length, 1);
  }

  at(t: number): Sensitive {
    const { values } = cubicShares((t - this.t) / this.h);
    return { values: this.valuesAt(t), slopes: this.combined('slopes', values, 0, this.from.slopes.length, 1) };
  }

  stateAt(state: number, t: number): ReturnType<Moment['past']> {
    const { values, slopes } = cubicShares((t - this.t) / this.h);
    const width = this.from.slopes.length / this.from.values.length;
    return {
      value: this.combined('values', values, state, 1, 1)[0],
      rate: this.combined('values', slopes, state, 1, 0)[0] / this.h,
      slopes: this.combined('slopes', values, state * width, width, 1),
    };
  }
}

/** The factors of I − h (factors ⊗ J), with one Jacobian for each column of stages. An infinite slope is left out. */
function stageSolver(
  h: number,
  factors: readonly (readonly number[])[],
  jacobians: readonly Float64Array[],
): ReturnType<typeof factorDense> {
  const n = Math.sqrt(jacobians[0].length);
  const size = factors.length * n;
  const matrix = denseMatrix(size, size);
  for (const [i, row] of factors.entries())
    for (const [j, factor] of row.entries())
      for (let a = 0; a < n; a++)
        for (let b = 0; b < n; b++) {
          const slope = jacobians[j][a * n + b];
          matrix.data[(i * n + a) * size + j * n + b] =
            Number(i === j && a === b) - (Number.isFinite(slope) ? h * factor * slope : 0);
        }
  return factorDense(matrix);
}

/** h Σ_j weights_ij rates_j for each stage i. */
function integrals(h: number, rates: readonly Float64Array[]): Float64Array {
  return concatenate(
    weights.map((row) =>
      row.reduce<Float64Array>(
        (total, weight, j) => axpy(total, h * weight, rates[j]),
        new Float64Array(rates[0].length),
      ),
    ),
  );
}

export interface Attempt {
  /** The largest error, as a share of what is allowed, and whose it is. */
  readonly error: number;
  readonly culprit: number;
  /** Adds the sensitivities. Undefined if they cannot be had. */
  finish(): Step | undefined;
}

/**
 * Undefined if Newton's method does not converge. `momentAt` gives the moment of a stage, `first` holds the rates and their
 * Jacobian at the start, and `allowed` says how large an error may be in a state of a given size.
 */
export function attemptStep(
  rates: Formulas,
  momentAt: (t: number, y: Float64Array) => Moment,
  {
    t,
    h,
    from,
    first,
  }: { t: number; h: number; from: Sensitive; first: { values: Float64Array; byState: Float64Array } },
  allowed: (state: number, size: number) => number,
): Attempt | undefined {
  const y = from.values;
  const n = y.length;
  const changes = new Float64Array(3 * n);
  const stages = (): Moment[] =>
    nodes.map((node, i) => momentAt(t + node * h, plus(y, 1, changes.subarray(i * n, (i + 1) * n))));
  const shareOf = (change: Float64Array): { error: number; culprit: number } => {
    const worst = { error: 0, culprit: 0 };
    for (let e = 0; e < change.length; e++) {
      const state = e % n;
      const share =
        Math.abs(change[e]) / allowed(state, Math.max(Math.abs(y[state]), Math.abs(y[state] + changes[2 * n + state])));
      if (!(share <= worst.error)) [worst.error, worst.culprit] = [share, state];
    }
    return worst;
  };
  const solve = stageSolver(h, weights, [first.byState, first.byState, first.byState]);
  for (let pass = 0, last = Infinity; last > 1e-3; pass++) {
    const correction = axpy(
      integrals(
        h,
        stages().map((moment) => rates.values(moment).slice()),
      ),
      -1,
      changes,
    );
    if (!solve || pass === mostNewtonSteps || !allFinite(correction)) return undefined;
    solve(correction, 1);
    axpy(changes, 1, correction);
    const { error } = shareOf(correction);
    if (pass > 1 && error > 0.7 * last && error < 0.1) break;
    if (!(error <= 2 * last) && pass > 1) return undefined;
    last = error;
  }
  // The cubic's slope at the start is not fitted to the rate there, so their difference measures its error.
  const defect = first.values.map(
    (rate, e) => damping * (h * rate - startShares.reduce((total, share, i) => total + share * changes[i * n + e], 0)),
  );
  stageSolver(h, [[damping]], [first.byState])?.(defect, 1);
  return {
    ...shareOf(defect),
    finish() {
      if (from.slopes.length === 0) return new Step(t, h, from, { values: changes, slopes: from.slopes });
      const derivatives = stages().map((moment) => rates.derivatives(moment));
      const slopes = integrals(
        h,
        derivatives.map((one) => totalSlopes(one, from.slopes)),
      );
      const solveAll = stageSolver(
        h,
        weights,
        derivatives.map(({ byState }) => byState),
      );
      solveAll?.(slopes, from.slopes.length / n);
      return solveAll && new Step(t, h, from, { values: changes, slopes });
    },
  };
}
