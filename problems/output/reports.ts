import type { Warning } from '../../src/inverse/types.js';
import { gallery, heading, listing, notice, page, paragraph, table } from '../../src/report/page.js';
import { renderFigure } from '../../src/report/render.js';
import type { StudyResult } from '../../src/study/statistics.js';
import { studyNotes, studyRows } from '../../src/study/tables.js';
import type { Result, Simulation } from '../jobs/result.js';
import { resultFigures, simulationFigures } from './figures.js';
import { fileNamer } from './files.js';
import type { Figures } from './series-figures.js';
import { studyFigures } from './study-figures.js';
import { describeGrids, resultTables, runNotes } from './summary.js';

/** What a report says of where it came from. */
export interface Provenance {
  readonly title?: string;
  /** The text of the problem file. */
  readonly text?: string;
}

const longestListing = 100_000;
const mostRows = 2000;

const warningTitles: Record<Warning['code'], string> = {
  'not-converged': 'The fit did not converge.',
  'no-steady-state': 'A steady state does not exist.',
  'not-identifiable': 'The data do not determine everything.',
  'at-bound': 'An estimate is at its bound.',
  'correlated-residuals': 'The residuals are correlated.',
  'poor-fit': 'The fit is poor.',
  'under-resolved': 'A grid is too coarse.',
  unobserved: 'Part of a function cannot be seen.',
  'several-minima': 'There is more than one answer.',
  'no-error-estimate': 'There are no error bars.',
  'unstable-scheme': 'The scheme is unstable.',
  'unequal-noise': 'The noise is not of one size.',
  outlier: 'Some data lie far from the rest.',
  nonlinear: 'Standard errors mislead here.',
  'prior-dominates': 'The answer leans on what was assumed.',
  'poor-mixing': 'The draws cannot be trusted.',
  'data-replaced': 'The measured data were not used.',
  'suspect-value': 'A value may not be what it was taken for.',
  'rows-ignored': 'Lines that hold numbers were not used.',
  'source-count': 'The number of sources is in doubt.',
};

function notices(warnings: readonly Warning[]): string {
  return warnings
    .map(({ code, message }) =>
      notice(
        warningTitles[code],
        `${message} (${code})`,
        ['not-converged', 'not-identifiable', 'poor-fit', 'unstable-scheme'].includes(code),
      ),
    )
    .join('');
}

/** The drawings, by the names of their files. */
export async function drawAll(figures: Figures): Promise<Map<string, string>> {
  const nameFile = fileNamer();
  const drawings = new Map<string, string>();
  for (const [name, figure] of figures) drawings.set(nameFile(name, 'svg'), await renderFigure(figure));
  return drawings;
}

function howToRepeat(
  command: string,
  { version, seed }: { version: string; seed: number },
  { text }: Provenance,
): string {
  const shown =
    text === undefined
      ? ''
      : listing(text.length > longestListing ? `${text.slice(0, longestListing)}\n... (cut short here)` : text);
  return `${heading('To repeat this run')}${paragraph(`retrodict ${command}, version ${version}, seed ${seed}.`, 'quiet')}${shown}`;
}

export function filesOf(title: string, body: string, drawings: ReadonlyMap<string, string>): Map<string, string> {
  return new Map([...drawings, ['report.html', page(title, body)]]);
}

/** The estimates, the warnings and the figures, as a piece of a page. */
export function resultHtml(result: Result, drawings: ReadonlyMap<string, string>): string {
  const notes = runNotes(result).map((note) => paragraph(note, 'quiet'));
  return `${resultTables(result)
    .map((rows) => table(rows.slice(0, mostRows)))
    .join('')}${notices(result.warnings)}${notes.join('')}${gallery(drawings.values())}`;
}

/** Each of these gives `report.html` and an SVG file for each of its figures, by file name. */
export async function resultReport(result: Result, provenance: Provenance = {}): Promise<Map<string, string>> {
  const drawings = await drawAll(resultFigures(result));
  return filesOf(
    provenance.title ?? 'Estimates',
    resultHtml(result, drawings) + howToRepeat('solve', result, provenance),
    drawings,
  );
}

export async function simulationReport(
  simulation: Simulation,
  provenance: Provenance = {},
): Promise<Map<string, string>> {
  const drawings = await drawAll(simulationFigures(simulation));
  const count = simulation.series.reduce((total, { values }) => total + values.length, 0);
  const note = paragraph(
    `${[`${count} simulated observations`, ...describeGrids(simulation.resolution)].join(', ')}.`,
    'quiet',
  );
  return filesOf(
    provenance.title ?? 'Simulation',
    notices(simulation.warnings) + note + gallery(drawings.values()) + howToRepeat('simulate', simulation, provenance),
    drawings,
  );
}

export async function studyReport(study: StudyResult, provenance: Provenance = {}): Promise<Map<string, string>> {
  const drawings = await drawAll(studyFigures(study));
  const meaning = `Errors, bias and spread are relative to ${study.bootstrap ? 'the fit to the measured data, whose residuals were resampled' : 'the truth'}.`;
  const notes = [meaning, ...studyNotes(study)].map((note) => paragraph(note, 'quiet')).join('');
  return filesOf(
    provenance.title ?? 'Study',
    table(studyRows(study).slice(0, mostRows)) +
      notes +
      gallery(drawings.values()) +
      howToRepeat('study', study, provenance),
    drawings,
  );
}
