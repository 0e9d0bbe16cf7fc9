/** Simulates datasets/lake-sensors.csv, the readings of examples/pollution-tracing.yaml. Run it after a build. */
import { writeFileSync } from 'node:fs';
import seedrandom from 'seedrandom';
import { simulate } from '../dist/index.js';

const pointSources = [
  { at: [280, 690], strength: '3000*exp(-((t - 14)/9)^2) + 1000' },
  { at: [640, 310], strength: '4000*(1 + tanh((t - 20)/5))/2' },
];
const c = { diffusivity: 3600, velocity: [6, 2], source: '-0.01*c', initial: 0, pointSources };
const places = [50, 350, 650, 950]
  .flatMap((x) => [50, 350, 650, 950].map((y) => [x, y]))
  .filter((place) => place.includes(50) || place.includes(950));
const { series } = await simulate({
  model: { type: 'pde', domain: { x: [0, 1000], y: [0, 1000], cells: 200 }, time: { steps: 96 }, states: { c } },
  observations: places.map(([x, y]) => ({ at: { x, y, t: { from: 2, to: 48, count: 24 } } })),
});
const uniform = seedrandom('lake');
const normal = () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform());
const rows = series.flatMap(({ at, values }) =>
  values.map((value, i) => [at.x[i], at.y[i], Math.round(at.t[i]), (value + 0.002 * normal()).toFixed(4)].join()),
);
writeFileSync('datasets/lake-sensors.csv', `x,y,hours,concentration\n${rows.join('\n')}\n`);
