/**
 * The patterns in the data that the unknowns move most, given their priors: an orthonormal basis Q, and the rows Qᵀ A. It is a
 * block Krylov space of A C Aᵀ, where C is the covariance of the priors. Its start is random, so it knows nothing of the noise.
 */

import { checkInterrupt } from '../../core/interrupt.js';
import type { LinearOperator } from '../../core/model.js';
import { createRandom } from '../../core/random.js';
import { axpy, dot, indices, norm, rescale, unitVector } from '../../core/vector.js';
import { Basis } from '../../linalg/dense/basis.js';
import { type Block, partOf } from '../priors/prior.js';

/** So many random starts, since a symmetric domain has modes of equal size and one start finds only one of them. */
const starts = 4;
/** An image of which no more than this share is new adds nothing. */
const leastNew = 1e-9;
const probes = 8;

export class Sketch {
  private readonly basis = new Basis();
  private readonly found: Float64Array[] = [];
  /** Directions yet to be tried, each made when its turn comes. */
  private readonly pending: (() => Float64Array)[] = [];
  private readonly random = createRandom('sketch');
  private sizes?: number[];
  private exhausted = false;
  private probed?: { data: Float64Array; back: Float64Array }[];

  constructor(
    private readonly jacobian: LinearOperator,
    private readonly blocks: readonly Block[],
    numbers: readonly number[],
  ) {
    const n = jacobian.columns;
    for (const i of numbers) this.pending.push(() => unitVector(n, i));
    for (const block of blocks)
      for (const shape of block.quadratic.nullSpace) this.pending.push(() => this.whole(block, shape));
    for (let k = 0; k < starts; k++) this.pending.push(() => this.sample());
  }

  private whole({ offset }: Block, part: Float64Array): Float64Array {
    const all = new Float64Array(this.jacobian.columns);
    all.set(part, offset);
    return all;
  }

  /** The factors that give all blocks the same effect on the data. */
  private get scales(): number[] {
    this.sizes ??= this.blocks.map((block) => {
      const draw = this.random.normals(block.size);
      block.quadratic.applyInverseRoot(draw, 1, false);
      return norm(this.jacobian.apply(this.whole(block, draw)));
    });
    return this.sizes.map((size) => (size > 0 ? 1 / size : 0));
  }

  /** A draw from the priors, or else C times a `row`. */
  private sample(row?: Float64Array): Float64Array {
    const direction = new Float64Array(this.jacobian.columns);
    for (const [j, block] of this.blocks.entries()) {
      const own = partOf(block, direction);
      own.set(row ? partOf(block, row) : this.random.normals(block.size));
      if (row) block.quadratic.applyInverseRoot(own, 1, true);
      block.quadratic.applyInverseRoot(own, 1, false);
      rescale(own, this.scales[j] ** (row ? 2 : 1));
    }
    return direction;
  }

  /** False if the direction shows nothing new. */
  private add(direction: Float64Array): boolean {
    checkInterrupt();
    const image = this.jacobian.apply(direction).slice();
    const whole = norm(image);
    const length = this.basis.orthogonalize(image);
    if (!(length > leastNew * whole)) return false;
    const row = this.jacobian.applyTranspose(rescale(image, 1 / length));
    this.basis.add(image);
    this.found.push(row);
    if (this.pending.length < starts) this.pending.push(() => this.sample(row));
    return true;
  }

  /** The first rows of Qᵀ A. They are fewer than `count` if A has no more. */
  rows(count: number): readonly Float64Array[] {
    while (this.found.length < Math.min(count, this.jacobian.rows) && !this.exhausted) {
      const next = this.pending.shift();
      if (next) this.add(next());
      else this.exhausted = !this.add(this.sample());
    }
    return this.found.slice(0, count);
  }

  /** The first entries of Qᵀ b, for rows that have been found. */
  project(b: Float64Array, count: number): Float64Array {
    return Float64Array.from(this.basis.vectors.slice(0, count), (vector) => dot(vector, b));
  }

  /** About the diagonal of the part of AᵀA that the first rows leave out. */
  remainder(count: number): Float64Array {
    const { jacobian } = this;
    const rows = this.rows(count);
    const random = createRandom('sketch remainder');
    this.probed ??= indices(probes).map(() => {
      const data = random.signs(jacobian.rows);
      return { data, back: jacobian.applyTranspose(data) };
    });
    const squares = new Float64Array(jacobian.columns);
    for (const { data, back } of this.probed) {
      const rest = back.slice();
      for (const [k, share] of this.project(data, rows.length).entries()) axpy(rest, -share, rows[k]);
      for (let i = 0; i < rest.length; i++) squares[i] += rest[i] ** 2 / probes;
    }
    return squares;
  }
}
