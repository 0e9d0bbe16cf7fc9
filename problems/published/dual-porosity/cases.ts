import type { Formula, PdeState, Problem, Unknown } from '../../file/problem.js';

/** By continuum (matrix, small fractures, large fractures), or by pair (12, 1f, 2f). */
export type Triple<T> = readonly T[];

/** D^α_i p_i = k_i ∂²p_i/∂x² − Σ_l η_il(t) (p_i − p_l) + g_i with p_i = 0 at the ends. */
export interface Reservoir {
  readonly orders: Triple<number>;
  readonly diffusivities: Triple<number>;
  readonly exchange: Triple<Formula>;
  readonly initial: Triple<Formula>;
  readonly sources: Triple<Formula>;
}

export const pressureNames: Triple<string> = ['p1', 'p2', 'pf'];
export const diffusivityNames: Triple<string> = ['k1', 'k2', 'kf'];
export const exchangeNames: Triple<string> = ['eta12', 'eta1f', 'eta2f'];
export const initialNames: Triple<string> = ['phi1', 'phi2', 'phif'];

const inflows: Triple<string> = [
  'eta12*(p2 - p1) + eta1f*(pf - p1)',
  'eta12*(p1 - p2) + eta2f*(pf - p2)',
  'eta1f*(p1 - pf) + eta2f*(p2 - pf)',
];

/** The places of the sensors, which are also the times of their readings. */
const sensors: readonly number[] = [0.05, 0.2, 0.5, 0.6, 0.7, 0.825];

/** The half-widths of the uniform noise on the three pressures in Example 2. */
export const noiseAmplitudes: Triple<number> = [0.035, 0.03, 0.04];

export function exampleOne(orders: Triple<number>): Reservoir {
  return {
    orders,
    diffusivities: [3, 2, 4],
    exchange: ['2*t^3', '2 + t^2', '3 + 2*t'],
    initial: ['sin(2*pi*x) + 1', '3*sin(pi*x)', 'sin(pi*x)'],
    sources: ['t*sin(pi*x)', 0, 0],
  };
}

export function exampleTwo(orders: Triple<number>): Reservoir {
  const [a] = orders;
  const term = (n: number): string => `gamma(1 + ${n + 1}*${a})/gamma(1 + ${n}*${a})*t^(${n}*${a})`;
  return {
    orders,
    diffusivities: [2, 2.5, 0.5],
    exchange: ['1 + 2*t^2', '6 - 3*t', '6 + 4*t^3'],
    initial: ['2*sin(pi*x)', '3*sin(pi*x)', 'sin(pi*x)'],
    sources: [`(gamma(1 + ${a}) + ${term(1)} + ${term(2)})*sin(pi*x)`, 't*sin(pi*x)', 0],
  };
}

export const equalOrders: Triple<number> = [0.5, 0.5, 0.5];
export const risingOrders: Triple<number> = [0.3, 0.6, 0.8];
export const fallingOrders: Triple<number> = [0.9, 0.6, 0.4];

/** The unit square of x and t. The paper has 80 cells and steps. */
export function unitGrid(size: number = 80): Record<'length' | 'end' | 'cells' | 'steps', number> {
  return { length: 1, end: 1, cells: size, steps: size };
}

/** The three k alone, or those together with every η and φ. */
export type Sought = 'diffusivities' | 'everything';

/** A reservoir on the paper's scheme, L1 and central differences. The unknowns start at the reservoir's own values. */
export function problemOf(reservoir: Reservoir, sought: Sought, { length, end, cells, steps } = unitGrid()): Problem {
  const constants: Record<string, Formula> = {};
  const unknowns: Record<string, Unknown> = {};
  for (const i of [0, 1, 2]) unknowns[diffusivityNames[i]] = { start: reservoir.diffusivities[i], min: 0 };
  for (const [names, values, of] of [
    [exchangeNames, reservoir.exchange, 't'],
    [initialNames, reservoir.initial, 'x'],
  ] as const) {
    for (const [i, name] of names.entries()) {
      if (sought === 'everything') unknowns[name] = { of, start: values[i] };
      else constants[name] = values[i];
    }
  }
  const state = (i: number): PdeState => ({
    order: reservoir.orders[i],
    diffusivity: diffusivityNames[i],
    source: `${inflows[i]} + (${reservoir.sources[i]})`,
    initial: initialNames[i],
    boundary: { all: { value: 0 } },
  });
  return {
    model: {
      type: 'pde',
      domain: { x: [0, length], cells },
      time: { end, steps, scheme: 'l1' },
      states: Object.fromEntries(pressureNames.map((name, i) => [name, state(i)])),
    },
    constants,
    unknowns,
    observations: pressureNames.map((of) => ({ of, at: { t: sensors, x: sensors } })),
  };
}
