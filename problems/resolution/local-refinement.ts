/** Refines a first mesh where its cells spoil the readings, if that gains clearly more than halving all of them would. */

import { gather, mapped, sum } from '../../src/core/vector.js';
import type { Mesh } from '../../src/space/mesh.js';
import { bisectDownTo, type Snap, subdivide } from '../../src/space/refine.js';
import type { Shape } from '../description/shape.js';
import type { Discretization } from '../discrete/discretize.js';
import type { Resolution } from '../discrete/grids.js';
import { errorIndicators } from './error-indicators.js';

/** By the number of dimensions: the most cells of a refined first mesh, which is yet to be halved once or twice. */
const mostCells = [0, 2000, 8000];
/** The indicators of a cell say little of what lies more than this many halvings of its width below it. */
const mostHalvings = 3;
/** The errors, in units of the mean one, down to which cells may be refined. The best of them is taken. */
const goals = [16, 8, 4, 2, 1, 0.5, 0.25, 0.1];

/**
 * The refined mesh, or undefined unless its error is `leastGain` times below that of an even refinement as large. A cell cut into m parts keeps m^(−2/d) of its error, and
 * the cells are cut so that no part has more than a common goal.
 */
function refineLocally(mesh: Mesh, indicators: Float64Array, leastGain: number, snap?: Snap): Mesh | undefined {
  const { dimension: d, cellCount } = mesh;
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

/** The first meshes of grids that have been halved once, refined where they spoil Σ weights · prediction. Undefined if none is. */
export function withRefinedMeshes(
  halved: Discretization,
  gain: number,
  parameters: Float64Array,
  weights: Float64Array,
): Resolution | undefined {
  let changed = false;
  const meshes = halved.runs.map((discrete): [string, Map<Shape, Mesh>] => {
    const { group } = discrete.run.scope;
    const firsts = [...(halved.resolution.meshes.get(group) ?? [])];
    const subdivisions = firsts.map(([{ snap }, mesh]) => subdivide(mesh, snap));
    const indicators = errorIndicators(
      discrete,
      subdivisions,
      gather(parameters, discrete.columns),
      gather(weights, discrete.rows),
    );
    const refined = firsts.map(([{ snap }, mesh], k) => refineLocally(mesh, indicators[k], gain, snap));
    changed ||= refined.some(Boolean);
    return [group, new Map(firsts.map(([shape, mesh], k) => [shape, refined[k] ?? mesh]))];
  });
  return changed ? { ...halved.resolution, meshes: new Map(meshes) } : undefined;
}
