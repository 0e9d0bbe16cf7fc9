/** The linearised problem with quadratic penalties, factored once for all weights. */

import { createRandom } from '../../core/random.js';
import { dot, isZero, scaled, subtract } from '../../core/vector.js';
import { type Block, partOf } from '../priors/prior.js';
import type { RuleContext } from '../priors/weight-rules.js';
import type { Jacobian } from '../problem/jacobian.js';
import type { Point, Task } from '../problem/task.js';
import { type Choice, Projection } from './projection.js';
import {
  dampedSolution,
  denseSpectra,
  gramSpectra,
  noSpectrum,
  pathPoint,
  type Spectrum,
  spectralPath,
} from './spectrum.js';
import { isSmall, type Regularizer, StandardForm } from './standard-form.js';

/** A matrix is wide from this many columns for each row, if factoring it takes this many multiplications. */
const wide = { ratio: 1.5, work: 2e7 };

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
  private knownRotated?: Float64Array;
  private readonly factored: Factored;
  private projected?: Projection;
  private known?: Spectrum;
  private quick?: Spectrum;

  constructor(
    private readonly task: Task,
    readonly point: Point,
    regularizers: readonly Regularizer[],
    dense: boolean = regularizers.length === 0 || isSmall(point.jacobian),
  ) {
    const { jacobian } = point;
    const numbers = task.numbers.filter((i) => task.min[i] < task.max[i]);
    this.factored = factor(jacobian, numbers, regularizers, dense);
    this.form = this.factored.form;
    this.context = { observations: jacobian.rows, rank: this.form.rank, knownNoise: task.knownNoise };
  }

  /** Qᵀ b, where b = A (x − start) − residual is what A (solution − start) should equal. */
  private get rotated(): Float64Array {
    if (!this.knownRotated) {
      const { jacobian, x, residual } = this.point;
      const offset = subtract(x, this.origin);
      const b = isZero(offset) ? scaled(residual, -1) : subtract(jacobian.apply(offset), residual);
      this.knownRotated = this.form.rotate(b);
    }
    return this.knownRotated;
  }

  /** Functions and fixed numbers are measured from their start. Other numbers are measured from here, so that one without effect stays put. */
  private get origin(): Float64Array {
    const { start, numbers, min, max } = this.task;
    const origin = start.slice();
    for (const i of numbers) if (min[i] < max[i]) origin[i] = this.point.x[i];
    return origin;
  }

  get projection(): Projection {
    const { form, task } = this;
    // A weight from a rule is itself far less certain than the operator then is.
    const rough = task.knownNoise && task.blocks.some(({ weight }) => weight === undefined);
    this.projected ??= new Projection(form.operator, this.rotated.subarray(form.rank), this.context, rough);
    return this.projected;
  }

  /** The spectrum, deep enough to solve for the μ that `wanted` picks from it. */
  spectrum(wanted: Choice): Spectrum {
    return this.form.dense ? this.wholeSpectrum(wanted) : this.projection.spectrum(wanted, false);
  }

  /** The same with the singular vectors that matter at that μ, as far as `mostSteps` of a Krylov space find them. */
  spectrumWithVectors(wanted: Choice, mostSteps?: number): Spectrum {
    return this.form.dense ? this.wholeSpectrum(wanted) : this.projection.spectrum(wanted, true, mostSteps);
  }

  /** The same for the solution and its misfit at a μ that is known. It may not serve to count effective parameters. */
  solvedFor(multiple: number): Spectrum {
    return this.form.dense ? this.wholeSpectrum(() => multiple) : this.projection.solvedFor(multiple);
  }

  private wholeSpectrum(wanted: Choice): Spectrum {
    const { operator, rank, regularizers } = this.form;
    const { rows, columns } = operator;
    if (regularizers.length === 0) return noSpectrum(columns, this.point.misfit);
    const isWide = columns >= wide.ratio * rows && rows * rows * columns > wide.work;
    if (!this.factored.spectra && isWide) {
      this.factored.quickSpectra ??= gramSpectra(operator);
      this.quick ??= this.factored.quickSpectra(this.rotated.subarray(rank));
      const { floor, values } = this.quick;
      if (values.length > 0 && (!floor || wanted(spectralPath(this.quick, rank)) > 10 * floor)) return this.quick;
    }
    this.factored.spectra ??= denseSpectra(operator);
    this.known ??= this.factored.spectra(this.rotated.subarray(rank));
    return this.known;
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
    return this.parameters(dampedSolution(this.solvedFor(multiple), multiple));
  }
}
