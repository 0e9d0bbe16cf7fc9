import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { check, solve } from '../../../index.js';
import { formulaOf } from '../../../problems/petab/formula-text.js';
import { evaluate } from '../../../src/expression/build.js';
import { constant, variable } from '../../../src/expression/node.js';
import { parse } from '../../../src/expression/parse.js';
import { retrodict } from '../../support.js';
import {
  apply,
  event,
  load,
  manifest,
  math,
  measurementHeader,
  parameterHeader,
  petabFolder,
  reaction,
  rule,
  run,
  sbml,
  symbol,
  time,
  tsv,
} from './models.js';

const { exp, log, PI } = Math;
const near = (values) => values.map((value) => expect.closeTo(value, 5));
const decay = (t) => 3 * exp(-t / 2);
const species = (attributes) => `<species id="A" compartment="cell" ${attributes}/>`;
const observing = (formula, noise = 0.1) => tsv('observableId observableFormula noiseFormula', `y ${formula} ${noise}`);
const lambda = (id, body) =>
  `<functionDefinition id="${id}">${math(`<lambda><bvar><ci>A</ci></bvar><bvar><ci>k</ci></bvar>${body}</lambda>`)}</functionDefinition>`;
const settled = `${measurementHeader} preequilibrationConditionId`;
/** A comes to rest at p/k. */
const fed = { Reactions: '', Rules: rule('rate', 'A', apply('minus', 'p', apply('times', 'k', 'A'))) };

test.each([
  ['a concentration', {}, decay],
  ['a concentration given as an amount', { Species: species('initialAmount="6"') }, decay],
  ['an amount', { Species: species('initialConcentration="3" hasOnlySubstanceUnits="true"') }, (t) => 6 * exp(-t)],
  ['a boundary species', { Species: species('initialConcentration="3" boundaryCondition="true"') }, () => 3],
  ['a conversion factor', { Species: species('initialConcentration="3" conversionFactor="cell"') }, (t) => 3 * exp(-t)],
  ['a growing compartment', { Rules: rule('rate', 'cell', 1) }, (t) => (decay(t) * 2) / (2 + t)],
  ['a stoichiometry', { Reactions: reaction(apply('times', 'k', 'A'), '', 'stoichiometry="2"') }, decay],
  [
    'a local parameter',
    {
      Reactions: reaction(
        apply('times', 'k', 'A'),
        '<listOfLocalParameters><localParameter id="k" value="4"/></listOfLocalParameters>',
      ),
    },
    (t) => 3 * exp(-2 * t),
  ],
  [
    'a function whose arguments have the names of others',
    { FunctionDefinitions: lambda('f', apply('divide', 'k', 'A')), Reactions: reaction(apply('<ci>f</ci>', 'k', 'A')) },
    (t) => 3 * exp(-t),
  ],
  [
    'an initial assignment from a rule in the time',
    {
      Rules: rule('assignment', 'p', apply('plus', time, 3)),
      InitialAssignments: `<initialAssignment symbol="A">${math(apply('times', 2, 'p'))}</initialAssignment>`,
    },
    (t) => 2 * decay(t),
  ],
  [
    'a piecewise rate',
    {
      Reactions: reaction(
        `<piecewise><piece><cn>2</cn>${apply('lt', time, 1.5)}</piece><otherwise><ci>k</ci></otherwise></piecewise>`,
      ),
    },
    (t) => (t < 1.5 ? 3 - t : 1.5 - (t - 1.5) / 4),
  ],
  ['an event in time', { Events: event(apply('geq', time, 1.5), 'A', 3) }, (t) => decay(t < 1.5 ? t : t - 1.5)],
  ['an event on a state', { Events: event(apply('lt', 'A', 1.5), 'A', 3) }, (t) => decay(t % (2 * log(2)))],
  ['an event at the start', { Events: event(apply('geq', time, 0), 'A', 6, false) }, (t) => 2 * decay(t)],
  ['a trigger that holds from the start', { Events: event(apply('gt', 'A', 0.1), 'A', 6) }, decay],
  [
    'an event that sets a parameter',
    { Reactions: reaction(apply('times', 'cell', 'k', 'p', 'A')), Events: event(apply('gt', time, 1.5), 'p', 0) },
    (t) => decay(Math.min(t, 1.5)),
  ],
])('%s follows its exact solution', async (_, lists, exact) => {
  expect((await run({ model: sbml(lists) })).values).toEqual(near([1, 2].map(exact)));
});

