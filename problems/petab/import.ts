/** Imports a PEtab problem of format 1 as an ordinary problem file with its table. */

import { quote, suggest } from '../../src/core/suggest.js';
import { type Expression, namesIn } from '../../src/expression/node.js';
import { Dynamics } from './dynamics.js';
import { GroupColumns, readMeasurements } from './experiments.js';
import { readManifest } from './manifest.js';
import { Names, nameOf } from './names.js';
import { Observables } from './observables.js';
import { readParameters } from './parameters.js';
import { type Parts, problemFiles, problemName } from './problem-files.js';
import { readSbml, type SbmlModel } from './sbml.js';
import { type Row, readKeyedRows, readRows, type TextFile } from './tsv.js';
import { refuse } from './xml.js';

export interface Imported {
  /** The problem file and its table, by name. */
  readonly files: ReadonlyMap<string, string>;
  readonly problemName: string;
  /** What the user should know of entries that have no bearing on the likelihood. */
  readonly notes: readonly string[];
}

/** Checks that the tables set only what they may, and returns the names that the conditions set. */
function conditionTargets(
  { quantities }: SbmlModel,
  parameters: ReadonlyMap<string, Row>,
  conditions: ReadonlyMap<string, Row>,
): Map<string, Row> {
  const targets = new Map<string, Row>();
  for (const row of conditions.values()) {
    for (const id of row.cells.keys()) {
      if (id === 'conditionId' || id === 'conditionName') continue;
      if (parameters.has(id)) refuse(row, `${quote(id)} is in the parameter table too`);
      if (quantities.get(nameOf(id, row))?.rule) refuse(row, `a rule defines ${quote(id)}, so no condition can set it`);
      targets.set(nameOf(id, row), row);
    }
  }
  for (const [id, row] of parameters) {
    const { rule, rate } = quantities.get(nameOf(id, row)) ?? {};
    if (rule ?? rate)
      refuse(
        row,
        `${quote(id)} is a species or is set by a rule or an event, which the parameter table does not support. Set its start in the condition table`,
      );
  }
  return targets;
}

/** The names that the states and the series depend on, all of which must have a value. */
function usedNames(
  { dynamics, observables, groups, parameters }: Omit<Parts, 'used'>,
  model: SbmlModel,
  file: string,
): Set<string> {
  const { states, constants, before, events } = dynamics;
  const declared = [states, constants, parameters.unknowns].flatMap((section) => [...section.keys()]);
  const known = new Set([...declared, ...groups.columns.keys(), ...observables.columns.keys(), 't', 'predicted']);
  const used = new Map<string, string>();
  const meet = (where: string, ...roots: (Expression | undefined)[]): void => {
    for (const name of namesIn(...roots.filter((root) => root !== undefined)))
      if (!used.has(name)) used.set(name, where);
  };
  const placeOf = (name: string): string | undefined => model.quantities.get(name)?.where;
  for (const [name, { rate, initial }] of states) meet(placeOf(name) ?? file, rate, initial);
  for (const { when, set } of events) meet(file, when, ...set.values());
  for (const { where, of, sigma } of observables.series) meet(where, of, sigma);
  for (const [name, where] of used) {
    if (!known.has(name))
      refuse(
        { where: placeOf(name) ?? where },
        placeOf(name)
          ? `${quote(name)} has no value`
          : `it depends on ${quote(name)}, which is in neither the model nor the parameter table. ${suggest(name, declared, 'names')}`,
      );
    meet(placeOf(name) ?? where, constants.get(name), before.get(name));
  }
  return new Set(used.keys());
}

function notesOn(rows: ReadonlyMap<string, Row>, { parameters, used }: Parts): string[] {
  const idle = [...parameters.unknowns.keys()].filter((name) => !used.has(name));
  const drawn = [...rows].filter(
    ([, row]) => row.optional('initializationPriorParameters') !== undefined && row.number('estimate') === 1,
  );
  return [
    ...(idle.length > 0 ? [`No measurement depends on ${idle.join(', ')}, so they are not estimated.`] : []),
    ...(drawn.length > 0
      ? [
          `The initializationPriorType of ${drawn.map(([id]) => id).join(', ')} is not used: a fit starts from the nominal values, and further starts lie between the bounds.`,
        ]
      : []),
  ];
}

/** `content` is what the YAML `file` holds, and `read` gives the text of a file that it names. */
export async function importPetab(
  content: unknown,
  file: string,
  read: (path: string) => Promise<string>,
): Promise<Imported> {
  const manifest = readManifest(content, file);
  const texts = (paths: readonly string[]): Promise<TextFile[]> =>
    Promise.all(paths.map(async (name) => ({ name, text: await read(name) })));
  const model = readSbml(await read(manifest.model), manifest.model);
  const parameterRows = readKeyedRows(await texts(manifest.parameters), ['parameterId', 'parameterScale', 'estimate']);
  const conditionRows = readKeyedRows(await texts(manifest.conditions), ['conditionId']);
  const observableRows = readKeyedRows(await texts(manifest.observables), [
    'observableId',
    'observableFormula',
    'noiseFormula',
  ]);
  const measurementRows = readRows(await texts(manifest.measurements), [
    'observableId',
    'simulationConditionId',
    'time',
    'measurement',
  ]);
  if (measurementRows.length === 0) refuse({ where: manifest.measurements[0] }, 'it has no measurements');

  const targets = conditionTargets(model, parameterRows, conditionRows);
  const declared = new Set([
    ...model.quantities.keys(),
    ...targets.keys(),
    ...[...parameterRows].map(([id, row]) => nameOf(id, row)),
  ]);
  const names = new Names(declared);
  const parameters = readParameters(parameterRows, names);
  const measurements = readMeasurements(measurementRows, conditionRows);
  const groups = new GroupColumns([...new Set(measurements.map(({ experiment }) => experiment))], names);
  const dynamics = new Dynamics(model, parameters, groups, names);
  if (dynamics.states.size === 0)
    refuse({ where: manifest.model }, 'a model in which nothing has a rate is not supported');
  const vocabulary = {
    declares: (name: string) => declared.has(name),
    changes: (name: string) => dynamics.changes(name),
  };
  const observables = new Observables(observableRows, measurements, vocabulary, names);

  const found = { title: model.title, dynamics, observables, groups, parameters, names };
  const parts = { ...found, used: usedNames(found, model, manifest.model) };
  // A column that the model lacks may serve an observable. If none mentions it, it is most likely misspelt.
  const mentioned = new Set(
    [...observableRows.values()].flatMap(({ cells }) => [...cells.values()].join(' ').split(/\W+/)),
  );
  for (const [name, row] of targets)
    if (!model.quantities.has(name) && !parts.used.has(name) && !mentioned.has(name))
      refuse(
        row,
        `the column ${quote(name)} names nothing in the model. ${suggest(name, [...model.quantities.keys()], 'names')}`,
      );
  const notes = notesOn(parameterRows, parts);
  return { files: problemFiles(parts, notes), problemName, notes };
}
