/** Refines a first mesh where its cells spoil the readings, if that gains clearly more than halving all of them would. */

import { axpy, concatenate, gather, mapped, sum, tabulate } from '../../src/core/vector.js';
import { halvedLine, stridesOf } from '../../src/space/box.js';
import { boxMesh, type Mesh, type Points } from '../../src/space/mesh.js';
import { bisectDownTo, edgesOfSimplex, type Snap, subdivide } from '../../src/space/refine.js';
import type { Shape } from '../description/shape.js';
import type { Discretization } from '../discrete/discretize.js';
import type { Resolution } from '../discrete/grids.js';
import { errorIndicators } from './error-indicators.js';

/** By the number of dimensions: the most cells of a refined first mesh, which is yet to be halved once or twice. */
const mostCells = [0, 2000, 8000, 8000];
/** The same for the nodes of a box that keeps its lines. */
const mostNodes = [0, 0, 20_000, 38_000];
/** The indicators of a cell say little of what lies more than this many halvings of its width below it. */
const mostHalvings = 3;
/** The errors, in units of the mean one, down to which cells may be refined. The best of them is taken. */
const goals = [16, 8, 4, 2, 1, 0.5, 0.25, 0.1];

/**
 * The refined mesh, or undefined unless its error is `leastGain` times below that of an even refinement as large. A cell cut into m parts keeps m^(−2/d) of its error, and
 * the cells are cut so that no part has more than a common goal.
 */
function refineCells(mesh: Mesh, byEdge: Float64Array, leastGain: number, snap?: Snap): Mesh | undefined {
  const { dimension: d, cellCount } = mesh;
  const edges = byEdge.length / cellCount;
  const indicators = tabulate(cellCount, (cell) => sum(byEdge.subarray(cell * edges, (cell + 1) * edges)));
  const total = sum(indicators);
  if (!(total > 0 && total < Infinity)) return undefined;
  const plans = goals.map((goal) => {
    const parts = mapped(indicators, (error) => {
      const bisections = Math.round((Math.log2((error * cellCount) / (goal * total)) * d) / (d + 2));
      return 2 ** Math.min(d * mostHalvings, Math.max(0, bisections));
    });
    const left = sum(mapped(indicators, (error, cell) => error * parts[cell] ** (-2 / d)));
    return { parts, gain: sum(parts) > mostCells[d] ? 0 : total / left / (sum(parts) / cellCount) ** (2 / d) };
  });
  const { parts, gain } = plans.reduce((best, plan) => (plan.gain > best.gain ? plan : best));
  if (gain < leastGain) return undefined;
  return bisectDownTo(
    mesh,
    mapped(mesh.volumes, (volume, cell) => volume / parts[cell]),
    snap,
  );
}

/** For each axis of a box, the error of each interval: that of the edges which run along the axis in it. */
function errorsOfIntervals({ cells, dimension: d }: Mesh, lines: Points, byEdge: Float64Array): Float64Array[] {
  const [strides, edges] = [stridesOf(lines), edgesOfSimplex(d)];
  const errors = lines.map(({ length }) => new Float64Array(length - 1));
  for (let e = 0; e < byEdge.length; e++) {
    const [from, to] = edges[e % edges.length].map((corner) => cells[Math.floor(e / edges.length) * (d + 1) + corner]);
    const a = strides.indexOf(Math.abs(to - from));
    if (a >= 0) errors[a][Math.floor(Math.min(from, to) / strides[a]) % lines[a].length] += byEdge[e];
  }
  return errors;
}

/** As `refineCells`, for a box that keeps its lines. An interval cut into m parts keeps 1/m² of its error. */
function refineLines(mesh: Mesh, lines: Points, byEdge: Float64Array, leastGain: number): Mesh | undefined {
  const d = lines.length;
  const errors = errorsOfIntervals(mesh, lines, byEdge);
  const total = sum(errors.map(sum));
  if (!(total > 0 && total < Infinity)) return undefined;
  const plans = goals.map((goal) => {
    const parts = errors.map((own) =>
      mapped(
        own,
        (error) =>
          2 **
          Math.min(mostHalvings, Math.max(0, Math.round(Math.log2((error * own.length * d) / (goal * total)) / 3))),
      ),
    );
    const left = sum(errors.map((own, a) => sum(mapped(own, (error, i) => error / parts[a][i] ** 2))));
    const growth = parts.reduce((product, own) => (product * sum(own)) / own.length, 1);
    return { parts, gain: growth * mesh.nodeCount > mostNodes[d] ? 0 : total / left / growth ** (2 / d) };
  });
  const { parts, gain } = plans.reduce((best, plan) => (plan.gain > best.gain ? plan : best));
  if (gain < leastGain) return undefined;
  const cut = (ends: Float64Array, a: number, count: number): Float64Array =>
    count > 1 ? cut(halvedLine(ends, a, mesh.middle), a, count / 2) : ends.subarray(0, -1);
  const finer = lines.map((line, a) =>
    concatenate([...Array.from(parts[a], (count, i) => cut(line.subarray(i, i + 2), a, count)), line.subarray(-1)]),
  );
  return boxMesh(finer, mesh.middle);
}

/** The first meshes of grids that have been halved once, refined where they spoil Σ weights · prediction. Undefined if none is. */
export function withRefinedMeshes(
  halved: Discretization,
  gain: number,
  parameters: Float64Array,
  weights: Float64Array,
): Resolution | undefined {
  const { meshes } = halved.resolution;
  let changed = false;
  // Runs that share their meshes go on sharing them.
  const refined = new Map(
    [...new Set(meshes.values())].map((shared) => {
      const subdivisions = [...shared].map(([{ snap }, mesh]) => subdivide(mesh, snap));
      const indicators = halved.runs
        .filter(({ run }) => meshes.get(run.scope.group) === shared)
        .map((one) => errorIndicators(one, subdivisions, gather(parameters, one.columns), gather(weights, one.rows)))
        .reduce((totals, own) => totals.map((total, k) => axpy(total, 1, own[k])));
      const own = [...shared].map(([shape, mesh], k): [Shape, Mesh] => {
        const finer =
          shape.keepsLines && mesh.lines
            ? refineLines(mesh, mesh.lines, indicators[k], gain)
            : refineCells(mesh, indicators[k], gain, shape.snap);
        changed ||= finer !== undefined;
        return [shape, finer ?? mesh];
      });
      return [shared, new Map(own)];
    }),
  );
  return changed
    ? { ...halved.resolution, meshes: new Map([...meshes].map(([group, own]) => [group, refined.get(own) ?? own])) }
    : undefined;
}
