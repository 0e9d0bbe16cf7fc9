/** The public `solve`, whose type tells from a literal problem which estimates are numbers and which are functions. */

import type { RunOptions } from '../../src/core/progress.js';
import type { Problem, Unknown } from '../file/problem.js';
import type { FunctionEstimate, NumberEstimate, Result } from './result.js';
import { solve as solveProblem } from './solve.js';
import type { StateOptions } from './states.js';

/**
 * The fields of an estimate, with the `Required` ones behind index signatures. They can be read as usual, but neither
 * `isFunctionEstimate` nor the operator `in` takes them for proof of a kind.
 */
type FieldsOf<Kind, Required extends keyof Kind & string> = Omit<Kind, Required> & {
  readonly [Key in Required as `${string}${Key}`]: Kind[Key];
};

/**
 * The estimate of an unknown that is known to be a number. The second member never occurs. Without it, a program that
 * asks for the kind all the same would find the type `never` in its other branch, and would not compile.
 */
export type InferredNumber = NumberEstimate | (FunctionEstimate & FieldsOf<NumberEstimate, 'value'>);

/** The estimate of an unknown that is known to be a function. Its second member is there for the same reason. */
export type InferredFunction = FunctionEstimate | (NumberEstimate & FieldsOf<FunctionEstimate, 'points' | 'values'>);

type Unknowns = Readonly<Record<string, Unknown>>;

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
      ? Name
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

/**
 * Recovers the unknowns of a problem. Bad input throws an `InputError`, and a model that cannot start a `ModelError`.
 * If the problem is written in the call, or with `satisfies Problem`, each estimate has the type of its kind.
 */
export function solve<Given extends Unknowns>(
  problem: Problem & { readonly unknowns?: Given & WithoutStrangeKeys<Given> },
  options?: RunOptions & StateOptions,
): Promise<ResultFor<Given>>;
/** Recovers the unknowns of a problem. Bad input throws an `InputError`, and a model that cannot start a `ModelError`. */
// Both signatures have a type parameter, since only then does a function of the type `typeof solve` get its parameters' types.
export function solve<_Given extends Unknowns>(problem: Problem, options?: RunOptions & StateOptions): Promise<Result>;
export function solve(problem: Problem, options?: RunOptions & StateOptions): Promise<Result> {
  return solveProblem(problem, options);
}
