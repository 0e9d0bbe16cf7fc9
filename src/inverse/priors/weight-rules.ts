/** The rules that choose a penalty's weight from the path of solutions. */

import { InputError } from '../../core/errors.js';
import { sum } from '../../core/vector.js';
import { excessOverNoise } from '../../special/chi-square.js';
import type { RuleName, WeightCurve } from '../types.js';

/** The solution for one weight, in the numbers that the rules look at. */
export interface PathPoint {
  readonly weight: number;
  /** Σ (residual/sigma)². */
  readonly misfit: number;
  readonly penalty: number;
  /** The effective number of parameters: the trace of the map from data to fitted values. */
  readonly freedom: number;
  /** The squared change of the solution per unit of log weight. */
  readonly drift: number;
  /** Twice the logarithm of the factor by which the data shrink the volume of the prior, if that is quadratic. */
  readonly volume?: number;
}

export interface RuleContext {
  readonly observations: number;
  /** The number of directions that are not penalised. */
  readonly rank: number;
  readonly knownNoise: boolean;
  /** The variance of a known noise, in units of sigma². If it is absent, `heedingResiduals` settles it for each path. */
  readonly variance?: number;
}

/**
 * What the rule `risk` charges for one effective parameter, in units of the noise variance. Mallows' C_p and GCV charge
 * 2, which is best for predicting data. An ill-posed unknown pays far more for fitted noise than its prediction does.
 */
const freedomCost = 3.5;

/**
 * Sigma is not believed if the last `share` of the data, or less, takes this many times the `penalty` of the rest to fit, and this
 * many times its `price` for the same misfit. Noise does that to an ill-posed unknown. A rough function that is well measured
 * leaves a larger share to its rough part, or costs less.
 */
const blowUp = { share: 0.3, penalty: 10, price: 1000 };

/** A fit that all but interpolates leaves no residuals from which to judge the noise. */
function interpolates({ freedom }: PathPoint, observations: number, rank: number): boolean {
  return observations - freedom < 0.02 * (observations - rank);
}

/** The weight at a fractional index, interpolated in its logarithm. */
function weightAt(path: readonly PathPoint[], index: number): number {
  const k = Math.min(path.length - 2, Math.floor(index));
  return k < 0 ? path[0].weight : path[k].weight * (path[k + 1].weight / path[k].weight) ** (index - k);
}

/** The fractional index of the lowest score among `from` to `to`, by a parabola through its neighbours. */
function lowest(scores: readonly number[], from: number = 0, to: number = scores.length - 1): number {
  let best = from;
  for (let k = from; k <= to; k++) if (scores[k] < scores[best] || Number.isNaN(scores[best])) best = k;
  const [before, at, after] = [scores[best - 1], scores[best], scores[best + 1]];
  const shift = (before - after) / (2 * (before - 2 * at + after));
  return Math.abs(shift) <= 0.5 ? best + shift : best;
}

/** The largest weight whose misfit is at most `target`, or the smallest weight if there is none. */
export function weightForMisfit(path: readonly PathPoint[], target: number): number {
  const k = path.findIndex((point) => point.misfit <= target);
  if (k <= 0) return path[k === 0 ? 0 : path.length - 1].weight;
  return weightAt(path, k - (target - path[k].misfit) / (path[k - 1].misfit - path[k].misfit));
}

