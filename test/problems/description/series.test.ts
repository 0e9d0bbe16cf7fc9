import { expect, test } from 'vitest';
import { solve } from '../../../index.js';
import { codes, measure, range } from '../../support.js';

test('groups share one unknown, own another, and take their doses from their columns', async () => {
  const subjects = [
    { subject: 'ann', dose: 4, V: 2 },
    { subject: 'b', dose: 6, V: 5 },
  ];
  const amount = (dose, t) => dose * (Math.exp(-0.3 * t) + (t > 3 ? Math.exp(-0.3 * (t - 3)) : 0));
  const file = subjects.flatMap(({ subject, dose, V }) =>
    [0.5, 1, 2, 3.5, 5, 8].map((t) => ({ subject, dose, t, c: amount(dose, t) / V })),
  );
  const { estimates } = await solve({
    model: { type: 'ode', states: { A: { rate: '-k*A', initial: 'dose', doses: [{ t: 3, amount: 'dose' }] } } },
    unknowns: { k: { start: 1, min: 0 }, V: { start: 1, min: 0, per: 'group' } },
    group: 'subject',
    observations: [{ file, column: 'c', of: 'A/V', transform: 'log', sigma: 1e-4 }],
  });
  for (const [name, value] of Object.entries({ k: 0.3, 'V[ann]': 2, 'V[b]': 5 }))
    expect(estimates[name].value).toBeCloseTo(value, 4);
});

test('on the log scale a constant is the geometric mean', async () => {
  const { estimates, fit } = await solve({
    model: { type: 'curve', formula: 'c' },
    unknowns: { c: { start: 1 } },
    observations: [{ file: { y: [1, 100] }, column: 'y', transform: 'log' }],
  });
  expect(estimates.c.value).toBeCloseTo(10, 6);
  expect(fit.residualSumOfSquares).toBeCloseTo(2 * Math.log(10) ** 2, 8);
});

test('an input is interpolated as asked, and is an error outside its range unless held', async () => {
  const run = (input, t, y) =>
    solve({
      model: { type: 'ode', states: { u: { rate: 'a*g', initial: 0 } } },
      inputs: { g: { at: { t: [0, 1, 2] }, values: [0, 2, 4], ...input } },
      unknowns: { a: { start: 5 } },
      observations: [{ at: { t }, values: [y], sigma: 1e-6 }],
    }).then(({ estimates }) => estimates.a.value);
  expect(await run({}, 1.5, 2.25)).toBeCloseTo(1, 6);
  expect(await run({ interpolation: 'step' }, 1.5, 1)).toBeCloseTo(1, 6);
  expect(await run({ outside: 'hold' }, 3, 8)).toBeCloseTo(1, 6);
  await expect(run({}, 3, 8)).rejects.toThrow(/outside: hold/);
});

test('an unknown switching time is found', async () => {
  const { estimates } = await solve({
    model: { type: 'ode', states: { u: { rate: '(t > lag) - u', initial: 0 } } },
    unknowns: { lag: { start: 0.4 } },
    observations: [measure({ t: range(0.1, 4, 40) }, ({ t }) => Math.max(0, 1 - Math.exp(1.234 - t)), 0.002)],
  });
  expect(Math.abs(estimates.lag.value - 1.234)).toBeLessThan(3 * estimates.lag.standardError);
});

test('two functions that each have their own sensors are identifiable', async () => {
  const rod = (initial, other) => ({ diffusivity: 1, source: `${other}`, initial, boundary: { all: { value: 0 } } });
  const result = await solve({
    model: {
      type: 'pde',
      domain: { x: [0, 1], cells: 30 },
      time: { steps: 8 },
      states: { u: rod('f', 'v'), v: rod('g', 'u') },
    },
    unknowns: { f: { of: 'x' }, g: { of: 'x' } },
    observations: ['u', 'v'].map((of) => ({ of, at: { t: 0.02, x: range(0.05, 0.95, 19) } })),
    truth: { f: 'sin(pi*x)', g: 'sin(2*pi*x)' },
    noise: { level: 0.02 },
  });
  expect(codes(result)).not.toContain('not-identifiable');
});

test('a number that runs off to infinity has not converged', async () => {
  const result = await solve({
    model: { type: 'curve', formula: '1/log(a)' },
    unknowns: { a: { start: 2 } },
    observations: [{ file: { y: [-1, -1.1, -0.9] }, column: 'y' }],
    method: { uncertainty: false, maxIterations: 2000 },
  });
  expect(result.converged && result.estimates.a.value > 1).toBe(false);
});
