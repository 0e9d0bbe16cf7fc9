/** `retrodict/published/fractional-ode-identification`: the constants of a system of fractional equations. */

import { InputError } from '../../../src/core/errors.js';
import { concatenate, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import type { Formula } from '../../file/problem.js';
import type { Recovery } from '../entry.js';
import * as rule from '../options.js';
import { gradingFor, quasilinearize, systemOf } from './method.js';

/** D^αᵢ xᵢ = fᵢ(t, x; p) from t = 0, with the Caputo derivative. */
export interface Options {
  /** Each state by its name. `order` is in (0, 1], and `rate` is a formula in t, the states and the names in `start`. */
  readonly states: Readonly<
    Record<string, { readonly order: number; readonly initial: number; readonly rate: Formula }>
  >;
  /** The readings at `times` of each state that was observed. */
  readonly data: Readonly<Record<string, ArrayLike<number>>>;
  /** Increasing. The misfit is an integral over them, by the trapezoidal rule. */
  readonly times: ArrayLike<number>;
  /** The unknown constants by name, each with its first guess. */
  readonly start: Readonly<Record<string, number>>;
  /** ε, which is added to the diagonal of the Gram matrix. Default 0. */
  readonly weight?: number;
  /** The values p̃ towards which ε pulls, for each name in `start`. With them it is Algorithm 2, and else Algorithm 1. */
  readonly guess?: Readonly<Record<string, number>>;
  /** Default 320. */
  readonly steps?: number;
  /** Step n ends at the share (n/steps)^grading of the time. Default (2 − α)/α for the least order α, but at most 6. */
  readonly grading?: number;
  /** It stops when no constant changes by more than this share of its size, or of that of its first guess. Default 1e-6. */
  readonly tolerance?: number;
  /** Default 60. */
  readonly maxIterations?: number;
}

/** The keys of an object, which formulas are to use as names beside those that are `taken`. */
function namesOf(key: string, value: unknown, taken: readonly string[]): string[] {
  const names = typeof value === 'object' && value !== null && !Array.isArray(value) ? Object.keys(value) : [];
  if (names.length === 0) throw new InputError('it must be an object with at least one name', [key]);
  const bad = names.find((name) => !/^[A-Za-z]\w*$/.test(name) || taken.includes(name));
  if (bad === undefined) return names;
  throw new InputError(`a name is a letter and then letters or digits, and is none of ${taken.join(', ')}`, [key, bad]);
}

function each<T>(names: readonly string[], entry: rule.Rule<T>): rule.Rule<Record<string, T>> {
  return rule.record(Object.fromEntries(names.map((name) => [name, entry])));
}

/** Quasilinearization with whole steps, on the L1 scheme with graded steps. The estimates have the names of `start`. */
export async function recover(options: Options): Promise<Recovery<Record<string, number>>> {
  const stateNames = namesOf('states', options?.states, ['t', 'pi']);
  const names = namesOf('start', options.start, ['t', 'pi', ...stateNames]);
  const state = rule.record({
    order: rule.number({ above: 0, max: 1 }),
    initial: rule.number(),
    rate: rule.formula('t', ...stateNames, ...names),
  });
  const given = rule.readOptions(options, {
    states: each(stateNames, state),
    data: each(stateNames, rule.optional(rule.numbers())),
    times: rule.numbers({ fewest: 2, min: 0, increasing: true }),
    start: each(names, rule.number()),
    weight: rule.optional(rule.notNegative, 0),
    guess: rule.optional(each(names, rule.number())),
    steps: rule.optional(rule.integer(1), 320),
    grading: rule.optional(rule.number({ min: 1, max: 10 })),
    tolerance: rule.optional(rule.positive, 1e-6),
    maxIterations: rule.optional(rule.integer(0)),
  });
  const { states, times, steps, guess, weight } = given;
  const { grading = Math.min(6, gradingFor(Object.values(states).map(({ order }) => order))) } = given;
  const observed = Object.entries(given.data).flatMap(([of, values]) => (values ? [{ of, values }] : []));
  if (observed.length === 0) throw new InputError('it needs the readings of at least one state', ['data']);
  for (const { of, values } of observed) rule.requireCount(['data', of], values, times.length, 'one for each of times');
  if (guess && weight === 0) throw new InputError('it has no effect without a weight above 0', ['guess']);

  const system = await systemOf(states, given.start, { times, observed: observed.map(({ of }) => of), steps, grading });
  const data = concatenate(observed.map(({ values }) => values));
  const prior = guess && Float64Array.from(system.names, (name) => guess[name]);
  const settings = { ...given, damping: weight, prior, relative: true };
  const { parameters, iterations, converged } = await quasilinearize({ ...system, data }, settings);
  const estimates = Object.fromEntries(system.names.map((name, i) => [name, parameters[i]]));
  return { estimates, converged, iterations, misfit: rootMeanSquare(subtract(system.model.predict(parameters), data)) };
}
