/** The steps of the driver `tikhonov`, with the choice of their weights. */

import { dot, sum } from '../../core/vector.js';
import { rowOf } from '../../linalg/dense/matrix.js';
import { evidenceCost } from '../linearization/evidence.js';
import { balancedStrengths, Linearized, regularizersOf } from '../linearization/linearized.js';
import { dampedSolution, pathPoint, type Spectrum, spectralPath } from '../linearization/spectrum.js';
import { lengthRange } from '../priors/matern.js';
import { type Block, partOf, withLength } from '../priors/prior.js';
import {
  chooseWeight,
  curveOf,
  heedingResiduals,
  type PathPoint,
  type RuleContext,
  weightForMisfit,
  weightForSize,
} from '../priors/weight-rules.js';
import type { Point, Task } from '../problem/task.js';
import type { RuleName, WeightCurve } from '../types.js';
import type { Factored } from './outcome.js';

/** The solution of the problem as linearised at one point. */
export interface Proposal {
  readonly target: Float64Array;
  readonly weights: number[];
  /** False while the weights are still on their way. */
  readonly settled: boolean;
  /** True if the weights are those that the rule picks for this linearisation, and nothing else is still being sought. */
  readonly ruled?: boolean;
  /** True if the linearised problem was not solved to the end. */
  readonly inexact?: boolean;
  /** The misfit that the linearisation predicts, where that is known. */
  readonly misfit?: number;
  readonly weightCurve?: WeightCurve;
  /** If present, the target minimises the linearised objective plus tilt · x. */
  readonly tilt?: Float64Array;
  /** The same for a step that aims to lower the misfit by only this factor. Undefined if this one aims no lower. */
  modest?(fall: number): Proposal | undefined;
  /** The factorisation behind it. */
  readonly factored?: Factored;
}

/** After this many updates the weights stay as they are, since a rule with two minima could alternate for ever. */
export const mostWeightUpdates = 20;
/** A step may aim to lower the misfit by the first of these factors, and by the next if the model does not bear that out. */
export const trustedFalls = [0.02, 0.15, 0.45, 0.75];
/** The length of a `matern` prior is tried this many times longer and shorter, and is settled once it moves by less than the second. */
const lengthSteps = { tried: 1.7, settled: 1.2 };
/** The rule `risk` now and then fits a chance pattern of the noise. It stays within this factor of the likeliest weight. */
const belowEvidence = 10;
/** A strength this small against the balanced one stands for none. */
const noStrength = 1e-26;

/** The least weight for which the linearisation at a point with this misfit is trusted. */
export function cautiousWeight(task: Task, misfit: number, path: readonly PathPoint[], fall: number): number {
  const floor = fall * misfit;
  return task.linear || !path.some((one) => one.misfit <= floor) ? 0 : weightForMisfit(path, floor);
}

/** Tikhonov steps for quadratic penalties. The rule sets the level of the weights, and the evidence their ratios. */
export class TikhonovSteps {
  private strengths: number[] = [];
  private balanced: number[] = [];
  private updates = 0;
  /** True once the linearisation promises little more than the point has. */
  private near = false;
  private frozen: boolean;
  private readonly given: boolean;
  /** The blocks whose length is still sought. */
  private readonly open: Set<number>;
  private weightCurve?: WeightCurve;
  /** That of a known noise, in units of sigma², as the rule last took it. */
  variance = 1;

  constructor(
    private readonly task: Task,
    public blocks: readonly Block[] = task.blocks,
    private readonly rule: RuleName = task.rule,
  ) {
    this.given = blocks.every((block) => block.weight !== undefined);
    this.open = new Set(
      [...blocks.keys()].filter(
        (j) => blocks[j].matern && blocks[j].matern.length === undefined && !task.options.lengths?.[j]?.settled,
      ),
    );
    this.frozen = this.given && this.open.size === 0;
  }

  /** Gives each block its first strength, once it has an effect on the data. */
  private prime(point: Point): void {
    if (this.balanced.length > 0 && this.balanced.every((strength) => strength > 0)) return;
    const balanced = balancedStrengths(this.blocks, point);
    const level = Math.min(1, ...this.balanced.flatMap((old, j) => (old > 0 ? this.strengths[j] / old : [])));
    this.strengths = this.blocks.map(({ weight }, j) => {
      if (weight !== undefined) return 2 * weight || noStrength * balanced[j] || 1;
      return this.balanced[j] > 0 ? this.strengths[j] : level * balanced[j] || 1;
    });
    this.balanced = balanced;
  }

  /** For each block, the factor on its strength that its share of the evidence asks for (MacKay, Neural Comput. 4, 1992). */
  private evidenceFactors(spectrum: Spectrum, multiple: number): number[] {
    const y = dampedSolution(spectrum, multiple);
    const vectors = spectrum.vectors();
    const filters = spectrum.values.map((s) => (s * s) / (s * s + multiple));
    const wanted = this.blocks.map((block) => {
      let freedom = 0;
      for (let i = block.offset; i < block.offset + block.size; i++)
        freedom += sum(rowOf(vectors, i).map((v, k) => v * v * filters[k]));
      return { freedom, size: dot(partOf(block, y), partOf(block, y)) };
    });
    const overall = sum(wanted.map((one) => one.freedom)) / sum(wanted.map((one) => one.size));
    // A block that the data no longer move has nothing to gain from a still larger weight.
    return wanted.map(({ freedom, size }) =>
      Math.min(freedom < 0.01 ? 1 : 100, Math.max(0.01, freedom / size / overall || 1)),
    );
  }

