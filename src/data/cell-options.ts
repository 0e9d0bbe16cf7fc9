/** The keys that say how the cells of a table are meant. */

import type { ClockStart, DateOrder } from './dates.js';
import type { DecimalMark } from './numbers.js';

export interface CellOptions {
  /** Further values that mean "missing", such as -9999. */
  missing?: number | string | readonly (number | string)[];
  /** The decimal mark. Default: detected. */
  decimal?: DecimalMark;
  /** The order of the fields of dates, or `serial` for a spreadsheet's day numbers. */
  dates?: DateOrder | 'serial';
  /** What a time such as 03:30 begins with, or what plain numbers count since midnight. */
  clock?: ClockStart;
}
