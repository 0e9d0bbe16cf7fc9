/** The exact solution by images. It makes the data, and is independent of the grids that invert them. */

import type { DenseMatrix } from '../../../src/core/model.js';
import { axpy, tabulate, times } from '../../../src/core/vector.js';
import { denseMatrix, fromRows, multiply, transpose } from '../../../src/linalg/dense/matrix.js';
import { gaussLegendre } from '../../../src/special/quadrature.js';
import { valuesOf } from '../options.js';
import { type Basin, type Position, type Source, shorePoints } from './basin.js';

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

/** The Gauss nodes in each time step. */
const order = 3;

/** u = Σ g_j ∗ G(x, s_jx, ·) G(y, s_jy, ·), with a row for each time level and a column for each point. */
export function exactReadings(
  basin: Basin,
  sources: readonly Source[],
  points: readonly Position[] = shorePoints(basin),
): DenseMatrix {
  const { size, diffusivity, step, steps, activeSteps } = basin;
  const { nodes, weights } = gaussLegendre(order, 0, step);
  const t = tabulate(order * steps, (i) => Math.floor(i / order) * step + nodes[i % order]);
  const spreads = t.map((lag) => 4 * diffusivity * lag);
  const readings = denseMatrix(steps + 1, points.length);
  for (const { at, strength } of sources) {
    const [across, up] = size.map((length, axis) => {
      const places = [...new Set(points.map((point) => point[axis]))];
      const lines = places.map((x) => lineKernel(x, at[axis], length, spreads));
      return points.map((point) => lines[places.indexOf(point[axis])]);
    });
    const emitted = valuesOf([], strength, { t }).map((g, i) => (i < order * activeSteps ? weights[i % order] * g : 0));
    const convolution = denseMatrix(steps + 1, t.length);
    for (let n = 0; n <= steps; n++) convolution.data.set(emitted.slice(0, order * n).reverse(), n * t.length);
    const kernel = transpose(fromRows(across.map((line, k) => times(line, up[k]))));
    axpy(readings.data, 1, multiply(convolution, kernel).data);
  }
  return readings;
}
