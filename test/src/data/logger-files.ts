/** Seeded files in the many forms that loggers write, with the faults that they have. */

import seedrandom from 'seedrandom';

const oddCells = [
  ...[
    '',
    '',
    'NA',
    'nan',
    'NAN',
    '-',
    'MM',
    '-9999',
    'ERR',
    '<0.4',
    '> 90',
    '1.2.3',
    '1e',
    '1e999',
    '5.',
    '.5',
    ',5',
    '+7',
  ],
  ...[
    '-0',
    '1 234,5',
    '1,234',
    '1.234',
    '100',
    '1D3',
    '−3',
    '\u00a012',
    '12\u00a0',
    '\ufeff3',
    'µ',
    '###',
    '#N/A',
    '#4',
    '(1)',
  ],
  ...[
    '"a""b"',
    '"x',
    'x"y',
    ' "7"',
    '"7" ',
    '"two\nlines"',
    '""',
    '"1, "',
    '6 pm',
    '25:00',
    '12:61',
    '1:02:60',
    '03:30.5',
  ],
  ...['2024-02-30', '2024-01-01 00:00Z', '123:00', '0:00:00.1234567890123', '13:00 PM', ':', 'Mean', '----'],
];
const oddLines = [
  '',
  ' ',
  '# 5" of rain',
  '% "a", b',
  'Stage 2',
  '-----',
  'Mean|1|2',
  '7',
  '1|2|3|4|5|6|7',
  '// 1|2',
  '|||',
];
const preambles = ['Logger 7, "north"', 'Serial|1234', '# made 2024-01-01', 'Température (°C)', '', '"TOA5"|"CR1000"'];

const two = (value: number): string => String(value).padStart(2, '0');

export function loggerFile(seed: number): { bytes: Uint8Array; text: string; options: Record<string, unknown> } {
  const random = seedrandom(`logger ${seed}`);
  const pick = <T>(...choices: T[]): T => choices[Math.floor(random() * choices.length)];
  const delimiter = pick(',', ',', ';', '\t', '|', ' ', '  ', ', ');
  const quotes = pick(0, 0, 0, 0.5, 1);
  const mark = delimiter[0] === ',' && quotes < 1 ? '.' : pick('.', ',');
  const faults = pick(0, 0, 0.01, 0.05);
  const step = pick(0.25, 7, 600, 20_000, -900);
  const moment = (row: number): Date => new Date(Date.UTC(2024, 0, 12, 22) + 1000 * step * row);
  const iso = (row: number): string => moment(row).toISOString();
  const american = (date: Date): string =>
    `${date.getUTCMonth() + 1}/${date.getUTCDate()}/2024 ${date.getUTCHours() % 12 || 12}:${two(date.getUTCMinutes())} ${date.getUTCHours() < 12 ? 'AM' : 'PM'}`;
  const times: ((row: number) => string)[] = [
    iso,
    (row) => iso(row).slice(0, 19).replace('T', ' '),
    (row) => `${iso(row).slice(0, 22).replace('.', mark)}${row < 9 ? '+01:00' : '-0230'}`,
    (row) => iso(row).slice(0, 10),
    (row) => iso(row).slice(11, 19),
    (row) => iso(row).slice(11, 16),
    (row) => iso(row).replace(/(\d+)-(\d+)-(\d+)T(.{8}).*/, '$3.$2.$1 $4'),
    (row) => american(moment(row)),
    (row) => moment(row).toUTCString().slice(5),
  ];
  const size = (): number => (random() - 0.3) * 10 ** pick(0, 1, 3);
  const numbers: ((row: number) => string)[] = [
    String,
    (row) => (row / 8).toFixed(3).replace('.', mark),
    () => (1 + 99 * random()).toFixed(3).replace('.', mark),
    () =>
      size()
        .toFixed(pick(0, 1, 6))
        .replace('.', mark),
    () => String(size()).replace('.', mark),
    () => (size() * 10 ** pick(-80, -30, 0, 25)).toExponential(pick(4, 18)).replace('.', mark),
  ];
  const labels = [(row: number) => `site${row >> 3}`, () => pick('A-1', 'Zürich', 'dam', '12b', 'Total')];
  const columns = [pick(...numbers, ...times, ...labels), pick(...numbers, ...times), pick(...numbers)];
  if (random() < 0.3) columns.push(pick(...labels, ...numbers));
  const ending = pick('', '', '', delimiter);
  const join = (cells: string[]): string =>
    cells.map((cell, j) => (j < quotes * cells.length && !cell.includes('"') ? `"${cell}"` : cell)).join(delimiter) +
    ending;
  const header = join(['t', 'u', 'c', 'note'].slice(0, columns.length));
  const spelt = (line: string): string => line.replaceAll('|', delimiter);
  const lines = preambles.filter(() => random() < 0.15).map(spelt);
  if (random() < 0.9) lines.push(header);
  if (random() < 0.2) lines.push(join(columns.map(() => pick('s', '°C', '(m)'))));
  for (let row = 0, count = pick(3, 20, 90); row < count; row++) {
    if (random() < faults) lines.push(spelt(pick(header, ...oddLines)));
    lines.push(join(columns.map((cell) => (random() < faults ? pick(...oddCells) : cell(row)))));
  }
  if (random() < 0.2) lines.push(spelt(pick(...oddLines)));
  const lineEnd = pick('\n', '\n', '\r\n', '\r\n', '\r', '\r\r\n');
  const text = pick('', '', '\ufeff') + lines.join(lineEnd) + pick(lineEnd, lineEnd, '', `${lineEnd}\x1a`, '\0\0');
  const encoding = /[^\0-\xff]/.test(text) ? pick('utf8', 'utf8', 'utf16le') : pick('utf8', 'latin1');
  const options = {
    delimiter: pick(undefined, undefined, delimiter[0]),
    header: pick(...Array(12), false, 2),
    missing: pick(undefined, undefined, [-9999, 'ERR', '22:00']),
    decimal: pick(undefined, undefined, mark),
    clock: pick(...Array(5), 'minutes'),
  };
  return { bytes: Buffer.from(text, encoding as BufferEncoding), text, options };
}

function outcome(work: () => unknown): unknown {
  try {
    return work();
  } catch (error) {
    if (error.name !== 'InputError') throw error;
    return error.message;
  }
}

/** Everything that can be asked of an open file, with the messages of what is refused. */
export function allAnswers(opened, options): unknown {
  return outcome(() => {
    const table = opened.table({ column: 'c', keys: ['t'], any: true });
    const rows = Array.from({ length: table.rowCount }, (_, row) => row);
    const { lineOf, account, ...origin } = table.origin;
    return {
      origin,
      unused: opened.unused(),
      headers: table.headers,
      places: rows.map((row) => table.where(row)),
      columns: table.headers.map((_, j) => ({
        kind: table.kind(j, options),
        texts: rows.map((row) => table.text(j, row)),
        numbers: outcome(() => table.numbers(j, rows, options)),
        readings: outcome(() => table.readings(j, rows.slice(1), options)),
        times: outcome(() => table.seconds(j, options)),
      })),
    };
  });
}