/** Minus the curvature of the curve of log penalty against log misfit, which is lowest at its corner. */
function bluntness(path: readonly PathPoint[]): number[] {
  const points = path.map(({ misfit, penalty }) => [Math.log(misfit), Math.log(penalty)]);
  const chord = 0.15;
  const distance = (a: number[], b: number[]): number => Math.hypot(a[0] - b[0], a[1] - b[1]);
  // Each turn is taken over a chord of some length, or the end at which the points pile up would pass for a corner.
  const chordEnd = (k: number, direction: number): number[] | undefined => {
    let j = k;
    while (points[j] && !(distance(points[j], points[k]) > chord)) j += direction;
    if (!points[j]) return undefined;
    const [near, far] = [points[j - direction], points[j]];
    const share = (chord - distance(near, points[k])) / (distance(far, points[k]) - distance(near, points[k]));
    return near.map((entry, a) => entry + share * (far[a] - entry));
  };
  return points.map((at, k) => {
    const [before, after] = [chordEnd(k, -1), chordEnd(k, 1)];
    if (!before || !after) return Infinity;
    const turn = (at[0] - before[0]) * (after[1] - at[1]) - (at[1] - before[1]) * (after[0] - at[0]);
    return (2 * turn) / (distance(before, at) * distance(at, after) * distance(before, after));
  });
}

/** Minus twice the logarithm of the evidence, but for terms that no weight changes. An unknown noise takes its best level. */
export function evidenceCostAt(
  { weight, misfit, penalty, volume = 0 }: PathPoint,
  { observations, rank, knownNoise, variance = 1 }: RuleContext,
): number {
  const total = misfit + weight * penalty;
  return volume + (knownNoise ? total / variance : (observations - rank) * Math.log(total));
}

/** What a rule minimises; for `discrepancy`, the misfit per observation. */
export function scoresOf(path: readonly PathPoint[], rule: RuleName, context: RuleContext): number[] {
  const { observations: m, rank, knownNoise, variance = 1 } = context;
  if (rule === 'l-curve') return bluntness(path);
  if (rule === 'evidence') {
    const costs = path.map((point) => evidenceCostAt(point, context));
    const least = Math.min(...costs);
    return costs.map((cost) => 1 + cost - least);
  }
  return path.map((point) => {
    if (rule === 'discrepancy') return point.misfit / m;
    if (rule === 'quasi-optimality') return Math.sqrt(point.drift);
    if (rule === 'risk' && knownNoise) return (point.misfit / variance + freedomCost * point.freedom) / m;
    if (interpolates(point, m, rank)) return Infinity;
    return point.misfit / m / (1 - point.freedom / m) ** (rule === 'gcv' ? 2 : freedomCost);
  });
}

/** The drift dies away at both ends of the path, so the minimum that counts lies between its first and last peaks. */
function quasiOptimal(scores: readonly number[]): number {
  const peaks = [...scores.keys()].filter(
    (k) => scores[k] > 0 && !(scores[k - 1] > scores[k]) && !(scores[k + 1] >= scores[k]),
  );
  return peaks.length > 1 ? lowest(scores, peaks[0], peaks[peaks.length - 1]) : lowest(scores, peaks[0] ?? 0);
}

/** GCV now and then has a second, deeper minimum that fits the noise. The risk tells the two apart. */
function crossValidated(path: readonly PathPoint[], context: RuleContext): number {
  const [scores, risks] = [scoresOf(path, 'gcv', context), scoresOf(path, 'risk', context)];
  const minima = [...scores.keys()].filter((k) => !(scores[k - 1] <= scores[k]) && !(scores[k + 1] < scores[k]));
  const best = minima.reduce((a, b) => (risks[b] < risks[a] ? b : a));
  return lowest(scores, best, best);
}

/**
 * The context with the variance that the rules should reckon with. A sigma that is too small, or that leaves out an error of the
 * model, would have them fit the noise without end. Where the data refute it, the variance is that which cross-validation leaves.
 */
export function heedingResiduals(path: readonly PathPoint[], context: RuleContext): RuleContext {
  if (!context.knownNoise || context.variance !== undefined) return context;
  const excessAt = ({ misfit, freedom }: PathPoint): number | undefined =>
    excessOverNoise(misfit, context.observations - freedom);
  const trusting = path[Math.round(lowest(scoresOf(path, 'risk', context)))];
  const blind = path[Math.round(crossValidated(path, { ...context, knownNoise: false }))];
  const [share, rise] = [blind.misfit / path[0].misfit, trusting.penalty / blind.penalty];
  const blownUp = share < blowUp.share && rise > Math.max(blowUp.penalty, blowUp.price * share);
  return { ...context, variance: ((blownUp || excessAt(trusting)) && excessAt(blind)) || 1 };
}

