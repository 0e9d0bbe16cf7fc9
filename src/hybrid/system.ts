/**
 * Ordinary differential equations whose course depends on their own solution: y' = f(t, y, modes, past; p), with resets of y.
 * Their steps cannot be laid out beforehand, so they are integrated as they go, with their sensitivities beside them.
 */

import type { Expression } from '../expression/node.js';

/** A function of one variable, linear or constant between its knots. An unknown one has parameters as its values. */
export interface Curve {
  readonly knots: Float64Array;
  readonly values: Float64Array | { readonly offset: number };
  readonly step: boolean;
  /** Called for an argument beyond the knots. If it returns, the end value holds. */
  beyond(argument: number): void;
}

/** A name for the value of a curve, or of a state by its number, at an argument. For a state that is a time in the past. */
export interface Lookup {
  readonly argument: Expression;
  readonly source: Curve | number;
}

/** A name that is 1 while its gap is above 0, or if `inclusive` at 0 too. It keeps its value through a step. */
export interface Switch {
  readonly gap: Expression;
  readonly inclusive: boolean;
  /** True if the gap is a `floor` of the time, and is itself the value. */
  readonly level?: boolean;
  /** Where it is written, for messages. */
  readonly label: string;
}

/** As `when`, a formula in switches, turns true, the states take these values, by their numbers. */
export interface Reset {
  readonly when: Expression;
  readonly values: ReadonlyMap<number, Expression>;
}

/** The times at which the gaps of the switches that depend on time and parameters alone change sign. */
export type Timetable = (parameters: Float64Array) => { value: number; slopes: Iterable<readonly [number, number]> }[];

export interface HybridSystem {
  readonly states: readonly string[];
  readonly start: number;
  readonly end: number;
  /** The number of parameters, and the place of each unknown number among them, or −1. */
  readonly size: number;
  indexOf(name: string): number;
  /** Formulas in t, which also hold before the start. With `settling` they may use the states that have come to rest. */
  readonly initial: readonly Expression[];
  readonly rates: readonly Expression[];
  /** The values from which the states come to rest before the start, and their rates meanwhile. */
  readonly settling?: { readonly from: readonly Expression[]; readonly rates: readonly Expression[] };
  readonly switches: ReadonlyMap<string, Switch>;
  readonly timetable: Timetable;
  readonly resets: readonly Reset[];
  readonly lookups: ReadonlyMap<string, Lookup>;
}

/** Values, and their derivatives in each parameter row by row. There are none of those in a run without sensitivities. */
export interface Sensitive {
  readonly values: Float64Array;
  readonly slopes: Float64Array;
}

/** Where formulas are evaluated. */
export interface Moment {
  readonly t: number;
  /** A tiny signed time: whatever jumps at t is read on this side of it. */
  readonly lean: number;
  readonly y: Float64Array;
  readonly parameters: Float64Array;
  /** The number of sensitivities: that of the parameters, or 0. */
  readonly width: number;
  /** The values of the switches, and of any other name. */
  readonly named: ReadonlyMap<string, number>;
  /** A state at an earlier time, with its rate then. */
  past(state: number, t: number, lean: number): { value: number; rate: number; slopes: Float64Array };
}
