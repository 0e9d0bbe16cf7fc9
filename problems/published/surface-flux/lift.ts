import { axpy } from '../../../src/core/vector.js';
import { type Discretized, discretized, type History, recoverSequentially } from './method.js';

/** The coefficients, lowest first, of p_i ∝ x² (x − 2)² Π_{j≠i} (x − x_j), which is 1 at sensor i and 0 at the others. */
function polynomialOf({ positions }: Discretized, i: number): number[] {
  const roots = [0, 0, 2, 2, ...positions.filter((_, j) => j !== i).map((at) => at[0])];
  return roots.reduce(
    (p, root) => p.concat(0).map((c, k) => ((p[k - 1] ?? 0) - root * c) / (positions[i][0] - root)),
    [1],
  );
}

const derivative = (p: readonly number[]): number[] => p.slice(1).map((c, k) => (k + 1) * c);
const formulaOf = (p: readonly number[]): string => p.reduceRight((inner, c) => `(${c} + x*${inner})`, '0');

/**
 * The method as published, for the publication's coefficients. It solves for v = u − Σ ψ_i(t) P_i, whose readings are zero,
 * with P_i = p_i(x) (1 − y)/(1 − y_i). What the operator makes of the P_i goes into the load, and adds an error of O(h²).
 */
export async function recoverLifted(setting: Discretized, readings: readonly Float64Array[]): Promise<History> {
  const { positions, times, mesh, cells } = setting;
  // The engine integrates the interpolant of a load. These terms in h² take that rule's leading error off q(x) (1 − y)
  // in the rectangle, and off q(x) on the bottom, so that the loads are those of the lift itself.
  const correction = (2 / cells[0]) ** 2 / 12;
  const curvatureOf = (q: number[]): string => `${correction}*${formulaOf(derivative(derivative(q)))}`;
  const load = (q: number[]): string =>
    `((${formulaOf(q)} - ${curvatureOf(q)})*(1 - y) + ${correction}*${formulaOf(derivative(q))})`;
  const lifts = positions.map((at, i) => {
    const p = polynomialOf(setting, i).map((c) => c / (1 - at[1]));
    // −div(c∇P) + a·∇P = ((x − 1) p′ − (x + 2) p″ + p) (1 − y).
    const transported = p.map((c, k) => (k + 1) * (c - (k + 1) * (p[k + 1] ?? 0) - 2 * (k + 2) * (p[k + 2] ?? 0)));
    const psi = times.map((_, n) => readings[n][i]);
    const rate = psi.map((now, n) => (n > 0 ? (now - psi[n - 1]) / (times[n] - times[n - 1]) : 0));
    const [xs, ys] = mesh.coordinates;
    return {
      forcing: ` - (rate${i} + psi${i}/(t + 1))*${load(p)} - psi${i}*${load(transported)}`,
      inflow: ` - 2*psi${i}*(${formulaOf(p)} + ${curvatureOf(p)})`,
      initial: ` - (${psi[0]})*${formulaOf(p)}*(1 - y)`,
      inputs: { [`psi${i}`]: { at: { t: times }, values: psi }, [`rate${i}`]: { at: { t: times }, values: rate } },
      atNodes: xs.map((x, k) => p.reduceRight((inner, c) => c + x * inner, 0) * (1 - ys[k])),
    };
  });
  const withLifts = (key: 'forcing' | 'inflow' | 'initial'): string =>
    `${setting[key] ?? 0}${lifts.map((lift) => lift[key]).join('')}`;
  const lifted = await discretized({
    ...setting,
    forcing: withLifts('forcing'),
    inflow: withLifts('inflow'),
    initial: withLifts('initial'),
    inputs: Object.assign({}, ...lifts.map(({ inputs }) => inputs)),
  });
  const zeros = readings.map((row) => row.map(() => 0));
  const { amplitudes, fields } = recoverSequentially(lifted, zeros);
  for (const [n, field] of fields.entries())
    for (const [i, { atNodes }] of lifts.entries()) axpy(field, readings[n][i], atNodes);
  return { amplitudes, fields, readings };
}
