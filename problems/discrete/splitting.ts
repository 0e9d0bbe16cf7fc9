/** Shares the parts of an equation out among the stages of the scheme `splitting`. */

import { add, call, multiply, summands } from '../../src/expression/build.js';
import { constant, type Expression, variable, zero } from '../../src/expression/node.js';
import { type Equation, statesIn } from '../description/equations.js';
import type { Scope } from '../description/scope.js';
import { stageName } from './symbol-table.js';

/** What moves along an axis acts in that axis's two stages, and loads in the middle one. Reactions are spread over the axes. */
export function splitAlongAxes(equation: Equation, scope: Scope): Equation {
  const d = scope.description.axes.length;
  const fromMiddle = call('abs', add(variable(stageName), constant(-d)));
  const inStages = (distance: number, share: number): Expression =>
    call('?', call('==', fromMiddle, constant(distance)), constant(share), zero);
  const along = (formula: Expression, a: number): Expression => multiply(inStages(d - a, 1 / 2), formula);
  const spread = call('?', call('>', fromMiddle, zero), constant(1 / (2 * d)), zero);
  const local = (formula: Expression): Expression =>
    add(...summands(formula).map((part) => multiply(statesIn(part, scope).length > 0 ? spread : inStages(0, 1), part)));
  return {
    ...equation,
    diffusivity: equation.diffusivity.map((row, a) => row.map((entry) => along(entry, a))),
    velocity: equation.velocity.map(along),
    drift: equation.drift.map(along),
    source: local(equation.source),
    boundary: new Map(
      [...equation.boundary].map(([side, { kind, expression }]) => [
        side,
        { kind, expression: kind === 'value' ? expression : local(expression) },
      ]),
    ),
    pointSources: equation.pointSources.map((source) => ({ ...source, strength: local(source.strength) })),
  };
}
