/** Small PEtab problems, written from their parts. */
import { join } from 'node:path';
import { simulate } from '../../../index.js';
import { loadProblem } from '../../../node/load.js';
import { scoreOf } from '../../../problems/petab/score.js';
import { folderWith } from '../../support.js';

export const symbol = (name) => `<csymbol definitionURL="http://www.sbml.org/sbml/symbols/${name}">${name}</csymbol>`;
export const time = symbol('time');
const term = (x) => (typeof x === 'number' ? `<cn>${x}</cn>` : x.startsWith('<') ? x : `<ci> ${x} </ci>`);
export const apply = (head, ...rest) =>
  `<apply>${head.startsWith('<') ? head : `<${head}/>`}${rest.map(term).join('')}</apply>`;
export const math = (x) => `<math xmlns="http://www.w3.org/1998/Math/MathML">${term(x)}</math>`;
export const rule = (kind, name, x) => `<${kind}Rule variable="${name}">${math(x)}</${kind}Rule>`;
export const reaction = (law, inside = '', reference = '') =>
  `<reaction id="loss"><listOfReactants><speciesReference species="A" ${reference}/></listOfReactants><kineticLaw>${math(law)}${inside}</kineticLaw></reaction>`;
export const event = (when, name, value, initialValue = true, inside = '') =>
  `<event><trigger initialValue="${initialValue}">${math(when)}</trigger>${inside}<listOfEventAssignments><eventAssignment variable="${name}">${math(value)}</eventAssignment></listOfEventAssignments></event>`;

/** By default the concentration A decays from 3 at the rate k, in a cell of size 2. */
export function sbml(lists = {}) {
  const all = {
    Compartments: '<compartment id="cell" size="2"/>',
    Species: '<species id="A" compartment="cell" initialConcentration="3"/>',
    Parameters: '<parameter id="k" value="9"/><parameter id="p" value="1"/><parameter id="q" value="0"/>',
    Reactions: reaction(apply('times', 'cell', 'k', 'A')),
    ...lists,
  };
  const body = Object.entries(all).map(([name, items]) => `<listOf${name}>${items}</listOf${name}>`);
  return `<?xml version="1.0"?>\n<sbml level="3" version="2">\n<model id="decay">\n${body.join('\n')}\n</model>\n</sbml>\n`;
}

/** Cells are separated by spaces, and ~ is an empty one. */
export const tsv = (...rows) => `${rows.join('\n').replaceAll(' ', '\t').replaceAll('~', '')}\n`;
export const parameterHeader = 'parameterId parameterScale lowerBound upperBound nominalValue estimate';
export const measurementHeader = 'observableId simulationConditionId time measurement';
export const manifest = `format_version: 1
parameter_file: parameters.tsv
problems:
- {sbml_files: [model.xml], condition_files: [conditions.tsv], observable_files: [observables.tsv], measurement_files: [measurements.tsv]}
`;

export function petabFolder(parts = {}) {
  return folderWith({
    'petab.yaml': parts.manifest ?? manifest,
    'model.xml': parts.model ?? sbml(),
    'parameters.tsv': parts.parameters ?? tsv(parameterHeader, 'k log10 0.01 10 0.5 1'),
    'conditions.tsv': parts.conditions ?? tsv('conditionId', 'c'),
    'observables.tsv': parts.observables ?? tsv('observableId observableFormula noiseFormula', 'y A 0.1'),
    'measurements.tsv': parts.measurements ?? tsv(measurementHeader, 'y c 1 1.8', 'y c 2 1.1'),
  });
}

export const load = (parts) => loadProblem(join(petabFolder(parts), 'petab.yaml'));

export async function run(parts) {
  const problem = await load(parts);
  const simulation = await simulate(problem);
  return { values: simulation.series.flatMap(({ values }) => values), ...(await scoreOf(problem, simulation)) };
}
