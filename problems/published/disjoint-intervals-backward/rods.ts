import { InputError } from '../../../src/core/errors.js';
import { concatenate, linspace } from '../../../src/core/vector.js';
import type { Formula, PdeState, Problem } from '../../file/problem.js';

/**
 * ∂u/∂t = ∂x(diffusivity ∂x u) − absorption · u + forcing, with u = `outerValue` at the end away from the gap. What flows in
 * at the gap is gain · (the other rod's u) − loss · u + inflow. Formulas are in x and t.
 */
export interface RodOptions {
  /** Its two ends, the lower first. */
  readonly interval: ArrayLike<number>;
  /** β > 0. */
  readonly gain: number;
  /** α > 0. The product of the two losses must exceed that of the two gains. */
  readonly loss: number;
  /** Default 1. */
  readonly diffusivity?: Formula;
  /** Default 0. */
  readonly absorption?: Formula;
  /** Default 0. */
  readonly forcing?: Formula;
  /** Default 0. */
  readonly outerValue?: Formula;
  /** γ. Default 0. */
  readonly inflow?: Formula;
}

/** The left rod and the right one. */
export type Rods = readonly Required<RodOptions>[];

export interface Grid {
  readonly cells: readonly number[];
  readonly end: number;
  readonly steps: number;
  /** The weight of the new level, from ½ to 1. */
  readonly theta: number;
}

/** Each rod's nodes, but for its outer end. A state is the values at these, the left rod's first. */
export function nodesOf(rods: Rods, { cells }: Grid): Float64Array[] {
  return rods.map(({ interval }, j) => linspace(interval[0], interval[1], cells[j] + 1).slice(1 - j, cells[j] + 1 - j));
}

/** w = (the other rod's gain) · h, halved at the gap. Every time step is self-adjoint in Σ w y z. */
export function weightsOf(rods: Rods, grid: Grid): Float64Array {
  return concatenate(
    nodesOf(rods, grid).map((nodes, j) => {
      const weight = rods[1 - j].gain * (nodes[1] - nodes[0]);
      return nodes.map((_, i) => (i === (j === 0 ? nodes.length - 1 : 0) ? weight / 2 : weight));
    }),
  );
}

/** The map from the initial state to the state at `grid.end`, by finite volumes, with `start` as the first guess. */
export function rodsProblem(rods: Rods, grid: Grid, start: readonly Formula[]): Problem {
  const [left, right] = rods;
  if (left.gain * right.gain >= left.loss * right.loss)
    throw new InputError(
      `the product of the gains (${left.gain}, ${right.gain}) must be below that of the losses (${left.loss}, ${right.loss})`,
      ['rods'],
    );
  const nodes = nodesOf(rods, grid);
  const state = (j: number): PdeState => {
    const { interval, diffusivity, absorption, forcing, outerValue, gain, loss, inflow } = rods[j];
    const [own, other] = [`u${j + 1}`, `u${2 - j}`];
    // The publication has θ uⁿ⁺¹ + (1 − θ) uⁿ = value(t + θτ). A `value` condition holds at the ends of steps instead,
    // so for θ < 1 a very stiff Robin condition stands in for it.
    const outer = grid.theta === 1 ? { value: outerValue } : { flux: `1e14*((${outerValue}) - ${own})` };
    const gap = { flux: `${gain}*${other} - ${loss}*${own} + (${inflow})` };
    return {
      domain: { x: Array.from(interval), cells: grid.cells[j] },
      diffusivity,
      source: `(${forcing}) - (${absorption})*${own}`,
      initial: `initial${j + 1}`,
      boundary: j === 0 ? { left: outer, right: gap } : { left: gap, right: outer },
    };
  };
  return {
    model: {
      type: 'pde',
      states: { u1: state(0), u2: state(1) },
      time: { scheme: 'theta', theta: grid.theta, steps: grid.steps },
    },
    unknowns: Object.fromEntries(nodes.map((points, j) => [`initial${j + 1}`, { of: 'x', points, start: start[j] }])),
    observations: nodes.map((x, j) => ({ of: `u${j + 1}`, at: { t: grid.end, x } })),
  };
}
