/** `retrodict/published/dynamic-boundary-laplace`: the source in a dynamical boundary condition, from a flux. */

import { concatenate, linspace, rootMeanSquare, subtract, sum } from '../../../src/core/vector.js';
import type { InputDescription } from '../../file/problem.js';
import { simulate } from '../../jobs/simulate.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { greenMethod, type Slab } from './method.js';

export interface Options extends Slab {
  /**
   * The flux u_y on the top. It has a row for the end of each of the even steps up to `end`. A row has an odd number of
   * evenly spaced values from corner to corner, and needs several for each of the 4 × `harmonics` + 2 sines.
   */
  readonly data: readonly ArrayLike<number>[];
}

/** `trace` is u on the bottom and `source` is g, both of x and t. `left` is of y and t, and is there if it was sought. */
export type Estimates = Record<'trace' | 'source', RecoveredFunction> & { left?: RecoveredFunction };

/** The cells along each axis of the mesh on which the misfit is measured. The method itself has none. */
const cells = 48;

/** Solves Green's identity at each level by conjugate gradients from zero. `iterations` is the sum over the levels. */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const side = rule.optional(rule.formula('y', 't'), 0);
  const given = rule.readOptions(options, {
    data: rule.series({}, 3),
    end: rule.positive,
    length: rule.optional(rule.positive, 1),
    height: rule.optional(rule.positive, 1),
    initial: rule.optional(rule.formula('x'), 0),
    left: (value, place) => (value === null ? null : side(value, place)),
    right: side,
    top: rule.optional(rule.formula('x', 't'), 0),
    harmonics: rule.optional(rule.integer(1, 100)),
    tolerance: rule.optional(rule.positive),
    maxIterations: rule.optional(rule.integer(1)),
  });
  const { data, end, length, height } = given;
  const sensors = data[0].length;
  rule.requireCount(['data', 0], data[0], sensors | 1, 'an odd number in each row');
  const levels = greenMethod(given, data);

  const t = [...linspace(0, end, data.length + 1)].slice(1);
  const tabulated = (name: keyof Estimates, axis: 'x' | 'y'): RecoveredFunction => {
    const places = linspace(0, axis === 'x' ? length : height, Math.max(sensors, cells + 1));
    return {
      points: { [axis]: concatenate(t.map(() => places)), t: concatenate(t.map((time) => places.map(() => time))) },
      values: concatenate(levels.map((level) => places.map(level[name]))),
    };
  };
  const [trace, source] = [tabulated('trace', 'x'), tabulated('source', 'x')];
  const sought = given.left === null && { left: tabulated('left', 'y') };

  const input = ({ points, values }: RecoveredFunction): InputDescription => ({
    file: { ...points, values },
    column: 'values',
    at: Object.fromEntries(Object.keys(points).map((name) => [name, name])),
    outside: 'hold',
  });
  const sides = { bottom: 'trace', left: given.left ?? 'side', right: given.right, top: given.top };
  const boundary = Object.fromEntries(Object.entries(sides).map(([name, value]) => [name, { value }]));
  const { series } = await simulate({
    model: {
      type: 'pde',
      domain: { x: [0, length], y: [0, height], cells },
      time: { end, steps: t.length, scheme: 'backward-euler' },
      states: { u: { capacity: 0, diffusivity: 1, boundary } },
    },
    inputs: { trace: input(trace), ...(sought && { side: input(sought.left) }) },
    observations: [{ of: 'dy(u)', at: { t, x: linspace(0, length, sensors), y: height } }],
  });
  return {
    estimates: { trace, source, ...sought },
    converged: levels.every((level) => level.converged),
    iterations: sum(levels.map((level) => level.iterations)),
    misfit: rootMeanSquare(subtract(Float64Array.from(series[0].values), concatenate(data))),
  };
}
