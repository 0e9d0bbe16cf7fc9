/**
 * Puts any likelihood, and the priors of numbers, in the form of least squares. A cost with the slope g and the curvature c
 * in some quantity q becomes a residual g/√c with the derivative √c ∇q. Then Jᵀr is the exact gradient of the whole cost and
 * JᵀJ is its Fisher information, so the Gauss-Newton step of every driver is the step of Fisher's scoring method.
 *
 * Residual i belongs to the location of datum i. Further ones follow for scales, shapes and priors.
 */

import { brief, ModelError } from '../../core/errors.js';
import { gather, mapped, rootMeanSquare, subtract, sum } from '../../core/vector.js';
import { type Expression, namesIn } from '../../expression/node.js';
import type { SparseMatrix } from '../../linalg/sparse/matrix.js';
import { type Cost, censored, distributions, isCount } from './distributions.js';
import { Entries } from './entries.js';
import { type Evaluated, evaluatorOf, type NoiseTerm } from './noise-terms.js';
import type { PriorTerm } from './number-priors.js';

/** The likelihood at one point. */
export interface Weighting {
  readonly residual: Float64Array;
  /** Twice the cost, priors included. */
  readonly deviance: number;
  readonly logLikelihood: number;
  /** The scale of each datum, and the one that was pooled over those that have none. */
  readonly scales: Float64Array;
  readonly pooled?: number;
  /** If a correlation time is fitted, how many independent data these are worth. */
  readonly independent?: number;
  /** The derivatives of the residuals in the predictions, and in the parameters beside that. */
  readonly byPrediction: SparseMatrix;
  readonly byParameter: SparseMatrix;
}

/** Collects residuals with their derivatives. */
class Residuals {
  readonly byPrediction: Entries;
  readonly byParameter: Entries;
  private readonly room: Float64Array;
  private row = 0;

  /** Beyond those of the `count` data, there may be `further` residuals. */
  constructor(
    private count: number,
    further: number,
  ) {
    this.room = new Float64Array(count + further);
    this.byPrediction = new Entries(count);
    this.byParameter = new Entries(further);
  }

  get values(): Float64Array {
    return this.room.subarray(0, this.count);
  }

  /** Sets a residual, or with no `row` adds one. The derivative of its quantity is to follow, times the factor returned. */
  put(row: number | undefined, slope: number, curvature: number): number {
    const root = Math.sqrt(curvature);
    this.row = row ?? this.count++;
    this.room[this.row] = root === 0 ? 0 : slope / root;
    return root;
  }

  add(by: 'prediction' | 'parameter', column: number, entry: number): void {
    (by === 'prediction' ? this.byPrediction : this.byParameter).add(this.row, column, entry);
  }
}

function moves(formula: Evaluated | undefined): boolean {
  return Boolean(formula?.byPrediction || formula?.byParameter.length);
}

/** One term at one point. With correlation, a datum is taken given the one before it, which shifts and narrows it. */
class TermAt {
  /** The factor on the scale of a term that has none of its own. */
  pooled = 1;

  constructor(
    readonly term: NoiseTerm,
    private readonly data: Float64Array,
    private readonly means: Float64Array,
    readonly sigma: Evaluated | undefined,
    readonly shape: Evaluated | undefined,
    private readonly time: Evaluated | undefined,
  ) {}

  get pools(): boolean {
    return !this.sigma && !isCount(this.term.distribution);
  }

  get errors(): Float64Array {
    return subtract(this.means, this.data);
  }

  scale(k: number): number {
    return this.sigma?.values[k] ?? this.pooled;
  }

  /** Minus the logarithm of the correlation with the datum before. */
  private lag(k: number): number {
    const { correlation } = this.term;
    if (!correlation || !this.time || correlation.previous[k] < 0) return Infinity;
    return this.time.values[k] > 0 ? correlation.gaps[k] / this.time.values[k] : NaN;
  }

  /** How many independent data the term is worth, if its correlation time is fitted. */
  get independent(): number | undefined {
    return this.time?.byParameter.length ? sum(mapped(this.data, (_, k) => Math.tanh(this.lag(k) / 2))) : undefined;
  }

  /** What the error of the datum before carries over to this one, as a share of that error. */
  private carried(k: number, before: number): number {
    return before < 0 ? 0 : (Math.exp(-this.lag(k)) * this.scale(k)) / this.scale(before);
  }

  cost(k: number, exact: boolean): Cost {
    const { term, data, means } = this;
    const before = term.correlation?.previous[k] ?? -1;
    const location = before < 0 ? means[k] : means[k] + this.carried(k, before) * (data[before] - means[before]);
    const scale = before < 0 ? this.scale(k) : this.scale(k) * Math.sqrt(-Math.expm1(-2 * this.lag(k)));
    const shape = this.shape?.values[k] ?? 0;
    const side = term.censored?.[k];
    return side
      ? censored(term.distribution, side, data[k], location, scale, shape)
      : distributions[term.distribution](data[k], location, scale, shape, exact);
  }

