/** Single numbers that depend on the parameters, with their derivatives. */

import { evaluate } from '../expression/build.js';
import { differentiate } from '../expression/differentiate.js';
import { type Expression, namesIn } from '../expression/node.js';

/** A number with its nonzero derivatives, by the index of the parameter. */
export interface Dual {
  readonly value: number;
  readonly slopes: ReadonlyMap<number, number>;
}

/** One number that may depend on parameters: an order, the amount of a dose, a coordinate of a source. */
export interface Scalar {
  /** True if it depends on no parameter. */
  readonly fixed: boolean;
  readonly formula: Expression;
  at(parameters: Float64Array): Dual;
}

export function scalarOf(expression: Expression, indexOf: (name: string) => number): Scalar {
  const slopes = [...namesIn(expression)].map((name) => [indexOf(name), differentiate(expression, name)] as const);
  return {
    fixed: slopes.length === 0,
    formula: expression,
    at(parameters) {
      const valueHere = (formula: Expression): number => evaluate(formula, (name) => parameters[indexOf(name)]);
      return {
        value: valueHere(expression),
        slopes: new Map(slopes.map(([index, slope]) => [index, valueHere(slope)])),
      };
    },
  };
}
