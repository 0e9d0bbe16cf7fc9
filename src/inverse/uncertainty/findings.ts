/** Tests the residuals for a level by series, a level that grows with the value, serial correlation and outliers. */

import { unlessModelFails } from '../../core/errors.js';
import { ones } from '../../core/shared-arrays.js';
import { filled, gather, indices, mapped, maxAbs, median, norm, sum, times } from '../../core/vector.js';
import { columnNorms, matrixOf } from '../../linalg/dense/matrix.js';
import { solveLeastSquares } from '../../linalg/dense/svd.js';
import { fisherTail, studentTail } from '../../special/student.js';
import type { Point, Task } from '../problem/task.js';
import { type Pattern, type Refit, Residuals } from './noise-patterns.js';

/** What clean noise would show this seldom is allowed for in the intervals. Warnings wait for stronger evidence. */
export const chances = { allowed: 0.02, warned: 0.004, outlier: 0.002 };
/** With fewer degrees of freedom than this, in all or in one series, no pattern can be told from chance. */
const leastFreedom = { all: 6, part: 3 };
/** A level that grows has the variance floor + (value/largest value)², for one of these floors. */
const floors = [0.3, 0.03, 3e-3, 3e-4, 3e-5, 3e-6];
/** The correlations that are averaged over. Their prior is flat, so each counts for its distance from 1. */
const correlations = indices(17).map((k) => 1 - 2 ** (-k / 2));
const mostOutliers = 10;
/** Among more data than this, so few outliers cannot hide each other. */
const mostMasked = 20_000;
const mostAbsorbed = 0.2;

export interface Outlier {
  readonly row: number;
  /** Its distance from the fit to the other data, as a residual, and as a multiple of the noise there. */
  readonly error: number;
  readonly ratio: number;
}

export interface Findings {
  readonly residuals: Residuals;
  /** The patterns that the data allow, each with its level, and with chances that add up to 1. The likeliest is first. */
  readonly patterns: readonly (Pattern & { readonly variance: number; readonly weight: number })[];
  /** Sets of data with a level of their own, and the degrees of freedom behind each. */
  readonly parts: readonly { readonly name: string; readonly rows: ArrayLike<number>; readonly freedom: number }[];
  /** For each thing that was found, the chance that clean noise would show it. */
  readonly bySeries?: number;
  readonly growth?: number;
  readonly memory?: number;
  readonly outliers: readonly Outlier[];
}

type Fitted = Pattern & { readonly fit: Refit };
type Errors = ReturnType<Refit['residuals']>;
type Parts = NonNullable<Task['problem']['parts']>;

/** The chance of such a gain in the likelihood from this many more parameters. */
function chanceOfGain(better: Fitted, worse: Fitted, count: number): number {
  return fisherTail((2 * (better.fit.logLikelihood - worse.fit.logLikelihood)) / count, count, Infinity);
}

function likelier(a: Fitted, b: Fitted): Fitted {
  return b.fit.logLikelihood > a.fit.logLikelihood ? b : a;
}

/** Each size times √(floor + (value/largest)²). */
function grownSizes(sizes: Float64Array, floor: number, values: Float64Array, largest: number): Float64Array {
  const grown = new Float64Array(sizes.length);
  for (let i = 0; i < grown.length; i++) grown[i] = sizes[i] * Math.sqrt(floor + (values[i] / largest) ** 2);
  return grown;
}

/** The size of an error, allowing for the share of it that the fit follows. */
function standardized(error: number, leverage: number): number {
  return leverage < 0.999 ? Math.abs(error) / Math.sqrt(1 - leverage) : 0;
}

function worstRow({ errors, leverageOf }: Errors): number {
  let row = 0;
  for (let i = 0, largest = 0; i < errors.length; i++) {
    const size = standardized(errors[i], leverageOf(i));
    if (!(size > largest)) continue;
    largest = size;
    row = i;
  }
  return row;
}