/** The weight that a rule picks on a path of falling weights. */
export function chooseWeight(path: readonly PathPoint[], rule: RuleName, stated: RuleContext): number {
  const context = heedingResiduals(path, stated);
  if (rule === 'gcv') return weightAt(path, crossValidated(path, context));
  const scores = scoresOf(path, rule, context);
  if (rule === 'quasi-optimality') return weightAt(path, quasiOptimal(scores));
  if (rule === 'l-curve' && !scores.some((score) => score < 0)) return chooseWeight(path, 'risk', context);
  if (rule !== 'discrepancy') return weightAt(path, lowest(scores));
  if (!context.knownNoise) {
    throw new InputError('the discrepancy principle needs the noise level. Give sigma, or use gcv or risk', [
      'method',
      'regularization',
    ]);
  }
  // By chance the noise may exceed its expected size. Its misfit can then be reached only by fitting the noise itself, so
  // the weight stays above the one that the risk picks without knowing sigma.
  const blind = chooseWeight(path, 'risk', { ...context, knownNoise: false });
  const weight = weightForMisfit(path, context.observations);
  const there = path.find((point) => point.weight <= blind) ?? path[0];
  return there.misfit > context.observations ? Math.max(weight, blind) : weight;
}

/**
 * The rule `risk` for a path on which whole features come and go. Its risk is jagged, and often level over a decade of weights, so
 * that its lowest point is a matter of chance. The logarithms of the weights are averaged instead, each by exp(−risk/cost of a feature).
 */
export function averagedWeight(path: readonly PathPoint[], context: RuleContext): number {
  const scores = scoresOf(path, 'risk', context);
  const least = Math.min(...scores);
  const unit = (freedomCost * (context.knownNoise ? 1 : least)) / context.observations;
  const chances = scores.map((score) => (score === least ? 1 : Math.exp((least - score) / unit)));
  return Math.exp(sum(path.map(({ weight }, k) => chances[k] * Math.log(weight))) / sum(chances));
}

/** The likeliest weight where the prior's size is stated and the noise is not. The noise's variance is then `size` × weight. */
export function weightForSize(path: readonly PathPoint[], size: number, { observations, rank }: RuleContext): number {
  const costs = path.map((point) => {
    if (interpolates(point, observations, rank)) return Infinity;
    const { weight, misfit, penalty, volume = 0 } = point;
    return (misfit + weight * penalty) / (size * weight) + volume + (observations - rank) * Math.log(size * weight);
  });
  return weightAt(path, lowest(costs));
}

/** The path near the chosen weight, with its weights multiplied by `factor`. */
export function curveOf(
  path: readonly PathPoint[],
  rule: RuleName,
  context: RuleContext,
  chosen: number,
  factor: number,
): WeightCurve {
  const scores = scoresOf(path, rule, heedingResiduals(path, context));
  const near = [...path.keys()].filter(
    (k) => Math.abs(Math.log10(path[k].weight / chosen)) <= 5 && Number.isFinite(scores[k]),
  );
  const shown = near.filter((_, k) => near.length < 60 || k % 2 === 0);
  return {
    weights: shown.map((k) => path[k].weight * factor),
    misfits: shown.map((k) => path[k].misfit),
    penalties: shown.map((k) => path[k].penalty / (2 * factor)),
    scores: shown.map((k) => scores[k]),
  };
}

/** An iteration that lowers Σ (residual/sigma)² by less than this has fitted no more than noise would. */
export const insignificant = freedomCost;

/** The discrepancy principle as a rule for stopping. A misfit somewhat above its expected value passes too, once it has levelled off. */
export function meetsDiscrepancy(misfit: number, before: number, observations: number): boolean {
  return (
    misfit <= observations ||
    (misfit <= 1.3 * observations + 3 * Math.sqrt(2 * observations) && before - misfit < insignificant)
  );
}