  /** Adds factor × the derivative of the logarithm of a formula in row k. */
  private addLogSlopes(out: Residuals, formula: Evaluated | undefined, k: number, factor: number): void {
    if (!formula) return;
    const share = factor / formula.values[k];
    const chain = this.term.logarithms ? Math.exp(this.means[k]) : 1;
    if (formula.byPrediction) out.add('prediction', this.term.rows[k], share * chain * formula.byPrediction[k]);
    for (const { index, slopes } of formula.byParameter) out.add('parameter', index, share * slopes[k]);
  }

  private addLocation(out: Residuals, k: number, factor: number): void {
    const { rows, correlation } = this.term;
    const before = correlation?.previous[k] ?? -1;
    out.add('prediction', rows[k], factor);
    if (before < 0) return;
    const carried = this.carried(k, before);
    const shift = factor * carried * (this.data[before] - this.means[before]);
    out.add('prediction', rows[before], -factor * carried);
    this.addLogSlopes(out, this.sigma, k, shift);
    this.addLogSlopes(out, this.sigma, before, -shift);
    this.addLogSlopes(out, this.time, k, shift * this.lag(k));
  }

  /** The derivative of the logarithm of row k's scale in that of the correlation time. */
  narrowing(k: number): number {
    const lag = this.lag(k);
    return lag < Infinity ? -lag / Math.expm1(2 * lag) : 0;
  }

  /** For each parameter of the correlation time, the sum over the rows of the derivative of the scale's logarithm. */
  narrowings(): [number, number][] {
    const { time } = this;
    return (time?.byParameter ?? []).map(({ index, slopes }) => [
      index,
      sum(mapped(slopes, (slope, k) => (this.narrowing(k) * slope) / (time?.values[k] ?? 1))),
    ]);
  }

  private scaleMoves(drift: readonly [number, number][]): boolean {
    return moves(this.sigma) || moves(this.time) || (this.pools && drift.length > 0);
  }

  /** The number of the residuals that it adds for scales and shapes. */
  further(drift: readonly [number, number][]): number {
    return this.term.rows.length * (Number(this.scaleMoves(drift)) + Number(moves(this.shape)));
  }

  /** Puts the residuals of the term, and returns its cost. `drift` is how the pooled scale follows the parameters. */
  put(out: Residuals, exact: boolean, drift: readonly [number, number][]): number {
    const { term, sigma, shape, time } = this;
    const [scaleMoves, shapeMoves] = [this.scaleMoves(drift), moves(shape)];
    let total = 0;
    for (let k = 0; k < term.rows.length; k++) {
      const cost = this.cost(k, exact);
      if (!Number.isFinite(cost.value)) throw this.failure(k);
      total += cost.value;
      this.addLocation(out, k, out.put(term.rows[k], cost.byLocation, cost.ofLocation));
      if (scaleMoves) {
        const factor = out.put(undefined, cost.byScale, cost.ofScale);
        this.addLogSlopes(out, sigma, k, factor);
        if (time) this.addLogSlopes(out, time, k, factor * this.narrowing(k));
        if (this.pools) for (const [index, slope] of drift) out.add('parameter', index, factor * slope);
      }
      // The squares of the slopes add up to the information on a shape.
      if (shape && shapeMoves)
        this.addLogSlopes(out, shape, k, out.put(undefined, cost.byShape, cost.byShape ** 2) * shape.values[k]);
    }
    return total;
  }

  private failure(k: number): ModelError {
    const stated: [string, number | undefined][] = [
      ['sigma', this.sigma?.values[k]],
      ['the number in its likelihood', this.shape?.values[k]],
      ['correlationTime', this.time?.values[k]],
    ];
    const [what, value] = stated.find(([, one]) => one !== undefined && !(one > 0)) ?? ['the model', this.means[k]];
    return new ModelError(
      `${what} is ${brief(value ?? NaN)} for datum ${this.term.rows[k] + 1}, which leaves it no likelihood`,
    );
  }
}

const mostPoolingSteps = 100;

