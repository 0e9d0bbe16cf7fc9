/** Writes a problem file for two columns of a table, with start values that are guessed from them. */

import { timeUnits } from '../problems/file/problem.js';
import { brief, InputError } from '../src/core/errors.js';
import { extent, indices } from '../src/core/vector.js';
import type { Table } from '../src/data/table.js';
import { type Quantity, timesOf } from './columns.js';
import { backOfSlab, bestGuess, geometric, heatedSlab, type Readings } from './guesses.js';
import { type StarterName, starterTitles } from './starter-names.js';

export interface Choice {
  readonly model: StarterName;
  readonly x: Quantity;
  readonly y: Quantity;
}

interface Data extends Readings {
  /** The unit of x, if it was made from dates or clock times. */
  readonly unit?: string;
  /** Where a process is taken to begin: at 0, unless the readings begin before that or long after. */
  readonly origin: number;
  /** From there to the last reading. */
  readonly span: number;
  /** A level with enough digits to show a hundredth of what the readings vary. */
  readonly level: (value: number) => string;
}

interface Starter {
  /** The lines of the problem between its title and its observations. */
  readonly lines: readonly string[];
  /** The name that the model has for x. */
  readonly variable: string;
  /** Further coordinates of the readings, and what they measure. */
  readonly place?: string;
  readonly of?: string;
}

/** A guess needs no more readings than this. */
const mostReadings = 400;
/** The unit of time is the longest of which the record has this many. */
const fewestUnits = 3;
/** The depth of the sensor under a flux, as a share of the thickness. */
const sensorDepth = 0.1;

const rough = (value: number): string => brief(value, 3);

/** A formula for how far a variable lies beyond the origin. */
function since(variable: string, origin: number): string {
  return origin === 0 ? variable : `(${variable} ${origin < 0 ? '+' : '-'} ${Math.abs(origin)})`;
}

function timeLine(unit: string | undefined, origin: number = 0): string[] {
  if (unit) return [`  time: { unit: ${unit} } # t counts from the first reading.`];
  return origin === 0 ? [] : [`  time: { start: ${origin} }`];
}

/** Rates from one that hardly shows in the record to one that is over within a few readings. */
function ratesFor({ span, x }: Data, count?: number): number[] {
  return geometric(0.3 / span, Math.max(10, x.length) / span, count);
}

function line(data: Data): Starter {
  const { origin, unit, level } = data;
  const { offset, factor } = bestGuess(data, [0], (x) => x - origin);
  const variable = unit ? 't' : 'x';
  const lines = [
    'model:',
    '  type: curve',
    `  formula: a + b*${since(variable, origin)}`,
    ...timeLine(unit),
    'unknowns:',
    `  a: { start: ${level(offset)} }`,
    `  b: { start: ${rough(factor)} }`,
  ];
  return { lines, variable };
}

function decay(data: Data): Starter {
  const { origin, unit, level } = data;
  const { setting, offset, factor } = bestGuess(data, ratesFor(data), (t, rate) => Math.exp(-rate * (t - origin)));
  const lines = [
    'model:',
    '  type: curve',
    `  formula: level + amplitude*exp(-rate*${since('t', origin)})`,
    ...timeLine(unit),
    'unknowns:',
    `  level: { start: ${level(offset)} }`,
    `  amplitude: { start: ${rough(factor)} }`,
    `  rate: { start: ${rough(setting)}, min: 0 }`,
    'derived:',
    '  halfLife: log(2)/rate',
  ];
  return { lines, variable: 't' };
}

