/** The storage of a multifrontal factorisation's numbers. */

import { checkInterrupt } from '../../core/interrupt.js';
import { mapped, totalLength } from '../../core/vector.js';
import { arenaFor, type Workspace, workspaceFor } from '../kernels/workspace.js';
import { permute, unpermute } from './factorization.js';
import { factorFronts, solveLower, solveUpper } from './front-arithmetic.js';
import type { FrontTree } from './fronts.js';

export type Triangle = 'lower' | 'upper';

/** Factors of fewer entries than this are left to plain TypeScript. */
const leastResident = 1500;
/** Factors are made in place if the room for that is at most this share of their own. Else they are copied from the arena. */
const mostSpareShare = 0.5;
/** Several vectors are solved for in strips of so many, the last filled up with zeros. Fewer than three are quicker one by one. */
const strip = { width: 8, least: 3 };

/** Copies eight of the `width` vectors of x, from `left` on, into the strip y, each row to its `position`. */
function fillStrip(y: Float64Array, position: Int32Array, x: Float64Array, width: number, left: number): void {
  for (let i = 0, from = left; i < position.length; i++, from += width) {
    const to = 8 * position[i];
    if (to < 0) continue;
    y[to] = x[from];
    y[to + 1] = x[from + 1];
    y[to + 2] = x[from + 2];
    y[to + 3] = x[from + 3];
    y[to + 4] = x[from + 4];
    y[to + 5] = x[from + 5];
    y[to + 6] = x[from + 6];
    y[to + 7] = x[from + 7];
  }
}

function emptyStrip(y: Float64Array, position: Int32Array, x: Float64Array, width: number, left: number): void {
  for (let i = 0, to = left; i < position.length; i++, to += width) {
    const from = 8 * position[i];
    if (from < 0) continue;
    x[to] = y[from];
    x[to + 1] = y[from + 1];
    x[to + 2] = y[from + 2];
    x[to + 3] = y[from + 3];
    x[to + 4] = y[from + 4];
    x[to + 5] = y[from + 5];
    x[to + 6] = y[from + 6];
    x[to + 7] = y[from + 7];
  }
}

function divide(y: Float64Array, divisors: Float64Array, width: number): void {
  if (width === 1) for (let k = 0; k < divisors.length; k++) y[k] /= divisors[k];
  else
    for (let k = 0; k < divisors.length; k++)
      for (let c = 0, factor = 1 / divisors[k]; c < width; c++) y[k * width + c] *= factor;
}

function listsOf(tree: FrontTree): Int32Array[] {
  return [
    tree.first,
    tree.borderStarts,
    tree.inParent,
    tree.child,
    tree.sibling,
    tree.panelStarts,
    tree.updateStarts,
    tree.entryStarts,
    tree.entries,
    tree.entryRows,
    tree.entryColumns,
  ];
}

/** The kernel's own room, in doubles. */
const stripRoom = 128;

/** The doubles that `factorInKernels` takes. */
function roomToFactor(tree: FrontTree): number {
  return totalLength(listsOf(tree)) / 2 + tree.entries.length + stripRoom + tree.stackSize;
}

/** The factors must lie in the workspace already. */
function factorInKernels(
  workspace: Workspace,
  tree: FrontTree,
  values: Float64Array,
  ...factors: Float64Array[]
): number {
  return workspace.kernels.factorFronts(
    tree.child.length,
    ...[...listsOf(tree), values].map((array) => workspace.put(array)),
    ...[...factors, workspace.floats(stripRoom), workspace.floats(tree.stackSize)].map((array) => array.byteOffset),
  );
}

/** The numbers of a factorisation L D U, kept where the kernels can read them if there are enough. */
export class Panels {
  readonly pivots: Float64Array;
  readonly bytes: number;
  private readonly triangles: Record<Triangle, Float64Array>;
  /** The square roots of the pivots, once they have been asked for. */
  private readonly roots: Float64Array;
  private rooted = false;
  private readonly y: Float64Array;
  private readonly resident?: {
    workspace: Workspace;
    shape: number[];
    local: number;
    order: number;
    x: Float64Array;
    /** Where the room to factor in begins, if it has its own. */
    spare?: number;
  };

  /** `rows` counts those that are solved apart too, and have no place in the tree. */
  constructor(
    private readonly tree: FrontTree,
    readonly symmetric: boolean,
    rows: number,
  ) {
    const { size, panelStarts, first, borderStarts, borders, largestFront } = tree;
    // The kernel works in whole tiles, and so reaches a little beyond the last panel.
    const entries = panelStarts[panelStarts.length - 1] + 4 * largestFront;
    const shape = [first, borderStarts, borders, panelStarts];
    const kept =
      (symmetric ? 1 : 2) * entries +
      size * strip.width +
      largestFront +
      (3 * first.length + borders.length) / 2 +
      2.5 * size +
      rows;
    const inPlace = roomToFactor(tree) <= mostSpareShare * kept;
    const doubles = kept + (inPlace ? roomToFactor(tree) : 0);
    const workspace = entries >= leastResident ? workspaceFor(doubles) : undefined;
    const floats = (length: number): Float64Array => workspace?.floats(length) ?? new Float64Array(length);
    const lower = floats(entries);
    this.triangles = { lower, upper: symmetric ? lower : floats(entries) };
    this.y = floats(size * strip.width);
    [this.pivots, this.roots] = [floats(size), floats(size)];
    this.bytes = 8 * doubles;
    this.resident = workspace && {
      workspace,
      shape: shape.map((array) => workspace.put(array)),
      local: floats(largestFront + 1).byteOffset,
      order: workspace.put(tree.order),
      x: floats(rows),
      spare: inPlace ? workspace.mark : undefined,
    };
  }

