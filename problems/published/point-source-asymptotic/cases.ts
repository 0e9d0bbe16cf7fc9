import { indices } from '../../../src/core/vector.js';
import { discMesh, type Vertex } from '../../../src/space/triangulate.js';
import type { Setting } from './responses.js';

export interface Intensity {
  readonly formula: string;
  at(t: number): number;
}

export const sensors: readonly Vertex[] = [
  [-0.85, -0.475],
  [0, 0.95],
  [0.85, -0.475],
];

/** The unit disc. 15 rings have 721 nodes and 30 have 2791. The default absorption is that of cases A and B. */
export function disc(rings: number, steps: number = 100, absorption: string = '1/(t + 1)'): Setting {
  return { mesh: discMesh([0, 0], 1, rings), absorption, sensors, end: 1, steps };
}

export const absorptionOfC = '(x + y)/(t + 1)';

/** The intensity of cases A and C. */
export const parabola: Intensity = { formula: '1 - (t - 0.5)^2', at: (t) => 1 - (t - 0.5) ** 2 };

/** The intensities of case B, with the errors that the paper prints. */
export const caseB: readonly (Intensity & { positionError: number; intensityError: number })[] = [
  { formula: '1 - (t - 0.5)^3', at: (t) => 1 - (t - 0.5) ** 3, positionError: 0.0796, intensityError: 0.2337 },
  { ...parabola, positionError: 0.0771, intensityError: 0.2236 },
  { formula: '1.5 - t', at: (t) => 1.5 - t, positionError: 0.0813, intensityError: 0.2938 },
  {
    formula: '1 + sin(2*pi*t)',
    at: (t) => 1 + Math.sin(2 * Math.PI * t),
    positionError: 0.0806,
    intensityError: 0.4838,
  },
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
