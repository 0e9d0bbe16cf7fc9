/**
 * The tangent and the adjoint of a term Σ Tᵀ f(a), where each input a is a linear image S x of a parameter vector or of
 * a signal. With the pointwise partials f_a:
 *
 *     tangent   δR = Σ Tᵀ (f_a ∘ S δx)            adjoint   x̄ += Sᵀ (f_a ∘ T R̄)
 *
 * Both run through the same list of partials, so each is the exact transpose of the other. All vectors hold `width`
 * directions side by side.
 */
import { clear } from '../src/core/vector.js';
import type { FieldInput, Frame, Slot } from '../src/forward/inputs.js';
import type { Term, Variables } from '../src/forward/term.js';
import { Scratch } from '../src/linalg/sparse/factorization.js';
import { addProduct, addTransposeProduct, type SparseMatrix } from '../src/linalg/sparse/matrix.js';

const [atInput, atOutput] = [new Scratch(), new Scratch()];

/** local += S x for an unknown field, or, `transposed`, x += Sᵀ local. */
function exchangeField(
  slot: Slot,
  input: FieldInput,
  x: Float64Array,
  local: Float64Array,
  width: number,
  transposed: boolean,
): void {
  const { stencil } = input;
  const offset = input.values instanceof Float64Array ? 0 : input.values.offset;
  const stride = stencil?.columns ?? 1;
  const { argument, intervals, fractions } = slot;
  if (stencil && !argument && (offset === 0 || width > 1)) {
    const own = offset === 0 ? x : x.subarray(offset * width);
    if (transposed) addTransposeProduct(own, 1, stencil, local, width);
    else addProduct(local, 1, stencil, own, width);
    return;
  }
  for (let p = 0; p < slot.values.length; p++) {
    const at = argument?.varies ? p : 0;
    for (let end = 0; end < (argument ? 2 : 1); end++) {
      const share = !argument ? 1 : end === 0 ? 1 - fractions[at] : fractions[at];
      if (share === 0) continue;
      const base = offset + (argument ? intervals[at] + end : 0) * stride;
      for (let k = stencil ? stencil.starts[p] : 0, last = stencil ? stencil.starts[p + 1] : 1; k < last; k++) {
        const weight = stencil ? share * stencil.values[k] : share;
        const node = (stencil ? base + stencil.indices[k] : base) * width;
        if (transposed) for (let c = 0; c < width; c++) x[node + c] += weight * local[p * width + c];
        else for (let c = 0; c < width; c++) local[p * width + c] += weight * x[node + c];
      }
    }
  }
}

function exchange(slot: Slot, x: Float64Array, local: Float64Array, width: number, transposed: boolean): void {
  const { input } = slot;
  if (input.kind === 'field') {
    exchangeField(slot, input, x, local, width, transposed);
  } else if (input.kind === 'signal') {
    if (transposed) addTransposeProduct(x, 1, input.sample, local, width);
    else addProduct(local, 1, input.sample, x, width);
  } else {
    const at = input.kind === 'number' ? input.index * width : 0;
    if (transposed) for (let c = 0; c < width; c++) x[at + c] += local[c];
    else for (let c = 0; c < width; c++) local[c] += x[at + c];
  }
}

/** Row p of `from`, times factor p, is added to the row of `to` at p·stride. */
function addScaled(to: Float64Array, stride: number, factors: Float64Array, from: Float64Array, width: number): void {
  if (width === 1) {
    for (let p = 0; p < factors.length; p++) if (from[p] !== 0) to[p * stride] += factors[p] * from[p];
    return;
  }
  for (let p = 0, e = 0; p < factors.length; p++) {
    const factor = factors[p];
    const end = e + width;
    if (Number.isFinite(factor)) for (let at = p * stride; e < end; ) to[at++] += factor * from[e++];
    else for (let at = p * stride; e < end; at++, e++) if (from[e] !== 0) to[at] += factor * from[e];
  }
}

