import { InputError } from '../../../src/core/errors.js';
import { linspace } from '../../../src/core/vector.js';
import type { Formula, PdeModel, Problem, TimeSettings } from '../../file/problem.js';
import { simulate } from '../../jobs/simulate.js';
import { middleOf, type Release } from './cases.js';

export type HistoryChoice = TimeSettings['history'];

/**
 * u^(n+1) = (1 − βΔt) u^n + αΔt^γ Σ_m c_nm ψ_m Δu^(n−m), the paper's explicit scheme, observed at every node at the end.
 * ψ are the Grünwald-Letnikov weights of order 1 − γ, and `history` sets the multiplicities c.
 */
export function explicitProblem(
  release: Release,
  history: HistoryChoice,
  order: Formula = release.order,
  diffusivity: Formula = release.diffusivity,
): Problem {
  const { nodes, spacing, end, steps, peak, shoulder, decay } = release;
  const side = (nodes - 1) * spacing;
  const middle = middleOf(release) * spacing;
  const hops = `(abs(x - ${middle}) + abs(y - ${middle}))/${spacing}`;
  const model: PdeModel = {
    type: 'pde',
    domain: { x: [0, side], y: [0, side], cells: nodes - 1 },
    time: { scheme: 'grunwald-letnikov', theta: 0, steps, end, history },
    states: {
      u: {
        diffusivity,
        memory: `1 - (${order})`,
        source: `-(${decay})*u`,
        initial: `${peak}*max(0, 1 - ${hops}) + ${shoulder}*max(0, 1 - abs(${hops} - 1))`,
        boundary: { all: { value: 0 } },
      },
    },
  };
  const axis = linspace(0, side, nodes);
  return { model, observations: [{ at: { t: end, x: axis, y: axis } }] };
}

/** The field at the end, by the paper's scheme. Steps past its bound of stability are refused. */
export async function explicitField(release: Release, history: HistoryChoice): Promise<Float64Array> {
  const { series, warnings } = await simulate(explicitProblem(release, history));
  const unstable = warnings.find(({ code }) => code === 'unstable-scheme');
  if (unstable) throw new InputError(unstable.message);
  return Float64Array.from(series[0].values);
}
