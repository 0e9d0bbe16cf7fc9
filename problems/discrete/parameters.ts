/** Lays the unknowns out as one vector of parameters. */

import { brief, InputError, type Place } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { allFinite, concatenate, filled, gather } from '../../src/core/vector.js';
import { evaluate } from '../../src/expression/build.js';
import { isConstant, namesIn, variable } from '../../src/expression/node.js';
import { priorTermOf } from '../../src/inverse/likelihood/number-priors.js';
import { partOf } from '../../src/inverse/priors/prior.js';
import { type InverseProblem, type NumberPrior, type Penalty, priorNames } from '../../src/inverse/types.js';
import type { Description } from '../description/description.js';
import type { Field } from '../description/field.js';
import type { Run } from '../description/runs.js';
import { forGroup, Scope } from '../description/scope.js';
import { groupLabel } from '../description/series.js';
import type { Formula, Unknown } from '../file/problem.js';
import { anchorsOf } from './anchors.js';
import { type FunctionSpace, functionSpace } from './function-unknowns.js';
import { type Site, SymbolTable } from './symbol-table.js';

/** One unknown, or one group's copy of it, among the parameters. */
export interface Entry {
  readonly name: string;
  /** Its key in results: the name, with the group in brackets if there is one for each. */
  readonly label: string;
  readonly group?: string;
  readonly unknown: Unknown;
  readonly offset: number;
  readonly size: number;
  readonly space?: FunctionSpace;
}

function numberPriorOf({ prior }: Unknown): NumberPrior | undefined {
  return typeof prior === 'object' && !prior.matern ? prior : undefined;
}

function isLogarithmic(unknown: Unknown): boolean {
  return unknown.scale === 'log' || numberPriorOf(unknown)?.lognormal !== undefined;
}

/** The bounds that the contract sets for an unknown that is itself an order or a power. */
function impliedBounds(name: string, start: number, { equations, scope }: Run): [number, number] {
  let [min, max] = [-Infinity, Infinity];
  const narrow = (low: number, high: number): void => {
    [min, max] = [Math.max(min, low), Math.min(max, high)];
  };
  for (const { order, initialRate, memory, power, steady } of equations) {
    const is = (expression: typeof power): boolean => expression?.kind === 'name' && expression.name === name;
    if (is(order) && !steady)
      narrow(Math.min(1e-3, Math.max(start, 1e-9)), scope.description.time.scheme === 'l1' ? 1 : 2);
    if (is(order) && scope.description.time.scheme === 'l2') narrow(start > 1 ? 1 + 1e-3 : 0, start > 1 ? 2 : 1);
    if (is(order) && !isConstant(initialRate, 0)) narrow(start > 1 ? 1 + 1e-9 : 0, start > 1 ? 2 : 1);
    if (is(memory)) narrow(-0.999, 1);
    if (is(power)) narrow(1e-3, 1);
  }
  return [min, max];
}

/** The unknowns laid out as one vector, with their starts, bounds and penalties. */
export class Parameters {
  readonly entries: Entry[] = [];
  readonly start: Float64Array;
  readonly min: Float64Array;
  readonly max: Float64Array;
  readonly size: number = 0;
  private knownPenalties?: Penalty[];

  /** `level` is that of the grids of functions. `inNoise` are the unknowns that the formulas of the noise use. */
  constructor(
    private readonly description: Description,
    private readonly runs: readonly Run[],
    level: number,
    private readonly inNoise: ReadonlySet<string> = new Set(),
  ) {
    const { unknowns, groups, problem } = description;
    for (const [name, unknown] of unknowns) {
      const place = ['unknowns', name];
      if (!inNoise.has(name) && !runs.some(({ scope }) => scope.used.has(name)))
        throw new InputError(`nothing in the model uses ${name}. Use it, or remove it`, place);
      if (unknown.per && problem.group === undefined)
        throw new InputError('it needs a top-level key "group", which names a column', [...place, 'per']);
      const misplaced = (['prior', 'weight', 'ridge', 'points', 'range'] as const).find(
        (key) => unknown[key] !== undefined && !(key === 'prior' && numberPriorOf(unknown)),
      );
      if (unknown.of === undefined && misplaced)
        throw new InputError('only a function takes this key. Add "of" to make it one', [...place, misplaced]);
      const prior = numberPriorOf(unknown);
      if (prior && unknown.of !== undefined)
        throw new InputError(`only a number has such a prior. Those of a function are ${priorNames.join(', ')}`, [
          ...place,
          'prior',
        ]);
      if (prior) priorTermOf(prior, 0, [...place, 'prior']);
      if (typeof unknown.prior === 'object' && unknown.prior.matern) {
        if (Object.keys(unknown.prior).length > 1) throw new InputError('give just one', [...place, 'prior']);
        if (unknown.prior.matern.sd !== undefined && unknown.weight !== undefined)
          throw new InputError('the sd of matern sets the weight already. Leave one out', [...place, 'weight']);
      }
      if (unknown.ridge !== undefined && unknown.prior !== 'sparse')
        throw new InputError('it belongs to prior: sparse', [...place, 'ridge']);
      if (typeof unknown.start === 'object') this.requireGroups(unknown.start, unknown, [...place, 'start']);
      const space = unknown.of === undefined ? undefined : functionSpace(name, description, runs, level);
      const size = space?.grid.weights.length ?? 1;
      for (const group of unknown.per ? groups : [undefined]) {
        this.entries.push({
          name,
          label: group === undefined ? name : `${name}[${group}]`,
          group,
          unknown,
          offset: this.size,
          size,
          space,
        });
        this.size += size;
      }
      if (this.size > limits.unknownValues)
        throw new InputError(`the unknowns have more values than the limit of ${limits.unknownValues}`, place);
    }
    if (this.entries.filter(({ space }) => !space).length > limits.numberUnknowns)
      throw new InputError(`there are more numbers than the limit of ${limits.numberUnknowns}`, ['unknowns']);
    const ranges = this.entries.map((entry) => this.rangeOf(entry));
    [this.start, this.min, this.max] = [0, 1, 2].map((k) => concatenate(ranges.map((range) => range[k])));
    for (const run of runs) this.requireOrdersStay(run);
  }

