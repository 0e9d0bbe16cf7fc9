/** Runs band factorisations and their solves in the kernels. */

import { hasKernels, type Workspace, workspaceFor } from '../kernels/workspace.js';
import type { Scratch } from './factorization.js';

export interface BandLayout {
  readonly size: number;
  readonly below: number;
  readonly above: number;
  /** Entry (i, j) is stored at i·stride + below + j, which leaves room for the fill that pivoting causes. */
  readonly stride: number;
  readonly order: Int32Array;
  readonly slots: Int32Array;
  readonly scratch: Scratch;
}

export interface BandArrays {
  readonly band: Float64Array;
  readonly pivots: Int32Array;
  /** The last column in use in each row. */
  readonly ends: Int32Array;
}

/** Bands of fewer entries than this are left to plain TypeScript, and so are those that need more room than this. */
const leastEntries = 100;
const mostDoubles = 2 ** 23;

/**
 * Where the kernels work on band factors. A run has many factorisations of one layout, too many for a memory each, and uses
 * one for a long while. So all share this place, which remembers whose numbers it holds.
 */
class BandWorkspace {
  private readonly held: BandArrays;
  private holder?: BandArrays;
  private readonly values: Float64Array;
  private readonly vectors: Float64Array;
  /** The start of `vectors`, by the number of them in use. */
  private readonly views: Float64Array[] = [];
  private readonly addresses: Record<keyof BandArrays | 'order' | 'slots' | 'values' | 'vectors' | 'spare', number>;

  constructor(
    readonly workspace: Workspace,
    readonly layout: BandLayout,
    readonly widest: number,
  ) {
    const { size, stride, order, slots } = layout;
    const [pivots, ends] = [0, 1].map(() => workspace.copyIntegers(order));
    const band = workspace.floats(size * (stride + 1));
    this.held = { band, pivots, ends };
    this.values = workspace.floats(slots.length);
    this.vectors = workspace.floats(size * widest);
    this.addresses = {
      band: band.byteOffset,
      pivots: pivots.byteOffset,
      ends: ends.byteOffset,
      order: workspace.put(order),
      slots: workspace.put(slots),
      values: this.values.byteOffset,
      vectors: this.vectors.byteOffset,
      spare: workspace.floats(size * widest).byteOffset,
    };
  }

  /** Returns the position of a zero pivot, or −1. */
  factor(factors: BandArrays, given: Float64Array): number {
    const { size, below, stride } = this.layout;
    const { band, pivots, ends, spare, slots, values } = this.addresses;
    this.values.set(given);
    const failed = this.workspace.kernels.factorBand(
      size,
      below,
      stride,
      band,
      pivots,
      ends,
      spare,
      given.length,
      slots,
      values,
    );
    move(factors, this.held);
    this.holder = factors;
    return failed;
  }

  solve(factors: BandArrays, x: Float64Array, width: number, transposed: boolean): true {
    const { size, below, stride } = this.layout;
    const { band, pivots, ends, order, vectors, spare } = this.addresses;
    if (this.holder !== factors) move(this.held, factors);
    this.holder = factors;
    this.views[width] ??= this.vectors.subarray(0, size * width);
    this.views[width].set(x);
    this.workspace.kernels.solveBand(
      size,
      below,
      stride,
      band,
      pivots,
      ends,
      order,
      vectors,
      spare,
      width,
      Number(transposed),
    );
    x.set(this.views[width]);
    return true;
  }
}

function move(to: BandArrays, from: BandArrays): void {
  to.band.set(from.band);
  to.pivots.set(from.pivots);
  to.ends.set(from.ends);
}

let shared: BandWorkspace | undefined;

/** The shared workspace, set up for a layout and that many vectors. Undefined where the plain loops are to be used. */
export function bandWorkspaceFor(layout: BandLayout, width: number): BandWorkspace | undefined {
  const { size, stride, slots } = layout;
  if (size * (stride + 1) < leastEntries || !hasKernels()) return undefined;
  if (shared?.layout === layout && shared.widest >= width) return shared;
  const doubles = size * (stride + 3 + 2 * width) + 2 * slots.length + 100;
  if (doubles > mostDoubles) return undefined;
  const roomy = shared && shared.workspace.buffer.byteLength >= 8 * doubles ? shared.workspace.reset() : undefined;
  const workspace = roomy ?? workspaceFor(Math.min(mostDoubles, Math.max(2 * doubles, 2 ** 16)));
  shared = workspace && new BandWorkspace(workspace, layout, width);
  return shared;
}
