import { axpy, concatenate } from '../../../src/core/vector.js';
import { applyDenseTranspose } from '../../../src/linalg/dense/matrix.js';
import type { Mesh } from '../../../src/space/mesh.js';
import type { Vertex } from '../../../src/space/triangulate.js';
import { gaussLegendre } from '../../../src/special/quadrature.js';
import { parabola } from './cases.js';
import { responseTables, type Setting, stepEnds } from './responses.js';

/** ∫ f ℓ_i over the mesh for each hat function, by a Gauss rule whose points lie inside the triangles. */
function areaLoad({ coordinates: [xs, ys], cells, volumes }: Mesh, f: (x: number, y: number) => number): Float64Array {
  const { nodes, weights } = gaussLegendre(3, 0, 1);
  const load = new Float64Array(xs.length);
  volumes.forEach((area, cell) => {
    const [a, b, c] = cells.subarray(3 * cell, 3 * cell + 3);
    for (let i = 0; i < 3; i++) {
      for (let j = 0; j < 3; j++) {
        const p = nodes[i];
        const q = (1 - p) * nodes[j];
        const r = 1 - p - q;
        const value = f(p * xs[a] + q * xs[b] + r * xs[c], p * ys[a] + q * ys[b] + r * ys[c]);
        const share = 2 * area * (1 - p) * weights[i] * weights[j] * value;
        load[a] += p * share;
        load[b] += q * share;
        load[c] += r * share;
      }
    }
  });
  return load;
}

/** ∮ (gradient · n) ℓ_i over the boundary of the mesh, for each hat function. */
function fluxLoad({ coordinates: [xs, ys], boundary }: Mesh, gradient: (x: number, y: number) => Vertex): Float64Array {
  const rule = gaussLegendre(3, 0, 1);
  const load = new Float64Array(xs.length);
  for (const { nodes, normal, measure } of boundary) {
    const [a, b] = nodes;
    rule.nodes.forEach((p, i) => {
      const [gx, gy] = gradient(p * xs[a] + (1 - p) * xs[b], p * ys[a] + (1 - p) * ys[b]);
      const share = measure * rule.weights[i] * (gx * normal[0] + gy * normal[1]);
      load[a] += p * share;
      load[b] += (1 - p) * share;
    });
  }
  return load;
}

/**
 * u − v at the sensors in case A, for any position s. u = (t + 1) b + N E is exact, with b = x² + y² + 1 and
 * E = −ln|x − s|/2π, and v is computed without the point source, from
 *
 *     f = 2b − 4(t + 1) + (N′ + N/(t + 1)) E,    g = (t + 1) ∂b/∂n + N ∂E/∂n,    u(0) = b + N(0) E.
 *
 * Each term is a load times a function of t, so v comes from response tables. The projected initial state acts as a
 * load during the first step.
 */
export async function exactData(setting: Setting): Promise<(position: Vertex) => Float64Array> {
  const { mesh, sensors } = setting;
  const times = stepEnds(setting);
  const [constant, growing, intensity, forcing, firstStep] = await responseTables(setting, [
    1,
    't + 1',
    parabola.formula,
    `1 - 2*t + (${parabola.formula})/(t + 1)`,
    `max(0, 2 - t/${times[0]})/${times[0]}`,
  ]);
  const bowl = (x: number, y: number): number => x * x + y * y + 1;
  const bowlLoad = areaLoad(mesh, bowl);
  const growingLoad = axpy(
    fluxLoad(mesh, (x, y) => [2 * x, 2 * y]),
    -4,
    mesh.nodeWeights,
  );
  const smooth = applyDenseTranspose(firstStep, bowlLoad);
  axpy(smooth, 2, applyDenseTranspose(constant, bowlLoad));
  axpy(smooth, 1, applyDenseTranspose(growing, growingLoad));
  return ([sx, sy]) => {
    const square = (x: number, y: number): number => (x - sx) ** 2 + (y - sy) ** 2;
    const pole = (x: number, y: number): number => -Math.log(square(x, y)) / (4 * Math.PI);
    const poleLoad = areaLoad(mesh, pole);
    const poleFlux = fluxLoad(mesh, (x, y) => {
      const factor = -1 / (2 * Math.PI * square(x, y));
      return [factor * (x - sx), factor * (y - sy)];
    });
    const data = concatenate(
      sensors.map(([x, y]) => times.map((t) => (t + 1) * bowl(x, y) + parabola.at(t) * pole(x, y))),
    );
    axpy(data, -1, smooth);
    axpy(data, -parabola.at(0), applyDenseTranspose(firstStep, poleLoad));
    axpy(data, -1, applyDenseTranspose(forcing, poleLoad));
    return axpy(data, -1, applyDenseTranspose(intensity, poleFlux));
  };
}
