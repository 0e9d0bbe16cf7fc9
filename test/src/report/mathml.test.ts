import { expect, test } from 'vitest';
import { parse } from '../../../src/expression/parse.js';
import { dateTicks, formatDates } from '../../../src/report/dates.js';
import { mathHtml, summed, termsOf } from '../../../src/report/mathml.js';
import { shortenLabel } from '../../../src/report/svg.js';
import { readable } from './readable.js';

const written = (formula) => mathHtml(...summed(termsOf(parse(formula))));

test.each([
  ['a - (b - c)', 'a−(b−c)'],
  ['a - (b + c)*d', 'a−(b+c)d'],
  ['a + -b*c', 'a−bc'],
  ['a - -b', 'a−(−b)'],
  ['a*-b', 'a(−b)'],
  ['-(a + b)', '−(a+b)'],
  ['-x^2', '−^[x|2]'],
  ['(-x)^3', '^[(−x)|3]'],
  ['(a*b)^2', '^[(ab)|2]'],
  ['(a^b)^c', '^[(^[a|b])|c]'],
  ['(a/b)^c', '^[(/[a|b])|c]'],
  ['a*2*3^b', 'a·2·^[3|b]'],
  ['2.5e-7*alpha_1', '2.5×^[10|−7]_[α|1]'],
  ['(a < 1 || b < 1) && c >= 2', '(a<1∨b<1)∧c≥2'],
  ['x < 1 ? a : x < 2 ? b : c', '{aifx<1bifx<2cotherwise'],
])('%s keeps its meaning', (formula, text) => {
  expect(readable(written(formula))).toBe(text);
});

test('a name is never markup', () => {
  expect(written('`<img src=x>` + 1')).not.toContain('<img');
});

const day = 86_400_000;
const from = (date, unit) => ({ origin: Date.parse(`${date}Z`), unit });

test('ticks fall on round dates', () => {
  const labels = (...given) => [...dateTicks(...given).labels.values()].join();
  expect(labels(from('1958-03-01T00:00', 365.25 * day), 0, 62)).toBe('1960,1970,1980,1990,2000,2010,2020');
  expect(labels(from('2023-11-20T00:00', day), 0, 120)).toBe('2023-12,2024-01,2024-02,2024-03');
  expect(labels(from('2024-02-28T21:10', day / 24), 0, 5)).toBe('22:00,23:00,29 Feb,01:00,02:00');
  expect(dateTicks(from('2024-02-01T00:00', day), 0, 120).labels.get(29)).toBe('2024-03');
});

test('dates have the fields that the finest of them needs', () => {
  const calendar = from('2024-02-28T00:00', day);
  expect(formatDates(calendar, [1, 2, NaN, 1e9])).toEqual(['2024-02-29', '2024-03-01', '', '']);
  expect(formatDates(calendar, [0, 0.5])).toEqual(['2024-02-28 00:00', '2024-02-28 12:00']);
});

test('a long header keeps its unit', () => {
  expect(shortenLabel('Concentration in the venous plasma (mg/L)', 24)).toBe('Concentration in… (mg/L)');
});
