import type { Formula, PdeModel, PdeState, Problem, TimeSettings } from '../../file/problem.js';
import { observe } from '../stepper.js';
import { axisOf, type Release } from './cases.js';

export type HistoryChoice = NonNullable<TimeSettings['history']>;

/**
 * u^(n+1) = (1 − βΔt) u^n + αΔt^γ Σ_m c_nm ψ_m Δu^(n−m), the paper's explicit scheme, with u = 0 on the edge.
 * ψ are the Grünwald-Letnikov weights of order 1 − γ, and the `history` sets the multiplicities c.
 */
export function explicitModel(
  { order, diffusivity, decay, initial }: Pick<PdeState, 'order' | 'diffusivity' | 'initial'> & { decay: number },
  domain: PdeModel['domain'],
  time: TimeSettings,
): PdeModel {
  const u = { diffusivity, memory: `1 - ${order}`, source: `-${decay}*u`, initial, boundary: { all: { value: 0 } } };
  return { type: 'pde', domain, time: { ...time, scheme: 'grunwald-letnikov', theta: 0 }, states: { u } };
}

/** A release by that scheme, observed at every node at the end. */
export function explicitProblem(
  release: Release,
  history: HistoryChoice,
  order: Formula = release.order,
  alongX: Formula = release.diffusivity,
): Problem {
  const { nodes, end, steps, diffusivityY } = release;
  const axis = axisOf(release);
  const side = [axis[0], axis[nodes - 1]];
  const equation = { ...release, order, diffusivity: diffusivityY ? [alongX, diffusivityY] : alongX };
  return {
    model: explicitModel(equation, { x: side, y: side, cells: nodes - 1 }, { steps, end, history }),
    observations: [{ at: { t: end, x: axis, y: axis } }],
  };
}

export async function explicitField(release: Release, history: HistoryChoice): Promise<Float64Array> {
  return (await observe(explicitProblem(release, history)))[0];
}
