/** How numbers, clock times and dates in several columns become the time t. */

import { expect, test } from 'vitest';
import { describe } from '../../../problems/description/describe.js';
import { fileOf, observe } from './reading.js';
import { workbook } from './workbook.js';

const timed = (...times) => `t,c\n${times.map((time) => `${time},1`).join('\n')}\n`;
const [second, minute, hour, day] = ['second', 'minute', 'hour', 'day'].map((unit) => ({ unit }));

test('numbers that could be spreadsheet dates are dates only if the problem says so', async () => {
  const text = timed(36000, 36300);
  await expect(observe(text, {}, second)).rejects.toThrow(/dates: serial.*start: 36000/);
  expect((await observe(text)).t).toEqual([36000, 36300]);
  expect((await observe(text, {}, { ...second, start: 0 })).t).toEqual([36000, 36300]);
  expect(await observe(text, { dates: 'serial' }, hour)).toMatchObject({ t: [0, 7200], said: '' });
  expect((await observe(text, {}, { ...hour, start: '1998-07-23' })).t).toEqual([24, 7224]);
  expect(await observe(text, {}, day)).toMatchObject({ t: [0, 300], said: expect.stringMatching(/dates: serial/) });
});

test('a coordinate beside the time is never taken for a date', async () => {
  const { series } = await describe({
    model: { type: 'curve', formula: 'a*t + p', time: day },
    unknowns: { a: { start: 1 } },
    observations: [{ file: fileOf('t,p,c\n2024-03-01,50000,1\n2024-03-02,50100,2\n'), column: 'c' }],
  });
  expect([...series[0].columns.get('p')]).toEqual([50000, 50100]);
});

test('a time such as 03:30 is a question, a warning, or settled by the key clock', async () => {
  const text = timed('00:00', '03:30', '45:00');
  await expect(observe(text, {}, minute)).rejects.toThrow(/line 2: "00:00".*clock: hours or clock: minutes/);
  expect(await observe(text, { clock: 'minutes' }, minute)).toMatchObject({ t: [0, 3.5, 45], said: '' });
  expect(await observe(text, { clock: 'hours' }, minute)).toMatchObject({ t: [0, 210, 2700], said: '' });
  expect(await observe(timed('09:00', '09:30'), {}, minute)).toMatchObject({
    t: [0, 30],
    said: expect.stringMatching(/read as hours and minutes.*clock: minutes/),
  });
});

test.each([
  [timed('00:00.0', '03:30.0'), [0, 3.5]],
  [timed('58:00', '59:30', '1:00:30'), [0, 1.5, 2.5]],
  ['t,c\nmm:ss,mg\n00:00,1\n03:30,1\n', [0, 3.5]],
  ['t,c\nhh:mm,mg\n00:00,1\n03:30,1\n', [0, 210]],
  [timed('1:00 AM', '3:30 AM'), [0, 150]],
  [timed('23:30', '00:15'), [0, 45]],
  [timed('00:20:00', '00:10:00', '23:50:00', '23:40:00'), [40, 30, 10, 0]],
  [timed('0:00:00', '20:00:00', '30:00:00', '0:00:00', '20:00:00', '1:00:00'), [0, 1200, 1800, 0, 1200, 60]],
])('the times themselves show how %j is meant', async (text, t) => {
  expect(await observe(text, {}, minute)).toMatchObject({ t, said: '' });
});

test('the times in a problem are read like those in its data', async () => {
  const keys = { clock: 'minutes', where: 't > "01:00"' };
  expect((await observe(timed('00:45', '01:30', '02:00'), keys, { ...second, start: '00:30' })).t).toEqual([60, 90]);
});

test('a column of dates that one series takes as t is that time for the others too', async () => {
  const file = fileOf('when,c\n2024-03-01,1\n2024-03-02,2\n');
  const observations = [
    { file, column: 'c', at: { t: 'when' } },
    { file, column: 'c', at: { t: 'when + 5' } },
  ];
  const { series } = await describe({
    model: { type: 'curve', formula: 'a*t', time: day },
    unknowns: { a: { start: 1 } },
    observations,
  });
  expect([...series[1].columns.get('t')]).toEqual([5, 6]);
});

test('a stopwatch that has lost its hours is refused', async () => {
  await expect(observe(timed('59:40.0', '59:50.0', '00:00.0'), {}, second)).rejects.toThrow(/line 4.*Write the hours/);
});

