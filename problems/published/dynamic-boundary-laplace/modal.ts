import { concatenate, dot, filled, indices, linspace, norm, tabulate } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { rowOf } from '../../../src/linalg/dense/matrix.js';
import { lineGrid } from '../../../src/space/function-grid.js';
import { buildModel } from '../../jobs/model.js';
import { type Flux, type Layer, levelsOf, Moments, type Profiles, type Sampling } from './layer.js';

/** The number of cosines in time for each mode. */
const terms = 16;

export interface ModalSettings extends Sampling {
  /** The number of sine modes that are sought. */
  readonly modes: number;
  /** g at the two bottom corners, where it is u_t − u_y of the side data. */
  readonly corners: (t: number) => readonly [number, number];
}

/**
 * The layer as a problem with one ordinary equation for each sine moment U of the trace, driven by the moment G of g:
 *
 *     U′ = G − λcU + (λ[u_top] + ∫ r sinh λ(height − y) dy)/s,    λU = sλc[u_top] − ∫ r sinh λy dy − s[u_y],
 *
 * with s = sinh(λ height), c = coth(λ height) and r = λ(u_left − (−1)^k u_right). Each G, less that of the line between the
 * corner values, is a sum of cosines that are orthonormal in ∫ G′² + λ²G². Tikhonov's method with the discrepancy principle
 * finds their weights. The function that is returned takes a flux and the standard deviation of its noise to the last level.
 */
export async function modalMethod(
  layer: Layer,
  settings: ModalSettings,
): Promise<(flux: Flux, sigma: number) => Promise<Profiles>> {
  const { width, height, end } = layer;
  const { steps, corners } = settings;
  const moments = new Moments(layer, settings.modes, settings);
  const [lambda, modes, t] = [moments.wavenumbers, indices(settings.modes), levelsOf(layer, settings)];
  const [s, c] = [lambda.map((each) => Math.sinh(each * height)), lambda.map((each) => 1 / Math.tanh(each * height))];
  const initial = moments.alongBottom(layer.initial);
  const top = t.map((time) => moments.alongBottom((x) => layer.top(x, time)));
  const toBottom = t.map(moments.ofSides((each, y) => Math.sinh(each * (height - y))));
  const toTop = t.map(moments.ofSides((each, y) => Math.sinh(each * y)));
  const ofLine = ([a, b]: readonly number[], k: number): number => (a + (-1) ** k * b) / lambda[k];
  const sizes = modes.map((k) =>
    tabulate(terms, (j) => (j > 0 ? Math.SQRT2 : 1) / Math.hypot((j * Math.PI) / end, lambda[k])),
  );
  const rate = (k: number): string =>
    `known${k} - ${lambda[k] * c[k]}*U${k} + ${indices(terms)
      .map((j) => `a${k}_${j}*${sizes[k][j]}*cos(${j}*pi*t/${end})`)
      .join(' + ')}`;
  const known = (k: number): number[] =>
    t.map((time, n) => ofLine(corners(time), k) + (lambda[k] * top[n][k] + toBottom[n][k]) / s[k]);
  const { model, start } = await buildModel({
    model: {
      type: 'ode',
      states: Object.fromEntries(modes.map((k) => [`U${k}`, { initial: initial[k], rate: rate(k) }])),
      time: { end, steps, scheme: 'backward-euler' },
    },
    inputs: Object.fromEntries(modes.map((k) => [`known${k}`, { at: { t }, values: known(k), outside: 'hold' }])),
    unknowns: Object.fromEntries(modes.flatMap((k) => indices(terms).map((j) => [`a${k}_${j}`, { start: 0 }]))),
    observations: modes.map((k) => ({ of: `U${k}`, at: { t } })),
  });
  const grid = { ...lineGrid(linspace(0, 1, start.length)), weights: filled(start.length, 1) };
  const profile =
    ([a, b]: readonly number[], sines: readonly number[]) =>
    (x: number): number =>
      sines.reduce(
        (total, moment, k) => total + (2 / width) * moment * Math.sin(lambda[k] * x),
        a + ((b - a) * x) / width,
      );

  return async (flux, sigma) => {
    const measured = moments.ofFlux(flux);
    const data = modes.map((k) =>
      t.map((_, n) => s[k] * c[k] * top[n][k] - (toTop[n][k] + s[k] * measured[n][k]) / lambda[k]),
    );
    const noise = modes.map((k) =>
      filled(steps, (1.05 * sigma * norm(rowOf(moments.ofSamples, k)) * s[k]) / lambda[k]),
    );
    const { parameters } = await fit(
      { model, start, data: concatenate(data), sigma: concatenate(noise), penalties: [{ grid, prior: 'small' }] },
      { regularization: 'discrepancy', uncertainty: false },
    );
    const [traces, ends] = [model.predict(parameters), [layer.left(0, end), layer.right(0, end)]];
    const atEnd = (k: number): number =>
      dot(
        parameters.subarray(k * terms, (k + 1) * terms),
        sizes[k].map((size, j) => (-1) ** j * size),
      );
    return {
      trace: profile(
        ends,
        modes.map((k) => traces[(k + 1) * steps - 1] - ofLine(ends, k)),
      ),
      source: profile(corners(end), modes.map(atEnd)),
    };
  };
}
