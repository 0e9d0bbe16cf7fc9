/**
 * Ordinary changes to ordinary problems. A family has a `base`, and changes that set keys by their paths. A change may
 * also have `work`, the factor by which it enlarges the problem; `sigma: false`, which hides the noise level from the fit;
 * `groups`, the columns of several experiments; and `simulated`, further keys for the run that makes the data.
 */
import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { parse } from 'yaml';
import { finalSource } from './problems.js';

const example = (name) =>
  parse(readFileSync(`examples/${name}.yaml`, 'utf8').replaceAll('../datasets', resolve('datasets')));
const span = (from, to, count) => ({ from, to, count });
const uneven = (end, count) => Array.from({ length: count }, (_, k) => end * ((k + 1) / count) ** 1.7);
const u = 'model.states.u';
const at = 'observations.0.at';
const bump = 'exp(-20*((x - 0.4)^2 + (y - 0.6)^2))';
const plate = (state, unknowns, truth, places) => ({
  model: {
    type: 'pde',
    domain: { x: [0, 1], y: [0, 1] },
    states: { u: { initial: 0, boundary: { all: { value: 0 } }, ...state } },
  },
  unknowns,
  observations: [{ at: places }],
  truth,
  noise: { level: 0.01 },
});
const lattice = (count) => ({ x: span(0.1, 0.9, count), y: span(0.1, 0.9, count) });

const number = (name, start, truth) => ({ [`unknowns.${name}`]: { start, min: 0 }, [`truth.${name}`]: truth });
const priors = (name, ...kinds) =>
  Object.fromEntries(kinds.map((kind) => [kind, { [`unknowns.${name}.prior`]: kind }]));
const noSigma = { sigma: false };
const logarithm = { 'observations.0.transform': 'log' };
const robust = { 'observations.0.likelihood': { student: 4 } };
const order = { [`${u}.order`]: 0.7 };
const unknownOrder = {
  [`${u}.order`]: 'alpha',
  'unknowns.alpha': { start: 0.8, min: 0.2, max: 1 },
  'truth.alpha': 0.7,
  work: 3,
};
const flow = { [`${u}.velocity`]: [0.5, 0.2] };
const unknownDiffusivity = (truth) => ({ [`${u}.diffusivity`]: 'k', ...number('k', 1.5 * truth, truth), work: 3 });
const threeGroups = { groups: [0.5, 1, 2].map((load) => ({ load })), work: 3 };
const tenfold = (problem) => ({ observations: Array(10).fill(problem.observations).flat(), work: 10 });
const curve = (name, changes) => ({ base: example(name), tenfold: tenfold(example(name)), robust, ...changes });

