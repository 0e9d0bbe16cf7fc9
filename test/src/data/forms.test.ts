import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { InputError, solve } from '../../../index.js';
import { indices } from '../../../src/core/vector.js';
import { describeTable } from '../../../src/data/inspection.js';
import { readTable } from '../../../src/data/read.js';
import { codes } from '../../support.js';
import { workbook } from './workbook.js';

const encoders = {
  plain: (text) => Buffer.from(text),
  marked: (text) => Buffer.from(`\ufeff${text}`),
  little: (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  big: (text) => Buffer.from(`\ufeff${text}`, 'utf16le').swap16(),
  windows: (text) => Buffer.from(text.replaceAll('−', '-'), 'latin1'),
};
const fileOf = (content, name = 'data.csv') => ({
  name,
  bytes: typeof content === 'string' ? Buffer.from(content) : content,
});
const read = (content, options?) => readTable(fileOf(content), options);
const column = (table, name, options?) => [...table.numbers(table.column(name), indices(table.rowCount), options)];

const spellings = {
  plain: (value) => value.toFixed(2),
  exponent: (value) => value.toExponential(8),
  fortran: (value) => value.toExponential(8).replace('e', 'D'),
  minus: (value) => value.toFixed(2).replace('-', '−'),
  thousands: (value) => value.toFixed(2).replace(/\B(?=(\d{3})+\.)/g, ','),
};
const forms = fc.record({
  delimiter: fc.constantFrom(',', ';', '\t', '   '),
  commas: fc.boolean(),
  spelling: fc.constantFrom(...Object.keys(spellings)),
  encoding: fc.constantFrom(...Object.keys(encoders)),
  ending: fc.constantFrom('\n', '\r\n', '\r'),
  preamble: fc.constantFrom('none', 'title', 'comment', 'wide'),
  units: fc.integer({ min: 0, max: 2 }),
  trailing: fc.boolean(),
  blank: fc.boolean(),
  footer: fc.boolean(),
  shout: fc.boolean(),
  missing: fc.constantFrom('NA', 'NaN', '"NAN"', '#N/A', ''),
  values: fc.array(fc.option(fc.integer({ min: -9e7, max: 9e7 }), { freq: 12 }), { minLength: 6, maxLength: 20 }),
});

function write(form, values) {
  const spaced = form.delimiter.trim() === '' && form.delimiter !== '\t';
  const swap = (text) =>
    form.commas && form.delimiter !== ',' ? text.replace(/[.,]/g, (mark) => (mark === '.' ? ',' : '.')) : text;
  const quoted = (text) => (text.includes(form.delimiter) ? `"${text}"` : text);
  const cell = (value) =>
    Number.isNaN(value) ? form.missing || (spaced ? 'NA' : '') : quoted(swap(spellings[form.spelling](value)));
  const line = (cells) => cells.join(form.delimiter) + (form.trailing ? form.delimiter : '');
  const rows = values.map((value, i) => line([cell(i + 0.25), `site${i % 2}`, cell(value)]));
  if (form.blank) rows.splice(3, 0, '');
  const preambles = {
    none: [],
    title: ['Run 7 of the column test', ''],
    comment: ['# logger 12, firmware 3.1'],
    wide: [line(['TOA5', 'Station', 'CR1000'])],
  };
  return [
    ...preambles[form.preamble],
    line(form.shout ? ['TIME', 'Site', ' LEVEL '] : ['time', 'site', 'level']),
    ...[line(['s', '-', '°C']), line(['Smp', 'Smp', 'Avg'])].slice(0, form.units),
    ...rows,
    ...(form.footer ? ['', 'End of the record'] : []),
  ].join(form.ending);
}

test('a table reads back equal in every ordinary form', async () => {
  const property = fc.property(forms, async (form) => {
    const values = [1.25, ...form.values.map((value) => (value === null ? NaN : value / 100))];
    const table = await readTable(fileOf(encoders[form.encoding](write(form, values))), {}, new Set(['time', 'level']));
    expect(column(table, 'level')).toEqual(values);
    expect(column(table, 'time')).toEqual(values.map((_, i) => i + 0.25));
  });
  await fc.assert(property, { seed: 1, numRuns: 600 });
});

test('a workbook reads like its CSV, and several sheets need a choice', async () => {
  const rows = [['A title'], [], ['t', 'y'], [1, 2.125], [2, '#N/A'], [3, -1e-7]];
  expect(column(await read(workbook({ Data: rows })), 'y')).toEqual([2.125, NaN, -1e-7]);
  const two = workbook({ First: [['y'], [1]], Second: rows });
  await expect(read(two)).rejects.toThrow(/key "sheet": "First", "Second"/);
  expect(column(await read(two, { sheet: 'Second' }), 't')).toEqual([1, 2, 3]);
});

test('headers may be absent, repeated, or hold the separator', async () => {
  expect(column(await read('1 2\n3 4\n'), 2)).toEqual([2, 4]);
  expect(column(await read('t,"level, in m"\n1,2\n3,4\n'), 'level, in m')).toEqual([2, 4]);
  const repeated = await read('t,y,y,T\n1,2,3,4\n');
  expect(() => column(repeated, 'y')).toThrow(/position of the one you mean: 2 or 3/);
  expect([column(repeated, 't'), column(repeated, 'T')]).toEqual([[1], [4]]);
});

test('what is ambiguous or is no number is refused with its line and the key that settles it', async () => {
  await expect(read('t\ty\n1\t1,234\n2\t2,345\n').then((table) => column(table, 'y'))).rejects.toThrow(
    /line 2.*decimal:/,
  );
  await expect(read('t,y\n1,2\n2,broken\n3,4\n').then((table) => column(table, 'y'))).rejects.toThrow(
    /line 3: "broken".*"missing"/,
  );
  const dates = await read('t,y\n01/02/2024,1\n02/02/2024,2\n');
  expect(() => dates.seconds(0, {})).toThrow(/dates: day-first or dates: month-first/);
});

test.each([
  ['2024-02-28T23:00:00', '2024-03-01T00:30:00', {}],
  ['28.02.2024 23:00', '01.03.2024 00:30', {}],
  ['2/28/24 11:00 PM', '3/1/24 12:30 AM', { dates: 'month-first' }],
  ['2024-02-29T01:00+02:00', '2024-02-29T19:30-05:00', {}],
  ['45350.958333333333', '45352.020833333333', { dates: 'serial' }],
])('from %s to %s is 25.5 hours', async (first, last, options) => {
  const { series } = await solve({
    model: { type: 'curve', formula: 'a*t', time: { unit: 'hour' } },
    unknowns: { a: { start: 1 } },
    observations: [
      { file: fileOf(`when,y\n${last},3\n${first},0\n${last},3.1\n`), column: 'y', at: { t: 'when' }, ...options },
    ],
  });
  expect(series[0].at.t.map((t) => Math.round(1e4 * t) / 1e4).sort()).toEqual([0, 25.5, 25.5]);
});

test('missing values are counted, and a sentinel gets a warning until it is declared', async () => {
  const file = fileOf('t,y\n1,2.1\n2,\n3,5.9\n4,-9999\n5,10\n6,12.1\n');
  const run = (more) =>
    solve({
      model: { type: 'curve', formula: 'a*t' },
      unknowns: { a: { start: 1 } },
      observations: [{ file, column: 'y', ...more }],
    });
  expect(codes(await run({}))).toContain('suspect-value');
  const result = await run({ missing: -9999 });
  expect([result.fit.observations, result.fit.skipped, codes(result)]).toEqual([4, 2, []]);
  expect(result.estimates.a.value).toBeCloseTo(142.4 / 71, 10);
});

test('random text gives a table or an input error', async () => {
  const pieces = fc.constantFrom(
    ...'0123456789,,;;\t \n\n\r".-+eE#/:aT'.split(''),
    'NA',
    '2024-01-31',
    '\0',
    'é',
    'PK\x03\x04',
  );
  const contents = fc.oneof(
    fc.array(pieces, { maxLength: 80 }).map((parts) => parts.join('')),
    fc.uint8Array({ maxLength: 60 }),
  );
  const property = fc.property(contents, async (content) => {
    const outcome = await read(content)
      .then(describeTable)
      .catch((error) => error);
    if (outcome instanceof Error) expect(outcome).toBeInstanceOf(InputError);
    else expect(outcome.rows).toBeGreaterThan(0);
  });
  await fc.assert(property, { seed: 2, numRuns: 2000 });
});
