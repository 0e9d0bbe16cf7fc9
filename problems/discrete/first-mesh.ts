/** The plain first mesh of a domain, before any refinement. */

import { concatenate, distinct } from '../../src/core/vector.js';
import { boxMesh, type Mesh } from '../../src/space/mesh.js';
import type { Breaks } from '../description/geometry.js';
import type { Run } from '../description/runs.js';
import type { Shape } from '../description/shape.js';
import { atMost, breaksAlong, observedAlong } from './breaks.js';
import { Stretch } from './stretch.js';
import type { SymbolTable } from './symbol-table.js';

/** A run with the names of its formulas. Runs that have the same matrices share their meshes. */
export interface BoundRun {
  readonly run: Run;
  readonly symbols: SymbolTable;
}

/** By the number of dimensions: the cells along the longest axis. */
const baseCells = [1, 32, 16, 8];
/** By the number of dimensions: the most knots of functions, and of sensors, that an axis takes in as nodes. */
const mostKnots = [0, 2000, 12, 4];
const mostSensors = [0, 16, 0, 4];
/** A box that keeps its lines runs them through this many sources at most, and a rectangle through as many sensors. */
const mostSources = 12;
/** Nodes are kept this share of the axis apart. A layer may be very thin, but a sensor or a source can do without its node. */
const leastGap = { layer: 1e-9, convenience: 1e-4 };

/** A mesh is never coarser than an unknown function of all its axes. */
function cellsOf(shape: Shape, { symbols }: BoundRun, functionLevel: number): number | readonly number[] {
  const d = shape.bounds.length;
  const follows = symbols.fields.some(
    ({ values, space }) => !(values instanceof Float64Array) && (space?.names.length ?? 0) > 1,
  );
  return shape.cells ?? baseCells[d] * (follows ? 2 ** functionLevel : 1);
}

/** Every mesh has nodes at jumps. An automatic one also has them at kinks and, on a line, at sources and sensors. */
function breaksOf(shape: Shape, runs: readonly BoundRun[]): Breaks {
  const { axes } = runs[0].run.scope.description;
  const d = axes.length;
  const { knots } = new Stretch(runs[0].run, runs[0].symbols);
  const sources = runs.flatMap(({ run }) => run.equations).flatMap(({ pointSources }) => pointSources);
  return shape.bounds.map(([low, high], a) => {
    const all = runs.map(({ symbols }) => breaksAlong(axes[a], ...shape.extent[a], symbols));
    const joined = (key: keyof (typeof all)[0]): Float64Array => distinct(concatenate(all.map((own) => own[key])));
    const [layer, convenience] = [leastGap.layer, leastGap.convenience].map((share) => share * (high - low));
    const jumps = {
      points: concatenate([joined('jumps'), knots[a]?.map(({ reference }) => reference) ?? []]),
      gap: layer,
    };
    if (shape.cells) return [jumps];
    const places = distinct(
      sources.flatMap(({ position }) => (position[a].kind === 'number' ? position[a].value : [])),
    );
    const sensors = distinct(concatenate(runs.map(({ run }) => observedAlong(run, axes[a]))));
    const onLines = knots[a]
      ? []
      : [
          { points: atMost(mostKnots[d], joined('kinks')), gap: layer },
          d === 1
            ? { points: places, gap: layer }
            : { points: atMost(shape.keepsLines ? mostSources : 0, places), gap: convenience },
          { points: d === 1 ? atMost(mostKnots[d], joined('unknownKnots')) : [], gap: convenience },
          { points: atMost(shape.keepsLines && d === 2 ? mostSources : mostSensors[d], sensors), gap: convenience },
        ];
    return [jumps, ...onLines];
  });
}

/** For a box, the nodes of its first mesh along each axis. */
export function firstLines(shape: Shape, runs: readonly BoundRun[], functionLevel: number): Float64Array[] | undefined {
  return shape.gridLines?.(cellsOf(shape, runs[0], functionLevel), breaksOf(shape, runs));
}

export function firstMesh(shape: Shape, runs: readonly BoundRun[], functionLevel: number): Mesh {
  const lines = firstLines(shape, runs, functionLevel);
  return lines ? boxMesh(lines, shape.middle) : shape.mesh(cellsOf(shape, runs[0], functionLevel));
}
