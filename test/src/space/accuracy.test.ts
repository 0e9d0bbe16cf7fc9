import { expect, test } from 'vitest';
import { mittagLeffler, simulate } from '../../../index.js';
import { dot } from '../../../src/core/vector.js';
import { applySparse } from '../../../src/linalg/sparse/matrix.js';
import { lineMesh } from '../../../src/space/mesh.js';
import { loadRadius, smoothPointLoad } from '../../../src/space/point-load.js';
import { discMesh } from '../../../src/space/triangulate.js';
import { erf } from '../../../src/special/elementary.js';
import { largestGap, orders, range, simulationError } from '../../support.js';

const { PI, sin, cos, exp } = Math;
const line = { x: [0, 1] };
const square = { x: [0, 1], y: [0, 1] };
const fixed = { all: { value: 0 } };
const pde = (domain, u, observation, more = {}) => ({
  model: { type: 'pde', domain, states: { u }, ...more },
  observations: [observation],
});

async function expectSecondOrder(cells, make, exact) {
  const errors = await Promise.all([cells, 4 * cells].map((count) => simulationError(make(count), exact)));
  expect(orders(errors)[0] / 2).toBeGreaterThan(1.8);
  return errors[1];
}

test('inner products on uneven nodes are integrals', () => {
  const mesh = lineMesh(Float64Array.of(0, 1, 4));
  const ones = Float64Array.of(1, 1, 1);
  for (const weights of [mesh.nodeWeights, applySparse(mesh.consistentMass(), ones)]) {
    expect(dot(weights, ones)).toBeCloseTo(4, 14);
    expect(dot(weights, Float64Array.of(0, 1, 2))).toBeCloseTo(5, 14);
  }
});

/** u = e^(−t) cos x + 1, with a diffusivity of 1 + u and every kind of boundary. */
const manufactured = {
  capacity: '1 + x',
  diffusivity: '1 + u',
  velocity: 2,
  initial: 'cos(x) + 1',
  source: '-(1 + x)*exp(-t)*cos(x) - exp(-2*t)*sin(x)^2 + (2 + exp(-t)*cos(x))*exp(-t)*cos(x) - 2*exp(-t)*sin(x)',
};
const outflow = '-(2 + exp(-t)*cos(1))*exp(-t)*sin(1)';

test.each([
  ['lumped', { left: { value: 'exp(-t) + 1' }, right: { flux: outflow } }],
  [
    'consistent',
    { left: { totalFlux: '2*(exp(-t) + 1)' }, right: { flux: `${outflow} + (1 + exp(-t)*cos(1))^4 - u^4` } },
  ],
])('a nonlinear equation on a line is second order with %s mass', async (mass, boundary) => {
  const make = (observation) => (cells) =>
    pde({ ...line, cells }, { ...manufactured, boundary }, observation, { mass, time: { steps: 20 } });
  await expectSecondOrder(10, make({ at: { x: range(0, 1, 24), t: [0.33, 1] } }), ({ x, t }) => exp(-t) * cos(x) + 1);
  await expectSecondOrder(
    10,
    make({ of: 'flux(u)', at: { x: 1, t: 1 } }),
    ({ t }) => -(2 + exp(-t) * cos(1)) * exp(-t) * sin(1),
  );
  await expectSecondOrder(10, make({ integral: 'x', at: { t: 1 } }), ({ t }) => exp(-t) * (sin(1) + cos(1) - 1) + 0.5);
});

const lShape = [
  [0, 0],
  [1, 0],
  [1, 0.5],
  [0.5, 0.5],
  [0.5, 1],
  [0, 1],
];

