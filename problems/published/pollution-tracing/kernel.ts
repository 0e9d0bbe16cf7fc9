/** The exact solution by images. It makes the data, and is independent of the grids that invert them. */

import type { DenseMatrix } from '../../../src/core/model.js';
import { axpy, dot, tabulate, times } from '../../../src/core/vector.js';
import { denseMatrix, fromRows, multiply, transpose } from '../../../src/linalg/dense/matrix.js';
import { gaussLegendre } from '../../../src/special/quadrature.js';
import { activeTime, type Basin, type History, type Position, type Source, shorePoints } from './basin.js';

/** G(x, s, t) = Σ_n Σ_± exp(−(x ± s − 2nL)²/(4κt))/√(4πκt) at the rising `spreads` 4κt. */
function lineKernel(x: number, s: number, length: number, spreads: Float64Array): Float64Array {
  const values = new Float64Array(spreads.length);
  const reach = Math.ceil((3 * Math.sqrt(spreads[spreads.length - 1])) / length);
  for (let n = -reach; n <= reach + 1; n++) {
    for (let sign = -1; sign <= 1; sign += 2) {
      const gap = x + sign * s - 2 * n * length;
      for (let i = spreads.length - 1; i >= 0 && gap * gap < 30 * spreads[i]; i--)
        values[i] += Math.exp((-gap * gap) / spreads[i]);
    }
  }
  for (let i = 0; i < values.length; i++) values[i] /= Math.sqrt(Math.PI * spreads[i]);
  return values;
}

/** G(x, s_x, t) G(y, s_y, t) by lag and point. */
function kernel(
  { size, diffusivity }: Basin,
  source: Position,
  points: readonly Position[],
  lags: Float64Array,
): DenseMatrix {
  const spreads = lags.map((t) => 4 * diffusivity * t);
  const [first, second] = [0, 1].map((axis) => {
    const places = [...new Set(points.map((point) => point[axis]))];
    const lines = places.map((x) => lineKernel(x, source[axis], size[axis], spreads));
    return points.map((point) => lines[places.indexOf(point[axis])]);
  });
  return transpose(fromRows(first.map((line, k) => times(line, second[k]))));
}

const nodesPerStep = 3;

/** The Gauss nodes of every time step. */
function lagsOf({ steps, step }: Basin): Float64Array {
  const { nodes } = gaussLegendre(nodesPerStep, 0, step);
  return tabulate(steps * nodesPerStep, (i) => Math.floor(i / nodesPerStep) * step + nodes[i % nodesPerStep]);
}

/** The matrix that takes a kernel at `lagsOf` to its convolution with g, cut off at T*, at every time level. */
function convolution(basin: Basin, history: History): DenseMatrix {
  const { weights } = gaussLegendre(nodesPerStep, 0, basin.step);
  const emitted = lagsOf(basin).map((t, i) =>
    i < nodesPerStep * basin.activeSteps ? weights[i % nodesPerStep] * history(t) : 0,
  );
  const matrix = denseMatrix(basin.steps + 1, emitted.length);
  for (let level = 0; level <= basin.steps; level++)
    matrix.data.set(emitted.slice(0, nodesPerStep * level).reverse(), level * matrix.columns);
  return matrix;
}

/** u = Σ g_j ∗ G(·, s_j), with a row for each time level and a column for each point. */
export function exactReadings(
  basin: Basin,
  sources: readonly Source[],
  points: readonly Position[] = shorePoints(basin),
): DenseMatrix {
  const lags = lagsOf(basin);
  const readings = denseMatrix(basin.steps + 1, points.length);
  for (const { position, history } of sources)
    axpy(readings.data, 1, multiply(convolution(basin, history), kernel(basin, position, points, lags)).data);
  return readings;
}

/** ∫ g over (0, T*). */
export function totalOf(basin: Basin, history: History): number {
  const { nodes, weights } = gaussLegendre(100, 0, activeTime(basin));
  return dot(weights, nodes.map(history));
}
