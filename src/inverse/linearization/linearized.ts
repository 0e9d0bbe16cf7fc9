/** The linearised problem with quadratic penalties, factored once for all weights. */

import { createRandom } from '../../core/random.js';
import { dot, subtract } from '../../core/vector.js';
import { Bidiagonalization } from '../../linalg/dense/krylov.js';
import { type Block, partOf } from '../priors/prior.js';
import type { PathPoint, RuleContext } from '../priors/weight-rules.js';
import type { Jacobian } from '../problem/jacobian.js';
import type { Point, Task } from '../problem/task.js';
import {
  dampedSolution,
  denseSpectra,
  estimateDensity,
  gramSpectra,
  krylovSpectrum,
  pathPoint,
  reachOf,
  type Spectrum,
  spectralPath,
} from './spectrum.js';
import { isSmall, type Regularizer, StandardForm } from './standard-form.js';

/** A Krylov space has at most this many vectors, and fewer, down to the least, if they would hold more values than this. */
const krylovSize = { most: 500, least: 200, values: 1e7 };

/** A matrix is wide from this many columns for each row, if factoring it takes this many multiplications. */
const wide = { ratio: 3, work: 2e7 };

/** For each block the strength at which its penalty and its effect on the data are of one size; 0 if it has no effect. */
export function balancedStrengths(blocks: readonly Block[], { jacobian }: Point): number[] {
  if (isSmall(jacobian)) jacobian.toDense();
  return blocks.map((block) => {
    const probe = new Float64Array(jacobian.columns);
    partOf(block, probe).set(createRandom('balance').normals(block.size));
    block.quadratic.applyInverseRoot(partOf(block, probe), 1, false);
    const image = jacobian.apply(probe);
    return dot(image, image);
  });
}

export function regularizersOf(blocks: readonly Block[], strengths: readonly number[]): Regularizer[] {
  return blocks.map(({ offset, size, quadratic, grid }, j) => ({
    offset,
    size,
    quadratic,
    strength: strengths[j],
    weights: grid.weights,
  }));
}

interface Factored {
  readonly form: StandardForm;
  spectra?: ReturnType<typeof denseSpectra>;
  quickSpectra?: ReturnType<typeof gramSpectra>;
}

const lastFactored = new WeakMap<Jacobian, Factored>();

/** A linear model keeps one Jacobian through all its fits, so its last factorisation is often the one wanted. */
function factor(
  jacobian: Jacobian,
  numbers: readonly number[],
  regularizers: readonly Regularizer[],
  dense: boolean,
): Factored {
  const last = lastFactored.get(jacobian);
  const same =
    last?.form.dense === dense &&
    last.form.numbers.join() === numbers.join() &&
    last.form.regularizers.every(
      ({ quadratic, strength }, j) => quadratic === regularizers[j].quadratic && strength === regularizers[j].strength,
    );
  const factored = same ? last : { form: new StandardForm(jacobian, numbers, regularizers, dense) };
  lastFactored.set(jacobian, factored);
  return factored;
}

/**
 * The problem linearised at a point, with quadratic penalties, for every common multiple μ of their strengths. A small
 * one is factored outright. A large one is projected on a Krylov space, which grows as the question asked requires.
 */
export class Linearized {
  readonly form: StandardForm;
  readonly context: RuleContext;
  /** Qᵀ b, where b = A (x − start) − residual is what A (solution − start) should equal. */
  private readonly rotated: Float64Array;
  private readonly factored: Factored;
  private space?: Bidiagonalization;
  private known?: Spectrum;
  private quick?: Spectrum;

  constructor(
    private readonly task: Task,
    readonly point: Point,
    regularizers: readonly Regularizer[],
    dense: boolean = regularizers.length === 0 || isSmall(point.jacobian),
  ) {
    const { jacobian, x, residual } = point;
    const numbers = task.numbers.filter((i) => task.min[i] < task.max[i]);
    this.factored = factor(jacobian, numbers, regularizers, dense);
    this.form = this.factored.form;
    this.context = { observations: jacobian.rows, rank: this.form.rank, knownNoise: task.knownNoise };
    const offset = subtract(x, this.origin);
    this.rotated = this.form.rotate(
      subtract(offset.some((entry) => entry !== 0) ? jacobian.apply(offset) : residual.map(() => 0), residual),
    );
  }