  private requireGroups(values: object, unknown: Unknown, place: Place): void {
    const { groups } = this.description;
    if (!unknown.per) throw new InputError('it must be one value, unless the unknown has per: group', place);
    const stranger = Object.keys(values).find((label) => !groups.includes(groupLabel(label)));
    if (stranger !== undefined)
      throw new InputError(`there is no group ${quote(stranger)}. ${suggest(stranger, groups, 'groups')}`, [
        ...place,
        stranger,
      ]);
  }

  siteOf({ space, size }: Entry): Site {
    return { count: size, fixed: new Map(space?.names.map((name, a) => [name, space.grid.coordinates[a]])) };
  }

  /** A known formula in a function's own variables, on its grid. With `atTruth` it may use other unknowns' true values. */
  valuesOf(entry: Entry, formula: Formula, place: Place, atTruth: boolean = false): Float64Array {
    if (typeof formula === 'number' && Number.isFinite(formula)) return filled(entry.size, formula);
    const scope = new Scope(this.description, entry.group ?? this.description.groups[0], atTruth);
    const expression = scope.resolve(formula, place, { variables: entry.space?.names ?? [] });
    const unknown = [...namesIn(expression)].find((name) => this.description.unknowns.has(name));
    if (unknown !== undefined)
      throw new InputError(`it must be known, and cannot depend on the unknown ${unknown}`, place);
    const values = new SymbolTable(scope, new Map(), new Map()).values(expression, this.siteOf(entry));
    if (!allFinite(values)) throw new InputError(`${quote(String(formula))} is not finite everywhere`, place);
    return values;
  }

  private rangeOf(entry: Entry): Float64Array[] {
    const { unknown, name, size, space } = entry;
    const place = ['unknowns', name];
    if (unknown.start === undefined && !space)
      throw new InputError(
        'the key "start" is missing: a first guess, as in {start: 1}. For a function, give "of"',
        place,
      );
    const bound = (key: 'min' | 'max', none: number): Float64Array =>
      unknown[key] === undefined ? filled(size, none) : this.valuesOf(entry, unknown[key], [...place, key]);
    const [min, max] = [bound('min', -Infinity), bound('max', Infinity)];
    const crossed = min.findIndex((value, i) => value > max[i]);
    if (crossed >= 0)
      throw new InputError(`min ${brief(min[crossed])} lies above max ${brief(max[crossed])}`, [...place, 'min']);
    const start = this.valuesOf(entry, ...forGroup(unknown.start ?? 0, entry.group ?? '', [...place, 'start']));
    const i = start.findIndex((value, k) => value < min[k] || value > max[k]);
    if (i >= 0) {
      const side = start[i] < min[i] ? `below min ${brief(min[i], 8)}` : `above max ${brief(max[i], 8)}`;
      throw new InputError(
        `the start ${brief(start[i], 8)}${unknown.start === undefined ? ', which is the default,' : ''} lies ${side}. Give a start within the bounds, or widen them`,
        [...place, 'start'],
      );
    }
    if (isLogarithmic(unknown) && start.some((value) => !(value > 0)))
      throw new InputError('on a log scale, or with a lognormal prior, it needs a start above 0', [...place, 'start']);
    if (space) return [start, min, max];
    const [low, high] = impliedBounds(name, start[0], this.runs[0]);
    if (start[0] < low || start[0] > high)
      throw new InputError(
        `as an order or a power it must lie between ${brief(low, 2)} and ${high}, not at ${brief(start[0])}`,
        [...place, 'start'],
      );
    return [start, min.map((value) => Math.max(value, low)), max.map((value) => Math.min(value, high))];
  }

