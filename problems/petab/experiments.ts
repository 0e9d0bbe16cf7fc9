/** Sorts measurements into experiments, which become groups, and makes the columns that tell those apart. */

import { quote, suggest } from '../../src/core/suggest.js';
import { call } from '../../src/expression/build.js';
import { constant, type Expression, variable } from '../../src/expression/node.js';
import { formulaOf } from './formula-text.js';
import { labelOf, type Names, nameOf } from './names.js';
import type { Row } from './tsv.js';
import { refuse } from './xml.js';

/** The values that a condition gives, by name. */
export type Condition = ReadonlyMap<string, Expression>;

/** One run of the model. */
export interface Experiment {
  readonly label: string;
  /** The row of its first measurement. */
  readonly where: string;
  readonly condition: Condition;
  /** The condition under which the model first comes to rest. */
  readonly before?: Condition;
  /** True for measurements of the steady state, which are read as soon as the model has come to rest. */
  readonly atRest: boolean;
}

export interface Measurement {
  readonly row: Row;
  readonly experiment: Experiment;
  readonly time: number;
  readonly value: number;
}

function conditionOf(row: Row): Condition {
  const columns = [...row.cells.keys()].filter(
    (column) => column !== 'conditionId' && column !== 'conditionName' && row.optional(column) !== undefined,
  );
  return new Map(columns.map((column) => [nameOf(column, row), row.value(row.text(column))]));
}

export function readMeasurements(rows: readonly Row[], conditions: ReadonlyMap<string, Row>): Measurement[] {
  const experiments = new Map<string, Experiment>();
  return rows.map((row) => {
    const find = (id: string): Condition =>
      conditionOf(
        conditions.get(id) ??
          refuse(row, `there is no condition ${quote(id)}. ${suggest(id, [...conditions.keys()], 'conditions')}`),
      );
    const [id, first] = [row.text('simulationConditionId'), row.optional('preequilibrationConditionId')];
    const [time, value] = [row.number('time'), row.number('measurement')];
    const atRest = time === Infinity;
    if (time < 0) refuse(row, 'a time before 0 is not supported');
    if (!Number.isFinite(value)) refuse(row, 'the measurement must be finite');
    if (atRest && first !== undefined && first !== id)
      refuse(row, 'the time inf after a pre-equilibration under another condition is not supported');
    const label = labelOf(atRest ? `${id} at rest` : first === undefined ? id : `${id} after ${first}`);
    const settling = atRest ? id : first;
    const experiment = experiments.get(label) ?? {
      label,
      where: row.where,
      condition: find(id),
      before: settling === undefined ? undefined : find(settling),
      atRest,
    };
    experiments.set(label, experiment);
    return { row, experiment, time: atRest ? 0 : time, value };
  });
}

/** The columns that are constant within each experiment. */
export class GroupColumns {
  readonly columns = new Map<string, ReadonlyMap<Experiment, number>>();

  constructor(
    readonly experiments: readonly Experiment[],
    private readonly names: Names,
  ) {}

  private column(stem: string, values: readonly number[]): Expression {
    if (values.every((value) => value === values[0])) return constant(values[0]);
    const name = this.names.fresh(stem);
    this.columns.set(name, new Map(this.experiments.map((experiment, k) => [experiment, values[k]])));
    return variable(name);
  }

  /** One expression that comes to `valueIn` each experiment. Numbers stand in a column, and another column picks among formulas. */
  select(stem: string, valueIn: (experiment: Experiment) => Expression): Expression {
    const values = this.experiments.map(valueIn);
    const texts = values.map((value) => (value.kind === 'number' ? '' : String(formulaOf(value, stem))));
    const formulas = [...new Set(texts)].filter(Boolean);
    const options = formulas.map((text) => values[texts.indexOf(text)]);
    const filler = values.find((value) => value.kind === 'number');
    if (filler) {
      const numbers = values.map((value) => (value.kind === 'number' ? value : filler).value);
      options.push(this.column(`${stem}_value`, numbers));
    }
    const cases = texts.map((text) => (text ? formulas.indexOf(text) + 1 : 0));
    const chosen = this.column(`${stem}_case`, cases);
    return options.reduceRight((rest, option, k) => call('?', call('==', chosen, constant(k + 1)), option, rest));
  }
}
