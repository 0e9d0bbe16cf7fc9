import { InputError } from '../../../src/core/errors.js';
import { linspace, tabulate } from '../../../src/core/vector.js';
import type { Factorization, Factorizer } from '../../../src/linalg/sparse/factorization.js';
import { applySparse, patternOf, type SparseMatrix, withValues } from '../../../src/linalg/sparse/matrix.js';
import { sparseFactorizer } from '../../../src/linalg/sparse/multifrontal.js';
import { locate } from '../../../src/space/locate.js';
import { gridMesh, type Mesh } from '../../../src/space/mesh.js';
import { gaussLegendre } from '../../../src/special/quadrature.js';

export type Pair = readonly [number, number];

/** u_t − div(diag(diffusivity) ∇u) + velocity · ∇u + decay · u = source on (0, width) × (0, height). */
export interface Transport {
  readonly width: number;
  readonly height: number;
  diffusivity(x: number, y: number): Pair;
  velocity(x: number, y: number): Pair;
  decay(t: number): number;
  source(x: number, y: number, t: number): number;
  initial(x: number, y: number): number;
}

/** Factorisations are kept for later marches if those of all steps fit into this many bytes. */
const keptBytes = 2 ** 27;

/**
 * The pieces of the backward Euler step (M + τ K(t_n)) U_n = M U_{n−1} + τ (F_n − B α_n) on linear triangles, with
 * u = 0 on every side but the bottom. The sequential method works inside a step, where a `Model` does not reach.
 */
export class Elements {
  readonly mesh: Mesh;
  readonly step: number;
  /** M. Like every load, it is zero in the rows of the nodes at which u = 0. */
  readonly mass: SparseMatrix;
  private readonly free: Float64Array;
  /** τ K without the decay, and the identity in the other rows. */
  private readonly steady: Float64Array;
  private readonly factorizer: Factorizer;
  private readonly kept = new Map<number, Factorization>();
  private readonly sources: Float64Array[] = [];
  private spare?: Factorization;

  /** `times` are evenly spaced, and the first is that of the initial state. */
  constructor(
    readonly transport: Transport,
    private readonly cells: Pair,
    readonly times: Float64Array,
  ) {
    const [across, up] = cells;
    const mesh = gridMesh(linspace(0, transport.width, across + 1), linspace(0, transport.height, up + 1));
    const { nodeCount, hatSlopes: slopes } = mesh;
    this.mesh = mesh;
    this.step = times[1] - times[0];
    this.free = tabulate(nodeCount, (k) => Number((k % (across + 1)) % across > 0 && k < up * (across + 1)));
    const rows = new Int32Array(9 * mesh.cellCount).map((_, k) => mesh.cells[Math.floor(k / 3)]);
    const columns = rows.map((_, k) => mesh.cells[3 * Math.floor(k / 9) + (k % 3)]);
    const { pattern, slots } = patternOf(nodeCount, nodeCount, rows, columns);
    this.mass = withValues(pattern);
    this.steady = new Float64Array(pattern.indices.length);
    this.integrate(2, (base, x, y, weight, hats) => {
      const [c, a] = [transport.diffusivity(x, y), transport.velocity(x, y)];
      for (let k = 0; k < 9; k++) {
        const [i, j, slot] = [base + Math.floor(k / 3), base + (k % 3), slots[3 * base + k]];
        if (this.free[mesh.cells[i]]) {
          this.mass.values[slot] += weight * hats[i - base] * hats[j - base];
          this.steady[slot] +=
            this.step * weight * this.form(c, a, slopes[2 * j], slopes[2 * j + 1], i, hats[i - base]);
        } else if (i === j) this.steady[slot] = 1;
      }
    });
    this.factorizer = sparseFactorizer(pattern);
  }

  /** c∇w · ∇φ + (a · ∇w) φ, for the hat function φ of a corner, which has the value `hat`. */
  private form(c: Pair, a: Pair, wx: number, wy: number, corner: number, hat: number): number {
    const slopes = this.mesh.hatSlopes;
    return wx * (c[0] * slopes[2 * corner] + a[0] * hat) + wy * (c[1] * slopes[2 * corner + 1] + a[1] * hat);
  }

