import type { DenseMatrix } from '../../../src/core/model.js';
import { axpy, dot, indices, tabulate, times } from '../../../src/core/vector.js';
import { denseMatrix, fromRows, multiply, transpose } from '../../../src/linalg/dense/matrix.js';
import { gaussLegendre, lagrangeBasis } from '../../../src/special/quadrature.js';
import { activeTime, type Basin, type History, type Position, type Source, shorePoints, thinning } from './basin.js';

/** G(x, s, t) = Σ_n Σ_± exp(−(x ± s − 2nL)²/(4κt))/√(4πκt) at the rising `spreads` 4κt, or with `slope` ∂G/∂s. */
function lineKernel(x: number, s: number, length: number, spreads: Float64Array, slope: boolean): Float64Array {
  const values = new Float64Array(spreads.length);
  const reach = Math.ceil((3 * Math.sqrt(spreads[spreads.length - 1])) / length);
  for (let n = -reach; n <= reach + 1; n++) {
    for (let sign = -1; sign <= 1; sign += 2) {
      const gap = x + sign * s - 2 * n * length;
      for (let i = spreads.length - 1; i >= 0 && gap * gap < 30 * spreads[i]; i--)
        values[i] += Math.exp((-gap * gap) / spreads[i]) * (slope ? (-2 * sign * gap) / spreads[i] : 1);
    }
  }
  for (let i = 0; i < values.length; i++) values[i] /= Math.sqrt(Math.PI * spreads[i]);
  return values;
}

/** G(x, s_x, t) G(y, s_y, t) by lag and point, or its derivative by the coordinate `along` of the source. */
function kernel(
  { size, diffusivity }: Basin,
  source: Position,
  points: readonly Position[],
  lags: Float64Array,
  along?: number,
): DenseMatrix {
  const spreads = lags.map((t) => 4 * diffusivity * t);
  const [first, second] = [0, 1].map((axis) => {
    const places = [...new Set(points.map((point) => point[axis]))];
    const lines = places.map((x) => lineKernel(x, source[axis], size[axis], spreads, axis === along));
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

/** The matrix that takes a kernel at `lagsOf` to its convolution with g, cut off at T*, at the time `levels`. */
function convolution(basin: Basin, history: History, levels: readonly number[]): DenseMatrix {
  const { weights } = gaussLegendre(nodesPerStep, 0, basin.step);
  const emitted = lagsOf(basin).map((t, i) =>
    i < nodesPerStep * basin.activeSteps ? weights[i % nodesPerStep] * history(t) : 0,
  );
  const matrix = denseMatrix(levels.length, emitted.length);
  for (const [row, level] of levels.entries())
    matrix.data.set(emitted.slice(0, nodesPerStep * level).reverse(), row * matrix.columns);
  return matrix;
}

/** u = Σ g_j ∗ G(·, s_j), with a row for each time level and a column for each point. */
export function exactReadings(
  basin: Basin,
  sources: readonly Source[],
  points: readonly Position[] = shorePoints(basin),
): DenseMatrix {
  const [levels, lags] = [indices(basin.steps + 1), lagsOf(basin)];
  const readings = denseMatrix(levels.length, points.length);
  for (const { position, history } of sources)
    axpy(readings.data, 1, multiply(convolution(basin, history, levels), kernel(basin, position, points, lags)).data);
  return readings;
}

/** The thinned readings that one source causes when its history is a combination of some functions. */
export interface Responses {
  readonly basis: readonly History[];
  /** A row for each function. */
  at(position: Position): DenseMatrix;
  /** The derivative of a combination by one coordinate of the source. */
  slope(position: Position, coefficients: Float64Array, axis: number): Float64Array;
}

/** The kernel is smooth in log t, so it is interpolated from 40 lags and the convolutions are done once. */
export function responsesOf(basin: Basin, basis: readonly History[]): Responses {
  const { nodes, levels } = thinning(basin);
  const points = shorePoints(basin).filter((_, k) => nodes.includes(k));
  const logs = lagsOf(basin).map(Math.log);
  const knots = gaussLegendre(40, logs[0], logs[logs.length - 1]).nodes;
  const lags = knots.map(Math.exp);
  const interpolation = fromRows(Array.from(logs, (x) => lagrangeBasis([...knots], x).values));
  const weights = fromRows(basis.map((history) => multiply(convolution(basin, history, levels), interpolation).data));
  const stacked = denseMatrix(basis.length * levels.length, lags.length, weights.data);
  return {
    basis,
    at: (position) =>
      denseMatrix(
        basis.length,
        levels.length * points.length,
        multiply(stacked, kernel(basin, position, points, lags)).data,
      ),
    slope(position, coefficients, axis) {
      const combined = denseMatrix(levels.length, lags.length, multiply(fromRows([coefficients]), weights).data);
      return multiply(combined, kernel(basin, position, points, lags, axis)).data;
    },
  };
}

/** ∫ g over (0, T*). */
export function totalOf(basin: Basin, history: History): number {
  const { nodes, weights } = gaussLegendre(100, 0, activeTime(basin));
  return dot(weights, nodes.map(history));
}
