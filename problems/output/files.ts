/** The JSON and CSV files of results, simulations and studies. */

import { formatCsv } from '../../src/data/csv.js';
import type { StudyResult } from '../../src/study/statistics.js';
import { studyCsv, studyLatex, studyMarkdown } from '../../src/study/tables.js';
import { isFunctionEstimate, type Result, type SeriesValues, type Simulation, type TimeScale } from '../jobs/result.js';
import { datesOf } from './axes.js';

type Column = readonly [string, readonly (number | string | undefined)[]];

/** File names made from users' labels, with only letters, digits, - and _ in them, and no two alike. */
export function fileNamer(): (label: string, extension: string) => string {
  const taken = new Set<string>();
  return (label, extension) => {
    const stem = label
      .replace(/[^\p{L}\p{N}_]+/gu, '-')
      .replace(/^-|-$/g, '')
      .slice(0, 80);
    let name = `${stem}.${extension}`;
    for (let k = 2; taken.has(name.toLowerCase()); k++) name = `${stem}-${k}.${extension}`;
    taken.add(name.toLowerCase());
    return name;
  };
}

/** The columns, and the date of each t if there is one. That comes last, so that the others keep their positions. */
function datedCsv(columns: readonly Column[], time: TimeScale | undefined, exact?: boolean): string {
  const [, times] = (time?.origin && columns.find(([name]) => name === 't')) || [];
  const dates = times && datesOf(time, times.map(Number), exact);
  const name = columns.some(([other]) => other === 'date') ? 'date of t' : 'date';
  return formatCsv(dates ? [...columns, [name, dates]] : columns);
}

/** All series in one long table: what locates each value, and then the given columns. */
function longTable<Series extends SeriesValues>(
  all: readonly Series[],
  last: readonly (readonly [string, (series: Series) => readonly number[] | undefined])[],
  exact?: boolean,
): string {
  const coordinates = [...new Set(all.flatMap(({ at }) => Object.keys(at)))];
  const join = (cells: (series: Series) => readonly (number | string)[] | undefined): Column[1] => {
    const parts = all.map(cells);
    if (parts.length === 1 || parts.every((part) => !part)) return parts[0] ?? [];
    return ([] as Column[1]).concat(...parts.map((part, k) => part ?? new Array(all[k].values.length).fill(undefined)));
  };
  const columns: Column[] = [
    ['series', join(({ name, values }) => (all.length > 1 ? values.map(() => name) : undefined))],
    ['group', join(({ groups }) => groups)],
    ...coordinates.map((name): Column => [name, join(({ at }) => (Object.hasOwn(at, name) ? at[name] : undefined))]),
    ...[...new Set(all.flatMap(({ minus = {} }) => Object.keys(minus)))].map(
      (name): Column => [`minus ${name}`, join(({ minus }) => minus?.[name])],
    ),
    ...last.map(([name, cells]): Column => [name, join(cells)]),
  ];
  const filled = columns.filter(([, cells]) => cells.some((cell) => cell !== undefined));
  return datedCsv(filled, all.find(({ time }) => time)?.time, exact);
}

export function simulationCsv({ series }: Simulation): string {
  return longTable(series, [
    ['sigma', ({ sigma }) => sigma],
    ['value', ({ values }) => values],
  ]);
}

export function toJson(value: unknown): string {
  // Lists of numbers stay on one line, which keeps a long result short and a short one readable.
  const lists: string[] = [];
  const marker = `\u0000${Math.random()}`;
  const text = JSON.stringify(
    value,
    (_, entry) =>
      Array.isArray(entry) && entry.every((item) => typeof item === 'number')
        ? marker + (lists.push(JSON.stringify(entry)) - 1)
        : entry,
    2,
  );
  const pieces = `${text}\n`.split(new RegExp(`"\\\\u0000${marker.slice(1)}(\\d+)"`));
  return pieces.map((piece, k) => (k % 2 === 0 ? piece : lists[Number(piece)])).join('');
}

/** A result or a simulation without its states, which have files of their own. */
export function storedJson({ states: _, ...stored }: Result | Simulation): string {
  return toJson(stored);
}

/** The JSON and CSV files of a result, by name. */
export function resultFiles(result: Result): Map<string, string> {
  const files = new Map([['result.json', storedJson(result)]]);
  const entries = Object.entries({ ...result.estimates, ...result.derived });
  const numbers = entries.flatMap(([name, estimate]) => (isFunctionEstimate(estimate) ? [] : [{ name, ...estimate }]));
  if (numbers.length > 0) {
    const columns: Column[] = [
      ['name', numbers.map(({ name }) => name)],
      ['value', numbers.map(({ value }) => value)],
      ['standardError', numbers.map(({ standardError }) => standardError)],
      ['lower', numbers.map(({ interval }) => interval?.[0])],
      ['upper', numbers.map(({ interval }) => interval?.[1])],
    ];
    files.set('estimates.csv', formatCsv(columns));
  }
  const nameFile = fileNamer();
  for (const [name, estimate] of entries) {
    if (!isFunctionEstimate(estimate)) continue;
    const { points, values, lower, upper, truth } = estimate;
    const rest = Object.entries({ value: values, lower, upper, truth }).flatMap(([key, cells]): Column[] =>
      cells ? [[key, cells]] : [],
    );
    files.set(nameFile(`function-${name}`, 'csv'), datedCsv([...Object.entries(points), ...rest], result.time, false));
    const draws = estimate.posterior?.draws.map((draw, k): Column => [`draw${k + 1}`, draw]);
    if (draws)
      files.set(nameFile(`draws-${name}`, 'csv'), datedCsv([...Object.entries(points), ...draws], result.time, false));
  }
  const drawn = Object.entries(result.draws?.values ?? {});
  if (result.draws && drawn.length > 0) {
    const length = drawn[0][1].length / result.draws.chains;
    files.set('draws.csv', formatCsv([['chain', drawn[0][1].map((_, k) => 1 + Math.floor(k / length))], ...drawn]));
  }
  for (const [name, curves] of Object.entries({ predictions: result.predictions, curves: result.curves })) {
    if (!curves) continue;
    const all = curves.map((one) => ({ ...one, at: one.points, time: result.time }));
    const columns = ['value', 'lower', 'upper'] as const;
    files.set(
      `${name}.csv`,
      longTable(
        all,
        columns.map((key) => [key, (one) => one[key === 'value' ? 'values' : key]]),
        false,
      ),
    );
  }
  files.set(
    'fit.csv',
    longTable(result.series, [
      ['observed', ({ values }) => values],
      ['fitted', ({ fitted }) => fitted],
      ['residual', ({ values, fitted }) => values.map((value, i) => value - fitted[i])],
    ]),
  );
  return files;
}

export function studyFiles(study: StudyResult): Map<string, string> {
  return new Map(
    Object.entries({
      'study.json': toJson(study),
      'study.csv': studyCsv(study),
      'study.md': studyMarkdown(study),
      'study.tex': studyLatex(study),
    }),
  );
}
