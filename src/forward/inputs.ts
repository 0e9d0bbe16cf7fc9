/** The sources of the names in a formula: fixed values, signals, parameters, the time and tabulated functions. */

import { clear, findInterval } from '../core/vector.js';
import { addProduct, type SparseMatrix } from '../linalg/sparse/matrix.js';

/** Everything that a formula can see at one moment. */
export interface Frame {
  /** Never changed in place, so that what is derived from it can be kept while the array is the same one. */
  parameters: Float64Array;
  time: number;
  /** A time on the same side of every jump as the step that is being taken. */
  side: number;
  /** For each event, a condition whose time is unknown, how much later than that time the steps let it happen. */
  delays: readonly number[];
  /** The number of the stage in its step. */
  stage?: number;
  /** The nodal values of each signal. */
  signals: readonly Float64Array[];
}

/**
 * A function given by values on a grid: known ones, or parameters from `offset` on. It is interpolated in space by
 * `stencil`, and along `axis` (time, or a state) in the input named there. Value (k, i) is at k·stencil.columns + i.
 * Beyond the ends of the axis it holds its end values, unless `refuse` throws.
 */
export interface FieldInput {
  readonly kind: 'field';
  readonly values: Float64Array | { readonly offset: number };
  readonly stencil?: SparseMatrix;
  readonly axis?: {
    readonly input: string;
    readonly knots: Float64Array;
    readonly step: boolean;
    readonly refuse?: (value: number) => never;
  };
}

/** Where the values of a name in a formula come from. */
export type Input =
  | { readonly kind: 'fixed'; readonly values: Float64Array }
  | { readonly kind: 'signal'; readonly signal: number; readonly sample: SparseMatrix }
  | { readonly kind: 'number'; readonly index: number }
  | { readonly kind: 'time' }
  | { readonly kind: 'stage' }
  | { readonly kind: 'side'; readonly event?: number }
  | FieldInput;

/** The name under which a field's slope along its axis is known to formulas. */
export function slopeName(name: string): string {
  return `${name}\u0000slope`;
}

/** The present values of one input: one for each point if it varies, else one for all. */
export class Slot {
  readonly values: Float64Array;
  readonly varies: boolean;
  /** For a field: its slopes along its axis, and for each value of `argument` its interval and the way along that. */
  readonly slopes: Float64Array;
  readonly intervals: Int32Array;
  readonly fractions: Float64Array;
  /** True if the values are the same in every frame with the same parameters. */
  readonly steady: boolean;
  private loadedFor?: Float64Array;

  constructor(
    readonly name: string,
    readonly input: Input,
    count: number,
    readonly argument?: Slot,
  ) {
    const { kind } = input;
    this.varies = kind === 'field' ? Boolean(input.stencil || argument?.varies) : kind === 'fixed' || kind === 'signal';
    this.values = kind === 'fixed' ? input.values : new Float64Array(this.varies ? count : 1);
    this.slopes = new Float64Array(argument ? this.values.length : 0);
    this.intervals = new Int32Array(argument?.values.length ?? 0);
    this.fractions = new Float64Array(this.intervals.length);
    this.steady = kind === 'fixed' || kind === 'number' || (kind === 'field' && (argument?.steady ?? true));
  }

  /** A field's argument must be loaded first. */
  load(frame: Frame): void {
    const { input, values } = this;
    if (this.steady) {
      if (this.loadedFor === frame.parameters) return;
      this.loadedFor = frame.parameters;
    }
    switch (input.kind) {
      case 'signal':
        addProduct(clear(values), 1, input.sample, frame.signals[input.signal], 1);
        break;
      case 'number':
        values[0] = frame.parameters[input.index];
        break;
      case 'time':
        values[0] = frame.time;
        break;
      case 'stage':
        values[0] = frame.stage ?? 0;
        break;
      case 'side':
        values[0] = frame.side - (input.event === undefined ? 0 : (frame.delays[input.event] ?? 0));
        break;
      case 'field':
        this.interpolate(input, frame.parameters);
    }
  }

  private interpolate({ values: source, stencil, axis }: FieldInput, parameters: Float64Array): void {
    const { values, slopes, intervals, fractions, argument } = this;
    const table = source instanceof Float64Array ? source : parameters;
    const offset = source instanceof Float64Array ? 0 : source.offset;
    if (!axis || !argument) {
      clear(values);
      if (stencil) addProduct(values, 1, stencil, table.subarray(offset), 1);
      return;
    }
    const { knots, step } = axis;
    const stride = stencil?.columns ?? 1;
    let steepness = 0;
    for (let p = 0; p < values.length; p++) {
      const at = argument.varies ? p : 0;
      if (at === p) {
        const k = findInterval(knots, argument.values[p]);
        const along = (argument.values[p] - knots[k]) / (knots[k + 1] - knots[k]);
        if (along < -1e-6 || along > 1 + 1e-6) axis.refuse?.(argument.values[p]);
        intervals[p] = k;
        fractions[p] = along >= 1 ? 1 : step || along < 0 ? 0 : along;
        steepness = step || along < 0 || along > 1 ? 0 : 1 / (knots[k + 1] - knots[k]);
      }
      const base = offset + intervals[at] * stride;
      let low = stencil ? 0 : table[base];
      let high = stencil ? 0 : table[base + 1];
      for (let k = stencil ? stencil.starts[p] : 0; stencil && k < stencil.starts[p + 1]; k++) {
        low += stencil.values[k] * table[base + stencil.indices[k]];
        high += stencil.values[k] * table[base + stride + stencil.indices[k]];
      }
      values[p] = (1 - fractions[at]) * low + fractions[at] * high;
      slopes[p] = (high - low) * steepness;
    }
  }
}
