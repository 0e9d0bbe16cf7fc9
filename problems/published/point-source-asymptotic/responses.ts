import type { DenseMatrix } from '../../../src/core/model.js';
import { axpy, concatenate, filled, indices, tabulate } from '../../../src/core/vector.js';
import { matrixOf, rowOf, toDense, transpose } from '../../../src/linalg/dense/matrix.js';
import { locate } from '../../../src/space/locate.js';
import type { Mesh } from '../../../src/space/mesh.js';
import type { Vertex } from '../../../src/space/triangulate.js';
import type { Formula } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';

/** w_t − D Δw + absorption · w = N(t) δ(x − s), from rest and with no flux, by consistent mass and backward Euler. */
export interface Setting {
  readonly mesh: Mesh;
  /** D. Default 1. */
  readonly diffusivity?: number;
  readonly absorption: Formula;
  readonly sensors: readonly Vertex[];
  readonly end: number;
  readonly steps: number;
}

/** For one intensity, a row for each node: the readings of a source there, sensor after sensor. */
export type ResponseTable = DenseMatrix;

export function stepEnds({ end, steps }: Setting): Float64Array {
  return tabulate(steps, (n) => (end * (n + 1)) / steps);
}

/** Readings that run sensor after sensor, as one series for each. */
export function bySensor(readings: Float64Array, steps: number): Float64Array[] {
  return indices(readings.length / steps).map((j) => readings.subarray(j * steps, (j + 1) * steps));
}

function nodesOf({ coordinates: [xs, ys] }: Mesh): Vertex[] {
  return Array.from(xs, (x, i) => [x, ys[i]]);
}

/** The readings, sensor after sensor, of each intensity (first index) released at each position (second index). */
export async function responses(
  setting: Setting,
  intensities: readonly Formula[],
  positions: readonly Vertex[],
): Promise<Float64Array[][]> {
  const { mesh, diffusivity = 1, absorption, sensors, end, steps } = setting;
  const times = stepEnds(setting);
  const amplitude = (k: number, i: number): string => `amplitude_${k}_${i}`;
  const names = intensities.flatMap((_, k) => positions.map((_, i) => amplitude(k, i)));
  const triangles = indices(mesh.cellCount).map((c) => [...mesh.cells.subarray(3 * c, 3 * c + 3)]);
  const pointSources = positions.map((at, i) => ({
    at,
    strength: intensities.map((intensity, k) => `${amplitude(k, i)}*(${intensity})`).join(' + '),
  }));
  const [x, y] = [0, 1].map((a) => concatenate(sensors.map((sensor) => filled(steps, sensor[a]))));
  const t = concatenate(sensors.map(() => times));
  const { model, start, unknowns } = await buildModel({
    model: {
      type: 'pde',
      domain: { mesh: { nodes: nodesOf(mesh), triangles } },
      states: { w: { diffusivity, source: `-(${absorption})*w`, initial: 0, pointSources } },
      time: { end, steps, scheme: 'backward-euler' },
      mass: 'consistent',
    },
    unknowns: Object.fromEntries(names.map((name) => [name, { start: 1 }])),
    observations: [{ file: { x, y, t, w: new Float64Array(t.length) }, column: 'w' }],
  });
  const columns = transpose(toDense(model.linearize(start).jacobian));
  return intensities.map((_, k) => positions.map((_, i) => rowOf(columns, unknowns[amplitude(k, i)].offset)));
}

/**
 * A table for each intensity, by reciprocity: a source at s reads at y as one at y reads at s. So one run for each
 * sensor serves every position. This is exact if the absorption depends on time alone or on place alone.
 */
export async function responseTables(setting: Setting, intensities: readonly Formula[]): Promise<ResponseTable[]> {
  const { mesh, sensors, steps } = setting;
  const fields = await responses({ ...setting, sensors: nodesOf(mesh) }, intensities, sensors);
  return fields.map((fromSensors) =>
    matrixOf(
      mesh.nodeCount,
      sensors.length * steps,
      (node, row) => fromSensors[Math.floor(row / steps)][node * steps + (row % steps)],
    ),
  );
}

/** Σ weight × row of the table, over the given nodes. */
export function mixRows(table: ResponseTable, nodes: ArrayLike<number>, weights: ArrayLike<number>): Float64Array {
  const readings = new Float64Array(table.columns);
  for (let k = 0; k < nodes.length; k++) axpy(readings, weights[k], rowOf(table, nodes[k]));
  return readings;
}

/** The readings of a source at `position`, or at the nearest point of the mesh. */
export function readingsAt(mesh: Mesh, table: ResponseTable, [x, y]: Vertex): Float64Array {
  const { matrix } = locate(mesh, [Float64Array.of(x), Float64Array.of(y)]);
  return mixRows(table, matrix.indices, matrix.values);
}
