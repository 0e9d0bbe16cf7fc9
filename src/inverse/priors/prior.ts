/** The penalties on unknown functions, as integrals over their grids. */

import { InputError } from '../../core/errors.js';
import {
  axpy,
  dot,
  extent,
  filled,
  indices,
  lengthsOf,
  maxAbs,
  norm,
  scaled,
  sum,
  tabulate,
  times,
} from '../../core/vector.js';
import { orthogonalize } from '../../linalg/dense/basis.js';
import {
  applySparse,
  buildSparse,
  diagonalMatrix,
  findEntry,
  type SparseMatrix,
  selection,
  stack,
  weightedGram,
  withValues,
} from '../../linalg/sparse/matrix.js';
import { factorSparse, type SparseFactors } from '../../linalg/sparse/multifrontal.js';
import { type FunctionGrid, weightedSlopes } from '../../space/function-grid.js';
import type { MaternSettings, Penalty, PriorName } from '../types.js';
import { lengthRange, maternRoot } from './matern.js';

/** LᵀL with the rows and columns of the identity at some nodes. It keeps its pattern, unless L passes over one of them. */
function pinned({ root, matrix: plain }: Quadratic, pins: readonly number[]): SparseMatrix {
  const whole = pins.every((pin) => findEntry(plain, pin, pin) >= 0);
  const matrix = whole ? plain : weightedGram(stack([root, selection(root.columns, pins)]));
  const { starts, indices: columns } = matrix;
  const own = withValues(matrix, matrix.values.slice());
  for (const pin of pins) {
    for (let k = starts[pin]; k < starts[pin + 1]; k++) {
      own.values[k] = 0;
      own.values[findEntry(matrix, columns[k], pin)] = Number(columns[k] === pin);
    }
  }
  return own;
}

/** A quadratic penalty |L d|², with the functions on which it vanishes. */
export class Quadratic {
  private gram?: SparseMatrix;
  private factors?: SparseFactors;
  private pins: number[] = [];

  /** A root that is square may come with its own `inverse`, which then serves as G. */
  constructor(
    readonly root: SparseMatrix,
    readonly nullSpace: readonly Float64Array[],
    private readonly inverse?: Quadratic['applyInverseRoot'],
  ) {}

  /** LᵀL. */
  get matrix(): SparseMatrix {
    this.gram ??= weightedGram(this.root);
    return this.gram;
  }

  value(d: Float64Array): number {
    const image = applySparse(this.root, d);
    return dot(image, image);
  }

  /** One node for each function of the null space, chosen so that values there tell those functions well apart. */
  private choosePins(): number[] {
    const { nullSpace } = this;
    const taken: Float64Array[] = [];
    return nullSpace.map(() => {
      // The square of the part of each node's values that those taken so far do not span.
      const squares = new Float64Array(this.root.columns);
      for (const shape of nullSpace) axpy(squares, 1, times(shape, shape));
      for (const direction of taken) {
        const along = nullSpace.reduce(
          (total, shape, k) => axpy(total, direction[k], shape),
          filled(squares.length, 0),
        );
        axpy(squares, -1, times(along, along));
      }
      const node = squares.indexOf(extent(squares)[1]);
      const rest = tabulate(nullSpace.length, (k) => nullSpace[k][node]);
      orthogonalize(rest, taken);
      taken.push(scaled(rest, 1 / norm(rest)));
      return node;
    });
  }

  /**
   * y ← G y, or Gᵀ y, for `width` vectors side by side. Every d is G y plus a function of the null space, and its penalty
   * is then |y|². G is the inverse root of the matrix with a few nodes pinned to zero.
   */
  applyInverseRoot(y: Float64Array, width: number, transposed: boolean): void {
    if (this.inverse) {
      this.inverse(y, width, transposed);
      return;
    }
    if (!this.factors) {
      const pins = this.choosePins();
      [this.factors, this.pins] = [factorSparse(pinned(this, pins)), pins];
    }
    for (const pin of this.pins) y.fill(0, pin * width, (pin + 1) * width);
    if (transposed) this.factors.applyInverseRootTranspose(y, width);
    else this.factors.applyInverseRoot(y, width);
  }
}

/** The penalty with stiff springs at the anchors. What is left of its null space vanishes at all of them. */
function anchored({ root, nullSpace }: Quadratic, anchors: readonly number[]): Quadratic {
  const stiffness = 1e3 * maxAbs(root.values);
  const springs = buildSparse(anchors.length, root.columns, (add) => {
    for (const [k, node] of anchors.entries()) add(k, node, stiffness);
  });
  let free = [...nullSpace];
  for (const node of anchors) {
    const [pivot, ...rest] = free.sort((f, g) => Math.abs(g[node]) - Math.abs(f[node]));
    if (pivot && Math.abs(pivot[node]) > 1e-9) free = rest.map((f) => axpy(f.slice(), -f[node] / pivot[node], pivot));
  }
  return new Quadratic(stack([root, springs]), free);
}

const quadratics = new WeakMap<FunctionGrid, Quadratic[]>();

