/** Turns expressions into a JavaScript loop over many points. */

import { functionOf, Listing } from './listing.js';
import { type Expression, namesIn } from './node.js';

/** Evaluates expressions at `count` points. An input that does not vary is read from the first entry of its array. */
export type Kernel = (count: number, inputs: readonly Float64Array[], outputs: readonly Float64Array[]) => void;

export interface KernelInput {
  readonly name: string;
  /** False for a value shared by all points. Work on such values alone is done once, before the loop. */
  readonly varies: boolean;
}

/** Straight-line code for the outputs, in which equal subexpressions are computed once. */
export function compile(outputs: readonly Expression[], inputs: readonly KernelInput[]): Kernel {
  const slotOfName = new Map(inputs.map((input, slot) => [input.name, slot]));
  const listing = new Listing();
  const results = listing.translate(outputs, (name) => {
    const slot = slotOfName.get(name);
    if (slot === undefined) throw new Error(`No input is given for the name ${name}`);
    const { varies } = inputs[slot];
    return listing.define(`${listing.define(`inputs[${slot}]`)}[${varies ? 'i' : 0}]`, varies);
  });
  const stores = results.map((result, k) => `${listing.define(`outputs[${k}]`)}[i]=${result};`);
  const { before, inside } = listing;
  return functionOf<Kernel>('count,inputs,outputs', `${before}for(let i=0;i<count;i++){${inside}${stores.join('')}}`);
}

/** The values of an expression at `count` points, given each name's values there. */
export function evaluateAt(
  expression: Expression,
  count: number,
  valuesOf: (name: string) => Float64Array,
): Float64Array {
  const names = [...namesIn(expression)];
  const result = new Float64Array(count);
  const kernel = compile(
    [expression],
    names.map((name) => ({ name, varies: true })),
  );
  kernel(count, names.map(valuesOf), [result]);
  return result;
}
