/** The pages that report a result, a simulation or a study. */

import { InputError } from '../../src/core/errors.js';
import type { Warning } from '../../src/inverse/types.js';
import { gallery, heading, listing, notice, page, paragraph, table, verdictBox } from '../../src/report/page.js';
import { renderFigure } from '../../src/report/render.js';
import type { StudyResult } from '../../src/study/statistics.js';
import { studyNotes, studyRows } from '../../src/study/tables.js';
import type { Problem } from '../file/problem.js';
import { ProblemText } from '../file/text.js';
import type { Result, Simulation } from '../jobs/result.js';
import { describeTime } from './axes.js';
import { equationsHtml } from './equations.js';
import { resultFigures, simulationFigures } from './figures.js';
import { fileNamer } from './files.js';
import type { Figures } from './series-figures.js';
import { studyFigures } from './study-figures.js';
import { describeGrids, resultTables, runNotes } from './summary.js';
import { resultVerdict, studyVerdict, warningMeanings } from './verdict.js';

/** What a report says of where it came from. */
export interface Provenance {
  readonly title?: string;
  /** The text of the problem file. */
  readonly text?: string;
  /** The problem, whose equations are then shown. Default: the one in `text`. */
  readonly problem?: Problem;
}

const longestListing = 100_000;
const mostRows = 2000;

function notices(warnings: readonly Warning[]): string {
  return warnings
    .map(({ code, message }) =>
      notice(warningMeanings[code].title, `${message} (${code})`, warningMeanings[code].grave),
    )
    .join('');
}

/** The model as mathematics. It is left out if the provenance holds no problem that can be read. */
function modelSection({ problem, text }: Provenance): string {
  try {
    const known = problem ?? (text === undefined ? undefined : new ProblemText(text, 'the problem').problem());
    return known ? heading('The model, as it was understood') + equationsHtml(known) : '';
  } catch (error) {
    if (error instanceof InputError) return '';
    throw error;
  }
}

function figureSection(drawings: ReadonlyMap<string, string>): string {
  return drawings.size > 0 ? heading('Figures') + gallery(drawings.values()) : '';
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

/** The verdict, the estimates, the warnings, the model and the figures, as a piece of a page. */
export function resultHtml(result: Result, drawings: ReadonlyMap<string, string>, provenance: Provenance = {}): string {
  return [
    verdictBox(resultVerdict(result)),
    ...resultTables(result).map((rows) => table(rows.slice(0, mostRows))),
    notices(result.warnings),
    ...runNotes(result).map((note) => paragraph(note, 'quiet')),
    modelSection(provenance),
    figureSection(drawings),
  ].join('');
}

/** Each of these gives `report.html` and an SVG file for each of its figures, by file name. */
export async function resultReport(result: Result, provenance: Provenance = {}): Promise<Map<string, string>> {
  const drawings = await drawAll(resultFigures(result));
  return filesOf(
    provenance.title ?? 'Estimates',
    resultHtml(result, drawings, provenance) + howToRepeat('solve', result, provenance),
    drawings,
  );
}

export async function simulationReport(
  simulation: Simulation,
  provenance: Provenance = {},
): Promise<Map<string, string>> {
  const drawings = await drawAll(simulationFigures(simulation));
  const count = simulation.series.reduce((total, { values }) => total + values.length, 0);
  const time = simulation.series.find((one) => one.time?.origin)?.time;
  const grids = describeGrids(simulation.resolution);
  const note = paragraph(
    [
      `The model was run at its given values, and nothing was fitted. That gave ${count} simulated observations`,
      grids.length > 0 ? `, on ${grids.join(' and ')}.` : '.',
      time ? ` The time t counts ${describeTime(time)}.` : '',
    ].join(''),
  );
  return filesOf(
    provenance.title ?? 'Simulation',
    note +
      notices(simulation.warnings) +
      modelSection(provenance) +
      figureSection(drawings) +
      howToRepeat('simulate', simulation, provenance),
    drawings,
  );
}

export async function studyReport(study: StudyResult, provenance: Provenance = {}): Promise<Map<string, string>> {
  const drawings = await drawAll(studyFigures(study));
  const meaning = `Errors, bias and spread are relative to ${study.bootstrap ? 'the fit to the measured data, whose residuals were resampled' : 'the truth'}.`;
  const notes = [meaning, ...studyNotes(study)].map((note) => paragraph(note, 'quiet')).join('');
  return filesOf(
    provenance.title ?? 'Study',
    verdictBox(studyVerdict(study)) +
      table(studyRows(study).slice(0, mostRows)) +
      notes +
      modelSection(provenance) +
      figureSection(drawings) +
      howToRepeat('study', study, provenance),
    drawings,
  );
}
