import { readdirSync, readFileSync } from 'node:fs';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { outlineOf } from '../../playground/outline.js';
import { helpAt, suggestionsAt } from '../../playground/schema-help.js';

const schema = JSON.parse(readFileSync('dist/problem.schema.json', 'utf8'));
/** The cursor stands at the bar. */
const at = (ask, text) => ask(schema, text.replace('|', ''), text.indexOf('|'));
const offered = (text) => at(suggestionsAt, text).options.map(({ label }) => label);

const placesIn = (value, place = []) => {
  if (Array.isArray(value)) return value.flatMap((entry) => placesIn(entry, [...place, 0]));
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, entry]) => [[...place, key].join(), ...placesIn(entry, [...place, key])]);
};

test.each(readdirSync('examples').filter((name) => name.endsWith('.yaml')))(
  'the keys of %s are found where the parser finds them, also in JSON',
  (name) => {
    const text = readFileSync(`examples/${name}`, 'utf8');
    for (const form of [text, JSON.stringify(parse(text)), JSON.stringify(parse(text), null, 2)])
      expect(new Set(outlineOf(form).keys.map(({ place }) => place.join()))).toEqual(new Set(placesIn(parse(text))));
    for (let end = 0; end < text.length; end += 7) expect(suggestionsAt(schema, text, end).from).toBeLessThan(end + 1);
  },
);

test('any text has an outline', async () => {
  const piece = fc.constantFrom(...'{}[],:-#&"\'\\ \n\r\t\u2028a', 'model', ': ', '- ');
  await fc.assert(
    fc.property(fc.array(piece, { maxLength: 30 }), (pieces) => {
      const text = pieces.join('');
      return outlineOf(text).keys.every(({ from, to }) => from < to && to < text.length);
    }),
    { seed: 1, numRuns: 5000 },
  );
});

test.each([
  ['|', 'model', 'type'],
  ['model:\n  type: ode\nun|\nobservations: []', 'unknowns', 'observations'],
  ['model:\n  type: ode\n  states:\n    u:\n      r|', 'rate', 'diffusivity'],
  ['model:\n  states:\n    u:\n      |\n  type: pde', 'diffusivity', 'rate'],
  ['model: {type: pde, states: {u: {boundary: {left: {|}}}}}', 'flux', 'initial'],
  ['unknowns:\n  k: { start: 1, m| }', 'min', 'start'],
  ['observations:\n  - |', 'file', 'model'],
  ['observations:\n- file: a.csv\n  column: y\n- file: b.csv\n  c|', 'column', 'file'],
  ['observations:\n- file: a.csv\n|', 'method', 'column'],
  ['observations: [{ at: { t: { from: 0, | } } }]', 'count', 'from'],
  ['model:\n  type: o|de', 'pde', 'states'],
  ['method: { driver: gauss-n| }', 'gauss-newton', 'starts'],
  ['method:\n  profile: |', 'true', 'starts'],
  ['unknowns: { q: { prior: | } }', 'smooth', 'normal'],
])('%j offers %s, and not %s', (text, wanted, unwanted) => {
  expect(offered(text)).toContain(wanted);
  expect(offered(text)).not.toContain(unwanted);
});

test.each(['# mo|', 'title: a mo|', 'unknowns:\n  |', 'model: {type: curve, formula: a*t|}', 'constructor:\n  |'])(
  '%j offers nothing',
  (text) => expect(offered(text)).toEqual([]),
);

test('a key gets its colon unless it has one, and a value gets quotes if it needs them', () => {
  const applied = (text, label) => at(suggestionsAt, text).options.find((one) => one.label === label).apply;
  expect([applied('mo|', 'model'), applied('mo|: 1', 'model')]).toEqual(['model: ', 'model']);
  expect(applied('observations: [{decimal: |}]', ',')).toBe('","');
});

test('help gives the meaning of a key in its own place, and its values', () => {
  expect(at(helpAt, 'unknowns: {k: {st|art: 1}}').sentences.join()).toMatch(/first guess/);
  expect(at(helpAt, 'model: {type: ode, time: {st|art: 1}}').sentences.join()).toMatch(/When the model starts/);
  expect(at(helpAt, 'method:\n  dri|ver: x').sentences.join()).toMatch(/gauss-newton/);
  expect(at(helpAt, 'title: mod|el')).toBeUndefined();
});
