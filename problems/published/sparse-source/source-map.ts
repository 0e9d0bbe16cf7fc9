import { chebyshevPoints, chebyshevSeries } from '../../../adjoints/shortcuts/krylov/modal-response.js';
import type { DenseMatrix } from '../../../src/core/model.js';
import { axpy, gather, indices, scaled, tabulate } from '../../../src/core/vector.js';
import { denseMatrix } from '../../../src/linalg/dense/matrix.js';
import {
  addProduct,
  buildSparse,
  forEachEntry,
  type SparseMatrix,
  scaleRows,
  selection,
  sparseProduct,
  weightedGram,
} from '../../../src/linalg/sparse/matrix.js';
import { factorSparse } from '../../../src/linalg/sparse/multifrontal.js';
import { locate } from '../../../src/space/locate.js';
import type { Mesh, Points } from '../../../src/space/mesh.js';
import { buildModel } from '../../jobs/model.js';

/** D^order u = div(diffusivity grad u) + f, from rest and with u = 0 on the boundary, by P1 elements and L1 steps. */
export interface Setting {
  readonly mesh: Mesh;
  readonly order: number;
  readonly end: number;
  readonly steps: number;
  /** Taken at the centres of the cells. Default 1. */
  readonly diffusivity?: (point: readonly number[]) => number;
  /** The mesh of f, which must refine `mesh`. Default: `mesh`. */
  readonly sourceMesh?: Mesh;
  /** Whether f has a value at each inner node (the default) or one in each cell. */
  readonly sourceElements?: 'linear' | 'constant';
}

/** u(·, end) = Ψ f, at the inner nodes. */
export interface SourceMap {
  readonly matrix: DenseMatrix;
  /** Where each value of f lies. */
  readonly points: number[][];
  /** The integral of each basis function of f. */
  readonly sizes: Float64Array;
}

export function innerNodes(mesh: Mesh): number[] {
  const outer = new Set(mesh.boundary.flatMap((facet) => facet.nodes));
  return indices(mesh.nodeCount).filter((node) => !outer.has(node));
}

export function pointsAt(coordinates: Points, picks: readonly number[]): number[][] {
  return picks.map((i) => coordinates.map((axis) => axis[i]));
}

/**
 * (s + λ) m(λ) as a Chebyshev series in 2s/(s + λ) − 1, where m(λ) is what the L1 steps make of D^α m + λ m = 1 at the
 * final time.
 */
async function responseSeries({ order, end, steps }: Setting, shift: number): Promise<Float64Array> {
  const { model } = await buildModel({
    model: {
      type: 'ode',
      states: { m: { order, rate: '1 - lambda*m', initial: 0 } },
      time: { scheme: 'l1', steps, history: 'full' },
    },
    unknowns: { lambda: { start: 1 } },
    observations: [{ at: { t: end } }],
  });
  const values = chebyshevPoints(64).map((z) => {
    const shifted = (2 * shift) / (z + 1);
    return shifted * model.predict(Float64Array.of(shifted - shift))[0];
  });
  return chebyshevSeries(values, 1e-11);
}

/**
 * Ψ = Σ c_k T_k(2B − 1) (sM + K)⁻¹ C, with B = s (sM + K)⁻¹ M, the mass M, the stiffness K and C_ij = ∫ (hat i)(basis
 * function j of f). The steps treat each eigenvector of M⁻¹K alone, so this is the matrix that one march for each column
 * gives, at a small part of the cost.
 */
export async function sourceMap(setting: Setting): Promise<SourceMap> {
  const { mesh, sourceMesh = mesh, diffusivity = (): number => 1 } = setting;
  const inner = innerNodes(mesh);
  const n = inner.length;
  const spread = buildSparse(mesh.nodeCount, n, (add) => {
    for (const [i, node] of inner.entries()) add(node, i, 1);
  });
  const mass = sparseProduct(selection(mesh.nodeCount, inner), sparseProduct(mesh.consistentMass(), spread));
  const centres = pointsAt(mesh.centres, indices(mesh.cellCount));
  const conductances = tabulate(mesh.cellCount, (c) => mesh.volumes[c] * diffusivity(centres[c]));
  const shift = 8 / setting.end ** setting.order;
  const factors = factorSparse(
    buildSparse(n, n, (add) => {
      forEachEntry(mass, (i, j, value) => add(i, j, shift * value));
      for (const slope of mesh.gradient) forEachEntry(weightedGram(sparseProduct(slope, spread), conductances), add);
    }),
  );

  const constant = setting.sourceElements === 'constant';
  const own = constant ? indices(sourceMesh.cellCount) : innerNodes(sourceMesh);
  const width = own.length;
  const integrals: SparseMatrix = constant
    ? scaleRows(sourceMesh.toCentres, sourceMesh.volumes)
    : sparseProduct(selection(sourceMesh.nodeCount, own), sourceMesh.consistentMass());
  const hats = sparseProduct(locate(mesh, sourceMesh.coordinates).matrix, spread);
  let term: Float64Array = new Float64Array(n * width);
  forEachEntry(sparseProduct(integrals, hats), (j, i, value) => {
    term[i * width + j] = value;
  });
  factors.solve(term, width);

  const series = await responseSeries(setting, shift);
  const total = scaled(term, series[0]);
  let before: Float64Array = new Float64Array(term.length);
  for (let k = 1; k < series.length; k++) {
    const twice = k === 1 ? 1 : 2;
    const next = new Float64Array(term.length);
    addProduct(next, 2 * twice * shift, mass, term, width);
    factors.solve(next, width);
    [before, term] = [term, axpy(axpy(next, -twice, term), -1, before)];
    axpy(total, series[k], term);
  }
  return {
    matrix: denseMatrix(n, width, total),
    points: pointsAt(constant ? sourceMesh.centres : sourceMesh.coordinates, own),
    sizes: gather(constant ? sourceMesh.volumes : sourceMesh.nodeWeights, own),
  };
}
