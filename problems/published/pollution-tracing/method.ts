import type { DenseMatrix } from '../../../src/core/model.js';
import { dot, indices } from '../../../src/core/vector.js';
import {
  applyDense,
  denseMatrix,
  fromRows,
  matrixOf,
  multiply,
  rowOf,
  transpose,
} from '../../../src/linalg/dense/matrix.js';
import { type Complex, complexExp, complexProduct, complexSum } from '../../../src/special/laplace.js';
import { activeTime, type Basin, type Position, type Readings, shoreWeights } from './basin.js';
import { type ControlSolver, type Controls, controlsOf, type Probe } from './controls.js';

/** The work that needs no readings. */
export interface Survey {
  readonly basin: Basin;
  readonly probes: readonly Probe[];
  readonly controls: Controls;
  /** Two rows a probe, real and imaginary: the weights of κ ∮ u ∂v/∂n at t = 0. */
  readonly fluxes: DenseMatrix;
}

/** M, the bound on the number of sources. */
export const mostSources: number = 7;

/** For each k, R(v) of its probes, real and imaginary parts by turns. */
export type Moments = readonly Float64Array[];

/** ρ = r[(cos β, sin β) + i(cos γ, sin γ)] with γ = β − arccos(kπ/(2κr²T*)), for `count` angles β round the circle. */
function probesOf(basin: Basin, frequency: number, count: number): Probe[] {
  const least = (frequency * Math.PI) / (2 * basin.diffusivity * activeTime(basin));
  const square = Math.max(8 / Math.hypot(...basin.size) ** 2, least);
  const r = Math.sqrt(square);
  return indices(count).map((l) => {
    const beta = (2 * Math.PI * (l + 1)) / count;
    const gamma = beta - Math.acos(least / square);
    return {
      frequency,
      direction: [
        [r * Math.cos(beta), r * Math.cos(gamma)],
        [r * Math.sin(beta), r * Math.sin(gamma)],
      ],
    };
  });
}

/** ρ · a. */
function along({ direction }: Probe, [x, y]: Position): Complex {
  return complexSum(complexProduct(direction[0], [x, 0]), y, direction[1]);
}

/** v at t = 0. */
function probeAt({ size }: Basin, probe: Probe, [x, y]: Position): Complex {
  return complexExp(along(probe, [x - size[0] / 2, y - size[1] / 2]));
}

/** Chooses 3M probes for k = 0 and M for each k up to `frequencies`, and finds their controls. */
export async function prepare(basin: Basin, frequencies: number, solver: ControlSolver = 'svd'): Promise<Survey> {
  const probes = indices(frequencies + 1).flatMap((k) => probesOf(basin, k, (k === 0 ? 3 : 1) * mostSources));
  const fluxes = probes.flatMap((probe) =>
    [0, 1].map((part) =>
      shoreWeights(
        basin,
        (point, normal) => basin.diffusivity * complexProduct(along(probe, normal), probeAt(basin, probe, point))[part],
      ),
    ),
  );
  return { basin, probes, controls: await controlsOf(basin, probes, solver), fluxes: fromRows(fluxes) };
}

/** R(v) = κ ∫₀^T* ∮ u ∂v/∂n + ∫_T*^T ∮ u ω, which by Green's identity is Σ_j λ_jk v(s_j, 0) with λ_jk = ∫ g_j e^(−ikπt/T*). */
export function momentsOf({ basin, probes, controls, fluxes }: Survey, { data, columns }: Readings): Moments {
  const { step, activeSteps: last, steps } = basin;
  const means = matrixOf(
    columns,
    steps - last,
    (k, n) => (step * (data[(last + n) * columns + k] + data[(last + n + 1) * columns + k])) / 2,
  );
  const late = applyDense(
    controls.coefficients,
    multiply(multiply(controls.shapes, means), transpose(controls.courses)).data,
  );
  const frequencies = [...new Set(probes.map(({ frequency }) => frequency))];
  const waves = matrixOf(
    2 * frequencies.length,
    last + 1,
    (row, n) => step * (n % last === 0 ? 0.5 : 1) * complexExp([0, (-(row >> 1) * Math.PI * n) / last])[row % 2],
  );
  const spectra = multiply(waves, denseMatrix(last + 1, columns, data.subarray(0, (last + 1) * columns)));
  const moments = probes.map(({ frequency: k }, l) => {
    const part = (a: number, b: number): number => dot(rowOf(fluxes, 2 * l + a), rowOf(spectra, 2 * k + b));
    return [part(0, 0) - part(1, 1) + late[2 * l], part(0, 1) + part(1, 0) + late[2 * l + 1]];
  });
  return frequencies.map((k) => Float64Array.from(moments.filter((_, l) => probes[l].frequency === k).flat()));
}

/** The moments at frequency k of one source, with a row for the real part of its λ_k and one for the imaginary part. */
export function momentTerms({ basin, probes }: Survey, frequency: number, position: Position): DenseMatrix {
  const values = probes
    .filter((probe) => probe.frequency === frequency)
    .map((probe) => probeAt(basin, probe, position));
  const real = values.flat();
  return fromRows(frequency === 0 ? [real] : [real, values.flatMap(([re, im]) => [-im, re])]);
}