test.each([
  ['rectangle', square, 'lumped'],
  ['rectangle', square, 'consistent'],
  ['disc', { disc: { center: [0.25, 0.25], radius: 0.4 } }, 'lumped'],
  ['polygon', { polygon: lShape }, 'consistent'],
])('anisotropic advection-diffusion on a %s is second order (%#)', async (_, domain, mass) => {
  const exact = 'exp(-t)*sin(2*x + y)';
  const u = {
    diffusivity: [
      [1, 0.25],
      [0.25, 2],
    ],
    velocity: [1, -1],
    initial: exact,
    source: `6*${exact} + exp(-t)*cos(2*x + y)`,
    boundary: { all: { value: exact } },
  };
  const at = { t: 0.5, x: range(0.05, 0.45, 7), y: range(0.05, 0.45, 7) };
  await expectSecondOrder(
    8,
    (cells) => pde({ ...domain, cells }, u, { at }, { mass, time: { steps: 40 } }),
    ({ t, x, y }) => exp(-t) * sin(2 * x + y),
  );
});

test('a flux that varies along named sides, and the flux read back, are second order', async () => {
  const u = {
    capacity: 0,
    diffusivity: 2,
    boundary: { inlet: { flux: '-2*exp(x)*cos(y)' }, all: { value: 'exp(x)*sin(y)' } },
  };
  const domain = {
    polygon: [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ],
    sides: ['inlet', 'b', 'c', 'd'],
  };
  await expectSecondOrder(
    8,
    (cells) => pde({ ...domain, cells }, u, { at: { x: range(0, 1, 9), y: [0, 0.3] } }),
    ({ x, y }) => exp(x) * sin(y),
  );
  await expectSecondOrder(
    8,
    (cells) => pde({ ...square, sides: { inlet: 'y == 0' }, cells }, u, { of: 'flux(u)', at: { x: 1, y: 0.5 } }),
    () => 2 * exp(1) * sin(0.5),
  );
});

test('a mesh given as arrays holds a linear solution exactly', async () => {
  const mesh = {
    nodes: [
      [0, 0],
      [2, 0],
      [2, 1],
      [0, 1],
      [0.7, 0.4],
    ],
    triangles: [
      [0, 1, 4],
      [1, 2, 4],
      [4, 3, 2],
      [3, 0, 4],
    ],
  };
  const u = { capacity: 0, diffusivity: 1, boundary: { left: { value: 1 }, right: { flux: 3 } } };
  expect(await simulationError(pde({ mesh }, u, { at: { x: [0.3, 1.9], y: 0.8 } }), ({ x }) => 1 + 3 * x)).toBeLessThan(
    1e-13,
  );
});

test('upwinding keeps a boundary layer at Péclet number 500 from polluting the interior', async () => {
  const u = {
    capacity: 0,
    diffusivity: 1e-4,
    velocity: [1, 0],
    source: 1,
    boundary: { left: { value: 0 }, right: { value: 0 } },
  };
  const error = (stabilization) =>
    simulationError(
      pde({ ...square, cells: 20 }, u, { at: { x: range(0.1, 0.7, 13), y: 0.5 } }, { stabilization }),
      ({ x }) => x,
    );
  expect(await error('streamline')).toBeLessThan(1e-3);
  expect(await error('none')).toBeGreaterThan(0.1);
});

test('automatic grids reach 1e-5 on a step at the boundary', async () => {
  const u = { diffusivity: 1, initial: 0, boundary: { left: { value: 't > 0.1' } } };
  const exact = ({ x, t }) => 1 - erf(x / (2 * Math.sqrt(t - 0.1)));
  expect(await simulationError(pde({ x: [0, 6] }, u, { at: { x: [0.2, 0.77], t: [0.2, 0.5] } }), exact)).toBeLessThan(
    1e-5,
  );
});

test('a jump of the diffusivity falls between cells', async () => {
  const u = { capacity: 0, diffusivity: 'x < 0.37 ? 1 : 5', boundary: { left: { value: 0 }, right: { flux: 1 } } };
  expect(await simulationError(pde({ ...line, cells: 5 }, u, { at: { x: 1 } }), () => 0.37 + 0.63 / 5)).toBeLessThan(
    1e-13,
  );
});

