/** Connects the names in formulas to parameters, tabulated functions and points. */

import { brief, InputError, ModelError } from '../../src/core/errors.js';
import { extent, filled } from '../../src/core/vector.js';
import type { Expression } from '../../src/expression/node.js';
import type { Input } from '../../src/forward/inputs.js';
import { type Scalar, scalarOf } from '../../src/forward/scalar.js';
import { type Output, Term } from '../../src/forward/term.js';
import { diagonalMatrix } from '../../src/linalg/sparse/matrix.js';
import { roundingSlack } from '../description/equations.js';
import type { Field } from '../description/field.js';
import { plainName, type Scope, sideName } from '../description/scope.js';

export const stageName = '\u0000stage';

/** Where a term's formulas are evaluated. */
export interface Site {
  readonly count: number;
  /** Names with a value at each point. Without t among them, the term follows the time of the step. */
  readonly fixed: ReadonlyMap<string, Float64Array>;
  /** The input for a state, or for something derived from one. */
  readonly stateInput?: (name: string) => Input;
  /** The times that the term will meet, if not the whole run. */
  readonly span?: readonly [number, number];
}

/** Connects the names in one run's formulas to parameters, functions and points. */
export class SymbolTable {
  constructor(
    readonly scope: Scope,
    private readonly numbers: ReadonlyMap<string, number>,
    private readonly functions: ReadonlyMap<string, Field>,
    /** The run's parameters at the start of a fit. */
    readonly start: Float64Array = new Float64Array(0),
  ) {}

  readonly indexOf = (name: string): number => this.numbers.get(name) ?? -1;

  scalar(expression: Expression): Scalar {
    return scalarOf(expression, this.indexOf);
  }

  field(name: string): Field | undefined {
    return this.functions.get(name) ?? this.scope.description.inputs.get(name)?.field(this.scope.group);
  }

  /** The functions that the run uses. */
  get fields(): Field[] {
    return [...this.scope.used].flatMap((name) => this.field(name) ?? []);
  }

  private fieldInput(name: string, field: Field, site: Site): Input {
    const { space, axis, step, holds, values, place } = field;
    const { start, end, states } = this.scope.description;
    const advice = 'Extend it, or add outside: hold to keep its end values';
    if (!space && !axis && values instanceof Float64Array)
      return { kind: 'fixed', values: filled(site.count, values[0]) };
    const seen = (coordinate: string): Float64Array =>
      ((step && site.fixed.get(sideName(coordinate))) || site.fixed.get(coordinate)) as Float64Array;
    const located = space?.locate(space.names.map(seen));
    if (space && located && !holds) {
      const size = Math.max(
        ...space.names
          .map((coordinate, a) => extent(space.knots[a] ?? seen(coordinate)))
          .map(([low, high]) => high - low),
      );
      const i = located.outside.findIndex((distance) => distance > roundingSlack * size);
      if (i >= 0)
        throw new InputError(
          `it is needed at ${space.names.map((coordinate) => `${coordinate} = ${brief(seen(coordinate)[i], 8)}`).join(', ')}, beyond its values. ${advice}`,
          place,
        );
    }
    if (!axis) return { kind: 'field', values, stencil: located?.matrix };
    const [first, last] = extent(axis.knots);
    const range = `its values run from ${axis.name} = ${brief(first, 8)} to ${brief(last, 8)}`;
    const ofState = states.has(axis.name);
    if (!holds && !ofState) {
      const [low, high] = extent(site.fixed.get(axis.name) ?? site.span ?? [start, end]);
      const slack = 1e-9 * (last - first);
      if (low < first - slack || high > last + slack)
        throw new InputError(`${range}, but it is needed from ${brief(low, 8)} to ${brief(high, 8)}. ${advice}`, place);
    }
    if (step && ofState && this.numbers.size + this.functions.size > 0)
      throw new InputError(`a fit cannot follow steps that move with ${axis.name}. Interpolate it linearly`, place);
    const refuse = (value: number): never => {
      throw new ModelError(`the input ${name} is needed at ${axis.name} = ${brief(value)}, but ${range}. ${advice}`);
    };
    const input = step && axis.name === 't' ? sideName('t') : axis.name;
    return {
      kind: 'field',
      values,
      stencil: located?.matrix,
      axis: { input, knots: axis.knots, step, refuse: ofState && !holds ? refuse : undefined },
    };
  }

  private input(name: string, site: Site): Input {
    const values = site.fixed.get(name) ?? site.fixed.get(plainName(name));
    if (values) return { kind: 'fixed', values };
    if (this.numbers.has(name)) return { kind: 'number', index: this.indexOf(name) };
    const field = this.field(name);
    if (field) return this.fieldInput(name, field, site);
    if (name === 't') return { kind: 'time' };
    if (name === stageName) return { kind: 'stage' };
    if (name.startsWith(sideName('t')))
      return { kind: 'side', event: name === sideName('t') ? undefined : Number(name.split(' ')[1]) };
    if (!site.stateInput) throw new Error(`The name ${name} has no meaning here`);
    return site.stateInput(name);
  }

  term(site: Site, outputs: readonly Output[], atNodes: boolean = false): Term {
    return new Term(site.count, outputs, (name) => this.input(name, site), atNodes);
  }

  /** The values of a formula that needs no solution. */
  values(expression: Expression, site: Site, parameters: Float64Array = new Float64Array(0)): Float64Array {
    const result = new Float64Array(site.count);
    const term = this.term(site, [{ expression, test: diagonalMatrix(filled(site.count, 1)) }]);
    term.addValue({ parameters, time: 0, side: 0, delays: [], signals: [] }, 1, result);
    return result;
  }
}
