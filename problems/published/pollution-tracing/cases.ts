import type { Basin, Position, Source } from './basin.js';

/** The square of 1 km, watched for 48 hours, of which the last 9.6 are free of emissions. `spacing` is in metres. */
export function lake(spacing: number): Basin {
  return { size: [1000, 1000], diffusivity: 1, cells: 1000 / spacing, step: 345.6, activeSteps: 400, steps: 500 };
}

const duration = 138_240;
const fading = `(1 - tanh((t - 0.9*${duration})/21600))/2`;
const peak = (at: number, sharpness: number): string => `exp(-(${sharpness}*(t - ${at})/${duration})^2)`;
const rates = [
  `3 + 1.5*sin(2*pi*t/${duration}) + 3*${peak(36_000, 10)} + 2.5*${peak(100_500, 15)}`,
  `5 + sin(4*pi*t/${duration})`,
  `6*(1 - (t/${duration})^2)`,
  5,
  4,
  4,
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
  const places = count === 2 ? closePair : scattered.slice(0, count);
  return places.map((at, j) => ({ at, strength: `${fading}*(${rates[j]})` }));
}

/** Where the publication finds the five sources. */
export const publishedPositions: Position[] = [
  [202, 799],
  [801, 200],
  [394, 597],
  [798, 799],
  [501, 102],
];