/** to += factor · Aᵀ (slopes ∘ B from) in one pass, for an A and a B with one entry in each row. */
function addPicked(
  to: Float64Array,
  a: SparseMatrix,
  factor: number,
  slopes: Float64Array,
  from: Float64Array,
  b: SparseMatrix,
  width: number,
): void {
  const { indices: targets, values: left } = a;
  const { indices: sources, values: right } = b;
  if (width === 1) {
    for (let p = 0; p < slopes.length; p++) {
      const value = from[sources[p]];
      if (value !== 0) to[targets[p]] += factor * left[p] * slopes[p] * right[p] * value;
    }
    return;
  }
  for (let p = 0; p < slopes.length; p++) {
    const weight = factor * left[p] * slopes[p] * right[p];
    for (
      let target = targets[p] * width, source = sources[p] * width, end = source + width;
      source < end;
      source++, target++
    )
      if (from[source] !== 0) to[target] += weight * from[source];
  }
}

function cleared(scratch: Scratch, length: number): Float64Array {
  return clear(scratch.atLeast(length), length);
}

/**
 * out += factor · (∂term/∂x) δx. The variables x are the parameters, the time, or the signal of a term that has only one.
 * A zero change has no effect even where the slope is infinite.
 */
export function addTermTangent(
  term: Term,
  variables: Variables,
  frame: Frame,
  change: Float64Array,
  width: number,
  factor: number,
  out: Float64Array,
): void {
  const { program, entries } = term.partials(variables);
  if (entries.length === 0) return;
  program.run(frame);
  if (entries.length === 1 && entries[0].picks) {
    addPicked(out, entries[0].test, factor, entries[0].values, change, entries[0].picks, width);
    return;
  }
  const { count } = term;
  let total = cleared(atOutput, count * width);
  for (let k = 0; k < entries.length; k++) {
    const { slot, values, test } = entries[k];
    const local = cleared(atInput, slot.values.length * width);
    exchange(slot, change, local, width, false);
    if (slot.varies) {
      addScaled(total, width, values, local, width);
    } else {
      for (let c = 0; c < width; c++)
        if (local[c] !== 0) for (let p = 0; p < count; p++) total[p * width + c] += values[p] * local[c];
    }
    if (k + 1 < entries.length && entries[k + 1].test === test) continue;
    addTransposeProduct(out, factor, test, total, width);
    if (k + 1 < entries.length) total = cleared(atOutput, count * width);
  }
}

/** The gradient in fields of space alone, at their points. S is the same at every step, so Sᵀ is applied once, to the sum. */
export class FieldGradients {
  private readonly sums = new Map<Slot, Float64Array>();

  constructor(private readonly width: number) {}

  sumFor(slot: Slot): Float64Array | undefined {
    if (slot.input.kind !== 'field' || slot.argument) return undefined;
    if (!this.sums.has(slot)) this.sums.set(slot, new Float64Array(slot.values.length * this.width));
    return this.sums.get(slot);
  }

  addTo(gradient: Float64Array): void {
    for (const [slot, sum] of this.sums) exchange(slot, gradient, sum, this.width, true);
  }
}

/** gradient += factor · (∂term/∂x)ᵀ multiplier, but for the part that is left in `fieldGradients`. */
export function addTermAdjoint(
  term: Term,
  variables: Variables,
  frame: Frame,
  multiplier: Float64Array,
  width: number,
  factor: number,
  gradient: Float64Array,
  fieldGradients?: FieldGradients,
): void {
  const { program, entries } = term.partials(variables);
  if (entries.length === 0) return;
  program.run(frame);
  if (entries.length === 1 && entries[0].picks) {
    addPicked(gradient, entries[0].picks, factor, entries[0].values, multiplier, entries[0].test, width);
    return;
  }
  const { count } = term;
  let total = atOutput.atLeast(0);
  for (let k = 0; k < entries.length; k++) {
    const { slot, values, test } = entries[k];
    if (k === 0 || entries[k - 1].test !== test) {
      total = cleared(atOutput, count * width);
      addProduct(total, factor, test, multiplier, width);
    }
    const deferred = fieldGradients?.sumFor(slot);
    const local = deferred ?? cleared(atInput, slot.values.length * width);
    addScaled(local, slot.varies ? width : 0, values, total, width);
    if (!deferred) exchange(slot, gradient, local, width, true);
  }
}
