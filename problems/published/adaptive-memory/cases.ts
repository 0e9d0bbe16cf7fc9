import { tabulate } from '../../../src/core/vector.js';
import { boxCoordinates } from '../../../src/space/box.js';
import { valuesOf } from '../options.js';

/** u_t = diffusivity · D^(1−order) Δu − decay · u on a square of `nodes` × `nodes` points, with u = 0 on its edge. */
export interface Release {
  readonly order: number;
  readonly diffusivity: number;
  /** The diffusivity along y, if that differs. */
  readonly diffusivityY?: number;
  readonly decay: number;
  /** Along each axis, the two edge nodes included. */
  readonly nodes: number;
  readonly spacing: number;
  readonly end: number;
  readonly steps: number;
  /** In x and y, which are 0 at the middle node. */
  readonly initial: string;
}

/** The case of the paper's Fig. 1. */
export function profileCase(order: number): Release {
  // It is 0.1 at the middle node, and 0.05 at its four neighbours.
  const initial = 'max(0, 0.1 - (abs(x) + abs(y))/100)';
  return { order, diffusivity: 1, decay: 0, nodes: 100, spacing: 5, end: 100, steps: 200, initial };
}

/** The case of the paper's Fig. 3, which begins with 10 at the middle node alone. */
export function memoryCase(order: number): Release {
  const initial = 'max(0, 10 - abs(x) - abs(y))';
  return { order, diffusivity: 1, decay: 0, nodes: 20, spacing: 10, end: 1500, steps: 1500, initial };
}

/** The coordinates of the nodes along each axis. */
export function axisOf({ nodes, spacing }: Release): Float64Array {
  return tabulate(nodes, (i) => (i - Math.floor(nodes / 2)) * spacing);
}

/** A formula in x and y at all nodes, with x running fastest. */
export function fieldOf(release: Release, formula: string): Float64Array {
  const [x, y] = boxCoordinates([axisOf(release), axisOf(release)]);
  return valuesOf([], formula, { x, y });
}

export function centerOf({ nodes }: Release, field: Float64Array): number {
  return field[Math.floor(nodes / 2) * (nodes + 1)];
}
