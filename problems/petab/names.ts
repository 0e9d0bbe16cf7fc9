/** Turns identifiers into names that a problem may declare, and makes new names that clash with none. */

import { quote } from '../../src/core/suggest.js';
import { foldName } from '../../src/data/cells.js';
import { isMissing } from '../../src/data/numbers.js';
import { refuse } from './xml.js';

/** The identifier, with a further underscore if a problem gives it a meaning of its own. */
export function nameOf(id: string | undefined, source: { readonly where: string }): string {
  if (id === undefined || !/^[A-Za-z_]\w*$/.test(id)) refuse(source, `${quote(id ?? '')} is not a valid identifier`);
  return /^(t|pi|predicted|steady|__proto__)_*$/.test(id) ? `${id}_` : id;
}

/** A label for a cell, which must not read as a missing value or a number. */
export function labelOf(text: string): string {
  return isMissing(text) || /^(inf|infinity|nan)$/i.test(text) ? `id ${text}` : text;
}

/** Headers are matched loosely, so a new name differs from all others in more than its case. */
export class Names {
  private readonly taken: Set<string>;

  constructor(names: Iterable<string>) {
    this.taken = new Set([...names].map(foldName));
  }

  fresh(stem: string): string {
    let name = stem;
    for (let k = 2; this.taken.has(foldName(name)); k++) name = `${stem}_${k}`;
    this.taken.add(foldName(name));
    return name;
  }
}
