import { expect, test } from 'vitest';
import { compiledShortcut } from '../../adjoints/shortcuts/compiled/compiled.js';
import { krylovShortcut, takesNoSteps } from '../../adjoints/shortcuts/krylov/krylov.js';
import { toeplitzJacobian } from '../../adjoints/shortcuts/toeplitz/toeplitz.js';
import { dotTest } from '../../index.js';
import { coarsest } from '../../problems/discrete/grids.js';
import { observedModel } from '../../problems/discrete/observed-model.js';
import { withLeeway } from '../../src/core/leeway.js';
import { createRandom } from '../../src/core/random.js';
import { toDense } from '../../src/linalg/dense/matrix.js';
import { largestGap, modelOf, range, relativeGap } from '../support.js';
import { generateProblem } from './generated.js';

/** Checks the model against plain stepping, and says which shortcuts it has. */
async function compare(problem, dense = false) {
  const { discrete, start } = await modelOf(problem);
  const [{ observed, evolution, model }] = discrete.build(coarsest).runs;
  const [quick, plain] = [model, observedModel(observed, false)].map((one) => one.linearize(start));
  const random = createRandom('shortcut');
  const [x, y] = [random.normals(start.length), random.normals(quick.prediction.length)];
  expect(relativeGap(quick.prediction, plain.prediction)).toBeLessThan(1e-8);
  expect(relativeGap(quick.jacobian.apply(x), plain.jacobian.apply(x))).toBeLessThan(1e-8);
  expect(relativeGap(quick.jacobian.applyTranspose(y), plain.jacobian.applyTranspose(y))).toBeLessThan(1e-8);
  if (dense) expect(relativeGap(toDense(quick.jacobian).data, toDense(plain.jacobian).data)).toBeLessThan(1e-8);
  expect(dotTest(quick.jacobian).error).toBeLessThan(1e-12);
  return {
    compiled: Boolean(compiledShortcut(evolution)?.linearize(start)),
    toeplitz: Boolean(toeplitzJacobian(evolution.solve(start))),
    rational: !observed.faint && Boolean(krylovShortcut(evolution, model.linear).linearize(start)),
  };
}

const rod = (u, time, unknowns = {}) => ({
  model: {
    type: 'pde',
    domain: { x: [0, 1], cells: 12 },
    time,
    states: { u: { diffusivity: 0.3, initial: 'x', boundary: { left: { flux: 'q' } }, ...u } },
  },
  unknowns: { q: { of: 't', start: '1 + t', points: 41 }, ...unknowns },
  observations: [{ at: { x: [0.13, 0.6], t: range(0, 2, 58) } }],
});

test.each([
  ['automatic steps', rod({}, {})],
  [
    'a fractional order and an unknown diffusivity',
    rod({ order: 'a', diffusivity: 'k' }, { steps: 80 }, { a: { start: 0.6 }, k: { start: 0.3 } }),
  ],
  ['a wave', rod({ order: 2, boundary: { left: { value: 'q' } } }, { steps: 120 })],
  ['two functions', rod({ source: 'f*x' }, { steps: 40, scheme: 'l1' }, { f: { of: 't', points: 21 } })],
])('the Toeplitz response agrees with stepping for %s', async (_, problem) => {
  expect((await compare(problem, true)).toeplitz).toBe(true);
});

test.each([
  ['a coefficient that changes in time', rod({ diffusivity: '0.3 + t' }, { steps: 40 })],
  ['a load whose shape changes', rod({ source: 'q*sin(x*t)' }, { steps: 40 })],
  ['graded steps', rod({}, { steps: 40, grading: 2 })],
  ['a nonlinear equation', rod({ source: '-u^3' }, { steps: 40 })],
])('it is not taken for %s', async (_, problem) => {
  expect((await compare(problem)).toeplitz).toBe(false);
});