/** ∫ d², ∫ |∇d|² or ∫ |∇∇d|², for `order` 0, 1 or 2. */
export function quadraticOf(grid: FunctionGrid, order: number, withAnchors: boolean = false): Quadratic {
  const known = quadratics.get(grid) ?? [];
  quadratics.set(grid, known);
  if (withAnchors && grid.anchors?.length) {
    known[3 + order] ??= anchored(quadraticOf(grid, order), grid.anchors);
    return known[3 + order];
  }
  if (!known[order]) {
    const centred = grid.coordinates.map((axis) => {
      const [low, high] = extent(axis);
      return axis.map((x) => (2 * x - low - high) / (high - low));
    });
    const root =
      order === 0
        ? diagonalMatrix(grid.weights.map(Math.sqrt))
        : order === 1
          ? weightedSlopes(grid.slopes())
          : grid.curvature();
    known[order] = new Quadratic(
      root,
      [filled(grid.weights.length, 1), ...centred].slice(0, order === 2 ? undefined : order),
    );
  }
  return known[order];
}

/** A function among the parameters, with its prior. */
export interface Block {
  readonly name: string;
  readonly offset: number;
  readonly size: number;
  readonly grid: FunctionGrid;
  readonly prior: PriorName;
  /** The penalty itself if that is quadratic, and else the quadratic one of the same order. */
  readonly quadratic: Quadratic;
  readonly weight?: number;
  readonly ridge?: number;
  /** For `matern`: what was given of it, and the length of `quadratic`, whose field has the variance 1. */
  readonly matern?: MaternSettings;
  readonly length?: number;
}

/** A `matern` block with another length. */
export function withLength(block: Omit<Block, 'quadratic'>, length: number): Block {
  const { root, inverse } = maternRoot(block.grid, length);
  return { ...block, length, quadratic: new Quadratic(root, [], inverse) };
}

/** The blocks as penalties that leave nothing to be chosen. */
export function withWeights(blocks: readonly Block[], weights: readonly number[]): Penalty[] {
  return blocks.map((block, j) => ({ ...block, weight: weights[j], matern: block.matern && { length: block.length } }));
}

export const priorOrders: Record<PriorName, number> = {
  small: 0,
  smooth: 1,
  smoother: 2,
  sparse: 0,
  piecewise: 1,
  matern: 2,
};

export function isQuadratic({ prior }: Block): boolean {
  return prior !== 'sparse' && prior !== 'piecewise';
}

export function blocksOf(
  penalties: readonly Penalty[],
  parameters: number,
  commonWeight: number | undefined,
  knownNoise: boolean,
  firstLengths: readonly (number | undefined)[] = [],
): Block[] {
  const covered = new Uint8Array(parameters);
  return penalties.map(({ name, offset = 0, grid, prior = 'smooth', weight = commonWeight, ridge, matern }, k) => {
    const size = grid.weights.length;
    const fail = (reason: string): never => {
      throw new InputError(reason, ['penalties', k]);
    };
    if (!Object.hasOwn(priorOrders, prior))
      fail(`the prior ${prior} is none of ${Object.keys(priorOrders).join(', ')}`);
    if (!Number.isInteger(offset) || offset < 0 || offset + size > parameters) {
      fail(`its ${size} values from offset ${offset} do not lie among the ${parameters} parameters`);
    }
    if (covered.subarray(offset, offset + size).includes(1)) fail('it covers parameters of an earlier penalty');
    if (weight !== undefined && !(weight >= 0 && weight < Infinity))
      fail(`the weight must be finite and not negative, not ${weight}`);
    covered.fill(1, offset, offset + size);
    if (matern && prior !== 'matern') fail(`its matern settings do not belong to the prior ${prior}`);
    if (prior === 'matern') {
      const { length, sd } = matern ?? {};
      if ([length, sd].some((value) => value !== undefined && !(value > 0 && value < Infinity)))
        fail('the length and the sd of matern must be above 0');
      const stated = sd === undefined ? weight : knownNoise ? 1 / (2 * sd * sd) : penalties[k].weight;
      const own = {
        name: name ?? `function ${k + 1}`,
        offset,
        size,
        grid,
        prior,
        weight: stated,
        matern: { length, sd },
      };
      return withLength(own, length ?? firstLengths[k] ?? lengthRange(grid)[1] / 8);
    }
    return {
      name: name ?? `function ${k + 1}`,
      offset,
      size,
      grid,
      prior,
      quadratic: quadraticOf(grid, priorOrders[prior], prior === 'smooth' || prior === 'smoother'),
      weight,
      ridge,
    };
  });
}

/** A view of a block's part of a parameter vector, or of `width` of them side by side. */
export function partOf(
  { offset, size }: { offset: number; size: number },
  x: Float64Array,
  width: number = 1,
): Float64Array {
  return x.subarray(offset * width, (offset + size) * width);
}

/** The indices of the parameters that belong to no block. */
export function numbersOf(blocks: readonly Pick<Block, 'offset' | 'size'>[], parameters: number): number[] {
  return indices(parameters).filter((i) => !blocks.some(({ offset, size }) => i >= offset && i < offset + size));
}

/** |∇d| at the points of one of a grid's slope rules. */
export function steepness(components: readonly SparseMatrix[], d: Float64Array): Float64Array {
  return lengthsOf(components.map((part) => applySparse(part, d)));
}

/** The penalty of a block, without its weight, at the difference d from its start. */
export function penaltyOf(block: Block, d: Float64Array): number {
  const { grid, prior, quadratic, ridge = 0 } = block;
  if (prior === 'sparse') return dot(grid.weights, d.map(Math.abs)) + ridge * quadratic.value(d);
  if (prior === 'piecewise')
    return sum(grid.slopes().map(({ components, weights }) => dot(weights, steepness(components, d))));
  return quadratic.value(d);
}

/** The width of a grid's domain along its first axis. */
export function widthOf(grid: FunctionGrid): number {
  const [low, high] = extent(grid.coordinates[0]);
  return high - low;
}
