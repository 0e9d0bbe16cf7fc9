import type { Model } from '../../../src/core/model.js';
import { concatenate, indices, norm } from '../../../src/core/vector.js';
import { buildSparse } from '../../../src/linalg/sparse/matrix.js';
import type { Formula } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { axesOf, type Box, innerNodes, rangesOf, sidesOf } from '../box.js';
import { composed } from '../iterations.js';
import { valuesOf } from '../options.js';

/** A time for a snapshot of φ, or a weight ρ for ∫ ρ(t) φ dt. */
export type Measurement = number | ((t: number) => number);

/** φ_tt − div(a ∇φ) + b φ = Q on an interval, a rectangle or a box, with φ = 0 on its boundary. */
export interface Wave extends Box {
  readonly cells: number;
  readonly steps: number;
  readonly end: number;
  /** a. */
  readonly stiffness: Formula;
  /** Q. Default 0. */
  readonly load?: Formula;
  /** φ_t at the start. Default 0. */
  readonly initialRate?: Formula;
  /** `lumped`, the default, gives finite differences, and `consistent` gives linear finite elements. */
  readonly mass?: 'lumped' | 'consistent';
  readonly measurements: readonly Measurement[];
}

export function innerCount(wave: Wave): number {
  return (wave.cells - 1) ** axesOf(wave).length;
}

/** The values of a formula at the inner nodes. */
export function sample(wave: Wave, formula: Formula): Float64Array {
  return valuesOf([], formula, innerNodes(wave));
}

/** ‖f‖² = h^d Σ f² over the inner nodes, with the sides as the units of length. */
export function gridNorm(wave: Wave, values: Float64Array): number {
  return norm(values) / wave.cells ** (axesOf(wave).length / 2);
}

/** Midpoints in each step at which a weight is sampled. They resolve a pulse a hundredth of a step wide. */
const samplesPerStep = 256;

/** Pairs (t, w) with ∫ ρ φ dt = Σ w φ(t) for a φ that is linear within each step. */
function timeRule({ steps, end }: Wave, measurement: Measurement): [number, number][] {
  if (typeof measurement === 'number') return [[measurement, 1]];
  const weights = new Float64Array(steps + 1);
  for (const n of indices(steps)) {
    for (const k of indices(samplesPerStep)) {
      const share = (k + 0.5) / samplesPerStep;
      const weight = (measurement((end * (n + share)) / steps) * end) / (steps * samplesPerStep);
      weights[n] += (1 - share) * weight;
      weights[n + 1] += share * weight;
    }
  }
  return indices(steps + 1).flatMap((n): [number, number][] =>
    weights[n] === 0 ? [] : [[end * (n / steps), weights[n]]],
  );
}

/**
 * (b, u0) ↦ (ψ_1, ψ_2, ...), each given at the inner nodes, by Crank-Nicolson steps on (φ, φ_t). At the boundary u0 is
 * zero and b repeats its nearest inner value, which matters only with consistent mass.
 */
export async function waveModel(wave: Wave): Promise<Model> {
  const { cells, steps, end, stiffness, load = 0, initialRate = 0, mass = 'lumped' } = wave;
  const [size, of, sides] = [innerCount(wave), axesOf(wave), sidesOf(wave)];
  const readings = wave.measurements.flatMap((measurement, k) =>
    timeRule(wave, measurement).map(([t, weight]) => ({ k, t, weight })),
  );
  const file = innerNodes(wave);
  const { model, unknowns, start } = await buildModel({
    model: {
      type: 'pde',
      domain: { ...rangesOf(wave), cells },
      time: { end, steps, scheme: 'newmark' },
      mass,
      states: {
        u: {
          order: 2,
          diffusivity: stiffness,
          source: `(${load}) - b*u`,
          initial: 'u0',
          initialRate,
          boundary: { all: { value: 0 } },
        },
      },
    },
    unknowns: { b: { of }, u0: { of } },
    observations: readings.map(({ t }) => ({ file, at: { t } })),
  });
  const spread = buildSparse(start.length, 2 * size, (add) => {
    const { b, u0 } = unknowns;
    for (const node of indices(b.size)) {
      const place = of.map((name, axis) => Math.round((cells * (b.points?.[name][node] ?? 0)) / sides[axis]));
      const nearest = place.map((i) => Math.min(Math.max(i, 1), cells - 1));
      const inner = nearest.reduceRight((total, i) => total * (cells - 1) + i - 1, 0);
      add(b.offset + node, inner, 1);
      if (place.every((i, axis) => i === nearest[axis])) add(u0.offset + node, size + inner, 1);
    }
  });
  const integrate = buildSparse(wave.measurements.length * size, readings.length * size, (add) =>
    readings.forEach(({ k, weight }, r) => {
      for (const node of indices(size)) add(k * size + node, r * size + node, weight);
    }),
  );
  return composed(integrate, model, spread);
}

/** The parameters of `waveModel` for a reaction coefficient and an initial state. */
export function parametersOf(wave: Wave, reaction: Formula, initial: Formula): Float64Array {
  return concatenate([sample(wave, reaction), sample(wave, initial)]);
}

/** Views of the first and second halves of a vector, such as b and u0. */
export function halves(vector: Float64Array): Float64Array[] {
  return [vector.subarray(0, vector.length / 2), vector.subarray(vector.length / 2)];
}
