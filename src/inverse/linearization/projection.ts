/** A large problem in standard form, projected on a Krylov space that grows as the question asked requires. */

import { withLeeway } from '../../core/leeway.js';
import type { LinearOperator } from '../../core/model.js';
import { createRandom } from '../../core/random.js';
import { concatenate, filled, norm } from '../../core/vector.js';
import { Bidiagonalization } from '../../linalg/dense/krylov.js';
import type { PathPoint, RuleContext } from '../priors/weight-rules.js';
import { krylovSpectrum, pathPoint, reachOf, type Spectrum, spectralPath } from './spectrum.js';

/** Picks a damping μ from the path of solutions. */
export type Choice = (path: PathPoint[]) => number;

/** The space has at most this many vectors, and fewer, down to the least, if they would hold more values than this. */
const krylovSize = { most: 500, least: 200, values: 1e7 };
/** It starts with this many vectors and grows by this factor. From the last size on, a density stands in for the values. */
const steps = { first: 16, growth: 1.25, density: 40 };
/** What more steps may still gain: in variances of the noise for the solution, and as a share of the effective parameters. */
const allowedGap = { solution: 1e-4, density: 0.01 };
/** Where leeway is given, it may move the fitted values by this much noise in all, and is never more than the second. */
const solutionLeeway = { noise: 0.1, most: 1e-5 };
/** Unless the misfit is that of the known noise, the solution must be found for a damping this many times smaller too. */
const lookAhead = 10;
/** Error bars need the vectors down to this many times the damping. Those that are left out widen a band by up to a tenth. */
const vectorReach = 4;

/**
 * The density of all singular values. Those of a Krylov space count once each, and those of the rest of the space come by Gauss
 * quadrature from one random vector (stochastic Lanczos quadrature). The two parts meet in one direction only, so parting them
 * changes the effective parameters by less than one.
 */
class Density {
  private readonly krylov: Bidiagonalization;
  private known?: Spectrum['density'];

  /** `found` are the values of the space that is `explored`, as it is now. */
  constructor(
    { rows, columns, apply, applyTranspose }: LinearOperator,
    explored: Bidiagonalization,
    private readonly found: Float64Array,
  ) {
    const rest = (y: Float64Array): Float64Array => explored.removeFrom(y, found.length);
    this.krylov = new Bidiagonalization(
      { rows: columns, columns: rows, apply: (c) => rest(applyTranspose(c)), applyTranspose: apply },
      rest(createRandom('spectral density').signs(columns)),
    );
  }

  get steps(): number {
    return this.krylov.right.length;
  }

  get estimate(): Spectrum['density'] {
    if (!this.known) {
      const { values, coefficients } = krylovSpectrum(this.krylov, 0);
      this.known = {
        values: concatenate([this.found, values]),
        counts: concatenate([filled(this.found.length, 1), coefficients.map((part) => part * part)]),
      };
    }
    return this.known;
  }

  /** Takes steps until the effective parameters at this damping are off by less than `gap`. True if it took any. */
  sharpen(damping: number, gap: number, mostSteps: number): boolean {
    const { krylov } = this;
    const before = krylov.right.length;
    while (krylov.right.length < mostSteps && krylov.gapAt(damping) > gap && krylov.extend()) this.known = undefined;
    return krylov.right.length > before;
  }
}

export class Projection {
  readonly krylov: Bidiagonalization;
  private readonly operator: LinearOperator;
  private density?: Density;
  private known?: Spectrum;

  /** `rough` allows an operator whose error is lost in the noise, which must then be known. */
  constructor(
    exact: LinearOperator,
    c: Float64Array,
    private readonly context: RuleContext,
    rough: boolean = false,
  ) {
    const error = rough ? Math.min(solutionLeeway.most, solutionLeeway.noise / norm(c)) : 0;
    this.operator = withLeeway(exact, error);
    this.krylov = new Bidiagonalization(this.operator, c);
  }