test('a group that starts again at the first time has not passed midnight', async () => {
  const text = 'id,t,c\nA,0:00:00,1\nA,18:00:00,1\nB,0:00:00,1\nB,18:00:00,1\n';
  expect((await observe(text, {}, hour, { group: 'id' })).t).toEqual([0, 18, 0, 18]);
  expect((await observe(text, { where: 'id == "B"' }, hour)).t).toEqual([0, 18]);
});

test.each([false, true])('workbook times run on past midnight (counted from 1904: %s)', async (from1904) => {
  const book = (...hours) => workbook({ Data: [['t', 'c'], ...hours.map((at) => [{ days: at / 24 }, 1])] }, from1904);
  expect((await observe(book(22, 23.5, 1, 2.5), {}, hour)).t).toEqual([0, 1.5, 3, 4.5]);
  expect((await observe(book(0, 20, 30, 100), {}, hour)).t).toEqual([0, 20, 30, 100]);
});

test.each([
  ['d,e', '2024-02-28,23:00', '2024-03-01,00:30'],
  ['d,e', '28.02.2024,11:00:00 PM', '01.03.2024,12:30:00 AM'],
  ['d,e', '2024-02-28,23', '2024-03-01,0.5'],
  ['d,e,f,g', '2024,Feb,28,23:00', '2024,Mar,1,00:30'],
  ['d,e,f,g,h', '24,02,28,23,00', '24,03,01,00,30'],
  ['d,e,f,g,h,i', '2024,2,28,23,0,30', '2024,3,1,0,30,30'],
])('the columns %s give one time: %s', async (names, first, last) => {
  const keys = { at: { t: { columns: names.split(',') } } };
  expect(await observe(`${names},c\n${first},1\n${last},2\n`, keys, hour)).toEqual({
    t: [0, 25.5],
    c: [1, 2],
    said: '',
  });
});

test('a workbook gives a date and a time in two columns, and a row without either is skipped', async () => {
  const rows = [
    ['day', 'at', 'c'],
    [{ days: 45350 }, { days: 23 / 24 }, 1],
    [{ days: 45351 }, null, 5],
    [{ days: 45352 }, { days: 0.5 / 24 }, 2],
  ];
  const found = await observe(workbook({ Data: rows }), { at: { t: { columns: ['day', 2] } } }, hour);
  expect(found).toMatchObject({ t: [0, 25.5], c: [1, 2] });
});

test.each([
  ['28,2,2024', /line 2: 28, 2, 2024 is no date.*year, month, day/],
  ['2024,59', /holds no dates/],
  ['08:00,2024-02-28', /List the date first/],
  ['2024-02-28,2330', /"2330".*is not an hour/],
  ['2024-02-28,0.75', /hours or fractions of a day/],
])('columns that give no clear time are refused: %s', async (row, message) => {
  const columns = ['d', 'e', 'f'].slice(0, row.split(',').length);
  await expect(observe(`${columns},c\n${row},1\n`, { at: { t: { columns } } }, hour)).rejects.toThrow(message);
});

const gauged = [
  'when,tz_cd,c',
  '2023-11-05 01:00,EDT,1',
  '2023-11-05 01:30,EDT,1',
  '2023-11-05 01:00,EST,1',
  '2023-11-05 06:00,EST,1',
].join('\n');
const when = { at: { t: 'when' } };

test.each([
  [gauged, when],
  [gauged.replace('tz_cd', 'code'), when],
  [gauged.replaceAll('EDT', '-04:00').replaceAll('EST', '-05:00'), when],
  [gauged.replace('when', 'day,at').replaceAll(' ', ','), { at: { t: { columns: ['day', 'at'] } } }],
])('a column of zones carries the times over a change of the clocks: %j', async (text, keys) => {
  expect(await observe(text, keys, hour)).toMatchObject({ t: [0, 0.5, 1, 6], said: '' });
});

test.each(['2023-11-05 05:00', '2023-11-05T10:00Z'])(
  'beside zones, the start %s is an hour before six',
  async (start) => {
    const keys = { ...when, where: 'when >= "2023-11-05 06:00"' };
    expect((await observe(gauged, keys, { ...hour, start })).t).toEqual([1]);
  },
);