  /** Functions are measured from their start. Numbers are measured from here, so that one without effect stays put. */
  private get origin(): Float64Array {
    const origin = this.task.start.slice();
    for (const i of this.task.numbers) origin[i] = this.point.x[i];
    return origin;
  }

  get krylov(): Bidiagonalization {
    this.space ??= new Bidiagonalization(this.form.operator, this.rotated.subarray(this.form.rank));
    return this.space;
  }

  /** The spectrum, deep enough for the μ that `wanted` picks from it. */
  spectrum(
    wanted: (path: PathPoint[]) => number,
    mostSteps: number = Math.max(
      krylovSize.least,
      Math.min(krylovSize.most, Math.round(krylovSize.values / this.point.x.length)),
    ),
  ): Spectrum {
    const { operator, rank, regularizers } = this.form;
    if (this.form.dense) {
      const { rows, columns } = operator;
      if (
        regularizers.length > 0 &&
        !this.factored.spectra &&
        columns >= wide.ratio * rows &&
        rows * rows * columns > wide.work
      ) {
        this.factored.quickSpectra ??= gramSpectra(operator);
        this.quick ??= this.factored.quickSpectra(this.rotated.subarray(rank));
        const { floor, values } = this.quick;
        if (values.length > 0 && (!floor || wanted(spectralPath(this.quick, rank)) > 10 * floor)) return this.quick;
      }
      const none = { ...operator, toDense: () => ({ rows: operator.rows, columns: 0, data: new Float64Array(0) }) };
      this.factored.spectra ??= denseSpectra(regularizers.length > 0 ? operator : none);
      this.known ??= this.factored.spectra(this.rotated.subarray(rank));
      return this.known;
    }
    const { krylov } = this;
    for (let goal = Math.max(16, krylov.right.length); ; goal = Math.min(mostSteps, Math.ceil(1.3 * goal))) {
      while (krylov.right.length < goal && krylov.extend());
      const spectrum =
        this.known?.values.length === krylov.right.length ? this.known : krylovSpectrum(krylov, operator.columns);
      this.known = spectrum;
      const floor = reachOf(spectrum);
      const choice = krylov.exhausted ? Infinity : wanted(spectralPath(spectrum, rank));
      if (krylov.exhausted || choice > floor) return spectrum;
      // Each of the last values stands for several, and fits their noise at the price of one. A rule would chase that for
      // ever, so it is content with a clear choice among the sound weights, unless much is left to explain beyond them.
      const sound = { ...spectrum, floor };
      const within = floor < spectrum.values[0] ** 2 ? wanted(spectralPath(sound, rank)) : 0;
      if (
        within > 10 * floor &&
        pathPoint(spectrum, choice, rank).misfit > 0.7 * pathPoint(spectrum, within, rank).misfit
      ) {
        this.known = sound;
        return sound;
      }
      if (goal < mostSteps) continue;
      if (spectrum.density.values === spectrum.values)
        this.known = { ...spectrum, density: estimateDensity(operator, Math.ceil(goal / 2)) };
      return this.known;
    }
  }

  /** The effective number of parameters at the multiple μ. */
  freedomAt(multiple: number): number {
    return pathPoint(
      this.spectrum(() => multiple),
      multiple,
      this.form.rank,
    ).freedom;
  }

  /** The parameters for a y of the standard form. */
  parameters(y: Float64Array): Float64Array {
    const { origin } = this;
    return this.form.solution(y, this.rotated).map((change, i) => origin[i] + change);
  }

  /** The minimiser for the multiple μ. */
  solve(multiple: number): Float64Array {
    return this.parameters(
      dampedSolution(
        this.spectrum(() => multiple),
        multiple,
      ),
    );
  }
}