  /** Moves each open length towards the best evidence, by a parabola through three. It stays open until it rests. */
  private seekLengths(point: Point): void {
    for (const j of this.open) {
      const { length = 1, grid } = this.blocks[j];
      const [least, most] = lengthRange(grid);
      const withFactor = (factor: number): Block[] =>
        this.blocks.with(j, withLength(this.blocks[j], Math.min(most, Math.max(least, factor * length))));
      const costOf = (blocks: readonly Block[], context?: RuleContext): ReturnType<typeof evidenceCost> =>
        evidenceCost(new Linearized(this.task, point, regularizersOf(blocks, this.strengths)), this.given, context);
      const { cost: here, context } = costOf(this.blocks);
      const [shorter, longer] = [1 / lengthSteps.tried, lengthSteps.tried].map(
        (factor) => costOf(withFactor(factor), context).cost,
      );
      const bend = shorter - 2 * here + longer;
      const steps = Math.max(-1.5, Math.min(1.5, (shorter - longer) / (2 * Math.max(bend, 1e-9)))) || 0;
      const moved = withFactor(lengthSteps.tried ** steps);
      const rests =
        Math.abs(Math.log((moved[j].length ?? 1) / length)) < Math.log(lengthSteps.settled) ||
        here - Math.min(shorter, longer) < 0.1;
      this.blocks = moved;
      if (rests) this.open.delete(j);
    }
  }

  /** The multiple that the rule picks. */
  private ruled(path: PathPoint[], own: RuleContext): number {
    const { blocks, rule } = this;
    if (this.given) return 1;
    const context = heedingResiduals(path, own);
    const stated = blocks.findIndex(({ matern, weight }) => matern?.sd !== undefined && weight === undefined);
    if (stated >= 0)
      return weightForSize(path, this.strengths[stated] * (blocks[stated].matern?.sd ?? 1) ** 2, context);
    const chosen = chooseWeight(path, rule, context);
    return rule === 'risk' ? Math.max(chosen, chooseWeight(path, 'evidence', context) / belowEvidence) : chosen;
  }

  /** `forced` is the part of the point's misfit that is due to limits which these steps do not heed, and so says nothing of its distance. */
  propose(point: Point, forced: number = 0): Proposal {
    const { task, rule } = this;
    const unforced = Math.max(0, point.misfit - forced);
    this.prime(point);
    if (!this.frozen && (this.near || task.linear)) this.seekLengths(point);
    const { blocks } = this;
    const linearized = new Linearized(task, point, regularizersOf(blocks, this.strengths));
    const { context } = linearized;
    const free = blocks.map((block) => block.weight === undefined);
    const mixed = free.includes(false);
    const proposal = (multiple: number, settled: boolean): Proposal => {
      const spectrum = linearized.solvedFor(multiple);
      return {
        target: linearized.solve(multiple),
        weights: blocks.map(({ weight }, j) =>
          settled && weight !== undefined ? weight : (multiple * linearized.form.regularizers[j].strength) / 2,
        ),
        settled,
        misfit: pathPoint(spectrum, multiple, 0).misfit,
        weightCurve: this.weightCurve,
        factored: { linearized, multiple },
        modest(fall) {
          const larger = cautiousWeight(task, point.misfit, spectralPath(spectrum, context.rank), fall);
          return larger > multiple ? proposal(larger, false) : undefined;
        },
      };
    };
    if (this.frozen) return proposal(1, true);

    const cautious = (path: PathPoint[]): number => cautiousWeight(task, unforced, path, trustedFalls[0]);
    const pick = (path: PathPoint[], own: RuleContext = context): number =>
      Math.max(this.ruled(path, own), cautious(path));
    const balancing = blocks.length > 1 && !mixed;
    const spectrum = balancing ? linearized.spectrumWithVectors(pick) : linearized.spectrum(pick);
    const path = spectralPath(spectrum, context.rank);
    const heeded = heedingResiduals(path, context);
    const multiple = pick(path, heeded);
    this.variance = heeded.variance ?? 1;
    const factors = balancing ? this.evidenceFactors(spectrum, multiple) : free.map(() => 1);
    if (!this.given) this.weightCurve = curveOf(path, rule, heeded, multiple, this.strengths[free.indexOf(true)] / 2);
    this.near = pathPoint(spectrum, multiple, 0).misfit > 0.3 * unforced;
    // Where the solution hardly depends on the weight, the weight need not come to rest.
    const indifferent = Math.abs(pathPoint(spectrum, multiple, 0).freedom - pathPoint(spectrum, 1, 0).freedom) < 0.01;
    const level = (task.linear && !mixed) || indifferent || Math.abs(Math.log(multiple)) < (mixed ? 0.02 : 0.15);
    const trusted = multiple > cautious(path) && (this.near || task.linear);
    const calm = trusted && this.open.size === 0 && factors.every((factor) => Math.abs(Math.log(factor)) < 0.05);
    if (trusted) this.updates++;
    this.frozen = (level && calm) || this.updates >= mostWeightUpdates;
    const result = { ...proposal(mixed ? 1 : multiple, this.frozen), ruled: calm && !mixed };
    if (this.frozen && mixed) return result;
    this.strengths = this.strengths.map((strength, j) =>
      free[j] ? strength * multiple * (this.frozen ? 1 : factors[j]) : strength,
    );
    return result;
  }
}
