/** The active-set method for a convex quadratic with bounds and absolute values. */

import { checkInterrupt } from '../../core/interrupt.js';
import { axpy, dot, indices, maxAbs, plus, subtract, tabulate } from '../../core/vector.js';

/** A symmetric positive semidefinite matrix H, by what the solver needs of it. */
export interface Hessian {
  readonly diagonal: Float64Array;
  apply(x: Float64Array): Float64Array;
  /** A solver for the rows and columns `free`. It takes and returns whole vectors, which are zero elsewhere, and holds until the next is made. An iterative one heeds `tolerance`. */
  restrict(free: readonly number[]): (b: Float64Array, tolerance?: number) => Float64Array;
}

/** Minimise ½ (u − at)ᵀ H (u − at) + gradientᵀ (u − at) + Σ absolute_i |u_i| over lower ≤ u ≤ upper. */
export interface ActiveSetProblem {
  readonly hessian: Hessian;
  readonly at: Float64Array;
  readonly gradient: Float64Array;
  readonly absolute: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
}

export interface ActiveSetResult {
  readonly u: Float64Array;
  /** The variables that sit neither at a bound nor at the kink. */
  readonly free: number[];
  /** The optimality gap after each Newton step. */
  readonly gaps: number[];
  readonly optimal: boolean;
}

const mostPlainSteps = 30;
const gapTolerance = 1e-11;
/** Where round-off ends all progress, a gap of this size still counts as optimal. */
const acceptedGap = 1e-7;
/** While the active sets still change, an iterative solve need go no further than this. */
const roughTolerance = 1e-2;

/** The gradient of the quadratic part. */
export function gradientAt({ hessian, at, gradient }: ActiveSetProblem, u: Float64Array): Float64Array {
  return axpy(hessian.apply(subtract(u, at)), 1, gradient);
}

function isFree({ absolute, lower, upper }: ActiveSetProblem, u: Float64Array, i: number): boolean {
  return u[i] > lower[i] && u[i] < upper[i] && (u[i] !== 0 || absolute[i] === 0);
}

/** The variables that sit neither at a bound nor at the kink. */
export function freeAt(problem: ActiveSetProblem, u: Float64Array): number[] {
  return indices(u.length).filter((i) => isFree(problem, u, i));
}

class ActiveSet {
  readonly gaps: number[] = [];
  private readonly scale: number;

  constructor(private readonly problem: ActiveSetProblem) {
    const { gradient, hessian, at, absolute } = problem;
    const pull = subtract(gradient, hessian.apply(at));
    this.scale = Math.max(
      this.size(pull),
      this.size(gradient),
      this.size(absolute.map((a, i) => (at[i] === 0 ? 0 : a))),
    );
  }

  /** The largest entry of a gradient, with each variable in units of unit curvature. */
  private size(gradient: Float64Array): number {
    const { diagonal } = this.problem.hessian;
    return gradient.reduce(
      (largest, g, i) => (diagonal[i] > 0 ? Math.max(largest, Math.abs(g) / Math.sqrt(diagonal[i])) : largest),
      0,
    );
  }

  cost(u: Float64Array, gradient: Float64Array): number {
    const { at, absolute } = this.problem;
    return 0.5 * dot(subtract(u, at), plus(gradient, 1, this.problem.gradient)) + dot(absolute, u.map(Math.abs));
  }

  /** Where each variable would go if it alone could move. A solution is a fixed point of this semismooth map. */
  proximal(u: Float64Array, gradient: Float64Array): Float64Array {
    const { hessian, absolute, lower, upper } = this.problem;
    return u.map((value, i) => {
      const curvature = hessian.diagonal[i];
      const moved = curvature > 0 ? value - gradient[i] / curvature : value;
      const shrunk =
        absolute[i] > 0 ? Math.sign(moved) * Math.max(0, Math.abs(moved) - absolute[i] / curvature) : moved;
      return Math.min(upper[i], Math.max(lower[i], shrunk));
    });
  }

  gap(u: Float64Array, gradient: Float64Array): number {
    const pull = subtract(u, this.proximal(u, gradient)).map((move, i) => move * this.problem.hessian.diagonal[i]);
    return this.scale === 0 ? 0 : this.size(pull) / this.scale;
  }

  /** The minimiser over the `free` variables, each taken to keep the sign that it has in `signs`. */
  newton(
    u: Float64Array,
    gradient: Float64Array,
    free: readonly number[],
    signs: Float64Array,
    tolerance?: number,
  ): Float64Array {
    const pull = tabulate(u.length, (i) => -gradient[i] - this.problem.absolute[i] * Math.sign(signs[i]));
    return plus(u, 1, this.problem.hessian.restrict(free)(pull, tolerance));
  }

  /** The nearest point within the bounds at which no variable has changed its sign. */
  confine(u: Float64Array, signs: Float64Array): Float64Array {
    const { absolute, lower, upper } = this.problem;
    return u.map((value, i) =>
      Math.min(upper[i], Math.max(lower[i], absolute[i] > 0 && value * signs[i] < 0 ? 0 : value)),
    );
  }

