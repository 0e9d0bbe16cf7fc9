/** A large problem in standard form, projected on a Krylov space that grows as the question asked requires. */

import { withLeeway } from '../../core/leeway.js';
import type { LinearOperator } from '../../core/model.js';
import { norm, subtract } from '../../core/vector.js';
import { Bidiagonalization } from '../../linalg/dense/krylov.js';
import type { PathPoint, RuleContext } from '../priors/weight-rules.js';
import { Density } from './density.js';
import { dampedSolution, krylovSpectrum, pathPoint, reachOf, type Spectrum, spectralPath } from './spectrum.js';

/** Picks a damping μ from the path of solutions. */
export type Choice = (path: PathPoint[]) => number;

/** The space has at most this many vectors, and fewer, down to the least, if they would hold more values than this. */
const krylovSize = { most: 500, least: 200, values: 1e7 };
/** It starts with this many vectors and grows by this factor. From the last size on, a density stands in for the values. */
const steps = { first: 16, growth: 1.25, density: 40 };
/** What more steps may still gain: in variances of the noise for the solution, and as a share of the effective parameters. */
const allowedGap = { solution: 1e-4, density: 0.01 };
/** Leeway may move the fitted values by this much noise in all. Less than the least would not repay its check. */
const solutionLeeway = { noise: 0.1, least: 3e-7, most: 1e-5 };
/** Unless the misfit is that of the known noise, the solution must be found for a damping this many times smaller too. */
const lookAhead = 10;
/** Error bars need the vectors down to this many times the damping. Those that are left out widen a band by up to a tenth. */
const vectorReach = 4;

export class Projection {
  private krylov: Bidiagonalization;
  private operator: LinearOperator;
  /** Any leeway of the operator has been seen to do no harm down to this damping. */
  private harmlessFrom: number;
  private density?: Density;
  private known?: Spectrum;

  /** `rough` allows an operator whose error is lost in the noise, which must then be known. */
  constructor(
    private readonly exact: LinearOperator,
    private readonly c: Float64Array,
    private readonly context: RuleContext,
    rough: boolean = false,
  ) {
    const error = rough ? Math.min(solutionLeeway.most, solutionLeeway.noise / norm(c)) : 0;
    [this.operator, this.harmlessFrom] =
      error >= solutionLeeway.least ? [withLeeway(exact, error), Infinity] : [exact, 0];
    this.krylov = new Bidiagonalization(this.operator, c);
  }

  /** The Krylov space of the exact operator. One that had leeway is begun again. */
  exactKrylov(): Bidiagonalization {
    if (this.operator !== this.exact) {
      this.krylov = new Bidiagonalization(this.exact, this.c);
      [this.operator, this.harmlessFrom, this.density, this.known] = [this.exact, 0, undefined, undefined];
    }
    return this.krylov;
  }

  /**
   * What `find` gives, with the exact operator if the leeway shows in the fitted values. That happens where they are faint
   * against the solution, as they are far from a source.
   */
  private checked(find: () => Spectrum, dampingOf: (spectrum: Spectrum) => number): Spectrum {
    const spectrum = find();
    const damping = this.harmlessFrom > 0 ? dampingOf(spectrum) : Infinity;
    if (damping >= this.harmlessFrom) return spectrum;
    const y = dampedSolution(spectrum, damping);
    this.harmlessFrom = damping / 2;
    if (norm(subtract(this.operator.apply(y), this.exact.apply(y))) <= solutionLeeway.noise) return spectrum;
    this.exactKrylov();
    return find();
  }

  /**
   * The spectrum, with enough steps to solve the problem for the μ that `wanted` picks. With `vectors` it goes on until it
   * holds the singular vectors that matter at that μ, as error bars need it.
   */
  spectrum(wanted: Choice, vectors: boolean, mostSteps: number = this.mostSteps): Spectrum {
    return this.checked(
      () => this.deepEnoughFor(wanted, vectors, mostSteps),
      (spectrum) => wanted(spectralPath(spectrum, this.context.rank)),
    );
  }

  /** The spectrum, with enough steps to solve the problem for a damping that is known. Its density may be far from complete. */
  solvedFor(damping: number): Spectrum {
    return this.checked(
      () => this.deepEnoughAt(damping),
      () => damping,
    );
  }

  private deepEnoughFor(wanted: Choice, vectors: boolean, mostSteps: number): Spectrum {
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

  private deepEnoughAt(damping: number): Spectrum {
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