function doseResponse(data: Data): Starter {
  const { x, unit, level } = data;
  if (unit || x[0] < 0)
    throw new InputError(
      'A dose response needs doses for x, which are numbers from 0 up. Pick another column or model.',
    );
  const halves = geometric(...extent(x.filter((dose) => dose > 0)));
  const settings = halves.flatMap((half) => [0.5, 1, 2, 4].map((hill) => ({ half, hill })));
  const { setting, offset, factor } = bestGuess(
    data,
    settings,
    (dose, { half, hill }) => 1 / (1 + (half / dose) ** hill),
  );
  const lines = [
    '# The response is "base" without a dose, and is halfway to "plateau" at the dose ec50.',
    'model:',
    '  type: curve',
    '  formula: plateau + (base - plateau)/(1 + (dose/ec50)^hill)',
    'unknowns:',
    `  base: { start: ${level(offset)} }`,
    `  plateau: { start: ${level(offset + factor)} }`,
    `  ec50: { start: ${rough(setting.half)}, scale: log }`,
    `  hill: { start: ${setting.hill}, min: 0 }`,
  ];
  return { lines, variable: 'dose' };
}

function compartments(data: Data): Starter {
  const { origin, unit } = data;
  const settings = ratesFor(data, 24).flatMap((loss) =>
    geometric(1.5, 100, 10).map((ratio) => ({ loss, uptake: ratio * loss })),
  );
  const shape = (t: number, { loss, uptake }: (typeof settings)[number]): number =>
    (uptake / (uptake - loss)) * (Math.exp(-loss * (t - origin)) - Math.exp(-uptake * (t - origin)));
  const { setting, factor } = bestGuess(data, settings, shape, false);
  const lines = [
    '# An amount passes from a depot into the measured compartment, and is lost from there.',
    '# The data cannot tell which of the two rates is the faster. Uptake is taken to be.',
    'model:',
    '  type: ode',
    '  states:',
    '    depot: { rate: -uptake*depot, initial: amount }',
    '    central: { rate: uptake*depot - loss*central, initial: 0 }',
    ...timeLine(unit, origin),
    'unknowns:',
    `  amount: { start: ${rough(factor)} }`,
    `  uptake: { start: ${rough(setting.uptake)}, min: 0 }`,
    `  loss: { start: ${rough(setting.loss)}, min: 0 }`,
  ];
  return { lines, variable: 't', of: 'central' };
}

function slab({ unit, origin }: Data, face: string): string[] {
  return [
    'model:',
    '  type: pde',
    '  domain: { x: [0, thickness] }',
    '  states:',
    '    u:',
    '      diffusivity: D',
    '      initial: before',
    '      boundary:',
    `        left: { ${face} }`,
    '        right: { flux: 0 }',
    ...timeLine(unit, origin),
  ];
}

function diffusion(data: Data): Starter {
  const { origin, span, level } = data;
  const candidates = geometric(0.1 / span, 30 / span);
  const { setting, offset, factor } = bestGuess(data, candidates, (t, rate) => backOfSlab(rate * (t - origin)));
  const lines = [
    '# One face of a slab is brought to a new value.',
    '# The sensor is on its closed back.',
    ...slab(data, 'value: face'),
    'constants:',
    '  # Put in your own. It sets the unit of length in D.',
    '  thickness: 1',
    'unknowns:',
    `  D: { start: ${rough(setting)}*thickness^2, min: 0 }`,
    `  before: { start: ${level(offset)} }`,
    `  face: { start: ${level(offset + factor)} }`,
  ];
  return { lines, variable: 't', place: 'x: thickness' };
}

function boundaryFlux(data: Data): Starter {
  const { x, y, level } = data;
  const [origin, span] = [x[0], x[x.length - 1] - x[0]];
  const rises = { x, y: y.map((value) => value - y[0]) };
  const rate = Number(rough(1 / span));
  const { factor } = bestGuess(rises, [rate], (t) => heatedSlab(rate * (t - origin), sensorDepth), false);
  const lines = [
    '# An unknown flux q(t) enters one face of a slab.',
    '# The sensor lies under that face.',
    '# The slab is uniform at the first reading.',
    ...slab({ ...data, origin }, 'flux: q'),
    'constants:',
    '  # Put in your own, since q depends on them.',
    '  # One sensor cannot find these as well.',
    '  thickness: 1',
    `  depth: ${sensorDepth}*thickness`,
    `  D: ${rough(rate)}*thickness^2`,
    `  before: ${level(y[0])}`,
    'unknowns:',
    `  q: { of: t, start: ${rough(factor)}*D/thickness }`,
  ];
  return { lines, variable: 't', place: 'x: depth' };
}

