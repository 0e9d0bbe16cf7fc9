/** The steps of the driver `tikhonov`, with the choice of their weights. */

import { dot, sum } from '../../core/vector.js';
import { rowOf } from '../../linalg/dense/matrix.js';
import { balancedStrengths, Linearized, regularizersOf } from '../linearization/linearized.js';
import { dampedSolution, pathPoint, type Spectrum, spectralPath } from '../linearization/spectrum.js';
import { type Block, partOf } from '../priors/prior.js';
import { chooseWeight, curveOf, type PathPoint, weightForMisfit } from '../priors/weight-rules.js';
import type { Point, Task } from '../problem/task.js';
import type { RuleName, WeightCurve } from '../types.js';
import type { Outcome } from './outcome.js';

/** The solution of the problem as linearised at one point. */
export interface Proposal {
  readonly target: Float64Array;
  readonly weights: number[];
  /** False while the weights are still on their way. */
  readonly settled: boolean;
  /** True if the linearised problem was not solved to the end. */
  readonly inexact?: boolean;
  /** The misfit that the linearisation predicts, where that is known. */
  readonly misfit?: number;
  readonly weightCurve?: WeightCurve;
  /** The factorisation behind it, at the multiple of its strengths that gives `weights`. */
  readonly factored?: Outcome['factored'];
}

/** After this many updates the weights stay as they are, since a rule with two minima could alternate for ever. */
export const mostWeightUpdates = 20;
/** Far from the solution a linearisation is trusted to lower the misfit by no more than this factor. */
const trustedFall = 0.02;
/** A strength this small against the balanced one stands for none. */
const noStrength = 1e-26;

/** The least weight for which the linearisation at `point` is trusted. */
export function cautiousWeight(task: Task, point: Point, path: readonly PathPoint[]): number {
  const floor = trustedFall * point.misfit;
  return task.linear || !path.some((one) => one.misfit <= floor) ? 0 : weightForMisfit(path, floor);
}

/** Tikhonov steps for quadratic penalties. The rule sets the level of the weights, and the evidence their ratios. */
export class TikhonovSteps {
  private strengths: number[] = [];
  private balanced: number[] = [];
  private updates = 0;
  private frozen: boolean;
  private weightCurve?: WeightCurve;

  constructor(
    private readonly task: Task,
    private readonly blocks: readonly Block[] = task.blocks,
    private readonly rule: RuleName = task.rule,
  ) {
    this.frozen = blocks.every((block) => block.weight !== undefined);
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

  propose(point: Point): Proposal {
    const { task, blocks, rule } = this;
    this.prime(point);
    const linearized = new Linearized(task, point, regularizersOf(blocks, this.strengths));
    const { context } = linearized;
    const proposal = (multiple: number, settled: boolean): Proposal => ({
      target: linearized.solve(multiple),
      weights: blocks.map(({ weight }, j) => weight ?? (multiple * linearized.form.regularizers[j].strength) / 2),
      settled,
      misfit: pathPoint(
        linearized.spectrum(() => multiple),
        multiple,
        0,
      ).misfit,
      weightCurve: this.weightCurve,
      factored: { linearized, multiple },
    });
    if (this.frozen) return proposal(1, true);

    const cautious = (path: PathPoint[]): number => cautiousWeight(task, point, path);
    const pick = (path: PathPoint[]): number => Math.max(chooseWeight(path, rule, context), cautious(path));
    const spectrum = linearized.spectrum(pick);
    const path = spectralPath(spectrum, context.rank);
    const multiple = pick(path);
    const free = blocks.map((block) => block.weight === undefined);
    const mixed = free.includes(false);
    const factors = blocks.length > 1 && !mixed ? this.evidenceFactors(spectrum, multiple) : free.map(() => 1);
    this.weightCurve = curveOf(path, rule, context, multiple, this.strengths[free.indexOf(true)] / 2);
    // Where the solution hardly depends on the weight, the weight need not come to rest.
    const indifferent = Math.abs(pathPoint(spectrum, multiple, 0).freedom - pathPoint(spectrum, 1, 0).freedom) < 0.01;
    const level = (task.linear && !mixed) || indifferent || Math.abs(Math.log(multiple)) < 0.02;
    const atRest = level && multiple > cautious(path) && factors.every((factor) => Math.abs(Math.log(factor)) < 0.05);
    this.frozen = atRest || ++this.updates >= mostWeightUpdates;
    const result = proposal(mixed ? 1 : multiple, this.frozen);
    if (this.frozen && mixed) return result;
    this.strengths = this.strengths.map((strength, j) =>
      free[j] ? strength * multiple * (this.frozen ? 1 : factors[j]) : strength,
    );
    return result;
  }
}
