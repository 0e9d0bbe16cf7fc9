/** The storage of a multifrontal factorisation's numbers. */

import { checkInterrupt } from '../../core/interrupt.js';
import { mapped } from '../../core/vector.js';
import { arenaFor, type Workspace, workspaceFor } from '../kernels/workspace.js';
import { permute, unpermute } from './factorization.js';
import { factorFronts, solveLower, solveUpper } from './front-arithmetic.js';
import type { FrontTree } from './fronts.js';

export type Triangle = 'lower' | 'upper';

/** Factors of fewer entries than this are left to plain TypeScript. */
const leastResident = 1500;
/** The most numbers that are solved for at once. */
const blockValues = 400_000;

function divide(y: Float64Array, divisors: Float64Array, width: number): void {
  if (width === 1) for (let k = 0; k < divisors.length; k++) y[k] /= divisors[k];
  else
    for (let k = 0; k < divisors.length; k++)
      for (let c = 0, factor = 1 / divisors[k]; c < width; c++) y[k * width + c] *= factor;
}

/** The numbers of a factorisation L D U, kept where the kernels can read them if there are enough. */
export class Panels {
  readonly pivots: Float64Array;
  readonly bytes: number;
  private readonly triangles: Record<Triangle, Float64Array>;
  private roots?: Float64Array;
  private readonly widest: number;
  private readonly y: Float64Array;
  private readonly resident?: { workspace: Workspace; shape: number[]; local: number };

  constructor(
    private readonly tree: FrontTree,
    readonly symmetric: boolean,
  ) {
    const { size, panelStarts, first, borderStarts, borders, largestFront } = tree;
    const entries = panelStarts[panelStarts.length - 1];
    const shape = [first, borderStarts, borders, panelStarts];
    this.widest = Math.max(1, Math.min(64, Math.floor(blockValues / size)));
    const doubles =
      (symmetric ? 1 : 2) * entries + (size + largestFront) * this.widest + (3 * first.length + borders.length) / 2;
    const workspace = entries >= leastResident ? workspaceFor(doubles) : undefined;
    const floats = (length: number): Float64Array => workspace?.floats(length) ?? new Float64Array(length);
    const lower = floats(entries);
    this.triangles = { lower, upper: symmetric ? lower : floats(entries) };
    this.y = floats(size * this.widest);
    this.pivots = new Float64Array(size);
    this.bytes = 8 * doubles;
    this.resident = workspace && {
      workspace,
      shape: shape.map((array) => workspace.put(array)),
      local: floats(largestFront * this.widest).byteOffset,
    };
  }

  /** Returns the position of a zero pivot, or −1. */
  factor(values: Float64Array): number {
    const { tree, pivots, symmetric } = this;
    const { lower, upper } = this.triangles;
    this.roots = undefined;
    const lists = [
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
    const lengths = [lower.length, symmetric ? 0 : upper.length, pivots.length, tree.largestFront ** 2, tree.stackSize];
    const arena =
      this.resident &&
      arenaFor([...lists.map((list) => list.length / 2), ...lengths].reduce((a, b) => a + b, values.length));
    if (!arena) return factorFronts(tree, values, lower, upper, pivots);
    const [left, right, diagonal, front, stack] = lengths.map((length) => arena.floats(length));
    // The solves read a little of what lies between the rows, and subnormal leftovers there would slow them.
    for (const triangle of [left, right]) triangle.fill(0);
    const arrays = [arena.copy(values), left, symmetric ? left : right, diagonal, front, stack];
    const failed = arena.kernels.factorFronts(
      tree.child.length,
      ...lists.map((list) => arena.put(list)),
      ...arrays.map((array) => array.byteOffset),
    );
    lower.set(left);
    if (!symmetric) upper.set(right);
    pivots.set(diagonal);
    return failed;
  }

  private pivotRoots(): Float64Array {
    this.roots ??= mapped(this.pivots, Math.sqrt);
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

  /** x ← up⁻¹ D^(−power) down⁻¹ x. A triangle that is used against its own direction acts as its transpose. */
  sweep(x: Float64Array, width: number, down: Triangle | undefined, power: 1 | 0.5, up: Triangle | undefined): void {
    const { order, size } = this.tree;
    const { y, pivots } = this;
    checkInterrupt();
    for (let left = 0; left < width; left += this.widest) {
      const part = Math.min(this.widest, width - left);
      if (width === 1) permute(y, x, order, 1);
      else
        for (let k = 0; k < size; k++)
          for (let c = 0, from = order[k] * width + left; c < part; c++) y[k * part + c] = x[from + c];
      if (down) this.substitute(down, true, part);
      divide(y, power === 1 ? pivots : this.pivotRoots(), part);
      if (up) this.substitute(up, false, part);
      if (width === 1) unpermute(x, y, order, 1);
      else
        for (let k = 0; k < size; k++)
          for (let c = 0, to = order[k] * width + left; c < part; c++) x[to + c] = y[k * part + c];
    }
  }
}
