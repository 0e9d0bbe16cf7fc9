import { afterEach, expect, test, vi } from 'vitest';
import { coarsest } from '../../problems/discrete/grids.js';
import { observedModel } from '../../problems/discrete/observed-model.js';
import { toDense } from '../../src/linalg/dense/matrix.js';
import { modelOf } from '../support.js';

afterEach(() => vi.unstubAllGlobals());

/** How many typed arrays, views included, `work` makes. */
function arraysMadeBy(work) {
  let count = 0;
  const shared = Object.getPrototypeOf(Float64Array.prototype);
  const spies = ['slice', 'subarray', 'map', 'filter'].map((method) => vi.spyOn(shared, method));
  for (const name of ['Float64Array', 'Int32Array']) {
    const construct = (Kind, given) => {
      count++;
      return new Kind(...given);
    };
    vi.stubGlobal(name, new Proxy(globalThis[name], { construct }));
  }
  work();
  for (const spy of spies) {
    count += spy.mock.calls.length;
    spy.mockRestore();
  }
  vi.unstubAllGlobals();
  return count;
}

const line = { x: [0, 1], cells: 20 };
const plate = { x: [0, 1], y: [0, 1], cells: 20 };

test.each([
  ['a compiled ODE', undefined, { order: 'k', rate: 'b*t - u^2' }, true],
  ['a nonlinear equation on a line', line, { order: 'k', diffusivity: 1, source: '-b*u^2' }],
  ['a moving switch', line, { order: 0.5, diffusivity: 'b', source: 't > k' }],
  ['a plate with a memory', plate, { order: 0.5, diffusivity: 'k', source: 'b*t' }],
])('twice the steps of %s take no more arrays', async (_, domain, u, shortcuts = false) => {
  const counts = [];
  for (const steps of [128, 256]) {
    const { discrete, start } = await modelOf({
      model: {
        type: domain ? 'pde' : 'ode',
        ...(domain && { domain }),
        time: { steps, scheme: 'l1' },
        states: { u: { initial: 1, ...u } },
      },
      unknowns: { k: { start: 0.6 }, b: { start: 1 } },
      observations: [{ at: { t: [0.25, 0.5, 1], ...(domain && { x: 0.5 }), ...(domain?.y && { y: 0.5 }) } }],
    });
    const model = observedModel(discrete.build(coarsest).runs[0].observed, shortcuts);
    const work = () => {
      const { jacobian } = model.linearize(start);
      toDense(jacobian);
      jacobian.applyTranspose(model.predict(start));
    };
    work();
    counts.push(arraysMadeBy(work));
  }
  expect(counts[0]).toBeGreaterThan(0);
  // The 128 further steps would show as at least as many arrays. A few may come of another choice of kernels.
  expect(counts[1] - counts[0], String(counts)).toBeLessThan(64);
});
