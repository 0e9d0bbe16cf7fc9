/**
 * Tests what the equations on their meshes take for granted: that the meshes of an infinite domain end far enough away, that a
 * state which settles before the start does come to rest, and that the loads of a state with a fixed mean balance.
 */

import { brief, InputError, ModelError, unlessModelFails } from '../../src/core/errors.js';
import { gather, mapped, maxAbs, subtract, sum } from '../../src/core/vector.js';
import type { Evolution } from '../../src/forward/evolution.js';
import type { Warning } from '../../src/inverse/types.js';
import { boxMesh, type Mesh } from '../../src/space/mesh.js';
import { runsOf } from '../description/runs.js';
import type { Shape } from '../description/shape.js';
import { type DiscreteRun, type Discretization, discretize } from '../discrete/discretize.js';
import type { Builder } from './builder.js';
import { controlSteps } from './step-control.js';

/** The far ends are moved this many times as far, and the long step is made this many times as long. */
const further = 4;
/** The share of the predictions that those ends may change: without a warning, and without an error for a steady state. */
const mostFromAfar = { unsaid: 2e-3, steady: 0.03 };
/** The share of a state that the longer step may change. */
const mostUnrest = 0.01;
/** The net load as a share of all loads: what a coarse mesh may leave of loads that balance, and what a fine one may. */
const mostImbalance = { coarse: 0.5, fine: 0.01 };

function withEndsMoved({ ends = [], bounds }: Shape, mesh: Mesh): Mesh {
  if (!mesh.lines || ends.flat().every(Number.isFinite)) return mesh;
  const isFar = (a: number, i: number, last: number): boolean =>
    (i === 0 && ends[a][0] === -Infinity) || (i === last && ends[a][1] === Infinity);
  return boxMesh(
    mesh.lines.map((line, a) =>
      line.map((x, i) => (isFar(a, i, line.length - 1) ? bounds[a][0] + further * (x - bounds[a][0]) : x)),
    ),
    mesh.middle,
  );
}

/** The share of the predictions that depends on where the meshes end. */
function shareFromAfar(builder: Builder, { resolution, runs }: Discretization, parameters: Float64Array): number {
  if (runs[0].run.equations.every(({ shape }) => shape.farSides.length === 0)) return 0;
  const controlled = controlSteps(builder.build({ ...resolution, space: 0 }));
  const near = controlled.model.predict(parameters);
  const moved = [...resolution.meshes].map(
    ([group, own]) => [group, new Map([...own].map(([shape, mesh]) => [shape, withEndsMoved(shape, mesh)]))] as const,
  );
  const far = builder
    .build({ ...controlled.resolutionAt(parameters), meshes: new Map(moved) })
    .model.predict(parameters);
  return maxAbs(subtract(far, near)) / maxAbs(near) || 0;
}

function initialState(
  { evolution, columns }: DiscreteRun,
  parameters: Float64Array,
): ReturnType<Evolution['solveInitial']>['forward'] {
  const own = evolution as Evolution;
  return own.solveInitial(own.at(gather(parameters, columns))).forward;
}

/** The first state that is still moving after its long step. */
function restlessState(builder: Builder, { resolution }: Discretization, parameters: Float64Array): string | undefined {
  const { description, runs, layoutOf } = builder;
  if (!runs.some(({ equations }) => equations.some(({ before }) => before?.takesLongStep))) return undefined;
  const [first, layout] = [{ ...resolution, space: 0 }, layoutOf(resolution.functions)];
  const longer = { ...description, settling: further * description.settling };
  const later = discretize(longer, runsOf(longer, !layout), layout, first);
  for (const [k, run] of builder.build(first).runs.entries()) {
    const [[now], [then]] = [run, later.runs[k]].map((one) => initialState(one, parameters).unknowns);
    const moving = run.evolution?.spec.system.states.find(({ offset, size }) => {
      const [a, b] = [now, then].map((values) => values.subarray(offset, offset + size));
      return maxAbs(subtract(a, b)) > mostUnrest * Math.max(maxAbs(a), 1e-6 * maxAbs(now));
    });
    if (moving) return moving.name;
  }
  return undefined;
}

