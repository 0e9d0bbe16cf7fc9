/** The no-U-turn sampler (Hoffman and Gelman), with multinomial choice along the trajectory and a dense metric. */

import type { DenseMatrix } from '../../core/model.js';
import type { Random } from '../../core/random.js';
import { axpy, dot, plus, subtract } from '../../core/vector.js';
import { choleskyInPlace } from '../../linalg/dense/arithmetic.js';
import { applyDense, applyDenseTranspose, matrixOf } from '../../linalg/dense/matrix.js';
import { type Potential, StepTuner } from './chain.js';

const mostDepth = 8;
const wantedAcceptance = 0.8;
/** A trajectory whose energy grows by this much has broken down. */
const divergentEnergy = 1000;
/** The lengths of the stages of the warm-up. After each but the first and the last, the metric learns from its draws. */
const stages = [40, 70, 140, 50];

interface State {
  readonly position: Float64Array;
  readonly value: number;
  readonly gradient: Float64Array;
  /** In coordinates that the metric has made round. */
  readonly momentum: Float64Array;
}

interface Tree {
  readonly first: State;
  readonly last: State;
  readonly chosen: State;
  readonly logWeight: number;
  readonly momenta: Float64Array;
}

/** The U with UᵀU = covariance, if there is one. */
function rootOf(covariance: DenseMatrix): DenseMatrix | undefined {
  const { rows, data } = covariance;
  const root = { ...covariance, data: data.slice() };
  return choleskyInPlace(root) ? matrixOf(rows, rows, (i, j) => (j >= i ? root.data[i * rows + j] : 0)) : undefined;
}

function turns(momenta: Float64Array, first: State, last: State): boolean {
  return dot(momenta, first.momentum) <= 0 || dot(momenta, last.momentum) <= 0;
}

/** Two trees end to end, and whether the whole, or either with the nearest state of the other, has turned back. */
function join(old: Tree, added: Tree, chosen: State): Tree & { turned: boolean } {
  const momenta = plus(old.momenta, 1, added.momenta);
  const larger = Math.max(old.logWeight, added.logWeight);
  return {
    first: old.first,
    last: added.last,
    chosen,
    logWeight: larger + Math.log1p(Math.exp(-Math.abs(old.logWeight - added.logWeight))),
    momenta,
    turned:
      turns(momenta, old.first, added.last) ||
      turns(plus(old.momenta, 1, added.first.momentum), old.first, added.first) ||
      turns(plus(added.momenta, 1, old.last.momentum), old.last, added.last),
  };
}

export class NoUTurn {
  divergences = 0;
  private state: State;
  private root: DenseMatrix;
  private tuner: StepTuner;
  private tally = { energy: 0, steps: 0, acceptance: 0 };

  /** The chain begins at a draw from the normal distribution with this centre and covariance, if the model runs there. */
  constructor(
    private readonly potential: Potential,
    centre: Float64Array,
    private covariance: DenseMatrix,
    private readonly random: Random,
  ) {
    const n = centre.length;
    this.root = rootOf(covariance) ?? matrixOf(n, n, (i, j) => (i === j ? Math.sqrt(covariance.data[i * (n + 1)]) : 0));
    this.tuner = new StepTuner(0.5 / n ** 0.25, wantedAcceptance);
    const offset = applyDenseTranspose(this.root, random.normals(n));
    const atCentre = potential(centre) ?? { value: Infinity, gradient: new Float64Array(n) };
    this.state = { ...atCentre, position: centre, momentum: offset };
    for (const share of [1.5, 0.5, 0.1]) {
      const position = plus(centre, share, offset);
      const there = potential(position);
      if (!there || there.value > atCentre.value + 10 + 3 * n) continue;
      this.state = { ...there, position, momentum: offset };
      break;
    }
  }

  private leapfrog(from: State, step: number): State | undefined {
    const momentum = plus(from.momentum, -step / 2, applyDense(this.root, from.gradient));
    const position = plus(from.position, step, applyDenseTranspose(this.root, momentum));
    const there = this.potential(position);
    return there && { ...there, position, momentum: axpy(momentum, -step / 2, applyDense(this.root, there.gradient)) };
  }

  /** 2^depth further states. Undefined if they turn back or break down. */
  private grow(from: State, depth: number, step: number): Tree | undefined {
    if (depth === 0) {
      const next = this.leapfrog(from, step);
      const logWeight = next ? this.tally.energy - next.value - dot(next.momentum, next.momentum) / 2 : -Infinity;
      this.tally.steps++;
      this.tally.acceptance += Math.exp(Math.min(0, logWeight)) || 0;
      if (next && logWeight > -divergentEnergy)
        return { first: next, last: next, chosen: next, logWeight, momenta: next.momentum };
      this.divergences++;
      return undefined;
    }
    const old = this.grow(from, depth - 1, step);
    const added = old && this.grow(old.last, depth - 1, step);
    if (!old || !added) return undefined;
    const takesNew = this.random.uniform() * (1 + Math.exp(old.logWeight - added.logWeight)) < 1;
    const whole = join(old, added, (takesNew ? added : old).chosen);
    return whole.turned ? undefined : whole;
  }

  /** The next draw. */
  advance(): Float64Array {
    const { random } = this;
    const start = { ...this.state, momentum: random.normals(this.state.position.length) };
    this.tally = { energy: start.value + dot(start.momentum, start.momentum) / 2, steps: 0, acceptance: 0 };
    let tree: Tree = { first: start, last: start, chosen: start, logWeight: 0, momenta: start.momentum };
    for (let depth = 0, sign = 1; depth < mostDepth; depth++) {
      if (random.uniform() < 0.5) [tree, sign] = [{ ...tree, first: tree.last, last: tree.first }, -sign];
      const added = this.grow(tree.last, depth, sign * this.tuner.step);
      if (!added) break;
      const takesNew = random.uniform() < Math.exp(added.logWeight - tree.logWeight);
      const whole = join(tree, added, (takesNew ? added : tree).chosen);
      tree = whole;
      if (whole.turned) break;
    }
    this.state = tree.chosen;
    return this.state.position;
  }

  /** The covariance so far counts for some draws, so that a short stage cannot spoil a good first guess. */
  private learnMetric(draws: readonly Float64Array[]): void {
    const n = draws[0].length;
    const mean = draws.reduce((total, draw) => axpy(total, 1 / draws.length, draw), new Float64Array(n));
    const gaps = draws.map((draw) => subtract(draw, mean));
    const kept = 8 * n;
    const blend = matrixOf(n, n, (i, j) => {
      const squares = gaps.reduce((total, gap) => total + gap[i] * gap[j], 0);
      return (squares + kept * this.covariance.data[i * n + j]) / (draws.length + kept);
    });
    [this.covariance, this.root] = [blend, rootOf(blend) ?? this.root];
  }

  /** Yields after each trajectory. */
  *warmUp(): Generator<void> {
    for (const [stage, length] of stages.entries()) {
      const draws: Float64Array[] = [];
      while (draws.length < length) {
        draws.push(this.advance());
        this.tuner.learn(this.tally.acceptance / this.tally.steps);
        yield;
      }
      this.tuner.settle();
      if (stage === 0 || stage === stages.length - 1) continue;
      this.learnMetric(draws);
      this.tuner = new StepTuner(this.tuner.step, wantedAcceptance);
    }
    this.divergences = 0;
  }
}
