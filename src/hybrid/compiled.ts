/** What all runs of a hybrid system share: its compiled formulas, sorted by the part that they play. */

import { InputError } from '../core/errors.js';
import { maxAbs } from '../core/vector.js';
import { minus } from '../expression/build.js';
import { differentiate } from '../expression/differentiate.js';
import { boundsOf, hull, type Interval } from '../expression/interval.js';
import { type Expression, isConstant, mentions, namesIn, variable } from '../expression/node.js';
import { Formulas } from './formulas.js';
import type { Curve, HybridSystem, Switch } from './system.js';

/** Some switches, with their gaps as one set of formulas. */
export interface Switches {
  readonly list: readonly (Switch & { readonly name: string })[];
  readonly gaps: Formulas;
}

/** True if a formula depends on nothing but the time and the parameters. */
export function isTimed(expression: Expression, { indexOf }: Pick<HybridSystem, 'indexOf'>): boolean {
  return !mentions(expression, (name) => name !== 't' && indexOf(name) < 0);
}

/** The largest parts of the formulas that vary with the time alone. */
function forcingsIn(expressions: readonly Expression[], system: HybridSystem): Expression[] {
  return expressions.flatMap((node): Expression[] => {
    if (node.kind !== 'operation' || !namesIn(node).has('t')) return [];
    return isTimed(node, system) ? [node] : forcingsIn(node.operands, system);
  });
}

export class CompiledSystem {
  readonly initial: Formulas;
  readonly rates: Formulas;
  readonly settling?: { readonly from: Formulas; readonly rates: Formulas };
  /** The switches whose times are known beforehand, and those that must be located on the solution. */
  readonly timed: Switches;
  readonly located: Switches;
  readonly whens: Formulas;
  readonly resets: readonly Formulas[];
  /** All lags of states; and the lookups of the rates whose lags do not change, so that their breaks can be foreseen. */
  readonly lags: Formulas;
  readonly steadyLags: readonly { readonly lag: Formulas; readonly source: Curve | number }[];
  private readonly forcings: readonly ReturnType<typeof boundsOf>[];

  constructor(readonly system: HybridSystem) {
    const formulas = (expressions: readonly Expression[]): Formulas => new Formulas(expressions, system);
    const { settling, states, resets, lookups } = system;
    [this.initial, this.rates, this.whens] = [system.initial, system.rates, resets.map(({ when }) => when)].map(
      formulas,
    );
    this.settling = settling && { from: formulas(settling.from), rates: formulas(settling.rates) };
    [this.timed, this.located] = [true, false].map((timed) => {
      const list = [...system.switches]
        .map(([name, one]) => ({ ...one, name }))
        .filter(({ gap }) => isTimed(gap, system) === timed);
      return { list, gaps: formulas(list.map(({ gap }) => gap)) };
    });
    this.resets = resets.map(({ values }) => formulas(states.map((name, k) => values.get(k) ?? variable(name))));
    const lagged = [...lookups.values()].map(({ argument, source }) => ({
      lag: minus(variable('t'), argument),
      source,
      steady: isTimed(argument, system) && isConstant(differentiate(argument, 't'), 1),
    }));
    this.lags = formulas(lagged.flatMap(({ lag, source }) => (typeof source === 'number' ? lag : [])));
    this.steadyLags = lagged.flatMap(({ lag, source, steady }) => (steady ? { lag: formulas([lag]), source } : []));
    if (lagged.some(({ source, steady }) => !steady && (typeof source === 'number' ? resets.length > 0 : source.step)))
      throw new InputError(
        'a lag that changes cannot be taken through events, doses or an input with steps, whose jumps it would move',
        ['model'],
      );
    this.forcings = forcingsIn(system.rates, system).map(boundsOf);
  }

  /**
   * A test of whether the rates can do nothing between two times that a step's samples would miss, such as a narrow pulse.
   * Interval arithmetic bounds each forcing over the whole step.
   */
  sightFor(parameters: Float64Array): (times: readonly number[]) => boolean {
    const { start, end, indexOf } = this.system;
    const over = (range: Interval) => (name: string) => (name === 't' ? range : hull(parameters[indexOf(name)]));
    const watched = this.forcings
      .map((bounds) => ({ bounds, size: maxAbs(Float64Array.from(bounds(over([start, end])))) }))
      .map((one) => ({ ...one, size: one.size < Infinity ? one.size : undefined }));
    return (times) =>
      watched.every(({ bounds, size }) => {
        const [low, high] = bounds(over([times[0], times[times.length - 1]]));
        const [least, most] = hull(...times.map((t) => bounds(over([t, t]))[0]));
        const unseen = high - low - 4 * (most - least);
        return !(unseen < Infinity && unseen > 0.01 * (size ?? Math.max(-least, most)));
      });
  }
}