  /**
   * The spectrum, with enough steps to solve the problem for the μ that `wanted` picks. With `vectors` it goes on until it
   * holds the singular vectors that matter at that μ, as error bars need it.
   */
  spectrum(wanted: Choice, vectors: boolean, mostSteps: number = this.mostSteps): Spectrum {
    const { krylov } = this;
    let done: (() => boolean) | undefined;
    for (let plain = this.grown(); ; plain = this.grown(mostSteps, done)) {
      if (krylov.exhausted) return plain;
      const enough = this.density ? undefined : this.byValuesAlone(plain, wanted);
      if (enough) {
        this.known = enough;
        return enough;
      }
      if (!this.density && krylov.right.length < Math.min(steps.density, mostSteps)) continue;
      const { spectrum, choice } = this.withDensity(plain, wanted);
      const reached =
        choice > reachOf(plain) ||
        ((!vectors || vectorReach * choice > reachOf(plain)) && this.isSolved(plain, choice));
      if (reached || krylov.right.length >= mostSteps) return spectrum;
      // The squares of the values fall with about the third power of their number.
      const wantedSteps = vectors ? 1 + krylov.right.length * Math.cbrt(reachOf(plain) / (vectorReach * choice)) : 0;
      done = () => krylov.right.length >= wantedSteps && this.isSolved(plain, choice);
    }
  }

  /** The spectrum, with enough steps to solve the problem for a damping that is known. Its density may be far from complete. */
  solvedFor(damping: number): Spectrum {
    const { krylov, mostSteps } = this;
    for (let plain = this.grown(); ; plain = this.grown(mostSteps)) {
      const ended = krylov.exhausted || krylov.right.length >= mostSteps;
      const deep = krylov.right.length >= steps.density;
      if (ended || damping > reachOf(plain) || (deep && this.isSolved(plain, damping))) return plain;
    }
  }

  /** The spectrum of the space as it is, or after it has grown once more, to no more than `mostSteps` or until it is `done`. */
  private grown(mostSteps: number = 0, done?: () => boolean): Spectrum {
    const { krylov, operator } = this;
    const goal = Math.max(
      mostSteps ? 0 : steps.first,
      Math.min(mostSteps, Math.ceil(steps.growth * krylov.right.length)),
    );
    while (krylov.right.length < goal && krylov.extend() && !done?.());
    if (this.known?.values.length !== krylov.right.length) this.known = krylovSpectrum(krylov, operator.columns);
    return this.known;
  }

  private get mostSteps(): number {
    return Math.max(krylovSize.least, Math.min(krylovSize.most, Math.round(krylovSize.values / this.operator.columns)));
  }

  /** The spectrum, if its values reach so far below the choice that the others hardly count. */
  private byValuesAlone(spectrum: Spectrum, wanted: Choice): Spectrum | undefined {
    const { rank } = this.context;
    const floor = reachOf(spectrum);
    const choice = wanted(spectralPath(spectrum, rank));
    if (choice > floor) return spectrum;
    // Each of the last values stands for several, and fits their noise at the price of one. A rule would chase that for
    // ever, so it is content with a clear choice among the sound weights, unless much is left to explain beyond them.
    const sound = { ...spectrum, floor };
    const within = floor < spectrum.values[0] ** 2 ? wanted(spectralPath(sound, rank)) : 0;
    const clear =
      within > 10 * floor && pathPoint(spectrum, choice, rank).misfit > 0.7 * pathPoint(spectrum, within, rank).misfit;
    return clear ? sound : undefined;
  }

  /** The spectrum with a density that is sharp enough for the choice that it leads to. */
  private withDensity(plain: Spectrum, wanted: Choice): { spectrum: Spectrum; choice: number } {
    const { krylov, context } = this;
    if (!this.density) {
      this.density = new Density(this.operator, krylov, plain.values);
      this.density.sharpen(0, 0, steps.first / 2);
    }
    const mostSteps = Math.min(krylov.right.length, this.mostSteps / 2);
    for (;;) {
      const spectrum = { ...plain, floor: undefined, density: this.density.estimate };
      const choice = wanted(spectralPath(spectrum, context.rank));
      const gap = allowedGap.density * pathPoint(spectrum, choice, 0).freedom;
      // A blunt density draws the choice to small dampings, so it is made again after a few steps.
      const few = Math.min(mostSteps, Math.ceil(steps.growth * this.density.steps));
      if (!this.density.sharpen(choice, gap, few)) return { spectrum, choice };
    }
  }

  private isSolved(spectrum: Spectrum, damping: number): boolean {
    const { observations: m, knownNoise } = this.context;
    const { misfit } = pathPoint(spectrum, damping, 0);
    const variance = knownNoise ? Math.min(1, misfit / m) : misfit / m;
    const explained = knownNoise && misfit < m + 3 * Math.sqrt(2 * m);
    return (
      this.krylov.gapAt(damping) <= allowedGap.solution * variance &&
      (explained || this.krylov.gapAt(damping / lookAhead) <= variance)
    );
  }
}
