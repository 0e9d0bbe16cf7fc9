/** A term Σ Tᵀ f(a) of a residual, where f is a pointwise formula and T a sparse test matrix. */

import { axpy, clear } from '../core/vector.js';
import { substitute } from '../expression/build.js';
import { compile, type Kernel } from '../expression/compile.js';
import { degree } from '../expression/degree.js';
import { differentiateAlong } from '../expression/differentiate.js';
import { type Expression, isConstant, namesIn, one, variable, zero } from '../expression/node.js';
import { addTransposeProduct, isSelection, type SparseMatrix } from '../linalg/sparse/matrix.js';
import { type Frame, type Input, Slot, slopeName } from './inputs.js';

export interface Output {
  readonly expression: Expression;
  /** Points × rows. Its transpose adds the values at the points into the rows of the result. */
  readonly test: SparseMatrix;
}

/** Formulas compiled together, with the slots they read and the arrays they fill. */
export class Program {
  readonly results: readonly Float64Array[];
  private readonly kernel: Kernel;
  private readonly arrays: readonly Float64Array[];
  /** True if the results depend on the parameters alone, so that they need not be computed at every step. */
  private readonly steady: boolean;
  private ranFor?: Float64Array;

  constructor(
    private readonly count: number,
    expressions: readonly Expression[],
    readonly slots: readonly Slot[],
  ) {
    const names = namesIn(...expressions);
    const inputs = slots
      .flatMap(({ name, varies, values, slopes }) => [
        { name, varies, values },
        { name: slopeName(name), varies, values: slopes },
      ])
      .filter(({ name }) => names.has(name));
    this.steady = slots.every((slot) => slot.steady);
    this.kernel = compile(expressions, inputs);
    this.arrays = inputs.map((input) => input.values);
    this.results = expressions.map(() => new Float64Array(count));
  }

  /** False if the results were there already. */
  run(frame: Frame): boolean {
    const { slots } = this;
    if (this.steady && this.ranFor === frame.parameters) return false;
    this.ranFor = frame.parameters;
    for (let k = 0; k < slots.length; k++) slots[k].load(frame);
    this.kernel(this.count, this.arrays, this.results);
    return true;
  }
}

/** The partial derivative of one output with respect to one input, at each point. */
export interface Partial {
  readonly test: SparseMatrix;
  readonly slot: Slot;
  readonly values: Float64Array;
  readonly formula: Expression;
  /** The sample of a signal, where each point reads one value and adds to one row, as those of a plain sensor do. */
  readonly picks?: SparseMatrix;
  /** True if it is the same at all times. */
  readonly steady: boolean;
}

export interface Partials {
  readonly program: Program;
  /** Grouped by output. */
  readonly entries: readonly Partial[];
}

/** The inputs with respect to which derivatives are taken. */
export type Variables = 'signals' | 'parameters' | 'time';

export function variablesOf(input: Input): Variables | undefined {
  if (input.kind === 'signal') return 'signals';
  if (input.kind === 'time') return 'time';
  const unknown = input.kind === 'number' || (input.kind === 'field' && !(input.values instanceof Float64Array));
  return unknown ? 'parameters' : undefined;
}

/**
 * One piece of a discrete equation: Σ testᵀ f(inputs), with each f a formula evaluated at `count` points. Mass,
 * diffusion, boundary conditions, initial values, sensors and plain curves are all of this form, so each gets its
 * derivatives from the same pointwise partials.
 */
export class Term {
  readonly outputs: readonly Output[];
  /** Every input that the outputs need, a field after its argument. */
  readonly slots: readonly Slot[];
  /** True if it is the same at every step, and has more entries than rows. It is then summed once, and so are its derivatives. */
  readonly lasting: boolean;
  private values?: Program;
  private total?: Float64Array;
  private readonly derivatives: Record<Variables, Partials | undefined> = {
    signals: undefined,
    parameters: undefined,
    time: undefined,
  };

  /** With `atNodes` the term holds at the times of a step's unknowns, not where the scheme takes the equation. */
  constructor(
    readonly count: number,
    outputs: readonly Output[],
    private readonly inputOf: (name: string) => Input,
    readonly atNodes: boolean = false,
  ) {
    this.outputs = outputs.filter(({ expression }) => !isConstant(expression, 0));
    const slots = new Map<string, Slot>();
    const slotOf = (name: string): Slot => {
      let slot = slots.get(name);
      if (!slot) {
        const input = inputOf(name);
        slot = new Slot(
          name,
          input,
          count,
          input.kind === 'field' && input.axis ? slotOf(input.axis.input) : undefined,
        );
        slots.set(name, slot);
      }
      return slot;
    };
    for (const name of namesIn(...this.expressions)) slotOf(name);
    this.slots = [...slots.values()];
    const excess = this.outputs.reduce((total, { test }) => total + test.indices.length / test.columns, 0);
    this.lasting = this.slots.every((slot) => slot.steady) && excess > 1.5;
  }

