/** The Jacobian of the residuals in the parameters as they are sought, from that of the model in the plain ones. */

import { ModelError } from '../../core/errors.js';
import type { DenseMatrix, LinearOperator } from '../../core/model.js';
import { allFinite, axpy, times } from '../../core/vector.js';
import { denseMatrix, denseOperator, toDense } from '../../linalg/dense/matrix.js';
import { addProduct, applySparse, applySparseTranspose, forEachEntry } from '../../linalg/sparse/matrix.js';
import type { Weighting } from '../likelihood/likelihood.js';

/** What a Jacobian needs of its problem. */
export interface JacobianContext {
  /** 1/sigma, or ones. A weighting takes its place. */
  readonly precision: Float64Array;
  readonly solves: { tangent: number; adjoint: number };
  heeding<T>(work: () => T): T;
}

function finite(values: Float64Array): Float64Array {
  if (allFinite(values)) return values;
  throw new ModelError('a derivative of the model is not finite at these values of the unknowns. Start from others');
}

/** Once its matrix has been formed, that is what it applies. */
export class Jacobian implements LinearOperator {
  readonly rows: number;
  readonly columns: number;
  private matrix?: DenseMatrix;

  /** `slopes` are those of the plain parameters in the ones that are sought, if any is sought on its logarithm. */
  constructor(
    readonly raw: LinearOperator,
    private readonly context: JacobianContext,
    private readonly weighting?: Weighting,
    private readonly slopes?: Float64Array,
  ) {
    this.rows = weighting?.residual.length ?? raw.rows;
    this.columns = raw.columns;
  }

  /** The change of the residuals that a change of the predictions makes. */
  weigh(change: Float64Array): Float64Array {
    return this.weighting ? applySparse(this.weighting.byPrediction, change) : times(change, this.context.precision);
  }

  apply(x: Float64Array): Float64Array {
    const { context, weighting, slopes } = this;
    if (this.matrix) return denseOperator(this.matrix).apply(x);
    context.solves.tangent++;
    const plain = slopes ? times(x, slopes) : x;
    const change = this.weigh(context.heeding(() => this.raw.apply(plain)));
    if (weighting) addProduct(change, 1, weighting.byParameter, plain, 1);
    return finite(change);
  }

  applyTranspose(y: Float64Array): Float64Array {
    const { context, weighting, slopes } = this;
    if (this.matrix) return denseOperator(this.matrix).applyTranspose(y);
    context.solves.adjoint++;
    const weights = weighting ? applySparseTranspose(weighting.byPrediction, y) : times(y, context.precision);
    const throughModel = context.heeding(() => this.raw.applyTranspose(weights));
    const plain = weighting ? axpy(applySparseTranspose(weighting.byParameter, y), 1, throughModel) : throughModel;
    return finite(slopes ? times(plain, slopes) : plain);
  }

  toDense(): DenseMatrix {
    if (this.matrix) return this.matrix;
    const { rows, columns, context, weighting, slopes, raw } = this;
    context.solves[raw.rows < columns ? 'adjoint' : 'tangent'] += Math.min(raw.rows, columns);
    const { data } = context.heeding(() => toDense(raw));
    const weighted = new Float64Array(rows * columns);
    if (weighting) {
      addProduct(weighted, 1, weighting.byPrediction, data, columns);
      forEachEntry(weighting.byParameter, (i, j, entry) => {
        weighted[i * columns + j] += entry;
      });
    } else {
      for (let i = 0, k = 0; i < rows; i++)
        for (let j = 0; j < columns; j++, k++) weighted[k] = context.precision[i] * data[k];
    }
    for (let k = 0; slopes && k < weighted.length; k++) weighted[k] *= slopes[k % columns];
    this.matrix = denseMatrix(rows, columns, finite(weighted));
    return this.matrix;
  }
}
