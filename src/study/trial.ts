import { ModelError } from '../core/errors.js';
import { dot, indices, linspace, subtract, sum } from '../core/vector.js';
import { judge, minimize } from '../inverse/fit.js';
import { partOf } from '../inverse/priors/prior.js';
import type { TaskOptions, TaskProblem } from '../inverse/problem/task.js';
import type { DrawRecord, Reference, UnknownFigures } from './plan.js';

/** One unknown among the parameters, with its true values. */
export interface Target {
  readonly label: string;
  readonly offset: number;
  readonly size: number;
  readonly truth: Float64Array;
  /** For a function, the weights of its grid. */
  readonly weights?: Float64Array;
}

const mostRecorded = 65;

/** The error in L2 relative to the truth, or the absolute one where the truth is zero. */
export function relativeError(
  values: Float64Array,
  truth: Float64Array,
  weights: Float64Array = Float64Array.of(1),
): number {
  const square = (f: Float64Array): number =>
    dot(
      weights,
      f.map((value) => value * value),
    );
  return Math.sqrt(square(subtract(values, truth)) / (square(truth) || sum(weights)));
}

/** Points spread over a grid. On a large one they follow the golden ratio, so as not to line up with its rows. */
function recordedPoints(size: number): number[] {
  if (size <= mostRecorded) return indices(size);
  return Array.from(linspace(0, mostRecorded - 1, mostRecorded), (k) =>
    Math.floor((size * (k + ((k * 0.618034) % 1))) / mostRecorded),
  );
}

export function referencesOf(targets: readonly Target[]): Record<string, Reference> {
  return Object.fromEntries(
    targets.map(({ label, size, truth, weights }) => {
      const points = recordedPoints(size);
      return [label, { values: points.map((i) => truth[i]), weights: points.map((i) => weights?.[i] ?? 1) }];
    }),
  );
}

/** Fits one draw and compares it with the truth. A model that fails is a failure of the draw, not of the study. */
export async function runTrial(
  problem: TaskProblem,
  options: TaskOptions,
  targets: readonly Target[],
  standing: readonly string[] = [],
  margins?: Float64Array,
): Promise<Omit<DrawRecord, 'draw'>> {
  try {
    const { fit } = await judge(await minimize(problem, { ...options, samples: undefined }), margins);
    const { converged, stopReason, iterations, parameters, uncertainty, warnings } = fit;
    const unknowns = targets.map((target): [string, UnknownFigures] => {
      const { label, offset, size, truth, weights = Float64Array.of(1) } = target;
      const values = partOf(target, parameters);
      const held =
        uncertainty &&
        truth.map((value, i) =>
          Number(value >= uncertainty.lower[offset + i] && value <= uncertainty.upper[offset + i]),
        );
      return [
        label,
        {
          error: relativeError(values, truth, weights),
          covered: held ? dot(held, weights) / sum(weights) : null,
          values: recordedPoints(size).map((i) => values[i]),
        },
      ];
    });
    const codes = [...new Set([...warnings.map(({ code }) => code), ...standing])];
    return {
      ...(!converged && { failure: stopReason }),
      iterations,
      unknowns: Object.fromEntries(unknowns),
      ...(codes.length > 0 && { warnings: codes }),
    };
  } catch (error) {
    if (error instanceof ModelError) return { failure: error.message };
    throw error;
  }
}