test('files in different zones share one clock, and a file without a zone is pointed out', async () => {
  const others = ['when,tz,c\n2023-11-05 01:00,CST,1', 'when,c\n2023-11-05T08:00Z,1', 'when,c\n2023-11-05 05:00,1'];
  const { series } = await describe({
    model: { type: 'curve', formula: 'a*t', time: hour },
    unknowns: { a: { start: 1 } },
    observations: [gauged, ...others].map((text, k) => ({ file: fileOf(text), column: 'c', name: `s${k}`, ...when })),
  });
  expect(series.map(({ columns }) => columns.get('t')[0])).toEqual([0, 2, 3, 4]);
  expect(series.map(({ warnings }) => warnings.length)).toEqual([0, 0, 0, 1]);
});

test('an hour that comes twice without a zone is a warning, on a night when clocks change', async () => {
  const night = (date) => timed(...['01:00', '01:30', '01:00', '01:30'].map((time) => `${date} ${time}`));
  expect((await observe(night('2023-11-05'), {}, hour)).said).toMatch(/line 4.*summer time/);
  expect((await observe(night('2023-11-07'), {}, hour)).said).toBe('');
});

test.each([
  ['seconds', [82800, 84600, 0, 1800]],
  ['minutes', [1380, 1410, 0, 30]],
  ['hours', [23, 23.5, 0, 0.5]],
])('%s of the day that pass midnight are a question, which the key clock settles', async (clock, times) => {
  const text = timed(...times);
  const question = new RegExp(`line 4.*clock: ${clock}`);
  expect(await observe(text)).toMatchObject({ t: times, said: expect.stringMatching(question) });
  await expect(observe(text, {}, { start: times[0] })).rejects.toThrow(question);
  expect(await observe(text, { clock }, minute)).toMatchObject({ t: [0, 30, 60, 90], said: '' });
  expect((await observe(text, { clock }, { ...minute, start: '22:00' })).t).toEqual([60, 90, 120, 150]);
});

test.each([[[0, 8, 16, 24, 0, 8]], [[0.5, 2, 12, 24, 0.25, 2]], [[12, 13, 14, 1, 2]], [[20, 22, 1, 23, 2]]])(
  'the times %j do not look like hours of the day',
  async (times) => {
    expect((await observe(timed(...times))).said).toBe('');
  },
);

test('seconds of the day may follow a date', async () => {
  const text = 'd,s,c\n2024-02-28,84600,1\n2024-02-29,1800,1\n';
  const at = { t: { columns: ['d', 's'] } };
  await expect(observe(text, { at }, hour)).rejects.toThrow(/clock: seconds/);
  expect((await observe(text, { at, clock: 'seconds' }, hour)).t).toEqual([0, 1]);
});

const marked = (times) =>
  `t,c\n${times.replace(/\S+/g, (time) => (time === '|' ? 'stirred' : `${time},1`)).replaceAll(' ', '\n')}\n`;

test.each([
  ['40:00 50:00 | 1:00:00 1:10:00', {}],
  ['30:00 40:00 | 50:00 1:00:00', {}],
  ['50:00 1:00:00 | 1:10:00 1:20:00', {}],
  ['23:40:00 23:50:00 | 00:00:00 00:10:00', {}],
  ['23:30 23:40 | 23:50 00:00', {}],
  ['23:50 00:00 | 00:10 00:20', {}],
  ['85200 85800 | 0 600', { clock: 'seconds' }],
])('rows go on past a marker, over the hour or midnight: %s', async (times, keys) => {
  expect(await observe(marked(times), keys, minute)).toMatchObject({ t: [0, 10, 20, 30], said: '' });
});

test.each([
  '00:00 50:00 1:10:00 | 00:00 50:00',
  '0:00:00 12:00:00 23:00:00 | 0:00:00 12:00:00',
  '23:00 23:30 00:00 | 23:10 23:40',
])('clock times that start over after a marker are another table: %s', async (times) => {
  await expect(observe(marked(times), {}, minute)).rejects.toThrow(/table: 1/);
});

test('a formula in seconds of the day is questioned, unless it allows for midnight', async () => {
  const text = 's,c\n82800,1\n84600,1\n0,1\n1800,1\n';
  const by = (t) => observe(text, { at: { t } });
  await expect(by('s - 82800')).rejects.toThrow(/line 4.*clock: seconds/);
  expect((await by('s/60')).said).toMatch(/line 4.*clock: seconds/);
  expect(await by('(s < 43200 ? s + 3600 : s - 82800)/60')).toMatchObject({ t: [0, 30, 60, 90], said: '' });
});
