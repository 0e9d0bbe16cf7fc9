/** Which lines of a file are its rows, and what is said of the others. */

import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { solve } from '../../../index.js';
import { describeTable } from '../../../src/data/inspection.js';
import { readTable } from '../../../src/data/read.js';
import { codes, folderWith, retrodict } from '../../support.js';
import { fileOf, observe } from './reading.js';

const lines = (text) => text.replaceAll(' / ', '\n').replaceAll('_', '');
const positions = { column: 2, at: { t: { column: 1 } } };

test.each([
  ['rows labelled end', 'phase,t,c / start,0,9 / end,1,8 / end,2,7'],
  ['a subject called Max', 'who,t,c / Ann,0,9 / Max,1,8 / Max,2,7'],
  ['numbered standards', 'sample,t,c / blank,0,9 / Std 1,1,8 / Std 2,2,7'],
  ['labels that turn into numbers', 'id,t,c / A,0,9 / 2,1,8 / 3,2,7'],
  ['numbers that turn into labels', 'id,t,c / 1,0,9 / 2,1,8 / spare,2,7'],
  ['labels on some rows only', 'id,t,c / A,0,9 / ,1,8 / B,2,7'],
  ['labels that begin with #', 'id,t,c / #1,0,9 / #2,1,8 / #3,2,7'],
  ['blank lines and comments', 't,c / 0,9 / _ / 1,8 / # refilled / #5,5 / 2,7'],
  ['a marker among the rows', 't,c / 0,9 / 1,8 / pump on / 2,7'],
  ['a marker of several words', 't c / 0 9 / 1 8 / the pump is on / 2 7'],
  ['a header that comes again', 't,c / s,mg / 0,9 / 1,8 / t,c / s,mg / 2,7'],
  ['sections that go on', 'Heating / t,c / 0,9 / 1,8 / _ / Holding / t,c / 2,7'],
  ['a dimensionless unit', 't,c / s,1 / 0,9 / 1,8 / 2,7'],
  ['a header with numbers', 't,c,600 / 0,9,1 / 1,8,1 / 2,7,1'],
  ['lines drawn across', 'id,t,c / ----,----,---- / A,0,9 / B,1,8 / C,2,7 / ====,====,===='],
  ['text in a spare column of a row that stands apart', 'id,t,c,pH / A,0,9,7 / A,1,8,7 / _ / B,2,7,off'],
  ['labels full of numbers', 'id\tt\tc / dose 100 of 250\t0\t9 / dose 150 of 250\t1\t8 / dose 200 of 250\t2\t7'],
  ['a commented header', '# t c / # a remark of some length / 0 9 / 1 8 / 2 7'],
  ['names in a list', '# Column 1: t / # Column 2: c / 0 9 / 1 8 / 2 7'],
  ['numbered rows without a name', 't c / 1 0 9 / 2 1 8 / 3 2 7'],
  ['text in a column that is not used', 't,c,pH / 0,9,off / 1,8,7 / 2,7,off'],
])('every row is read, without a warning: %s', async (_, text) => {
  expect(await observe(lines(text))).toEqual({ t: [0, 1, 2], c: [9, 8, 7], said: '' });
});

