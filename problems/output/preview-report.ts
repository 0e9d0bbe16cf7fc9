/** The figures and the page of a preview. */

import type { Figure } from '../../src/report/figure.js';
import { gallery, heading, listing, notice, paragraph, table } from '../../src/report/page.js';
import { mostPanels } from '../jobs/lines.js';
import type { Preview } from '../jobs/preview.js';
import { previewNotes, previewRows, previewVerdict } from './preview-summary.js';
import { drawAll, filesOf, type Provenance } from './reports.js';
import { type Figures, seriesFigures } from './series-figures.js';

const longestListing = 100_000;

/** The figure of a fit, reworded for a model that has not been fitted. */
function reworded(figure: Figure): Figure {
  const title = figure.title.replace(/^[^:]*/, (subject) => subject.replace('fit', 'start').replace('Fit', 'Start'));
  if (figure.kind !== 'chart') return { ...figure, title };
  const layers = figure.layers.map((layer) =>
    layer.name === 'fit' ? { ...layer, name: 'model at the start' } : layer,
  );
  return { ...figure, title, layers };
}

/** For each series, the model at the start values over its data, or beside them if they form an image. */
export function previewFigures({ series, curves }: Preview): Figures {
  return series.slice(0, mostPanels).flatMap((one, k) =>
    seriesFigures(
      { ...one, fitted: one.model },
      curves.find((curve) => curve.series === k),
    ).flatMap(([name, figure]): Figures => {
      if (name.startsWith('fit-')) return [[name.replace('fit-', 'start-'), reworded(figure)]];
      return name.startsWith('data-') ? [[name, figure]] : [];
    }),
  );
}

/** The verdict, the figures and the table, as a piece of a page. */
export function previewHtml(preview: Preview, drawings: ReadonlyMap<string, string>): string {
  const [verdict, reasons] = previewVerdict(preview);
  return [
    preview.farOff ? notice(verdict, reasons, true) : paragraph(`${verdict} ${reasons}`),
    ...preview.warnings.map(({ code, message }) => notice('Take note.', `${message} (${code})`)),
    gallery(drawings.values()),
    table(previewRows(preview)),
    paragraph(previewNotes(preview).join(' '), 'quiet'),
  ].join('');
}

/** Gives `report.html` and an SVG file for each of its figures, by file name. */
export async function previewReport(preview: Preview, { title, text }: Provenance = {}): Promise<Map<string, string>> {
  const drawings = await drawAll(previewFigures(preview));
  const source = text === undefined || text.length > longestListing ? '' : heading('The problem') + listing(text);
  return filesOf(
    title === undefined ? 'The model at its start values' : `${title}: the model at its start values`,
    previewHtml(preview, drawings) + source,
    drawings,
  );
}
