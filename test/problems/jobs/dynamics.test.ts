import { describe, expect, test } from 'vitest';
import { buildModel, check, simulate, solve } from '../../../index.js';

const times = [0.3, 1.1, 1.9, 2.6, 3.7];
const ode = (states, truth, more = {}, observation = {}) => ({
  model: { type: 'ode', states, events: more.events, before: more.before },
  ...{ constants: more.constants, inputs: more.inputs },
  unknowns: Object.fromEntries(Object.entries(truth).map(([name, start]) => [name, { start }])),
  observations: [{ of: Object.keys(states)[0], at: { t: times }, ...observation }],
  truth,
});

/** The readings and their derivatives agree with a closed form in t and the unknowns. */
async function expectClosedForm(problem, exact, digits = 6) {
  const { truth } = problem;
  const { values } = (await simulate(problem)).series[0];
  expect(values).toEqual(times.map((t) => expect.closeTo(exact(t, truth), digits)));
  const { model, start } = await buildModel(problem);
  const { jacobian } = model.linearize(start);
  Object.keys(truth).forEach((name, j) => {
    const slope = (t) =>
      (exact(t, { ...truth, [name]: truth[name] + 1e-6 }) - exact(t, { ...truth, [name]: truth[name] - 1e-6 })) / 2e-6;
    expect([...jacobian.apply(start.map((_, k) => Number(k === j)))], name).toEqual(
      times.map((t) => expect.closeTo(slope(t), digits - 2)),
    );
  });
  expect((await check(problem)).passed).toBe(true);
}

function ball(t, { g, e }) {
  let [at, speed] = [Math.sqrt(4 / g), Math.sqrt(4 * g) * e];
  if (t < at) return 2 - (g * t * t) / 2;
  for (; t > at + (2 * speed) / g; speed *= e) at += (2 * speed) / g;
  return speed * (t - at) - (g * (t - at) ** 2) / 2;
}
const bouncing = (truth) =>
  ode({ h: { rate: 'v', initial: 2 }, v: { rate: '-g', initial: 0 } }, truth, {
    events: [{ when: 'h < 0', set: { v: '-e*v' } }],
  });

describe('events and switches', () => {
  test('a bouncing ball', () => expectClosedForm(bouncing({ g: 9.8, e: 0.85 }), ball));

  test('a tank that runs dry, where its rate has no value beyond', () =>
    expectClosedForm(
      ode({ u: { rate: 'u > 0.25 ? -k*sqrt(u) : 0', initial: 'a' } }, { k: 0.7, a: 2 }),
      (t, { k, a }) => Math.max(0.5, Math.sqrt(a) - (k * t) / 2) ** 2,
    ));

  test('an event at an unknown time swaps two states, both read before it', () =>
    expectClosedForm(
      ode(
        { u: { rate: '-k*u', initial: 1 }, v: { rate: 1, initial: 0 } },
        { k: 0.5, at: 1.5 },
        { events: [{ when: 't >= at && u > 0', set: { u: 'v + t', v: 'u' } }] },
      ),
      (t, { k, at }) => (t < at ? Math.exp(-k * t) : 2 * at * Math.exp(-k * (t - at))),
    ));

  test('a narrow pulse is not stepped over', () =>
    expectClosedForm(
      ode({ u: { rate: 'a*exp(-((t - 1.5)/1e-4)^2)/1e-4', initial: 1, doses: [{ t: 2, amount: '-u/2' }] } }, { a: 2 }),
      (t, { a }) => (1 + (t > 1.5 ? a * Math.sqrt(Math.PI) : 0)) / (t > 2 ? 2 : 1),
    ));

  test('events that pile up, and a switch that slides, are errors', async () => {
    await expect(simulate(bouncing({ g: 9.8, e: 0.5 }))).rejects.toThrow(/model.events.0.when turns again and again/);
    await expect(simulate(ode({ u: { rate: 'u > 1 ? -a : a', initial: 0 } }, { a: 1 }))).rejects.toThrow(
      /turns again and again/,
    );
  });

  test.each([
    [{ order: 0.5 }, [{ when: 'u < 1', set: { u: 2 } }], /events need states of order 1/],
    [{}, [{ when: 'u == 1', set: { u: 2 } }], /when.*must compare/],
    [{}, [{ when: 'u < 1', set: { k: 2 } }], /"k" is not a state/],
  ])('bad event %#', (state, events, message) =>
    expect(simulate(ode({ u: { rate: '-k*u', initial: 2, ...state } }, { k: 1 }, { events }))).rejects.toThrow(message),
  );
});

