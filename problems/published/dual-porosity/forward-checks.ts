import { dotTest } from '../../../src/core/checks.js';
import { createRandom } from '../../../src/core/random.js';
import { linspace, norm, plus, scaled, subtract } from '../../../src/core/vector.js';
import { simulate } from '../../jobs/simulate.js';
import { atMost, near, type PublishedCheck, within } from '../publication.js';
import {
  equalOrders,
  exampleOne,
  exampleTwo,
  fallingOrders,
  manufactured,
  manufacturedAmplitudes,
  pressureNames,
  problemOf,
} from './cases.js';
import { experimentOf } from './experiment.js';

/** The largest error against the manufactured solution over all nodes and steps. */
export async function manufacturedError(size: number): Promise<number> {
  const grid = linspace(0, 1, size + 1);
  const { series } = await simulate(problemOf(manufactured(), { sought: 'nothing', size, at: { t: grid, x: grid } }));
  let largest = 0;
  for (const [i, { at, values }] of series.entries()) {
    for (const [j, value] of values.entries()) {
      const exact = manufacturedAmplitudes[i] * (1 + at.t[j] ** 2) * Math.sin(Math.PI * at.x[j]);
      largest = Math.max(largest, Math.abs(value - exact));
    }
  }
  return largest;
}

export async function forwardChecks(): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const [label, reservoir, t, references] of [
    ['1', exampleOne(equalOrders), 1, [0.05411878, 0.07197045, 0.02286753]],
    ['2a', exampleTwo(equalOrders), 1, [0.19813011, 0.12018485, 0.12919738]],
    ['2b', exampleTwo(fallingOrders), 0.05, [0.63181682, 0.41279268, 0.47727953]],
  ] as const) {
    const { series } = await simulate(problemOf(reservoir, { sought: 'nothing', at: { t, x: 0.5 } }));
    for (const [i, name] of pressureNames.entries())
      checks.push(near(`Example ${label}: ${name}(0.5, ${t})`, series[i].values[0], references[i], 1e-7));

    const { model, start } = await experimentOf(reservoir, { sought: 'everything' });
    const { jacobian } = model.linearize(start);
    const direction = createRandom('dual-porosity', label).normals(start.length);
    const h = 1e-4;
    const [ahead, behind] = [h, -h].map((step) => model.predict(plus(start, step, direction)));
    const tangent = jacobian.apply(direction);
    const gap = norm(subtract(scaled(subtract(ahead, behind), 0.5 / h), tangent)) / norm(tangent);
    checks.push(
      atMost(`Example ${label}: adjoint identity`, dotTest(jacobian).error, 1e-11),
      atMost(`Example ${label}: sensitivity against differences`, gap, 1e-6),
    );
  }
  for (const [size, reference] of [
    [20, 1.17e-2],
    [40, 3.1e-3],
    [80, 8.45e-4],
  ])
    checks.push(within(`manufactured solution, ${size} cells: error`, await manufacturedError(size), reference, 0.02));
  return checks;
}
