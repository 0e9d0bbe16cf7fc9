/** The problems of the benchmark. Their data are simulated once, on finer grids, and both sides read the same files. */

const square = (cells) => ({ x: [0, 1], y: [0, 1], cells });
const fixed = { all: { value: 0 } };
const span = (from, to, count) => ({ from, to, count });

export const predatorPrey = {
  model: {
    type: 'ode',
    states: { H: { rate: 'a*H - b*H*L', initial: 'H0' }, L: { rate: '-c*L + d*H*L', initial: 'L0' } },
  },
  unknowns: Object.fromEntries(
    Object.entries({ a: 0.55, b: 0.028, c: 0.84, d: 0.026, H0: 30, L0: 4 }).map(([name, start]) => [
      name,
      { start, min: 0 },
    ]),
  ),
  observations: ['H', 'L'].map((of) => ({ of, at: { t: span(0, 20, 21) } })),
  truth: { a: 0.48, b: 0.025, c: 0.93, d: 0.0275, H0: 35, L0: 3.9 },
  noise: { level: 0.1 },
};

export const fractionalOde = (time) => ({
  model: {
    type: 'ode',
    time,
    states: {
      S: { order: 0.8, rate: 'm*(1 - S) - b*S*I', initial: 0.98 },
      E: { order: 0.8, rate: 'b*S*I - (m + s)*E', initial: 0.01 },
      I: { order: 0.8, rate: 's*E - (m + g)*I', initial: 0.01 },
    },
  },
  unknowns: { b: { start: 2 }, s: { start: 1 }, g: { start: 0.4 }, m: { start: 0.05 } },
  observations: [{ of: 'I', at: { t: span(1, 20, 20) } }],
});

export const boundaryFlux = {
  model: {
    type: 'pde',
    domain: { x: [0, 1], cells: 100 },
    time: { steps: 1000, scheme: 'crank-nicolson' },
    states: { u: { diffusivity: 1, initial: 0, boundary: { left: { flux: 'q' } } } },
  },
  unknowns: { q: { of: 't' } },
  observations: [0.1, 0.4].map((x) => ({ at: { x, t: span(0.001, 1, 1000) } })),
  truth: { q: 'sin(pi*t)^2 + 0.5*sin(5*pi*t)^2' },
  noise: { level: 0.005 },
  method: { regularization: 'gcv', uncertainty: false },
};

export const finalSource = (cells, steps) => ({
  model: {
    type: 'pde',
    domain: square(cells),
    time: { steps },
    states: { u: { order: 0.6, diffusivity: '1 + 0.5*sin(2*x + 3*y)', source: 'f', initial: 0, boundary: fixed } },
  },
  unknowns: { f: { of: ['x', 'y'] } },
  observations: [
    { at: { t: 1, y: span(1 / cells, 1 - 1 / cells, cells - 1), x: span(1 / cells, 1 - 1 / cells, cells - 1) } },
  ],
  truth: { f: 'exp(-40*((x - 0.35)^2 + (y - 0.4)^2)) + 0.6*exp(-60*((x - 0.7)^2 + (y - 0.65)^2))' },
  noise: { level: 0.01 },
});

/** The same as its peer fits it: on L1 steps, by conjugate gradients stopped early, and without bands. */
export function iteratedSource(cells, steps) {
  const problem = finalSource(cells, steps);
  return {
    ...problem,
    model: { ...problem.model, time: { steps, scheme: 'l1' } },
    unknowns: { f: { of: ['x', 'y'], prior: 'small' } },
    method: { driver: 'conjugate-gradient', uncertainty: false },
  };
}

export const permeability = (cells, observations) => ({
  model: {
    type: 'pde',
    domain: square(cells),
    states: { u: { capacity: 0, diffusivity: 'exp(m)', boundary: { bottom: { value: 0 }, top: { value: 1 } } } },
  },
  unknowns: { m: { of: ['x', 'y'], prior: 'matern' } },
  observations,
  truth: {
    m: '1.5*exp(-25*((x - 0.3)^2 + (y - 0.35)^2)) - 1.5*exp(-20*((x - 0.7)^2 + (y - 0.6)^2)) + 0.5*sin(3*x + 4*y)',
  },
  noise: { level: 0.009 },
});

