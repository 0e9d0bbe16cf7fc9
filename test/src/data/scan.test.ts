import { isDeepStrictEqual } from 'node:util';
import seedrandom from 'seedrandom';
import { describe, expect, it } from 'vitest';
import { readDecimal } from '../../../src/data/decimals.js';
import { decodeText, decodeToUtf8 } from '../../../src/data/decode.js';
import { openFile, readTable } from '../../../src/data/read.js';
import { scanRecords } from '../../../src/data/scan.js';
import { splitRecords } from '../../../src/data/split.js';
import { allAnswers, loggerFile } from './logger-files.js';
import { fileOf, observe } from './reading.js';

function decimalOf(text: string): number {
  const [bytes, values] = [Buffer.from(`9${text}9`), new Float64Array(1)];
  readDecimal({ bytes, from: 1, to: bytes.length - 1 }, 46, values, 0);
  return values[0];
}

describe('numbers from bytes', () => {
  it('rounds as Number does, and declines few', () => {
    const random = seedrandom('decimals');
    const texts = Array.from({ length: 40_000 }, () => (random() - 0.5) * 10 ** (60 * random() - 30)).flatMap((x) => [
      String(x),
      x.toExponential(18),
      x.toExponential(Math.floor(29 * random())),
    ]);
    const read = texts.filter((text) => !Number.isNaN(decimalOf(text)));
    expect(read.filter((text) => !Object.is(decimalOf(text), Number(text)))).toEqual([]);
    expect(read.length).toBeGreaterThan(0.99 * texts.length);
  });

  it('is right, or declines, at and beside the middle between two doubles', () => {
    const random = seedrandom('ties');
    const texts = Array.from({ length: 10_000 }, () => {
      const halvings = BigInt(Math.floor(19 * random()));
      const middle = (2n ** 53n + 2n * BigInt(Math.floor(2 ** 52 * random())) + 1n) * 5n ** halvings;
      return [-1n, 0n, 1n].map((by) => `${middle + by}e-${halvings}`);
    }).flat();
    expect(texts.filter((text) => ![NaN, Number(text)].includes(decimalOf(text)))).toEqual([]);
  });

  it('keeps the sign of zero, and declines what is not a plain number', () => {
    expect(['-0', '-0.0e5', '+.5', '007'].map(decimalOf)).toEqual([-0, -0, 0.5, 7]);
    for (const text of ['', '-', '.', '1e', '1e+', 'e5', '1.2.3', '1,5', '0x10', '1 2', '--1', '1e400', 'Infinity'])
      expect(decimalOf(text), text).toBeNaN();
  });
});

describe('a file that is left in its bytes', () => {
  it('has the text that decoding all of it gives', () => {
    const random = seedrandom('encodings');
    const pieces = ['\r', '\r\r\n', '\r\n', 'é', '\u0085', '\u2028', '\0', '\x1a', '\ufeff', ''];
    const piece = (): string => pieces[Math.floor(random() * pieces.length)];
    const attempt = (work: () => unknown): unknown => {
      try {
        return work();
      } catch (error) {
        return error.message;
      }
    };
    for (let trial = 0; trial < 1000; trial++) {
      const rows = (): string => (trial % 2 ? '1,2\n' : '1,2\r\n').repeat(1000 * random());
      const encoding = (['utf8', 'latin1', 'utf16le'] as const)[trial % 3];
      const bytes = Buffer.from(piece() + rows() + piece() + rows() + piece(), encoding);
      const shifted = Buffer.concat([Buffer.alloc(trial % 5), bytes]).subarray(trial % 5);
      const partly = attempt(() => {
        const { utf8, encoding } = decodeToUtf8(shifted, 'f');
        return { text: Buffer.from(utf8).toString().replaceAll('\r\n', '\n'), encoding };
      });
      expect(partly).toEqual(attempt(() => decodeText(bytes, 'f')));
    }
  });

  it('has the records of its text, whatever the quotes and spaces', () => {
    const random = seedrandom('records');
    const pieces = [
      '"',
      '"',
      '"a"',
      ',',
      ',',
      '\t',
      ' ',
      '\n',
      '\r\n',
      '1',
      'pm',
      '1:00',
      '#',
      '(',
      ')',
      'é',
      '\u00a0',
    ];
    let scanned = 0;
    for (let trial = 0; trial < 20_000; trial++) {
      const text = Array.from({ length: 12 * random() }, () => pieces[Math.floor(random() * pieces.length)]).join('');
      const delimiter = ',\t '[trial % 3];
      const records = scanRecords(Buffer.from(text), delimiter);
      if (!records) continue;
      scanned++;
      const { rows } = splitRecords(text.replaceAll('\r', ''), delimiter, 'f');
      const byRow = Array.from({ length: records.length }, (_, i) => records.row(i));
      const byCell = byRow.map((_, i) => Array.from({ length: records.width(i) }, (_, j) => records.cell(i, j)));
      if (!isDeepStrictEqual([byRow, byCell], [rows, rows]))
        expect([byRow, byCell], JSON.stringify(text)).toEqual([rows, rows]);
    }
    expect(scanned).toBeGreaterThan(10_000);
  });

  it('gives the tables, numbers, times and messages that its text gives', async () => {
    const wanted = { columns: ['c'], names: new Set(['c', 't']), missing: [] };
    let tables = 0;
    for (let seed = 0; seed < 400; seed++) {
      const { bytes, options } = loggerFile(seed);
      const answers = (scanned: boolean): Promise<unknown> =>
        openFile(fileOf(bytes), options, wanted, scanned).then(
          (opened) => allAnswers(opened, options),
          (error) => error.message,
        );
      const [scanned, split] = [await answers(true), await answers(false)];
      if (!isDeepStrictEqual(scanned, split)) expect(scanned, `seed ${seed}`).toStrictEqual(split);
      if (typeof split === 'object') tables++;
    }
    expect(tables).toBeGreaterThan(250);
  }, 60_000);

  it('reads a long export with a preamble, decimal commas, dates and gaps', async () => {
    const rows = Array.from({ length: 6000 }, (_, k) => {
      const time = new Date(60_000 * k).toISOString().slice(0, 19).replace('T', ' ');
      return `"${time}";${k === 4000 ? 'NAN' : `${k},25`};ok`;
    });
    const bytes = Buffer.from(['Température', 't;c;state', ...rows, ''].join('\r\n'), 'latin1');
    const table = await readTable(fileOf(bytes));
    expect(table.locate(1, 0)).toBeDefined();
    expect(table.where(5999)).toBe('data.csv, line 6002');
    const { t, c, said } = await observe(bytes, {}, { unit: 'minute' });
    expect(t).toEqual([...rows.keys()].filter((k) => k !== 4000));
    expect(c).toEqual(t.map((k) => k + 0.25));
    expect(said).toBe('');
  });
});
