/** Orthonormal bases that grow a vector at a time. */

import { axpy, dot, norm } from '../../core/vector.js';
import { type Workspace, workspaceFor } from '../kernels/workspace.js';

function project(vector: Float64Array, basis: readonly Float64Array[], first: number, end: number): void {
  for (let k = first; k < end; k++) axpy(vector, -dot(basis[k], vector), basis[k]);
}

/** A pass that takes away most of a vector leaves round-off that matters, and a second one removes it. */
function twiceIfNeeded(vector: Float64Array, pass: () => void): number {
  const before = norm(vector);
  pass();
  const after = norm(vector);
  if (after > 0.5 * before) return after;
  pass();
  return norm(vector);
}

/** Removes from `vector` its parts along an orthonormal basis. */
export function orthogonalize(vector: Float64Array, basis: readonly Float64Array[]): void {
  twiceIfNeeded(vector, () => project(vector, basis, 0, basis.length));
}

/** Vectors that lie one after another where the kernels can read them, with room for one more to work on. */
interface Shelf {
  readonly workspace: Workspace;
  readonly rows: Float64Array;
  readonly work: Float64Array;
  /** The length of the vectors, made even with a zero. */
  readonly stride: number;
  count: number;
}

/** A basis moves to the kernels once it holds this many numbers in this many vectors. */
const leastResident = 5000;
const leastShelved = 4;
const mostShelfValues = 4e6;

/** A growing orthonormal basis. Its first vectors are on shelves, and any others are loose. */
export class Basis {
  readonly vectors: Float64Array[] = [];
  private readonly shelves: Shelf[] = [];
  private shelved = 0;

  /** The last shelf, or a new one if that is full. */
  private shelfFor(length: number): Shelf | undefined {
    const last = this.shelves.at(-1);
    if (last && last.count * last.stride < last.rows.length) return last;
    const stride = length + (length % 2);
    const room = Math.max(leastShelved, Math.min(64 + 2 * this.shelved, Math.floor(mostShelfValues / length)));
    const workspace = workspaceFor((room + 1) * stride);
    if (!workspace) return undefined;
    const [rows, work] = [room * stride, length].map((size) => workspace.floats(size));
    this.shelves.push({ workspace, rows, work, stride, count: 0 });
    return this.shelves.at(-1);
  }

  /** Takes over a vector of unit length that is orthogonal to the others. */
  add(vector: Float64Array): void {
    const { vectors } = this;
    const { length } = vector;
    if (vectors.push(vector) < leastShelved || vectors.length * length < leastResident) return;
    while (this.shelved < vectors.length) {
      const shelf = this.shelfFor(length);
      if (!shelf) return;
      const first = shelf.count++ * shelf.stride;
      shelf.rows.set(vectors[this.shelved], first);
      vectors[this.shelved++] = shelf.rows.subarray(first, first + length);
    }
  }

  /** Removes the parts along the `first` vectors, by default all. Returns the length of what is left. */
  orthogonalize(vector: Float64Array, first: number = this.vectors.length): number {
    return twiceIfNeeded(vector, () => {
      let left = first;
      for (const { workspace, rows, work, stride, count } of this.shelves) {
        if (left <= 0) break;
        work.set(vector);
        workspace.kernels.project(rows.byteOffset, Math.min(count, left), stride, work.byteOffset);
        vector.set(work);
        left -= count;
      }
      project(vector, this.vectors, this.shelved, first);
    });
  }
}
