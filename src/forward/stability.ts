/** The longest stable step of an explicit scheme. */

import { extent } from '../core/vector.js';
import { gamma } from '../special/elementary.js';
import type { Evolution } from './evolution.js';
import { handOver } from './evolution.js';
import { ForwardSweep } from './forward-sweep.js';
import type { SignalOperator } from './signal-operator.js';

/** Σ (−1)^k ((k + 1)^e − k^e), by repeated averaging of its partial sums. */
function alternatingL1Sum(exponent: number): number {
  let total = 0;
  let sums = Array.from({ length: 60 }, (_, k) => {
    total += (-1) ** k * ((k + 1) ** exponent - (k === 0 ? 0 : k ** exponent));
    return total;
  }).slice(20);
  while (sums.length > 1) sums = sums.slice(1).map((sum, k) => (sum + sums[k]) / 2);
  return sums[0];
}

/**
 * The longest stable step of a scheme that takes the equation before the middle of a step, beside its longest step.
 * Instability begins with a solution that changes sign at every step. Each signal multiplies that by a known factor,
 * and it cannot arise while, in every row of the Jacobian at the start, the time derivative outweighs the rest.
 * The difference quotient of such a solution is 2/h times the solution, so the quotients of `l2` are replaced by that,
 * and their own rows drop out.
 */
export function stabilityOf(
  evolution: Evolution,
  parameters: Float64Array,
): { longest: number; stable: number } | undefined {
  const { scheme } = evolution.spec;
  const [theta] = scheme.points;
  if (scheme.points.length > 1 || theta >= 0.5) return undefined;
  const setup = evolution.at(parameters);
  const { integration } = setup;
  if (integration.steps === 0) return undefined;
  const forward = new ForwardSweep(integration, true);
  handOver(evolution.solveInitial(setup).forward.unknowns[0], forward);
  forward.enter(0);
  for (const [k, buffer] of forward.buffers.entries())
    if (!buffer.operator.order) forward.signals[0][k].set(buffer.start);
  const blocks = evolution.stepper.matrix.emptyBlocks();
  evolution.stepper.matrix.assemble(blocks, forward.frames[0].atPoint, forward.frames[0].atNode);
  const { quotients = [] } = evolution.spec.system;
  /** For each signal of a difference quotient, the state whose quotient it is. */
  const owners = integration.operators.map(
    ({ signal }) => quotients.find(({ quotient }) => quotient.offset === signal.state.offset)?.state,
  );
  const rows = blocks.map(({ rows: count, starts, indices, values }, k) => {
    const { offset } = owners[k] ?? integration.operators[k].signal.state;
    const [own, rest] = [new Float64Array(count), new Float64Array(count)];
    for (let i = 0; i < count; i++) {
      for (let e = starts[i]; e < starts[i + 1]; e++) {
        if (indices[e] + offset === i) own[i] = values[e];
        else rest[i] += Math.abs(values[e]);
      }
    }
    for (const { quotient } of quotients)
      for (const part of [own, rest]) part.fill(0, quotient.offset, quotient.offset + quotient.size);
    return { own, rest };
  });
  const factorOf = ({ signal: { kind }, order }: SignalOperator, h: number): number => {
    const power = order?.value ?? 0;
    if (kind !== 'caputo') return kind === 'unknown' ? 1 : (2 * theta - 1) * (2 / h) ** power;
    return scheme.fractional === 'l1'
      ? (2 * alternatingL1Sum(1 - power)) / (gamma(2 - power) * h ** power)
      : (2 / h) ** power;
  };
  const isStable = (h: number): boolean => {
    const factors = integration.operators.map((operator, k) => factorOf(operator, h) * (owners[k] ? 2 / h : 1));
    return rows[0].own.every(
      (_, i) =>
        rows.reduce((margin, { own, rest }, k) => margin + factors[k] * own[i] - Math.abs(factors[k]) * rest[i], 0) >=
        0,
    );
  };
  const [, longest] = extent(integration.timeline.lengths);
  let [low, high] = [Math.log(longest) - 200, Math.log(longest) + 50];
  // A row that ties one state to another's rate fails at every step length, and the test says nothing of such a system.
  if (!isStable(Math.exp(low))) return undefined;
  for (let pass = 0; pass < 60; pass++) {
    const middle = (low + high) / 2;
    if (isStable(Math.exp(middle))) low = middle;
    else high = middle;
  }
  return { longest, stable: Math.exp(low) };
}