test.each([
  [0.6, line, 'sin(pi*x)', 1, 2e-5],
  [1.5, line, 'sin(pi*x)', 1, 2e-5],
  [2, line, 'sin(pi*x)', 1, 2e-5],
  [1.5, square, 'sin(pi*x)*sin(pi*y)', 2, 2e-3],
  [2, square, 'sin(pi*x)*sin(pi*y)', 2, 2e-3],
])('a mode of order %d follows Mittag-Leffler (%#)', async (order, domain, mode, d, tolerance) => {
  const u = { order, diffusivity: 0.2, initial: mode, initialRate: `-${mode}`, boundary: fixed };
  const z = (t) => -0.2 * d * PI ** 2 * t ** order;
  const exact = ({ t }) => mittagLeffler(order, 1, z(t)) - (order > 1 ? t * mittagLeffler(order, 2, z(t)) : 0);
  expect(
    await simulationError(pde(domain, u, { at: { x: 0.5, ...(d === 2 && { y: 0.5 }), t: [0.1, 0.5, 1] } }), exact),
  ).toBeLessThan(tolerance);
});

test.each([
  [line, 'sin(pi*x)', 1],
  [square, 'sin(pi*x)*sin(pi*y)', 2],
])('a wave keeps its energy over long steps (%#)', async (domain, mode, d) => {
  // For one mode, u(t)² − u(t − h) u(t + h) is proportional to the energy.
  const u = { order: 2, diffusivity: 1, initial: mode, boundary: fixed };
  const { values } = (
    await simulate(
      pde(
        { ...domain, cells: 8 },
        u,
        { at: { x: 0.5, ...(d === 2 && { y: 0.5 }), t: range(0, 100, 201) } },
        { time: { steps: 200 } },
      ),
    )
  ).series[0];
  const energy = (k) => values[k] ** 2 - values[k - 1] * values[k + 1];
  expect(energy(199) / energy(1)).toBeCloseTo(1, 10);
});

test('a wave with a degenerate coefficient is second order', async () => {
  const source = 'cos(t)*((x^2 + pi^2*(x - 0.5)^2)*sin(pi*x) - pi*(2*x - 1)*cos(pi*x)) - (1 + x^2)*u';
  const u = { order: 2, diffusivity: '(x - 0.5)^2', source, initial: 'sin(pi*x)', boundary: fixed };
  await expectSecondOrder(
    25,
    (cells) =>
      pde({ ...line, cells }, u, { at: { x: range(0, 1, 26), t: 1 } }, { time: { scheme: 'newmark', steps: cells } }),
    ({ x }) => cos(1) * sin(PI * x),
  );
});

test('the pseudo-parabolic term slows a mode as it should', async () => {
  const u = { diffusivity: 1, rateDiffusivity: 0.3, initial: 'sin(pi*x)', boundary: fixed };
  expect(
    await simulationError(pde(line, u, { at: { x: 0.5, t: 1 } }), () => exp(-(PI ** 2) / (1 + 0.3 * PI ** 2))),
  ).toBeLessThan(1e-6);
});

test('the Riemann-Liouville cable equation follows Mittag-Leffler', async () => {
  const u = {
    diffusivity: 0.1,
    memory: 0.4,
    source: '-2*riemannLiouville(0.4, u)',
    initial: 'sin(pi*x)',
    boundary: fixed,
  };
  expect(
    await simulationError(pde(line, u, { at: { x: 0.5, t: [0.2, 1] } }), ({ t }) =>
      mittagLeffler(0.6, 1, -(2 + 0.1 * PI ** 2) * t ** 0.6),
    ),
  ).toBeLessThan(1e-5);
});

test('cross-advection couples two states', async () => {
  const wave = (sign) => ({ value: `sin(x + t) ${sign} cos(x - t)` });
  const states = {
    u: { diffusivity: 0.1, source: 'dx(b) + 0.1*u', initial: 'sin(x) + cos(x)', boundary: { all: wave('+') } },
    b: { diffusivity: 0.1, source: 'dx(u) + 0.1*b', initial: 'sin(x) - cos(x)', boundary: { all: wave('-') } },
  };
  const make = (cells) => ({
    model: { type: 'pde', domain: { ...line, cells }, states, time: { steps: 20 } },
    observations: [{ of: 'u', at: { x: 0.5, t: 1 } }],
  });
  await expectSecondOrder(10, make, ({ x, t }) => sin(x + t) + cos(x - t));
});

