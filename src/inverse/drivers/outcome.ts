/** What every driver returns. */

import type { Linearized } from '../linearization/linearized.js';
import type { Block } from '../priors/prior.js';
import type { Point } from '../problem/task.js';
import type { RuleName, StopReason, WeightCurve } from '../types.js';

/** A factorisation, and the multiple of its strengths that gives the weights. */
export interface Factored {
  readonly linearized: Linearized;
  readonly multiple: number;
}

/** What a driver found. */
export interface Outcome {
  readonly point: Point;
  readonly stopReason: StopReason;
  /** What the model said, if it failed in a way that the driver could not step round. */
  readonly failure?: string;
  /** Why the model fails just beyond a point at which the driver stalled. */
  readonly obstacle?: string;
  readonly iterations: number;
  readonly history: number[];
  readonly weights: number[];
  /** The blocks with any setting that the driver filled in. */
  readonly blocks?: readonly Block[];
  readonly rule?: RuleName;
  readonly weightCurve?: WeightCurve;
  /** One that holds at `point`. */
  readonly factored?: Factored;
}
