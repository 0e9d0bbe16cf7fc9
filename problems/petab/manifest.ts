/** Reads the YAML file that lists the files of a PEtab problem. */

import { quote } from '../../src/core/suggest.js';
import { refuse } from './xml.js';

export interface Manifest {
  readonly model: string;
  readonly parameters: readonly string[];
  readonly conditions: readonly string[];
  readonly observables: readonly string[];
  readonly measurements: readonly string[];
}

const topKeys = ['format_version', 'parameter_file', 'problems'];
const problemKeys = ['sbml_files', 'condition_files', 'observable_files', 'measurement_files', 'visualization_files'];

export function readManifest(content: unknown, file: string): Manifest {
  const source = { where: file };
  const entriesOf = (value: unknown): Map<string, unknown> => new Map(Object.entries(value ?? {}));
  const requireKeys = (entries: ReadonlyMap<string, unknown>, known: readonly string[]): void => {
    for (const [key, value] of entries)
      if (!known.includes(key) && entriesOf(value).size > 0)
        refuse(source, `the key ${quote(key)} is not supported. The keys are ${known.join(', ')}`);
  };
  const paths = (entries: ReadonlyMap<string, unknown>, key: string): string[] => {
    const list = [entries.get(key) ?? []].flat();
    if (list.length === 0 || !list.every((path) => typeof path === 'string')) refuse(source, `${key} must name a file`);
    const address = list.find((path) => /^\w{2,}:\/\//.test(path));
    return address ? refuse(source, `an address such as ${quote(address)} is not supported. Name a local file`) : list;
  };
  const top = entriesOf(content);
  const version = String(top.get('format_version'));
  if (!/^1(\.\d+)*$/.test(version)) refuse(source, `PEtab format ${version} is not supported, only format 1`);
  requireKeys(top, topKeys);
  const problems = top.get('problems');
  if (!Array.isArray(problems) || problems.length === 0) refuse(source, 'problems must be a list with one entry');
  if (problems.length > 1) refuse(source, 'more than one entry under problems is not supported');
  const problem = entriesOf(problems[0]);
  requireKeys(problem, problemKeys);
  const [model, another] = paths(problem, 'sbml_files');
  if (another !== undefined) refuse(source, 'more than one model under sbml_files is not supported');
  return {
    model,
    parameters: paths(top, 'parameter_file'),
    conditions: paths(problem, 'condition_files'),
    observables: paths(problem, 'observable_files'),
    measurements: paths(problem, 'measurement_files'),
  };
}
