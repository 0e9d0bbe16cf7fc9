import { indices, linspace, tabulate } from '../../../src/core/vector.js';
import { bandFactorizer } from '../../../src/linalg/sparse/banded.js';
import type { Factorization } from '../../../src/linalg/sparse/factorization.js';
import { buildSparse, forEachEntry } from '../../../src/linalg/sparse/matrix.js';

/** A value for the velocity u, and one for the magnetic field B. */
export type Pair<T = number> = readonly [T, T];

export interface Field {
  readonly viscosity: number;
  readonly left: (t: number) => number;
  readonly right: (t: number) => number;
  readonly initial: (x: number) => number;
}

/** The solution at one time, with `state` = (u₀, B₀, u₁, B₁, …) over all nodes. */
export interface Level {
  readonly coupling: number;
  readonly pressureGradient: number;
  readonly state: Float64Array;
}

/**
 * (uⁿ − uⁿ⁻¹)/τ − ν D₂uⁿ = βⁿ D Bⁿ − fⁿ, (Bⁿ − Bⁿ⁻¹)/τ − ν_m D₂Bⁿ = βⁿ D uⁿ, with central differences D and D₂.
 * It takes one step at a time, so that β and f can be chosen from the level that they produce.
 */
export class Channel {
  readonly times: Float64Array;
  readonly positions: Float64Array;
  readonly initial: Float64Array;
  readonly timeStep: number;
  private readonly spacing: number;
  /** The step matrix is diffusion − β · convection, with rows of the identity at the walls. */
  private readonly diffusion: Float64Array;
  private readonly convection: Float64Array;
  private readonly entries: Float64Array;
  private readonly factors: Factorization;

  constructor(
    readonly fields: Pair<Field>,
    readonly cells: number,
    readonly steps: number,
    duration: number = 1,
    readonly width: number = 1,
  ) {
    const [h, tau, size] = [width / cells, duration / steps, 2 * cells + 2];
    this.spacing = h;
    this.timeStep = tau;
    this.times = linspace(0, duration, steps + 1);
    this.positions = linspace(0, width, cells + 1);
    this.initial = tabulate(size, (i) => fields[i % 2].initial(this.positions[i >> 1]));
    const matrix = buildSparse(size, size, (add) => {
      for (let i = 0; i < size; i++) {
        add(i, i, 1);
        if (i < 2 || i >= size - 2) continue;
        const ratio = (tau * fields[i % 2].viscosity) / h ** 2;
        add(i, i, 2 * ratio);
        for (const side of [-1, 1]) {
          add(i, i + 2 * side, -ratio);
          add(i, (i ^ 1) + 2 * side, (side * tau) / (2 * h));
        }
      }
    });
    const crossed: boolean[] = [];
    forEachEntry(matrix, (row, column) => crossed.push(row % 2 !== column % 2));
    this.diffusion = matrix.values.map((value, k) => (crossed[k] ? 0 : value));
    this.convection = matrix.values.map((value, k) => (crossed[k] ? value : 0));
    this.entries = matrix.values;
    this.factors = bandFactorizer(matrix, Int32Array.from(indices(size)))();
  }

  /** Level n, from the state before it. */
  step(n: number, before: Float64Array, coupling: number, pressureGradient: number): Level {
    const { entries, diffusion, convection, cells, timeStep } = this;
    for (let k = 0; k < entries.length; k++) entries[k] = diffusion[k] - coupling * convection[k];
    this.factors.factor(entries);
    const state = before.slice();
    for (let i = 1; i < cells; i++) state[2 * i] -= timeStep * pressureGradient;
    this.fields.forEach(({ left, right }, c) => {
      state[c] = left(this.times[n]);
      state[2 * cells + c] = right(this.times[n]);
    });
    this.factors.solve(state, 1);
    return { coupling, pressureGradient, state };
  }

  /** ∂state/∂β and ∂state/∂f of the latest step: A δz = τ (D B, D u) and A δz = −τ (1, 0). */
  sensitivities({ state }: Level): Pair<Float64Array> {
    const [byCoupling, byPressure] = [new Float64Array(state.length), new Float64Array(state.length)];
    for (let i = 2; i < state.length - 2; i++) {
      byCoupling[i] = (this.timeStep * (state[(i ^ 1) + 2] - state[(i ^ 1) - 2])) / (2 * this.spacing);
      if (i % 2 === 0) byPressure[i] = -this.timeStep;
    }
    this.factors.solve(byCoupling, 1);
    this.factors.solve(byPressure, 1);
    return [byCoupling, byPressure];
  }

  /** Levels 1 to M, for β and f given by level. */
  *levels(coefficients: (n: number) => Pair): Generator<Level> {
    for (let n = 1, state = this.initial; n <= this.steps; n++) {
      const level = this.step(n, state, ...coefficients(n));
      state = level.state;
      yield level;
    }
  }

  /** ∫u and ∫B by the trapezoid rule. */
  integrals(state: Float64Array): Pair {
    const end = 2 * this.cells;
    let [u, B] = [(state[0] + state[end]) / 2, (state[1] + state[end + 1]) / 2];
    for (let i = 2; i < end; i += 2) {
      u += state[i];
      B += state[i + 1];
    }
    return [this.spacing * u, this.spacing * B];
  }

  /** ν [u_x] and ν_m [B_x], right wall minus left, by one-sided differences of second order. */
  wallFluxes(state: Float64Array): Pair {
    return [this.wallFlux(state, 0), this.wallFlux(state, 1)];
  }

  private wallFlux(z: Float64Array, c: number): number {
    const end = 2 * this.cells + c;
    const stencil = 3 * (z[c] + z[end]) - 4 * (z[c + 2] + z[end - 2]) + z[c + 4] + z[end - 4];
    return (this.fields[c].viscosity * stencil) / (2 * this.spacing);
  }

  /** g_u and g_B at level n: the value at the right wall minus that at the left. */
  wallGaps(n: number): Pair {
    const [[u, B], t] = [this.fields, this.times[n]];
    return [u.right(t) - u.left(t), B.right(t) - B.left(t)];
  }
}

/** The largest differences in u and in B between two states. */
export function stateGaps(a: Float64Array, b: Float64Array): Pair {
  let [u, B] = [0, 0];
  for (let i = 0; i < a.length; i += 2) {
    u = Math.max(u, Math.abs(a[i] - b[i]));
    B = Math.max(B, Math.abs(a[i + 1] - b[i + 1]));
  }
  return [u, B];
}
