/** Finds a formula that YAML has cut at a comma, as it does with `{ rate: max(u, 0) }`. */

import { type Document, isCollection, Scalar, visit } from 'yaml';

export interface SplitFormula {
  readonly formula: string;
  readonly offset: number;
}

/** The text from `start` to the end of its entry, if a comma stands within its brackets and they close on that line. */
function formulaAt(text: string, start: number): string | undefined {
  let depth = 0;
  let cut = false;
  let end = start;
  for (; end < text.length && text[end] !== '\n'; end++) {
    const character = text[end];
    if (depth === 0 && ',]}'.includes(character)) break;
    if (character === '(') depth++;
    if (character === ')') depth--;
    if (character === ',') cut = true;
  }
  return cut && depth === 0 ? text.slice(start, end).trim() : undefined;
}

/** Only the first entry with an open bracket is looked at, so that the text is read once. */
export function findSplitFormula(document: Document, text: string): SplitFormula | undefined {
  let found: SplitFormula | undefined;
  visit(document, {
    Scalar(_, { type, source = '', range }, ancestors) {
      const isOpen = type === Scalar.PLAIN && source.split('(').length > source.split(')').length;
      if (!isOpen || !range || !ancestors.some((node) => isCollection(node) && node.flow)) return undefined;
      const formula = formulaAt(text, range[0]);
      found = formula === undefined ? undefined : { formula, offset: range[0] };
      return visit.BREAK;
    },
  });
  return found;
}
