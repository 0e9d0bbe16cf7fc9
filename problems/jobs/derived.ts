/** Estimates the quantities under `derived`. */

import { InputError } from '../../src/core/errors.js';
import { quote } from '../../src/core/suggest.js';
import { tabulate } from '../../src/core/vector.js';
import { evaluate, substitute } from '../../src/expression/build.js';
import { differentiate } from '../../src/expression/differentiate.js';
import { type Expression, namesIn } from '../../src/expression/node.js';
import type { Judged } from '../../src/inverse/fit.js';
import { summaryOf } from '../../src/inverse/sampling/diagnostics.js';
import { declaredNames } from '../description/declarations.js';
import type { Description } from '../description/description.js';
import { Scope } from '../description/scope.js';
import type { Parameters } from '../discrete/parameters.js';
import { mapOf } from '../file/place.js';
import type { NumberEstimate } from './result.js';

/** One quantity, or one group's copy of it, as an expression in unknown numbers. */
export interface DerivedQuantity {
  readonly label: string;
  readonly group: string;
  readonly expression: Expression;
}

/** Each may use those before it. One that differs between groups has a copy `name[group]` for each. */
export function derivedQuantities(description: Description): DerivedQuantity[] {
  const { problem, groups, unknowns, inputs } = description;
  const scopes = problem.derived ? groups.map((group) => new Scope(description, group, false)) : [];
  const earlier = new Map<string, Expression[]>();
  return [...mapOf(problem.derived)].flatMap(([name, formula]) => {
    const place = ['derived', name];
    if (declaredNames(description).includes(name))
      throw new InputError(`${quote(name)} is declared already. Choose another name`, place);
    const copies = scopes.map((scope, k) =>
      substitute(scope.resolve(formula, place, { variables: [...earlier.keys()] }), (other) => earlier.get(other)?.[k]),
    );
    const names = [...namesIn(copies[0])];
    const odd = names.find((other) => inputs.has(other) || unknowns.get(other)?.of);
    if (odd)
      throw new InputError(`it can use numbers, but not the function ${odd}. Put that under "predictions"`, place);
    earlier.set(name, copies);
    const common =
      !names.some((other) => unknowns.get(other)?.per) &&
      copies.every((copy) => JSON.stringify(copy) === JSON.stringify(copies[0]));
    return (common ? copies.slice(0, 1) : copies).map((expression, k) => ({
      label: common ? name : `${name}[${groups[k]}]`,
      group: groups[k],
      expression,
    }));
  });
}

/** The estimate of a quantity, and its value at each draw from the posterior. */
export async function estimateDerived(
  { group, expression }: DerivedQuantity,
  parameters: Parameters,
  { fit, intervals }: Judged,
): Promise<{ estimate: NumberEstimate; draws?: Float64Array }> {
  const places = new Map([...namesIn(expression)].map((name) => [name, parameters.indexOf(name, group)]));
  const slopes = [...places].map(([name, index]) => ({ index, slope: differentiate(expression, name) }));
  const at = (formula: Expression, x: Float64Array): number => evaluate(formula, (name) => x[places.get(name) ?? -1]);
  const value = at(expression, fit.parameters);
  const quantity = (x: Float64Array): { value: number; gradient: Float64Array } => {
    const gradient = new Float64Array(x.length);
    for (const { index, slope } of slopes) gradient[index] = at(slope, x);
    return { value: at(expression, x), gradient };
  };
  const estimate = intervals && Number.isFinite(value) ? await intervals.estimate(quantity) : { value };
  if (!fit.posterior) return { estimate };
  const { draws: all, chains } = fit.posterior;
  const draws = tabulate(all.length, (k) => at(expression, all[k]));
  return { estimate: { ...estimate, posterior: summaryOf(draws, chains) }, draws };
}
