/** Makes the first meshes of all runs. Runs that differ only in their loads get the same ones, and so share their factors. */

import type { Expression } from '../../src/expression/node.js';
import type { Mesh } from '../../src/space/mesh.js';
import { statesIn } from '../description/equations.js';
import { hasAutomaticCells, type Shape } from '../description/shape.js';
import { shapesOf } from '../discrete/discretize.js';
import { firstLines, firstMesh } from '../discrete/first-mesh.js';
import type { Resolution } from '../discrete/grids.js';
import { type FeatureMesh, isBlind, meshForFeatures, type RunAt, slack } from './feature-grids.js';

/** Equal for runs whose equations are alike but for their loads. On a line a factorisation costs too little to share. */
function likenessOf(at: RunAt): string {
  const { scope, equations } = at.run;
  if (scope.description.axes.length < 2 || scope.description.groups.length < 2 || scope.interfaces.size > 0)
    return scope.group;
  const unlessLoad = (formula: Expression): Expression | undefined =>
    statesIn(formula, scope).length > 0 ? formula : undefined;
  return JSON.stringify(
    equations.map(({ shape, order, capacity, storage, diffusivity, velocity, drift, source, boundary }) => [
      [order, capacity, storage, diffusivity, velocity, drift, unlessLoad(source)],
      [...boundary].map(([side, { kind, expression }]) => [side, kind, unlessLoad(expression)]),
      shape.cells && firstLines(shape, [at], 0),
    ]),
  );
}

/** A given mesh is left as it is, but the finer ones that check it are not. */
function meshOf(shape: Shape, runs: readonly RunAt[], { space, functions }: Resolution): FeatureMesh {
  const given = hasAutomaticCells(shape) ? undefined : firstMesh(shape, runs, 0);
  if (given && (space === 0 || !runs.some((at) => isBlind(given, at)))) return { mesh: given, complete: true };
  return meshForFeatures(runs, shape, functions, slack.made);
}

/** `complete` is false if some feature is still unseen. */
export function firstMeshes(
  runs: readonly RunAt[],
  resolution: Resolution,
): { meshes: Resolution['meshes']; complete: boolean } {
  const families = new Map<string, RunAt[]>();
  for (const at of runs) {
    const key = likenessOf(at);
    families.set(key, [...(families.get(key) ?? []), at]);
  }
  const meshes = new Map<string, Map<Shape, Mesh>>();
  const make = (family: readonly RunAt[]): boolean => {
    const made = shapesOf(family[0].run).map((shape) => ({ shape, ...meshOf(shape, family, resolution) }));
    const complete = made.every((one) => one.complete);
    if (!complete && family.length > 1) return family.map((at) => make([at])).every(Boolean);
    const own = new Map(made.map(({ shape, mesh }) => [shape, mesh]));
    for (const { run } of family) meshes.set(run.scope.group, own);
    return complete;
  };
  return { meshes, complete: [...families.values()].map(make).every(Boolean) };
}