const starters: Record<StarterName, (data: Data) => Starter> = {
  line,
  decay,
  'dose-response': doseResponse,
  compartments,
  diffusion,
  'boundary-flux': boundaryFlux,
};

/** The values of x. Dates and clock times count from the earliest, in a unit that suits them. */
function abscissaOf(table: Table, { columns, kind }: Quantity): { values: Float64Array; unit?: string } {
  if (kind !== 'time') return { values: table.numbers(columns[0], indices(table.rowCount)) };
  const { values, doubtfulRow } = timesOf(table, columns);
  const [first, last] = extent(values.filter(Number.isFinite));
  const units = ['year', 'day', 'hour', 'minute'] as const;
  // With a shorter unit than the hour, times such as 03:30 would need a further key to be read.
  const isLongEnough = (unit: (typeof units)[number]): boolean =>
    last - first >= fewestUnits * timeUnits[unit] || (unit === 'hour' && doubtfulRow !== undefined);
  const unit = units.find(isLongEnough) ?? 'second';
  return { values: values.map((seconds) => (seconds - first) / timeUnits[unit]), unit };
}

function dataOf(table: Table, choice: Choice): Data {
  const { values: xs, unit } = abscissaOf(table, choice.x);
  const { values: ys } = table.readings(choice.y.columns[0], indices(table.rowCount));
  const rows = indices(table.rowCount)
    .filter((row) => Number.isFinite(xs[row] + ys[row]))
    .sort((a, b) => xs[a] - xs[b]);
  const [first, last] = [xs[rows[0]], xs[rows[rows.length - 1]]];
  if (!(first < last))
    throw new InputError(`A model needs readings of ${choice.y.label} at two or more values of ${choice.x.label}.`);
  const stride = Math.ceil(rows.length / mostReadings);
  const kept = rows.filter((_, k) => k % stride === 0);
  const y = kept.map((row) => ys[row]);
  const origin = !unit && (first < 0 || first > last - first) ? first : 0;
  const [low, high] = extent(y);
  const level = (value: number): string => {
    const more = Math.ceil(Math.log10(Math.abs(value) / (high - low))) || 0;
    return brief(value, 3 + Math.min(12, Math.max(0, more)));
  };
  return { x: kept.map((row) => xs[row]), y, unit, origin, span: last - origin, level };
}

/** A column by its header, or by its position if the header is missing or is not its alone. */
function referenceTo({ headers }: Table, column: number): string {
  const namesakes = headers.filter((header) => header.toLowerCase() === headers[column].toLowerCase());
  return headers[column] && namesakes.length === 1 ? JSON.stringify(headers[column]) : String(column + 1);
}

export function starterText(table: Table, file: string, choice: Choice): string {
  const { lines, variable, place, of } = starters[choice.model](dataOf(table, choice));
  const references = choice.x.columns.map((column) => referenceTo(table, column));
  const x = references.length > 1 ? `columns: [${references.join(', ')}]` : `column: ${references[0]}`;
  return [
    `title: ${JSON.stringify(`${starterTitles[choice.model]}, for ${choice.y.label}`)}`,
    ...lines,
    'observations:',
    `  - file: ${JSON.stringify(file)}`,
    `    column: ${referenceTo(table, choice.y.columns[0])}`,
    ...(of ? [`    of: ${of}`] : []),
    `    at: { ${place ? `${place}, ` : ''}${variable}: { ${x} } }`,
    '',
  ].join('\n');
}