  private get expressions(): Expression[] {
    return this.outputs.map((output) => output.expression);
  }

  private compile(expressions: readonly Expression[], also: readonly Slot[] = []): Program {
    const names = namesIn(...expressions);
    const read = this.slots.filter(
      (slot) => names.has(slot.name) || names.has(slopeName(slot.name)) || also.includes(slot),
    );
    const slots = this.slots.filter((slot) => read.some((other) => other === slot || other.argument === slot));
    return new Program(this.count, expressions, slots);
  }

  /** out += factor · Σ testᵀ f. */
  addValue(frame: Frame, factor: number, out: Float64Array): void {
    this.values ??= this.compile(this.expressions);
    const { outputs, values } = this;
    const fresh = values.run(frame);
    if (!this.lasting) {
      for (let k = 0; k < outputs.length; k++) addTransposeProduct(out, factor, outputs[k].test, values.results[k], 1);
      return;
    }
    this.total ??= new Float64Array(Math.max(...outputs.map(({ test }) => test.columns)));
    if (fresh) clear(this.total);
    for (let k = 0; fresh && k < outputs.length; k++)
      addTransposeProduct(this.total, 1, outputs[k].test, values.results[k], 1);
    axpy(out, factor, this.total);
  }

  /** The nonzero partial derivatives. A field that is a function of an input counts towards that input's. */
  partials(variables: Variables): Partials {
    const { derivatives } = this;
    return (
      (variables === 'signals'
        ? derivatives.signals
        : variables === 'time'
          ? derivatives.time
          : derivatives.parameters) ?? this.derive(variables)
    );
  }

  private derive(variables: Variables): Partials {
    const wanted = this.slots.filter((slot) => variablesOf(slot.input) === variables);
    const seeds = wanted.map((slot) => {
      const dependents = this.slots.filter((other) => other.argument === slot);
      return new Map([[slot.name, one], ...dependents.map(({ name }) => [name, variable(slopeName(name))] as const)]);
    });
    const found = this.outputs
      .flatMap(({ expression, test }) =>
        wanted.map((slot, k) => ({ test, slot, slope: differentiateAlong(expression, (name) => seeds[k].get(name)) })),
      )
      .filter(({ slope }) => !isConstant(slope, 0));
    const program = this.compile(
      found.map(({ slope }) => slope),
      variables === 'parameters' ? wanted : [],
    );
    const partials = {
      program,
      entries: found.map(({ test, slot, slope }, k) => ({
        test,
        slot,
        values: program.results[k],
        formula: slope,
        picks:
          slot.input.kind === 'signal' && isSelection(test) && isSelection(slot.input.sample)
            ? slot.input.sample
            : undefined,
        steady: this.isSteady(slope),
      })),
    };
    this.derivatives[variables] = partials;
    return partials;
  }

  private isSteady(expression: Expression): boolean {
    const names = namesIn(expression);
    return this.slots.every((slot) => slot.steady || !(names.has(slot.name) || names.has(slopeName(slot.name))));
  }

  /** True if every output is affine in the given variables, taken together. */
  isAffineIn(...variables: Variables[]): boolean {
    const counts = (slot: Slot): boolean => variables.some((kind) => kind === variablesOf(slot.input));
    if (this.slots.some((slot) => slot.argument && counts(slot.argument))) return false;
    const names = new Set(this.slots.filter(counts).map((slot) => slot.name));
    return this.outputs.every(({ expression }) => degree(expression, (name) => names.has(name)) <= 1);
  }

  /** A term with other outputs of the same inputs. */
  withOutputs(outputs: readonly Output[]): Term {
    const inputs = new Map(this.slots.map((slot) => [slot.name, slot.input]));
    return new Term(this.count, outputs, (name) => inputs.get(name) ?? this.inputOf(name), this.atNodes);
  }

  /** The term with every signal set to zero. For a term that is affine in the signals, this is its load. */
  withoutSignals(): Term {
    const signals = new Set(this.slots.filter((slot) => slot.input.kind === 'signal').map((slot) => slot.name));
    return this.withOutputs(
      this.outputs.map(({ expression, test }) => ({
        expression: substitute(expression, (name) => (signals.has(name) ? zero : undefined)),
        test,
      })),
    );
  }

  /** True if a parameter enters one of its formulas, or the given one. */
  hasParameters(...formulas: Expression[]): boolean {
    const names = namesIn(...(formulas.length > 0 ? formulas : this.expressions));
    return this.slots.some((slot) => names.has(slot.name) && variablesOf(slot.input) === 'parameters');
  }
}
