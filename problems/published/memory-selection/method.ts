import type { PdeModel, PdeState, TimeSettings } from '../../file/problem.js';

export type Stepping = TimeSettings & Readonly<Record<'end' | 'steps', number>>;

/**
 * Δt^(−γ) Σ_k c_mk (U^(m−k) − U^0) = d Δ_h U^m + F(U^(m−1), x, t_m): the paper's scheme for a model, on even steps up to
 * `end`. The weights c are those of Grünwald and Letnikov, thinned by the history. In this scheme U^(m−1) is exactly
 * u − Δt caputo(1, u), which takes the place of each state in the sources.
 */
export function semiImplicit(model: PdeModel, time: Stepping): PdeModel {
  const mention = new RegExp(`\\b(${Object.keys(model.states).join('|')})\\b`, 'g');
  const lagged = (state: PdeState): PdeState => ({
    ...state,
    source: `${state.source}`.replace(mention, `($1 - ${time.end / time.steps}*caputo(1, $1))`),
  });
  const states = Object.fromEntries(Object.entries(model.states).map(([name, state]) => [name, lagged(state)]));
  return { ...model, states, time: { scheme: 'grunwald-letnikov', ...time } };
}