const plate = (u, time, t = 1, domain = { x: [0, 1], y: [0, 1] }) => ({
  model: {
    type: 'pde',
    domain: { ...domain, cells: 12 },
    time,
    states: { u: { diffusivity: '0.1 + 0.1*x*y', source: 'f', initial: 0, boundary: { all: { value: 0 } }, ...u } },
  },
  unknowns: { f: { of: ['x', 'y'], start: '1 + x*y' } },
  observations: [{ at: { t, x: range(0, 0.7, 5), y: range(0, 0.7, 5) } }],
});

const withOrder = (problem, start, bounds) => ({
  ...problem,
  unknowns: { ...problem.unknowns, a: { start, ...bounds } },
});
/** Its factors are large enough for the kernels. */
const finer = (problem) => ({
  ...problem,
  model: { ...problem.model, domain: { ...problem.model.domain, cells: 20 } },
});
const consistent = (problem) => ({ ...problem, model: { ...problem.model, mass: 'consistent' } });

test.each([
  ['a source in subdiffusion', plate({ order: 0.6 }, { steps: 200, scheme: 'l1' })],
  [
    'an initial state, seen at several times',
    plate({ source: '-u', initial: 'f', boundary: { left: { value: 'f' } } }, { steps: 60 }, [0.33, 0.5, 1]),
  ],
  [
    'a diffusion-wave on a disc',
    plate({ order: 1.2, initialRate: 'f', initial: 'x' }, { steps: 50 }, 1, { disc: { radius: 1 } }),
  ],
  ['a source that changes in time', plate({ order: 0.7, source: '(f*exp(-t) + x)/(1 + t) - y' }, { steps: 60 })],
  [
    'a consistent mass',
    consistent(
      plate({ order: 0.6, diffusivity: '0.1*f', initial: 'x', boundary: { all: { value: 'x' } } }, { steps: 60 }),
    ),
  ],
  ['the same with a free boundary', consistent(plate({ initial: 'f', boundary: {} }, { steps: 60 }, [0.5, 1]))],
  ['readings at every step', plate({ order: 0.6 }, { steps: 120, scheme: 'l1' }, range(1 / 120, 1, 120))],
  ['a source that is switched off', plate({ source: 'f*(t < 0.3)*(x > 0.5)' }, { steps: 60 })],
  ['a diffusivity field', plate({ order: 0.6, diffusivity: '0.1*f', source: 1 }, { steps: 100, scheme: 'l1' })],
  [
    'unknowns in every coefficient',
    {
      ...plate(
        {
          order: 0.8,
          capacity: 'c + x',
          diffusivity: 'exp(-f)',
          source: 'c^2*t - r*u',
          initial: 'r*y',
          boundary: { left: { value: 'c*y' }, right: { flux: 'r*(1 - u)' } },
        },
        { steps: 60 },
        [0.5, 1],
      ),
      unknowns: { f: { of: ['x', 'y'], start: '1 + x*y', points: 4 }, c: { start: 0.7 }, r: { start: 0.4 } },
    },
  ],
  ['a flow', plate({ velocity: [1, 0] }, { steps: 60 })],
  ['slopes in the source', plate({ source: 'f + dx(u)' }, { steps: 60 })],
  [
    'an unknown whirl',
    plate({ order: 0.7, velocity: ['f*(0.5 - y)', 'f*(x - 0.5)'], source: 'x', boundary: {} }, { steps: 60 }, [0.5, 1]),
  ],
  ['a drift', plate({ drift: ['0.3*f', 0.2], source: 0, initial: 'x*y', boundary: {} }, { steps: 60 })],
  ['an unknown order', withOrder(plate({ order: 'a' }, { steps: 60 }, [0.3, 1]), 0.6)],
  ['an unknown order at 1', withOrder(plate({ order: 'a', initial: 'x*f' }, { steps: 60 }), 1)],
  [
    'an order that enters the rest too',
    withOrder(plate({ order: '2*a', diffusivity: 'a*f/10', initialRate: 'a', source: 'a*t' }, { steps: 60 }), 0.6, {
      min: 0.55,
      max: 0.9,
    }),
  ],
  ['a source that has all but settled', finer(plate({ order: 0.6, diffusivity: '1 + x*y' }, { steps: 60 }))],
  [
    'the same in plain diffusion, with a value at the boundary',
    finer(plate({ diffusivity: 2, boundary: { all: { value: 'f' } } }, { steps: 60 })),
  ],
  ['a source far from settled', finer(plate({}, { steps: 60 }, 0.2))],
  [
    'an initial state on a finer mesh',
    finer(plate({ order: 0.5, diffusivity: 1, source: 0, initial: 'f' }, { steps: 60 })),
  ],
  [
    'faint readings of a distant source',
    {
      ...finer(
        plate(
          {
            capacity: '1 + 100*(x > 0.5)',
            diffusivity: '0.01 + (x > 0.4)',
            source: 'f*(x < 0.2)',
            boundary: { left: { value: 'f' } },
          },
          { steps: 60 },
        ),
      ),
      observations: [{ at: { t: 1, x: 0.66, y: [0.2, 0.55] } }],
    },
  ],
  ['a pulse long past', plate({ diffusivity: 2, source: 'f*(t < 0.1)' }, { steps: 100 })],
  ['an initial state long past', plate({ diffusivity: 1, source: 0, initial: 'f' }, { steps: 100 })],
])('the Krylov evaluation agrees with stepping for %s', async (_, problem) => {
  expect((await compare(problem, true)).rational).toBe(true);
});

