/**
 * The public `solve`, whose type tells from a literal problem which estimates are numbers and which are functions.
 *
 * Any `Result` must be assignable to the inferred type, since a variable may hold one result and later another. So what
 * is inferred is put in index signatures, which allow a field to be read without requiring that it be there.
 */

import type { RunOptions } from '../../src/core/progress.js';
import type { Problem, Unknown } from '../file/problem.js';
import type { FunctionEstimate, NumberEstimate, Result } from './result.js';
import { solve as solveProblem } from './solve.js';
import type { StateOptions } from './states.js';

/** A pattern that stands for one name, and so makes an index signature where the name itself would make a field. */
type Only<Name extends string> = `${Name}${string}` & `${string}${Name}`;

/** An estimate of the `Other` kind, on which the fields of `Kind` can be read too. It requires none of them. */
type ReadAs<Other, Kind, Required extends keyof Kind & string> = Other &
  Omit<Kind, Required | keyof Other> & { readonly [Key in Required as Only<Key>]: Kind[Key] };

/**
 * The estimate of an unknown that is known to be a number. The second member lets a program ask for the kind all the
 * same. `truth` and `posterior`, which both kinds have, take their narrow types only after `isFunctionEstimate`.
 */
export type InferredNumber = NumberEstimate | ReadAs<FunctionEstimate, NumberEstimate, 'value'>;

/** The estimate of an unknown that is known to be a function. */
export type InferredFunction = FunctionEstimate | ReadAs<NumberEstimate, FunctionEstimate, 'points' | 'values'>;

export type Unknowns = Readonly<Record<string, Unknown>>;

/** Whether every unknown of this type has the key, none has it, or the type leaves that open. */
type Has<Given, Key extends keyof Unknown> = Given extends { readonly [Name in Key]: NonNullable<Unknown[Key]> }
  ? 'yes'
  : Key extends keyof Given
    ? [Given[Key]] extends [undefined]
      ? 'no'
      : 'yes' | 'no'
    : 'no';

/** The labels of an unknown's estimates, or none if its type does not settle both them and their kind. */
type LabelOf<Name, Given> = string extends Name
  ? never
  : 'yes' | 'no' extends Has<Given, 'of'>
    ? never
    : Has<Given, 'per'> extends 'no'
      ? Only<Name & string>
      : Has<Given, 'per'> extends 'yes'
        ? `${Name & string}[${string}]`
        : never;

type EstimatesOf<Given> = {
  -readonly [Name in keyof Given as LabelOf<Name, Given[Name]>]-?: Has<Given[Name], 'of'> extends 'yes'
    ? InferredFunction
    : InferredNumber;
};

/** The result for these unknowns. Where their type says nothing of their kinds, it is `Result` itself. */
export type ResultFor<Given> = [keyof EstimatesOf<Given>] extends [never]
  ? Result
  : Omit<Result, 'estimates'> & { readonly estimates: Result['estimates'] & EstimatesOf<Given> };

/** An inferred type escapes the compiler's check for misspelt keys, so this refuses them. */
type WithoutStrangeKeys<Given> = {
  readonly [Name in keyof Given]: { readonly [Key in Exclude<keyof Given[Name], keyof Unknown>]: never };
};

/** A problem from whose `unknowns` the type `Given` is inferred. */
export type ProblemWith<Given> = Problem & { readonly unknowns?: Given & WithoutStrangeKeys<Given> };

/**
 * Recovers the unknowns of a problem. Bad input throws an `InputError`, and a model that cannot start a `ModelError`.
 * If the problem is written in the call, or with `satisfies Problem`, each estimate has the type of its kind.
 */
export function solve<Given extends Unknowns>(
  problem: ProblemWith<Given>,
  options?: RunOptions & StateOptions,
): Promise<ResultFor<Given>>;
/** Recovers the unknowns of a problem. Bad input throws an `InputError`, and a model that cannot start a `ModelError`. */
// Both signatures have a type parameter, since only then does a function of the type `typeof solve` get its parameters' types.
export function solve<_Given extends Unknowns>(problem: Problem, options?: RunOptions & StateOptions): Promise<Result>;
export function solve(problem: Problem, options?: RunOptions & StateOptions): Promise<Result> {
  return solveProblem(problem, options);
}
