import { InputError } from '../core/errors.js';
import { limits } from '../core/limits.js';

/** What a study runs: every variant, at every noise level, `repeats` times. */
export interface StudyPlan {
  /** Each variant's values, by dotted key. Without `vary` there is one, which is empty. */
  readonly variants: readonly Readonly<Record<string, unknown>>[];
  /** A bootstrap has the one level null. */
  readonly levels: readonly (number | null)[];
  readonly repeats: number;
  readonly seed: number;
}

/** One draw of one cell. */
export interface DrawTask {
  readonly variant: number;
  readonly level: number | null;
  readonly repeat: number;
}

/** How one unknown came out in one draw. */
export interface UnknownFigures {
  /** Relative to the truth; in L2 for a function. */
  readonly error: number;
  /** The share of its 95 % intervals that hold the truth: 0 or 1 for a number. Null if there are none. */
  readonly covered: number | null;
  /** The number, or a function's values at up to 65 of its points. */
  readonly values: readonly number[];
}

/** What is kept of one draw. */
export interface DrawRecord {
  /** Its place in the plan. */
  readonly draw: number;
  /** Why it failed, if it did. A draw that did not converge still has its figures. */
  readonly failure?: string;
  readonly iterations?: number;
  readonly unknowns?: Readonly<Record<string, UnknownFigures>>;
  readonly warnings?: readonly string[];
}

/** The truth of one unknown at the points that draws record, with the points' weights. */
export interface Reference {
  readonly values: readonly number[];
  readonly weights: readonly number[];
}

/** What a study needs of a problem. */
export interface Experiment {
  references(variant: number): Promise<Record<string, Reference>>;
  /** The result depends on the task and the plan's seed alone. */
  run(task: DrawTask): Promise<Omit<DrawRecord, 'draw'>>;
}

export function drawCount({ variants, levels, repeats }: StudyPlan): number {
  return variants.length * levels.length * repeats;
}

export function taskOf({ levels, repeats }: StudyPlan, draw: number): DrawTask {
  const cell = Math.floor(draw / repeats);
  return { variant: Math.floor(cell / levels.length), level: levels[cell % levels.length], repeat: draw % repeats };
}

/** The plan for the product of the lists in `vary`, in which the first key varies slowest. */
export function makePlan(
  levels: readonly (number | null)[],
  repeats: number,
  seed: number,
  vary: Readonly<Record<string, readonly unknown[]>> = {},
): StudyPlan {
  const cells = Object.values(vary).reduce((product, { length }) => product * length, levels.length);
  if (cells > limits.studyCells || cells * repeats > limits.draws) {
    throw new InputError(
      `${cells} cells of ${repeats} draws are over the limit of ${limits.studyCells} cells and ${limits.draws} draws`,
      ['study'],
    );
  }
  const variants = Object.entries(vary).reduce<Record<string, unknown>[]>(
    (earlier, [key, values]) => earlier.flatMap((variant) => values.map((value) => ({ ...variant, [key]: value }))),
    [{}],
  );
  return { variants, levels, repeats, seed };
}

/** The seed of a draw's noise. Variants do not enter it, so compared methods see the same noise. */
export function drawSeed(seed: number, { level, repeat }: Pick<DrawTask, 'level' | 'repeat'>): string {
  return `${seed}/${level}/${repeat}`;
}
