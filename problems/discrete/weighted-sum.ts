/** A weighted sum of models of the same data, such as those on nested meshes. */

import type { Model } from '../../src/core/model.js';
import { axpy } from '../../src/core/vector.js';
import { denseMatrix, toDense } from '../../src/linalg/dense/matrix.js';

export function weightedSum(models: readonly Model[], weights: readonly number[]): Model {
  if (models.length === 1) return models[0];
  const total = (parts: readonly Float64Array[]): Float64Array =>
    parts.reduce((sum, part, k) => axpy(sum, weights[k], part), new Float64Array(parts[0].length));
  return {
    linear: models.every((model) => model.linear),
    predict: (parameters) => total(models.map((model) => model.predict(parameters))),
    linearize(parameters) {
      const parts = models.map((model) => model.linearize(parameters));
      const jacobians = parts.map(({ jacobian }) => jacobian);
      const [{ rows, columns }] = jacobians;
      return {
        prediction: total(parts.map(({ prediction }) => prediction)),
        jacobian: {
          rows,
          columns,
          apply: (x) => total(jacobians.map((jacobian) => jacobian.apply(x))),
          applyTranspose: (y) => total(jacobians.map((jacobian) => jacobian.applyTranspose(y))),
          toDense: () => denseMatrix(rows, columns, total(jacobians.map((jacobian) => toDense(jacobian).data))),
        },
      };
    },
  };
}
