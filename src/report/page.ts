/** The parts of a report as HTML, with all text escaped. */

import { escapeText } from './svg.js';

/** The style that turns each row of a table into a block of labelled cells. */
function blocks(table: string): string {
  return `${table} thead { display: none; }
${table} tbody tr { display: grid; grid-template-columns: repeat(auto-fill, minmax(112px, 1fr)); padding: 6px 2px; }
${table} tbody tr:first-child { border-top: 0; }
${table} tbody tr:nth-child(even) { background: #f5f7fa; }
${table} td { padding: 2px 4px; font-size: 0.8rem; white-space: normal; overflow-wrap: anywhere; }
${table} td::before { content: attr(data-label); display: block; font-size: 0.7rem; color: #52606d; }`;
}

/** The look of reports, which the playground shares. */
export const pageStyle = `
:root { color-scheme: light; font: 16px/1.5 system-ui, sans-serif; color: #1f2933; background: #f5f7fa; }
body { margin: 0; }
.page { max-width: 1100px; margin: 0 auto; padding: 20px 16px 48px; }
h1 { font-size: 1.5rem; line-height: 1.25; margin: 0 0 12px; overflow-wrap: anywhere; }
h2 { font-size: 1.1rem; margin: 28px 0 8px; }
p { margin: 8px 0; overflow-wrap: anywhere; }
.panel, figure, pre { background: #fff; border: 1px solid #d9dee5; border-radius: 6px; }
.panel { overflow-x: auto; margin: 12px 0; }
table { border-collapse: collapse; width: 100%; font-variant-numeric: tabular-nums; }
th, td { padding: 6px 12px; text-align: left; white-space: nowrap; }
td[colspan], td.long { white-space: normal; min-width: 14em; }
table:not(.wide) td.long:first-child { min-width: 7em; }
thead th { font-size: 0.85rem; color: #52606d; }
tbody tr { border-top: 1px solid #e9edf2; }
.notice { border-left: 4px solid #e69f00; background: #fff8e8; padding: 8px 12px; border-radius: 0 6px 6px 0; }
.notice.bad { border-color: #d55e00; background: #fdeee6; }
.number { white-space: nowrap; }
.quiet { color: #52606d; font-size: 0.92rem; }
.figures { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(100%, 360px), 1fr)); gap: 12px; margin-top: 16px; }
figure { margin: 0; padding: 4px; }
figure svg { display: block; width: 100%; height: auto; }
.verdict { background: #fff; border: 1px solid #d9dee5; border-left: 6px solid #009e73; border-radius: 6px; padding: 10px 16px; }
.verdict.doubtful { border-left-color: #e69f00; }
.verdict.bad { border-left-color: #d55e00; }
.verdict h2 { margin: 2px 0 8px; }
.verdict dl { display: grid; grid-template-columns: max-content minmax(0, 1fr); gap: 6px 16px; margin: 0 0 4px; }
.verdict dt { color: #52606d; font-weight: 600; }
.verdict dd { margin: 0; overflow-wrap: anywhere; }
.equations { padding: 4px 16px 12px; }
.equation { display: flex; flex-wrap: wrap; align-items: baseline; row-gap: 6px; }
.equation.main { margin-top: 12px; font-size: 1.1rem; }
.equation.side { margin: 8px 0 0 24px; }
.equation > span { margin: 0 0.6em; color: #52606d; font-size: 0.92rem; overflow-wrap: anywhere; }
.equation > span:first-child { margin-left: 0; }
.equation > span.equation { color: inherit; font-size: inherit; }
math { font-family: 'Cambria Math', 'STIX Two Math', 'Latin Modern Math', 'DejaVu Math TeX Gyre', 'Noto Sans Math', math; }
mtd { padding: 0.1em 0.4em; }
.wide th, .wide td { padding: 6px; font-size: 0.9rem; }
.wide thead th { white-space: normal; font-size: 0.8rem; }
.wide td.long { min-width: 5.5em; overflow-wrap: anywhere; }
${blocks('.widest')}
@media (max-width: 1100px) { ${blocks('.wide')} }
pre { padding: 12px; overflow-x: auto; font-size: 0.85rem; }
@media (max-width: 520px) { .page { padding: 12px 8px 32px; } th, td { padding: 6px 5px; font-size: 0.8rem; } thead th { font-size: 0.75rem; } figure { padding: 0; } }
@media (max-width: 520px) {
  th, td { white-space: normal; }
  td:first-child { overflow-wrap: anywhere; min-width: 4em; }
  td[colspan], td.long { min-width: 8em; }
  .verdict, .equations { padding-inline: 10px; }
  .verdict dl { display: block; }
  .verdict dt { margin-top: 8px; }
  .equation.main { font-size: 1rem; }
  .equation.side { margin-left: 10px; }
  pre { white-space: pre-wrap; overflow-wrap: anywhere; }
}
`;

