/** Lets work that needs few digits of a Jacobian say so, through any models that wrap it. A Jacobian is free to ignore that. */

import type { LinearOperator } from './model.js';

let allowed = 0;

/** The relative error that a product with a Jacobian may have now. It is 0 unless the caller has given leeway. */
export function leeway(): number {
  return allowed;
}

function within(error: number, product: (x: Float64Array) => Float64Array, x: Float64Array): Float64Array {
  const outer = allowed;
  allowed = error;
  try {
    return product(x);
  } finally {
    allowed = outer;
  }
}

/** The same operator, in which Jacobians may have this relative error. Its two products remain each other's transposes. */
export function withLeeway(operator: LinearOperator, error: number): LinearOperator {
  return {
    rows: operator.rows,
    columns: operator.columns,
    apply: (x) => within(error, (own) => operator.apply(own), x),
    applyTranspose: (y) => within(error, (own) => operator.applyTranspose(own), y),
  };
}
