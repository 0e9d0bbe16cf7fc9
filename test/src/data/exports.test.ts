/** Made-up files in the manner of instruments and agencies, each read by the names of its columns alone. */

import { expect, test } from 'vitest';
import { readTable } from '../../../src/data/read.js';
import { fileOf, observe, tabbed } from './reading.js';
import { workbook } from './workbook.js';

const sweepHead = ['|Pt|T|Vf|Im|Over', '|#|s|V vs. Ref.|A|bits'];
const segment = (start) => [
  '|',
  'Channels|2||',
  'Samples|2|2|',
  'Date|2023/05/06|2023/05/06|',
  'Time|10:00:00,25|10:00:00,25|',
  'Y_Unit_Label|Volts|Newtons|',
  `X0|${start},0E+0|${start},0E+0|`,
  'Delta_X|1,000000|1,000000|',
  '***End_of_Header***|||',
  'X_Value|Probe 1|Load|Comment',
];
const manySettings = Array.from({ length: 60 }, (_, k) => `Limit ${k} (mV) :   ${1000 + k}.000   ${2000 + k}.000`);

test.each([
  [
    'a potentiostat with leading tabs, an earlier table and two curves',
    'T',
    'Im',
    tabbed(
      ...['EXPLAIN', 'TAG|CV', 'DATE|LABEL|5/6/2023|Date', 'RATE|QUANT|5.0E+001|Rate (mV/s)', 'REST|TABLE|2'],
      ...['|Pt|T|Vf', '|#|s|V vs. Ref.', '|0|0.5|0.31', '|1|1|0.32', 'EOC|QUANT|0.32|Open circuit (V)'],
      ...['CURVE1|TABLE|2', ...sweepHead, '|0|0|0.1|9|....', '|1|1|0.2|8|....'],
      ...['CURVE2|TABLE|1', ...sweepHead, '|0|2|0.2|7|...a', 'ABORTED|TOGGLE|T|Stopped'],
    ),
  ],
  [
    'a potentiostat whose settings hold more digits than its rows',
    'time/s',
    'Q charge/mA.h',
    tabbed('LAB ASCII FILE', ...manySettings, '', 'mode|time/s|Q charge/mA.h|', '1|0,0|9,0', '1|1,0|8,0', '1|2,0|7,0'),
  ],
  [
    'a potentiostat with a gap under its header',
    'Time/sec',
    'Current/A',
    tabbed('May 6, 2023   10:00:00', 'Init E (V) = 0.2', '', 'Time/sec, Current/A', '', '0, 9', '1, 8', '2, 7'),
  ],
  [
    'a thermal analyser that lists its signals and marks events by negative times',
    'Time (min)',
    'Weight (mg)',
    tabbed(
      ...['CLOSED', 'Size|9.0|mg', 'Nsig|3', 'Sig1|Time (min)', 'Sig2|Temperature (°C)', 'Sig3|Weight (mg)'],
      ...['Date|2023-05-06', 'OrgMethod|1: Ramp', 'StartOfData', '-3.0|50|0', '0|20|9', '1|30|8', '-1.0|1|0', '2|40|7'],
    ),
  ],
  [
    'a thermal analyser whose header is a comment',
    'Time/min',
    'Mass/%',
    tabbed(
      '#MASS /mg:;9,1',
      '#RANGE:;20/10,0(K/min)/40',
      '',
      '##Temp./°C;Time/min;Mass/%',
      '20,5;0;9',
      '30,5;1;8',
      '40,5;2;7',
    ),
  ],
  [
    'a thermal analyser with a header of two lines and titled stages',
    'Time',
    'Sample Weight',
    tabbed(
      ...['Serial:|0042', 'Points:|3', '1)|Hold for 1.0 min', '', '1) Isothermal', '|Time|Sample|Baseline|Sample'],
      ...['||Weight|Weight|Temperature', '|0|9|0|20', '|1|8|0|20', '2) Scan', '|2|7|0|30'],
    ),
  ],
  [
    'a thermal analyser with columns in spaces and results below',
    't',
    'Value',
    tabbed(
      ...[
        'Curve Name:',
        '  Wax, 06.05.2023 10:00:00',
        'Curve Values:',
        '  Index  t  Ts  Value',
        '     [s]  [°C]  [mg]',
      ],
      ...['  0  0  20  9', '  1  1  30  8', '  2  2  40  7', 'Results:', '  Step  -22.2 %', '  Left Limit  20 °C'],
    ),
  ],
  [
    'data acquisition in segments',
    'X_Value',
    'Probe 1',
    tabbed(
      'Measurement|',
      'Writer_Version|2',
      ...segment(0),
      '0,0|9,0|1,5',
      '1,0|8,0|1,5|tap',
      ...segment(2),
      '2,0|7,0|1,5',
    ),
  ],
  [
    'a logger with a line about itself and two of units',
    'RECORD',
    'Level',
    tabbed(
      ...[
        '"TOA5","Weir","CR300","4711"',
        '"TIMESTAMP","RECORD","Level","Volt"',
        '"TS","RN","m","V"',
        '"","","Avg","Smp"',
      ],
      ...['"2023-05-06 10:00:00",0,9,12', '"2023-05-06 10:01:00",1,8,12', '"2023-05-06 10:02:00",2,7,12'],
    ),
  ],
])('%s', async (_, t, column, text) => {
  expect(await observe(text, { column, at: { t: { column: t } } })).toMatchObject({ t: [0, 1, 2], c: [9, 8, 7] });
  expect((await readTable(fileOf(text))).find(t)).toBeDefined();
});

