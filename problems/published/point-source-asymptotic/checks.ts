import { linspace, maxAbs, norm, subtract, sum } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { boxCoordinates } from '../../../src/space/box.js';
import type { Vertex } from '../../../src/space/triangulate.js';
import { distance } from '../../../src/space/triangulate.js';
import { erfc } from '../../../src/special/elementary.js';
import { buildModel } from '../../jobs/model.js';
import { atMost, medianOfDraws, type PublishedCheck, reported, within } from '../publication.js';
import { absorptionOfC, caseB, circles, disc, type Intensity, parabola, printed } from './cases.js';
import { exactData } from './exact-data.js';
import { finerData, positionFrom, type Recovery, recoveryOn, withNoise } from './recovery.js';
import { responses } from './responses.js';

const sameMesh = 'The data come from the mesh of the inversion, as the printed figures seem to.';
const inner = 'The printed figure is over all t, where the penalty pulls the last steps to zero.';

/** The largest error of the intensity over all t, and over 0.1 ≤ t ≤ 0.8. */
function intensityErrors(times: Float64Array, found: Float64Array, truth: Intensity): [number, number] {
  const errors = subtract(found, times.map(truth.at));
  return [maxAbs(errors), maxAbs(errors.filter((_, n) => times[n] >= 0.1 && times[n] <= 0.8))];
}

/** The mean over a circle of each figure. */
async function means(
  circle: readonly Vertex[],
  figures: (position: Vertex) => number[] | Promise<number[]>,
): Promise<number[]> {
  const rows: number[][] = [];
  for (const position of circle) rows.push(await figures(position));
  return rows[0].map((_, j) => sum(rows.map((row) => row[j])) / rows.length);
}

async function ownDataChecks({ times, ownData, byAsymptotics }: Recovery): Promise<PublishedCheck[]> {
  const checks = [0.11411, 0.29704, 0.18787].map((value, j) =>
    within(
      `A, source at (0.3, 0.4): sensor ${j + 1} at t = 1`,
      ownData([0.3, 0.4])[(j + 1) * times.length - 1],
      value,
      0.01,
    ),
  );
  for (const [c, circle] of circles.entries()) {
    const [miss, whole, part] = await means(circle, (truth) => {
      const { position, intensity } = byAsymptotics(ownData(truth));
      return [distance(position, truth), ...intensityErrors(times, intensity, parabola)];
    });
    const [name, published] = [`A, own data, circle ${c + 1}`, printed.intensity[c]];
    checks.push(
      atMost(`${name}: position error`, miss, 1.2 * printed.coarse[c], {
        published: printed.coarse[c],
        note: sameMesh,
      }),
      atMost(`${name}: intensity error, t from 0.1 to 0.8`, part, published, { published, note: inner }),
      reported(`${name}: intensity error, all t`, whole, {
        published,
        note: 'The last steps barely reach the sensors.',
      }),
    );
  }
  return checks;
}

async function fineMeshChecks({ setting, ownData }: Recovery): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const [c, published] of printed.fine.entries()) {
    const [miss] = await means(circles[c], (truth) => [distance(positionFrom(setting, ownData(truth)), truth)]);
    const name = `A, own data, 2791 nodes, circle ${c + 1}: position error`;
    checks.push(atMost(name, miss, 1.2 * published, { published, note: sameMesh }));
  }
  return checks;
}

async function fitChecks(
  { times, byFit }: Recovery,
  name: string,
  data: (position: Vertex) => Float64Array,
  limits: readonly [position: number, intensity: number],
): Promise<PublishedCheck[]> {
  const rows: number[][] = [];
  for (const circle of circles) {
    rows.push(
      await means(circle, async (truth) => {
        const { position, intensity } = await byFit(data(truth));
        return [distance(position, truth), intensityErrors(times, intensity, parabola)[0]];
      }),
    );
  }
  return ['position', 'intensity'].map((what, j) =>
    atMost(`A, ${name}, fit: ${what} error on the worst circle`, Math.max(...rows.map((row) => row[j])), limits[j]),
  );
}

