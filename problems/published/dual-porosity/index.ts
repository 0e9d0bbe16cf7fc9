/** `retrodict/published/dual-porosity`: the coefficients and initial pressures of a reservoir of three continua. */

import { extent, rootMeanSquare } from '../../../src/core/vector.js';
import type { Formula } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { estimatesOf, type RecoveredFunction, type Recovery } from '../entry.js';
import * as rule from '../options.js';
import { diffusivityNames, exchangeNames, initialNames, pressureNames, problemOf } from './cases.js';
import { metricOf, minimize } from './method.js';

/**
 * D^α_i p_i = k_i ∂²p_i/∂x² − Σ_l η_il(t) (p_i − p_l) + g_i on (0, length), with p_i = φ_i at t = 0 and p_i = 0 at the ends.
 * Each list of three is by continuum (1, 2, f), and for η by pair (12, 1f, 2f).
 */
export interface Options {
  /** The readings of each of the three pressures. */
  readonly data: readonly ArrayLike<number>[];
  /** The time of each reading. */
  readonly times: ArrayLike<number>;
  /** The x of each reading. */
  readonly positions: ArrayLike<number>;
  /** The three α, in (0, 1]. */
  readonly order: ArrayLike<number>;
  /** The first guess: three numbers k, three formulas η in t and three formulas φ in x. */
  readonly start: {
    readonly diffusivity: ArrayLike<number>;
    readonly exchange: readonly Formula[];
    readonly initial: readonly Formula[];
  };
  /** The parts of `start` that are known, and are held. Default: none, although data do not determine all three. */
  readonly fixed?: readonly ('diffusivity' | 'exchange' | 'initial')[];
  /** The three g, in x and t. Default 0. */
  readonly forcing?: readonly Formula[];
  /** Default 1. */
  readonly length?: number;
  /** Default: the last of `times`. */
  readonly end?: number;
  /** Default 80. */
  readonly cells?: number;
  /** Default 80. */
  readonly steps?: number;
  /** `minimal-error` is the iteration as printed, and needs data without noise. Default `polak-ribiere`. */
  readonly driver?: 'minimal-error' | 'polak-ribiere';
  /** It stops when the sum of squared residuals falls by less than this. Default: 1e-8 times that of the data. */
  readonly tolerance?: number;
  /** Default 500. */
  readonly maxIterations?: number;
}

export type Estimates = Record<'k1' | 'k2' | 'kf', number> &
  Record<'eta12' | 'eta1f' | 'eta2f' | 'phi1' | 'phi2' | 'phif', RecoveredFunction>;

function three<T>(entry: rule.Rule<T>): rule.Rule<T[]> {
  return rule.listOf(entry, { length: 3 });
}

/** Descends along the L2 gradient from the adjoint, on L1 steps and central differences. */
export async function recover(options: Options): Promise<Recovery<Estimates>> {
  const given = rule.readOptions(options, {
    data: three(rule.numbers()),
    times: rule.numbers({ above: 0 }),
    positions: rule.numbers(),
    order: three(rule.number({ above: 0, max: 1 })),
    start: rule.record({
      diffusivity: three(rule.positive),
      exchange: three(rule.formula('t')),
      initial: three(rule.formula('x')),
    }),
    fixed: rule.optional(rule.listOf(rule.oneOf('diffusivity', 'exchange', 'initial'), { fewest: 0 }), []),
    forcing: rule.optional(three(rule.formula('x', 't')), [0, 0, 0]),
    length: rule.optional(rule.positive, 1),
    end: rule.optional(rule.positive),
    cells: rule.optional(rule.integer(2), 80),
    steps: rule.optional(rule.integer(1), 80),
    driver: rule.optional(rule.oneOf('minimal-error', 'polak-ribiere'), 'polak-ribiere'),
    tolerance: rule.optional(rule.positive),
    maxIterations: rule.optional(rule.integer(0)),
  });
  const { times, positions, forcing, length, cells, steps, end = extent(times)[1] } = given;
  const { diffusivity, exchange, initial } = given.start;
  rule.numbers({ max: end })(times, ['times']);
  rule.numbers({ min: 0, max: length, length: times.length })(positions, ['positions']);
  for (const [i, series] of given.data.entries())
    rule.requireCount(['data', i], series, times.length, 'one for each of times');
  rule.requireSound({ x: [0, length], t: [0, end] }, { forcing });
  rule.requireSound({ x: [0, length], t: [0, end] }, { exchange, initial }, { exchange: { min: 0 } }, ['start']);

  const reservoir = { orders: given.order, diffusivities: diffusivity, exchange, initial, sources: forcing };
  const described = await buildModel({
    ...problemOf(reservoir, 'everything', { length, end, cells, steps }),
    observations: pressureNames.map((of) => ({ of, file: { t: times, x: positions } })),
  });
  const metric = metricOf(described);
  const names = { diffusivity: diffusivityNames, exchange: exchangeNames, initial: initialNames };
  // An infinite weight leaves a parameter no gradient.
  for (const { offset, size } of given.fixed.flatMap((part) => names[part].map((name) => described.unknowns[name])))
    metric.fill(Infinity, offset, offset + size);
  const data = Float64Array.from(given.data.flatMap((series) => [...series]));
  const { tolerance = 1e-8 * data.length * rootMeanSquare(data) ** 2 } = given;
  const settings = { ...given, metric, tolerance };
  const { x, residual, iterations, converged } = minimize(described.model, data, described.start, settings);
  return { estimates: estimatesOf(described, x), converged, iterations, misfit: rootMeanSquare(residual) };
}
