/** `retrodict/published/disjoint-intervals-backward`: the initial temperature of two coupled rods. */

import { InputError } from '../../../src/core/errors.js';
import { concatenate, plus, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { smoothByPolynomial } from '../../../src/linalg/dense/polynomial.js';
import type { Formula } from '../../file/problem.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { poseBackward, recoverByConjugateGradients, weightedNorm } from './method.js';
import { type Grid, nodesOf, type Rod } from './rods.js';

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

export interface Options {
  /** The left rod and the right one. */
  readonly rods: readonly RodOptions[];
  /** For each rod, u at `end` at evenly spaced nodes from left to right: with the end at the gap, and without the outer end. */
  readonly data: readonly ArrayLike<number>[];
  readonly end: number;
  /** For each rod, the first guess in x. Default 0. */
  readonly start?: readonly Formula[];
  /** Default 40. */
  readonly steps?: number;
  /** The weight of the new level in a step, from 0.5 to 1. Below 1, stiff modes survive and fit the noise. Default 1. */
  readonly theta?: number;
  /** Replaces each rod's data by their least-squares polynomial of this degree. The publication's is 5. Default: none. */
  readonly degree?: number;
  /** It stops once the residual is this share of the data, or before a step that would raise it. Default 1e-8. */
  readonly tolerance?: number;
  /** Default 1000. */
  readonly maxIterations?: number;
}

/** Plain conjugate gradients on the map from the initial to the final state. If it accepts no step, it has not converged. */
export async function recover(options: Options): Promise<Recovery<Record<'initial1' | 'initial2', RecoveredFunction>>> {
  const field = (fallback: number): rule.Rule<Formula> => rule.optional(rule.formula('x', 't'), fallback);
  const rod = rule.record({
    interval: rule.numbers({ length: 2, increasing: true }),
    gain: rule.positive,
    loss: rule.positive,
    diffusivity: field(1),
    absorption: field(0),
    forcing: field(0),
    outerValue: field(0),
    inflow: field(0),
  });
  const given = rule.readOptions(options, {
    rods: rule.listOf(rod, { length: 2 }),
    data: rule.listOf(rule.numbers({ fewest: 2 }), { length: 2 }),
    end: rule.positive,
    start: rule.optional(rule.listOf(rule.formula('x'), { length: 2 }), [0, 0]),
    steps: rule.optional(rule.integer(1), 40),
    theta: rule.optional(rule.number({ min: 0.5, max: 1 }), 1),
    degree: rule.optional(rule.integer(0, 20)),
    tolerance: rule.optional(rule.number({ min: 0, below: 1 }), 1e-8),
    maxIterations: rule.optional(rule.integer(0)),
  });
  const { data, degree, end } = given;
  const [left, right] = given.rods.map(({ interval: [from, to], gain, loss, ...formulas }, j): Rod => {
    rule.requireSound({ x: [from, to], t: [0, end] }, formulas, { diffusivity: { above: 0 } }, ['rods', j]);
    return { ...formulas, interval: [from, to], gain, loss, source: formulas.forcing };
  });
  if (right.interval[0] < left.interval[1])
    throw new InputError(`it must begin at or after the end of the left rod, ${left.interval[1]}`, [
      'rods',
      1,
      'interval',
    ]);
  const grid: Grid = { ...given, cells: [data[0].length, data[1].length] };
  rule.optional(rule.integer(0, Math.min(...grid.cells) - 1))(degree, ['degree']);
  const nodes = nodesOf([left, right], grid);
  for (const [j, x] of nodes.entries()) rule.valuesOf(['start', j], given.start[j], { x });

  const backward = await poseBackward([left, right], grid, given.start, false);
  const fitted = concatenate(
    data.map((part, j) => (degree === undefined ? part : smoothByPolynomial(nodes[j], part, degree))),
  );
  const tolerance = given.tolerance * weightedNorm(backward.weights, fitted);
  const { initial, steps, converged } = recoverByConjugateGradients(backward, fitted, tolerance, given.maxIterations);
  const final = plus(backward.prediction, 1, backward.propagator.apply(subtract(initial, backward.start)));
  const estimates = {
    initial1: { points: { x: nodes[0] }, values: initial.slice(0, grid.cells[0]) },
    initial2: { points: { x: nodes[1] }, values: initial.slice(grid.cells[0]) },
  };
  return { estimates, converged, iterations: steps, misfit: rootMeanSquare(subtract(final, concatenate(data))) };
}
