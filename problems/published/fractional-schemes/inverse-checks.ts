import { dotTest } from '../../../src/core/checks.js';
import { plus, tabulate, unitVector } from '../../../src/core/vector.js';
import { buildModel } from '../../jobs/model.js';
import { simulate } from '../../jobs/simulate.js';
import { atMost, medianOfDraws, type PublishedCheck, slopeGap, within } from '../publication.js';
import { cable, sine } from './cases.js';
import { recover } from './index.js';
import { schemeModel } from './schemes.js';

async function* derivativeChecks(): AsyncGenerator<PublishedCheck> {
  for (const [name, scheme, problem, end] of [
    ['yuste-acedo', 'yuste-acedo', sine(0.5), 1e-3],
    ['l1', 'l1', sine(0.5), 1e-3],
    ['yuste-acedo wave', 'yuste-acedo', sine(1.5, 1), 1],
    ['l2', 'l2', sine(1.5, 1), 1],
    ['cable', 'yuste-acedo', cable(0.5, 0.75), 1e-3],
    ['implicit-l1', 'implicit-l1', sine(0.5), 1],
  ] as const) {
    const equation = problem.equation(20);
    const { model, start, unknowns } = await buildModel({
      model: schemeModel(scheme, { ...equation, diffusivity: 'K', initial: 'u0' }, { cells: 20, steps: 40, end }),
      unknowns: { K: { start: 1 }, u0: { of: 'x', points: 21, start: equation.initial } },
      observations: [{ of: 'u', at: { x: [0.25, 1, 2], t: [end / 2, end] } }],
    });
    yield atMost(`${name}: dot-product test`, dotTest(model.linearize(start).jacobian).error, 1e-12);
    const gap = slopeGap(model, start, unitVector(start.length, unknowns.K.offset), 1e-4);
    yield atMost(`${name}: adjoint slope in the diffusivity, against differences`, gap, 1e-6);
  }
}

/** The order and the diffusivity from the trace at x = π/2, by implicit L1 on the frozen levels t = 10 (n/60)³. */
async function* recoveryChecks(): AsyncGenerator<PublishedCheck> {
  const { equation, exact } = sine(0.5);
  const times = tabulate(60, (n) => 10 * ((n + 1) / 60) ** 3);
  const observations = [{ at: { x: Math.PI / 2, t: times } }];
  const positions = times.map(() => Math.PI / 2);
  const start = { order: 0.8, diffusivity: 0.4 };
  const options = { times, positions, start, initial: 'sin(x)', length: Math.PI, cells: 20, steps: 60 };
  const fine = schemeModel('implicit-l1', equation(80), { cells: 80, steps: 960, end: 10, grading: 3 });
  const [{ values }] = (await simulate({ model: fine, observations })).series;
  for (const [label, clean] of [
    ['a finer grid', Float64Array.from(values)],
    ['the exact solution', times.map((t) => exact(t)(Math.PI / 2))],
  ] as const) {
    const [order, diffusivity] = await medianOfDraws('fractional-schemes', async (random) => {
      const data = plus(clean, 0.01, random.normals(clean.length));
      const { estimates } = await recover({ ...options, data });
      return [estimates.order - 0.5, estimates.diffusivity - 1].map(Math.abs);
    });
    yield atMost(`noisy trace from ${label}: median error of the order`, order, 0.008);
    yield atMost(`noisy trace from ${label}: median error of the diffusivity`, diffusivity, 0.02);
  }
}

/** Steps graded by (2 − γ)/γ need no search. */
async function gradedCheck(): Promise<PublishedCheck> {
  const { equation, exact } = sine(0.5);
  const t = tabulate(112, (n) => 10 * ((n + 1) / 112) ** 3);
  const model = schemeModel('implicit-l1', equation(40), { cells: 40, steps: 112, end: 10, grading: 3 });
  const [{ values }] = (await simulate({ model, observations: [{ at: { x: Math.PI / 2, t } }] })).series;
  const error = Math.max(...values.map((value, n) => Math.abs(value - exact(t[n])(Math.PI / 2))));
  return within('sine, implicit-l1, 112 graded steps: largest error', error, 1.38e-3, 0.01);
}

/** What the thesis does not have: the derivatives of its schemes, and an inverse problem. */
export async function* inverseChecks(): AsyncGenerator<PublishedCheck> {
  yield* derivativeChecks();
  yield await gradedCheck();
  yield* recoveryChecks();
}
