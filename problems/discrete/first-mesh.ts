/** The plain first mesh of a domain, before any refinement. */

import { boxMesh, type Mesh } from '../../src/space/mesh.js';
import type { Run } from '../description/equations.js';
import type { Breaks, Shape } from '../description/shape.js';
import { atMost, breaksAlong, observedAlong } from './breaks.js';
import type { SymbolTable } from './symbol-table.js';

/** By the number of dimensions: the cells along the longest axis. */
const baseCells = [1, 32, 16];
/** By the number of dimensions: the most knots of functions, and of sensors, that an axis takes in as nodes. */
const mostKnots = [0, 2000, 12];
const mostSensors = [0, 16, 0];
/** Nodes are kept this share of the axis apart. A layer may be very thin, but a sensor or a source can do without its node. */
const leastGap = { layer: 1e-9, convenience: 1e-4 };

/** A mesh is never coarser than an unknown function of all its axes. */
function cellsOf(shape: Shape, symbols: SymbolTable, functionLevel: number): number | readonly number[] {
  const d = shape.bounds.length;
  const follows = symbols.fields.some(
    ({ values, space }) => !(values instanceof Float64Array) && space?.names.length === 2,
  );
  return shape.cells ?? baseCells[d] * (follows ? 2 ** functionLevel : 1);
}

/** Every mesh has nodes at jumps. An automatic one also has them at kinks and, on a line, at sources and sensors. */
function breaksOf(shape: Shape, run: Run, symbols: SymbolTable): Breaks {
  const { axes } = run.scope.description;
  const d = axes.length;
  const sources = run.equations
    .flatMap(({ pointSources }) => pointSources)
    .flatMap(({ position: [x] }) => (d === 1 && x.kind === 'number' ? x.value : []));
  return shape.bounds.map(([low, high], a) => {
    const { jumps, unknownKnots, kinks } = breaksAlong(axes[a], low, high, symbols);
    const [layer, convenience] = [leastGap.layer, leastGap.convenience].map((share) => share * (high - low));
    if (shape.cells) return [{ points: jumps, gap: layer }];
    return [
      { points: jumps, gap: layer },
      { points: atMost(mostKnots[d], kinks), gap: layer },
      { points: sources, gap: layer },
      { points: d === 1 ? atMost(mostKnots[d], unknownKnots) : [], gap: convenience },
      { points: atMost(mostSensors[d], observedAlong(run, axes[a])), gap: convenience },
    ];
  });
}

/** For an interval or a rectangle, the nodes of its first mesh along each axis. */
export function firstLines(
  shape: Shape,
  run: Run,
  symbols: SymbolTable,
  functionLevel: number,
): Float64Array[] | undefined {
  return shape.gridLines?.(cellsOf(shape, symbols, functionLevel), breaksOf(shape, run, symbols));
}

export function firstMesh(shape: Shape, run: Run, symbols: SymbolTable, functionLevel: number): Mesh {
  const lines = firstLines(shape, run, symbols, functionLevel);
  return lines ? boxMesh(lines) : shape.mesh(cellsOf(shape, symbols, functionLevel));
}
