/** The steps of the driver `semismooth-newton`, with the choice of their weights. */

import { dot, extent, mapped, maxAbs, norm, plus, subtract, sum } from '../../core/vector.js';
import { asColumn } from '../../linalg/dense/svd.js';
import type { Sketch } from '../linearization/sketch.js';
import type { StandardForm } from '../linearization/standard-form.js';
import { type Block, isQuadratic, partOf, penaltyOf, widthOf, withWeights } from '../priors/prior.js';
import { averagedWeight, chooseWeight, curveOf, type PathPoint, scoresOf } from '../priors/weight-rules.js';
import type { Point, Task } from '../problem/task.js';
import type { WeightCurve } from '../types.js';
import { NonsmoothProblem, type NonsmoothSolution } from './nonsmooth.js';
import { cautiousWeight, mostWeightUpdates, type Proposal, TikhonovSteps, trustedFalls } from './tikhonov.js';
import { Undersmoothing } from './undersmoothing.js';

/** Each step of the continuation multiplies the weights by this. */
const continuation = 0.6;
/** A search that resumes an earlier one goes back this many of those steps. */
const stepsBack = 3;
/** The risk has clearly passed its minimum once it has risen by this many variances of the noise. */
const clearRise = 25;
/**
 * The weights stay if the linearisation that chose them has predicted the residuals to this many times the noise of one. That says
 * little after a larger fall of the misfit than this, since a step along one factor of a product is linear however long it is.
 */
const borneOut = { noises: 1.5, fall: 3 };
/** The default ridge of the elastic net matches the L1 term at this many times the function's amplitude. */
const ridgeReach = 200;
const dampings = { least: 1e-3, most: 10 };
/** Total variation is rounded off below this fraction of amplitude over width. */
const cornerSlope = 1e-3;

/**
 * Steps for bounds and for the `sparse` and `piecewise` priors. A Tikhonov solution comes first: it sets the weights of
 * the quadratic penalties, and gives the others their scale. Those are then lowered together from where nothing moves,
 * each solution starting the next, until the rule has its answer.
 */
export class SemismoothSteps {
  blocks: readonly Block[];
  private readonly pilot: TikhonovSteps;
  private readonly undersmoothing: Undersmoothing;
  /** The parameters with the numbers at which the last search has put them, if it has moved them. */
  private held?: Float64Array;
  private corners: number[] = [];
  private weights?: number[];
  private form?: StandardForm;
  private weightCurve?: WeightCurve;
  /** True if the last search ended well inside its path, with several features in its solution. */
  private eventful = false;
  /** The point of the last search, if its weights were the rule's own. */
  private ruledAt?: Point;
  /** What bounds and held numbers added to the misfit of the last smooth step. */
  private forced = 0;
  private settlings = 0;
  private frozen = false;
  private damping = 0;
  /** That of the last problem with bounds or corners. */
  private sketch?: Sketch;

  constructor(private readonly task: Task) {
    this.blocks = task.blocks;
    this.undersmoothing = new Undersmoothing(task);
    const smooth = task.blocks.every(isQuadratic);
    const stand = task.blocks.map((block) => (isQuadratic(block) ? block : { ...block, weight: undefined }));
    this.pilot = new TikhonovSteps(task, stand, smooth ? task.rule : 'risk');
  }

  propose(point: Point): Proposal {
    const { task, weights, held, undersmoothing } = this;
    if (task.blocks.every(isQuadratic)) return this.proposeSmooth(point);
    this.frozen ||= this.ruledAt !== undefined && this.isBorneOut(this.ruledAt, point);
    if (!this.frozen || !weights) return this.search(point);
    const problem = new NonsmoothProblem(task, point, this.blocks, this.corners, { sketch: this.sketch });
    if (held) problem.hold(undersmoothing.numbers, held);
    return this.finish(point, problem.solve(weights, undefined, this.damping), weights);
  }

  /** `near` is a point with about the same values at their bounds as the solution has, if one is known. */
  private proposeSmooth(point: Point, near?: Float64Array): Proposal {
    const { task } = this;
    const free = this.pilot.propose(point, this.forced);
    [this.blocks, this.form] = [this.pilot.blocks, free.factored?.linearized.form];
    const bounded = (one: Proposal): Proposal => {
      const modest = (fall: number): Proposal | undefined => {
        const other = one.modest?.(fall);
        return other && bounded(other);
      };
      if (task.clamp(one.target).every((value, i) => value === one.target[i])) return { ...one, modest };
      const problem = new NonsmoothProblem(task, point, this.blocks, [], { sketch: this.sketch });
      const solution = problem.solve(one.weights, near && subtract(near, task.start));
      this.sketch = problem.costlySketch;
      return { ...one, ...this.conclude(solution), misfit: solution.misfit, modest };
    };
    const proposal = this.withNumbersMoved(point, bounded(free));
    this.forced = Math.max(0, (proposal.misfit ?? 0) - (free.misfit ?? Infinity));
    return proposal;
  }

