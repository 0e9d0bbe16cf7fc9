import { concatenate, indices, linspace, maxAbs, subtract, sum } from '../../../src/core/vector.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { boxCoordinates } from '../../../src/space/box.js';
import { distance, type Vertex } from '../../../src/space/triangulate.js';
import { erfc } from '../../../src/special/elementary.js';
import { buildModel } from '../../jobs/model.js';
import { fitDescribed } from '../entry.js';
import { valuesOf } from '../options.js';
import {
  atMost,
  type Checks,
  listed,
  medianOfDraws,
  type Publication,
  relativeError,
  reported,
  within,
  withNoise,
} from '../publication.js';
import { caseB, circles, disc, exactData, parabola, printed, sensors } from './cases.js';
import { duhamelIntensity, positionOf } from './method.js';
import { problemOf, responses, type Setting, stepEnds } from './model.js';

type Numbers = Record<string, number>;

const sameMesh = 'The data come from the mesh of the inversion, as the printed figures seem to.';
const inner = 'The printed figure is over all t, where the penalty pulls the last steps to zero.';

const coarse = disc(15);
const times = stepEnds(coarse);
const atTimes = (strength: string): Float64Array => valuesOf([], strength, { t: times });
const mean = (values: readonly number[]): number => sum(values) / values.length;
const sourcesAt = (places: readonly Vertex[]) => places.map((at) => ({ at, strength: parabola }));

/** The mean error of the paper's position on a circle, from the mesh's own data. */
async function meanMiss(setting: Setting, circle: readonly Vertex[]): Promise<number> {
  const data = await responses(setting, sourcesAt(circle));
  return mean(circle.map((at, i) => distance(positionOf(setting, data[i]), at)));
}

/** Both steps on the mesh's own data: the errors of the position, and of the intensity over all t and from 0.1 to 0.8. */
async function ownDataErrors(sources: readonly { at: Vertex; strength: string }[]): Promise<number[][]> {
  const data = await responses(coarse, sources);
  const found = data.map((readings) => ({ at: positionOf(coarse, readings), strength: 1 }));
  return (await responses(coarse, found)).map((unit, i) => {
    const errors = subtract(duhamelIntensity(unit, data[i]), atTimes(sources[i].strength));
    const middle = errors.filter((_, n) => times[n] >= 0.1 && times[n] <= 0.8);
    return [distance(found[i].at, sources[i].at), maxAbs(errors), maxAbs(middle)];
  });
}

async function* publishedChecks(full: boolean): Checks {
  for (const [c, circle] of circles.entries()) {
    const rows = await ownDataErrors(sourcesAt(circle));
    const [miss, whole, part] = indices(3).map((j) => mean(rows.map((row) => row[j])));
    const [name, position, published] = [`A, own data, circle ${c + 1}`, printed.coarse[c], printed.intensity[c]];
    yield atMost(`${name}: position error`, miss, 1.2 * position, { published: position, note: sameMesh });
    yield atMost(`${name}: intensity error, t from 0.1 to 0.8`, part, published, { published, note: inner });
    const note = 'The last steps barely reach the sensors.';
    yield reported(`${name}: intensity error, all t`, whole, { published, note });
  }
  for (const [c, published] of full ? printed.fine.entries() : []) {
    const name = `A, own data, 2791 nodes, circle ${c + 1}: position error`;
    yield atMost(name, await meanMiss(disc(30), circles[c]), 1.2 * published, { published, note: sameMesh });
  }
  for (const { strength, positionError, intensityError: published } of caseB) {
    const [[miss, , part]] = await ownDataErrors([{ at: [0, 0.7], strength }]);
    const name = `B, own data, N = ${strength}`;
    yield atMost(`${name}: position error`, miss, 0.085, { published: positionError, note: sameMesh });
    yield atMost(`${name}: intensity error, t from 0.1 to 0.8`, part, 0.2, { published, note: inner });
  }
  for (const [k, steps] of (full ? [100, 400] : [100]).entries()) {
    const miss = await meanMiss(disc(15, steps, '(x + y)/(t + 1)'), circles[6]);
    const remarks = { published: [0.134, 0.066][k], note: sameMesh };
    yield atMost(`C, own data, ${steps} steps: position error`, miss, [0.135, 0.11][k], remarks);
  }
  for (const c of full ? [0, 6] : []) {
    const misses = circles[c].map(async (at) => distance(positionOf(coarse, await exactData(15, at)), at));
    const remarks = {
      published: printed.coarse[c],
      note: 'The discretisation error of the background swamps the transforms.',
    };
    yield reported(`A, exact data, circle ${c + 1}: position error`, mean(await Promise.all(misses)), remarks);
  }
}

/** What the example file does: least squares for the position and a polynomial intensity, from near the centre. */
async function fitSource(setting: Setting, data: Float64Array, degree: number) {
  const powers = indices(degree + 1);
  const polynomial = (of: (k: number) => string | number) => powers.map((k) => `${of(k)}*(2*t - 1)^${k}`).join(' + ');
  const weights = Object.fromEntries(powers.map((k) => [`c${k}`, { start: k === 0 ? 1 : 0 }]));
  const described = await buildModel({
    ...problemOf(setting, { pointSources: [{ at: ['sx', 'sy'], strength: polynomial((k) => `c${k}`) }] }),
    unknowns: { sx: { start: 0.01 }, sy: { start: 0.02 }, ...weights },
  });
  const { estimates } = await fitDescribed<Numbers>({ ...described, data }, { tolerance: 0.1 });
  return { at: [estimates.sx, estimates.sy] as const, intensity: atTimes(polynomial((k) => estimates[`c${k}`])) };
}

