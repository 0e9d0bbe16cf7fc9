import type { DenseMatrix } from '../../../src/core/model.js';
import { linspace, tabulate } from '../../../src/core/vector.js';
import { applyDense, matrixOf } from '../../../src/linalg/dense/matrix.js';
import { gaussLegendre, type QuadratureRule } from '../../../src/special/quadrature.js';

/** A function of the position along one side, and of time. */
export type SideFunction = (position: number, t: number) => number;

/** Δu = 0 in (0, width) × (0, height), with u_t = u_y + g on y = 0 and u given on the other three sides. */
export interface Layer {
  readonly width: number;
  readonly height: number;
  readonly end: number;
  /** u(x, 0, 0). */
  readonly initial: (x: number) => number;
  readonly left: SideFunction;
  readonly right: SideFunction;
  readonly top: SideFunction;
}

/** The flux u_y on the top: for each time level after the start, its values at evenly spaced points from corner to corner. */
export type Flux = readonly Float64Array[];

export interface Sampling {
  /** The number of even time steps. */
  readonly steps: number;
  /** The number of flux values per level. It is odd, for Simpson's rule. */
  readonly sensors: number;
}

/** u(x, 0) and g(x) at one time level. */
export interface Profiles {
  readonly trace: (x: number) => number;
  readonly source: (x: number) => number;
}

/** The moments [w]_k = ∫ w sin λx dx, with λ = kπ/width for k = 1, ..., count, and their like along the sides. */
export class Moments {
  readonly wavenumbers: Float64Array;
  /** Takes one level of a `Flux` to its moments. */
  readonly ofSamples: DenseMatrix;
  readonly alongBottom: (w: (x: number) => number) => Float64Array;
  private readonly upwards: QuadratureRule;

  constructor(
    private readonly layer: Layer,
    count: number,
    { sensors }: Sampling,
  ) {
    const { width, height } = layer;
    this.wavenumbers = tabulate(count, (k) => ((k + 1) * Math.PI) / width);
    const sine = (lambda: number, x: number): number => Math.sin(lambda * x);
    const spacing = width / (sensors - 1);
    const simpson = tabulate(sensors, (i) => (spacing / 3) * (i === 0 || i === sensors - 1 ? 1 : 2 + 2 * (i % 2)));
    this.ofSamples = this.weighted({ nodes: linspace(0, width, sensors), weights: simpson }, sine);
    const across = gaussLegendre(count + 20, 0, width);
    const matrix = this.weighted(across, sine);
    this.alongBottom = (w) => applyDense(matrix, across.nodes.map(w));
    this.upwards = gaussLegendre(Math.ceil(count * Math.max(1, height / width)) + 20, 0, height);
  }

  private weighted({ nodes, weights }: QuadratureRule, kernel: (lambda: number, at: number) => number): DenseMatrix {
    return matrixOf(
      this.wavenumbers.length,
      nodes.length,
      (k, i) => weights[i] * kernel(this.wavenumbers[k], nodes[i]),
    );
  }

  /** w ↦ λ ∫ w(y) kernel(λ, y) dy. */
  alongSide(kernel: (lambda: number, y: number) => number): (w: (y: number) => number) => Float64Array {
    const matrix = this.weighted(this.upwards, (lambda, y) => lambda * kernel(lambda, y));
    return (w) => applyDense(matrix, this.upwards.nodes.map(w));
  }

  /** t ↦ λ ∫ (u_left − (−1)^k u_right) kernel(λ, y) dy. */
  ofSides(kernel: (lambda: number, y: number) => number): (t: number) => Float64Array {
    const integrate = this.alongSide(kernel);
    return (t) => {
      const right = integrate((y) => this.layer.right(y, t));
      return integrate((y) => this.layer.left(y, t)).map((left, k) => left + (-1) ** k * right[k]);
    };
  }

  /** [u_y]_k at each level. */
  ofFlux(flux: Flux): Float64Array[] {
    return flux.map((level) => applyDense(this.ofSamples, level));
  }
}

/** The time levels after the start. */
export function levelsOf({ end }: Layer, { steps }: Sampling): number[] {
  return [...linspace(0, end, steps + 1)].slice(1);
}