export const families = {
  'antenna-resonance': curve('antenna-resonance', { bound: { 'unknowns.Q': { start: 2, min: 0, max: 3 } } }),
  'brain-diffusion': curve('brain-diffusion', { logarithm, 'order-above-1': { 'unknowns.alpha.max': 1.5 } }),
  'co2-curve': curve('co2-curve', { logarithm, function: { 'unknowns.baseline': { of: 't', start: 280 }, work: 3 } }),
  'polymer-coil': curve('polymer-coil', { 'no-sigma': { 'observations.0.sigma': undefined } }),
  'concrete-curing': curve('concrete-curing', {
    logarithm,
    'unknown-order': { 'model.states.strength.order': 'alpha', 'unknowns.alpha': { start: 0.9, min: 0.2, max: 1 } },
  }),
  'co2-source': {
    base: example('co2-source'),
    bound: { 'unknowns.source.min': 0.8, 'unknowns.source.start': 1 },
    logarithm,
    robust,
    uptake: { 'model.states.C.rate': `${example('co2-source').model.states.C.rate} - 1e-4*(C - 280)^2` },
    order: { 'model.states.C.order': 0.9 },
    ...priors('source', 'smoother', 'piecewise', 'matern'),
    'second-function': { 'unknowns.a': { of: 't' }, work: 2 },
  },
  epidemic: {
    base: example('epidemic'),
    uneven: { [`${at}.t`]: uneven(30, 30) },
    tenfold: { [`${at}.t.count`]: 300, work: 10 },
    logarithm,
    'no-sigma': noSigma,
    groups: { ...threeGroups, 'model.states.I.initial': '5*load' },
    function: { 'unknowns.beta.of': 't', 'truth.beta': '1.4 - 0.02*t', work: 3 },
    switch: { 'model.states.I.rate': 'beta*S*I/N - gamma*I*(t > lag ? 1.5 : 1)', ...number('lag', 9, 10.5) },
  },
  'ocean-mixing': {
    base: example('ocean-mixing'),
    velocity: { 'model.states.T.velocity': -0.05 },
    'unknown-order': { 'model.states.T.order': 'alpha', 'unknowns.alpha': { start: 0.95, min: 0.5, max: 1 }, work: 3 },
    logarithm,
    function: {
      'constants.layer': 'depthOfLayer',
      unknowns: { depthOfLayer: { of: 't', start: 50 } },
      'model.states.T.diffusivity': '10*exp((layer - x)/10)',
      work: 3,
    },
  },
  'boundary-flux': {
    base: example('boundary-flux'),
    velocity: { [`${u}.velocity`]: 0.5 },
    'unknown-order': unknownOrder,
    bound: { 'unknowns.q.min': 0.2, 'unknowns.q.start': 1 },
    uneven: { [`${at}.t`]: uneven(2, 80) },
    logarithm: { ...logarithm, 'unknowns.q.start': 1 },
    tenfold: { [`${at}.t.count`]: 800, 'observations.1.at.t.count': 800, work: 10 },
    'no-sigma': noSigma,
    ...priors('q', 'piecewise', 'matern'),
    groups: { ...threeGroups, [`${u}.boundary.left.flux`]: 'load*q' },
    nonlinear: { [`${u}.diffusivity`]: 'k*(1 + 0.3*u)', work: 2 },
    'second-function': { [`${u}.initial`]: 'u0', 'unknowns.u0': { of: 'x' }, 'truth.u0': '1 - x^2', work: 2 },
  },
  'initial-state': {
    base: example('initial-state'),
    velocity: flow,
    order,
    'unknown-diffusivity': { ...unknownDiffusivity(0.1), [`${at}.t`]: [0.05, 0.1] },
    bound: { 'unknowns.u0.min': 0 },
    tenfold: { [`${at}.x.count`]: 60, [`${at}.y.count`]: 60, work: 10 },
    'no-sigma': noSigma,
    ...priors('u0', 'smoother', 'piecewise', 'sparse', 'matern'),
    nonlinear: { [`${u}.source`]: 'u*(1 - u)', work: 3 },
    'second-function': {
      [`${u}.source`]: 'f',
      'unknowns.f': { of: ['x', 'y'] },
      'truth.f': bump,
      [`${at}.t`]: [0.05, 0.5],
      work: 4,
    },
  },
  'point-source': {
    base: example('point-source'),
    velocity: flow,
    'unknown-order': unknownOrder,
    uneven: { [`${at}.t`]: uneven(1, 40) },
    tenfold: { [`${at}.t.count`]: 400, work: 10 },
    'no-sigma': noSigma,
    ...priors('q', 'piecewise'),
  },
  'plate-number': {
    base: plate(
      { diffusivity: 'k', source: 1 },
      { k: { start: 0.3, min: 0 } },
      { k: 0.2 },
      { ...lattice(3), t: span(0.05, 1, 20) },
    ),
    velocity: flow,
    'unknown-order': unknownOrder,
    uneven: { [`${at}.t`]: uneven(1, 20) },
    logarithm,
    tenfold: { [`${at}.t.count`]: 200, work: 10 },
    groups: { ...threeGroups, [`${u}.source`]: 'load' },
    nonlinear: { [`${u}.diffusivity`]: 'k*(1 + u)', work: 2 },
    'fast-flow': { [`${u}.velocity`]: [10, 4], work: 3 },
    'heated-side': { [`${u}.boundary.left`]: { value: 'sin(3*t)*sin(pi*y)' } },
  },
  'plate-source': {
    base: plate({ diffusivity: 0.2, source: 'f' }, { f: { of: ['x', 'y'] } }, { f: bump }, { ...lattice(15), t: 1 }),
    velocity: flow,
    'unknown-order': { ...unknownOrder, [`${at}.t`]: [0.2, 1], work: 6 },
    bound: { 'unknowns.f.min': 0 },
    logarithm: { ...logarithm, 'unknowns.f.start': 0.3 },
    robust,
    'ten-times': { [`${at}.t`]: span(0.1, 1, 10), work: 10 },
    'varying-diffusivity': { [`${u}.diffusivity`]: '0.2 + 0.1*t' },
    groups: { ...threeGroups, [`${u}.diffusivity`]: '0.2*load' },
  },
  'plate-field': {
    base: plate(
      { capacity: 0, initial: undefined, diffusivity: 'exp(m)', source: 1 },
      { m: { of: ['x', 'y'] } },
      { m: bump },
      lattice(12),
    ),
    velocity: flow,
    bound: { 'unknowns.m.min': 0 },
    tenfold: { [at]: lattice(38), work: 10 },
    'no-sigma': noSigma,
    ...priors('m', 'piecewise', 'matern'),
    transient: { [`${u}.capacity`]: 1, [`${u}.initial`]: 0, [`${at}.t`]: [0.03, 0.1], work: 10 },
  },
  'fine-source': {
    base: finalSource(64, 200),
    velocity: flow,
    bound: { 'unknowns.f.min': 0 },
    'unknown-order': { ...unknownOrder, [`${at}.t`]: [0.1, 1], work: 6 },
    robust,
    'no-sigma': noSigma,
    ...priors('f', 'matern'),
  },
  'plate-search': {
    base: {
      ...plate({ diffusivity: 0.1, boundary: undefined, unknownSources: { most: 3 } }, undefined, undefined, {
        x: span(0.1, 0.9, 5),
        y: span(0.1, 0.9, 4),
        t: span(0.05, 1, 20),
      }),
      simulated: {
        [`${u}.unknownSources`]: undefined,
        [`${u}.pointSources`]: [
          { at: [0.4, 0.25], strength: '1 + sin(3*t)' },
          { at: [0.62, 0.75], strength: '2*exp(-t)' },
        ],
      },
    },
    tenfold: { [`${at}.t.count`]: 200, work: 10 },
  },
  'steady-search': {
    base: {
      model: {
        type: 'pde',
        domain: { x: [0, 1] },
        states: { u: { capacity: 0, diffusivity: 1, source: '-400*u', unknownSources: {} } },
      },
      observations: [{ at: { x: span(0.01, 0.99, 400) } }],
      noise: { level: 0.01 },
      simulated: {
        [`${u}.unknownSources`]: undefined,
        [`${u}.pointSources`]: [0.2, 0.5, 0.8].map((x) => ({ at: x, strength: 40 })),
      },
    },
    tenfold: { [`${at}.x.count`]: 4000, work: 10 },
  },
  'source-search': {
    base: {
      model: {
        type: 'pde',
        domain: { x: [0, 1] },
        states: { u: { diffusivity: 0.05, initial: 0, unknownSources: { most: 3 } } },
      },
      observations: [{ at: { x: span(0.05, 0.95, 10), t: span(0.025, 1, 40) } }],
      noise: { level: 0.01 },
      simulated: {
        [`${u}.unknownSources`]: undefined,
        [`${u}.pointSources`]: [
          { at: 0.3, strength: '1 + sin(3*t)' },
          { at: 0.72, strength: '2*exp(-t)' },
        ],
      },
    },
    tenfold: { [`${at}.t.count`]: 400, work: 10 },
    'long-logs': { [at]: { x: span(0.1, 0.9, 4), t: span(0.001, 1, 1000) }, sigma: false, work: 10 },
    'hundred-sensors': { [`${at}.x.count`]: 100, work: 10 },
    'no-sigma': noSigma,
  },
};
