import { linspace } from '../../../src/core/vector.js';
import type { PdeModel, PdeState, TimeSettings } from '../../file/problem.js';
import { observe } from '../stepper.js';
import type { Case, Grid } from './cases.js';

function modelOf({ order, initial, length, end }: Case, grid: Grid, terms: PdeState, time: TimeSettings): PdeModel {
  return {
    type: 'pde',
    domain: { x: [0, length], cells: grid.cells },
    states: { u: { order, initial, ...terms, boundary: { ...terms.boundary, right: { value: 0 } } } },
    time: { end, steps: grid.steps, scheme: 'l1', ...time },
  };
}

function substituted(formula: string, name: 'u' | 't', value: string): string {
  return formula.replace(new RegExp(`\\b${name}\\b`, 'g'), `(${value})`);
}

/**
 *     D^α u_i = (A_{i+½} (u_{i+1} − u_i) − A_{i−½} (u_i − u_{i−1}))/h² + f_i,     (u_0 − u_1)/h = S
 *
 * The paper's scheme: L1 on even steps τ, with A = (mean of two neighbours)^m and S = inflow(u_0)/u_0^m taken from the
 * step before. In S, u_0 is at least `guard`.
 *
 * It is the explicit scheme with a rate diffusivity τA, since A ∇u^{n+1} = A ∇u^n + τA ∇(u^{n+1} − u^n)/τ. Node 0 has no
 * capacity. The first cell has half its diffusivity and a source AS/h, which its two nodes share. Node 0 then obeys
 * (u_0 − u_1)/h = S, and node 1 receives AS.
 */
export function laggedScheme(setting: Case, grid: Grid, guard: number = 1e-8): PdeModel {
  const [h, step] = [setting.length / grid.cells, setting.end / grid.steps];
  const atStepEnd = (formula: string): string => substituted(formula, 't', `t + ${step}`);
  const power = `abs(u)^(${setting.exponent})`;
  const capacity = `min(x/${h}, 1)`;
  // The floor keeps the row of node 0 regular where the first cell is empty.
  const firstCell = `max(${power}, 1e-100)`;
  const diffusivity = `(x < ${h} ? ${firstCell}/2 : ${power})`;
  const edge = `u - ${h / 2}*dx(u)`;
  const slope = substituted(`(${atStepEnd(setting.inflow)})/${power}`, 'u', `max(${edge}, ${guard})`);
  const source = `${capacity}*(${atStepEnd(setting.source ?? '0')}) + (x < ${h} ? ${firstCell}*${slope}/${h} : 0)`;
  const rateDiffusivity = `${step}*${diffusivity}`;
  return modelOf(setting, grid, { capacity, diffusivity, rateDiffusivity, source }, { theta: 0 });
}

/**
 *     Φ_{i+½} = (u_{i+1}^{m+1} − u_i^{m+1})/((m + 1) h)
 *
 * Implicit L1 with a half cell at x = 0. The flux Φ is the slope times the mean of u^m over the cell, which is taken at
 * two Gauss points and so is exact for m = 1, 2 and 3.
 */
export function implicitScheme(setting: Case, grid: Grid, grading: number = 1): PdeModel {
  const { exponent, inflow, length, source = 0 } = setting;
  const offset = `${length / grid.cells / Math.sqrt(12)}*dx(u)`;
  const diffusivity = `(abs(u - ${offset})^(${exponent}) + abs(u + ${offset})^(${exponent}))/2`;
  return modelOf(setting, grid, { diffusivity, source, boundary: { left: { flux: inflow } } }, { grading });
}

/** The nodes of either scheme's model, and the state there at the time t. */
export async function profileOf(model: PdeModel, t: number = 1): Promise<{ x: Float64Array; u: Float64Array }> {
  const x = linspace(0, Number(model.domain?.x?.[1]), Number(model.domain?.cells) + 1);
  const [u] = await observe({ model, observations: [{ at: { t, x } }] });
  return { x, u };
}
