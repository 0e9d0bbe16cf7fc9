/** Writes an imported problem as the text of a problem file and of its table. */

import Papa from 'papaparse';
import { Document, isMap, isScalar } from 'yaml';
import type { Expression } from '../../src/expression/node.js';
import type { Formula, Observation, Problem } from '../file/problem.js';
import type { Dynamics } from './dynamics.js';
import type { GroupColumns } from './experiments.js';
import { formulaOf } from './formula-text.js';
import type { Names } from './names.js';
import type { ImportedSeries, Observables } from './observables.js';
import type { Parameters } from './parameters.js';

export const problemName = 'problem.yaml';
export const tableName = 'measurements.csv';

export interface Parts {
  readonly title?: string;
  readonly dynamics: Dynamics;
  readonly observables: Observables;
  readonly groups: GroupColumns;
  readonly parameters: Parameters;
  readonly names: Names;
  /** The names that the model and its observations depend on. */
  readonly used: ReadonlySet<string>;
}

type Headers = Record<'experiment' | 'series' | 'time' | 'measurement', string>;

function formulasOf(entries: Iterable<[string, Expression]>): Record<string, Formula> {
  return Object.fromEntries([...entries].map(([name, value]) => [name, formulaOf(value, `the formula of ${name}`)]));
}

function modelOf({ dynamics: { states, settles, before, events }, used }: Parts): Problem['model'] {
  const equations = [...states].map(([name, state]) => {
    const initial = formulaOf(state.initial, `the start of ${name}`);
    return [
      name,
      { rate: formulaOf(state.rate, `the rate of ${name}`), initial: settles ? { steady: initial } : initial },
    ];
  });
  const replaced = [...before].filter(([name]) => used.has(name));
  return {
    type: 'ode',
    time: { start: 0 },
    states: Object.fromEntries(equations),
    ...(replaced.length > 0 && { before: formulasOf(replaced) }),
    ...(events.length > 0 && {
      events: events.map(({ when, set }) => ({ when: String(formulaOf(when, 'a trigger')), set: formulasOf(set) })),
    }),
  };
}

function observationOf(
  { name, where, of, sigma, logarithmic, laplace }: ImportedSeries,
  headers: Headers,
): Observation {
  return {
    name,
    file: tableName,
    where: `${headers.series} == "${name}"`,
    at: { t: headers.time },
    column: headers.measurement,
    of: formulaOf(of, where),
    sigma: formulaOf(sigma, where),
    ...(logarithmic && { transform: 'log' }),
    ...(laplace && { likelihood: 'laplace' }),
  };
}

function tableOf({ observables, groups, used }: Parts, headers: Headers): string {
  const constants = [...groups.columns].filter(([name]) => used.has(name));
  const own = [...observables.columns];
  const rows = observables.series.flatMap(({ name, measurements }) =>
    measurements.map((one) => [
      one.experiment.label,
      name,
      one.time,
      one.value,
      ...own.map(([, column]) => column.get(one) ?? ''),
      ...constants.map(([, column]) => column.get(one.experiment)),
    ]),
  );
  const first = [...Object.values(headers), ...[...own, ...constants].map(([name]) => name)];
  return `${Papa.unparse([first, ...rows], { newline: '\n' })}\n`;
}

/** Each unknown takes one line, and the sections stand apart. */
function textOf(problem: Problem, notes: readonly string[]): string {
  const document = new Document(problem, { aliasDuplicateObjects: false });
  const unknowns = document.get('unknowns');
  if (isMap(unknowns)) for (const { value } of unknowns.items) if (isMap(value)) value.flow = true;
  if (isMap(document.contents))
    for (const { key } of document.contents.items.slice(1)) if (isScalar(key)) key.spaceBefore = true;
  document.commentBefore = ['Imported from PEtab.', ...notes].map((note) => ` ${note}`).join('\n');
  return document.toString({ lineWidth: 0 });
}

/** The files by name. The `notes` head the problem file as comments. */
export function problemFiles(parts: Parts, notes: readonly string[]): Map<string, string> {
  const { title, dynamics, observables, parameters, names, used } = parts;
  const headers: Headers = {
    experiment: names.fresh('experiment'),
    series: names.fresh('series'),
    time: names.fresh('time'),
    measurement: names.fresh('measurement'),
  };
  const kept = <T>(entries: ReadonlyMap<string, T>): [string, T][] => [...entries].filter(([name]) => used.has(name));
  const unlessEmpty = <T extends object>(section: T): T | undefined =>
    Object.keys(section).length > 0 ? section : undefined;
  const problem: Problem = {
    title,
    model: modelOf(parts),
    constants: unlessEmpty(formulasOf(kept(dynamics.constants))),
    unknowns: unlessEmpty(Object.fromEntries(kept(parameters.unknowns))),
    derived: unlessEmpty(
      Object.fromEntries(
        kept(parameters.values).flatMap(([name, { kind }]) =>
          kind === 'number' ? [] : [[names.fresh(`${name}_plain`), name]],
        ),
      ),
    ),
    group: headers.experiment,
    observations: observables.series.map((series) => observationOf(series, headers)),
    truth: unlessEmpty(Object.fromEntries(kept(parameters.nominal))),
  };
  return new Map([
    [problemName, textOf(problem, notes)],
    [tableName, tableOf(parts, headers)],
  ]);
}
