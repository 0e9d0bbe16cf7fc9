import { builtins } from './functions.js';
import { type Expression, namesIn, visit } from './node.js';

/** Evaluates expressions at `count` points. An input that does not vary is read from the first entry of its array. */
export type Kernel = (count: number, inputs: readonly Float64Array[], outputs: readonly Float64Array[]) => void;

export interface KernelInput {
  readonly name: string;
  /** False for a value shared by all points. Work on such values alone is done once, before the loop. */
  readonly varies: boolean;
}

/** Kernels by their source. A refined grid or another group reuses code that the JavaScript engine has already tuned. */
const compiled = new Map<string, Kernel>();
const mostCached = 512;

function literal(value: number): string {
  return `(${Object.is(value, -0) ? '-0' : String(Number(value))})`;
}

/**
 * Straight-line code for the outputs, in which equal subexpressions are computed once. The code is made of slot
 * numbers, number literals and the templates of the built-in table: no name or text from the expressions is in it.
 */
export function compile(outputs: readonly Expression[], inputs: readonly KernelInput[]): Kernel {
  const slotOfName = new Map(inputs.map((input, slot) => [input.name, slot]));
  const called = [...builtins.values()];
  const before: string[] = [];
  const inside: string[] = [];
  const bySource = new Map<string, string>();
  const varying = new Set<string>();
  const results = new Map<Expression, string>();

  const define = (source: string, varies: boolean): string => {
    let name = bySource.get(source);
    if (name === undefined) {
      name = `v${bySource.size}`;
      bySource.set(source, name);
      (varies ? inside : before).push(`const ${name}=${source};`);
      if (varies) varying.add(name);
    }
    return name;
  };
  const translate = (node: Expression): string => {
    if (node.kind === 'number') return literal(node.value);
    if (node.kind === 'text') throw new Error('Text cannot be compiled');
    if (node.kind === 'name') {
      const slot = slotOfName.get(node.name);
      if (slot === undefined) throw new Error(`No input is given for the name ${node.name}`);
      const array = define(`inputs[${slot}]`, false);
      return define(inputs[slot].varies ? `${array}[i]` : `${array}[0]`, inputs[slot].varies);
    }
    const builtin = builtins.get(node.operator);
    if (!builtin) throw new Error(`The operator ${node.operator} cannot be compiled`);
    const operands = node.operands.map((operand) => results.get(operand) ?? '');
    const source =
      builtin.source?.(...operands) ?? `${define(`functions[${called.indexOf(builtin)}]`, false)}(${operands.join()})`;
    return define(
      source,
      operands.some((operand) => varying.has(operand)),
    );
  };

  visit(outputs, (node) => results.set(node, translate(node)));
  const stores = outputs.map((output, k) => `${define(`outputs[${k}]`, false)}[i]=${results.get(output)};`);
  const source = `return function(count,inputs,outputs){${before.join('')}for(let i=0;i<count;i++){${inside.join('')}${stores.join('')}}}`;
  let kernel = compiled.get(source);
  if (!kernel) {
    kernel = new Function('functions', source)(called.map((builtin) => builtin.evaluate)) as Kernel;
    if (compiled.size >= mostCached) compiled.clear();
    compiled.set(source, kernel);
  }
  return kernel;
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
