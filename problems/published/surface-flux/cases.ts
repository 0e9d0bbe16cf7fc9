import { concatenate, maxAbs, subtract, tabulate } from '../../../src/core/vector.js';
import { type Discretized, discretized, type History, march } from './method.js';

type Pair = readonly [number, number];

export interface Case {
  readonly sensors: readonly Pair[];
  amplitudes(t: number): number[];
}

/** The steps before t = 0, in which the clash of the initial state with the sides dies away. They are not scored. */
export const earlySteps = 20;

/** A case on 2·rows × rows squares, with `steps` steps from t = 0 to 1. Each shape reaches from one sensor to the next but one. */
export function onGrid({ sensors }: Case, rows: number, steps: number = 100): Promise<Discretized> {
  const knots = [0, ...sensors.map(([x]) => x), 2];
  const shapes = sensors.map((_, i) => {
    const [centre, reach] = [(knots[i + 2] + knots[i]) / 2, (knots[i + 2] - knots[i]) / 2];
    // The engine integrates a flux by the trapezoid rule. This mean over a cell's width makes that Simpson's rule.
    const shifted = [-0.5, 0, 0.5].map((share) => `cos(pi*min(1, abs(x - ${centre + share / rows})/${reach}))`);
    return `(3 + ${shifted.join(' + ')})/6`;
  });
  return discretized({
    length: 2,
    height: 1,
    diffusivity: ['x + 2', 'y + 2'],
    velocity: ['x', 'y'],
    absorption: '1/(t + 1)',
    forcing: 1,
    initial: 1,
    shapes,
    positions: sensors,
    cells: [2 * rows, rows],
    times: tabulate(earlySteps + steps + 1, (n) => (n - earlySteps) / steps),
  });
}

const caseOf = (amplitudes: Case['amplitudes'], ...sensors: Pair[]): Case => ({ sensors, amplitudes });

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

export function truthOf(grid: Discretized, { amplitudes }: Case): History {
  return march(grid, ({ level }) => Float64Array.from(amplitudes(grid.times[level])));
}

/** The rows at t > 0, end to end. */
export const scored = (rows: readonly Float64Array[]): Float64Array => concatenate(rows.slice(earlySteps + 1));

export const largestError = (found: readonly Float64Array[], truth: readonly Float64Array[]): number =>
  maxAbs(subtract(scored(found), scored(truth)));
