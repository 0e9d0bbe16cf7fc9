/** Factors matrices in which most of the pattern holds zeros, as in a stage that acts along one axis alone. */

import { indicesWhere } from '../../core/vector.js';
import { checkedFactorizer } from './checked-factors.js';
import type { Factorization, Factorizer } from './factorization.js';
import { rowsOfEntries } from './matrix.js';
import { type Pattern, patternOf } from './pattern.js';

/** The factors for some entries of the pattern, with the values that they were last made from. */
interface Pruned {
  readonly entries: Int32Array;
  readonly values: Float64Array;
  readonly factors: Factorization;
}

const mostKept = 8;

export function prunedFactorizer(pattern: Pattern): Factorizer {
  const rows = rowsOfEntries(pattern);
  return () => {
    let kept: Pruned[] = [];
    let current: Pruned | undefined;
    return {
      get bytes() {
        return kept.reduce((total, { factors }) => total + factors.bytes, 0);
      },
      factor(all) {
        const entries = indicesWhere(all.length, (k) => all[k] !== 0 || rows[k] === pattern.indices[k]);
        current = kept.find(
          (one) => one.entries.length === entries.length && one.entries.every((entry, k) => entry === entries[k]),
        );
        if (!current) {
          const own = patternOf(
            pattern.rows,
            pattern.rows,
            entries.map((k) => rows[k]),
            entries.map((k) => pattern.indices[k]),
          );
          current = {
            entries,
            values: new Float64Array(entries.length).fill(NaN),
            factors: checkedFactorizer(own.pattern)(),
          };
          kept = [current, ...kept.slice(0, mostKept - 1)];
        }
        const { values, factors } = current;
        if (entries.every((entry, k) => all[entry] === values[k])) return;
        values.fill(NaN);
        const fresh = Float64Array.from(entries, (entry) => all[entry]);
        factors.factor(fresh);
        values.set(fresh);
      },
      solve: (x, width) => current?.factors.solve(x, width),
      solveTranspose: (x, width) => current?.factors.solveTranspose(x, width),
    };
  };
}