test.each([
  [apply('log', 100), 2],
  [apply('log', '<logbase><cn>2</cn></logbase>', 8), 3],
  [apply('root', '<degree><cn>3</cn></degree>', 8), 2],
  [apply('arccos', 0.3), Math.acos(0.3)],
  [apply('factorial', 4), 24],
  [apply('lt', 1, 2, 2), 0],
  ['<cn type="e-notation"> 2 <sep/> -1 </cn>', 0.2],
  ['<cn type="rational">1<sep/>4</cn>', 0.25],
])('the MathML %s', async (formula, value) => {
  const { values } = await run({
    model: sbml({ Rules: rule('assignment', 'p', formula) }),
    observables: observing('A+p'),
  });
  expect(values[0]).toBeCloseTo(decay(1) + value, 5);
});

test('identifiers that a problem reserves keep their meaning', async () => {
  const { values } = await run({
    model: sbml({ Parameters: '<parameter id="t" value="10"/><parameter id="pi" value="100"/>' }),
    observables: observing('t+pi+time+log10(A)'),
    conditions: tsv('conditionId', 'NA'),
    measurements: tsv(measurementHeader, 'y NA 1 1'),
  });
  expect(values).toEqual(near([111 + Math.log10(decay(1))]));
});

test('experiments with and without a pre-equilibration, a reset and a steady state stand side by side', async () => {
  const { values } = await run({
    model: sbml(fed),
    conditions: tsv('conditionId p A', 'low 1 ~', 'high 4 NaN', 'reset k 7'),
    measurements: tsv(settled, 'y high 1 1 low', 'y high 1 1 ~', 'y reset 1 1 high', 'y high inf 1 ~'),
  });
  const from = (start, rest) => rest + (start - rest) * exp(-0.5);
  expect(values).toEqual(near([from(2, 8), from(3, 8), from(7, 1), 8]));
});

test('a parameter with an initial assignment follows the condition of the pre-equilibration', async () => {
  const { values } = await run({
    model: sbml({
      ...fed,
      InitialAssignments: `<initialAssignment symbol="p">${math(apply('times', 2, 'q'))}</initialAssignment>`,
    }),
    conditions: tsv('conditionId q', 'on 1', 'off ~'),
    measurements: tsv(settled, 'y off 1 1 on'),
  });
  expect(values).toEqual(near([4 * exp(-0.5)]));
});

test('steady states alone can be fitted', async () => {
  const { estimates } = await solve(
    await load({
      model: sbml(fed),
      conditions: tsv('conditionId p', 'a 1', 'b 2'),
      measurements: tsv(measurementHeader, 'y a inf 4', 'y b inf 8'),
    }),
  );
  expect(estimates.k.value).toBeCloseTo(0.25, 5);
});

test.each([
  ['lin', 'normal', (m, y, s) => -log(2 * PI * s * s) / 2 - (m - y) ** 2 / (2 * s * s)],
  ['log', 'laplace', (m, y, s) => -log(2 * s * m) - Math.abs(log(m / y)) / s],
  ['log10', 'normal', (m, y, s) => -log(2 * PI * (s * m * log(10)) ** 2) / 2 - Math.log10(m / y) ** 2 / (2 * s * s)],
  ['log10', 'laplace', (m, y, s) => -log(2 * s * m * log(10)) - Math.abs(Math.log10(m / y)) / s],
])('the likelihood of %s data with %s noise, and the fit agrees on it', async (scale, distribution, density) => {
  const parts = {
    observables: tsv(
      'observableId observableFormula noiseFormula observableTransformation noiseDistribution',
      `y observableParameter1_y*A noiseParameter1_y+0.1*y ${scale} ${distribution}`,
    ),
    measurements: tsv(
      `${measurementHeader} observableParameters noiseParameters`,
      'y c 1 4 2 0.3',
      'y c 2 3 3 0.4',
      'y c 2 1 p k',
    ),
  };
  const rows = [
    [4, 2 * decay(1), 0.3],
    [3, 3 * decay(2), 0.4],
    [1, decay(2), 0.5],
  ];
  const expected = rows.reduce((total, [m, y, s]) => total + density(m, y, s + 0.1 * y), 0);
  expect((await run(parts)).logLikelihood).toBeCloseTo(expected, 5);
  const { fit } = await solve({ ...(await load(parts)), method: { maxIterations: 0, uncertainty: false } });
  expect(fit.logLikelihood).toBeCloseTo(expected, 3);
});

