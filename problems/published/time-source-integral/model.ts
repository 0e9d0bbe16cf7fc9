import type { Model } from '../../../src/core/model.js';
import { linspace, tabulate } from '../../../src/core/vector.js';
import type { Formula, Observation } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';

/** u_t − Σ ∂_i(a_i ∂_i u) + b u = f(t) φ + g on a box with a corner at 0, u = 0 on its boundary, h(t) = ∫ ω u. */
export interface Equation {
  /** The sides of the box. */
  readonly lengths: readonly number[];
  readonly end: number;
  /** a_i, one for each axis. */
  readonly diffusivity: readonly Formula[];
  /** b. */
  readonly absorption: Formula;
  /** φ. */
  readonly profile: Formula;
  /** g. */
  readonly forcing: Formula;
  readonly initial: Formula;
  /** ω. */
  readonly kernel: Formula;
  /** Along each axis. */
  readonly cells: number;
  readonly steps: number;
}

export const axisNames: readonly string[] = ['x', 'y', 'z'];

export function halfSteps({ end, steps }: Equation): Float64Array {
  return tabulate(steps, (m) => ((m + 0.5) * end) / steps);
}

/** From f at the half steps to h at the ends of the steps, or to another observation, by Crank-Nicolson and lumped mass. */
export async function integralModel(equation: Equation, observation?: Observation): Promise<Model> {
  const { lengths, end, diffusivity, absorption, profile, forcing, initial, kernel, cells, steps } = equation;
  const { model } = await buildModel({
    model: {
      type: 'pde',
      domain: { ...Object.fromEntries(lengths.map((length, axis) => [axisNames[axis], [0, length]])), cells },
      time: { end, steps, scheme: 'crank-nicolson' },
      mass: 'lumped',
      states: {
        u: {
          diffusivity: lengths.length === 1 ? diffusivity[0] : diffusivity,
          source: `f*(${profile}) + (${forcing}) - (${absorption})*u`,
          initial,
          boundary: { all: { value: 0 } },
        },
      },
    },
    unknowns: { f: { of: 't', points: halfSteps(equation) } },
    observations: [observation ?? { integral: kernel, at: { t: linspace(0, end, steps + 1).slice(1) } }],
  });
  return model;
}
