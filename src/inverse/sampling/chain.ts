/** What the samplers share: the density that they explore, and the tuning of their step. */

/** Minus the logarithm of a density, with its gradient. Undefined where the density is zero or the model fails. */
export type Potential = (position: Float64Array) => { value: number; gradient: Float64Array } | undefined;

export interface Chain {
  /** The plain parameters of each draw. */
  readonly draws: Float64Array[];
  /** How many of its trajectories broke down, after the warm-up. */
  readonly divergences: number;
}

/** Nesterov's dual averaging of the logarithm of the step, with the settings of Hoffman and Gelman (JMLR 15, 2014). */
export class StepTuner {
  private count = 0;
  private shortfall = 0;
  private average = 0;
  private readonly centre: number;

  constructor(
    public step: number,
    private readonly wanted: number,
    private readonly longest: number = Infinity,
  ) {
    this.centre = Math.log(2 * step);
  }

  learn(acceptance: number): void {
    const count = ++this.count;
    this.shortfall += (this.wanted - acceptance - this.shortfall) / (count + 10);
    this.step = Math.min(this.longest, Math.exp(this.centre - (Math.sqrt(count) / 0.05) * this.shortfall));
    this.average += count ** -0.75 * (Math.log(this.step) - this.average);
  }

  settle(): void {
    this.step = Math.exp(this.average);
  }
}
