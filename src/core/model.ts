/** A dense matrix stored row by row: entry (i, j) is `data[i * columns + j]`. */
export interface DenseMatrix {
  readonly rows: number;
  readonly columns: number;
  readonly data: Float64Array;
}

/** A linear map given by its action. Transposes are Euclidean: ⟨A x, y⟩ = ⟨x, Aᵀ y⟩ with plain sums. */
export interface LinearOperator {
  readonly rows: number;
  readonly columns: number;
  /** A x. For a model's Jacobian this is the tangent (sensitivity) solve. */
  apply(x: Float64Array): Float64Array;
  /** Aᵀ y. For a model's Jacobian this is the discrete adjoint solve. */
  applyTranspose(y: Float64Array): Float64Array;
  /** The whole matrix, where structure beats one column at a time. */
  toDense?(): DenseMatrix;
}

/** A model and its derivative at one point. It stays valid whatever the model is asked afterwards. */
export interface Linearization {
  readonly prediction: Float64Array;
  readonly jacobian: LinearOperator;
}

/**
 * A map from parameters to predicted data. Outside its domain a model throws a `ModelError` or returns a value that is
 * not finite; drivers then shorten their step.
 */
export interface Model {
  predict(parameters: Float64Array): Float64Array;
  linearize(parameters: Float64Array): Linearization;
  /** True if the prediction is an affine function of the parameters, so that one Jacobian serves every point. */
  readonly linear?: boolean;
}
