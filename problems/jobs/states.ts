/** The states of a solved problem, all over their meshes. */

import { distinct, filled, gather, indices, indicesWhere, tabulate, tabulateIntegers } from '../../src/core/vector.js';
import { variable } from '../../src/expression/node.js';
import { Evolution } from '../../src/forward/evolution.js';
import { Term } from '../../src/forward/term.js';
import { invertOrder } from '../../src/linalg/sparse/factorization.js';
import { diagonalMatrix, selection } from '../../src/linalg/sparse/matrix.js';
import type { Mesh } from '../../src/space/mesh.js';
import type { Shape } from '../description/shape.js';
import type { MeshBlock } from '../discrete/assembly.js';
import { observedAlong } from '../discrete/breaks.js';
import type { DiscreteRun, Discretization } from '../discrete/discretize.js';
import { observedModel } from '../discrete/observed-model.js';
import { Stretch } from '../discrete/stretch.js';
import type { StateField } from './result.js';

export interface StateOptions {
  /** Adds `states`: in two or three dimensions, each state on its mesh at some of the times of the data. */
  readonly states?: boolean;
}

/** States are kept for this many groups and times at most, and at fewer times if they would have more values than this. */
const most = { groups: 8, times: 8, values: 2e6 };

/** The cells that lie within the bounds, and their nodes. */
function coreOf(
  { cells, dimension: d, nodeCount, cellCount, coordinates: places }: Mesh,
  { bounds, farSides }: Shape,
): { nodes: Int32Array; cells: Int32Array } {
  if (farSides.length === 0) return { nodes: tabulateIntegers(nodeCount, (node) => node), cells };
  const nodes = indicesWhere(nodeCount, (node) =>
    bounds.every(([low, high], a) => places[a][node] >= low && places[a][node] <= high),
  );
  const renumbered = invertOrder(nodes, nodeCount);
  const kept = indicesWhere(cellCount, (cell) =>
    cells.subarray(cell * (d + 1), (cell + 1) * (d + 1)).every((node) => renumbered[node] >= 0),
  );
  return {
    nodes,
    cells: tabulateIntegers(
      kept.length * (d + 1),
      (k) => renumbered[cells[kept[Math.floor(k / (d + 1))] * (d + 1) + (k % (d + 1))]],
    ),
  };
}

/** Every unknown at each of the times, one time after another. */
function wholeSolution({ spec }: Evolution, parameters: Float64Array, times: readonly number[]): Float64Array {
  const { size } = spec.system;
  const count = size * times.length;
  const probes = {
    times: tabulate(count, (k) => times[Math.floor(k / size)]),
    rows: tabulateIntegers(count, (k) => k % size),
    functionals: diagonalMatrix(filled(size, 1)),
  };
  const all = selection(
    count,
    tabulateIntegers(count, (k) => k),
  );
  const sensor = new Term(count, [{ expression: variable('u'), test: all }], () => ({
    kind: 'signal',
    signal: 0,
    sample: all,
  }));
  const evolution = new Evolution({ ...spec, probes });
  return observedModel({ rows: count, columns: parameters.length, sensors: [sensor], evolution }).predict(parameters);
}

/** The states of one run at these times. `parameters` are those of all runs. */
export function statesAt(
  { run, evolution, columns, symbols }: DiscreteRun,
  parameters: Float64Array,
  times: readonly number[],
): StateField[] {
  const { axes, start, end, problem } = run.scope.description;
  if (!evolution) return [];
  const own = gather(parameters, columns);
  const [solution, stretch] = [wholeSolution(evolution, own, times), new Stretch(run, symbols)];
  const { size, states } = evolution.spec.system;
  return run.equations.map(({ name, shape }) => {
    const { mesh, offset, twins } = states.find((state) => state.name === name) as MeshBlock;
    const { nodes, cells } = coreOf(mesh, shape);
    const rows = nodes.map((node) => offset + (twins ? twins[node] : node));
    return {
      name,
      ...(problem.group !== undefined && { group: run.scope.group }),
      points: Object.fromEntries(
        axes.map((axis, a) => [axis, stretch.convert(a, gather(mesh.coordinates[a], nodes), own, 'body')]),
      ),
      cells,
      ...(end > start && { times: [...times] }),
      values: times.map((_, k) => gather(solution.subarray(k * size), rows)),
    };
  });
}

export function statesOf({ runs }: Discretization, parameters: Float64Array): StateField[] | undefined {
  const { axes, end } = runs[0].run.scope.description;
  if (axes.length < 2) return undefined;
  return runs.slice(0, most.groups).flatMap((one) => {
    const all = distinct([...observedAlong(one.run, 't'), end]);
    const room = Math.floor(most.values / (one.evolution?.spec.system.size ?? 1));
    const count = Math.max(1, Math.min(all.length, most.times, room));
    return statesAt(
      one,
      parameters,
      indices(count).map((k) => all[Math.ceil(((k + 1) * all.length) / count) - 1]),
    );
  });
}
