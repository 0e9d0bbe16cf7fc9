/** A preview in words, and as a table for the terminal. */

import { brief } from '../../src/core/errors.js';
import { alignColumns } from '../../src/report/digits.js';
import type { Agreement, Preview } from '../jobs/preview.js';

/** A list in a sentence is cut after so many entries. */
const mostListed = 8;

const judgements: Record<Agreement, string> = {
  near: 'near',
  rough: 'roughly right',
  flat: 'flat',
  opposite: 'reversed',
  'too-large': 'far too large',
  'too-small': 'far too small',
  distant: 'far away',
};

/** What is wrong, for the series that are named. */
const faults: Partial<Record<Agreement, (names: string) => string>> = {
  flat: (names) =>
    `The model hardly changes where the data of ${names} do, as when a rate is far too fast or too slow.`,
  opposite: (names) => `The model falls where the data of ${names} rise, or the reverse, so a sign may be wrong.`,
  'too-large': (names) => `The model is typically over ten times as large as the data of ${names}.`,
  'too-small': (names) => `The model is typically under a tenth of the size of the data of ${names}.`,
  distant: (names) => `The model misses the data of ${names} by several times as much as they vary.`,
};

function listed(entries: readonly string[]): string {
  const more = entries.length - mostListed;
  const all = more > 0 ? [...entries.slice(0, mostListed), `${more} more`] : entries;
  return all.length > 1 ? `${all.slice(0, -1).join(', ')} and ${all.at(-1)}` : all.join('');
}

/** The verdict on the start values in one sentence, and the sentences that explain it. */
export function previewVerdict({ farOff, series, functions, sourcesLeftOut }: Preview): [string, string] {
  const namesWith = (agreement: string): string[] =>
    series.filter((one) => one.agreement === agreement).map(({ name }) => name);
  if (farOff) {
    const reasons = Object.entries(faults).flatMap(([agreement, sentence]) =>
      namesWith(agreement).length > 0 ? [sentence(listed(namesWith(agreement)))] : [],
    );
    const advice =
      'A fit from here may fail, or end at a wrong answer. Check the units, and change each "start" until the model resembles the data.';
    return ['The start is far off.', [...reasons, advice].join(' ')];
  }
  if (namesWith('near').length === series.length)
    return ['The start is near the data.', 'A fit should find its way from here.'];
  if (namesWith('near').length + namesWith('rough').length === series.length)
    return ['The start is roughly right.', 'That is usually enough for a fit.'];
  const sought = listed([...functions, ...(sourcesLeftOut ? ['the sources'] : [])]);
  return [
    'The model does not follow the data yet.',
    `That is usual before the fit has found ${sought}, and it seldom does harm.`,
  ];
}

/** A header, and a row for each series. */
export function previewRows({ series }: Preview): string[][] {
  const span = ([least, greatest]: readonly number[]): string =>
    least === greatest ? brief(least) : `${brief(least)} to ${brief(greatest)}`;
  return [
    ['series', 'data', 'model', 'rms misfit', 'the model is'],
    ...series.map(({ name, dataRange, modelRange, misfit, transform, agreement }) => [
      name,
      span(dataRange),
      span(modelRange),
      `${brief(misfit, 3)}${transform ? ' in the logarithm' : ''}`,
      judgements[agreement],
    ]),
  ];
}

/** What the model was run with. */
export function previewNotes({ starts, functions, series, sourcesLeftOut }: Preview): string[] {
  const values = [
    ...Object.entries(starts).map(([name, value]) => `${name} = ${brief(value, 6)}`),
    ...functions.map((name) => `${name} at its start`),
  ];
  return [
    `Nothing was fitted. The model was run${values.length > 0 ? ` with ${listed(values)}` : ' as it stands'}.`,
    ...(series.some(({ simulated }) => simulated) ? ['Data were simulated from "truth".'] : []),
    ...(sourcesLeftOut ? ['The point sources that are to be searched for are left out.'] : []),
  ];
}

export function formatPreview(preview: Preview): string {
  return `${alignColumns(previewRows(preview))}\n\n${previewVerdict(preview).join(' ')}\n${previewNotes(preview).join(' ')}\n`;
}