/** Whether size < factor × the median size. A count settles that unless it lies between the two middle ones. */
function isBelowMedian(size: number, factor: number, { errors, leverageOf }: Errors): boolean {
  let above = 0;
  for (let i = 0; i < errors.length; i++) if (size < factor * standardized(errors[i], leverageOf(i))) above++;
  if (2 * above !== errors.length) return 2 * above > errors.length;
  return size < factor * median(mapped(errors, (error, i) => standardized(error, leverageOf(i))));
}

class Study {
  /** The series that are long enough to show a level of their own. */
  private readonly parts: Parts;

  /** Only normal noise is tested for its `levels` and outliers. */
  constructor(
    private readonly residuals: Residuals,
    private readonly values: Float64Array,
    parts: Parts,
    private readonly levels: boolean,
  ) {
    const kept = residuals.freedom / values.length;
    this.parts = parts.filter(({ rows }) => rows.length * kept >= leastFreedom.part);
  }

  fitted(sizes: Float64Array, correlation: number): Fitted {
    return { sizes, correlation, fit: this.residuals.refit({ sizes, correlation }) };
  }

  private withLevels(from: Fitted): Fitted {
    let best = from;
    for (let pass = 0, gain = Infinity; pass < 8 && gain > 0.3; pass++) {
      const { errors, leverageOf } = best.fit.residuals();
      const sizes = best.sizes.slice();
      for (const { rows } of this.parts) {
        let [squares, freedom] = [0, 0];
        for (let k = 0; k < rows.length; k++) {
          if (sizes[rows[k]] === Infinity) continue;
          squares += errors[rows[k]] ** 2;
          freedom += 1 - leverageOf(rows[k]);
        }
        const factor = Math.max(1e-3, Math.sqrt(squares / Math.max(1, freedom) / best.fit.variance) || 1);
        for (let k = 0; k < rows.length; k++) sizes[rows[k]] *= factor;
      }
      const next = this.fitted(sizes, best.correlation);
      [gain, best] = [next.fit.logLikelihood - best.fit.logLikelihood, likelier(best, next)];
    }
    return best;
  }

  /** With `bySeries`, a value counts against the largest of its own series, whose unit may be another. */
  private withGrowth(from: Fitted, bySeries: boolean): Fitted {
    const values = bySeries ? this.values.slice() : this.values;
    const largest = maxAbs(values) || 1;
    for (const { rows } of bySeries ? this.parts : []) {
      const own = maxAbs(gather(values, rows)) || largest;
      for (let k = 0; k < rows.length; k++) values[rows[k]] *= largest / own;
    }
    let best = from;
    for (const floor of floors) {
      const grown = this.fitted(grownSizes(from.sizes, floor, values, largest), from.correlation);
      const next = bySeries ? this.withLevels(grown) : grown;
      if (likelier(best, next) === best) break;
      best = next;
    }
    return best;
  }

  private withMemory(from: Fitted): Fitted {
    let best = from.correlation === 0 ? from : this.fitted(from.sizes, 0);
    for (const correlation of correlations.slice(1)) {
      const next = this.fitted(from.sizes, correlation);
      if (likelier(best, next) === best) break;
      best = next;
    }
    return best;
  }

  private levelsOf(base: Fitted): Pick<Findings, 'bySeries' | 'growth'> & { best: Fitted } {
    if (!this.levels) return { best: base };
    const levelled = this.parts.length > 1 ? this.withLevels(base) : base;
    const chance = levelled === base ? 1 : chanceOfGain(levelled, base, this.parts.length - 1);
    const bySeries = chance < chances.allowed ? chance : undefined;
    const before = bySeries === undefined ? base : levelled;
    const grown = this.withGrowth(before, bySeries !== undefined);
    const growth = chanceOfGain(grown, before, 1) / 2;
    return growth < chances.allowed ? { best: grown, bySeries, growth } : { best: before, bySeries };
  }

