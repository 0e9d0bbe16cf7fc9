/** The Jacobian of the residuals in the parameters as they are sought, from that of the model in the plain ones. */

import { ModelError } from '../../core/errors.js';
import type { DenseMatrix, Linearization, LinearOperator } from '../../core/model.js';
import { allFinite, axpy, rescale, times } from '../../core/vector.js';
import { denseMatrix, denseOperator, Transposed, toDense } from '../../linalg/dense/matrix.js';
import { type Reduced, type RowBlocks, reducedRows, rowBlocksOf } from '../../linalg/dense/tall.js';
import {
  addProduct,
  applySparse,
  applySparseTranspose,
  buildSparse,
  forEachEntry,
} from '../../linalg/sparse/matrix.js';
import type { Weighting } from '../likelihood/likelihood.js';
import { goesInOrder, mixedBlocks } from './mixed-blocks.js';

/** What a Jacobian needs of its problem. */
export interface JacobianContext {
  /** 1/sigma, or ones. A weighting takes its place. */
  readonly precision: Float64Array;
  readonly solves: { tangent: number; adjoint: number };
  heeding<T>(work: () => T): T;
}

/** The derivatives of residuals that are not just differences over sigma. */
export type Mixing = Pick<Weighting, 'byPrediction' | 'byParameter'>;

/** For errors whose neighbours within a series have this correlation: each given the one before it. */
export function whiteningOf(
  series: readonly ArrayLike<number>[],
  precision: Float64Array,
  correlation: number,
  parameters: number,
): Mixing {
  const m = precision.length;
  const previous = new Int32Array(m).fill(-1);
  for (const rows of series) for (let k = 1; k < rows.length; k++) previous[rows[k]] = rows[k - 1];
  const factor = 1 / Math.sqrt(1 - correlation ** 2);
  const byPrediction = buildSparse(m, m, (add) => {
    for (const [i, before] of previous.entries()) {
      add(i, i, (before < 0 ? 1 : factor) * precision[i]);
      if (before >= 0) add(i, before, -factor * correlation * precision[before]);
    }
  });
  return { byPrediction, byParameter: buildSparse(m, parameters, () => undefined) };
}

function finite(values: Float64Array): Float64Array {
  if (allFinite(values)) return values;
  throw new ModelError('a derivative of the model is not finite at these values of the unknowns. Start from others');
}

const disposables = new WeakMap<LinearOperator, { prediction: Float64Array; blocks?: RowBlocks }>();

/**
 * Says of a linearisation that its prediction is new, and that `toDense` makes a new matrix at each call, so that neither
 * need be copied. `blocks` gives the same matrix in parts.
 */
export function disposable(linearization: Linearization, blocks?: RowBlocks): Linearization {
  disposables.set(linearization.jacobian, { prediction: linearization.prediction, blocks });
  return linearization;
}

export function rowBlocksIn(jacobian: LinearOperator): RowBlocks | undefined {
  return disposables.get(jacobian)?.blocks;
}

/** The prediction, as an array that its model will not change. */
export function keptPrediction({ prediction, jacobian }: Linearization): Float64Array {
  return disposables.get(jacobian)?.prediction === prediction ? prediction : new Float64Array(prediction);
}

/** to ← diag(factors) · from, for matrices that are stored by rows. They may be the same. */
function weighRows(to: Float64Array, factors: Float64Array, from: Float64Array, columns: number): void {
  for (let i = 0; i < factors.length; i++) {
    const factor = factors[i];
    if (factor !== 1 || to !== from)
      for (let k = i * columns, end = k + columns; k < end; k++) to[k] = factor * from[k];
  }
}

/** Once its matrix has been formed, that is what it applies. */
export class Jacobian implements LinearOperator {
  readonly rows: number;
  readonly columns: number;
  private matrix?: DenseMatrix;
  private reduction?: Reduced & { readonly of?: Float64Array };

  /** `slopes` are those of the plain parameters in the ones that are sought, if any is sought on its logarithm. */
  constructor(
    readonly raw: LinearOperator,
    private readonly context: JacobianContext,
    private readonly weighting?: Mixing,
    private readonly slopes?: Float64Array,
  ) {
    this.rows = weighting?.byPrediction.rows ?? raw.rows;
    this.columns = raw.columns;
  }

  /** The model's own Jacobian, taken from the matrix if that has been formed with plain weights. */
  get remembered(): LinearOperator {
    const { matrix, weighting, slopes, context, columns } = this;
    if (!matrix || weighting) return this.raw;
    const data = matrix.data.map(
      (entry, k) => entry / context.precision[Math.floor(k / columns)] / (slopes?.[k % columns] ?? 1),
    );
    return denseOperator(denseMatrix(matrix.rows, columns, data));
  }

