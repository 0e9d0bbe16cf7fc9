import { ModelError } from '../../../src/core/errors.js';
import type { Linearization, Model } from '../../../src/core/model.js';
import { axpy, concatenate, indices } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { applyDenseTranspose, denseOperator, fromRows, transpose } from '../../../src/linalg/dense/matrix.js';
import { solveLeastSquares } from '../../../src/linalg/dense/svd.js';
import { locate } from '../../../src/space/locate.js';
import type { Mesh } from '../../../src/space/mesh.js';
import type { Vertex } from '../../../src/space/triangulate.js';
import { mixRows, type ResponseTable, readingsAt } from './responses.js';

/** The powers of 2t − 1 up to a degree, as formulas. */
export function powerFormulas(degree: number): string[] {
  return indices(degree + 1).map((k) => `(2*t - 1)^${k}`);
}

/** Σ c_k (2t − 1)^k. */
export function powerSum(weights: Float64Array, t: number): number {
  return weights.reduceRight((inner, weight) => weight + (2 * t - 1) * inner, 0);
}

/** ψ = Σ_k c_k Σ_i ℓ_i(s) table_k[i], with hat functions ℓ. The parameters are the two coordinates of s, then c. */
export function tabulatedModel(mesh: Mesh, tables: readonly ResponseTable[]): Model {
  const around = mesh.cellsAround();
  const cornersOf = (cell: number): Int32Array => mesh.cells.subarray(3 * cell, 3 * cell + 3);
  const linearize = (parameters: Float64Array): Linearization => {
    const { matrix, outside } = locate(mesh, [parameters.subarray(0, 1), parameters.subarray(1, 2)], 1, false);
    if (outside[0] > 0) throw new ModelError('the source lies outside the mesh');
    const nodes = matrix.indices;
    const [cell] = around.cells
      .subarray(around.starts[nodes[0]], around.starts[nodes[0] + 1])
      .filter((c) => nodes.every((node) => cornersOf(c).includes(node)));
    const weights = parameters.subarray(2);
    const shapes = tables.map((table) => mixRows(table, nodes, matrix.values));
    const slopes = [0, 1].map((a) => {
      const hats = [0, 1, 2].map((k) => mesh.hatSlopes[(3 * cell + k) * 2 + a]);
      const slope = new Float64Array(tables[0].columns);
      for (const [k, table] of tables.entries()) axpy(slope, weights[k], mixRows(table, cornersOf(cell), hats));
      return slope;
    });
    return {
      prediction: applyDenseTranspose(fromRows(shapes), weights),
      jacobian: denseOperator(transpose(fromRows([...slopes, ...shapes]))),
    };
  };
  return { linearize, predict: (parameters) => linearize(parameters).prediction };
}

/** Least squares over all sensors for the position, and the weights of the tables' intensities, beginning at `from`. */
export async function fitSource(
  mesh: Mesh,
  tables: readonly ResponseTable[],
  data: Float64Array,
  from: Vertex = [0.01, 0.02],
): Promise<{ position: Vertex; weights: Float64Array }> {
  const shapes = transpose(fromRows(tables.map((table) => readingsAt(mesh, table, from))));
  const start = concatenate([from, solveLeastSquares(shapes, data)]);
  const { parameters } = await fit({ model: tabulatedModel(mesh, tables), data, start }, { uncertainty: false });
  return { position: [parameters[0], parameters[1]], weights: parameters.slice(2) };
}
