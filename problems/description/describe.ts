/** Checks the names of a problem and reads its data, which makes it a `Description`. */

import { brief, InputError, type Place } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { extent } from '../../src/core/vector.js';
import { foldName } from '../../src/data/cells.js';
import { type Expression, namesIn } from '../../src/expression/node.js';
import { mapOf } from '../file/place.js';
import type { Observation, Problem, TimeSettings } from '../file/problem.js';
import { validateProblem } from '../file/validate.js';
import { Clock } from './clock.js';
import { Constants } from './constants.js';
import { argumentsOf, type Declarations, declaredNames, type State } from './declarations.js';
import { type Description, measuredBy } from './description.js';
import { spaceAxes } from './field.js';
import type { Surroundings } from './geometry.js';
import { isHybrid } from './hybrid-choice.js';
import { readInput, regionInputs } from './known-inputs.js';
import { readMeshFiles } from './mesh-files.js';
import { readWithinLimit } from './observation-count.js';
import { Rows } from './rows.js';
import { describeDatum, forEveryGroup, groupsOf, readSeries, type Series } from './series.js';
import { pointShape, shapeOf } from './shape.js';
import { requireSoundBefore } from './steady-start.js';
import { doseTablesOf, loadTables } from './tables.js';
import { truncationOf } from './unbounded.js';

const longStep = 1e7;

function statesOf(problem: Problem, surroundings: Surroundings): Map<string, State> {
  const { model } = problem;
  if (model.type === 'curve') return new Map();
  const entries = Object.entries<State['given']>(model.states);
  if (entries.length === 0 || entries.length > limits.states)
    throw new InputError(`it needs from 1 state up to the limit of ${limits.states}`, ['model', 'states']);
  const common =
    model.type === 'ode' ? pointShape : model.domain && shapeOf(model.domain, ['model', 'domain'], surroundings);
  const shared = model.type === 'pde' ? model.pointSources : undefined;
  if (shared && (entries.length > 1 || entries[0][1].pointSources))
    throw new InputError('put them under the state that they feed', ['model', 'pointSources']);
  const states = entries.map(([name, given]): [string, State] => {
    const place = ['model', 'states', name];
    const shape = given.domain ? shapeOf(given.domain, [...place, 'domain'], surroundings) : common;
    if (!shape) throw new InputError('the key "domain" is missing. Give one such as {x: [0, 1]}', ['model']);
    return [name, { given: shared ? { ...given, pointSources: shared } : given, place, shape }];
  });
  const odd = states.find(([, { shape }]) => shape.bounds.length !== states[0][1].shape.bounds.length);
  if (odd) throw new InputError('all states must have the same number of dimensions', odd[1].shape.place);
  return new Map(states);
}

function requireDistinctNames(problem: Problem, states: ReadonlyMap<string, State>, axes: readonly string[]): void {
  const owners = new Map<string, string>([['pi', 'the number pi']]);
  if (states.size > 0) for (const axis of ['t', ...axes]) owners.set(axis, 'a coordinate');
  const sections: [Place, Iterable<string>][] = [
    [['model', 'states'], states.keys()],
    ...(['constants', 'inputs', 'unknowns'] as const).map((key): [Place, string[]] => [
      [key],
      Object.keys(problem[key] ?? {}),
    ]),
  ];
  for (const [section, names] of sections) {
    for (const name of names) {
      if (!/^[\p{L}_][\p{L}\p{N}_]*$/u.test(name))
        throw new InputError(`${quote(name)} cannot be a name. Use letters, digits and _, starting with a letter`, [
          ...section,
          name,
        ]);
      if (owners.has(name))
        throw new InputError(`${quote(name)} is already ${owners.get(name)}. Keep one, or choose another name`, [
          ...section,
          name,
        ]);
      owners.set(name, `declared under ${section.at(-1)}`);
    }
  }
  const stranger = Object.keys(problem.truth ?? {}).find((name) => !Object.hasOwn(problem.unknowns ?? {}, name));
  if (stranger !== undefined)
    throw new InputError(
      `${quote(stranger)} is not an unknown. ${suggest(stranger, Object.keys(problem.unknowns ?? {}), 'unknowns')}`,
      ['truth', stranger],
    );
}

/** The undeclared names in an expression, and in the functions that it uses. */
function freeNames(declared: Declarations, expression: Expression): string[] {
  const known = new Set(declaredNames(declared));
  const names = [...namesIn(expression)].flatMap((name) => [
    name,
    ...argumentsOf(declared.unknowns.get(name)),
    ...(declared.inputs.get(name)?.variables ?? []),
  ]);
  return [...new Set(names)].filter((name) => !known.has(name));
}