  private withNumbersMoved(point: Point, joint: Proposal): Proposal {
    const { task, undersmoothing } = this;
    const moved = undersmoothing.moved(point, joint, joint.target);
    if (!moved) return joint;
    const fixed = task.fixing(undersmoothing.numbers, moved, withWeights(this.blocks, joint.weights));
    const steps = new SemismoothSteps(fixed);
    steps.sketch = this.sketch;
    const { target, inexact, misfit } = steps.proposeSmooth(point, moved);
    return { ...joint, target: task.clamp(target), inexact, misfit, tilt: undersmoothing.tiltFor(point, target) };
  }

  private finish(point: Point, solution: NonsmoothSolution, weights: number[]): Proposal {
    const { target, inexact } = this.conclude(solution);
    const tilt = this.held && this.undersmoothing.tiltFor(point, target);
    return { target, inexact, tilt, weights, settled: this.frozen, weightCurve: this.weightCurve };
  }

  private isBorneOut(from: Point, to: Point): boolean {
    if (this.task.likelihood || this.damping > 0 || this.blocks.some(isQuadratic)) return false;
    if (from.misfit > borneOut.fall * to.misfit) return false;
    const predicted = plus(from.residual, 1, from.jacobian.apply(subtract(to.x, from.x)));
    return this.task.negligible(to, norm(subtract(to.residual, predicted)), borneOut.noises);
  }

  /** Spikes and jumps soon leave the reach of a linearisation, so steps that had to be shortened are damped from then on. */
  learn(share: number): void {
    this.damping =
      share > 0.9
        ? this.damping / 2
        : Math.min(dampings.most, Math.max(dampings.least, this.damping * Math.min(30, 2 / share)));
  }

  private conclude({ u: found, optimal }: NonsmoothSolution): Pick<Proposal, 'target' | 'inexact'> {
    const { task } = this;
    // A shape that nothing sees drifts with the round-off, and is put back as far as the bounds allow.
    const back = subtract(
      this.form?.unseen.length ? this.form.removeUnseen(asColumn(found), false).data : found,
      found,
    );
    const room = (move: number, i: number): number =>
      move === 0 ? 1 : ((move < 0 ? task.min : task.max)[i] - task.start[i] - found[i]) / move;
    const u = plus(found, Math.max(0, Math.min(1, extent(mapped(back, room))[0])), back);
    const snapped = (value: number, i: number): number =>
      u[i] === task.min[i] - task.start[i] ? task.min[i] : u[i] === task.max[i] - task.start[i] ? task.max[i] : value;
    return { target: task.clamp(plus(task.start, 1, u).map(snapped)), inexact: !optimal };
  }

  /** Takes amplitudes from the Tikhonov solution, for the settings that have the units of the function. */
  private calibrate(point: Point): Proposal {
    let rough = this.pilot.propose(point);
    while (this.task.linear && !rough.settled) rough = this.pilot.propose(point);
    const d = subtract(rough.target, this.task.start);
    const amplitudes = this.task.blocks.map((block) => maxAbs(partOf(block, d)) || 1);
    this.form = rough.factored?.linearized.form;
    this.blocks = this.task.blocks.map((block, j) => ({
      ...(isQuadratic(block) ? this.pilot.blocks[j] : block),
      ridge: block.ridge ?? 1 / (ridgeReach * amplitudes[j]),
    }));
    this.corners = this.blocks.map((block, j) => (cornerSlope * amplitudes[j]) / widthOf(block.grid));
    return rough;
  }

  /** For each block that is not quadratic, a weight at which it stays at its start, or flat. */
  private stillWeights(problem: NonsmoothProblem, rough: Proposal): number[] {
    const u = subtract(rough.target, this.task.start);
    for (const block of this.blocks) if (!isQuadratic(block)) partOf(block, u).fill(0);
    const gradient = problem.dataGradient(u);
    return this.blocks.map((block) => {
      const own = partOf(block, gradient);
      if (block.prior === 'sparse') return maxAbs(own.map((g, i) => g / block.grid.weights[i])) || 1;
      return (sum(own.map(Math.abs)) * widthOf(block.grid)) / sum(block.grid.weights) || 1;
    });
  }