/** Sets the scale of the terms that have none to the one that makes them likeliest. */
function pool(terms: readonly TermAt[], least: number): number {
  const slopeAt = (logarithm: number): { slope: number; curvature: number } => {
    let [slope, curvature] = [0, 0];
    for (const one of terms) {
      one.pooled = Math.exp(logarithm);
      for (let k = 0; k < one.term.rows.length; k++) {
        const { byScale, ofScale } = one.cost(k, false);
        slope += byScale;
        curvature += ofScale;
      }
    }
    return { slope, curvature };
  };
  let at = Math.log(Math.max(least, ...terms.map(({ errors }) => rootMeanSquare(errors))));
  for (let step = 0, last: { at: number; slope: number } | undefined; step < mostPoolingSteps; step++) {
    const { slope, curvature } = slopeAt(at);
    const secant = last ? (slope - last.slope) / (at - last.at) : 0;
    const change = Math.max(-1, Math.min(1, -slope / (secant > 0 ? secant : curvature)));
    if (!(Math.abs(change) > 1e-12) || at + change < Math.log(least)) break;
    [last, at] = [{ at, slope }, at + change];
  }
  return terms[0].pooled;
}

export class LikelihoodModel {
  /** True if the level of some of the noise is found from the data. */
  readonly estimatesNoise: boolean;
  /** The parameters that the formulas of the noise use, and those of them that set its level. */
  readonly noiseParameters: ReadonlySet<number>;
  readonly levels: ReadonlySet<number>;
  /** True if every reading is exact and its noise is normal. */
  readonly isNormal: boolean;
  private readonly makers: readonly ((parameters: Float64Array, prediction: Float64Array) => TermAt)[];

  /** `sigma` is the problem's own, for the terms without a formula. */
  constructor(
    readonly terms: readonly NoiseTerm[],
    readonly priors: readonly PriorTerm[],
    private readonly data: Float64Array,
    sigma: Float64Array | undefined,
  ) {
    const parametersIn = (formulas: (term: NoiseTerm) => (Expression | undefined)[]): Set<number> =>
      new Set(
        terms
          .flatMap((term) =>
            formulas(term).flatMap((one) => (one ? [...namesIn(one)].map((name) => term.indexOf(name)) : [])),
          )
          .filter((index) => index >= 0),
      );
    this.noiseParameters = parametersIn((term) => [term.sigma, term.shape, term.correlation?.time]);
    this.levels = parametersIn((term) => [term.sigma, isCount(term.distribution) ? term.shape : undefined]);
    this.estimatesNoise =
      this.levels.size > 0 || terms.some((term) => !term.sigma && !sigma && !isCount(term.distribution));
    this.isNormal = terms.every(
      (term) => term.distribution === 'normal' && !Array.from(term.censored ?? []).some(Boolean),
    );
    this.makers = terms.map((term) => {
      const own = gather(data, term.rows);
      const given = sigma && { values: gather(sigma, term.rows), byParameter: [] };
      const formulas = [term.sigma, term.shape, term.correlation?.time].map(
        (formula) => formula && evaluatorOf(formula, term),
      );
      return (parameters, prediction) => {
        const means = gather(prediction, term.rows);
        const predicted = term.logarithms ? mapped(means, Math.exp) : means;
        const [scale = given, shape, time] = formulas.map((formula) => formula?.(parameters, predicted));
        return new TermAt(term, own, means, scale, shape, time);
      };
    });
  }

  /** `exact` gives the information for error bars, where otherwise the curvatures are those that suit a descent. */
  at(parameters: Float64Array, prediction: Float64Array, exact: boolean): Weighting {
    const terms = this.makers.map((make) => make(parameters, prediction));
    const pooling = terms.filter(({ pools }) => pools);
    const pooled = pooling.length > 0 ? pool(pooling, 1e-15 * rootMeanSquare(this.data) || 1e-150) : undefined;
    // A longer correlation narrows the conditional scales, and the pooled one grows to make up for that.
    const count = sum(pooling.map(({ term }) => term.rows.length));
    const drift = pooling
      .flatMap((one) => one.narrowings())
      .map(([index, total]): [number, number] => [index, -total / count]);
    const out = new Residuals(prediction.length, sum(terms.map((one) => one.further(drift))) + this.priors.length);
    const ofData = sum(terms.map((one) => one.put(out, exact, drift)));
    let ofPriors = 0;
    for (const { index, at } of this.priors) {
      const { value, byLocation, ofLocation } = at(parameters[index], exact);
      out.add('parameter', index, out.put(undefined, byLocation, ofLocation));
      ofPriors += value;
    }
    const scales = new Float64Array(prediction.length);
    for (const one of terms) for (let k = 0; k < one.term.rows.length; k++) scales[one.term.rows[k]] = one.scale(k);
    const residual = out.values;
    const byPrediction = out.byPrediction.matrix(residual.length, prediction.length);
    const byParameter = out.byParameter.matrix(residual.length, parameters.length);
    return {
      residual,
      deviance: 2 * (ofData + ofPriors),
      logLikelihood: -ofData,
      scales,
      pooled,
      independent: terms.some((one) => one.independent)
        ? sum(terms.map((one) => one.independent ?? one.term.rows.length))
        : undefined,
      byPrediction,
      byParameter,
    };
  }
}