/** The state with a fixed mean whose net load is the largest share of all its loads. */
function imbalanceOf({ runs }: Discretization, parameters: Float64Array): { name: string; share: number } {
  let worst = { name: '', share: 0 };
  for (const run of runs) {
    const { levels, states, signals, size } = run.evolution?.spec.initial ?? {};
    if (!levels || !states || !signals) continue;
    const {
      unknowns: [solution],
      frames,
      integration,
    } = initialState(run, parameters);
    for (const { row, multiplier } of levels) {
      const { name, size: count } = states.find(({ offset }) => offset === row) as (typeof states)[0];
      // With the state level, all that is left in its equations are the loads.
      const loadsWith = (even: number): Float64Array => {
        const values = solution
          .slice()
          .fill(solution[row], row, row + count)
          .with(multiplier, even);
        const frame = {
          ...frames[0].atPoint,
          signals: signals.map(({ state }) => values.subarray(state.offset, state.offset + state.size)),
        };
        const loads = new Float64Array(size ?? 0);
        for (const term of integration.terms) term.addValue(frame, 1, loads);
        return loads.subarray(row, row + count);
      };
      const loads = loadsWith(0);
      const share = Math.abs(sum(subtract(loadsWith(solution[multiplier]), loads))) / sum(mapped(loads, Math.abs));
      if (share > worst.share && share < Infinity) worst = { name, share };
    }
  }
  return worst;
}

function describeImbalance({ name, share }: ReturnType<typeof imbalanceOf>): string {
  return `fluxes and sources of ${name} do not add up to zero, but to ${brief(100 * share, 2)} % of their sizes, so it has no steady state`;
}

/** Refuses, before any fit, a problem that is clearly without a solution. */
export function requireAssumptions(builder: Builder, grids: Discretization, parameters: Float64Array): void {
  const restless = unlessModelFails(() => restlessState(builder, grids, parameters));
  if (restless !== undefined)
    throw new ModelError(
      `${restless} has no steady state: it still changes after ${brief(builder.description.settling)} times the span of the run. What flows in must flow out`,
    );
  const imbalance = unlessModelFails(() => imbalanceOf(grids, parameters));
  if (imbalance && imbalance.share > mostImbalance.coarse)
    throw new InputError(`the ${describeImbalance(imbalance)}. What flows in must flow out`, [
      'model',
      'states',
      imbalance.name,
      'mean',
    ]);
  const steady = builder.runs[0].equations.find((one) => (one.steady || one.before) && one.shape.farSides.length > 0);
  if (steady && (unlessModelFails(() => shareFromAfar(builder, grids, parameters)) ?? 0) > mostFromAfar.steady)
    throw new InputError(
      `the readings depend on how far away infinity is, as they do for a steady state with a net source on a line or in a plane. Give that end a place and a value, or observe differences with "minus"`,
      steady.shape.place,
    );
}

export function assumptionWarnings(builder: Builder, grids: Discretization, parameters: Float64Array): Warning[] {
  const restless = unlessModelFails(() => restlessState(builder, grids, parameters));
  const imbalance = unlessModelFails(() => imbalanceOf(grids, parameters));
  const afar = unlessModelFails(() => shareFromAfar(builder, grids, parameters)) ?? 0;
  const warnings: Warning[] = [];
  if (restless !== undefined)
    warnings.push({
      code: 'no-steady-state',
      message: `At these values ${restless} does not come to rest before the start, so the answer has no meaning.`,
    });
  if (imbalance && imbalance.share > mostImbalance.fine)
    warnings.push({
      code: 'no-steady-state',
      message: `The ${describeImbalance(imbalance)}. The rest was taken away evenly, over where its mean is taken. Check the loads.`,
    });
  if (afar > mostFromAfar.unsaid)
    warnings.push({
      code: 'under-resolved',
      message: `The state reaches the place where the mesh of the infinite domain ends, which changes the readings by ${brief(100 * afar, 2)} %. That place follows from the start values, so start nearer the answer, or give the domain ends of your own.`,
    });
  return warnings;
}
