import type { Formula, Observation, PdeState, Problem, Unknown } from '../../file/problem.js';

/** By continuum (matrix, small fractures, large fractures), or by pair (12, 1f, 2f). */
export type Triple<T> = readonly [T, T, T];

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
export const sensors: readonly number[] = [0.05, 0.2, 0.5, 0.6, 0.7, 0.825];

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

/** The c_i of the manufactured solution p_i = c_i (1 + t²) sin πx. */
export const manufacturedAmplitudes: Triple<number> = [2, 3, 1];

/** Example 2's coefficients, with the sources that give the manufactured solution. */
export function manufactured(): Reservoir {
  const base = exampleTwo(risingOrders);
  const [e12, e1f, e2f] = base.exchange;
  const outflows = [`(${e1f}) - (${e12})`, `(${e12}) + 2*(${e2f})`, `-(${e1f}) - 2*(${e2f})`];
  const source = (i: number): string => {
    const [a, c, k] = [base.orders[i], manufacturedAmplitudes[i], base.diffusivities[i]];
    return `(${2 * c}*t^(2 - ${a})/gamma(3 - ${a}) + (1 + t^2)*(${c * k}*pi^2 + (${outflows[i]})))*sin(pi*x)`;
  };
  return { ...base, sources: [source(0), source(1), source(2)] };
}

export interface Setting {
  /** What is unknown: nothing, the three k, or those together with every η and φ. */
  readonly sought: 'nothing' | 'diffusivities' | 'everything';
  /** The number of cells, and of steps. Default 80. */
  readonly size?: number;
  /** Default: the unit square of x and t, with `size` cells and steps. */
  readonly grid?: Readonly<Record<'length' | 'end' | 'cells' | 'steps', number>>;
  /** Default: the sensors. */
  readonly at?: Observation['at'];
}

/** A reservoir on the paper's scheme, L1 and central differences. The unknowns start at the reservoir's own values. */
export function problemOf(
  reservoir: Reservoir,
  {
    sought,
    size = 80,
    grid = { length: 1, end: 1, cells: size, steps: size },
    at = { t: sensors, x: sensors },
  }: Setting,
): Problem {
  const constants: Record<string, Formula> = {};
  const unknowns: Record<string, Unknown> = {};
  const declare = (names: Triple<string>, values: Triple<Formula>, unknown: Unknown | false): void => {
    for (const [i, name] of names.entries()) {
      if (unknown) unknowns[name] = { ...unknown, start: values[i] };
      else constants[name] = values[i];
    }
  };
  declare(diffusivityNames, reservoir.diffusivities, sought !== 'nothing' && { min: 0 });
  declare(exchangeNames, reservoir.exchange, sought === 'everything' && { of: 't' });
  declare(initialNames, reservoir.initial, sought === 'everything' && { of: 'x' });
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
      domain: { x: [0, grid.length], cells: grid.cells },
      time: { end: grid.end, steps: grid.steps, scheme: 'l1' },
      states: Object.fromEntries(pressureNames.map((name, i) => [name, state(i)])),
    },
    constants,
    unknowns,
    observations: pressureNames.map((of) => ({ of, at })),
  };
}
