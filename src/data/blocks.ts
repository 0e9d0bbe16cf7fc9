/** Cuts a page into blocks: each is a header, if it has one, and the lines of values down to the next header. */

import { indices } from '../core/vector.js';
import { isFigure } from './cells.js';
import {
  chooseHeader,
  type Hints,
  headerReach,
  isNumberedHeader,
  isPlateHeader,
  listedNames,
  namesOn,
  namesWantedColumn,
  rowBelow,
} from './header.js';
import {
  filledCells,
  filledWidth,
  holdsValues,
  leadOf,
  type Page,
  reachOf,
  type Shape,
  shapeOf,
  shareOfUnits,
  wordsOverValues,
} from './page.js';

/** Lines are given by their index in the page. */
export interface Block {
  /** The line that names the columns. A block without one has no names, or takes them from a numbered list. */
  readonly header?: number;
  readonly names: readonly string[];
  /** The first line of values. */
  readonly first: number;
  /** The last line of values. */
  last: number;
  /** The shape of its first rows. */
  shape: Shape;
  /** True if the header may also be a remark among the rows of the block before. */
  readonly doubtful?: boolean;
}

/** So many lines show the shape of the rows that begin somewhere. */
const sampleLines = 20;

function shapeAt(page: Page, first: number): Shape {
  let end = first + 1;
  while (end < first + sampleLines && page.kind(end) === page.kind(first)) end++;
  return shapeOf(indices(end - first).map((k) => page.row(first + k)));
}

function widthOf({ names, shape }: Block): number {
  return Math.max(filledWidth(names), reachOf(shape), (shape.labels.at(-1) ?? 0) + 1);
}

function linesBetween(after: number, before: number): number[] {
  const from = Math.max(after + 1, before - headerReach);
  return indices(before - from).map((k) => from + k);
}

/** True if rows of this shape could be further rows of the block. */
function isAlike(block: Block, shape: Shape): boolean {
  return (
    shape.values[0] === block.shape.values[0] && shape.length === block.shape.length && reachOf(shape) <= widthOf(block)
  );
}

/** The quick test, which nearly every line of a long table passes: it follows a line of its own kind. */
function goesOn(page: Page, block: Block, line: number): boolean {
  const kind = page.kind(line);
  if (block.last !== line - 1 || kind !== page.kind(line - 1)) return false;
  return kind === 'numbers' || (page.kind(line + 1) === 'labelled' && page.width(line) <= block.shape.length);
}

function sharesName({ names }: Block, others: readonly string[]): boolean {
  return others.some((name) => name !== '' && names.includes(name));
}

/** True if the line that heads `next` ends the `open` block, and is not a remark or a faulty row within it. */
function endsBlock(page: Page, open: Block, next: Block & { header: number }, hints: Hints): boolean {
  const { header, names, shape } = next;
  const alike = isAlike(open, shape);
  if (page.kind(header) === 'comment') {
    const commented = open.header !== undefined && page.kind(open.header) === 'comment';
    return (commented && sharesName(open, names)) || (!alike && (open.shape.labelled || open.header === undefined));
  }
  if (namesWantedColumn(names, hints) && !holdsValues(page.kind(header))) return true;
  if (filledCells(names).length === 1 && reachOf(shape) > 1) return false;
  if (open.header === undefined || sharesName(open, names)) return true;
  const settled = open.header === hints.header || namesWantedColumn(open.names, hints);
  if (settled && open.shape.labelled && !shape.labelled && shareOfUnits(names) > 0) return false;
  const words = wordsOverValues(names, shape);
  const lead = leadOf(names);
  if (lead < 0 || isFigure(names[lead]) || (words.length > 1 && new Set(words).size === 1)) return false;
  if (!alike) return true;
  if (page.spaced && names.length !== shape.length) return false;
  const setOff = header > open.last + 1;
  if (!shape.labelled) return setOff || (words.length > 1 && !holdsValues(page.kind(header)));
  return setOff && !holdsValues(page.kind(header)) && page.row(next.first)[lead] !== names[lead];
}