  /** Correlated noise looks unequal by chance, so the levels are tested again once a correlation is found. */
  findings(plain: Fitted, outliers: readonly Outlier[]): Findings {
    const { residuals } = this;
    const sizes = outliers.length > 0 ? plain.sizes.slice() : plain.sizes;
    for (const { row } of outliers) sizes[row] = Infinity;
    let levels = this.levelsOf(outliers.length > 0 ? this.fitted(sizes, 0) : plain);
    const enough = sum(residuals.series.map(({ length }) => Math.max(0, length - 1))) >= 8;
    const linked = enough ? this.withMemory(levels.best) : levels.best;
    const chance = chanceOfGain(linked, levels.best, 1) / 2;
    const memory = chance < chances.allowed ? chance : undefined;
    if (memory !== undefined) levels = this.levelsOf(this.fitted(sizes, linked.correlation));
    const { best, bySeries, growth } = levels;
    const all = memory === undefined ? [best] : this.around(best);
    const scores = all.map(({ fit, correlation }) => fit.logLikelihood + Math.log1p(-correlation));
    const weights = scores.map((score) => Math.exp(score - Math.max(...scores)) || 0);
    const kept = (residuals.freedom - outliers.length) / sizes.length;
    const parts = bySeries === undefined ? [] : this.parts;
    return {
      residuals,
      patterns: all
        .map((one, k) => ({ ...one, variance: one.fit.variance, weight: weights[k] / sum(weights) }))
        .filter(({ weight }) => weight > 1e-4)
        .sort((a, b) => b.weight - a.weight),
      parts: parts.map((part) => ({ ...part, freedom: part.rows.length * kept })),
      bySeries,
      growth,
      memory,
      outliers,
    };
  }

  /** Many data fix the correlation more closely than the list is spaced, and then it is spaced anew about the best. */
  private around({ sizes }: Fitted): Fitted[] {
    let all = correlations.map((correlation) => this.fitted(sizes, correlation));
    for (let spacing = 1 / 2; spacing > 1e-3; spacing /= 4) {
      const best = all.reduce(likelier);
      if (all.filter(({ fit }) => fit.logLikelihood > best.fit.logLikelihood - 3).length > 2) break;
      if (best.correlation >= correlations[correlations.length - 1]) break;
      all = indices(9)
        .map((k) => 1 - (1 - best.correlation) * 2 ** (((4 - k) * spacing) / 4))
        .flatMap((correlation) => (correlation < 0 ? [] : this.fitted(sizes, correlation)));
    }
    return all;
  }

  /** Takes out the worst datum again and again, as in Rosner's test, so that two outliers cannot hide each other. */
  outliersOf(from: Fitted, least: number): Outlier[] {
    const m = this.values.length;
    const suspects: Outlier[] = [];
    let [current, certain] = [from, 0];
    while (this.levels && suspects.length < Math.min(mostOutliers, 1 + m / 8)) {
      const all = current.fit.residuals();
      const row = worstRow(all);
      const [error, leverage] = [all.errors[row], all.leverageOf(row)];
      const size = standardized(error, leverage);
      const freedom = this.residuals.freedom - suspects.length - 1;
      if (freedom < leastFreedom.part || !(size > 0)) break;
      const rest = (current.fit.variance * (freedom + 1) - size ** 2) / freedom;
      const ratio = size / Math.sqrt(Math.max(least, rest));
      suspects.push({ row, ratio, error: (error * current.sizes[row]) / (1 - leverage) });
      if (m * studentTail(ratio, freedom) < chances.outlier) certain = suspects.length;
      else if (m > mostMasked || isBelowMedian(size, 7, all)) break;
      current = this.fitted(current.sizes.with(row, Infinity), 0);
    }
    return suspects.slice(0, certain);
  }
}

