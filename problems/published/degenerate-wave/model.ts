import type { DenseMatrix, Model } from '../../../src/core/model.js';
import { concatenate, indices, norm, tabulate } from '../../../src/core/vector.js';
import { denseMatrix, fromRows, rowOf, toDense } from '../../../src/linalg/dense/matrix.js';
import {
  addProduct,
  applySparse,
  applySparseTranspose,
  buildSparse,
  type SparseMatrix,
} from '../../../src/linalg/sparse/matrix.js';
import type { Formula } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';

/** A time for a snapshot of φ, or a weight ρ for ∫ ρ(t) φ dt. */
export type Measurement = number | ((t: number) => number);

/** φ_tt − div(a ∇φ) + b φ = Q on an interval or a rectangle, with φ = 0 on its boundary. */
export interface Wave {
  readonly dimension: 1 | 2;
  /** The sides. Default 1. */
  readonly length?: number;
  readonly height?: number;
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

export type Profile = (x: number, y: number) => number;

/** The place on the grid of an inner node, along x and then y, each from 1 to cells − 1. */
function placeOf({ cells }: Wave, node: number): [number, number] {
  return [1 + (node % (cells - 1)), 1 + Math.floor(node / (cells - 1))];
}

export function innerCount({ cells, dimension }: Wave): number {
  return (cells - 1) ** dimension;
}

/** The values at the inner nodes, with x running fastest. */
export function sample(wave: Wave, profile: Profile): Float64Array {
  return tabulate(innerCount(wave), (node) => {
    const [i, j] = placeOf(wave, node);
    return profile(((wave.length ?? 1) * i) / wave.cells, ((wave.height ?? 1) * j) / wave.cells);
  });
}

export function innerNodes(wave: Wave): Record<string, Float64Array> {
  const x = sample(wave, (at) => at);
  return wave.dimension === 1 ? { x } : { x, y: sample(wave, (_, at) => at) };
}

/** ‖f‖² = h^d Σ f² over the inner nodes, with the sides as the units of length. */
export function gridNorm({ cells, dimension }: Wave, values: Float64Array): number {
  return norm(values) / cells ** (dimension / 2);
}

/** −Δ on the inner nodes, with no flux or with zero values at the boundary. */
export function laplacian(wave: Wave, boundary: 'neumann' | 'dirichlet'): SparseMatrix {
  const { cells, dimension } = wave;
  const size = innerCount(wave);
  return buildSparse(size, size, (add) => {
    for (const node of indices(size)) {
      for (const axis of indices(dimension)) {
        for (const side of [-1, 1]) {
          const inside = (placeOf(wave, node)[axis] + side) % cells !== 0;
          if (inside) add(node, node + side * (cells - 1) ** axis, -(cells ** 2));
          if (inside || boundary === 'dirichlet') add(node, node, cells ** 2);
        }
      }
    }
  });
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
  const { dimension, cells, steps, end, stiffness, load = 0, initialRate = 0, mass = 'lumped' } = wave;
  const size = innerCount(wave);
  const [of, sides] = [['x', 'y'].slice(0, dimension), [wave.length ?? 1, wave.height ?? 1]];
  const readings = wave.measurements.flatMap((measurement, k) =>
    timeRule(wave, measurement).map(([t, weight]) => ({ k, t, weight })),
  );
  const file = innerNodes(wave);
  const { model, unknowns, start } = await buildModel({
    model: {
      type: 'pde',
      domain: { ...Object.fromEntries(of.map((name, axis) => [name, [0, sides[axis]]])), cells },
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
  return {
    predict: (parameters) => applySparse(integrate, model.predict(applySparse(spread, parameters))),
    linearize(parameters) {
      const { prediction, jacobian } = model.linearize(applySparse(spread, parameters));
      return {
        prediction: applySparse(integrate, prediction),
        jacobian: {
          rows: integrate.rows,
          columns: spread.columns,
          apply: (x) => applySparse(integrate, jacobian.apply(applySparse(spread, x))),
          applyTranspose: (y) =>
            applySparseTranspose(spread, jacobian.applyTranspose(applySparseTranspose(integrate, y))),
          toDense: () => multiplyBoth(integrate, toDense(jacobian), spread),
        },
      };
    },
  };
}

/** left · middle · right. */
function multiplyBoth(left: SparseMatrix, middle: DenseMatrix, right: SparseMatrix): DenseMatrix {
  const product = denseMatrix(left.rows, middle.columns);
  addProduct(product.data, 1, left, middle.data, middle.columns);
  return fromRows(indices(left.rows).map((i) => applySparseTranspose(right, rowOf(product, i))));
}

/** The parameters of `waveModel` for a reaction coefficient and an initial state. */
export function parametersOf(wave: Wave, reaction: Profile, initial: Profile): Float64Array {
  return concatenate([sample(wave, reaction), sample(wave, initial)]);
}

/** Views of the first and second halves of a vector, such as b and u0. */
export function halves(vector: Float64Array): Float64Array[] {
  return [vector.subarray(0, vector.length / 2), vector.subarray(vector.length / 2)];
}