test('gauging stations, each with a row of widths under its header', async () => {
  const station = (number, name, flows) => [
    `# Data provided for site ${number}`,
    `agency_cd|site_no|datetime|${name}|${name}_cd`,
    '5s|15s|20d|14n|10s',
    ...flows.map((flow, k) => `GAUGE|${number}|2023-05-0${k + 1}|${flow}|P`),
  ];
  const read = (text, column) => observe(text, { column, at: { t: 'datetime' } }, { unit: 'day' });
  const [first, second] = [station('0100', '11_00060', [9, '', 7]), station('0200', '22_00060', [5, 4])];
  expect(await read(tabbed(...first), '11_00060')).toEqual({ t: [0, 2], c: [9, 7], said: '' });
  expect((await read(tabbed(...first, ...second), '22_00060')).c).toEqual([5, 4]);
});

test('a buoy, whose header and units begin with # and whose gaps are MM', async () => {
  const text = tabbed(
    ...['#YY  MM DD hh mm WSPD WTMP', '#yr  mo dy hr mn  m/s degC'],
    ...['2023 05 07 00 30   MM  7.0', '2023 05 06 23 30  4.0   MM', '2023 05 06 23 00   MM  9.0'],
  );
  const keys = { column: 'WTMP', at: { t: { columns: ['YY', 'MM', 'DD', 'hh', 'mm'] } } };
  expect(await observe(text, keys, { unit: 'hour' })).toEqual({ t: [1.5, 0], c: [7, 9], said: '' });
  expect((await readTable(fileOf(text))).headers[0]).toBe('YY');
});

const readerSettings = [
  ['Device', 'Reader 9'],
  ['Serial', 4711],
  [],
  ['Mode', 'Absorbance'],
  ['Wavelength', 600, 'nm'],
  [],
];

test('a plate reader with a block for each wavelength, and a plate of results', async () => {
  const block = (wavelength, well, values) => [
    [wavelength],
    [],
    [null, 'Time', `T° ${wavelength}`, 'A1', well],
    ...values.map((value, k) => [null, { days: k / 24 }, 37, value, value + 1]),
    [],
  ];
  const plate = [['Results'], [null, null, 1, 2, 3], [null, 'A', 0.1, 0.2, 0.3], [null, 'B', 0.4, 0.5, 0.6]];
  const book = workbook({
    Plate: [...readerSettings, ...block(600, 'A2', [1, 2]), ...block(485, 'B2', [7, 8]), ...plate],
  });
  const read = (keys) => observe(book, { at: { t: 'Time' }, ...keys }, { unit: 'hour' });
  expect(await read({ column: 'A2' })).toMatchObject({ t: [0, 1], c: [2, 3] });
  expect((await read({ column: 'B2' })).c).toEqual([8, 9]);
  await expect(read({ column: 'A1' })).rejects.toThrow(/table: 1 .*under "600".*table: 2 .*under "485"/);
  expect((await read({ column: 'A1', table: 2 })).c).toEqual([7, 8]);
  expect((await readTable(fileOf(book), { table: 3 })).headers).toEqual(['', '', '1', '2', '3']);
});

test('a plate reader that writes each well along a line', async () => {
  const block = (label, values) => [[label], ['Cycle Nr.', 1, 2, 3], ['Time [s]', 0, 60, 120], ['A1', ...values], []];
  const read = (rows, keys = {}) =>
    observe(workbook({ Plate: [...readerSettings, ...rows, ['End', 'today']] }), {
      column: 'A1',
      at: { t: 'Time [s]' },
      ...keys,
    });
  const [density, glow] = [block('OD', [9, 8, 7]), block('GFP', [5, 'OVER', 3])];
  expect(await read(density)).toMatchObject({ t: [0, 60, 120], c: [9, 8, 7] });
  await expect(read([...density, ...glow])).rejects.toThrow(/table: 1 .*"OD".*table: 2 .*"GFP"/);
  await expect(read([...density, ...glow], { table: 2 })).rejects.toThrow(/value 2 of line 15: "OVER"/);
});

test.each(['t,c\n1,2', 'Gain,5\nRange,10\n\nt,c\ns,mg\n1,2\n', 'id;t;c\nMean;1;2\n', 'Run 7\nt c\n1 2\n'])(
  'a table of one row: %j',
  async (text) => {
    expect(await observe(text)).toMatchObject({ t: [1], c: [2] });
  },
);
