/** `retrodict/published/dynamic-boundary-laplace`: the source in a dynamical boundary condition, from a flux. */

import { concatenate, linspace, rootMeanSquare, subtract, sum } from '../../../src/core/vector.js';
import type { Formula, InputDescription } from '../../file/problem.js';
import { simulate } from '../../jobs/simulate.js';
import type { RecoveredFunction, Recovery } from '../entry.js';
import * as rule from '../options.js';
import { levelsOf, type SideFunction } from './layer.js';
import { type GreenLevel, greenMethod } from './method.js';

/** Δu = 0 in (0, length) × (0, height), with u_t = u_y + g on y = 0 and u given on the other three sides. */
export interface Options {
  /**
   * The flux u_y on the top. It has a row for the end of each of the even steps up to `end`. A row has an odd number of
   * evenly spaced values from corner to corner, and needs several for each of the 4 × `harmonics` + 2 sines.
   */
  readonly data: readonly ArrayLike<number>[];
  readonly end: number;
  /** Default 1. */
  readonly length?: number;
  /** Default 1. */
  readonly height?: number;
  /** u on the bottom at t = 0, in x. Default 0. */
  readonly initial?: Formula;
  /** u on x = 0, in y and t, or null to seek it too. Default 0. */
  readonly left?: Formula | null;
  /** u on x = `length`, in y and t. Default 0. */
  readonly right?: Formula;
  /** u on the top, in x and t. Default 0. */
  readonly top?: Formula;
  /** m: each unknown is a sum of 1, cos jx and sin jx for j up to m. So lengths should be near 1. Default 3. */
  readonly harmonics?: number;
  /** The bound on the residual of the normal equations. It is absolute, as published, and shapes the answer. Default 1e-6. */
  readonly tolerance?: number;
  /** At each level. Default 2000. */
  readonly maxIterations?: number;
}

/** `trace` is u on the bottom and `source` is g, both of x and t. `left` is of y and t, and is there if it was sought. */
export type Estimates = Record<'trace' | 'source', RecoveredFunction> & { left?: RecoveredFunction };

/** The cells along each axis of the mesh on which the misfit is measured. The method itself has none. */
const cells = 48;

/** Solves Green's identity at each level by conjugate gradients from zero. `iterations` is the sum over the levels. */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const side = rule.optional(rule.formula('y', 't'), 0);
  const given = rule.readOptions(options, {
    data: rule.listOf(rule.numbers({ fewest: 3 })),
    end: rule.positive,
    length: rule.optional(rule.positive, 1),
    height: rule.optional(rule.positive, 1),
    initial: rule.optional(rule.formula('x'), 0),
    left: (value, place) => (value === null ? null : side(value, place)),
    right: side,
    top: rule.optional(rule.formula('x', 't'), 0),
    harmonics: rule.optional(rule.integer(1, 100), 3),
    tolerance: rule.optional(rule.positive),
    maxIterations: rule.optional(rule.integer(1)),
  });
  const { data, end, length, height } = given;
  const sensors = data[0].length | 1;
  for (const [n, row] of data.entries())
    rule.requireCount(['data', n], row, sensors, 'the same odd number in each row');

  const along = (key: 'initial' | 'left' | 'right' | 'top', axis: string): SideFunction =>
    rule.functionOf([key], given[key] ?? 0, axis, 't');
  const [initial, left, right, top] = [
    along('initial', 'x'),
    along('left', 'y'),
    along('right', 'y'),
    along('top', 'x'),
  ];
  const layer = { width: length, height, end, initial: (x: number): number => initial(x, 0), left, right, top };
  const settings = { ...given, steps: data.length, sensors, leftUnknown: given.left === null };
  const levels = greenMethod(layer, settings)(data);

  const t = levelsOf(layer, settings);
  const tabulated = (axis: 'x' | 'y', pick: (level: GreenLevel) => GreenLevel['left']): RecoveredFunction => {
    const places = linspace(0, axis === 'x' ? length : height, Math.max(sensors, cells + 1));
    return {
      points: { [axis]: concatenate(t.map(() => places)), t: concatenate(t.map((time) => places.map(() => time))) },
      values: concatenate(levels.map((level) => places.map((place) => pick(level)?.(place) ?? 0))),
    };
  };
  const [trace, source] = [tabulated('x', (level) => level.trace), tabulated('x', (level) => level.source)];
  const sought = settings.leftUnknown && { left: tabulated('y', (level) => level.left) };

  const input = ({ points, values }: RecoveredFunction): InputDescription => ({
    file: { ...points, values },
    column: 'values',
    at: Object.fromEntries(Object.keys(points).map((name) => [name, name])),
    outside: 'hold',
  });
  const boundary = { bottom: 'trace', left: given.left ?? 'side', right: given.right, top: given.top };
  const { series } = await simulate({
    model: {
      type: 'pde',
      domain: { x: [0, length], y: [0, height], cells },
      time: { end, steps: t.length, scheme: 'backward-euler' },
      states: {
        u: {
          capacity: 0,
          diffusivity: 1,
          boundary: Object.fromEntries(Object.entries(boundary).map(([name, value]) => [name, { value }])),
        },
      },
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
