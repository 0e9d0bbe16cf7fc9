/** u_t = diffusivity · D^(1−order) Δu − decay · u on a square of `nodes` × `nodes` points, with u = 0 on its edge. */
export interface Release {
  readonly order: number;
  readonly diffusivity: number;
  readonly decay: number;
  /** Along each axis, the two edge nodes included. */
  readonly nodes: number;
  readonly spacing: number;
  readonly end: number;
  readonly steps: number;
  /** The initial value at the middle node, and at its four neighbours. */
  readonly peak: number;
  readonly shoulder: number;
}

/** The case of the paper's Fig. 1. */
export function profileCase(order: number): Release {
  return { order, diffusivity: 1, decay: 0, nodes: 100, spacing: 5, end: 100, steps: 200, peak: 0.1, shoulder: 0.05 };
}

/** The case of the paper's Fig. 3. */
export function memoryCase(order: number): Release {
  return { order, diffusivity: 1, decay: 0, nodes: 20, spacing: 10, end: 1500, steps: 1500, peak: 10, shoulder: 0 };
}

/** The index of the node of the release along each axis, counted from 0. */
export function middleOf({ nodes }: Release): number {
  return Math.floor(nodes / 2);
}

export function centerOf(release: Release, field: Float64Array): number {
  return field[middleOf(release) * (release.nodes + 1)];
}
