import { concatenate, maxAbs, norm, subtract, tabulate } from '../../../src/core/vector.js';
import { applySparse } from '../../../src/linalg/sparse/matrix.js';
import type { Problem } from '../../file/problem.js';
import { Elements, type Pair, type Transport } from './elements.js';
import { type History, type Layout, march } from './method.js';

export interface Case extends Layout {
  amplitudes(t: number): number[];
}

export interface Truth extends History {
  readonly readings: readonly Float64Array[];
}

export const transport: Transport = {
  width: 2,
  height: 1,
  diffusivity: (x, y) => [x + 2, y + 2],
  velocity: (x, y) => [x, y],
  decay: (t) => 1 / (t + 1),
  source: () => 1,
  initial: () => 1,
};

/** The steps before t = 0, in which the clash of the initial state with the sides dies away. They are not scored. */
export const earlySteps = 20;

/** 2·rows × rows squares, and `steps` steps from t = 0 to 1. */
export function elementsOf(rows: number, steps: number = 100): Elements {
  const times = tabulate(earlySteps + steps + 1, (n) => (n - earlySteps) / steps);
  return new Elements(transport, [2 * rows, rows], times);
}

/** The centre and the half-width of each shape, which reaches from the sensor before to the sensor after. */
function supports(sensors: readonly Pair[]): Pair[] {
  const knots = [0, ...sensors.map(([x]) => x), transport.width];
  return sensors.map((_, i) => [(knots[i + 2] + knots[i]) / 2, (knots[i + 2] - knots[i]) / 2]);
}

function caseOf(amplitudes: Case['amplitudes'], ...sensors: Pair[]): Case {
  const shapes = supports(sensors).map(
    ([centre, reach]) =>
      (x: number): number =>
        (1 + Math.cos(Math.PI * Math.min(1, Math.abs(x - centre) / reach))) / 2,
  );
  return { sensors, shapes, amplitudes };
}

export const oneSensor = (sensor: Pair): Case => caseOf((t) => [Math.log(t + 1)], sensor);
export const twoSensors = (first: Pair, second: Pair): Case =>
  caseOf((t) => [(t - 2) ** 2, Math.log(t + 1)], first, second);
export const threeSensors = (): Case =>
  caseOf((t) => [t + 2, (t - 2) ** 2, (t + 1) ** 3], [0.2, 0.2], [1, 0.5], [1.8, 0.8]);

/** The rows of Tables 1 and 2, each with its published error in the amplitudes. */
export function tableRows(): { setting: Case; published: number }[] {
  const depths = [0.3, 0.5, 0.7];
  const first = [0.0303, 0.0384, 0.0572, 0.0248, 0.0315, 0.0475, 0.0374, 0.0443, 0.0679];
  const second = [
    0.074, 0.094, 0.149, 0.058, 0.083, 0.145, 0.048, 0.077, 0.129, 0.038, 0.069, 0.12, 0.097, 0.072, 0.067, 0.054,
  ];
  return [
    ...first.map((published, k) => ({ published, setting: oneSensor([(1 + Math.floor(k / 3)) / 2, depths[k % 3]]) })),
    ...second.map((published, k) => ({
      published,
      setting: twoSensors([0.5, depths[Math.floor(k / 6)]], [k % 6 < 3 ? 1 : 1.5, depths[k % 3]]),
    })),
  ];
}

export function truthOf(elements: Elements, setting: Case): Truth {
  const amplitudes = Array.from(elements.times, (t) => Float64Array.from(setting.amplitudes(t)));
  const fields = march(elements, setting, amplitudes);
  const reader = elements.reader(setting.sensors);
  return { amplitudes, fields, readings: fields.map((field) => applySparse(reader, field)) };
}

/** The rows at t > 0, end to end. */
export const scored = (rows: readonly Float64Array[]): Float64Array => concatenate(rows.slice(earlySteps + 1));

export const largestError = (found: readonly Float64Array[], truth: readonly Float64Array[]): number =>
  maxAbs(subtract(scored(found), scored(truth)));

export const relativeError = (found: readonly Float64Array[], truth: readonly Float64Array[]): number =>
  norm(subtract(scored(found), scored(truth))) / norm(scored(truth));

/** A case as a description, with a reading and an unknown amplitude at the end of every step. */
export function problemOf({ sensors }: Case, { times }: Elements, rows: number): Problem {
  const ends = [...times.subarray(1)];
  const outflow = supports(sensors).map(
    ([centre, reach], i) => `alpha${i}*(1 + cos(pi*min(1, abs(x - ${centre})/${reach})))/2`,
  );
  const boundary = { bottom: { flux: `-(${outflow.join(' + ')})` }, all: { value: 0 } };
  return {
    model: {
      type: 'pde',
      domain: { x: [0, 2], y: [0, 1], cells: [2 * rows, rows] },
      states: {
        u: { diffusivity: ['x + 2', 'y + 2'], velocity: ['x', 'y'], source: '1 - u/(t + 1)', initial: 1, boundary },
      },
      time: { start: times[0], steps: ends.length, scheme: 'backward-euler' },
      stabilization: 'none',
    },
    unknowns: Object.fromEntries(sensors.map((_, i) => [`alpha${i}`, { of: 't', points: ends }])),
    observations: sensors.map(([x, y], i) => ({
      name: `sensor${i}`,
      at: { x, y, t: ends },
      values: ends.map(() => 0),
    })),
  };
}