  /** Returns the position of a zero pivot, or −1. */
  factor(values: Float64Array): number {
    const { tree, pivots, symmetric, resident } = this;
    const { lower, upper } = this.triangles;
    this.rooted = false;
    if (resident?.spare !== undefined)
      return factorInKernels(resident.workspace.reset(resident.spare), tree, values, lower, upper, pivots);
    const arena = resident && arenaFor((symmetric ? 1 : 2) * lower.length + pivots.length + roomToFactor(tree));
    if (!arena) return factorFronts(tree, values, lower, upper, pivots);
    const [left, diagonal] = [lower, pivots].map(({ length }) => arena.floats(length));
    const right = symmetric ? left : arena.floats(upper.length);
    const failed = factorInKernels(arena, tree, values, left, right, diagonal);
    lower.set(left);
    if (!symmetric) upper.set(right);
    pivots.set(diagonal);
    return failed;
  }

  private pivotRoots(): Float64Array {
    if (!this.rooted) this.roots.set(mapped(this.pivots, Math.sqrt));
    this.rooted = true;
    return this.roots;
  }

  private substitute(triangle: Triangle, downwards: boolean, width: number): void {
    const { tree, y, resident } = this;
    const panels = this.triangles[triangle];
    if (!resident) {
      (downwards ? solveLower : solveUpper)(tree, panels, y, width);
      return;
    }
    const { workspace, shape, local } = resident;
    workspace.kernels.substitute(
      tree.child.length,
      shape[0],
      shape[1],
      shape[2],
      shape[3],
      panels.byteOffset,
      y.byteOffset,
      local,
      width,
      Number(downwards),
    );
  }

  /** Copies `part` of the `width` vectors of x, from `left` on, into y, in the order of elimination. */
  private gather(x: Float64Array, width: number, left: number, part: number): void {
    const { y, resident } = this;
    const { order, position, size } = this.tree;
    if (part === strip.width) fillStrip(y, position, x, width, left);
    else if (width > 1) {
      const room = part > 1 ? strip.width : 1;
      if (part > 1) y.fill(0);
      for (let k = 0; k < size; k++) for (let c = 0; c < part; c++) y[k * room + c] = x[order[k] * width + left + c];
    } else if (resident) {
      resident.x.set(x.length === resident.x.length ? x : x.subarray(0, resident.x.length));
      resident.workspace.kernels.gather(y.byteOffset, resident.x.byteOffset, resident.order, size);
    } else permute(y, x, order, 1);
  }

  private scatter(x: Float64Array, width: number, left: number, part: number): void {
    const { y, resident } = this;
    const { order, position, size } = this.tree;
    if (part === strip.width) emptyStrip(y, position, x, width, left);
    else if (width > 1) {
      const room = part > 1 ? strip.width : 1;
      for (let k = 0; k < size; k++) for (let c = 0; c < part; c++) x[order[k] * width + left + c] = y[k * room + c];
    } else if (resident) {
      resident.workspace.kernels.scatter(resident.x.byteOffset, y.byteOffset, resident.order, size);
      x.set(resident.x);
    } else unpermute(x, y, order, 1);
  }

  /** True if the kernels can read the factors. */
  get isResident(): boolean {
    return this.resident !== undefined;
  }

  /**
   * Σ c_j T_j(2 A⁻¹W − 1) x for a diagonal W, among the rows of the tree. It needs resident factors. All terms stay in the
   * order of elimination, in the room that strips would take. The result is good until the factors are used again.
   */
  chebyshevSum(weights: Float64Array, coefficients: Float64Array, x: Float64Array): Float64Array {
    const { y, pivots } = this;
    const { size } = this.tree;
    const { workspace, order, x: whole } = this.resident as NonNullable<Panels['resident']>;
    const { kernels } = workspace;
    const room = size + (size % 2);
    const [work, diagonal, sum, ...terms] = [0, 1, 2, 3, 4].map((k) => y.byteOffset + 8 * k * room);
    const take = (to: number, values: Float64Array): void => {
      whole.set(values);
      kernels.gather(to, whole.byteOffset, order, size);
    };
    checkInterrupt();
    y.fill(0, 0, 5 * room);
    take(diagonal, weights);
    take(work, x);
    for (let j = 0; j < coefficients.length; j++) {
      if (j > 0) {
        this.substitute('lower', true, 1);
        kernels.divide(work, pivots.byteOffset, size, 1);
        this.substitute('upper', false, 1);
      }
      // With no terms before it, half a step makes x itself the first.
      const factor = j === 0 ? 0.5 : Math.min(j, 2);
      kernels.nextTerm(work, terms[j % 2], terms[1 - (j % 2)], sum, diagonal, size, factor, coefficients[j]);
    }
    kernels.scatter(whole.fill(0).byteOffset, sum, order, size);
    return whole;
  }

  /** x ← up⁻¹ D^(−power) down⁻¹ x. A triangle that is used against its own direction acts as its transpose. */
  sweep(x: Float64Array, width: number, down: Triangle | undefined, power: 1 | 0.5, up: Triangle | undefined): void {
    const { y, resident } = this;
    const divisors = power === 1 ? this.pivots : this.pivotRoots();
    checkInterrupt();
    for (let left = 0, part = 1; left < width; left += part) {
      part = width - left < strip.least ? 1 : Math.min(strip.width, width - left);
      const held = part > 1 ? strip.width : 1;
      this.gather(x, width, left, part);
      if (down) this.substitute(down, true, held);
      if (resident) resident.workspace.kernels.divide(y.byteOffset, divisors.byteOffset, divisors.length, held);
      else divide(y, divisors, held);
      if (up) this.substitute(up, false, held);
      this.scatter(x, width, left, part);
    }
  }
}