  /** Visits the count × count collapsed Gauss points of each triangle, whose first corner is `base`. */
  private integrate(
    count: number,
    visit: (base: number, x: number, y: number, weight: number, hats: readonly number[]) => void,
  ): void {
    const { nodes, weights } = gaussLegendre(count, 0, 1);
    const { cells, volumes, coordinates } = this.mesh;
    for (const [p, s] of nodes.entries()) {
      for (const [q, r] of nodes.entries()) {
        const hats = [1 - s, s * r, s * (1 - r)];
        const at = (axis: Float64Array, base: number): number =>
          hats[0] * axis[cells[base]] + hats[1] * axis[cells[base + 1]] + hats[2] * axis[cells[base + 2]];
        const share = 2 * s * weights[p] * weights[q];
        for (let base = 0; base < cells.length; base += 3)
          visit(base, at(coordinates[0], base), at(coordinates[1], base), share * volumes[base / 3], hats);
      }
    }
  }

  atNodes(field: (x: number, y: number) => number): Float64Array {
    const [xs, ys] = this.mesh.coordinates;
    return xs.map((x, k) => field(x, ys[k]));
  }

  /** The factors of M + τ K(t_n). They may be overwritten by the next call. */
  factors(n: number): Factorization {
    const decay = this.transport.decay(this.times[n]);
    const known = this.kept.get(decay);
    if (known) return known;
    const factors = this.spare ?? this.factorizer();
    const values = this.steady.slice();
    for (let k = 0; k < values.length; k++) values[k] += (1 + this.step * decay) * this.mass.values[k];
    factors.factor(values);
    if (this.times.length * factors.bytes < keptBytes) this.kept.set(decay, factors);
    else this.spare = factors;
    return factors;
  }

  /** F_n, which the caller must not change. */
  source(n: number): Float64Array {
    this.sources[n] ??= applySparse(
      this.mass,
      this.atNodes((x, y) => this.transport.source(x, y, this.times[n])),
    );
    return this.sources[n];
  }

  /** ∫ shape(x) φ(x, 0) dx: a column of B. */
  bottomLoad(shape: (x: number) => number): Float64Array {
    const { nodes, weights } = gaussLegendre(4, 0, 1);
    const h = this.transport.width / this.cells[0];
    const load = new Float64Array(this.mesh.nodeCount);
    for (let k = 0; k < this.cells[0]; k++) {
      for (const [q, s] of nodes.entries()) {
        const value = h * weights[q] * shape(h * (k + s));
        load[k] += this.free[k] * (1 - s) * value;
        load[k + 1] += this.free[k + 1] * s * value;
      }
    }
    return load;
  }

  /** ∫ w φ and ∫ c∇w · ∇φ + (a · ∇w) φ, for a function that returns w and its two slopes. */
  loadsOf(field: (x: number, y: number) => readonly number[]): { mass: Float64Array; transport: Float64Array } {
    const [mass, transport] = [0, 1].map(() => new Float64Array(this.mesh.nodeCount));
    this.integrate(3, (base, x, y, weight, hats) => {
      const [w, c, a] = [field(x, y), this.transport.diffusivity(x, y), this.transport.velocity(x, y)];
      for (let k = 0; k < 3; k++) {
        const node = this.mesh.cells[base + k];
        mass[node] += this.free[node] * weight * w[0] * hats[k];
        transport[node] += this.free[node] * weight * this.form(c, a, w[1], w[2], base + k, hats[k]);
      }
    });
    return { mass, transport };
  }

  /** C: nodal values to readings. */
  reader(sensors: readonly Pair[]): SparseMatrix {
    const points = [0, 1].map((axis) => tabulate(sensors.length, (i) => sensors[i][axis]));
    const { matrix, outside } = locate(this.mesh, points, sensors.length, false);
    const lost = outside.findIndex((distance) => distance > 0);
    if (lost >= 0) throw new InputError(`(${sensors[lost].join(', ')}) lies outside the rectangle`, ['sensors', lost]);
    return matrix;
  }
}
