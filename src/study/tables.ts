import { brief } from '../core/errors.js';
import { formatCsv } from '../data/csv.js';
import type { StudyCell, StudyResult, UnknownStatistics } from './statistics.js';

export function describeValue(value: unknown): string {
  return typeof value === 'string' ? value : JSON.stringify(value);
}

/** A variant in a few words, such as "driver tikhonov". */
export function describeVariant(vary: StudyCell['vary']): string {
  return Object.entries(vary)
    .map(([key, value]) => `${key.split('.').at(-1)} ${describeValue(value)}`)
    .join(', ');
}

interface Row extends UnknownStatistics {
  readonly cell: StudyCell;
  readonly name: string;
}

function rowsOf({ cells }: StudyResult): Row[] {
  return cells.flatMap((cell) =>
    Object.entries(cell.unknowns).map(([name, statistics]) => ({ cell, name, ...statistics })),
  );
}

function variedKeys({ cells }: StudyResult): string[] {
  return Object.keys(cells[0]?.vary ?? {});
}

/** One row for each cell and unknown, with every digit. */
export function studyCsv(study: StudyResult): string {
  const columns: [string, (row: Row) => number | string | null | undefined][] = [
    ...variedKeys(study).map((key): [string, (row: Row) => string] => [
      key,
      ({ cell }) => describeValue(cell.vary[key]),
    ]),
    ['noise', ({ cell }) => cell.noise],
    ['unknown', ({ name }) => name],
    ['draws', ({ cell }) => cell.draws],
    ['failures', ({ cell }) => cell.failures],
    ['medianError', ({ medianError }) => medianError],
    ...(['5', '25', '75', '95'] as const).map((share): [string, (row: Row) => number] => [
      `error${share}`,
      ({ errorQuantiles }) => errorQuantiles[share],
    ]),
    ['bias', ({ bias }) => bias],
    ['spread', ({ spread }) => spread],
    ['coverage', ({ coverage }) => coverage],
    ['lower', ({ interval }) => interval?.[0]],
    ['upper', ({ interval }) => interval?.[1]],
    ['medianIterations', ({ cell }) => cell.medianIterations],
  ];
  const rows = rowsOf(study);
  return formatCsv(columns.map(([header, value]) => [header, rows.map(value)]));
}

/** The table for a reader: a header, and a row for each cell and unknown. */
export function studyRows(study: StudyResult): string[][] {
  const figure = (value: number | null): string =>
    value !== null && Number.isFinite(value) ? brief(value, 2) : 'failed';
  const columns: [string, (row: Row) => string][] = [
    ...variedKeys(study).map((key): [string, (row: Row) => string] => [
      key,
      ({ cell }) => describeValue(cell.vary[key]),
    ]),
    ['noise', ({ cell }) => String(cell.noise)],
    ['unknown', ({ name }) => name],
    ['95 % interval', ({ interval }) => interval?.map((end) => brief(end)).join(' to ') ?? ''],
    ['median error', ({ medianError }) => figure(medianError)],
    ['5 % to 95 %', ({ errorQuantiles }) => `${figure(errorQuantiles[5])} to ${figure(errorQuantiles[95])}`],
    ['bias', ({ bias }) => figure(bias)],
    ['spread', ({ spread }) => figure(spread)],
    ['coverage', ({ coverage }) => (coverage === undefined ? '' : `${Math.round(100 * coverage)} %`)],
    ['iterations', ({ cell }) => String(cell.medianIterations)],
    ['failures', ({ cell }) => `${cell.failures} of ${cell.draws}`],
  ];
  const shown = columns.filter(([header]) => header !== (study.bootstrap ? 'noise' : '95 % interval'));
  return [shown.map(([header]) => header), ...rowsOf(study).map((row) => shown.map(([, cell]) => cell(row)))];
}

/** Sentences on the rates of convergence, and on what went wrong. */
export function studyNotes({ rates, cells, complete }: StudyResult): string[] {
  const warnings = new Map<string, number>();
  for (const [code, count] of cells.flatMap((cell) => Object.entries(cell.warnings)))
    warnings.set(code, (warnings.get(code) ?? 0) + count);
  const draws = cells.reduce((total, cell) => total + cell.draws, 0);
  const [failure] = cells.flatMap(({ failed, noise }) => failed.map((one) => ({ ...one, noise })));
  return [
    ...rates.map(({ vary, unknowns }) => {
      const powers = Object.entries(unknowns).map(([name, rate]) => `${name} ${rate.toFixed(2)}`);
      return `Rate of error against noise${Object.keys(vary).length > 0 ? ` (${describeVariant(vary)})` : ''}: ${powers.join(', ')}.`;
    }),
    ...[...warnings].map(([code, count]) => `${count} of ${draws} draws warned: ${code}.`),
    ...(failure
      ? [
          `First failure${failure.noise === null ? '' : `, at noise ${failure.noise}`}, repeat ${failure.repeat}: ${failure.reason}.`,
        ]
      : []),
    ...(complete ? [] : [`The study is not complete: these figures are from ${draws} draws.`]),
  ];
}

export function studyMarkdown(study: StudyResult): string {
  const [header, ...rows] = studyRows(study).map((row) =>
    row.map((cell) => cell.replace(/[\\|*_`<>[\]&]/g, '\\$&').replace(/\s+/g, ' ')),
  );
  return [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |\n`).join('');
}

const latexWords: Record<string, string> = {
  '\\': 'textbackslash',
  '~': 'textasciitilde',
  '^': 'textasciicircum',
  '<': 'textless',
  '>': 'textgreater',
  '|': 'textbar',
};

export function studyLatex(study: StudyResult): string {
  const escapeCell = (cell: string): string =>
    cell.replace(/[\\~^<>|#$%&_{}[\]]/g, (sign) =>
      latexWords[sign] ? `\\${latexWords[sign]}{}` : '[]'.includes(sign) ? `{${sign}}` : `\\${sign}`,
    );
  const rows = studyRows(study);
  const [header, ...body] = rows.map((row) => `${row.map(escapeCell).join(' & ')} \\\\`);
  return [
    `\\begin{tabular}{${'l'.repeat(rows[0].length)}}`,
    '\\hline',
    header,
    '\\hline',
    ...body,
    '\\hline',
    '\\end{tabular}',
    '',
  ].join('\n');
}
