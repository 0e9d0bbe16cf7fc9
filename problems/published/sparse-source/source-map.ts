import type { DenseMatrix } from '../../../src/core/model.js';
import { gather, indices, linspace } from '../../../src/core/vector.js';
import { matrixOf, toDense } from '../../../src/linalg/dense/matrix.js';
import { boxMesh, type Mesh } from '../../../src/space/mesh.js';
import type { Domain, Formula, PdeModel } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { type Box, rangesOf, sidesOf } from '../box.js';

/** D^order u = div(diffusivity grad u) + f, from rest and with u = 0 on the boundary, by P1 elements and L1 steps. */
export interface Setting {
  readonly domain: Domain;
  /** The mesh that the domain stands for. */
  readonly mesh: Mesh;
  readonly order: number;
  readonly end: number;
  readonly steps: number;
  /** Default 1. */
  readonly diffusivity?: Formula;
}

/** u(·, end) = Ψ f, with both at the inner nodes. */
export interface SourceMap {
  readonly matrix: DenseMatrix;
  /** Where each value of f lies. */
  readonly points: number[][];
  /** The integral of each basis function of f. */
  readonly sizes: Float64Array;
}

export function modelOf({ domain, order, steps, diffusivity = 1 }: Setting, source: Formula): PdeModel {
  const u = { order, diffusivity, source, initial: 0, boundary: { all: { value: 0 } } };
  return { type: 'pde', domain, mass: 'consistent', time: { scheme: 'l1', steps }, states: { u } };
}

/** Ψ is the engine's Jacobian, without the columns of the boundary. */
export async function sourceMap(setting: Setting): Promise<SourceMap> {
  const { mesh, end } = setting;
  const outer = new Set(mesh.boundary.flatMap((facet) => facet.nodes));
  const inner = indices(mesh.nodeCount).filter((node) => !outer.has(node));
  const file = Object.fromEntries(mesh.coordinates.map((axis, a) => ['xyz'[a], gather(axis, inner)]));
  const { model, start } = await buildModel({
    model: modelOf(setting, 'f'),
    unknowns: { f: { of: Object.keys(file) } },
    observations: [{ file, at: { t: end } }],
  });
  const { data, columns } = toDense(model.linearize(start).jacobian);
  return {
    matrix: matrixOf(inner.length, inner.length, (i, j) => data[i * columns + inner[j]]),
    points: inner.map((node) => mesh.coordinates.map((axis) => axis[node])),
    sizes: gather(mesh.nodeWeights, inner),
  };
}

/** The domain and the mesh of an even grid. */
export function gridOf(box: Box, cells: number): Pick<Setting, 'domain' | 'mesh'> {
  const mesh = boxMesh(sidesOf(box).map((side) => linspace(0, side, cells + 1)));
  return { domain: { ...rangesOf(box), cells }, mesh };
}
