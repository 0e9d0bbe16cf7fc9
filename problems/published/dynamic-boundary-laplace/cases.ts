import type { Random } from '../../../src/core/random.js';
import { linspace, maxAbs } from '../../../src/core/vector.js';
import { type Flux, type Layer, levelsOf, type Profiles, type Sampling, type SideFunction } from './layer.js';
import type { GreenLevel } from './method.js';
import type { ModalSettings } from './modal.js';

/** A layer with its exact solution. */
export interface Case extends Layer {
  readonly name: string;
  readonly trace: SideFunction;
  readonly source: SideFunction;
  readonly flux: SideFunction;
}

/** The unit square up to t = 1, with u = e^(−t) shape(x, y). `slope` is ∂shape/∂y. */
function decaying(
  name: string,
  shape: (x: number, y: number) => number,
  slope: (x: number, y: number) => number,
): Case {
  return {
    name,
    width: 1,
    height: 1,
    end: 1,
    initial: (x) => shape(x, 0),
    left: (y, t) => Math.exp(-t) * shape(0, y),
    right: (y, t) => Math.exp(-t) * shape(1, y),
    top: (x, t) => Math.exp(-t) * shape(x, 1),
    trace: (x, t) => Math.exp(-t) * shape(x, 0),
    source: (x, t) => -Math.exp(-t) * (shape(x, 0) + slope(x, 0)),
    flux: (x, t) => Math.exp(-t) * slope(x, 1),
  };
}

export const cosineCase: Case = decaying(
  'TP1',
  (x, y) => Math.cos(x) * Math.cosh(y - 0.5),
  (x, y) => Math.cos(x) * Math.sinh(y - 0.5),
);

export const cubicCase: Case = decaying(
  'TP2',
  (x, y) => x ** 3 - 3 * x * y * y,
  (x, y) => -6 * x * y,
);

export const sampling: Sampling = { steps: 100, sensors: 101 };

export function modalSettings({ source, width }: Case): ModalSettings {
  return { ...sampling, modes: 4, corners: (t) => [source(0, t), source(width, t)] };
}

export function exactFlux(exact: Case, grid: Sampling = sampling): Flux {
  const points = linspace(0, exact.width, grid.sensors);
  return levelsOf(exact, grid).map((t) => points.map((x) => exact.flux(x, t)));
}

/** Adds noise that is uniform on [−amplitude, amplitude]. Its standard deviation is amplitude/√3. */
export function perturbed(flux: Flux, amplitude: number, random: Random): Flux {
  return flux.map((level) => level.map((value) => value + amplitude * (2 * random.uniform() - 1)));
}

/** The largest errors at the last level, on 101 points: of the trace, the source and, if it was sought, the left side. */
export function finalErrors(exact: Case, levels: readonly (Profiles & Pick<GreenLevel, 'left'>)[]): number[] {
  const last = levels[levels.length - 1];
  return (['trace', 'source', 'left'] as const).flatMap((name) => {
    const found = last[name];
    const points = linspace(0, name === 'left' ? exact.height : exact.width, 101);
    return found ? [maxAbs(points.map((at) => found(at) - exact[name](at, exact.end)))] : [];
  });
}
