/** Compiled formulas of a hybrid system, with their derivatives through curves and delays. */

import { axpy, findInterval } from '../core/vector.js';
import { compile } from '../expression/compile.js';
import { differentiate } from '../expression/differentiate.js';
import { type Expression, isConstant, namesIn } from '../expression/node.js';
import type { Curve, HybridSystem, Moment } from './system.js';

export interface Derivatives {
  readonly values: Float64Array;
  readonly byTime: Float64Array;
  /** Row by row. Those in the parameters hold the present states fixed, but not the past ones. */
  readonly byState: Float64Array;
  readonly byParameter: Float64Array;
}

type Found = ReturnType<Moment['past']>;

function curveAt({ knots, values, step, beyond }: Curve, at: number, { lean, parameters, width }: Moment): Found {
  const last = knots.length - 1;
  const [slack, leaning] = [2 * Math.abs(lean), at + lean];
  if (at < knots[0] - slack || at > knots[last] + slack) beyond(at);
  const inside = leaning > knots[0] && leaning < knots[last];
  const k = inside ? findInterval(knots, leaning) : leaning <= knots[0] ? 0 : last;
  const slope = inside && !step ? 1 / (knots[k + 1] - knots[k]) : 0;
  const [share, next] = [slope * (at - knots[k]), Math.min(last, k + 1)];
  const slopes = new Float64Array(values instanceof Float64Array ? 0 : width);
  const all = values instanceof Float64Array ? values : parameters.subarray(values.offset);
  if (slopes.length > 0 && !(values instanceof Float64Array)) {
    slopes[values.offset + k] += 1 - share;
    slopes[values.offset + next] += share;
  }
  return { value: all[k] + share * (all[next] - all[k]), rate: slope * (all[next] - all[k]), slopes };
}

/** Evaluates the expressions from `inputs`, and returns a view that the next call overwrites. */
function evaluator(
  expressions: readonly Expression[],
  names: readonly string[],
  inputs: Float64Array,
): () => Float64Array {
  const kernel = compile(
    expressions,
    names.map((name) => ({ name, varies: false })),
  );
  const outputs = new Float64Array(expressions.length);
  const [from, to] = [inputs, outputs].map((all) => Array.from(all, (_, k) => all.subarray(k, k + 1)));
  return () => {
    kernel(1, from, to);
    return outputs;
  };
}

interface Input {
  readonly name: string;
  /** Each −1 unless the name is one. */
  readonly state: number;
  readonly parameter: number;
  readonly lookup?: { readonly argument: Formulas; readonly source: Curve | number };
}

export class Formulas {
  private readonly names: readonly Input[];
  private readonly inputs: Float64Array;
  private readonly found: Found[] = [];
  private readonly evaluate: () => Float64Array;
  private slopes?: {
    readonly entries: readonly { row: number; input: number }[];
    readonly evaluate: () => Float64Array;
  };

  constructor(
    private readonly expressions: readonly Expression[],
    private readonly system: HybridSystem,
  ) {
    const names = [...namesIn(...expressions)];
    this.names = names.map((name) => {
      const own = system.lookups.get(name);
      const lookup = own && { ...own, argument: new Formulas([own.argument], system) };
      return { name, state: system.states.indexOf(name), parameter: system.indexOf(name), lookup };
    });
    this.inputs = new Float64Array(names.length);
    this.evaluate = evaluator(expressions, names, this.inputs);
  }

  /** The next call overwrites the result. */
  values(moment: Moment): Float64Array {
    const { names, inputs, found } = this;
    for (let k = 0; k < names.length; k++) {
      const { name, state, parameter, lookup } = names[k];
      if (state >= 0) inputs[k] = moment.y[state];
      else if (parameter >= 0) inputs[k] = moment.parameters[parameter];
      else if (!lookup) inputs[k] = name === 't' ? moment.t : (moment.named.get(name) ?? NaN);
      else {
        const [{ source }, [at]] = [lookup, lookup.argument.values(moment)];
        found[k] = typeof source === 'number' ? moment.past(source, at, moment.lean) : curveAt(source, at, moment);
        inputs[k] = found[k].value;
      }
    }
    return this.evaluate();
  }

  private compileSlopes(): NonNullable<Formulas['slopes']> {
    const names = this.names.map(({ name }) => name);
    const moves = ({ name, state, parameter, lookup }: Input): boolean =>
      name === 't' || state >= 0 || parameter >= 0 || Boolean(lookup);
    const entries = this.expressions.flatMap((expression, row) =>
      [...namesIn(expression)]
        .map((name) => names.indexOf(name))
        .filter((input) => moves(this.names[input]))
        .map((input) => ({ row, input, slope: differentiate(expression, names[input]) }))
        .filter(({ slope }) => !isConstant(slope, 0)),
    );
    return {
      entries,
      evaluate: evaluator(
        entries.map(({ slope }) => slope),
        names,
        this.inputs,
      ),
    };
  }

  derivatives(moment: Moment): Derivatives {
    const values = this.values(moment).slice();
    const [m, n, { width }] = [values.length, this.system.states.length, moment];
    const [byTime, byState, byParameter] = [m, m * n, m * width].map((length) => new Float64Array(length));
    this.slopes ??= this.compileSlopes();
    const { entries } = this.slopes;
    const slopes = this.slopes.evaluate();
    for (let e = 0; e < entries.length; e++) {
      const { row, input } = entries[e];
      const { state, parameter, lookup } = this.names[input];
      if (state >= 0) byState[row * n + state] += slopes[e];
      else if (parameter >= 0 && width > 0) byParameter[row * width + parameter] += slopes[e];
      else if (parameter < 0 && !lookup) byTime[row] += slopes[e];
      else if (lookup) {
        const [inner, { rate, slopes: own }] = [lookup.argument.derivatives(moment), this.found[input]];
        const ofRow = byParameter.subarray(row * width, (row + 1) * width);
        byTime[row] += slopes[e] * rate * inner.byTime[0];
        axpy(byState.subarray(row * n, (row + 1) * n), slopes[e] * rate, inner.byState);
        axpy(ofRow, slopes[e] * rate, inner.byParameter);
        if (own.length > 0) axpy(ofRow, slopes[e], own);
      }
    }
    return { values, byTime, byState, byParameter };
  }
}

/** The derivatives in the parameters, given those of the states. A slope that is infinite where nothing moves counts for nothing. */
export function totalSlopes({ values, byState, byParameter }: Derivatives, slopes: Float64Array): Float64Array {
  const [n, width] = [byState.length / values.length, byParameter.length / values.length];
  const total = byParameter.slice();
  for (let i = 0; i < values.length; i++) {
    for (let k = 0; k < n; k++) {
      const factor = byState[i * n + k];
      if (factor !== 0 && Number.isFinite(factor))
        for (let j = 0; j < width; j++) total[i * width + j] += factor * slopes[k * width + j];
    }
  }
  return total;
}
