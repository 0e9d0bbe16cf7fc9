import { brief, ModelError } from '../../../src/core/errors.js';
import { allFinite, axpy, indices, linspace, maxAbs, scaled, subtract, tabulate } from '../../../src/core/vector.js';
import { bandFactorizer } from '../../../src/linalg/sparse/banded.js';
import type { Factorization } from '../../../src/linalg/sparse/factorization.js';
import { buildSparse, type SparseMatrix } from '../../../src/linalg/sparse/matrix.js';
import { gamma } from '../../../src/special/elementary.js';
import { l1Rows } from '../../../src/time/full-history.js';

/** ᶜD^order u = (diffusivity · u_x)_x + source on an interval, from t = 0, with given values at its ends. */
export interface SubdiffusionEquation {
  /** The Caputo order, in (0, 1]. */
  readonly order: number;
  readonly interval: readonly [number, number];
  /** The number of even cells. */
  readonly cells: number;
  /** Default 1. */
  readonly diffusivity?: number | ((x: number) => number);
  /** Default 0, as for the next three. */
  readonly initial?: number | ((x: number) => number);
  readonly source?: number | ((x: number, t: number) => number);
  /** The values at the two ends. */
  readonly left?: number | ((t: number) => number);
  readonly right?: number | ((t: number) => number);
  /** Amounts of ∫u dx added at once, each at the inner node nearest to its x. */
  readonly injections?: readonly { readonly t: number; readonly x: number; readonly amount: number }[];
}

type Given = number | ((first: number, second: number) => number) | undefined;

function evaluate(given: Given, first: number, second: number = 0): number {
  return typeof given === 'function' ? given(first, second) : (given ?? 0);
}

/**
 * The implicit L1 scheme on steps that are chosen one at a time. With c = h^(−γ)/Γ(2 − γ) and the L1 weights W,
 *
 *     c Uⁿ − (K Uⁿ_x)_x = c V^(n−1) − Σ_m W_nm (U^(m+1) − V^m)/h_m + F(t_n).
 *
 * V is U after any injection, so that jumps stay out of the memory.
 */
export class VariableSteps {
  readonly nodes: Float64Array;
  time: number = 0;
  state: Float64Array;
  private readonly lengths: number[] = [];
  private readonly rates: Float64Array[] = [];
  private readonly spacing: number;
  /** −(K u_x)_x at the inner nodes, and the identity at the ends. */
  private readonly stiffness: SparseMatrix;
  private readonly factors: Factorization;
  /** The place of each inner row's diagonal among the entries. */
  private readonly diagonal: number[];

  constructor(private readonly equation: SubdiffusionEquation) {
    const { interval, cells, diffusivity = 1, initial, left, right } = equation;
    this.nodes = linspace(...interval, cells + 1);
    this.spacing = (interval[1] - interval[0]) / cells;
    this.state = this.nodes.map((x, j) => (j % cells ? evaluate(initial, x) : evaluate(j ? right : left, 0)));
    this.stiffness = buildSparse(cells + 1, cells + 1, (add) => {
      for (const j of [0, cells]) add(j, j, 1);
      for (let j = 1; j < cells; j++) {
        for (const k of [j - 1, j + 1]) {
          const conductance = evaluate(diffusivity, (this.nodes[j] + this.nodes[k]) / 2) / this.spacing ** 2;
          add(j, j, conductance);
          add(j, k, -conductance);
        }
      }
    });
    this.diagonal = indices(cells)
      .slice(1)
      .map((j) => this.stiffness.indices.indexOf(j, this.stiffness.starts[j]));
    this.factors = bandFactorizer(this.stiffness, Int32Array.from(indices(cells + 1)))();
    this.inject();
  }

  /** The difference between one step of this length and two of half of it, in the maximum norm. */
  mismatch(length: number): number {
    const whole = this.solve(this.state, this.time + length, length);
    const half = this.solve(this.state, this.time + length / 2, length / 2);
    this.remember(half, length / 2);
    const halves = this.solve(half, this.time + length, length / 2);
    this.lengths.pop();
    this.rates.pop();
    return maxAbs(subtract(whole, halves));
  }

  /** Takes a step that ends at `time`, and returns the state there before any injection. */
  advance(length: number, time: number): Float64Array {
    const next = this.solve(this.state, time, length);
    this.remember(next, length);
    const moved = time > this.time;
    this.state = next.slice();
    this.time = time;
    if (moved) this.inject();
    return next;
  }

  private remember(next: Float64Array, length: number): void {
    this.lengths.push(length);
    this.rates.push(scaled(subtract(next, this.state), 1 / length));
  }

  private inject(): void {
    const { injections = [], cells } = this.equation;
    for (const { x, amount } of injections.filter(({ t }) => t === this.time)) {
      const node = Math.round((x - this.nodes[0]) / this.spacing);
      this.state[Math.min(Math.max(node, 1), cells - 1)] += amount / this.spacing;
    }
  }

  private solve(from: Float64Array, time: number, length: number): Float64Array {
    const { order, cells, source, left, right } = this.equation;
    const own = length ** -order / gamma(2 - order);
    const next = tabulate(cells + 1, (j) => (j % cells ? own * from[j] + evaluate(source, this.nodes[j], time) : 0));
    const weights = l1Rows(order - 1, Float64Array.from([...this.lengths, length]))(this.lengths.length);
    for (let m = 0; m < weights.length; m++) axpy(next, -weights[m], this.rates[m]);
    next[0] = evaluate(left, time);
    next[cells] = evaluate(right, time);
    const entries = this.stiffness.values.slice();
    for (const k of this.diagonal) entries[k] += own;
    this.factors.factor(entries);
    this.factors.solve(next, 1);
    if (!allFinite(next))
      throw new ModelError(`u is not finite at t = ${brief(time)}. Check the initial, source and boundary values`);
    return next;
  }
}
