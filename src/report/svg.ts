/** What all drawings share: colours, safe text, and the frame with its title and legend. */

import { brief } from '../core/errors.js';

export const figureWidth = 520;
export const ink = '#1f2933';

/** The colours of Okabe and Ito, which readers with any common colour blindness can tell apart. */
export const palette = ['#0072b2', '#d55e00', '#009e73', '#cc79a7', '#e69f00', '#56b4e9', '#7f7f7f', '#000000'];

/** Text made safe for HTML and for XML. */
export function escapeText(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`).replace(/[^\P{Cc}\n\t]/gu, '\ufffd');
}

export function shorten(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length - 1)}…` : text;
}

/** Text cut after a whole word, unless that would lose half of the room. */
function shortenAtWord(text: string, length: number): string {
  const space = text.lastIndexOf(' ', length - 1);
  return space >= length / 2 ? `${text.slice(0, space).replace(/[ ,;:]+$/, '')}…` : shorten(text, length);
}

/** A header cut to a length. A unit in brackets at its end is kept. */
export function shortenLabel(text: string, length: number): string {
  if (text.length <= length) return text;
  const [unit] = /(\([^()]*\)|\[[^[\]]*\])$/.exec(text.slice(-Math.floor(length / 2))) ?? [];
  if (!unit) return shortenAtWord(text, length);
  return `${shortenAtWord(text.slice(0, -unit.length), length - unit.length - 1)} ${unit}`;
}

/** A label on one line of this length, or else on two. What does not fit on those is cut. */
export function labelLines(text: string, length: number): string[] {
  if (text.length <= length) return [text];
  const middle = text.indexOf(' ', Math.floor(text.length / 2));
  const space = middle > 0 && middle <= length ? middle : text.lastIndexOf(' ', length);
  if (space <= 0) return [shortenLabel(text, length)];
  return [text.slice(0, space), shortenLabel(text.slice(space + 1), length)];
}

export function tickLabel(value: number): string {
  const size = Math.abs(value);
  const text =
    size !== 0 && (size < 1e-3 || size >= 1e6) ? Number(value.toPrecision(8)).toExponential() : brief(value, 8);
  return text.replace('e+', 'e').replaceAll('-', '−');
}

/** A legend entry: its name, and a sample drawn about the origin. */
export interface Key {
  readonly name: string;
  readonly sample: string;
}

function wrap(text: string, length: number): string[] {
  const lines = [''];
  for (const word of shorten(text, 3 * length).split(' ')) {
    if (lines[lines.length - 1] !== '' && lines[lines.length - 1].length + word.length >= length) lines.push('');
    lines[lines.length - 1] += `${shorten(word, length)} `;
  }
  return lines;
}

/** A whole SVG document: a title and a legend above the plot, on white. */
export function frame(title: string, keys: readonly Key[], plot: string, plotHeight: number): string {
  const parts = wrap(title, 62).map(
    (line, k) => `<text x="10" y="${20 + 18 * k}" font-size="14" font-weight="bold">${escapeText(line)}</text>`,
  );
  let [x, y] = [12, 22 + 18 * parts.length];
  for (const { name, sample } of keys.slice(0, 16)) {
    const label = shorten(name, 48);
    if (x > 12 && x + 28 + 6.6 * label.length > figureWidth) [x, y] = [12, y + 17];
    parts.push(
      `<g transform="translate(${Math.round(x + 9)},${y - 4})">${sample}<text x="14" y="4">${escapeText(label)}</text></g>`,
    );
    x += 38 + 6.6 * label.length;
  }
  const top = keys.length > 0 ? y + 4 : y - 14;
  // Plot styles itself with a sheet, which paper tools ignore, and writes more digits than a page can show.
  const inner = plot
    .replace(/<style>.*?<\/style>/s, '')
    .replace(/^<svg[^>]*>/, `<g transform="translate(0,${top})" text-anchor="middle">`)
    .replace(/<\/svg>$/, '</g>')
    .replace(/ (?:c[xy]|d|transform|[xy][12]?|width|height)="[^"<>]*"(?=[^<>]*>)/g, (attribute) =>
      attribute.replace(/(\.\d\d)\d+/g, '$1'),
    )
    .replaceAll('currentColor', ink);
  const size = `width="${figureWidth}" height="${top + plotHeight}"`;
  return (
    `<svg xmlns="http://www.w3.org/2000/svg" ${size} viewBox="0 0 ${figureWidth} ${top + plotHeight}" role="img" aria-label="${escapeText(title)}" ` +
    `font-family="Helvetica, Arial, sans-serif" font-size="12" fill="${ink}"><rect ${size} fill="#fff"/>${parts.join('')}${inner}</svg>`
  );
}
