/** The 95 % interval of any linear measure of the parameters, under the noise that the residuals show. */

import { createRandom } from '../../core/random.js';
import { axpy, dot, gather, mapped, sum, times } from '../../core/vector.js';
import { excessOverNoise } from '../../special/chi-square.js';
import { student95, studentTail } from '../../special/student.js';
import type { Point, Task } from '../problem/task.js';
import { type Findings, findingsOf } from './findings.js';
import type { Posterior } from './posterior.js';
import { noiseOf } from './uncertainty.js';

/** A band is corrected by pushing this many draws of the noise through the linearised fit. */
const bandDraws = 100;

/** The half-width that holds 95 % of a mixture of Student's distributions. */
function halfWidthOf(mixture: readonly { weight: number; scale: number; freedom: number }[]): number {
  const ends = mixture.map(({ scale, freedom }) => scale * student95(Math.max(1, Math.round(freedom))));
  let [low, high] = [Math.min(...ends), Math.max(...ends)];
  while (high > 1.002 * low && low > 0 && high < Infinity) {
    const middle = Math.sqrt(low * high);
    const beyond = sum(mixture.map(({ weight, scale, freedom }) => weight * studentTail(middle / scale, freedom)));
    if (beyond > 0.05) low = middle;
    else high = middle;
  }
  return high;
}

/** How many times the misfit exceeds a stated noise, if it clearly does. */
function excessOf(task: Task, { residual }: Point, freedom: number): number | undefined {
  const own = residual.subarray(0, task.data.length);
  const stated = task.knownNoise && !task.likelihood?.estimatesNoise;
  return stated ? excessOverNoise(dot(own, own), own.length - freedom) : undefined;
}

export class ErrorBars {
  /** Of a residual, as the standard errors take it, and the factor that makes one of those a 95 % interval. */
  readonly variance: number;
  readonly factor: number;
  readonly findings?: Findings;
  readonly excess?: number;

  constructor(
    readonly task: Task,
    readonly point: Point,
    readonly posterior: Posterior,
  ) {
    ({ variance: this.variance, factor: this.factor } = noiseOf(task, point, posterior.freedom));
    this.findings = findingsOf(task, point, posterior.freedom);
    this.excess = excessOf(task, point, posterior.freedom);
  }

  /** What the intervals allow for beyond independent noise of the size that was stated or pooled. */
  get allowances(): string[] {
    const { bySeries, growth, memory, outliers = [] } = this.findings ?? {};
    return [
      bySeries !== undefined && 'noise by series',
      growth !== undefined && 'growing noise',
      (memory ?? this.task.problem.correlation) !== undefined && 'correlated noise',
      outliers.length > 0 && 'outliers',
      this.excess && 'the excess over sigma',
    ].filter((words) => typeof words === 'string');
  }

  private plainHalf(error: number): number {
    const left = Math.max(1, Math.round(this.task.data.length - this.posterior.freedom));
    return this.excess ? error * Math.sqrt(this.excess) * student95(left) : error * this.factor;
  }

  /** Stated noise is never taken to be smaller than was stated, and an outlier never narrows an interval. */
  private get onlyWidens(): boolean {
    return this.task.knownNoise || Boolean(this.findings?.outliers.length);
  }

  /** The standard error and the half-width of the interval of measure · x. The first allows for nothing that was found. */
  along(measure: Float64Array): { error: number; half: number } {
    const { findings, variance } = this;
    const direction = this.posterior.covarianceTimes(measure);
    const error = Math.sqrt(Math.max(0, variance * dot(measure, direction))) || 0;
    if (!findings || error === 0) return { error, half: this.plainHalf(error) };
    const { residuals, patterns, parts, outliers } = findings;
    // The estimate moves by influence · noise. The rest of its variance is that of the priors, and of the noise's parameters.
    const influence = this.point.jacobian.apply(direction).subarray(0, this.task.data.length);
    const rest =
      Math.max(0, error ** 2 - variance * dot(influence, influence)) +
      sum(outliers.map(({ row, error: off }) => (influence[row] * off) ** 2));
    const half = halfWidthOf(
      patterns.map((pattern) => {
        const shares = residuals.sharesOf(influence, pattern);
        const total = sum(shares);
        // Satterthwaite's degrees of freedom, for a variance that is made of several estimated ones.
        const doubt = sum(parts.map(({ rows, freedom }) => (sum(gather(shares, rows)) / total) ** 2 / freedom)) || 0;
        const freedom = Math.min(residuals.freedom - outliers.length, 1 / doubt);
        return { weight: pattern.weight, scale: Math.sqrt(pattern.variance * total + rest), freedom };
      }),
    );
    return { error, half: this.onlyWidens ? Math.max(half, this.plainHalf(error)) : half };
  }

  /** The half-widths for all parameters at once, from their standard errors. */
  bands(errors: Float64Array): Float64Array {
    const { findings, point, posterior, variance } = this;
    const plain = mapped(errors, (error) => this.plainHalf(error));
    if (!findings || this.task.blocks.length === 0) return plain;
    const { residuals, patterns, outliers } = findings;
    const random = createRandom('found noise');
    const response = (noise: Float64Array): Float64Array => {
      const padded = new Float64Array(point.residual.length);
      padded.set(noise);
      const change = posterior.covarianceTimes(point.jacobian.applyTranspose(padded));
      return times(change, change);
    };
    const [assumed, found] = [new Float64Array(errors.length), new Float64Array(errors.length)];
    for (let k = 0, chosen = 0, passed = patterns[0].weight; k < bandDraws; k++) {
      while (passed < (k + 0.5) / bandDraws && chosen + 1 < patterns.length) passed += patterns[++chosen].weight;
      const white = random.normals(residuals.values.length);
      const noise = residuals.colored(white, patterns[chosen]);
      for (const { row, error } of outliers) noise[row] = (white[row] * error) / Math.sqrt(patterns[chosen].variance);
      axpy(assumed, variance / bandDraws, response(white));
      axpy(found, patterns[chosen].variance / bandDraws, response(noise));
    }
    const factor = student95(Math.max(1, Math.round(residuals.freedom)));
    return mapped(errors, (error, i) =>
      Math.max(plain[i], factor * Math.sqrt(Math.max(0, error ** 2 - assumed[i]) + found[i]) || 0),
    );
  }
}
