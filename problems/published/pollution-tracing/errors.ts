import { concatenate, indices, norm, subtract, tabulate } from '../../../src/core/vector.js';
import { activeTime, type Basin, type History, type Position, type Source } from './basin.js';

/** ‖found − truth‖/‖truth‖ in percent. */
export function percentError(found: ArrayLike<number>, truth: ArrayLike<number>): number {
  const exact = Float64Array.from(truth);
  return (100 * norm(subtract(Float64Array.from(found), exact))) / norm(exact);
}

function permutations(items: readonly number[]): number[][] {
  if (items.length === 0) return [[]];
  return items.flatMap((first) => permutations(items.filter((item) => item !== first)).map((rest) => [first, ...rest]));
}

/** Pairs found positions with the true sources, by least squares. `order[j]` is the one that belongs to source j. */
export function match(
  found: readonly Position[],
  truth: readonly Source[],
): { order: number[]; percent: number; largestMiss: number } {
  const exact = truth.flatMap(({ position }) => position);
  const { order, percent } = permutations(indices(found.length))
    .map((order) => ({
      order,
      percent: percentError(
        order.flatMap((j) => found[j]),
        exact,
      ),
    }))
    .reduce((a, b) => (b.percent < a.percent ? b : a));
  const misses = truth.map(({ position: [x, y] }, j) => Math.hypot(found[order[j]][0] - x, found[order[j]][1] - y));
  return { order, percent, largestMiss: Math.max(...misses) };
}

/** The relative L² error on (0, T*) of some histories together, in percent. */
export function historyError(basin: Basin, found: readonly History[], truth: readonly Source[]): number {
  const sampled = (history: History): Float64Array =>
    tabulate(1000, (i) => history(((i + 0.5) * activeTime(basin)) / 1000));
  return percentError(concatenate(found.map(sampled)), concatenate(truth.map(({ history }) => sampled(history))));
}
