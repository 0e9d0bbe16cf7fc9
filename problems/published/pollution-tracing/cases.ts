import type { Random } from '../../../src/core/random.js';
import { maxAbs, plus } from '../../../src/core/vector.js';
import type { Problem } from '../../file/problem.js';
import {
  activeTime,
  type Basin,
  basinModel,
  type History,
  type Position,
  type Readings,
  type Source,
} from './basin.js';

/** The square of 1 km, watched for 48 hours, of which the last 9.6 are free of emissions. `spacing` is in metres. */
export function lake(spacing: number): Basin {
  return { size: [1000, 1000], diffusivity: 1, cells: 1000 / spacing, step: 345.6, activeSteps: 400, steps: 500 };
}

const duration = 138_240;
const fading: History = (t) => (1 - Math.tanh((t - 0.9 * duration) / 21_600)) / 2;
const peak = (t: number, at: number, sharpness: number): number =>
  Math.exp(-(((sharpness * (t - at)) / duration) ** 2));
const rates: readonly History[] = [
  (t) => 3 + 1.5 * Math.sin((2 * Math.PI * t) / duration) + 3 * peak(t, 36_000, 10) + 2.5 * peak(t, 100_500, 15),
  (t) => 5 + Math.sin((4 * Math.PI * t) / duration),
  (t) => 6 * (1 - (t / duration) ** 2),
  () => 5,
  () => 4,
  () => 4,
];

const closePair: Position[] = [
  [200, 800],
  [200, 650],
];
const scattered: Position[] = [
  [200, 800],
  [800, 200],
  [400, 600],
  [800, 800],
  [500, 100],
  [900, 500],
];

/** The published case with 2, 4, 5 or 6 sources. */
export function sourcesOf(count: number): Source[] {
  return (count === 2 ? closePair : scattered.slice(0, count)).map((position, j) => ({
    position,
    history: (t) => fading(t) * rates[j](t),
  }));
}

/** Where the publication finds the five sources. */
export const publishedPositions: Position[] = [
  [202, 799],
  [801, 200],
  [394, 597],
  [798, 799],
  [501, 102],
];

/** Gaussian noise of 1 % of the largest reading. */
export function withNoise(clean: Readings, random: Random): { readings: Readings; sigma: number } {
  const sigma = 0.01 * maxAbs(clean.data);
  return { readings: { ...clean, data: plus(clean.data, sigma, random.normals(clean.data.length)) }, sigma };
}

/** The forward problem for the engine, with Crank-Nicolson steps, observed on y = 0 at every node and level. */
export function gridProblem(basin: Basin, sources: readonly Source[]): Problem {
  const { size, cells, step, steps, activeSteps } = basin;
  const t = Array.from({ length: 2 * activeSteps + 1 }, (_, n) => (n * step) / 2);
  const pointSources = sources.map(({ position }, j) => ({
    at: position,
    strength: `t < ${activeTime(basin)} ? g${j} : 0`,
  }));
  return {
    model: basinModel(basin, pointSources, { steps, scheme: 'theta' }),
    inputs: Object.fromEntries(
      sources.map(({ history }, j) => [`g${j}`, { at: { t }, values: t.map(history), outside: 'hold' }]),
    ),
    observations: [
      {
        at: { t: { from: 0, to: steps * step, count: steps + 1 }, x: { from: 0, to: size[0], count: cells + 1 }, y: 0 },
      },
    ],
  };
}