  /** The change of the residuals that a change of the predictions makes. */
  weigh(change: Float64Array): Float64Array {
    return this.weighting ? applySparse(this.weighting.byPrediction, change) : times(change, this.context.precision);
  }

  apply(x: Float64Array): Float64Array {
    const { context, weighting, slopes } = this;
    if (this.matrix || this.reduction) return denseOperator(this.toDense()).apply(x);
    context.solves.tangent++;
    const plain = slopes ? times(x, slopes) : x;
    const change = this.weigh(context.heeding(() => this.raw.apply(plain)));
    if (weighting) addProduct(change, 1, weighting.byParameter, plain, 1);
    return finite(change);
  }

  applyTranspose(y: Float64Array): Float64Array {
    const { context, weighting, slopes } = this;
    if (this.matrix || this.reduction) return denseOperator(this.toDense()).applyTranspose(y);
    context.solves.adjoint++;
    const weights = weighting ? applySparseTranspose(weighting.byPrediction, y) : times(y, context.precision);
    const throughModel = context.heeding(() => this.raw.applyTranspose(weights));
    const plain = weighting ? axpy(applySparseTranspose(weighting.byParameter, y), 1, throughModel) : throughModel;
    return finite(slopes ? times(plain, slopes) : plain);
  }

  /** For a tall Jacobian, its triangle and what that makes of the residuals. The matrix is formed only if need be. */
  reduced(residual?: Float64Array): Reduced {
    if (!this.reduction || (residual && residual !== this.reduction.of)) {
      const blocks = this.weightedBlocks() ?? rowBlocksOf(this.toDense());
      const { matrix, vector } = reducedRows(blocks, residual);
      finite(matrix.data);
      this.reduction = { matrix, vector, of: residual };
    }
    return this.reduction;
  }

  private weightedBlocks(): RowBlocks | undefined {
    const { rows, columns, context, weighting, slopes } = this;
    const plain = this.matrix ? undefined : rowBlocksIn(this.raw);
    if (!plain || (weighting && !goesInOrder(weighting.byPrediction))) return undefined;
    this.countColumns();
    const mixed = weighting && mixedBlocks(plain, weighting.byPrediction, weighting.byParameter);
    const takeRows: RowBlocks['takeRows'] = (first, count, block) => {
      (mixed ?? plain).takeRows(first, count, block);
      for (let j = 0; j < columns; j++) {
        if (!mixed) times(context.precision.subarray(first, first + count), block[j], block[j]);
        if (slopes) rescale(block[j], slopes[j]);
      }
    };
    return { rows, columns, takeRows };
  }

  /** The solves behind all the entries count once. */
  private countColumns(): void {
    const { context, raw, columns } = this;
    if (!this.reduction) context.solves[raw.rows < columns ? 'adjoint' : 'tangent'] += Math.min(raw.rows, columns);
  }

  toDense(): DenseMatrix {
    if (this.matrix) return this.matrix;
    const { rows, columns, context, weighting, slopes, raw } = this;
    this.countColumns();
    const plain = context.heeding(() => toDense(raw));
    if (plain instanceof Transposed && !weighting) {
      const { data } = plain.source;
      const weighted = disposables.has(raw) ? data : new Float64Array(rows * columns);
      const { precision } = context;
      for (let j = 0, k = 0; j < columns; j++)
        for (let i = 0, slope = slopes?.[j] ?? 1; i < rows; i++, k++) weighted[k] = precision[i] * data[k] * slope;
      this.matrix = new Transposed(denseMatrix(columns, rows, finite(weighted)));
      return this.matrix;
    }
    const { data } = plain;
    const weighted = !weighting && disposables.has(raw) ? data : new Float64Array(rows * columns);
    if (weighting) {
      addProduct(weighted, 1, weighting.byPrediction, data, columns);
      forEachEntry(weighting.byParameter, (i, j, entry) => {
        weighted[i * columns + j] += entry;
      });
    } else weighRows(weighted, context.precision, data, columns);
    if (slopes)
      for (let k = 0; k < weighted.length; k += columns) for (let j = 0; j < columns; j++) weighted[k + j] *= slopes[j];
    this.matrix = denseMatrix(rows, columns, finite(weighted));
    return this.matrix;
  }
}

/** A Jacobian, whose matrix is formed once for all the weightings of it. */
export function remembering(raw: LinearOperator): LinearOperator {
  let matrix: DenseMatrix | undefined;
  const { rows, columns } = raw;
  const operator = (): LinearOperator => (matrix ? denseOperator(matrix) : raw);
  return {
    rows,
    columns,
    apply: (x) => operator().apply(x),
    applyTranspose: (y) => operator().applyTranspose(y),
    toDense() {
      matrix ??= toDense(raw);
      return matrix;
    },
  };
}
