/** Orthogonal matrices kept as products of reflections and rotations. */

import type { DenseMatrix } from '../../core/model.js';
import { norm } from '../../core/vector.js';
import { reflect, reflectFromRight, residently, rotate } from './arithmetic.js';
import { denseMatrix, rowOf } from './matrix.js';

/** A square orthogonal matrix, kept as the reflections and then the rotations whose product it is. */
export class Orthogonal {
  private readonly reflections: { vector: Float64Array; first: number }[] = [];
  /** Four numbers a rotation: its two rows, its cosine and its sine. */
  private rotations: Float64Array;
  private used = 0;

  /** `size` is that of the matrix whose diagonalisation will make the rotations. They are about as many as its entries. */
  constructor(size: number) {
    this.rotations = new Float64Array(4 * (2 + Math.min(Math.ceil(1.25 * size) * (size + 4), 2 ** 19)));
  }

  /**
   * Appends the reflection that maps `entries`, which start at row `first`, to a multiple of the first unit vector.
   * It takes over the array, and returns that multiple. I − v vᵀ is the reflection if `entries` is then read as v.
   */
  addReflection(entries: Float64Array, first: number): number {
    const length = norm(entries);
    if (length === 0) return 0;
    const image = entries[0] > 0 ? -length : length;
    const factor = 1 / Math.sqrt(1 + Math.abs(entries[0]) / length);
    entries[0] -= image;
    for (let i = 0; i < entries.length; i++) entries[i] = (entries[i] / length) * factor;
    this.reflections.push({ vector: entries, first });
    return image;
  }

  addRotation(i: number, j: number, cosine: number, sine: number): void {
    if (this.used === this.rotations.length) {
      const larger = new Float64Array(2 * this.used);
      larger.set(this.rotations);
      this.rotations = larger;
    }
    this.rotations[this.used++] = i;
    this.rotations[this.used++] = j;
    this.rotations[this.used++] = cosine;
    this.rotations[this.used++] = sine;
  }

  private get isIdentity(): boolean {
    return this.used === 0 && this.reflections.length === 0;
  }

  /** x ← Q x, in place. */
  apply(x: DenseMatrix): DenseMatrix {
    if (this.isIdentity) return x;
    residently(x, (resident) => {
      rotate(resident, this.rotations, this.used, true);
      for (const { vector, first } of this.reflections.toReversed()) reflect(resident, vector, first, 0);
    });
    return x;
  }

  /** x ← x Q, in place, which applies Qᵀ to each row. */
  applyToRows(x: DenseMatrix): DenseMatrix {
    if (this.isIdentity) return x;
    residently(x, (resident) => {
      for (const { vector, first } of this.reflections) reflectFromRight(resident, vector, 0, first);
    });
    for (let i = 0; i < x.rows && this.used > 0; i++)
      rotate(denseMatrix(x.columns, 1, rowOf(x, i)), this.rotations, this.used, false);
    return x;
  }

  /** x ← Qᵀ x, in place. */
  applyTranspose(x: DenseMatrix): DenseMatrix {
    if (this.isIdentity) return x;
    residently(x, (resident) => {
      for (const { vector, first } of this.reflections) reflect(resident, vector, first, 0);
      rotate(resident, this.rotations, this.used, false);
    });
    return x;
  }
}
