/**
 * Finds the cells that spoil the readings. The error of a weighted sum of readings is about a(u − u_h, z − z_h), where z is
 * the adjoint solution and a the equation's form. On a mesh with every edge halved, both errors show as the surplus s at the
 * middle of an edge over the mean of its ends. So each edge e contributes Σ over the steps of |A_ee s_e(u) s_e(z)|, where A is
 * the Jacobian of the equations in the state.
 */

import { addEvolutionAdjoint } from '../../adjoints/adjoint.js';
import { tabulate } from '../../src/core/vector.js';
import type { Evolution, Watcher } from '../../src/forward/evolution.js';
import type { Integration } from '../../src/forward/integration.js';
import { edgesOfSimplex, type Subdivision } from '../../src/space/refine.js';
import type { MeshBlock } from '../discrete/assembly.js';
import type { DiscreteRun } from '../discrete/discretize.js';
import { frameOf, sensorJacobian } from '../discrete/observed-model.js';

/** For each edge of each coarse cell in turn, the fine nodes at its ends and its middle. */
function edgeNodes({ coarse, nodeBetween }: Subdivision): Int32Array {
  const corners = coarse.dimension + 1;
  const edges = edgesOfSimplex(coarse.dimension);
  const nodes: number[] = [];
  for (let k = 0; k < coarse.cells.length; k += corners) {
    for (const [i, j] of edges) {
      const [a, b] = [coarse.cells[k + i], coarse.cells[k + j]];
      nodes.push(nodeBetween(a, a), nodeBetween(b, b), nodeBetween(a, b));
    }
  }
  return Int32Array.from(nodes);
}

/** For each edge, the value at its middle less the mean of those at its ends. */
function surpluses(nodes: Int32Array, value: (node: number) => number): Float64Array {
  return tabulate(
    nodes.length / 3,
    (e) => value(nodes[3 * e + 2]) - (value(nodes[3 * e]) + value(nodes[3 * e + 1])) / 2,
  );
}

/** The diagonal of the Jacobian in a block's state, without the derivative in time, as the last solve left it. */
function diagonalOf({ solver, stepper }: Integration, { name, offset, size }: MeshBlock): Float64Array {
  const diagonal = new Float64Array(size);
  for (const [k, { kind, state }] of stepper.system.signals.entries()) {
    if (state.name !== name || kind === 'caputo') continue;
    const { starts, indices, values } = solver.blocks[0][k];
    for (let i = 0; i < size; i++)
      for (let e = starts[offset + i]; e < starts[offset + i + 1]; e++) if (indices[e] === i) diagonal[i] += values[e];
  }
  return diagonal;
}

/**
 * For each subdivision, the share of each edge of each coarse cell in the error of Σ weights · prediction. The run lives on the fine
 * meshes of the subdivisions.
 */
export function errorIndicators(
  { observed, run }: DiscreteRun,
  subdivisions: readonly Subdivision[],
  parameters: Float64Array,
  weights: Float64Array,
): Float64Array[] {
  const evolution = observed.evolution as Evolution;
  const meshes = subdivisions.map((subdivision) => ({
    fine: subdivision.fine,
    nodes: edgeNodes(subdivision),
    indicators: new Float64Array(subdivision.coarse.cellCount * edgesOfSimplex(subdivision.coarse.dimension).length),
  }));
  const states = run.equations.map(({ name, steady }) => {
    const block = evolution.spec.system.states.find((state) => state.name === name) as MeshBlock;
    const { nodes, indicators } = meshes.find(({ fine }) => fine === block.mesh) as (typeof meshes)[number];
    const { twins } = block;
    return { block, steady, indicators, nodes: twins ? nodes.map((node) => twins[node]) : nodes };
  });
  const ofState = new Map<number, Float32Array[]>();
  const record: Watcher = (n, { unknowns }) => {
    const end = unknowns[unknowns.length - 1];
    ofState.set(
      n,
      states.map(({ block, nodes }) => new Float32Array(surpluses(nodes, (node) => end[block.offset + node]))),
    );
  };
  const solution = evolution.solve(parameters, record);
  record(-1, solution.initialTrajectory.forward);
  const weigh: Watcher = (n, { unknowns, integration }) => {
    for (const [s, { block, steady, nodes, indicators }] of states.entries()) {
      if (n < 0 && !steady) continue;
      const diagonal = diagonalOf(integration, block);
      // The multiplier of a prescribed node is a flux. The adjoint solution itself is zero there.
      const adjoint = (node: number): number =>
        block.prescribed[node] ? 0 : unknowns.reduce((total, stage) => total + stage[block.offset + node], 0);
      const [forward, backward] = [(ofState.get(n) as Float32Array[])[s], surpluses(nodes, adjoint)];
      for (let e = 0; e < backward.length; e++)
        indicators[e] += Math.abs(diagonal[nodes[3 * e + 2]] * forward[e] * backward[e]);
    }
  };
  const readings = {
    tangent: (): Float64Array => solution.readings,
    addAdjoint: (bars: Float64Array, width: number, gradient: Float64Array): void =>
      addEvolutionAdjoint(solution, bars, width, gradient, weigh),
  };
  sensorJacobian(observed, frameOf(parameters, solution.readings), readings).adjoint(weights, 1);
  return meshes.map(({ indicators }) => indicators);
}
