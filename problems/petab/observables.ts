/** Turns PEtab's observables into series: one for each observable and each set of parameters that its measurements name. */

import { InputError } from '../../src/core/errors.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { multiply, rewrite, substitute } from '../../src/expression/build.js';
import { constant, type Expression, namesIn, variable } from '../../src/expression/node.js';
import { parse } from '../../src/expression/parse.js';
import type { Measurement } from './experiments.js';
import { formulaOf } from './formula-text.js';
import { labelOf, type Names, nameOf } from './names.js';
import { operators } from './operators.js';
import type { Row } from './tsv.js';
import { refuse } from './xml.js';

export interface ImportedSeries {
  readonly name: string;
  readonly where: string;
  readonly measurements: readonly Measurement[];
  readonly of: Expression;
  /** On the scale of the natural logarithm, if the series is `logarithmic`. */
  readonly sigma: Expression;
  readonly logarithmic: boolean;
  readonly laplace: boolean;
}

/** What a formula needs to know of the model's names. */
export interface Vocabulary {
  readonly declares: (name: string) => boolean;
  readonly changes: (name: string) => boolean;
}

const kinds = ['observable', 'noise'] as const;
const extraFunctions = new Map(
  [...operators].filter(([name]) => /^(ln|log10|log2|pow|sign|arc.*|sech?|csch?|coth?)$/.test(name)),
);
const arities = new Map([...extraFunctions].map(([name, { least }]) => [name, least]));

function withPlainFunctions(expression: Expression): Expression {
  return rewrite(expression, (node) =>
    node.kind === 'operation'
      ? extraFunctions.get(node.operator)?.build(...node.operands.map(withPlainFunctions))
      : undefined,
  );
}

function formulaAt(row: Row, column: string, { declares }: Vocabulary): Expression {
  const text = row.text(column).replace(/(?<![\w.])[A-Za-z_]\w*\b(?!\s*\()/g, (id) => {
    const name = nameOf(id, row);
    if (declares(name)) return name;
    return id === 'time' ? 't' : id === 't' || id === 'pi' ? id : name;
  });
  try {
    return withPlainFunctions(parse(text, [], arities));
  } catch (error) {
    if (error instanceof InputError) refuse(row, `${column}: ${error.message}`);
    throw error;
  }
}

function overridesOf({ row }: Measurement, kind: string): Expression[] {
  return (
    row
      .optional(`${kind}Parameters`)
      ?.split(';')
      .map((text) => row.value(text)) ?? []
  );
}

/** The measurements of a series differ at most in numbers. */
function keyOf(measurement: Measurement): string {
  const named = kinds.map((kind) =>
    overridesOf(measurement, kind).map((value) => (value.kind === 'name' ? value.name : '')),
  );
  return JSON.stringify([measurement.row.text('observableId'), named]);
}

export class Observables {
  readonly series: ImportedSeries[] = [];
  /** The numbers that differ from one measurement of a series to the next. */
  readonly columns = new Map<string, Map<Measurement, number>>();
  private readonly headers = new Map<string, string>();

  constructor(
    rows: ReadonlyMap<string, Row>,
    measurements: readonly Measurement[],
    private readonly vocabulary: Vocabulary,
    private readonly names: Names,
  ) {
    const sets = new Map<string, Measurement[]>();
    for (const measurement of measurements) {
      const key = keyOf(measurement);
      if (!sets.get(key)?.push(measurement)) sets.set(key, [measurement]);
    }
    const ids = [...sets.values()].map(([{ row }]) => row.text('observableId'));
    for (const [k, own] of [...sets.values()].entries()) {
      const id = ids[k];
      const row =
        rows.get(id) ??
        refuse(own[0].row, `there is no observable ${quote(id)}. ${suggest(id, [...rows.keys()], 'observables')}`);
      const count = (list: readonly string[]): number => list.filter((other) => other === id).length;
      this.addSeries(labelOf(count(ids) > 1 ? `${id} #${count(ids.slice(0, k + 1))}` : id), row, own);
    }
  }

  /** What stands for a placeholder: a name, a number, or a column of numbers. */
  private override(kind: string, k: number, measurements: readonly Measurement[]): Expression {
    const values = measurements.map((measurement) => overridesOf(measurement, kind)[k]);
    const numbers = values.flatMap((value) => (value.kind === 'number' ? [value.value] : []));
    if (numbers.every((value) => value === numbers[0])) return values[0];
    const stem = `${kind}Parameter${k + 1}`;
    const header = this.headers.get(stem) ?? this.names.fresh(stem);
    const column = this.columns.get(header) ?? new Map<Measurement, number>();
    for (const [i, measurement] of measurements.entries()) column.set(measurement, numbers[i]);
    this.headers.set(stem, header);
    this.columns.set(header, column);
    return variable(header);
  }

  private placeholders(
    id: string,
    formulas: readonly Expression[],
    measurements: readonly Measurement[],
  ): Map<string, Expression> {
    const values = new Map<string, Expression>();
    for (const kind of kinds) {
      const numbers = [...namesIn(...formulas)].map((name) => new RegExp(`^${kind}Parameter(\\d+)_(.*)$`).exec(name));
      const needed = Math.max(0, ...numbers.map((match) => (match?.[2] === id ? Number(match[1]) : 0)));
      const given = overridesOf(measurements[0], kind).length;
      if (given !== needed)
        refuse(
          measurements[0].row,
          `${kind}Parameters has ${given} entries, but ${quote(id)} has ${needed} placeholders for them`,
        );
      for (let k = 0; k < needed; k++)
        values.set(`${kind}Parameter${k + 1}_${id}`, this.override(kind, k, measurements));
    }
    return values;
  }

  private addSeries(name: string, row: Row, measurements: readonly Measurement[]): void {
    const id = row.text('observableId');
    const formulas = kinds.map((kind) => formulaAt(row, `${kind}Formula`, this.vocabulary));
    const values = this.placeholders(id, formulas, measurements);
    const [of, noise] = formulas.map((formula) => substitute(formula, (other) => values.get(other)));
    const [ownName, ownText] = [nameOf(id, row), formulaOf(of, row.where)];
    const isObservable = (node: Expression): boolean =>
      formulaOf(node, row.where) === ownText ||
      (node.kind === 'name' && node.name === ownName && !this.vocabulary.declares(ownName));
    const sigma = rewrite(noise, (node) =>
      node.kind !== 'number' && isObservable(node) ? variable('predicted') : undefined,
    );
    const moving = [...namesIn(sigma)].find((other) => other !== 't' && this.vocabulary.changes(other));
    if (moving)
      refuse(row, `a noiseFormula that depends on ${quote(moving)} other than through its observable is not supported`);
    const transformation = row.choice('observableTransformation', ['lin', 'log', 'log10']);
    for (const { row: line, value, experiment } of measurements) {
      if (transformation !== 'lin' && value <= 0)
        refuse(line, `${value} has no logarithm, which ${quote(id)} compares`);
      if (experiment.atRest && namesIn(of, sigma).has('t'))
        refuse(line, 'the time inf is not supported for a formula in the time');
    }
    // The factor is left as a call, so that a reader of the problem knows it.
    const logTen: Expression = { kind: 'operation', operator: 'log', operands: [constant(10)] };
    this.series.push({
      name,
      where: row.where,
      measurements,
      of,
      sigma: transformation === 'log10' ? multiply(logTen, sigma) : sigma,
      logarithmic: transformation !== 'lin',
      laplace: row.choice('noiseDistribution', ['normal', 'laplace']) === 'laplace',
    });
  }
}
