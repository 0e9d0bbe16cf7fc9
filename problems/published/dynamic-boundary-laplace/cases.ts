import type { Random } from '../../../src/core/random.js';
import { linspace, maxAbs } from '../../../src/core/vector.js';
import { functionOf } from '../options.js';
import type { Level, Slab } from './method.js';

/** A layer on the unit square up to t = 1, with its exact u and u_y. */
export interface Case {
  readonly name: string;
  readonly layer: Slab;
  u(x: number, y: number, t: number): number;
  slope(x: number, y: number, t: number): number;
}

/** u = e^(−t) shape(x, y). `slope` is ∂shape/∂y. */
function decaying(name: string, shape: string, slope: string): Case {
  const side = (axis: string, at: number): string => `exp(-t)*(${shape.replaceAll(axis, `${at}`)})`;
  const [u, rise] = [shape, slope].map((formula) => functionOf([], `exp(-t)*(${formula})`, 'x', 'y', 't'));
  const layer = { end: 1, initial: side('y', 0), left: side('x', 0), right: side('x', 1), top: side('y', 1) };
  return { name, layer, u, slope: rise };
}

export const cosineCase: Case = decaying('TP1', 'cos(x)*cosh(y - 0.5)', 'cos(x)*sinh(y - 0.5)');
export const cubicCase: Case = decaying('TP2', 'x^3 - 3*x*y^2', '-6*x*y');

/** Where the flux is read, and where errors are measured. */
export const points: Float64Array = linspace(0, 1, 101);

/** g = u_t − u_y on the bottom. */
export function sourceOf({ u, slope }: Case, x: number, t: number): number {
  return -u(x, 0, t) - slope(x, 0, t);
}

export function exactFlux({ slope }: Case, steps: number = 100): Float64Array[] {
  return Array.from({ length: steps }, (_, n) => points.map((x) => slope(x, 1, (n + 1) / steps)));
}

/** Adds noise that is uniform on [−amplitude, amplitude]. */
export function perturbed(flux: readonly Float64Array[], amplitude: number, random: Random): Float64Array[] {
  return flux.map((level) => level.map((value) => value + amplitude * (2 * random.uniform() - 1)));
}

/** The largest errors at the last level: of the trace, the source and the left side. */
export function finalErrors(exact: Case, levels: readonly Level[]): number[] {
  const { trace, source, left } = levels[levels.length - 1];
  return [
    maxAbs(points.map((x) => trace(x) - exact.u(x, 0, 1))),
    maxAbs(points.map((x) => source(x) - sourceOf(exact, x, 1))),
    maxAbs(points.map((y) => left(y) - exact.u(0, y, 1))),
  ];
}