test.each([
  [line, 20, 1e-7],
  [square, 12, 1e-5],
])('the spectral power acts on each discrete mode (%#)', async (domain, cells, tolerance) => {
  const d = Object.keys(domain).length;
  const across = d === 2 ? '*sin(pi*y)' : '';
  const u = { capacity: 0, diffusivity: 2, power: 0.8, source: `(sin(pi*x) + sin(5*pi*x))${across}`, boundary: fixed };
  const eigenvalue = (k) => (2 * cells * sin((k * PI) / (2 * cells))) ** 2;
  const exact = [1, 5].reduce((total, k) => total + 0.5 / (eigenvalue(k) + (d - 1) * eigenvalue(1)) ** 0.8, 0);
  expect(
    (await simulationError(pde({ ...domain, cells }, u, { at: { x: 0.5, ...(d === 2 && { y: 0.5 }) } }), () => exact)) /
      exact,
  ).toBeLessThan(tolerance);
});

test.each([
  ['a contact resistance across a gap', [2, 3], { flux: '4*(b - a)' }, { flux: '4*(a - b)' }, 1 / 4],
  ['perfect contact', [1, 2], { value: 'b' }, { flux: '-flux(a)' }, 0],
])('subdomains meet through %s', async (_, second, ofFirst, ofSecond, resistance) => {
  for (const more of [{}, { y: [0, 1] }]) {
    const states = {
      a: {
        domain: { x: [0, 1], ...more, cells: 4 },
        capacity: 0,
        diffusivity: 1,
        boundary: { left: { value: 0 }, right: ofFirst },
      },
      b: {
        domain: { x: second, ...more, cells: 6 },
        capacity: 0,
        diffusivity: 2,
        boundary: { left: ofSecond, right: { flux: 1 } },
      },
    };
    const problem = {
      model: { type: 'pde', states },
      observations: [{ of: 'b', at: { x: second[1], ...(more.y && { y: 0.4 }) } }],
    };
    expect(await simulationError(problem, () => 1.5 + resistance)).toBeLessThan(1e-11);
  }
});

test('a point source in a disc gives the logarithm', async () => {
  const u = { capacity: 0, diffusivity: 1, pointSources: [{ at: [0, 0], strength: 3 }], boundary: fixed };
  expect(
    await simulationError(
      pde({ disc: { radius: 1 } }, u, { at: { x: 0.3, y: 0.4 } }),
      () => (-3 * Math.log(0.5)) / (2 * PI),
    ),
  ).toBeLessThan(5e-4);
});

test('a moving load keeps its total and its centre, and has no kink at cell edges', () => {
  const mesh = discMesh([0, 0], 1, 6);
  const rows = (x) => smoothPointLoad(mesh, [x, 0.1], loadRadius(mesh));
  const probe = mesh.coordinates[0].map((x, i) => exp(2 * x) * cos(3 * mesh.coordinates[1][i]));
  const xs = range(-0.98, 0.98, 981);
  expect(
    largestGap(
      xs.map(
        (x) =>
          applySparse(
            rows(x)[0],
            probe.map(() => 1),
          )[0],
      ),
      xs.map(() => 1),
    ),
  ).toBeLessThan(1e-13);
  expect(
    largestGap(
      xs.map((x) => applySparse(rows(x)[0], mesh.coordinates[0])[0]),
      xs,
    ),
  ).toBeLessThan(1e-13);
  const slopes = xs.map((x) => applySparse(rows(x)[1], probe)[0]);
  expect(largestGap(slopes.slice(1), slopes.slice(0, -1))).toBeLessThan(0.1);
});
