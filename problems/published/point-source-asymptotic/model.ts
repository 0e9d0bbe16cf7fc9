import { tabulate } from '../../../src/core/vector.js';
import { columnOf, toDense } from '../../../src/linalg/dense/matrix.js';
import type { Vertex } from '../../../src/space/triangulate.js';
import type { Domain, Formula, PdeState, PointSource, Problem } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';

/** w_t − D Δw + absorption · w = N(t) δ(x − s), from rest and with no flux, by consistent mass and backward Euler. */
export interface Setting {
  readonly domain: Domain;
  /** The radius of a disc of the same area, which is the unit of length in the asymptotics. */
  readonly unit: number;
  readonly diffusivity: number;
  readonly absorption: Formula;
  readonly sensors: readonly Vertex[];
  readonly end: number;
  readonly steps: number;
}

/** For each sensor, a value at the end of each step. */
export type Readings = readonly Float64Array[];

export function stepEnds({ end, steps }: Setting): Float64Array {
  return tabulate(steps, (n) => (end * (n + 1)) / steps);
}

/** The equation with these sources or other `terms`, observed sensor after sensor. */
export function problemOf(setting: Setting, terms: Partial<PdeState>): Problem {
  const { domain, diffusivity, absorption, sensors, end, steps } = setting;
  const w = { diffusivity, initial: 0, ...terms, source: `${terms.source ?? 0} - (${absorption})*w` };
  return {
    model: { type: 'pde', domain, states: { w }, time: { end, steps, scheme: 'backward-euler' }, mass: 'consistent' },
    observations: sensors.map(([x, y]) => ({ at: { x, y, t: stepEnds(setting) } })),
  };
}

/** The readings of each source alone. They are the derivatives by the sources' amplitudes, so one run gives them all. */
export async function responses(setting: Setting, sources: readonly PointSource[]): Promise<Readings[]> {
  const pointSources = sources.map(({ at, strength }, i) => ({ at, strength: `amplitude${i}*(${strength})` }));
  const unknowns = Object.fromEntries(sources.map((_, i) => [`amplitude${i}`, { start: 1 }]));
  const { model, start } = await buildModel({ ...problemOf(setting, { pointSources }), unknowns });
  const [matrix, { sensors, steps }] = [toDense(model.linearize(start).jacobian), setting];
  return sources.map((_, i) => sensors.map((_, j) => columnOf(matrix, i).slice(j * steps, (j + 1) * steps)));
}
