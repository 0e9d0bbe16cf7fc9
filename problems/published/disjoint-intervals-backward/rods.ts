import { InputError } from '../../../src/core/errors.js';
import { concatenate, linspace } from '../../../src/core/vector.js';
import type { BoundaryCondition, Formula, PdeState, Problem } from '../../file/problem.js';

/**
 * ∂u/∂t = ∂x(diffusivity ∂x u) − absorption · u + source, with u = outerValue at the end away from the gap. At the gap
 * the inflow is gain · (the other rod's u) − loss · u + inflow. Formulas are in x and t.
 */
export interface Rod {
  readonly interval: readonly [number, number];
  readonly diffusivity: Formula;
  readonly absorption: Formula;
  readonly source: Formula;
  readonly outerValue: Formula;
  readonly gain: number;
  readonly loss: number;
  readonly inflow: Formula;
}

/** The left rod and the right one. */
export type Rods = readonly [Rod, Rod];

export interface Grid {
  readonly cells: readonly [number, number];
  readonly end: number;
  readonly steps: number;
  /** The weight of the new level, from ½ to 1. */
  readonly theta: number;
}

/** Each rod's nodes, but for its outer end. A state is the values at these, the left rod's first. */
export function nodesOf(rods: Rods, { cells }: Grid): Float64Array[] {
  return rods.map(({ interval }, j) => linspace(...interval, cells[j] + 1).slice(1 - j, cells[j] + 1 - j));
}

/** w = (the other rod's gain) · h, halved at the gap. Every time step is self-adjoint in Σ w y z. */
export function weightsOf(rods: Rods, grid: Grid): Float64Array {
  return concatenate(
    nodesOf(rods, grid).map((nodes, j) => {
      const [from, to] = rods[j].interval;
      const weight = (rods[1 - j].gain * (to - from)) / nodes.length;
      return nodes.map((_, i) => (i === (j === 0 ? nodes.length - 1 : 0) ? weight / 2 : weight));
    }),
  );
}

/**
 * θ uⁿ⁺¹ + (1 − θ) uⁿ = value(t + θτ), as the publication has it. A `value` condition holds at the ends of steps
 * instead, so for θ < 1 a very stiff Robin condition stands in for it.
 */
function outerCondition(state: string, value: Formula, theta: number): BoundaryCondition {
  return theta === 1 ? { value } : { flux: `1e14*((${value}) - ${state})` };
}

/** The map from the initial state to the state at `grid.end`, by finite volumes, with `start` as the first guess. */
export function rodsProblem(rods: Rods, grid: Grid, start: readonly Formula[]): Problem {
  const [left, right] = rods;
  if (!(left.gain > 0 && right.gain > 0 && left.loss > 0 && left.gain * right.gain < left.loss * right.loss))
    throw new InputError(
      `the gains (${left.gain}, ${right.gain}) and losses (${left.loss}, ${right.loss}) must be positive, and the product of the gains the smaller`,
      ['rods'],
    );
  const nodes = nodesOf(rods, grid);
  const state = (j: number): PdeState => {
    const { interval, diffusivity, absorption, source, outerValue, gain, loss, inflow } = rods[j];
    const [own, other] = [`u${j + 1}`, `u${2 - j}`];
    const outer = outerCondition(own, outerValue, grid.theta);
    const gap = { flux: `${gain}*${other} - ${loss}*${own} + (${inflow})` };
    return {
      domain: { x: interval, cells: grid.cells[j] },
      diffusivity,
      source: `(${source}) - (${absorption})*${own}`,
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
