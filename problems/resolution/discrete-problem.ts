/** A description as an inverse problem, on grids of any resolution. */

import { InputError } from '../../src/core/errors.js';
import type { Model } from '../../src/core/model.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { concatenate, distinctRows } from '../../src/core/vector.js';
import type { FitOptions, InverseProblem } from '../../src/inverse/types.js';
import type { Description } from '../description/description.js';
import { type Run, runsOf } from '../description/equations.js';
import type { Resolution } from '../discrete/grids.js';
import { Parameters } from '../discrete/parameters.js';
import { mapOf } from '../file/place.js';
import { axesOf, Builder } from './builder.js';
import type { Data } from './synthetic.js';

/** In standard errors: how near its minimum a fit must end. */
const tolerances = { automaticCells: 0.02, other: 1e-4 };

/** Runs of data in the order of time at each place or, where each place has few times, in the order of place. */
function orderedSeries(runs: readonly Run[]): number[][] {
  return runs.flatMap(({ readings }) =>
    readings.flatMap(({ rows, columns, series }) => {
      const arrange = (along: string | undefined): number[][] => {
        const others = series.coordinates
          .filter((name) => name !== along)
          .map((name) => columns.get(name) as Float64Array);
        const position = columns.get(along ?? '') ?? rows;
        const { firsts, labels } = distinctRows(others, rows.length);
        // Fewer than three data to a line, on average, make no series.
        if (along !== undefined && rows.length < 3 * firsts.length) return [];
        const lines = firsts.map((): number[] => []);
        for (let i = 0; i < rows.length; i++) lines[labels[i]].push(i);
        return lines.map((line) => line.sort((a, b) => position[a] - position[b]).map((i) => rows[i]));
      };
      for (const along of series.coordinates) {
        const lines = arrange(along);
        if (lines.length > 0) return lines;
      }
      return series.coordinates.length === 0 ? arrange(undefined) : [];
    }),
  );
}

/** A description as an inverse problem: its parameters and its model, at any resolution. */
export class DiscreteProblem extends Builder {
  private ordered?: number[][];

  constructor(description: Description) {
    const runs = runsOf(description, false);
    if (description.unknowns.size === 0)
      throw new InputError('there is nothing to recover. List the unknowns, or use simulate to run the model', [
        'unknowns',
      ]);
    const layouts: Parameters[] = [];
    super(description, runs, (level) => {
      layouts[level] ??= new Parameters(description, runs, level);
      return layouts[level];
    });
  }

  /** The layout for a level of the functions' grids. */
  parameters(level: number): Parameters {
    return this.layoutOf(level) as Parameters;
  }

  get series(): number[][] {
    this.ordered ??= orderedSeries(this.runs);
    return this.ordered;
  }

  inverseProblem(model: Model, resolution: Resolution, { values, sigma }: Data): InverseProblem {
    const { start, min, max, penalties, names } = this.parameters(resolution.functions);
    return { model, data: values, sigma, start, min, max, penalties, names, series: this.series };
  }

  /** A discretised model is only good to a share of a standard error, so its minimum need not be found to round-off. */
  private get tolerance(): number | undefined {
    if (this.description.states.size === 0) return undefined;
    const automaticCells = axesOf(this.description).some(({ axis, automatic }) => axis === 'space' && automatic);
    return automaticCells ? tolerances.automaticCells : tolerances.other;
  }

  fitOptions(level: number): FitOptions {
    const { problem, unknowns } = this.description;
    const { guess, memory: _, ...method } = problem.method ?? {};
    const parameters = this.parameters(level);
    const guesses = mapOf(guess);
    const stranger = [...guesses.keys()].find((name) => !unknowns.has(name));
    if (stranger !== undefined)
      throw new InputError(`${quote(stranger)} is not an unknown. ${suggest(stranger, unknowns.keys(), 'unknowns')}`, [
        'method',
        'guess',
        stranger,
      ]);
    const guessed = parameters.entries.map((entry) => {
      const formula = guesses.get(entry.name);
      return formula === undefined
        ? parameters.start.subarray(entry.offset, entry.offset + entry.size)
        : parameters.valuesOf(entry, formula, ['method', 'guess', entry.name]);
    });
    return { ...method, guess: guess && concatenate(guessed), tolerance: this.tolerance };
  }
}