/** Whether sigma is a formula that the fit has to evaluate, and the columns that the formulas of the noise use. */
function noiseNeeds(
  declared: Declarations,
  observation: Observation,
  { table, place }: Rows,
): { fittedSigma: boolean; columns: string[] } {
  const { sigma, correlationTime, likelihood } = observation;
  const namesOf = (formula: unknown, key: string): string[] =>
    typeof formula === 'string' ? [...namesIn(declared.constants.expression(formula, [...place, key]))] : [];
  const isColumn = (name: string): boolean => table?.find(name) !== undefined;
  let inSigma: string[] = [];
  try {
    inSigma = typeof sigma === 'string' && !isColumn(sigma) ? namesOf(sigma, 'sigma') : [];
  } catch (error) {
    // It may be a misspelt header, for which reading it as one gives the better message.
    if (!(error instanceof InputError)) throw error;
  }
  const known = ['predicted', 't', ...declared.axes, ...declared.unknowns.keys(), ...Object.keys(observation.at ?? {})];
  const fittedSigma = inSigma.some((name) => known.includes(name) && !isColumn(name));
  const shapes = typeof likelihood === 'object' ? Object.values(likelihood) : [];
  const names = [
    ...(fittedSigma ? inSigma : []),
    ...namesOf(correlationTime, 'correlationTime'),
    ...namesOf(shapes[0], 'likelihood'),
  ];
  return { fittedSigma, columns: [...new Set(names)].filter((name) => isColumn(name) && !declared.unknowns.has(name)) };
}

/** `group` is the column that tells the groups apart. */
function describeSeries(
  declared: Declarations,
  observation: Observation,
  rows: Rows,
  name: string,
  group?: string | number,
): Series {
  const { problem, constants, axes, states } = declared;
  const { place, table } = rows;
  const [formula, where] = measuredBy(declared, observation, place);
  const weight =
    observation.integral === undefined
      ? []
      : freeNames(declared, constants.expression(observation.integral, [...place, 'integral']));
  if (observation.integral !== undefined && axes.length === 0)
    throw new InputError('only a pde has a domain to integrate over', [...place, 'integral']);
  const free = [...new Set([...freeNames(declared, constants.expression(formula, where)), ...weight])];
  const given = (key: string): boolean => Object.hasOwn(observation.at ?? {}, key) || table?.find(key) !== undefined;
  const common = { ...noiseNeeds(declared, observation, rows), group, numberOf: constants.number.bind(constants) };
  if (problem.model.type === 'curve') {
    const lost = free.find((key) => !given(key));
    if (lost !== undefined) {
      const hint = suggest(
        lost,
        [...declaredNames(declared), ...(table?.headers.filter(Boolean) ?? [])],
        'names and columns',
      );
      throw new InputError(
        `${quote(lost)} is neither declared nor a column${table ? ` of ${table.name}` : ''}. ${hint} Declare it under unknowns or constants, or say where it comes from with at: {${lost}: ...}`,
        where,
      );
    }
    return readSeries(observation, rows, name, {
      ...common,
      coordinates: [...new Set([...free, ...Object.keys(observation.at ?? {})])],
    });
  }
  const steady = [...states.values()].every(({ given: { capacity = 1 }, place: own }) => {
    const expression = constants.expression(capacity, [...own, 'capacity']);
    return expression.kind === 'number' && expression.value === 0;
  });
  const coordinates = [...(steady && !given('t') ? [] : ['t']), ...(observation.integral === undefined ? axes : [])];
  return readSeries(observation, rows, name, {
    ...common,
    coordinates,
    columns: [...free, ...common.columns].filter(
      (key) => key !== 't' && !axes.includes(key) && table?.find(key) !== undefined,
    ),
  });
}

function seriesNames(observations: readonly Observation[]): string[] {
  const plain = observations.map(
    ({ name, column, of }) => name ?? (typeof column === 'string' ? column : typeof of === 'string' ? of : 'value'),
  );
  return plain.map((name, i) =>
    plain.filter((other) => foldName(other) === foldName(name)).length > 1 ? `${name} (${i + 1})` : name,
  );
}

function timesOf({ columns, minus }: Series): Float64Array[] {
  return [columns, minus].flatMap((own) => (own?.has('t') ? [own.get('t') as Float64Array] : []));
}

function timeSpan({ time, clock }: Declarations, series: readonly Series[]): { start: number; end: number } {
  const place = ['model', 'time'];
  const timed = series.filter((one) => one.columns.has('t'));
  const [first, last] = extent(timed.flatMap((one) => timesOf(one).flatMap((times) => extent(times))));
  const start = time.start === undefined ? 0 : clock.timeOf(time.start, [...place, 'start']);
  if (
    time.start === undefined &&
    time.unit === undefined &&
    last > first &&
    first > 10 * (last - first) &&
    timed.some((one) => one.data)
  ) {
    const reason = `the observations run from t = ${brief(first, 8)} to ${brief(last, 8)}, long after 0, so say when the model starts: time: {start: ${brief(first, 8)}}, or start: 0`;
    throw new InputError(
      `${reason}. For a spreadsheet's day numbers, give time: {unit: day}, and dates: serial beside the file`,
      place,
    );
  }
  const end = time.end === undefined ? Math.max(start, last) : clock.timeOf(time.end, [...place, 'end']);
  if (time.end !== undefined && !(end > start))
    throw new InputError(`it must lie after the start, which is ${brief(start, 8)}`, [...place, 'end']);
  if (end - start > limits.timeSpan)
    throw new InputError(`the span of time, ${brief(end - start)}, is over the limit of ${limits.timeSpan}`, place);
  const slack = 1e-12 * Math.max(Math.abs(start), Math.abs(end));
  for (const [one, times] of timed.flatMap((own) => timesOf(own).map((list) => [own, list] as const))) {
    const i = times.findIndex((t) => t < start - slack || t > end + slack);
    if (i < 0) continue;
    const side =
      times[i] < start
        ? `before the start ${brief(start, 8)}. Set model.time.start`
        : `after the end ${brief(end, 8)}. Move model.time.end`;
    throw new InputError(
      `${describeDatum(one, i)}: t = ${brief(times[i], 8)} is ${side}, or leave such rows out with "where"`,
      one.rows.place,
    );
  }
  return { start, end };
}

