/** What the search of the known functions finds. */

import type { Bend } from '../../src/expression/bends.js';
import type { Interval } from '../../src/expression/interval.js';

/** A place at which a grid must be fine along one coordinate. */
export interface Feature {
  readonly along: string;
  /** The widest cell or step that shows it. */
  readonly size: number;
  /** Where it lies, in the coordinates that it depends on. */
  readonly box: ReadonlyMap<string, Interval>;
  /** True if an unknown moves it or changes its shape. */
  readonly moves: boolean;
}

export function featureOf({ box, axis }: Bend, coordinates: readonly string[], moves: boolean): Feature {
  const size = (box[axis][1] - box[axis][0]) / 2;
  return { along: coordinates[axis], size, box: new Map(coordinates.map((name, a) => [name, box[a]])), moves };
}