  /**
   * Full semismooth Newton steps, until the active sets come round again. The first time that they do, rough solves give way to
   * accurate ones. Returns the best feasible point seen.
   */
  plain(from: Float64Array): { u: Float64Array; optimal: boolean } {
    let [u, rough] = [from, true];
    let gradient = gradientAt(this.problem, u);
    let best = { u, cost: this.cost(u, gradient) };
    const seen: string[] = [];
    while (this.gaps.length < mostPlainSteps) {
      const guess = this.proximal(u, gradient);
      const free = freeAt(this.problem, guess);
      const key = Array.from(guess, (value, i) =>
        isFree(this.problem, guess, i) ? Math.sign(value * this.problem.absolute[i]) + 2 : `=${value}`,
      ).join();
      // The same sets twice running mean that only the round-off of the last solve is left, which this one refines.
      const settled = seen.at(-1) === key;
      const [again, wasRough] = [seen.includes(key), rough];
      if (again && rough) [rough, seen.length] = [false, 0];
      else if (again && !settled) break;
      seen.push(key);
      const held = guess.map((value, i) => (isFree(this.problem, guess, i) ? u[i] : value));
      u = this.newton(held, gradientAt(this.problem, held), free, guess, rough ? roughTolerance : undefined);
      gradient = gradientAt(this.problem, u);
      this.gaps.push(this.gap(u, gradient));
      const inside = this.confine(u, guess);
      const feasible = inside.every((value, i) => value === u[i]);
      if (feasible && this.gaps[this.gaps.length - 1] <= (settled ? acceptedGap : gapTolerance))
        return { u, optimal: true };
      if (settled && !wasRough) break;
      const cost = this.cost(inside, gradientAt(this.problem, inside));
      if (cost < best.cost) best = { u: inside, cost };
    }
    return { u: best.u, optimal: false };
  }

  /**
   * The safeguard: steps that never leave the feasible set and always lower the cost, so that no active set comes twice.
   * A step ends where the first variable meets a bound or zero, unless cutting off the whole step does better. At a
   * minimum over the free variables, the one that most wants to move is let go.
   */
  monotone(from: Float64Array): { u: Float64Array; optimal: boolean } {
    let u = from;
    for (let step = 0, stationary = false, idle = 0; step < 200 + 10 * u.length && idle < 3; step++) {
      checkInterrupt();
      const gradient = gradientAt(this.problem, u);
      this.gaps.push(this.gap(u, gradient));
      if (this.gaps[this.gaps.length - 1] <= gapTolerance) return { u, optimal: true };
      const signs = u.slice();
      const free = freeAt(this.problem, u);
      if (stationary) {
        const guess = this.proximal(u, gradient);
        const urge = u.map((value, i) =>
          isFree(this.problem, u, i) ? 0 : Math.abs(guess[i] - value) * Math.sqrt(this.problem.hessian.diagonal[i]),
        );
        const keenest = urge.reduce((best, value, i) => (value > urge[best] ? i : best), 0);
        if (urge[keenest] <= gapTolerance * this.scale) break;
        free.push(keenest);
        if (u[keenest] === 0) signs[keenest] = guess[keenest];
      }
      const target = this.newton(u, gradient, free, signs);
      const cut = this.confine(target, signs);
      const shares = u.map((value, i) => (cut[i] === target[i] ? 1 : (cut[i] - value) / (target[i] - value)));
      const share = shares.reduce((least, value) => Math.min(least, value), 1);
      const short = this.confine(
        u.map((value, i) => (shares[i] === share ? cut[i] : value + share * (target[i] - value))),
        signs,
      );
      const [shortCost, cutCost] = [short, cut].map((point) => this.cost(point, gradientAt(this.problem, point)));
      const before = this.cost(u, gradient);
      idle = share < 1 || Math.min(shortCost, cutCost) < before - 1e-14 * Math.abs(before) ? 0 : idle + 1;
      if (!(Math.min(shortCost, cutCost) <= before + 1e-12 * Math.abs(before))) break;
      u = cutCost < shortCost ? cut : short;
      stationary = share === 1;
    }
    return { u, optimal: this.gap(u, gradientAt(this.problem, u)) < acceptedGap };
  }
}

/**
 * The semismooth Newton, or primal-dual active set, method (Hintermüller, Ito and Kunisch, SIAM J. Optim. 13, 2002). It
 * converges superlinearly near the solution and then stops on it exactly. Where it cycles, monotone steps take over.
 */
export function solveActiveSet(problem: ActiveSetProblem, from: Float64Array = problem.at): ActiveSetResult {
  const solver = new ActiveSet(problem);
  const first = solver.plain(solver.confine(from, from));
  const { u, optimal } = first.optimal ? first : solver.monotone(first.u);
  return { u, optimal, gaps: solver.gaps, free: freeAt(problem, u) };
}

/**
 * The Newton step, to a tolerance, of the variables that the gradient does not press against a bound. Undefined if that step
 * crosses a bound, or if there are absolute values. Where it is zero, the point is optimal.
 */
export function stepInside(problem: ActiveSetProblem, tolerance: number): ActiveSetResult | undefined {
  const { hessian, at, gradient, absolute, lower, upper } = problem;
  if (maxAbs(absolute) > 0) return undefined;
  const free = indices(at.length).filter(
    (i) => (at[i] > lower[i] || gradient[i] < 0) && (at[i] < upper[i] || gradient[i] > 0),
  );
  const u = plus(at, -1, hessian.restrict(free)(gradient, tolerance));
  return free.every((i) => u[i] >= lower[i] && u[i] <= upper[i]) ? { u, free, gaps: [], optimal: true } : undefined;
}
