import * as fc from 'fast-check';
import { expect, test } from 'vitest';
import { stringify } from 'yaml';
import { InputError, ModelError, solve } from '../../../index.js';
import { loadProblem } from '../../../node/index.js';
import { resultFiles } from '../../../problems/output/files.js';
import { folderWith } from '../../support.js';

const file = { t: [0.5, 1, 1.5, 2], y: [1.21, 0.74, 0.44, 0.27], site: ['A', 'A', 'B', 'B'] };
const unknowns = { k: { start: 1, min: 0, max: 9 } };
const sound = [
  {
    model: { type: 'curve', formula: 'c*exp(-k*t)' },
    constants: { c: 2 },
    unknowns,
    observations: [{ file, column: 'y', sigma: 0.1, where: 't > 0', transform: 'log' }],
    method: { driver: 'gauss-newton', starts: 2 },
  },
  {
    model: {
      type: 'ode',
      time: { start: 0, steps: 8 },
      states: { u: { order: 0.9, rate: '-k*u + g', initial: 2, doses: [{ t: 1, amount: 0.1 }] } },
    },
    inputs: { g: { at: { t: [0, 2] }, values: [0, 0.1], outside: 'hold' } },
    unknowns,
    group: 'site',
    observations: [{ file, column: 'y', of: 'u' }],
  },
  {
    model: {
      type: 'pde',
      domain: { x: [0, 1], cells: 4 },
      time: { steps: 4 },
      states: {
        u: { diffusivity: 'k', velocity: 0.1, initial: 'f', boundary: { left: { value: 0 }, right: { flux: '-u' } } },
      },
    },
    unknowns: { ...unknowns, f: { of: 'x', start: 1, prior: 'small', points: 3 } },
    observations: [{ at: { x: 0.5, t: { from: 0.1, to: 1, count: 6 } } }],
    truth: { k: 0.5, f: 'x' },
    noise: { level: 0.05, seed: 1 },
    method: { maxIterations: 3 },
  },
];
const pathsOf = (node) =>
  typeof node === 'object'
    ? Object.keys(node).flatMap((key) => [[key], ...pathsOf(node[key]).map((rest) => [key, ...rest])])
    : [];
const oddities = [
  undefined,
  null,
  true,
  0,
  -1,
  2,
  0.5,
  1e308,
  -1e308,
  1e-320,
  NaN,
  Infinity,
  '',
  'k',
  'u',
  't',
  'x',
  '1/0',
  'log(-1)',
  'constructor',
  '__proto__',
  'k(',
  [],
  [1],
  [2, 1],
  [[1]],
  {},
  { column: 9 },
];

test('a mutated problem gives a result or an input error', async () => {
  const mutations = fc
    .constantFrom(...sound)
    .chain((problem) =>
      fc.tuple(fc.constant(sound.indexOf(problem)), fc.constantFrom(...pathsOf(problem)), fc.constantFrom(...oddities)),
    );
  const property = fc.property(mutations, async ([which, path, oddity]) => {
    const problem = structuredClone(sound[which]);
    path.slice(0, -1).reduce((node, key) => node[key], problem)[path.at(-1)] = oddity;
    const outcome = await solve(problem).catch((error) => error);
    if (outcome instanceof InputError || outcome instanceof ModelError) return;
    if (outcome instanceof Error) throw outcome;
    expect(
      Object.values(outcome.estimates)
        .flatMap((estimate) => estimate.values ?? estimate.value)
        .every(Number.isFinite),
    ).toBe(true);
  });
  await fc.assert(property, { seed: 1, numRuns: 500, endOnFailure: true });
});

test('a problem file with damaged text gives a result or an input error', async () => {
  const text = stringify(sound[0]);
  const property = fc.property(
    fc.nat(text.length),
    fc.nat(4),
    fc.constantFrom(...'\t\n:-[]{}&*!|>"#% '),
    async (at, cut, put) => {
      const outcome = await loadProblem(
        `${folderWith({ 'p.yaml': text.slice(0, at) + put + text.slice(at + cut) })}/p.yaml`,
      )
        .then((problem) => solve(problem))
        .catch((error) => error);
      expect(
        outcome instanceof InputError || outcome instanceof ModelError || outcome.format === 1,
        outcome.stack,
      ).toBe(true);
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 200 });
});

