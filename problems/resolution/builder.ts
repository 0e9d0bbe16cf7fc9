/** Builds a description on grids of any resolution, and says what that costs. */

import { takesNoSteps } from '../../adjoints/shortcuts/krylov/krylov.js';
import { InputError } from '../../src/core/errors.js';
import type { Evolution } from '../../src/forward/evolution.js';
import type { Description } from '../description/description.js';
import type { Run } from '../description/runs.js';
import { hasAutomaticCells } from '../description/shape.js';
import { type Discretization, discretize } from '../discrete/discretize.js';
import type { Resolution } from '../discrete/grids.js';
import type { Parameters } from '../discrete/parameters.js';

export type Axis = 'time' | 'space';

/** The directions in which a problem has a grid, and whether the product may refine it. A hybrid run controls its own steps. */
export function axesOf({ states, axes, time, start, end, hybrid }: Description): { axis: Axis; automatic: boolean }[] {
  const shapes = [...states.values()].map(({ shape }) => shape);
  const inTime = { axis: 'time' as const, automatic: time.steps === undefined };
  const inSpace = { axis: 'space' as const, automatic: shapes.every(hasAutomaticCells) };
  return [...(states.size > 0 && end > start && !hybrid ? [inTime] : []), ...(axes.length > 0 ? [inSpace] : [])];
}

export function finer(resolution: Resolution, axis: Axis | 'functions', levels: number = 1): Resolution {
  return { ...resolution, [axis]: resolution[axis] + levels };
}

/** A fine discretisation is large, so only this many are kept. */
const mostKept = 4;

export class Builder {
  private kept: Discretization[] = [];

  /** `layoutOf` gives the parameters for a level of the functions' grids. Runs at the truth have none. */
  constructor(
    readonly description: Description,
    readonly runs: readonly Run[],
    readonly layoutOf: (level: number) => Parameters | undefined,
  ) {}

  readonly build = (resolution: Resolution): Discretization => {
    const keys = Object.keys(resolution) as (keyof Resolution)[];
    const found =
      this.kept.find((grids) => keys.every((key) => grids.resolution[key] === resolution[key])) ??
      discretize(this.description, this.runs, this.layoutOf(resolution.functions), resolution);
    this.kept = [found, ...this.kept.filter((other) => other !== found).slice(0, mostKept - 1)];
    return found;
  };

  /** Undefined if the grids would pass one of the limits on a job's size. */
  buildIfAllowed(resolution: Resolution): Discretization | undefined {
    try {
      return this.build(resolution);
    } catch (error) {
      if (error instanceof InputError && /over the limit/.test(error.message)) return undefined;
      throw error;
    }
  }
}

/** By the number of dimensions, in solves for one unknown at one stage: the cost of a nonlinear stage, and of making a mesh. */
const nonlinearCost = [1, 12, 16, 8];
const meshCost = [0, 0, 150, 20];
/** By the number of dimensions: the most work of one run on automatic grids, and the most unknowns that a run may have. */
const mostWork = [4e6, 6e7, 6e7, 3e7];
const mostUnknowns = [Infinity, 300_000, 90_000, 320_000];
/** An unknown on tetrahedra counts as this many in a box. */
const tetrahedronCost = 4;
/** The Krylov shortcut costs about this many solves, for up to this many stages. */
const steplessCost = 60;
const mostStepless = 2000;
/** A fit may take as much work as this many of the largest runs. */
const runsInAFit = 2;

/** What one product with a Jacobian costs beyond its stages, in the same units. */
const productCost = 15;

function stagesOf(evolution: Evolution, steps: number, d: number, halvings: number = 0): number {
  const stepped = evolution.spec.scheme.nodes.length * Math.max(steps, 1) * 2 ** halvings;
  const stages = takesNoSteps(evolution) && stepped < mostStepless ? Math.min(stepped, steplessCost) : stepped;
  return stages * (evolution.stepper.linear ? 1 : nonlinearCost[d]);
}

/** How many products with a Jacobian cost as much as one run, which must make its mesh too. */
export function productsPerRun({ runs: [{ run, evolution, steps }] }: Discretization): number {
  const d = run.scope.description.axes.length;
  const stages = evolution ? stagesOf(evolution, steps, d) : 1;
  return Math.max(1, (meshCost[d] + stages) / (productCost + stages));
}

/** Whether grids that are finer than these by some levels can be run `solves` times within the limit of work. */
export function isAffordable({ runs }: Discretization, more: Partial<Record<Axis, number>>, solves: number): boolean {
  const d = runs[0].run.scope.description.axes.length;
  let work = 0;
  for (const { evolution, steps, meshes } of runs) {
    if (!evolution) continue;
    const weight = d === 3 && !meshes[0].bricks ? tetrahedronCost : 1;
    const unknowns = weight * evolution.spec.system.size * 2 ** (d * (more.space ?? 0));
    if (unknowns > mostUnknowns[d]) return false;
    work += unknowns * (meshCost[d] + stagesOf(evolution, steps, d, more.time));
  }
  return work <= mostWork[d] * Math.min(1, runsInAFit / solves);
}
