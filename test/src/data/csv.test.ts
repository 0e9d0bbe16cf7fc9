import { expect, test } from 'vitest';
import { piecesOf } from '../../../node/write.js';
import { formatCsv } from '../../../src/data/csv.js';

test('a long table is spelt alike in the blocks that hold only numbers and in the others', () => {
  const x = Array.from({ length: 3000 }, (_, k) => (k % 7 === 0 ? -0 : Math.sin(k) * 10 ** ((k % 60) - 30)));
  const y = x.map((value, k) => ({ 1500: NaN, 1501: Infinity })[k] ?? value);
  const lines = x.map((value, k) => `${value},${k === 1500 ? '' : y[k]}\n`);
  expect(formatCsv(Object.entries({ x, y }))).toBe(`x,y\n${lines.join('')}`);
});

test('a long text is written in pieces that split no character', () => {
  const text = `a${'𝜏'.repeat(2 ** 20)}`;
  const pieces = [...piecesOf(text)].map((piece) => Buffer.from(piece));
  expect(pieces.length).toBeGreaterThan(1);
  expect(Buffer.concat(pieces).equals(Buffer.from(text))).toBe(true);
});