test.each([
  ['log10', 'parameterScaleNormal -1;2', { k: { scale: 'log', prior: { lognormal: [-Math.LN10, 2 * Math.LN10] } } }],
  ['lin', 'parameterScaleNormal 1;2', { k: { prior: { normal: [1, 2] } } }],
  ['log10', 'laplace 1;2', { k: { scale: 'log', prior: { laplace: [1, 2] } } }],
  ['lin', 'logNormal 1;2', { k: { prior: { lognormal: [1, 2] } } }],
  ['lin', 'uniform 0.2;20', { k: { min: 0.2, max: 10 } }],
  ['log', 'parameterScaleLaplace 1;2', { log_k: { start: log(0.5), prior: { laplace: [1, 2] } } }],
])('on the scale %s, the prior %s', async (scale, prior, unknowns) => {
  const problem = await load({
    parameters: tsv(
      `${parameterHeader} objectivePriorType objectivePriorParameters`,
      `k ${scale} 0.01 10 0.5 1 ${prior}`,
    ),
  });
  expect(problem.unknowns).toMatchObject(unknowns);
  expect((await solve(problem)).converged).toBe(true);
});

test('derivatives pass through a pre-equilibration', async () => {
  const problem = await load({
    model: sbml(fed),
    conditions: tsv('conditionId p', 'a 1', 'b 4'),
    measurements: tsv(settled, 'y b 1 4 a', 'y b 2 6 a'),
  });
  expect((await check(problem)).passed).toBe(true);
});

const doubling = Array.from({ length: 12 }, (_, k) =>
  lambda(
    `f${k}`,
    k === 0
      ? apply('plus', 'A', apply('exp', 'A'))
      : apply(`<ci>f${k - 1}</ci>`, apply(`<ci>f${k - 1}</ci>`, 'A', 1), 1),
  ),
);
test.each([
  [/format 2\.0\.0 is not supported/, { manifest: manifest.replace(': 1', ': 2.0.0') }],
  [/"extensions" is not supported/, { manifest: `${manifest}extensions: {sciml: {version: 1}}` }],
  [/more than one model/, { manifest: manifest.replace('model.xml', 'model.xml, model.xml') }],
  [/entities are not expanded/, { model: sbml().replace('<sbml', '<!DOCTYPE sbml [<!ENTITY three "3">]><sbml') }],
  [/"&three;", is not a number/, { model: sbml().replace('"3"/>', '"&three;"/>') }],
  [/not valid XML/, { model: sbml().slice(0, -20) }],
  [/level 1/, { model: sbml().replace('level="3"', 'level="1"') }],
  [/package "comp"/, { model: sbml().replace('level="3"', 'level="3" comp:required="true"') }],
  [/model.xml, line 8: <algebraicRule>/, { model: sbml({ Rules: `<algebraicRule>${math('p')}</algebraicRule>` }) }],
  [/<constraint>/, { model: sbml({ Constraints: '<constraint/>' }) }],
  [/"fast"/, { model: sbml().replace('id="loss"', 'id="loss" fast="true"') }],
  [/"delay"/, { model: sbml({ Reactions: reaction(apply(symbol('delay'), 'A', 1)) }) }],
  [/<delay>/, { model: sbml({ Events: event(apply('gt', time, 1), 'A', 1, true, `<delay>${math(1)}</delay>`) }) }],
  [/initialValue="false"/, { model: sbml({ Events: event(apply('gt', 'A', 1), 'A', 1, false) }) }],
  [/<gcd>/, { model: sbml({ Reactions: reaction(apply('gcd', 'A', 2)) }) }],
  [
    /calls itself/,
    {
      model: sbml({
        FunctionDefinitions: lambda('f', apply('<ci>f</ci>', 1, 1)),
        Reactions: reaction(apply('<ci>f</ci>', 1, 1)),
      }),
    },
  ],
  [
    /longer than the limit/,
    { model: sbml({ FunctionDefinitions: doubling.join(''), Reactions: reaction(apply('<ci>f11</ci>', 'A', 1)) }) },
  ],
  [
    /in terms of itself/,
    { model: sbml({ InitialAssignments: `<initialAssignment symbol="A">${math('A')}</initialAssignment>` }) },
  ],
  [/"cell" has no value/, { model: sbml({ Compartments: '<compartment id="cell"/>' }) }],
  [/assignment rule varies/, { model: sbml({ Rules: rule('assignment', 'cell', apply('exp', time)) }) }],
  [/rate depends on the time/, { model: sbml({ Reactions: reaction(time) }), measurements: tsv(settled, 'y c 1 1 c') }],
  [/observables.tsv, line 2: it depends on "B"/, { observables: observing('B') }],
  [/other than through its observable/, { observables: observing('2*A', 'A') }],
  [/column "pp" names nothing/, { conditions: tsv('conditionId pp', 'c 1') }],
  [/line 2: there is no condition "d"/, { measurements: tsv(measurementHeader, 'y d 1 1') }],
  [/measurement must be a number, but is "1,5"/, { measurements: tsv(measurementHeader, 'y c 1 1,5') }],
  [/has 0 entries, but "y" has 1/, { observables: observing('observableParameter1_y*A') }],
  [/parameterScale "sqrt"/, { parameters: tsv(parameterHeader, 'k sqrt 0 1 1 1') }],
])('refuses with %s', async (message, parts) => {
  await expect(load(parts)).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
});