/** Each shot is a Ricker pulse at (sx, sy). */
export const waveSpeed = (observations, cells, steps) => ({
  group: 'shot',
  constants: { s: '(2.5*pi*(t - 0.5))^2' },
  model: {
    type: 'pde',
    domain: square(cells),
    time: { steps },
    states: {
      u: {
        order: 2,
        diffusivity: 'c^2',
        initial: 0,
        source: '1000*exp(-((x - sx)^2 + (y - sy)^2)/0.005)*(1 - 2*s)*exp(-s)',
      },
    },
  },
  unknowns: { c: { of: ['x', 'y'], start: 1, min: 0.5, max: 2 } },
  observations,
  truth: { c: '1 + 0.1*exp(-30*((x - 0.5)^2 + (y - 0.5)^2))' },
  noise: { level: 0.02 },
});

export const diffusivityField = (cells, steps, time = { scheme: 'l1' }, velocity = undefined) => ({
  model: {
    type: 'pde',
    domain: square(cells),
    time: { steps, ...time },
    states: { u: { order: 0.6, diffusivity: 'k', velocity, source: 1, initial: 0, boundary: fixed } },
  },
  unknowns: { k: { of: ['x', 'y'], start: '1 + 0.5*sin(2*x + 3*y)' } },
  observations: [{ at: { t: 1, y: span(0.125, 0.875, 7), x: span(0.125, 0.875, 7) } }],
});

/** Its diffusivity grows with the state, and so changes at every step. */
export function nonlinearField(cells, steps, time) {
  const problem = diffusivityField(cells, steps, time);
  const u = { diffusivity: 'k*(1 + u)', source: '20*t', initial: 0, boundary: fixed };
  return { ...problem, model: { ...problem.model, states: { u } } };
}

export const slowDecay = {
  model: { type: 'curve', formula: 'a*exp(-k*t) + c' },
  unknowns: { a: { start: 1 }, k: { start: 1 }, c: { start: 0 } },
};

const cube = (cells) => ({ x: [0, 1], y: [0, 1], z: [0, 1], cells });
const bump = 'sin(pi*x)*sin(pi*y)*sin(pi*z)';

export const coolingBlock = {
  model: {
    type: 'pde',
    domain: { x: [0, 1], y: [0, 1.5], z: [0, 0.8] },
    states: { u: { diffusivity: ['a', 'a', 'b'], initial: 1, boundary: fixed } },
  },
  unknowns: { a: { start: 1, min: 0 }, b: { start: 1, min: 0 } },
  observations: [
    { x: 0.5, y: 0.75, z: 0.4 },
    { x: 0.25, y: 0.4, z: 0.6 },
  ].map((place) => ({ at: { t: span(0.02, 0.3, 15), ...place } })),
  truth: { a: 0.5, b: 0.2 },
  noise: { level: 0.01 },
};

export const solidSource = (cells) => ({
  model: {
    type: 'pde',
    domain: cube(cells),
    states: { u: { diffusivity: 0.1, source: 'f', initial: 0, boundary: fixed } },
  },
  unknowns: { f: { of: ['x', 'y', 'z'] } },
  observations: [{ at: { t: 1, ...Object.fromEntries([...'xyz'].map((axis) => [axis, span(1 / 32, 31 / 32, 31)])) } }],
  truth: { f: `${bump} + 0.5*sin(2*pi*x)*sin(3*pi*y)*sin(pi*z)` },
  noise: { level: 0.01 },
});

/** Its solution is the bump. The coefficient is not layered, so it takes the multigrid solver. */
export const steadySolid = (cells) => ({
  model: {
    type: 'pde',
    domain: cube(cells),
    states: {
      u: {
        capacity: 0,
        diffusivity: '1 + x*y',
        source: `3*pi^2*(1 + x*y)*${bump} - pi*sin(pi*z)*(y*cos(pi*x)*sin(pi*y) + x*sin(pi*x)*cos(pi*y))`,
        boundary: fixed,
      },
    },
  },
  observations: [{ at: { x: 0.5, y: 0.5, z: 0.5 } }],
});