  private search(point: Point): Proposal {
    const { task } = this;
    const rough = this.calibrate(point);
    const detail = rough.factored?.linearized.freedomAt(rough.factored.multiple);
    const { blocks } = this;
    const problem = new NonsmoothProblem(task, point, blocks, this.corners, { detail });
    this.sketch = problem.costlySketch;
    const still = this.stillWeights(problem, rough);
    const ruled = blocks.map((block) => !isQuadratic(block) && block.weight === undefined);
    const weightsAt = (level: number): number[] =>
      blocks.map((block, j) => (isQuadratic(block) ? rough.weights[j] : Math.max(block.weight ?? 0, level * still[j])));
    const m = point.residual.length;
    const context = { observations: m, rank: 0, knownNoise: task.knownNoise, variance: this.pilot.variance };
    const path: PathPoint[] = [];
    const solutions: Float64Array[] = [];
    let u: Float64Array = new Float64Array(point.x.length);
    const fall = trustedFalls[this.weights ? 0 : 1];
    // Where the last search found much, this one skips from the top to a little above where that ended.
    const first = ruled.indexOf(true);
    const resumed = this.eventful && this.weights ? this.weights[first] / still[first] / continuation ** stepsBack : 1;
    for (let level = 1; level > 1e-12; level = Math.min(resumed, level * continuation)) {
      const solution = problem.explore(weightsAt(level), level === resumed && level < 1 ? undefined : u);
      const change = subtract(solution.u, u);
      u = solution.u;
      solutions.push(u);
      const arrived = blocks.every(
        (block, j) => isQuadratic(block) || ruled[j] || level * still[j] <= (block.weight ?? 0),
      );
      if (!ruled.includes(true)) {
        if (arrived) break;
        continue;
      }
      const over = (part: (block: Block, j: number) => number): number =>
        sum(blocks.map((block, j) => (ruled[j] ? part(block, j) : 0)));
      const freedom = solution.freedom();
      path.push({
        weight: level,
        misfit: solution.misfit,
        penalty: over((block, j) => 2 * still[j] * penaltyOf(block, partOf(block, u))),
        freedom,
        drift: over((block) =>
          dot(
            block.grid.weights,
            partOf(block, change).map((entry) => entry * entry),
          ),
        ),
      });
      const scores = scoresOf(path, 'risk', context);
      const best = scores.indexOf(Math.min(...scores));
      const byRisk = task.rule === 'risk' || task.rule === 'discrepancy';
      const rise = (m * (scores[path.length - 1] - scores[best])) / (task.knownNoise ? 1 : scores[best]);
      const overfitted = byRisk && rise > clearRise && solution.misfit < (rough.misfit ?? 0);
      const past = path.length - best > (overfitted ? 2 : byRisk ? 5 : 10);
      // Between the weights at which features come in, the misfit can rest for a while above what smoothing reaches.
      const fitted = solution.misfit < 1.5 * (rough.misfit ?? Infinity) || level < 1e-7;
      // The first weights may be far above those at which anything comes in.
      const begun = freedom > path[0].freedom + 3 || level < 1e-5;
      const bold = !task.linear && arrived && best === path.length - 1 && solution.misfit <= fall * point.misfit;
      if ((past && fitted && arrived && begun) || bold || freedom > 0.9 * m) break;
    }
    // Of the weights at which nothing has come in yet, the least says best how much could hide in the noise.
    const quiet = path.findIndex(({ freedom }) => freedom > path[0].freedom + 0.5) - 1;
    const jagged = task.rule === 'risk' && blocks.some(({ prior }, j) => ruled[j] && prior === 'piecewise');
    const byRule = (): number => (jagged ? averagedWeight(path, context) : chooseWeight(path, task.rule, context));
    const chosen = path.length === 0 ? 0 : Math.min(byRule(), path[quiet]?.weight ?? Infinity);
    const level = Math.max(chosen, cautiousWeight(task, point.misfit, path, fall));
    const weights = weightsAt(level).map((weight, j) => blocks[j].weight ?? weight);
    const near = point.misfit < 2 * (path.find((one) => one.weight <= level)?.misfit ?? Infinity);
    const from = solutions[path.findIndex((one) => one.weight <= level)] ?? u;
    const same = this.weights?.every((old, j) => Math.abs(Math.log(weights[j] / old)) < 0.2 || old === weights[j]);
    this.frozen =
      Boolean(task.linear) ||
      (level === chosen && near && (Boolean(same) || ++this.settlings >= mostWeightUpdates / 2));
    [this.weights, this.ruledAt] = [weights, level === chosen ? point : undefined];
    this.eventful = path.some((one, k) => k > 2 && one.weight >= level && one.freedom > path[0].freedom + 3);
    if (path.length > 0) this.weightCurve = curveOf(path, task.rule, context, level, still[first]);
    const joint = this.undersmoothing.numbers.length > 0 ? problem.explore(weights, from).u : from;
    this.held = this.undersmoothing.moved(point, rough, plus(task.start, 1, joint));
    if (this.held) problem.hold(this.undersmoothing.numbers, this.held);
    return this.finish(point, problem.solve(weights, joint, this.damping), weights);
  }
}