test('names that JavaScript keeps for itself are plain names', async () => {
  const folder = folderWith({
    'p.yaml':
      'model: {type: curve, formula: __proto__*toString + constructor}\nunknowns: {__proto__: {start: 1}, constructor: {start: 0}}\nobservations: [{file: d.csv, column: valueOf}]\n',
    'd.csv': 'toString,valueOf\n1,5\n2,7\n3,9\n',
  });
  const { estimates } = await solve(await loadProblem(`${folder}/p.yaml`));
  expect(Object.entries(estimates).map(([name, { value }]) => [name, Math.round(1e6 * value) / 1e6])).toEqual([
    ['__proto__', 2],
    ['constructor', 3],
  ]);
});

test('a label that a spreadsheet would run is written as text', async () => {
  const result = await solve({
    ...sound[0],
    observations: [
      { file, column: 'y', name: '=1+1' },
      { file, column: 'y' },
    ],
  });
  expect(resultFiles(result).get('fit.csv')).toMatch(/^"?'=1\+1/m);
});

const heat = (domain, time = {}, more = {}) => ({
  ...sound[2],
  model: { ...sound[2].model, domain, time, states: { u: { diffusivity: 'k', initial: 'f' } } },
  ...more,
});

test.each([
  [
    'a long expression',
    { ...sound[0], model: { type: 'curve', formula: `k${' + t'.repeat(9000)}` } },
    /limit of 20000/,
  ],
  [
    'a deep expression',
    { ...sound[0], model: { type: 'curve', formula: `${'('.repeat(3000)}k${')'.repeat(3000)}` } },
    /limit of 500/,
  ],
  [
    'too many cells',
    heat({ x: [0, 1], y: [0, 1], cells: 100_000 }, {}, { observations: [{ at: { x: 0.5, y: 0.5, t: 1 } }] }),
    /limit of 2500000/,
  ],
  ['too many steps', heat({ x: [0, 1] }, { steps: 1e9 }), /2000000/],
  [
    'too many observations',
    heat(
      { x: [0, 1] },
      {},
      { observations: [{ at: { x: { from: 0, to: 1, count: 1e6 }, t: { from: 0, to: 1, count: 1e6 } } }] },
    ),
    /limit of 20000000/,
  ],
  [
    'too many observations in two series together',
    heat(
      { x: [0, 1] },
      {},
      {
        observations: [1, 2].map(() => ({
          at: { x: { from: 0, to: 1, count: 5000 }, t: { from: 0, to: 1, count: 3000 } },
        })),
      },
    ),
    /30000000 points in all.*limit of 20000000/,
  ],
  [
    'too long a full history',
    {
      ...heat(),
      model: {
        ...heat({ x: [0, 1], cells: 20_000 }, { steps: 100_000, history: 'full' }).model,
        states: { u: { order: 0.5, diffusivity: 'k', initial: 'f' } },
      },
    },
    /limit of 8 GiB. Use history: fast/,
  ],
  [
    'too much memory in all groups together',
    heat(
      { x: [0, 1], cells: 2e6 },
      {},
      {
        group: 'site',
        noise: undefined,
        observations: [{ file: { ...file, site: [1, 2, 3, 4] }, column: 'y', at: { x: 0.5 } }],
      },
    ),
    /over its 4 groups, which is over the limit of 8 GiB/,
  ],
  ['too much work', heat({ x: [0, 1], cells: 2e6 }, { steps: 2e6 }), /nodes × steps is over the limit/],
  [
    'too much memory',
    {
      ...heat(),
      model: {
        type: 'pde',
        domain: { x: [0, 1], cells: 2e6 },
        states: Object.fromEntries(['u', 'v', 'w'].map((name) => [name, { diffusivity: 'k', initial: 'f' }])),
      },
      observations: [{ of: 'u', at: { x: 0.5, t: 1 } }],
    },
    /limit of 8 GiB/,
  ],
])('%s is refused with its limit', async (_, problem, message) => {
  await expect(solve(problem)).rejects.toThrow(message);
});

test('YAML aliases cannot multiply without end', async () => {
  const levels = Array.from({ length: 12 }, (_, k) => `a${k + 1}: &a${k + 1} [${`*a${k}, `.repeat(9)}]`);
  await expect(
    loadProblem(`${folderWith({ 'p.yaml': ['a0: &a0 [1]', ...levels].join('\n') })}/p.yaml`),
  ).rejects.toThrow(/alias/);
});
