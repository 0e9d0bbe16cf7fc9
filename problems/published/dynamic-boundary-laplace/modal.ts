import { dot, indices, norm, tabulate } from '../../../src/core/vector.js';
import { applyDense, fromRows, transpose } from '../../../src/linalg/dense/matrix.js';
import { asColumn, svd } from '../../../src/linalg/dense/svd.js';
import { type Flux, type Layer, levelsOf, Moments, type Profiles, type Sampling } from './layer.js';

export interface ModalSettings extends Sampling {
  /** The number of sine modes that are sought. */
  readonly modes: number;
  /** g at the two bottom corners, where it is u_t − u_y of the side data. */
  readonly corners: (t: number) => readonly [number, number];
}

/** sinh(λ y)/sinh(λ height), without overflow. */
function sinhRatio(lambda: number, y: number, height: number): number {
  return (Math.exp(lambda * (y - height)) * Math.expm1(-2 * lambda * y)) / Math.expm1(-2 * lambda * height);
}

/** The weights α that are tried are 10^(−j/4), from j = 0 to this. */
const lastWeight = 48;

/**
 * Uⁿ⁺¹ = (Uⁿ + τ(G + λ[u_top]/s + ∫ r sinh λ(height − y) dy/s))/(1 + τλc),  [u_y] = −λU/s + λc[u_top] − ∫ r sinh λy dy/s,
 *
 * for the sine moments U of the trace and G of the source, with s = sinh(λ height), c = coth(λ height) and
 * r = λ(u_left − (−1)^k u_right). The moments Ĝ of g less the line between its corner values minimise
 * Σ residual² + α Σ (((Ĝⁿ⁺¹ − Ĝⁿ)/τ)² + λ²(Ĝⁿ)²). Cosines in time make that penalty diagonal, so one SVD per mode serves
 * every α and every flux. The function that is returned takes a flux and the standard deviation of its noise, and uses
 * the largest α whose residual is within 1.05 times the expected norm of the noise.
 */
export function modalMethod(layer: Layer, settings: ModalSettings): (flux: Flux, sigma: number) => Profiles[] {
  const { width, height } = layer;
  const { steps, corners } = settings;
  const tau = layer.end / steps;
  const moments = new Moments(layer, settings.modes, settings);
  const times = levelsOf(layer, settings);
  const initial = moments.alongBottom(layer.initial);
  const top = times.map((t) => moments.alongBottom((x) => layer.top(x, t)));
  const toBottom = times.map(moments.ofSides((lambda, y) => sinhRatio(lambda, height - y, height)));
  const toTop = times.map(moments.ofSides((lambda, y) => sinhRatio(lambda, y, height)));
  const sourceEnds = times.map(corners);
  const traceEnds = times.map((t) => [layer.left(0, t), layer.right(0, t)]);

  const modes = [...moments.wavenumbers].map((lambda, k) => {
    const transfer = lambda / Math.sinh(lambda * height);
    const loss = lambda / Math.tanh(lambda * height);
    const ofLine = ([a, b]: readonly number[]): number => (a + (-1) ** k * b) / lambda;
    const march = (forcing: Float64Array, from: number): Float64Array => {
      const u = new Float64Array(steps);
      for (let n = 0; n < steps; n++) u[n] = ((n > 0 ? u[n - 1] : from) + tau * forcing[n]) / (1 + tau * loss);
      return u;
    };
    const base = march(
      tabulate(steps, (n) => ofLine(sourceEnds[n]) + transfer * top[n][k] + toBottom[n][k]),
      initial[k],
    );
    const cosines = indices(steps).map((j) => {
      const cosine = tabulate(steps, (n) => Math.cos((Math.PI * j * (n + 0.5)) / steps));
      const scale = norm(cosine) * Math.hypot((2 / tau) * Math.sin((Math.PI * j) / (2 * steps)), lambda);
      return cosine.map((value) => value / scale);
    });
    const toSource = transpose(fromRows(cosines));
    const { values, left, right } = svd(transpose(fromRows(cosines.map((g) => march(g, 0).map((u) => -transfer * u)))));
    return {
      values,
      /** What the line alone leaves unexplained, in the left singular vectors. */
      project(measured: readonly Float64Array[]): Float64Array {
        const rest = base.map((u, n) => measured[n][k] + transfer * u - loss * top[n][k] + toTop[n][k]);
        return left.applyTranspose(asColumn(rest)).data;
      },
      solve(data: Float64Array, alpha: number): { source: Float64Array; trace: Float64Array } {
        const filtered = values.map((s, i) => (s * data[i]) / (s * s + alpha));
        const source = applyDense(toSource, right.apply(asColumn(filtered)).data);
        return { source, trace: march(source, 0).map((u, n) => u + base[n] - ofLine(traceEnds[n])) };
      },
    };
  });
  const profile =
    ([a, b]: readonly number[], sines: readonly number[]) =>
    (x: number): number =>
      sines.reduce(
        (total, moment, k) => total + (2 / width) * moment * Math.sin(moments.wavenumbers[k] * x),
        a + ((b - a) * x) / width,
      );

  return (flux, sigma) => {
    const measured = moments.ofFlux(flux);
    const data = modes.map((mode) => mode.project(measured));
    const allowed = 1.05 * sigma * Math.sqrt(steps) * norm(moments.ofSamples.data);
    const misfit = (alpha: number): number =>
      modes.reduce((total, { values }, k) => {
        const residual = values.map((s, i) => (alpha * data[k][i]) / (s * s + alpha));
        return total + dot(residual, residual);
      }, 0);
    let j = 0;
    while (j < lastWeight && misfit(10 ** (-j / 4)) > allowed ** 2) j++;
    const found = modes.map((mode, k) => mode.solve(data[k], 10 ** (-j / 4)));
    return times.map((_, n) => {
      const at = (name: keyof Profiles): number[] => found.map((mode) => mode[name][n]);
      return { trace: profile(traceEnds[n], at('trace')), source: profile(sourceEnds[n], at('source')) };
    });
  };
}
