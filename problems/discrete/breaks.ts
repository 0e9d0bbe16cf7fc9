/** The places along a coordinate at which a run's grids should have a node. */

import { concatenate, distinct } from '../../src/core/vector.js';
import type { Expression } from '../../src/expression/node.js';
import type { Field } from '../description/field.js';
import { rootsOf } from '../description/jumps.js';
import type { Run } from '../description/runs.js';
import type { SymbolTable } from './symbol-table.js';

/** Where a run's formulas and functions jump, and where they only have kinks, along one coordinate. */
export function breaksAlong(
  name: string,
  from: number,
  to: number,
  symbols: SymbolTable,
): { jumps: number[]; unknownKnots: Float64Array; kinks: Float64Array } {
  const { scope } = symbols;
  const roots = (list: readonly Expression[] = []): number[] => list.flatMap((g) => rootsOf(g, name, from, to));
  const knots = (keep: (field: Field) => boolean): Float64Array =>
    distinct(
      concatenate(
        symbols.fields
          .filter(keep)
          .map(({ axis, space }) =>
            axis?.name === name ? axis.knots : (space?.knots[space.names.indexOf(name)] ?? []),
          ),
      ),
    );
  const known = (field: Field): boolean => field.values instanceof Float64Array;
  const changes = symbols.fields
    .filter((field) => field.step)
    .flatMap(({ axis, space, values }) => {
      const own = axis?.name === name ? axis.knots : (space?.knots[space.names.indexOf(name)] ?? []);
      const simple = values instanceof Float64Array && values.length === own.length;
      return [...own].filter((_, k) => !simple || values[k] !== values[k - 1]);
    });
  return {
    jumps: [...distinct([...roots(scope.jumps.get(name)), ...changes])].filter((x) => x > from && x < to),
    unknownKnots: knots((field) => !known(field)),
    kinks: distinct(concatenate([knots((field) => known(field) && !field.step), roots(scope.kinks.get(name))])).filter(
      (x) => x > from && x < to,
    ),
  };
}

/** The distinct values of a coordinate among the observations. */
export function observedAlong({ readings }: Run, name: string): Float64Array {
  return distinct(concatenate(readings.map(({ columns }) => distinct(columns.get(name) ?? []))));
}

/** The points, or none if there are more than `count`. */
export function atMost(count: number, points: Float64Array): Float64Array {
  return points.length <= count ? points : new Float64Array(0);
}
