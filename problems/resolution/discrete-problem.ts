/** A description as an inverse problem, on grids of any resolution. */

import { InputError } from '../../src/core/errors.js';
import type { Model } from '../../src/core/model.js';
import { countingFrom } from '../../src/core/shared-arrays.js';
import { quote, suggest } from '../../src/core/suggest.js';
import { concatenate, distinctRows, median, sum, tabulate } from '../../src/core/vector.js';
import type { NoiseTerm } from '../../src/inverse/likelihood/noise-terms.js';
import type { TaskProblem } from '../../src/inverse/problem/task.js';
import type { FitOptions } from '../../src/inverse/types.js';
import { type Description, splitBySeries } from '../description/description.js';
import { type Run, runsOf } from '../description/runs.js';
import { describeDatum } from '../description/series.js';
import { forSimulated, type StatedNoise, statedNoise, statesNoise, timeOf } from '../description/stated-noise.js';
import type { Resolution } from '../discrete/grids.js';
import { Parameters } from '../discrete/parameters.js';
import { mapOf } from '../file/place.js';
import { axesOf, Builder } from './builder.js';
import { type Data, isSimulated } from './synthetic.js';

/** In standard errors: how near its minimum a fit must end. */
const tolerances = { automaticCells: 0.02, manyRows: 0.01, hybrid: 2e-3, other: 1e-4 };

const manyRows = 100_000;

function isSorted(values: ArrayLike<number>): boolean {
  for (let i = 1; i < values.length; i++) if (values[i] < values[i - 1]) return false;
  return true;
}

/** Runs of data in the order of time at each place or, where each place has few times, in the order of place. */
function orderedSeries(runs: readonly Run[]): Int32Array[] {
  return runs.flatMap(({ readings }) =>
    readings.flatMap(({ rows, columns, series, subtracted }) => {
      if (subtracted) return [];
      const arrange = (along: string | undefined): Int32Array[] => {
        const others = series.coordinates
          .filter((name) => name !== along)
          .map((name) => columns.get(name) as Float64Array);
        const position = columns.get(along ?? '') ?? rows;
        const { firsts, labels } = distinctRows(others, rows.length);
        // Fewer than three data to a line, on average, make no series.
        if (along !== undefined && rows.length < 3 * firsts.length) return [];
        if (firsts.length === 1 && isSorted(position)) return [rows];
        const lines = firsts.map((): number[] => []);
        for (let i = 0; i < rows.length; i++) lines[labels[i]].push(i);
        return lines.map((line) => new Int32Array(line.sort((a, b) => position[a] - position[b])).map((i) => rows[i]));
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
  private ordered?: Int32Array[];
  private readonly stated?: readonly StatedNoise[];

  constructor(description: Description) {
    const runs = runsOf(description, false);
    if (description.unknowns.size === 0)
      throw new InputError('there is nothing to recover. List the unknowns, or use simulate to run the model', [
        'unknowns',
      ]);
    const stated = description.series.some(statesNoise) ? statedNoise(description, runs, false) : undefined;
    const inNoise = new Set(stated?.flatMap(({ scope }) => [...scope.used]));
    const layouts: Parameters[] = [];
    super(description, runs, (level) => {
      layouts[level] ??= new Parameters(description, runs, level, inNoise);
      return layouts[level];
    });
    this.stated = stated;
  }

  /** The layout for a level of the functions' grids. */
  parameters(level: number): Parameters {
    return this.layoutOf(level) as Parameters;
  }

  get series(): Int32Array[] {
    this.ordered ??= orderedSeries(this.runs);
    return this.ordered;
  }

  /** The terms of the likelihood, unless the problem is one of least squares. */
  noiseTerms(level: number, { sigmas }: Data): NoiseTerm[] | undefined {
    const { description } = this;
    const parameters = this.parameters(level);
    return this.stated?.map((noise) => {
      const { series } = noise.reading;
      return {
        ...(isSimulated(description, series)
          ? forSimulated(noise, sigmas?.[description.series.indexOf(series)])
          : noise),
        indexOf: (name) => parameters.indexOf(name, noise.scope.group),
      };
    });
  }

  /** The usual time between neighbours in a series, if all series have times and no two neighbours share one. */
  private spacing(): number | undefined {
    const times = concatenate(
      this.description.series.map((one) => one.columns.get(timeOf(one) ?? '') ?? new Float64Array(one.count)),
    );
    const gaps = concatenate(
      this.series.map((rows) => tabulate(rows.length - 1, (k) => times[rows[k + 1]] - times[rows[k]])),
    );
    return gaps.length > 0 && gaps.every((gap) => gap > 0) ? median(gaps) : undefined;
  }

  /** The time of each datum, if some state of a PDE is of the second order in time, or nearly so. */
  private waveTimes(): Float64Array | undefined {
    const { axes, series } = this.description;
    const waves = this.runs[0].equations.some(
      ({ order, steady }) => !steady && order.kind === 'number' && order.value > 1.7,
    );
    const timed = series.every(({ columns }) => columns.has('t'));
    return waves && timed && axes.length > 0
      ? concatenate(series.map(({ columns }) => columns.get('t') ?? []))
      : undefined;
  }

  inverseProblem(model: Model, { functions: level }: Resolution, data: Data): TaskProblem {
    const { description } = this;
    const { start, min, max, penalties, names, beliefs } = this.parameters(level);
    const noiseTerms = this.noiseTerms(level, data);
    let end = 0;
    const parts = description.series.map(({ name, count }) => {
      end += count;
      return { name, rows: countingFrom(end - count, count) };
    });
    const placeOf = (row: number): string => {
      const k = parts.findLastIndex(({ rows }) => rows[0] <= row);
      return `${describeDatum(description.series[k], row - parts[k].rows[0])}${parts.length > 1 ? ` of ${parts[k].name}` : ''}`;
    };
    const stretches = splitBySeries(description, data.values).map((own, k) => {
      const { observation, censored } = description.series[k];
      return observation.transform === 'log' ? -sum(censored ? own.filter((_, i) => censored[i] === 0) : own) : 0;
    });
    return {
      ...{ model, start, min, max, penalties, names, ...beliefs, parts, placeOf, noiseTerms },
      data: data.values,
      ownsData: true,
      sigma: noiseTerms ? undefined : data.sigma,
      series: this.series,
      waveTimes: this.waveTimes(),
      logStretch: sum(stretches),
      spacing: () => this.spacing(),
    };
  }

  /** A discretised model is only good to a share of a standard error, so its minimum need not be found to round-off. Nor need that of very many rows. */
  private get tolerance(): number | undefined {
    if (this.description.states.size === 0)
      return sum(this.description.series.map(({ count }) => count)) >= manyRows ? tolerances.manyRows : undefined;
    if (this.description.hybrid) return tolerances.hybrid;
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