/** An outlier can bend a fit beyond the reach of its linearisation, and that would leave a pattern in the other residuals. */
function fittedWithout(task: Task, from: Point, outliers: readonly Outlier[]): Point {
  const kept = filled(from.residual.length, 1);
  for (const { row } of outliers) kept[row] = 0;
  const misfitOf = ({ residual }: Point): number => norm(times(residual, kept));
  let point = from;
  for (let pass = 0, share = 1; pass < 12; pass++) {
    const matrix = point.jacobian.toDense();
    const lengths = columnNorms(matrix).map((length) => length || 1);
    const scaled = matrixOf(
      matrix.rows,
      matrix.columns,
      (i, j) => (kept[i] * matrix.data[i * matrix.columns + j]) / lengths[j],
    );
    const step = solveLeastSquares(scaled, times(point.residual, kept), 0, 1e-8);
    const next = task.tryAt(task.clamp(point.x.map((value, j) => value - (share * step[j]) / lengths[j])));
    if (!next || misfitOf(next) > 1.0001 * misfitOf(point) || !unlessModelFails(() => next.jacobian.toDense()))
      share /= 4;
    else if (share === 1 && misfitOf(next) > 0.99 * misfitOf(point)) return next;
    else [point, share] = [next, 1];
  }
  return point;
}

/** What the residuals show beyond independent noise of one size. Undefined if nothing. */
export function findingsOf(task: Task, point: Point, absorbed: number): Findings | undefined {
  const m = task.data.length;
  // Residuals far below the accuracy of any solver, or far below the stated noise, are smooth without being noise.
  if (Math.sqrt(point.misfit) < 1e9 * task.roundOff || (task.knownNoise && point.misfit < 0.1 * m)) return undefined;
  const { series = [indices(m)], parts = [] } = task.problem;
  const studyAt = ({ residual, jacobian, prediction }: Point): [Study, Fitted] | undefined => {
    const matrix = task.blocks.length === 0 ? jacobian : undefined;
    const residuals = new Residuals(residual.subarray(0, m), series, matrix, absorbed);
    // A function absorbs more from some data than from others, which would pass for unequal noise if it absorbs much.
    const even = residuals.exact || absorbed < mostAbsorbed * m;
    const study = new Study(residuals, prediction, parts, even && (task.likelihood?.isNormal ?? true));
    return residuals.freedom < leastFreedom.all ? undefined : [study, study.fitted(ones(m), 0)];
  };
  const first = studyAt(point);
  if (!first) return undefined;
  const least = task.knownNoise ? 1 : 0;
  let [study, plain] = first;
  let outliers = study.outliersOf(plain, least);
  if (outliers.length > 0 && !task.linear && !task.likelihood && task.blocks.length === 0) {
    [study, plain] = studyAt(fittedWithout(task, point, outliers)) ?? first;
    outliers = study.outliersOf(plain, least);
  }
  let found = study.findings(plain, outliers);
  if ((found.bySeries ?? found.growth) !== undefined) {
    // What stands out among all the data may be ordinary for its series or its size, and the other way round.
    const { sizes } = outliers.length > 0 ? withoutGaps(found, point.prediction) : found.patterns[0];
    const again = study.outliersOf(study.fitted(sizes, 0), 0);
    if (again.length + outliers.length > 0) [outliers, found] = [again, study.findings(plain, again)];
  }
  return outliers.length > 0 || (found.bySeries ?? found.growth ?? found.memory) !== undefined ? found : undefined;
}

/** The likeliest pattern, in which an outlier has the size of the datum of its series whose value is nearest. */
function withoutGaps(
  { patterns: [{ sizes }], outliers, parts }: Findings,
  values: Float64Array,
): Pick<Pattern, 'sizes'> {
  const whole = sizes.slice();
  for (const { row } of outliers) {
    const own = parts.map(({ rows }) => Array.from(rows)).find((rows) => rows.includes(row)) ?? indices(sizes.length);
    const gap = (i: number): number =>
      sizes[i] < Infinity ? Math.abs(Math.abs(values[i]) - Math.abs(values[row])) : Infinity;
    whole[row] = sizes[own.reduce((best, i) => (gap(i) < gap(best) ? i : best))];
  }
  return { sizes: whole };
}