describe('doses', () => {
  const infused = (t, k, from, amount, length) =>
    t < from ? 0 : (amount / length / k) * (Math.exp(-k * Math.max(0, t - from - length)) - Math.exp(-k * (t - from)));

  test('of an unknown length, at an unknown time', () =>
    expectClosedForm(
      ode(
        { u: { rate: '-k*u', initial: 0, doses: [{ t: 'lag', amount: 3, duration: 'd' }] } },
        { k: 0.6, lag: 0.45, d: 1.2 },
      ),
      (t, { k, lag, d }) => infused(t, k, lag, 3, d),
      4,
    ));

  test('from a table, by group, with rows that are no doses', async () => {
    const file = { id: ['a', 'a', 'b', 'b'], time: [0, 1, 0.5, 2], mg: [2, null, 3, 1], hours: [null, null, 1, 0] };
    const { series } = await simulate({
      ...ode(
        { u: { rate: '-k*u', initial: 0, doses: { file, t: 'time', amount: 'F*mg', duration: 'hours' } } },
        { k: 0.6, F: 0.5 },
      ),
      group: 'id',
      observations: [{ file: { id: ['a', 'b'], t: [3, 3] } }],
    });
    const exact = [Math.exp(-1.8), infused(3, 0.6, 0.5, 1.5, 1) + 0.5 * Math.exp(-0.6)];
    expect(series[0].values).toEqual(exact.map((value) => expect.closeTo(value, 6)));
  });
});

describe('delays', () => {
  const bySteps = (t, { k, lag }) => {
    let total = 0;
    for (let n = 0, factorial = 1; t > (n - 1) * lag; factorial *= ++n)
      total += (-k * (t - (n - 1) * lag)) ** n / factorial;
    return total;
  };

  test('of a state, by the method of steps', () =>
    expectClosedForm(ode({ u: { rate: '-k*delay(u, lag)', initial: 1 } }, { k: 0.9, lag: 0.7 }), bySteps));

  test('whose history mentions t', () =>
    expectClosedForm(
      ode({ u: { rate: 'r*exp(r*lag)*delay(u, lag)', initial: 'exp(r*t)' } }, { r: 0.4, lag: 0.7 }),
      (t, { r }) => Math.exp(r * t),
    ));

  test('of a dose, of an input with steps, and in a reading', async () => {
    const after = (t, { lag }) => Math.max(0, t - 1 - lag);
    await expectClosedForm(
      ode(
        { v: { rate: 'delay(u, lag)', initial: 0 }, u: { rate: 0, initial: 0, doses: [{ t: 1, amount: 1 }] } },
        { lag: 0.4 },
      ),
      after,
    );
    const inputs = { q: { at: { t: [0, 1, 4] }, values: [0, 1, 1], interpolation: 'step' } };
    await expectClosedForm(ode({ v: { rate: 'delay(q, lag)', initial: 0 } }, { lag: 0.4 }, { inputs }), after);
    await expectClosedForm(
      ode({ u: { rate: '-k*u', initial: 1 } }, { k: 1, lag: 0.5 }, {}, { of: 'delay(u, lag)' }),
      (t, { k, lag }) => Math.exp(-k * Math.max(0, t - lag)),
    );
  });

  test('with a lag that changes', () =>
    expectClosedForm(
      ode({ u: { rate: 'a*delay(u, t/2)*delay(u, t/2)', initial: 1 } }, { a: 0.3 }),
      (t, { a }) => Math.exp(a * t),
      5,
    ));

  test('a lag that turns negative is an error', () =>
    expect(simulate(ode({ u: { rate: '-delay(u, a - t)', initial: 1 } }, { a: 1 }))).rejects.toThrow(
      /lag of a delay is -.*future/,
    ));

  test('an unknown function is recovered through a delay', async () => {
    const { estimates } = await solve({
      model: { type: 'ode', states: { u: { rate: 'q - delay(u, 0.3)', initial: 0 } } },
      unknowns: { q: { of: 't', points: 17 } },
      observations: [{ at: { t: { from: 0.1, to: 4, count: 40 } } }],
      truth: { q: '1 + sin(t)' },
      noise: { level: 0.003 },
    });
    expect(estimates.q.error).toBeLessThan(0.03);
  });
});

