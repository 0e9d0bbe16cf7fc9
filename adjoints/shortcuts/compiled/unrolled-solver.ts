/** Generates straight-line code for the LU factors of a small matrix. */

import { functionOf } from '../../../src/expression/listing.js';

/** LU factors of a small matrix of known pattern, as straight-line code. */
export interface UnrolledSolver {
  /** The place of each entry among the values, which leave room for the fill. */
  readonly places: readonly (readonly (number | undefined)[])[];
  readonly valueCount: number;
  /** Factors in place. There is no pivoting, so it is false if that makes a diagonal entry grow much. */
  factor(values: Float64Array): boolean;
  /** Solves in place for the vectors from number `first` on, of `width` that lie side by side. */
  solve(values: Float64Array, x: Float64Array, width: number, first: number): void;
}

/** Longer functions than this are never optimised by the JavaScript engine. */
export const mostStatements = 2000;
const mostGrowth = 300;

/** Eliminates in the given order. Undefined if a pivot is missing from the pattern, or the code would be too long. */
export function unrolledSolver(
  order: readonly number[],
  present: (i: number, j: number) => boolean,
): UnrolledSolver | undefined {
  let valueCount = 0;
  const places = order.map((_, i) => order.map((_, j) => (present(i, j) ? valueCount++ : undefined)));
  if (order.some((k) => places[k][k] === undefined)) return undefined;
  const given = valueCount;
  const [eliminate, down, up]: string[][] = [[], [], []];
  for (const [position, k] of order.entries()) {
    const later = order.slice(position + 1);
    const pivot = `a${places[k][k]}`;
    const right = later.filter((j) => places[k][j] !== undefined);
    eliminate.push(`${pivot}=1/${pivot};`);
    for (const i of later.filter((row) => places[row][k] !== undefined)) {
      eliminate.push(`a${places[i][k]}*=${pivot};`);
      down.push(`x${i}-=m[${places[i][k]}]*x${k};`);
      for (const j of right) {
        places[i][j] ??= valueCount++;
        eliminate.push(`a${places[i][j]}-=a${places[i][k]}*a${places[k][j]};`);
        if (i === j)
          eliminate.push(`if(!(Math.abs(a${places[i][i]})<${mostGrowth}*Math.abs(m[${places[i][i]}])))return false;`);
      }
    }
    up.unshift(`x${k}=(x${k}${right.map((j) => `-m[${places[k][j]}]*x${j}`).join('')})*m[${places[k][k]}];`);
  }
  if (eliminate.length + 2 * valueCount > mostStatements) return undefined;
  const each = (count: number, statement: (k: number) => string): string =>
    Array.from({ length: count }, (_, k) => statement(k)).join('');
  const load = each(valueCount, (k) => `let a${k}=${k < given ? `m[${k}]` : 0};`);
  const size = order.length;
  return {
    places,
    valueCount,
    factor: functionOf('m', `${load}${eliminate.join('')}${each(valueCount, (k) => `m[${k}]=a${k};`)}return true`),
    solve: functionOf(
      'm,x,width,first',
      `for(let c=first;c<width;c++){${each(size, (k) => `let x${k}=x[${k}*width+c];`)}${down.join('')}${up.join('')}${each(size, (k) => `x[${k}*width+c]=x${k};`)}}`,
    ),
  };
}
