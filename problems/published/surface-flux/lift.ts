import { axpy } from '../../../src/core/vector.js';
import { type Discretized, discretized, type History, recoverSequentially } from './method.js';

/** The coefficients, lowest first, of p_i ∝ x² (x − 2)² Π_{j≠i} (x − x_j), which is 1 at sensor i and 0 at the others. */
function polynomialOf({ sensors, length }: Discretized, i: number): number[] {
  const roots = [0, 0, length, length, ...sensors.filter((_, j) => j !== i).map(([x]) => x)];
  return roots.reduce(
    (p, root) => p.concat(0).map((c, k) => ((p[k - 1] ?? 0) - root * c) / (sensors[i][0] - root)),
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
  const { sensors, times, mesh, length, cells } = setting;
  const lifts = sensors.map(([, depth], i) => {
    const p = polynomialOf(setting, i).map((c) => c / (1 - depth));
    const [value, slope, curvature] = [p, derivative(p), derivative(derivative(p))].map(formulaOf);
    const lift = `${value}*(1 - y)`;
    const transported = `((x - 1)*${slope} - (x + 2)*${curvature} + ${value})*(1 - y)`;
    const psi = times.map((_, n) => readings[n][i]);
    const rate = psi.map((now, n) => (n > 0 ? (now - psi[n - 1]) / (times[n] - times[n - 1]) : 0));
    const [xs, ys] = mesh.coordinates;
    return {
      source: ` - (rate${i} + psi${i}/(t + 1))*${lift} - psi${i}*${transported}`,
      // The term in h² makes the trapezoid rule on the bottom as accurate as it is for the shapes.
      inflow: ` - 2*psi${i}*(${value} + ${(length / cells[0]) ** 2 / 12}*${curvature})`,
      initial: ` - (${psi[0]})*${lift}`,
      inputs: { [`psi${i}`]: { at: { t: times }, values: psi }, [`rate${i}`]: { at: { t: times }, values: rate } },
      atNodes: xs.map((x, k) => p.reduceRight((inner, c) => c + x * inner, 0) * (1 - ys[k])),
    };
  });
  const withLifts = (key: 'source' | 'inflow' | 'initial'): string =>
    `${setting[key] ?? 0}${lifts.map((lift) => lift[key]).join('')}`;
  const lifted = await discretized({
    ...setting,
    source: withLifts('source'),
    inflow: withLifts('inflow'),
    initial: withLifts('initial'),
    inputs: Object.assign({}, ...lifts.map(({ inputs }) => inputs)),
  });
  const { amplitudes, fields } = recoverSequentially(
    lifted,
    readings.map((row) => row.map(() => 0)),
  );
  for (const [n, field] of fields.entries())
    for (const [i, { atNodes }] of lifts.entries()) axpy(field, readings[n][i], atNodes);
  return { amplitudes, fields, readings };
}