test.each([
  ['growth', plate({ source: 'f + 9*u' }, { steps: 60 })],
  ['an explicit scheme', plate({ order: 1, diffusivity: 1e-3 }, { steps: 600, scheme: 'theta', theta: 0 })],
  ['a fast flow', plate({ velocity: [10, 0] }, { steps: 60 })],
  [
    'a whirl that hardly decays',
    plate({ diffusivity: 1e-4, velocity: ['600*(0.5 - y)', '600*(x - 0.5)'], boundary: {} }, { steps: 60 }),
  ],
  ['growth in a flow', plate({ velocity: [1, 0], source: 'f + 900*u' }, { steps: 60 })],
  ['a wave in a flow', plate({ order: 1.3, velocity: [0.5, 0] }, { steps: 60 })],
  ['a source whose shape changes', plate({ source: 'f*sin(x*t)' }, { steps: 60 })],
  ['boundary values that change', plate({ boundary: { left: { value: 't' } } }, { steps: 60 })],
  ['a consistent mass with a jump at the boundary', consistent(plate({ initial: 1 }, { steps: 60 }))],
  ['the same with an unknown initial state', consistent(plate({ initial: 'f - 1 - x*y' }, { steps: 60 }))],
  ['loads that all but cancel', plate({ source: 'f*(x + 1e7 - (t + 1e7))' }, { steps: 60 })],
  [
    'a small change on top of a large value',
    plate({ diffusivity: '0.4*f', source: 0, initial: 301, boundary: { all: { value: 300 } } }, { steps: 100 }),
  ],
  ['a capacity that no longer matters', plate({ diffusivity: 1, source: 1, capacity: '0.7*f' }, { steps: 100 })],
  ['a state that has all but died away', plate({ diffusivity: 'f', source: 0, initial: 1 }, { steps: 200 })],
  ['a wave', plate({ order: 2, diffusivity: 5 }, { steps: 60 })],
])('it is not taken for %s', async (_, problem) => {
  expect((await compare(problem)).rational).toBe(false);
});

test.each([
  ['a logarithm', { of: 'log(u)' }],
  ['the logarithm of the data', { transform: 'log' }],
  ['weights that follow the decay', { values: [1, 1, 1], sigma: [1e-3, 1e-8, 1e-13] }],
])('the faintest readings are right where %s magnifies them', async (_, observation) => {
  const problem = plate({ diffusivity: 'f', source: 0, initial: 1 }, { steps: 100 });
  const at = { x: 0.5, y: 0.5, t: [0.1, 0.5, 1] };
  const { discrete, start } = await modelOf({ ...problem, observations: [{ at, ...observation }] });
  const [{ observed, model }] = discrete.build(coarsest).runs;
  expect(model.predict(start)[2] / observedModel(observed, false).predict(start)[2]).toBeCloseTo(1, 8);
});