test.each([
  [
    'statistics under labels',
    'id,t,c / A,0,9 / B,1,8 / Mean,0.5,8.5 / SD,0.7,0.7',
    /2 lines.*lines 4 to 5 \(statistics/,
  ],
  ['statistics under numbers', 't,c / 0,9 / 1,8 / Mean,8.5 / S.D.,0.7 / Max,9', /lines 4 to 6 \(statistics/],
  ['statistics with their count', 'id,t,c / A,0,9 / N,1,8 / Mean,0.5,8.5 / n,2,2', /lines 4 to 5 \(statistics/],
  ['a footer of settings', 't,c / 0,9 / 1,8 / _ / Gain,2 / Offset,3 / Range,4', /lines 5 to 7 \(below the table/],
  ['a setting under the header', 't,c / Gain,2 / 0,9 / 1,8', /line 2 .*"Gain 2"/],
  ['a second table', 't,c / 0,9 / 1,8 / _ / t,temp / 0,20 / 1,21 / 2,22', /lines 6 to 8 \(another table/],
  ['a second table without a gap', 't,c / 0,9 / 1,8 / t,temp / 2,20 / 3,21', /lines 5 to 6 \(another table/],
  ['a table whose names end in digits', 't,c / 0,9 / 1,8 / _ / c1,c2 / 5,20 / 6,21', /lines 6 to 7 \(another table/],
  ['a table above', 't,temp / 0,20 / 1,21 / 2,22 / _ / t,c / 0,9 / 1,8', /lines 2 to 4 \(another table/],
  ['a wider table without a header', 't,c / 0,9 / 1,8 / _ / 1,2,3 / 4,5,6', /lines 5 to 6/],
  ['a table with numbers in its header', 't,c / 0,9 / 1,8 / _ / t,600 / 0,1 / 1,2', /lines 5 to 7/],
  ['a table of statistics', 't,c / 0,9 / 1,8 / _ / of,t,c / mean,0.5,8.5 / sd,0.7,0.7', /lines 6 to 7/],
  ['a marker with a number', 't,c,d,e / 0,9,1,1 / Stage,2 / 1,8,1,1', /line 3 \(among the rows/],
  ['settings above labels', 'Reader,X / Gain,2 / id,t,c / A,0,9 / B,1,8', /line 2 \(above/],
])('what is left out is named: %s', async (_, text, named) => {
  const { t, c, said } = await observe(lines(text));
  expect([t, c]).toEqual([
    [0, 1],
    [9, 8],
  ]);
  expect(said).toMatch(/^rows-ignored/);
  expect(said).toMatch(named);
});

test.each([
  ['t,c / ~0.5,9 / 1,8 / 2,7', /line 2: "~0.5"/],
  ['t,c / 0,9 / 1,8 / ca. 2,7', /line 4: "ca. 2"/],
  ['t,c / 0.0,9.0 / 1.0,8.0 / 2 h,7 mg', /line 4: "7 mg"/],
  ['t,c / 0.0,9.0 / 1.0,8.0 / 2;7', /line 4: "2;7"/],
  ['t,c / 0,9 / #####,8 / 2,7', /line 3: "#####"/],
  ['t,c / 0,9 / one,8 / 2,7', /line 3: "one"/],
  ['t,c / 0,9 / ERR,ERR / 2,7', /line 3: "ERR"/],
  ['id,t,c / A,0,9 / B,1,8 / C,late,7', /line 4: "late"/],
  ['t,c / 0,9 / 1,8,5 / 2,7', /line 3: the row has 3 cells/],
  ['t c / 0 9 / 1 8 / pump on / 2 7', /line 4: "pump on" may be the header.*table: 1/],
  ['t,c / 0,9 / 1,8 / _ / t,c / 0,5 / 1,4', /table: 1 \(lines 1 to 3\) or table: 2 \(lines 5 to 7\).*table: all/],
  ['t,c / 0,9 / 1,8 / Second run / 0,5 / 1,4', /table: 2 \(lines 5 to 6, under "Second run"\)/],
  ['t,c / 0,9 / 1,8 / _ / Spectrum / 400,5 / 500,4', /under "Spectrum"/],
  ['t,c / s,mg / 0,9 / 1,8 / t,c / s,g / 2,5 / 3,4', /2 tables that hold "c"/],
])('a doubt is a question: %s', async (text, question) => {
  await expect(observe(lines(text))).rejects.toThrow(question);
});

test('the keys table and header settle which table is meant, and the warning with it', async () => {
  const text = lines('Gain,2 / Range,5 / _ / t,c / 0,9 / 1,8 / _ / t,c / 0,5 / 1,4');
  expect(await observe(text, { table: 2 })).toEqual({ t: [0, 1], c: [5, 4], said: '' });
  expect(await observe(text, { header: 4 })).toEqual({ t: [0, 1], c: [9, 8], said: '' });
  expect((await observe(text, { table: 'all' })).c).toEqual([9, 8, 5, 4]);
  await expect(observe(text, { table: 3 })).rejects.toThrow(/has 2 tables, so there is no table 3/);
});

test('the warning gives the key that keeps the same rows', async () => {
  expect((await observe(lines('t,d / 0,1 / 1,2 / _ / t,c / 0,9 / 1,8'))).said).toMatch(/add table: 2 /);
  expect((await observe(lines('Gain,2 / t,c / 0,9 / 1,8 / _ / t,c / 2,7'))).said).toMatch(/add table: all /);
});

test('a position picks no table, except from a preamble', async () => {
  await expect(observe(lines('a,b / 0,9 / 1,8 / _ / a,d / 0,5 / 1,4'), positions)).rejects.toThrow(/table: 1/);
  expect((await observe(lines('serial,gain / 12,2 / _ / a,b / 0,9 / 1,8'), positions)).c).toEqual([9, 8]);
  expect((await observe(lines('Reader,X / Gain,2 / Start / 0,9 / 1,8'), positions)).c).toEqual([9, 8]);
});

test('rows that start over under a header that comes straight again are joined, with a warning', async () => {
  const text = lines('t,c / 0,9 / 1,8 / t,c / 0,5 / 1,4');
  expect(await observe(text)).toMatchObject({ c: [9, 8, 5, 4], said: expect.stringMatching(/line 4.*table: all/) });
  expect((await observe(text, { table: 'all' })).said).toBe('');
});

test('sections that their labels tell apart are one table', async () => {
  expect((await observe(lines('id,t,c / A,0,9 / A,1,8 / _ / id,t,c / B,0,5 / B,1,4'))).c).toEqual([9, 8, 5, 4]);
});

test('a declared code for "missing" does not make a header of its row', async () => {
  const text = lines('id,c / A,9 / _ / B,n.d. / C,7');
  expect((await observe(text, { missing: 'n.d.', at: { t: 1 } })).c).toEqual([9, 7]);
});

test('a statistic that recurs among the rows is kept, with a warning until "where" leaves it out', async () => {
  const text = lines('id,t,c / A,0,9 / A,1,8 / mean,0.5,8.5 / B,0,5 / B,1,4 / mean,0.5,4.5');
  expect((await observe(text)).said).toMatch(/^suspect-value: data.csv, line 4 is labelled like a statistic/);
  expect(await observe(text, { where: 'id != "mean"' })).toMatchObject({ c: [9, 8, 5, 4], said: '' });
});

test('a censored cell keeps its row and its text, wherever it stands', async () => {
  const table = await readTable(fileOf(lines('id,c / A,<0.4 / B,2 / C,>90')));
  expect([0, 1, 2].map((row) => table.text(1, row))).toEqual(['<0.4', '2', '>90']);
  expect(() => table.numbers(1, [0, 1, 2])).toThrow(/line 2: "<0.4"/);
});

test('the warning reaches the result, unless another series uses the other table', async () => {
  const file = fileOf(lines('t,c / 1,2 / 2,4.1 / _ / t,d / 1,1.9 / 2,4'));
  const run = (...columns) =>
    solve({
      model: { type: 'curve', formula: 'a*t' },
      unknowns: { a: { start: 1 } },
      observations: columns.map((column) => ({ file, column })),
    });
  expect(codes(await run('c', 'c')).filter((code) => code === 'rows-ignored')).toHaveLength(1);
  expect(codes(await run('c', 'd'))).not.toContain('rows-ignored');
});

test('in any mixture of lines, each that holds a number is a row, a header or accounted for', async () => {
  const pieces = ['t,c', 't,d', 's,mg', '', 'Title', '1,2', '3,4', 'Mean,5', 'Gain,6', 'A,1,2', '7', '# 8,9', '~1,2'];
  const property = fc.property(fc.array(fc.constantFrom(...pieces), { maxLength: 14 }), async (chosen) => {
    const table = await readTable(fileOf(chosen.join('\n')), { delimiter: ',' }).catch((error) => error);
    if (table instanceof Error) return void expect(table.name).toBe('InputError');
    const { ignoredLines, ignoredNumbers } = describeTable(table);
    const heads = table.origin.tables.filter((one) => one.used).map(({ firstLine }) => firstLine);
    const used = [...Array.from(table.rows, table.origin.lineOf), table.origin.headerLine, ...heads];
    const counted = (line) => ignoredNumbers.some(({ firstLine, lastLine }) => firstLine <= line && line <= lastLine);
    const numbered = chosen.flatMap((text, i) => (/\d/.test(text) ? [i + 1] : []));
    expect(numbered.filter((line) => !used.includes(line) && !counted(line))).toEqual([]);
    expect(ignoredLines.filter((line) => used.includes(line))).toEqual([]);
  });
  await fc.assert(property, { seed: 3, numRuns: 3000 });
});

test('inspect lists the tables and the unused lines, and takes the keys as flags', async () => {
  const folder = folderWith({
    'd.csv': lines('t,c / 00:30,9 / 01:30,8 / Mean,8.5 / _ / day,at,d / 2024-03-01,08:00,1 / 2024-03-02,09:00,2'),
  });
  const [first, second] = await Promise.all([
    retrodict(folder, 'inspect', 'd.csv', '--column', 'c', '--clock', 'minutes'),
    retrodict(folder, 'inspect', 'd.csv', '--table', '2', '--json', '--columns', 'day', 'at'),
  ]);
  expect(first.stdout).toMatch(/\* table 1: lines 1 to 3.*\n {2}table 2: lines 6 to 8/);
  expect(first.stdout).toMatch(/3 hold numbers:\n {2}line 4 \(statistics.*\n {2}lines 7 to 8 \(another table/);
  expect(first.stdout).toMatch(/30 s +90 s/);
  expect(JSON.parse(second.stdout)).toMatchObject({ headerLine: 6, time: { greatest: '2024-03-02T09:00:00' } });
});