describe('a steady start', () => {
  const exchange = {
    a: { rate: 'back*b - k*a', initial: { steady: 'total' } },
    b: { rate: 'k*a - back*b', initial: 'steady' },
  };

  test('keeps a conserved total, under other constants', () =>
    expectClosedForm(
      ode(exchange, { k0: 0.2, total: 3, back: 0.5 }, { constants: { k: 2 }, before: { k: 'k0' } }),
      (t, { k0, total, back }) => {
        const [first, last] = [k0, 2].map((k) => (total * back) / (k + back));
        return last + (first - last) * Math.exp(-(2 + back) * t);
      },
    ));

  test('waits for a slow state beside a fast one, and is followed by an event at the start', () =>
    expectClosedForm(
      ode(
        { u: { rate: '1e-5*(s*v - u)', initial: 'steady' }, v: { rate: '1e4*(1 - v)', initial: 'steady' } },
        { s: 2 },
        { events: [{ when: 't >= 0', set: { u: 'u + 1' } }] },
      ),
      (t, { s }) => s + Math.exp(-1e-5 * t),
    ));

  test.each([
    [{ u: { rate: 'a', initial: 'steady' } }],
    [{ u: { rate: 'a*u', initial: { steady: 1 } } }],
    [{ u: { rate: 'v', initial: { steady: 1 } }, v: { rate: '-a*u', initial: 'steady' } }],
  ])('that does not exist is an error (%#)', (states) =>
    expect(simulate(ode(states, { a: 1 }))).rejects.toThrow(/no steady state/),
  );

  test('a declared name wins', async () => {
    const { series } = await simulate(
      ode({ u: { rate: '0*a', initial: 'steady' } }, { a: 1 }, { constants: { steady: 4 } }),
    );
    expect(series[0].values[0]).toBeCloseTo(4, 12);
  });

  test('of a fractional state', () =>
    expectClosedForm(
      ode({ u: { order: 0.5, rate: 's*(t > 0 ? 1 : 2) - 0*u - (t > 0 ? 0 : u)', initial: 'steady' } }, { s: 1.5 }),
      (t, { s }) => 2 * s + 2 * s * Math.sqrt(t / Math.PI),
      3,
    ));

  test('of a PDE keeps its total', async () => {
    const states = { u: { diffusivity: 'k', initial: { steady: '3*x^2' } } };
    const problem = {
      ...ode({}, { k: 0.05 }, {}, { of: 'u', at: { x: 0.1, t: times } }),
      model: { type: 'pde', domain: { x: [0, 1] }, states },
    };
    expect((await simulate(problem)).series[0].values).toEqual(times.map(() => expect.closeTo(1, 4)));
    await expect(
      simulate({
        ...problem,
        model: { ...problem.model, states: { u: { diffusivity: 'k', source: 1, initial: 'steady' } } },
      }),
    ).rejects.toThrow(/nothing fixes the level/);
  });

  test('of a PDE', () =>
    expectClosedForm(
      {
        ...ode({}, { k: 0.05, s: 2 }, { constants: { heat: 0 } }, { of: 'u', at: { x: 0.5, t: times } }),
        model: {
          ...{ type: 'pde', domain: { x: [0, 1], cells: 400 }, time: { steps: 74 }, before: { heat: 's' } },
          states: {
            u: {
              diffusivity: 'k',
              source: 'heat*k*pi^2*sin(pi*x)',
              initial: 'steady',
              boundary: { all: { value: 0 } },
            },
          },
        },
      },
      (t, { k, s }) => s * Math.exp(-k * Math.PI ** 2 * t),
      4,
    ));
});
