import type { Random } from '../../../src/core/random.js';
import { maxAbs, tabulate } from '../../../src/core/vector.js';
import type { Vertex } from '../../../src/space/triangulate.js';
import { disc, parabola } from './cases.js';
import { asymptoticPosition, duhamelIntensity } from './method.js';
import { fitSource, powerFormulas, powerSum } from './polynomial-fit.js';
import { bySensor, readingsAt, responses, responseTables, type Setting, stepEnds } from './responses.js';

/** A position, and the intensity at the end of each step. */
export interface Source {
  readonly position: Vertex;
  readonly intensity: Float64Array;
}

/** Both methods on one mesh, and the data of case A on that mesh. */
export interface Recovery {
  readonly setting: Setting;
  readonly times: Float64Array;
  ownData(position: Vertex): Float64Array;
  byAsymptotics(data: Float64Array): Source;
  byFit(data: Float64Array, degree?: number): Promise<Source>;
}

/** The paper's position. It is not a number where the method gives none. */
export function positionFrom(setting: Setting, data: Float64Array): Vertex {
  return asymptoticPosition(setting.sensors, stepEnds(setting), bySensor(data, setting.steps)) ?? [NaN, NaN];
}

export async function recoveryOn(rings: number): Promise<Recovery> {
  const setting = disc(rings);
  const { mesh, steps } = setting;
  const times = stepEnds(setting);
  const [own, ...powers] = await responseTables(setting, [parabola.formula, ...powerFormulas(6)]);
  return {
    setting,
    times,
    ownData: (position) => readingsAt(mesh, own, position),
    byAsymptotics(data) {
      const position = positionFrom(setting, data);
      const unit = readingsAt(mesh, powers[0], position);
      return { position, intensity: duhamelIntensity(bySensor(unit, steps), bySensor(data, steps)) };
    },
    async byFit(data, degree = 6) {
      const { position, weights } = await fitSource(mesh, powers.slice(0, degree + 1), data);
      return { position, intensity: times.map((t) => powerSum(weights, t)) };
    },
  };
}

/** The readings of case A at 100 times, computed on 2791 nodes with 400 steps. */
export async function finerData(positions: readonly Vertex[]): Promise<Float64Array[]> {
  const [readings] = await responses(disc(30, 400), [parabola.formula], positions);
  return readings.map((all) => tabulate(all.length / 4, (n) => all[4 * n + 3]));
}

/** Gaussian noise of 1 % of the largest reading. */
export function withNoise(clean: Float64Array, random: Random): Float64Array {
  const sigma = 0.01 * maxAbs(clean);
  return clean.map((value) => value + sigma * random.normal());
}
