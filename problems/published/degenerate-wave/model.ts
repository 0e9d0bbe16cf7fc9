import type { Model } from '../../../src/core/model.js';
import { indices } from '../../../src/core/vector.js';
import { buildSparse } from '../../../src/linalg/sparse/matrix.js';
import { factorSparse } from '../../../src/linalg/sparse/multifrontal.js';
import type { Formula } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { axesOf, type Box, innerNodes, rangesOf, sidesOf } from '../box.js';
import { composed } from '../iterations.js';
import * as rule from '../options.js';

/** φ_tt − div(a ∇φ) + b φ = Q on an interval, a rectangle or a box, with φ = 0 on its boundary. */
export interface WaveEquation extends Box {
  /** Two or more measurements. A number is the time of a snapshot, and a formula in t is the ρ of ψ = ∫ ρ φ dt. */
  readonly times: readonly Formula[];
  readonly end: number;
  /** a, in x, y and z. It may vanish. */
  readonly diffusivity: Formula;
  /** Q, in x, y, z and t. Default 0. */
  readonly forcing?: Formula;
  /** φ_t at t = 0, in x, y and z. Default 0. */
  readonly initialRate?: Formula;
  /** Default 100. */
  readonly steps?: number;
  /** `consistent` gives the publication's elements. Default `lumped`. */
  readonly mass?: 'lumped' | 'consistent';
}

export type Wave = WaveEquation & { readonly cells: number };

function innerCount(wave: Wave): number {
  return (wave.cells - 1) ** axesOf(wave).length;
}

/** Midpoints in each step at which a weight is sampled. They resolve a pulse a hundredth of a step wide. */
const samplesPerStep = 256;

/** Pairs (t, w) with ∫ ρ φ dt = Σ w φ(t) for a φ that is linear within each step. */
function timeRule({ steps = 100, end, times }: Wave, index: number): [number, number][] {
  const [time, place] = [times[index], ['times', index]];
  if (typeof time === 'number') return [[rule.number({ min: 0, max: end })(time, place), 1]];
  const [measurement, weights] = [rule.functionOf(place, time, 't'), new Float64Array(steps + 1)];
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
  const { cells, steps = 100, end, diffusivity, forcing = 0, initialRate = 0, mass = 'lumped' } = wave;
  const [size, of, sides] = [innerCount(wave), axesOf(wave), sidesOf(wave)];
  const readings = wave.times.flatMap((_, k) => timeRule(wave, k).map(([t, weight]) => ({ k, t, weight })));
  const [source, boundary] = [`(${forcing}) - b*u`, { all: { value: 0 } }];
  const file = innerNodes(wave);
  const { model, unknowns, start } = await buildModel({
    model: {
      type: 'pde',
      domain: { ...rangesOf(wave), cells },
      time: { end, steps, scheme: 'newmark' },
      mass,
      states: { u: { order: 2, diffusivity, source, initial: 'u0', initialRate, boundary } },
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
  const integrate = buildSparse(wave.times.length * size, readings.length * size, (add) =>
    readings.forEach(({ k, weight }, r) => {
      for (const node of indices(size)) add(k * size + node, r * size + node, weight);
    }),
  );
  return composed(integrate, model, spread);
}

/** Views of the first and second halves of a vector, such as b and u0. */
export function halves(vector: Float64Array): Float64Array[] {
  return [vector.subarray(0, vector.length / 2), vector.subarray(vector.length / 2)];
}

/** g ↦ (I − c Δ)⁻¹ g on the inner nodes, with no flux or with zero values at the boundary. */
export function smoother(wave: Wave, c: number, boundary: 'neumann' | 'dirichlet'): (g: Float64Array) => Float64Array {
  if (c === 0) return (g) => g;
  const [size, count, weight] = [innerCount(wave), wave.cells - 1, c * wave.cells ** 2];
  const factors = factorSparse(
    buildSparse(size, size, (add) => {
      for (const node of indices(size)) {
        add(node, node, 1);
        for (const stride of axesOf(wave).map((_, axis) => count ** axis)) {
          for (const side of [-1, 1]) {
            const inside = (1 + (Math.floor(node / stride) % count) + side) % wave.cells !== 0;
            if (inside) add(node, node + side * stride, -weight);
            if (inside || boundary === 'dirichlet') add(node, node, weight);
          }
        }
      }
    }),
  );
  return (g) => {
    const z = g.slice();
    factors.solve(z, 1);
    return z;
  };
}