test.each([1e-3, 1e-5, 1e-7])(
  'a constant Jacobian keeps within a leeway of %d, with its exact transpose',
  async (error) => {
    const { model, start } = await modelOf({
      model: {
        type: 'pde',
        domain: { x: [0, 1], y: [0, 1], cells: 20 },
        time: { steps: 60 },
        states: { u: { order: 0.6, diffusivity: '1 + x*y', source: 'f', initial: 0, boundary: { all: { value: 0 } } } },
      },
      unknowns: { f: { of: ['x', 'y'] } },
      observations: [{ at: { t: 1, x: range(0.02, 0.9, 9), y: range(0.1, 0.98, 9) } }],
    });
    const { jacobian } = model.linearize(start);
    const rough = withLeeway(jacobian, error);
    for (const change of [createRandom('leeway').normals(start.length), start.map(() => 1)]) {
      const gap = relativeGap(rough.apply(change), jacobian.apply(change));
      expect(gap).toBeLessThan(error);
      expect(gap).toBeGreaterThan(0);
    }
    expect(dotTest(rough).error).toBeLessThan(1e-12);
  },
);

test('responses that are remembered serve no other order, load, time or steps', async () => {
  const plate = (u, time, t = 1) => ({
    model: {
      type: 'pde',
      domain: { x: [0, 1], y: [0, 1], cells: 10 },
      time: { steps: 60, end: 1, ...time },
      states: { u: { order: 0.6, diffusivity: 'k', source: 'exp(-t)', initial: 0, ...u } },
    },
    unknowns: { k: { start: 1 }, q: { start: 1 } },
    observations: [{ at: { t, x: 0.3, y: [0.2, 0.6] } }],
  });
  const held = { boundary: { all: { value: 0 } }, initial: 'q*sin(pi*x)*sin(pi*y)' };
  for (const [u, time, t] of [
    [],
    [{ order: 0.5 }],
    [{ source: 'exp(-2*t)' }],
    [{}, { steps: 70 }],
    [{}, { scheme: 'l1' }],
    [{}, {}, 0.8],
  ])
    expect((await compare(plate({ ...held, ...u }, time, t))).rational).toBe(true);
});

test('a known state that has died away does not spoil a faint prediction', async () => {
  const problem = plate({ diffusivity: 1, initial: 1 }, { steps: 100 });
  expect((await compare({ ...problem, unknowns: { f: { of: ['x', 'y'] } } })).rational).toBe(true);
});

test.each([
  [{ source: 'f*sqrt(0.5 - t)' }, /u is not finite at t = 0.51, x = /],
  [{ diffusivity: 'sqrt(0.5 - x)' }, /u has a coefficient that is not finite at t = 0.01, x = 0.5/],
])('%j fails in the words of the equation', async (u, message) => {
  const { discrete, start } = await modelOf(plate(u, { steps: 100 }));
  expect(() => discrete.build(coarsest).model.predict(start)).toThrow(message);
});

const ode = (states, time = {}, rest = {}) => ({
  model: { type: 'ode', time, states },
  unknowns: { a: { start: 0.7 }, b: { start: 1.3 } },
  observations: Object.keys(states).map((of) => ({ of, at: { t: range(0, 3, 14) } })),
  ...rest,
});
const chase = (order) => ({
  x: { order, rate: 'a*x - b*x*y', initial: 'b' },
  y: { order, rate: 'x*y - y + 0.1*sin(t)', initial: 'a*x' },
});

