/** Keeps the signs that an equation implies: of states that can run out, and of coefficients that a fit may change. */

import { extent } from '../../src/core/vector.js';
import { call, rewrite } from '../../src/expression/build.js';
import { boundsOf, everything, type Interval } from '../../src/expression/interval.js';
import { type Expression, mentions, type Operation, zero } from '../../src/expression/node.js';
import { type Equation, statesIn } from './equations.js';
import type { Run } from './runs.js';
import { plainName, type Scope } from './scope.js';

const notNegative: Interval = [0, Infinity];

/** The range of a name that is no state. An unknown is taken to stay on the side of zero on which it starts. */
export function rangeOfName(name: string, { description, group }: Scope): Interval {
  const { unknowns, inputs, axes, states, start, end } = description;
  const unknown = unknowns.get(name);
  if (unknown) {
    if (typeof unknown.start === 'number' && unknown.start < 0) return [-Infinity, -Number.MIN_VALUE];
    const positive = (typeof unknown.start === 'number' && unknown.start > 0) || Number(unknown.min) >= 0;
    return positive ? [Number.MIN_VALUE, Infinity] : everything;
  }
  if (inputs.has(name)) return extent(inputs.get(name)?.field(group).values as Float64Array);
  if (plainName(name) === 't') return [start, end];
  const axis = axes.indexOf(plainName(name));
  return axis < 0 ? everything : extent([...states.values()].flatMap(({ shape }) => shape.bounds[axis]));
}

/** The states that begin at or above zero, and that nothing draws on once they are zero. */
function nonNegativeStates({ equations, scope }: Run): Set<string> {
  const found = new Set(
    equations.filter(({ order }) => !(order.kind === 'number' && order.value > 1)).map(({ name }) => name),
  );
  const holds = ({ name, initial, source, boundary, pointSources, doses }: Equation): boolean => {
    const rangeOf = (other: string): Interval =>
      other === name ? [0, 0] : found.has(other) ? notNegative : rangeOfName(other, scope);
    const feeds = [
      initial,
      source,
      ...[...boundary.values()].map(({ expression }) => expression),
      ...pointSources.map(({ strength }) => strength),
      ...doses.map(({ amount }) => amount),
    ];
    return feeds.every((feed) => boundsOf(feed)(rangeOf)[0] >= 0);
  };
  for (let before = Infinity; found.size < before; ) {
    before = found.size;
    for (const equation of equations) if (!holds(equation)) found.delete(equation.name);
  }
  return found;
}

function isRoot(node: Expression): node is Operation {
  if (node.kind !== 'operation') return false;
  const [, exponent] = node.operands;
  return (
    node.operator === 'sqrt' ||
    (node.operator === '^' && !(exponent.kind === 'number' && Number.isInteger(exponent.value)))
  );
}

/** A step may leave a state that has run out a little below zero. A root of it is then taken as that of zero. */
function rootGuard(run: Run): (expression: Expression) => Expression {
  const { scope } = run;
  let states: Set<string> | undefined;
  const needsGuard = (base: Expression): boolean => {
    if (statesIn(base, scope).length === 0) return false;
    states ??= nonNegativeStates(run);
    const least = (assumed: Interval): number =>
      boundsOf(base)((name) => (states?.has(name) ? assumed : rangeOfName(name, scope)))[0];
    return least(notNegative) >= 0 && !(least(everything) >= 0);
  };
  const guard = (expression: Expression): Expression =>
    rewrite(expression, (node) =>
      isRoot(node) && needsGuard(node.operands[0])
        ? call(node.operator, call('max', guard(node.operands[0]), zero), ...node.operands.slice(1))
        : undefined,
    );
  return guard;
}

/** A coefficient with unknowns in it has no value where it is negative, unless it was written to be so. */
function guardedCoefficient(coefficient: Expression, scope: Scope): Expression {
  const unknown = mentions(coefficient, (name) => scope.description.unknowns.has(name));
  if (!unknown || (coefficient.kind !== 'name' && statesIn(coefficient, scope).length > 0)) return coefficient;
  return boundsOf(coefficient)((name) => rangeOfName(name, scope))[1] <= 0
    ? coefficient
    : call('nonnegative', coefficient);
}

/** The equations and readings of a run with both guards in them. */
export function withSignsKept(run: Run): Pick<Run, 'equations' | 'readings'> {
  const roots = rootGuard(run);
  const positive = (coefficient: Expression): Expression => guardedCoefficient(roots(coefficient), run.scope);
  return {
    readings: run.readings.map((reading) => ({ ...reading, expression: roots(reading.expression) })),
    equations: run.equations.map((equation) => ({
      ...equation,
      source: roots(equation.source),
      capacity: positive(equation.capacity),
      diffusivity: equation.diffusivity.map((row, a) => row.map((entry, b) => (a === b ? positive : roots)(entry))),
      velocity: equation.velocity.map(roots),
      drift: equation.drift.map(roots),
      storage: equation.storage && roots(equation.storage),
      boundary: new Map(
        [...equation.boundary].map(([side, { kind, expression }]) => [side, { kind, expression: roots(expression) }]),
      ),
    })),
  };
}
