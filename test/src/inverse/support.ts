import { lineGrid, matrixModel } from '../../../index.js';
import { createRandom } from '../../../src/core/random.js';
import { rootMeanSquare } from '../../../src/core/vector.js';
import { range } from '../../support.js';

/** A model of one's own: `f(p, x)` gives a value and its gradient in p. */
export function ownModel(xs, f) {
  const predict = (p) => Float64Array.from(xs, (x) => f(p, x)[0]);
  return {
    predict,
    linearize(p) {
      const rows = xs.map((x) => f(p, x)[1]);
      const apply = (v) => Float64Array.from(rows, (row) => row.reduce((total, slope, j) => total + slope * v[j], 0));
      const applyTranspose = (w) => p.map((_, j) => rows.reduce((total, row, i) => total + row[j] * w[i], 0));
      return { prediction: predict(p), jacobian: { rows: xs.length, columns: p.length, apply, applyTranspose } };
    },
  };
}

export const wave = (x) => 1 + Math.sin(2 * Math.PI * x) + 0.5 * Math.cos(5 * Math.PI * x);
export const step = (x) => (x > 0.3 && x < 0.62 ? 1 : 0);

function blurRows(sensors, nodes, width) {
  const { weights } = lineGrid(nodes);
  return sensors.map((s) =>
    nodes.map((x, j) => (weights[j] * Math.exp(-(((x - s) / width) ** 2) / 2)) / (width * Math.sqrt(2 * Math.PI))),
  );
}

/** Gaussian blurring of `truth` on [0, 1]. The data come from a much finer grid than the model's. */
export function blurProblem({ truth, size = 65, count = 80, width = 0.04, level = 0.01, seed = 1, ...penalty }) {
  const [sensors, nodes, fine] = [range(0, 1, count), range(0, 1, size), range(0, 1, 1201)];
  const clean = Float64Array.from(blurRows(sensors, fine, width), (row) =>
    row.reduce((total, weight, j) => total + weight * truth(fine[j]), 0),
  );
  const sigma = level * rootMeanSquare(clean);
  const random = createRandom('blur', seed);
  const rows = blurRows(sensors, nodes, width);
  const grid = lineGrid(nodes);
  const problem = {
    model: matrixModel(rows),
    data: clean.map((value) => value + sigma * random.normal()),
    sigma,
    start: nodes.map(() => 0),
    penalties: [{ grid, ...penalty }],
  };
  return { problem, rows, grid, nodes, exact: nodes.map(truth) };
}
