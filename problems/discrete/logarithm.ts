/** Compares some of a model's predictions as logarithms. */

import type { Model } from '../../src/core/model.js';
import { times } from '../../src/core/vector.js';
import { denseMatrix, toDense } from '../../src/linalg/dense/matrix.js';

/** The model with the logarithm taken of the marked predictions. Each such row of the Jacobian is divided by its value. */
export function withLogarithms(model: Model, marked: Uint8Array): Model {
  if (!marked.includes(1)) return model;
  const transform = (values: Float64Array): Float64Array =>
    values.map((value, i) => (marked[i] ? Math.log(value) : value));
  return {
    predict: (parameters) => transform(model.predict(parameters)),
    linearize(parameters) {
      const { prediction, jacobian } = model.linearize(parameters);
      const { rows, columns } = jacobian;
      const slopes = prediction.map((value, i) => (marked[i] ? 1 / value : 1));
      return {
        prediction: transform(prediction),
        jacobian: {
          rows,
          columns,
          apply: (x) => times(jacobian.apply(x), slopes),
          applyTranspose: (y) => jacobian.applyTranspose(times(y, slopes)),
          toDense: () =>
            denseMatrix(
              rows,
              columns,
              toDense(jacobian).data.map((entry, k) => entry * slopes[Math.floor(k / columns)]),
            ),
        },
      };
    },
  };
}