test('a written formula reads back with the same value', async () => {
  const operation = (operators, ...operands) =>
    fc
      .tuple(fc.constantFrom(...operators), ...operands)
      .map(([operator, ...rest]) => ({ kind: 'operation', operator, operands: rest }));
  const { tree } = fc.letrec((tie) => ({
    tree: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(variable('a'), variable('b'), constant(-3), constant(1e-7)),
      operation(['neg', '!', 'sin'], tie('tree')),
      operation(['+', '-', '*', '/', '^', '<', '==', '&&', '||'], tie('tree'), tie('tree')),
      operation(['?'], tie('tree'), tie('tree'), tie('tree')),
    ),
  }));
  const at = (expression) => evaluate(expression, (name) => (name === 'a' ? 0.7 : 1.9));
  const isDefined = (node) => Number.isFinite(at(node)) && (node.operands ?? []).every(isDefined);
  const property = fc.property(tree.filter(isDefined), (expression) => {
    const [value, read] = [at(expression), at(parse(formulaOf(expression, 'it')))];
    return Math.abs(read - value) <= 1e-6 * Math.abs(value);
  });
  await fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('the command simulates a PEtab file, and its import solves to the same estimates', async () => {
  const folder = petabFolder();
  const json = async (...args) => JSON.parse((await retrodict(folder, ...args, '--json')).stdout);
  const { chiSquare, logLikelihood } = await json('simulate', 'petab.yaml');
  expect(chiSquare).toBeCloseTo(100 * ((1.8 - decay(1)) ** 2 + (1.1 - decay(2)) ** 2), 5);
  expect(logLikelihood).toBeCloseTo(-log(0.02 * PI) - chiSquare / 2, 5);
  expect((await json('import', 'petab.yaml', '--out', 'out')).files).toHaveLength(2);
  expect((await json('solve', 'out/problem.yaml')).estimates).toEqual((await json('solve', 'petab.yaml')).estimates);
  expect((await retrodict(folder, 'import', 'out/problem.yaml', '--out', 'again')).stderr).toMatch(/not a PEtab file/);
  writeFileSync(join(folder, 'out', 'problem.yaml'), 'edited');
  expect((await retrodict(folder, 'import', 'petab.yaml', '--out', 'out')).stderr).toMatch(/there already/);
});