test.each([
  ['predator and prey', ode(chase(1))],
  ...['gauss', 'crank-nicolson', 'backward-euler'].map((scheme) => [scheme, ode(chase(1), { scheme, steps: 50 })]),
  ['an explicit scheme', ode(chase(1), { theta: 0, steps: 90 })],
  ['an unknown order', ode(chase('a'))],
  ['the L1 rule over many steps', ode(chase('a'), { scheme: 'l1', steps: 900 })],
  ['mixed orders', ode({ ...chase('b'), z: { order: 0.4, rate: 'x - z - caputo(a, x)', initial: 0 } })],
  [
    'an oscillator',
    ode({ x: { order: 2, rate: '-9*a*x', initial: 1, initialRate: 'b' } }, { scheme: 'radau', steps: 300 }),
  ],
  [
    'a stiff exchange in far-apart units',
    ode({ x: { rate: '1e5*(1e12*a*y - x)', initial: '1e12*b' }, y: { rate: '1e5*(1e-12*x - a*y) - y', initial: 0 } }),
  ],
  ['doses', ode({ x: { rate: '-a*x/(1 + x)', initial: 0, doses: [0, 1.5].map((t) => ({ t, amount: 'b^2' })) } })],
  [
    'a measured input and a switch',
    ode(
      { x: { rate: 'a*q - b*x*(t > 1.2)', initial: 0 } },
      {},
      { inputs: { q: { at: { t: [0, 1, 3] }, values: [1, 3, 2] } } },
    ),
  ],
])('compiled steps agree with the general stepper for %s', async (_, problem) => {
  expect((await compare(problem, true)).compiled).toBe(true);
});

test.each([
  ['an unknown switching time', ode({ x: { rate: 'a*(t > b) - x', initial: 1 } })],
  [
    'steps too long for elimination without pivots',
    ode({ x: { rate: '1e4*a*y', initial: 'b' }, y: { rate: '-1e4*x', initial: 0 } }, { steps: 20 }),
  ],
])('they are not taken for %s', async (_, problem) => {
  expect((await compare(problem, true)).compiled).toBe(false);
});

test('a linear ODE whose coefficient is undefined has no solution', async () => {
  const { discrete, start } = await modelOf(ode({ x: { rate: 'sqrt(a - 1)*x', initial: 'b' } }, { steps: 10 }));
  expect(() => discrete.build(coarsest).model.predict(start)).toThrow(/x has a coefficient that is not finite/);
});

test.each([0, 1, 2])(
  'whichever shortcut generated problems in %d dimensions get agrees with stepping',
  async (dimension) => {
    for (let seed = 0; seed < [150, 15, 8][dimension]; seed++) await compare(generateProblem(seed + 1, dimension));
  },
);

test('under logarithms the Krylov evaluation serves while no reading is faint, and each point gets its own Jacobian', async () => {
  const { discrete, start } = await modelOf({
    model: {
      type: 'pde',
      domain: { x: [0, 1], y: [0, 1], cells: 16 },
      time: { steps: 60 },
      states: { u: { diffusivity: 0.005, source: 'f', initial: 0, boundary: { all: { value: 0 } } } },
    },
    unknowns: { f: { of: ['x', 'y'], start: 1 } },
    observations: [{ at: { t: 1, x: [0.1, 0.9], y: [0.1, 0.5] }, values: [1, 1, 1, 1], transform: 'log' }],
  });
  const [{ observed, evolution, model }] = discrete.build(coarsest).runs;
  const plain = observedModel({ ...observed, logarithmic: false }, false);
  const inCorner = start.map((_, i) => Number(i === 18));
  for (const [point, stepless] of [
    [start, true],
    [inCorner, false],
    [start.map((_, i) => 2 + Math.sin(i)), true],
  ]) {
    const [found, exact] = [model, plain].map((one) => one.linearize(point));
    expect(takesNoSteps(evolution)).toBe(stepless);
    const relative = ({ jacobian }) =>
      toDense(jacobian).data.map((entry, k) => entry / exact.prediction[Math.floor(k / point.length)]);
    expect(largestGap(found.prediction.map(Math.log), exact.prediction.map(Math.log))).toBeLessThan(1e-8);
    expect(relativeGap(relative(found), relative(exact))).toBeLessThan(1e-8);
  }
});