/** Escaped text in which no line breaks at the sign of an exponent. */
function prose(text: string): string {
  return escapeText(text).replace(/\b\d[\d.]{0,20}e-\d+/g, '<span class="number">$&</span>');
}

export function paragraph(text: string, className: string = ''): string {
  return `<p class="${className}">${prose(text)}</p>`;
}

export function heading(text: string): string {
  return `<h2>${escapeText(text)}</h2>`;
}

export function notice(title: string, text: string, bad: boolean = false): string {
  return `<p class="notice${bad ? ' bad' : ''}"><b>${escapeText(title)}</b> ${prose(text)}</p>`;
}

export function listing(text: string): string {
  return `<pre>${escapeText(text)}</pre>`;
}

/** What a run comes to, in plain words. */
export interface Verdict {
  readonly level: 'good' | 'doubtful' | 'bad';
  readonly headline: string;
  readonly found: string;
  readonly trust: string;
  readonly next: string;
}

export function verdictBox({ level, headline, found, trust, next }: Verdict): string {
  const entries = Object.entries({ 'What was found': found, 'How far to trust it': trust, 'What to do next': next });
  const list = entries.map(([term, text]) => (text ? `<dt>${term}</dt><dd>${prose(text)}</dd>` : ''));
  return `<section class="verdict ${level}">${heading(headline)}<dl>${list.join('')}</dl></section>`;
}

/** The rows of a table with more columns than this become blocks: on a narrow screen, and on any. */
const mostColumns = { narrow: 5, any: 13 };

/** A table under its first row. The last cell of a short row spans the rest. */
export function table([header, ...rows]: readonly (readonly string[])[]): string {
  const wide = header.length > mostColumns.narrow;
  const kind = wide ? ` class="wide${header.length > mostColumns.any ? ' widest' : ''}"` : '';
  const cell = (text: string, k: number, row: readonly string[]): string => {
    const span =
      k === row.length - 1 && row.length < header.length
        ? ` colspan="${header.length - k}"`
        : text.length > (wide ? 12 : k === 0 ? 20 : 40)
          ? ' class="long"'
          : '';
    return `<td${span}${wide ? ` data-label="${escapeText(header[k])}"` : ''}>${prose(text)}</td>`;
  };
  const head = header
    .map((text) => `<th scope="col">${escapeText(text).replace(/\.(?=\p{L})/gu, '.<wbr>')}</th>`)
    .join('');
  return `<div class="panel"><table${kind}><thead><tr>${head}</tr></thead><tbody>${rows.map((row) => `<tr>${row.map(cell).join('')}</tr>`).join('')}</tbody></table></div>`;
}

export function gallery(drawings: Iterable<string>): string {
  return `<div class="figures">${[...drawings].map((svg) => `<figure>${svg}</figure>`).join('')}</div>`;
}

/** One file that works offline. Its policy forbids scripts and every request. */
export function page(title: string, body: string): string {
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>${escapeText(title)}</title><style>${pageStyle}</style></head>
<body><main class="page"><h1>${escapeText(title)}</h1>${body}</main></body></html>
`;
}