async function exactDataChecks(recovery: Recovery): Promise<PublishedCheck[]> {
  const data = await exactData(recovery.setting);
  const checks = await fitChecks(recovery, 'exact data', data, [0.012, 0.17]);
  for (const c of [0, 6]) {
    const [miss] = await means(circles[c], (truth) => [distance(positionFrom(recovery.setting, data(truth)), truth)]);
    const note = 'The discretisation error of the background swamps the transforms.';
    checks.push(
      reported(`A, exact data, circle ${c + 1}: position error`, miss, { published: printed.coarse[c], note }),
    );
  }
  return checks;
}

async function checksOfB({ setting, times, byAsymptotics }: Recovery): Promise<PublishedCheck[]> {
  const truth: Vertex = [0, 0.7];
  const data = await responses(
    setting,
    caseB.map(({ formula }) => formula),
    [truth],
  );
  return caseB.flatMap((row, k) => {
    const { position, intensity } = byAsymptotics(data[k][0]);
    const name = `B, own data, N = ${row.formula}`;
    return [
      atMost(`${name}: position error`, distance(position, truth), 0.085, {
        published: row.positionError,
        note: sameMesh,
      }),
      atMost(`${name}: intensity error, t from 0.1 to 0.8`, intensityErrors(times, intensity, row)[1], 0.2, {
        published: row.intensityError,
        note: inner,
      }),
    ];
  });
}

async function checkOfC(steps: number, limit: number, published: number): Promise<PublishedCheck> {
  const setting = disc(15, steps, absorptionOfC);
  const [data] = await responses(setting, [parabola.formula], circles[6]);
  const misses = circles[6].map((truth, i) => distance(positionFrom(setting, data[i]), truth));
  const name = `C, own data, ${steps} steps: position error`;
  return atMost(name, sum(misses) / misses.length, limit, { published, note: sameMesh });
}

async function noiseChecks({ times, byFit }: Recovery): Promise<PublishedCheck[]> {
  const positions: Vertex[] = [
    [0.3, 0.4],
    [0, 0.7],
  ];
  const exact = times.map(parabola.at);
  const checks: PublishedCheck[] = [];
  for (const [i, clean] of (await finerData(positions)).entries()) {
    const name = `A, 1 % noise, source at (${positions[i].join(', ')}), fit`;
    const [miss, error] = await medianOfDraws(name, async (random) => {
      const { position, intensity } = await byFit(withNoise(clean, random), 4);
      return [distance(position, positions[i]), norm(subtract(intensity, exact)) / norm(exact)];
    });
    checks.push(
      atMost(`${name}: position error`, miss, 0.01),
      atMost(`${name}: relative intensity error`, error, 0.035),
    );
  }
  return checks;
}

/** A steady source in the unit cube, fitted to w = N erfc(r/2√t)/(4πr) summed over its images, at the eight corners. */
async function cubeChecks(): Promise<PublishedCheck[]> {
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
  const { parameters } = await fit({ ...described, data: values }, { tolerance: 1e-2, uncertainty: false });
  const [name, miss] = ['3-D, closed form, fit', Math.hypot(...source.map((s, a) => parameters[a] - s))];
  return [
    atMost(`${name}: position error`, miss, 0.01, { note: 'The start, at the centre, has the error 0.19.' }),
    within(`${name}: intensity`, parameters[3], strength, 0.02, { note: 'The start is 1.' }),
  ];
}

/** Errors on a circle are means over its sixteen positions. The mesh has 721 nodes unless a name says otherwise. */
export async function checks({ full }: { full: boolean }): Promise<PublishedCheck[]> {
  const coarse = await recoveryOn(15);
  const quick = [
    ...(await ownDataChecks(coarse)),
    ...(await fitChecks(coarse, 'own data', coarse.ownData, [1e-4, 1e-4])),
    ...(await checksOfB(coarse)),
    await checkOfC(100, 0.135, 0.134),
    ...(await cubeChecks()),
  ];
  if (!full) return quick;
  const fine = await recoveryOn(30);
  return [
    ...quick,
    ...(await exactDataChecks(coarse)),
    await checkOfC(400, 0.11, 0.066),
    ...(await noiseChecks(coarse)),
    ...(await fineMeshChecks(fine)),
    ...(await fitChecks(fine, 'exact data, 2791 nodes', await exactData(fine.setting), [0.006, 0.09])),
  ];
}