/** The block that a header would open at this line of values, or just below it if the line is itself the header. */
function headedBlock(page: Page, after: number, line: number, hints: Hints): (Block & { header: number }) | undefined {
  const headed = (header: number, first: number): Block & { header: number } => ({
    header,
    names: namesOn(page, header),
    first,
    last: first,
    shape: shapeAt(page, first),
  });
  const numbered = hints.header !== false;
  if (numbered && isPlateHeader(page, line) && holdsValues(page.kind(line + 1))) return headed(line, line + 1);
  const above = linesBetween(after, line).filter((i) => page.kind(i) !== 'blank');
  const below = numbered && page.kind(line) === 'labelled' ? rowBelow(page, line, hints) : undefined;
  if (below !== undefined) {
    const shape = shapeAt(page, below);
    if (isNumberedHeader(page, line, shape) && chooseHeader(page, [...above, line], shape, hints) === line)
      return headed(line, below);
  }
  const header = above.length > 0 ? chooseHeader(page, above, shapeAt(page, line), hints) : undefined;
  return header === undefined ? undefined : headed(header, line);
}

/** True if lines of values that have no header of their own cannot belong to the block above them. */
function standsApart(page: Page, open: Block, line: number, shape: Shape, hints: Hints): boolean {
  const gap = linesBetween(open.last, line).map((i) => page.kind(i));
  const wider = reachOf(shape) > widthOf(open);
  if (!open.shape.labelled) {
    if (page.kind(line) === 'labelled' || gap.length === 0) return false;
    return wider || (open.names.length === 0 && shape.length !== open.shape.length);
  }
  if (open.header === undefined) {
    const again = page.row(line)[0] === page.row(open.first)[0] && page.row(line)[0] !== page.row(open.last)[0];
    return !shape.labelled || gap.includes('text') || (gap.length > 0 && (wider || again));
  }
  if (open.header === hints.header || namesWantedColumn(open.names, hints)) return wider && gap.length > 0;
  return shape.labelled ? wider && gap.length > 0 : wider || gap.includes('text');
}

/** The block that begins at this line of values, or undefined if the line belongs to the `open` one. */
function blockAt(page: Page, open: Block | undefined, line: number, hints: Hints): Block | undefined {
  const shape = shapeAt(page, line);
  const bare = { names: [], first: line, last: line, shape };
  if (!open && typeof hints.header === 'number')
    return { ...bare, header: hints.header, names: namesOn(page, hints.header) };
  const headed = headedBlock(page, open?.last ?? -1, line, hints);
  const plain = headed && (namesWantedColumn(headed.names, hints) || rowBelow(page, headed.header, hints));
  const mayBeListed = !plain && !shape.labelled && (!open || (open.shape.labelled && open.last < line - 1));
  const listed = mayBeListed ? listedNames(page, line, shape) : undefined;
  if (listed) return { ...bare, names: listed };
  if (!open) return headed ?? bare;
  if (headed && (isPlateHeader(page, headed.header) || endsBlock(page, open, headed, hints))) {
    const remarkable = page.spaced || headed.header === open.last + 1 || headed.header === line;
    return { ...headed, doubtful: remarkable && isAlike(open, headed.shape) && !sharesName(open, headed.names) };
  }
  if (standsApart(page, open, line, shape, hints)) return bare;
  if (open.shape.labelled && !shape.labelled) open.shape = shape;
  return undefined;
}

export function findBlocks(page: Page, hints: Hints): Block[] {
  const blocks: Block[] = [];
  let open: Block | undefined;
  for (let line = typeof hints.header === 'number' ? hints.header + 1 : 0; line < page.length; line++) {
    if (!holdsValues(page.kind(line))) continue;
    const next = open && goesOn(page, open, line) ? undefined : blockAt(page, open, line, hints);
    if (next) {
      blocks.push(next);
      open = next;
      line = next.last;
    } else if (open) open.last = line;
  }
  return blocks;
}
