import { indices, subtract } from '../../../src/core/vector.js';
import type { Vertex } from '../../../src/space/triangulate.js';
import { simulate } from '../../jobs/simulate.js';
import { valuesOf } from '../options.js';
import { problemOf, type Readings, type Setting, stepEnds } from './model.js';

export const sensors: readonly Vertex[] = [
  [-0.85, -0.475],
  [0, 0.95],
  [0.85, -0.475],
];

/** The unit disc. 15 rings have 721 nodes and 30 have 2791. The default absorption is that of cases A and B. */
export function disc(rings: number, steps: number = 100, absorption: string = '1/(t + 1)'): Setting {
  const domain = { disc: { radius: 1 }, cells: 2 * rings };
  return { domain, unit: 1, diffusivity: 1, absorption, sensors, end: 1, steps };
}

/** The intensity of cases A and C. */
export const parabola: string = '1 - (t - 0.5)^2';

/** The intensities of case B, with the errors that the paper prints. */
export const caseB: readonly { strength: string; positionError: number; intensityError: number }[] = [
  { strength: '1 - (t - 0.5)^3', positionError: 0.0796, intensityError: 0.2337 },
  { strength: parabola, positionError: 0.0771, intensityError: 0.2236 },
  { strength: '1.5 - t', positionError: 0.0813, intensityError: 0.2938 },
  { strength: '1 + sin(2*pi*t)', positionError: 0.0806, intensityError: 0.4838 },
];

/** Sixteen positions on each circle of radius 0.1 to 0.7. */
export const circles: readonly (readonly Vertex[])[] = indices(7).map((c) =>
  indices(16).map((k) => {
    const angle = (Math.PI / 180) * (90 * (k >> 2) + [0, 30, 45, 60][k % 4]);
    return [((c + 1) / 10) * Math.cos(angle), ((c + 1) / 10) * Math.sin(angle)];
  }),
);

/** The mean errors of case A on each circle: in position from Tables I and II, and in intensity from Table II. */
export const printed: Readonly<Record<'coarse' | 'fine' | 'intensity', readonly number[]>> = {
  coarse: [0.0142, 0.0153, 0.0171, 0.02, 0.0249, 0.0327, 0.0457],
  fine: [0.0141, 0.015, 0.0172, 0.0205, 0.0264, 0.0351, 0.0491],
  intensity: [0.0757, 0.0856, 0.0846, 0.0865, 0.0881, 0.1096, 0.125],
};

/**
 * u − v at the sensors in case A. u = (t + 1) b + N E is exact, with b = x² + y² + 1 and E = −ln|x − s|/2π, and v is computed
 * without the point source, from
 *
 *     f = 2b − 4(t + 1) + (N′ + N/(t + 1)) E,    g = (t + 1) ∂b/∂n + N ∂E/∂n,    u(0) = b + N(0) E.
 */
export async function exactData(rings: number, [sx, sy]: Vertex): Promise<Readings> {
  const [setting, N, b] = [disc(rings), `(${parabola})`, '(x^2 + y^2 + 1)'];
  const square = `((x - ${sx})^2 + (y - ${sy})^2)`;
  // s may be a node. E at a fifth of a cell from s gives that node about its share of ∫E.
  const E = `(-log(max(${square}, ${(0.2 / rings) ** 2}))/(4*pi))`;
  const u = `(t + 1)*${b} + ${N}*${E}`;
  // The rim is a polygon of 6 · rings sides, whose normals lean against the radius at the nodes.
  const flux = `cos(pi/${6 * rings})*(2*(t + 1) - ${N}*(x*(x - ${sx}) + y*(y - ${sy}))/(2*pi*${square}))`;
  // The engine integrates the interpolant of a load. On these rings that of b is too high by 0.3 h² on average.
  const load = `(${b} - ${0.3 / rings ** 2})`;
  const source = `2*${load} - 4*(t + 1) + (1 - 2*t + ${N}/(t + 1))*${E}`;
  const { series } = await simulate(
    problemOf(setting, { source, initial: `${load} + 0.75*${E}`, boundary: { all: { flux } } }),
  );
  const t = stepEnds(setting);
  return sensors.map(([x, y], j) =>
    subtract(valuesOf([], u, { t, x: t.map(() => x), y: t.map(() => y) }), Float64Array.from(series[j].values)),
  );
}