/** The errors of the fit grow with the radius, so it takes the outer circle, at one position in each quadrant. */
async function* exactFitChecks(rings: number, nodes: number, limits: readonly number[]): Checks {
  const rows: number[][] = [];
  for (const truth of circles[6].filter((_, k) => k % 5 === 0)) {
    const { at, intensity } = await fitSource(disc(rings), concatenate(await exactData(rings, truth)), 6);
    rows.push([distance(at, truth), maxAbs(subtract(intensity, atTimes(parabola)))]);
  }
  for (const [j, what] of ['position', 'intensity'].entries())
    yield atMost(
      `A, exact data, ${nodes} nodes, circle 7, fit: ${what} error`,
      mean(rows.map((row) => row[j])),
      limits[j],
    );
}

/** The data come from 2791 nodes and 400 steps. */
async function* noisyFitChecks(truth: Vertex): Checks {
  const [readings] = await responses(disc(30, 400), sourcesAt([truth]));
  const clean = concatenate(readings).filter((_, n) => n % 4 === 3);
  const name = `A, 1 % noise, source at (${truth.join(', ')}), fit`;
  const [miss, error] = await medianOfDraws(name, async (random) => {
    const { at, intensity } = await fitSource(coarse, withNoise(clean, 0.01, random).data, 4);
    return [distance(at, truth), relativeError(intensity, atTimes(parabola))];
  });
  yield atMost(`${name}: position error`, miss, 0.01);
  yield atMost(`${name}: relative intensity error`, error, 0.035);
}

/** A steady source in the unit cube, fitted to w = N erfc(r/2√t)/(4πr) summed over its images, at the eight corners. */
async function* cubeChecks(): Checks {
  const [source, strength] = [[0.35, 0.6, 0.45], 2];
  const [x, y, z, t] = boxCoordinates([...source.map(() => Float64Array.of(0, 1)), linspace(0.05, 0.2, 4)]);
  const images = boxCoordinates(source.map((s) => Float64Array.of(s - 2, -s, s, 2 - s, 2 + s)));
  const values = t.map((time, i) => {
    const distances = images[0].map((_, m) =>
      Math.hypot(x[i] - images[0][m], y[i] - images[1][m], z[i] - images[2][m]),
    );
    return strength * sum(distances.map((r) => erfc(r / (2 * Math.sqrt(time))) / (4 * Math.PI * r)));
  });
  const place = { start: 0.5, min: 0, max: 1 };
  const described = await buildModel({
    model: {
      type: 'pde',
      domain: { x: [0, 1], y: [0, 1], z: [0, 1], cells: 12 },
      time: { steps: 8 },
      states: { w: { diffusivity: 1, initial: 0, pointSources: [{ at: ['sx', 'sy', 'sz'], strength: 'N' }] } },
    },
    unknowns: { sx: place, sy: place, sz: place, N: { start: 1 } },
    observations: [{ file: { x, y, z, t } }],
  });
  const { sx, sy, sz, N } = (await fitDescribed<Numbers>({ ...described, data: values }, { tolerance: 1e-2 }))
    .estimates;
  const [name, miss] = ['3-D, closed form, fit', Math.hypot(sx - source[0], sy - source[1], sz - source[2])];
  yield atMost(`${name}: position error`, miss, 0.01, { note: 'The start, at the centre, has the error 0.19.' });
  yield within(`${name}: intensity`, N, strength, 0.02, { note: 'The start is 1.' });
}

/** Errors on a circle are means over its positions. The mesh has 721 nodes unless a name says otherwise. */
async function* checks(full: boolean): Checks {
  const [readings] = await responses(coarse, sourcesAt([[0.3, 0.4]]));
  for (const [j, value] of [0.11411, 0.29704, 0.18787].entries())
    yield within(`A, source at (0.3, 0.4): sensor ${j + 1} at t = 1`, readings[j][times.length - 1], value, 0.01);
  yield* publishedChecks(full);
  yield* cubeChecks();
  if (!full) return;
  yield* exactFitChecks(15, 721, [0.012, 0.17]);
  yield* exactFitChecks(30, 2791, [0.006, 0.09]);
  yield* noisyFitChecks([0.3, 0.4]);
  yield* noisyFitChecks([0, 0.7]);
}

function markers(name: string, points: readonly Vertex[]): Layer {
  return { name, style: 'points', x: points.map(([x]) => x), y: points.map(([, y]) => y) };
}

async function figure(): Promise<Figure> {
  const sources = circles.flat();
  const found = (await responses(coarse, sourcesAt(sources))).map((readings) => positionOf(coarse, readings));
  return {
    kind: 'chart',
    title: 'Case A: 112 sources, located one at a time without noise',
    x: { label: 'x', range: [-1, 1] },
    y: { label: 'y', range: [-1, 1] },
    layers: [{ ...markers('true', sources), color: 'black' }, markers('found', found), markers('sensors', sensors)],
  };
}

export const publication: Publication = {
  title: 'Position and intensity of a point source from three sensors',
  citation: 'E. Safonov and S. Pyatkov, "On Some Classes of Inverse Problems on Determining the Source Function"',
  checks: listed(checks),
  figure,
};