/** A prediction is made for every group, unless its own table says for which. */
function describePrediction(description: Description, prediction: Observation, rows: Rows, name: string): Series {
  const {
    problem: { group },
    groups,
  } = description;
  if (group === undefined || !rows.table || (typeof group === 'string' && rows.table.find(group) === undefined))
    return forEveryGroup(describeSeries(description, prediction, rows, name), groups);
  const series = describeSeries(description, prediction, rows, name, group);
  const stranger = groupsOf(series).find((label) => !groups.includes(label));
  if (stranger === undefined) return series;
  throw new InputError(
    `no observation is of the group ${quote(stranger)}. ${suggest(stranger, groups, 'groups')}`,
    rows.place,
  );
}

async function readProblem(problem: Problem, meshFiles: Surroundings['meshFiles']): Promise<Description> {
  const constants = new Constants(problem);
  const time: TimeSettings = problem.model.time ?? {};
  const clock = new Clock(time, constants);
  const states = statesOf(problem, { constants, meshFiles });
  const axes = spaceAxes.slice(0, [...states.values()][0]?.shape.bounds.length ?? 0);
  requireDistinctNames(problem, states, axes);
  const { tables, warnings } = await loadTables(problem, clock);
  const context = { constants, clock, warnings };
  const inputs = new Map(
    [...mapOf(problem.inputs)].map(([name, input]) => [
      name,
      readInput(name, input, new Rows(input, tables.get(input), ['inputs', name], context), problem.group, axes.length),
    ]),
  );
  const taken = new Set([
    't',
    'pi',
    ...axes,
    ...states.keys(),
    ...constants.names,
    ...Object.keys(problem.unknowns ?? {}),
  ]);
  for (const [name, region] of [...states.values()].flatMap(({ shape }) => regionInputs(shape)))
    if (!taken.has(name) && !inputs.has(name)) inputs.set(name, region);
  const declared = { problem, constants, clock, time, states, unknowns: mapOf(problem.unknowns), inputs, axes };
  const names = seriesNames(problem.observations);
  const rows = problem.observations.map((one, i) => new Rows(one, tables.get(one), ['observations', i], context));
  const series = readWithinLimit(problem.observations, rows, (one, i) =>
    describeSeries(declared, one, rows[i], names[i], problem.group),
  );
  const groups = [...new Set(series.flatMap(groupsOf))];
  // Groups come in one order however the rows are sorted.
  groups.sort((a, b) => Number(a) - Number(b) || (a < b ? -1 : 1));
  const spanOf = (all: readonly Series[]): { start: number; end: number } =>
    states.size > 0 ? timeSpan(declared, all) : { start: 0, end: 0 };
  requireSoundBefore(declared);
  const doseTables = new Map(
    doseTablesOf(problem).map(({ source, place }) => {
      const rows = new Rows(source, tables.get(source), place, context);
      return rows.requireTable(place) && [source, rows];
    }),
  );
  const hybrid = isHybrid(declared);
  const description = { ...declared, hybrid, settling: longStep, doseTables, series, groups, ...spanOf(series) };
  const { predictions = [] } = problem;
  if (predictions.length === 0) return description;
  const places = predictions.map((one, i) => new Rows(one, tables.get(one), ['predictions', i], context));
  const labels = seriesNames(predictions);
  const wanted = readWithinLimit(predictions, places, (one, i) =>
    describePrediction(description, one, places[i], labels[i]),
  );
  return {
    ...description,
    predictions: { ...description, series: wanted, measured: series, ...spanOf([...series, ...wanted]) },
  };
}

/** Checks a problem and reads its data. */
export async function describe(given: unknown): Promise<Description> {
  const problem = validateProblem(given);
  const meshFiles = await readMeshFiles(problem);
  const description = await readProblem(problem, meshFiles);
  const { constants, predictions } = description;
  if ([...description.states.values()].every(({ shape }) => shape.farSides.length === 0)) return description;
  const whole = { ...description, end: Math.max(description.end, predictions?.end ?? -Infinity) };
  const states = statesOf(problem, { constants, meshFiles, truncate: (ends) => truncationOf(whole, ends) });
  return { ...description, states, predictions: predictions && { ...predictions, states } };
}