  /** The initial rate counts only above order 1, so with one the solution jumps as the order crosses 1. */
  private requireOrdersStay(run: Run): void {
    const { symbols, columns } = this.bind(run);
    for (const { order, initialRate, place } of run.equations) {
      if (isConstant(initialRate, 0) || order.kind === 'number') continue;
      const names = [...namesIn(order)];
      const given = (name: string, key: 'min' | 'max'): number => {
        const i = columns[symbols.indexOf(name)];
        return this.description.unknowns.get(name)?.[key] === undefined && order.kind === 'name'
          ? this.start[i]
          : this.stated(name, key);
      };
      const ends = (['min', 'max'] as const).map((key) => evaluate(order, (name) => given(name, key)));
      if (!(Math.min(...ends) >= 1 || Math.max(...ends) <= 1)) {
        throw new InputError(
          `an unknown order may cross 1 only where initialRate is zero. Give ${names.join(', ')} a min and a max that keep the order on one side of 1`,
          [...place, 'order'],
        );
      }
    }
  }

  private stated(name: string, key: 'min' | 'max'): number {
    const entry = this.entries.find((other) => other.name === name) as Entry;
    const formula = entry.unknown[key];
    return formula === undefined ? NaN : this.valuesOf(entry, formula, ['unknowns', name, key])[0];
  }

  /** The parameters that one run sees, and the symbol table that knows them by name. */
  bind({ scope }: Run): { symbols: SymbolTable; columns: Int32Array } {
    const numbers = new Map<string, number>();
    const functions = new Map<string, Field>();
    const columns: number[] = [];
    for (const { name, group, offset, size, space } of this.entries) {
      if (group !== undefined && group !== scope.group) continue;
      if (this.inNoise.has(name) && !scope.used.has(name) && scope.used.size > 0) continue;
      if (space) functions.set(name, { ...space.field, values: { offset: columns.length } });
      else numbers.set(name, columns.length);
      for (let i = 0; i < size; i++) columns.push(offset + i);
    }
    return {
      symbols: new SymbolTable(scope, numbers, functions, gather(this.start, columns)),
      columns: Int32Array.from(columns),
    };
  }

  get penalties(): Penalty[] {
    this.knownPenalties ??= this.entries.flatMap((entry) => {
      const {
        name,
        label,
        group,
        offset,
        space,
        unknown: { prior, weight, ridge },
      } = entry;
      if (!space) return [];
      const runs = this.runs.filter(({ scope }) => group === undefined || scope.group === group);
      const [first, ...others] = runs.map((run) => new Set(anchorsOf(name, space, partOf(entry, this.start), run)));
      const anchors = [...first].filter((node) => others.every((own) => own.has(node)));
      return {
        name: label,
        offset,
        grid: anchors.length > 0 ? { ...space.grid, anchors } : space.grid,
        prior: typeof prior === 'object' ? 'matern' : prior,
        matern: typeof prior === 'object' ? prior.matern : undefined,
        weight,
        ridge,
      };
    });
    return this.knownPenalties;
  }

  /** The scale and the prior of each parameter, if any has one. */
  get beliefs(): Pick<InverseProblem, 'scales' | 'priors'> {
    const each = <T>(of: (unknown: Unknown) => T): T[] | undefined =>
      this.entries.some(({ unknown }) => of(unknown))
        ? this.entries.flatMap(({ unknown, size }) => new Array<T>(size).fill(of(unknown)))
        : undefined;
    return { scales: each((unknown) => (isLogarithmic(unknown) ? 'log' : undefined)), priors: each(numberPriorOf) };
  }

  /** The place of an unknown number as one group sees it, or −1. */
  indexOf(name: string, group: string): number {
    return this.entries.find((entry) => entry.name === name && (entry.group ?? group) === group)?.offset ?? -1;
  }

  /** The name of each parameter. */
  get names(): string[] {
    return this.entries.flatMap(({ label, size }) => new Array<string>(size).fill(label));
  }

  /** Values laid out for other grids of the functions, interpolated onto these. */
  transfer(from: Parameters, values: Float64Array): Float64Array {
    return concatenate(
      this.entries.map((entry, k) => {
        const { offset, size, space } = from.entries[k];
        if (!space || size === entry.size) return values.subarray(offset, offset + size);
        const symbols = new SymbolTable(
          this.runs[0].scope,
          new Map(),
          new Map([[entry.name, { ...space.field, values: { offset } }]]),
        );
        return symbols.values(variable(entry.name), this.siteOf(entry), values);
      }),
    );
  }

  /** An entry's true values, if they are given. */
  truthOf(entry: Entry): Float64Array | undefined {
    const { truth = {} } = this.description.problem;
    if (!Object.hasOwn(truth, entry.name)) return undefined;
    return this.valuesOf(entry, ...forGroup(truth[entry.name], entry.group ?? '', ['truth', entry.name]), true);
  }
}
