/** `retrodict/published/disjoint-intervals-backward`: the initial temperature of two coupled rods. */

import { InputError } from '../../../src/core/errors.js';
import { concatenate, plus, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { smoothByPolynomial } from '../../../src/linalg/dense/polynomial.js';
import type { Formula } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { estimatesOf, type RecoveredFunction, type Recovery } from '../entry.js';
import * as rule from '../options.js';
import { plainConjugateGradients, weightedNorm } from './method.js';
import { type Grid, nodesOf, type RodOptions, rodsProblem, weightsOf } from './rods.js';

export type { RodOptions };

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
  readonly smoothingDegree?: number;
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
    smoothingDegree: rule.optional(rule.integer(0, 20)),
    tolerance: rule.optional(rule.number({ min: 0, below: 1 }), 1e-8),
    maxIterations: rule.optional(rule.integer(0), 1000),
  });
  const { rods, data, smoothingDegree: degree, end, maxIterations } = given;
  for (const [j, { interval, ...formulas }] of rods.entries())
    rule.requireSound({ x: [interval[0], interval[1]], t: [0, end] }, formulas, { diffusivity: { above: 0 } }, [
      'rods',
      j,
    ]);
  const leftEnd = rods[0].interval[1];
  if (rods[1].interval[0] < leftEnd)
    throw new InputError(`it must begin at or after the end of the left rod, ${leftEnd}`, ['rods', 1, 'interval']);
  const grid: Grid = { ...given, cells: data.map(({ length }) => length) };
  rule.optional(rule.integer(0, Math.min(...grid.cells) - 1))(degree, ['smoothingDegree']);
  const nodes = nodesOf(rods, grid);
  for (const [j, x] of nodes.entries()) rule.valuesOf(['start', j], given.start[j], { x });

  const described = await buildModel(rodsProblem(rods, grid, given.start));
  const { prediction, jacobian } = described.model.linearize(described.start);
  const fitted = concatenate(degree === undefined ? data : data.map((u, j) => smoothByPolynomial(nodes[j], u, degree)));
  const weights = weightsOf(rods, grid);
  const settings = { weights, tolerance: given.tolerance * weightedNorm(weights, fitted), maxIterations };
  const { change, ...outcome } = plainConjugateGradients(jacobian, subtract(fitted, prediction), settings);
  const misfit = rootMeanSquare(subtract(plus(prediction, 1, jacobian.apply(change)), concatenate(data)));
  return { ...outcome, estimates: estimatesOf(described, plus(described.start, 1, change)), misfit };
}
