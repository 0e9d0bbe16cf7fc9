import { dot, indices, median, quantile, sum } from '../core/vector.js';
import { version } from '../core/version.js';
import { type DrawRecord, drawCount, type Reference, type StudyPlan, type UnknownFigures } from './plan.js';

/** One unknown over the draws of a cell. Errors are relative to the truth, in L2 for a function. */
export interface UnknownStatistics {
  /** A draw that failed counts as an infinite error, which JSON writes as null. */
  readonly medianError: number;
  /** The error at 5, 25, 75 and 95 %. */
  readonly errorQuantiles: Record<'5' | '25' | '75' | '95', number>;
  /** The share of 95 % intervals that hold the truth. A failed draw holds nothing. Absent without intervals. */
  readonly coverage?: number;
  /** Of the mean estimate over the draws that did not fail: signed for a number, a size for a function. */
  readonly bias: number;
  /** The standard deviation of those estimates. */
  readonly spread: number;
  /** For a number: the middle 95 % of those estimates. In a bootstrap this is its interval. */
  readonly interval?: [number, number];
}

export interface StudyCell {
  /** Null in a bootstrap. */
  readonly noise: number | null;
  readonly vary: Readonly<Record<string, unknown>>;
  readonly draws: number;
  readonly failures: number;
  /** The first few failures, by their repeat number. */
  readonly failed: { repeat: number; reason: string }[];
  /** The number of draws that gave each warning. */
  readonly warnings: Record<string, number>;
  readonly medianIterations: number;
  readonly unknowns: Record<string, UnknownStatistics>;
}

export interface StudyResult {
  readonly format: 1;
  readonly version: string;
  /** False if some draws have not been run, after a cancellation or in a shard. */
  readonly complete: boolean;
  /** True if the draws resample the residuals of measured data. The fit to those data then stands for the truth. */
  readonly bootstrap: boolean;
  readonly seed: number;
  readonly repeats: number;
  readonly cells: StudyCell[];
  /** For each variant and unknown, the slope of log median error against log noise. */
  readonly rates: { vary: Readonly<Record<string, unknown>>; unknowns: Record<string, number> }[];
}

/** As `quantile`, for values of which some are infinite. */
function errorQuantile(errors: readonly number[], fraction: number): number {
  const value = quantile(errors, fraction);
  return Number.isNaN(value) ? Infinity : value;
}

function statisticsOf(
  figures: readonly UnknownFigures[],
  failures: number,
  { values: truth, weights }: Reference,
): UnknownStatistics {
  const errors = [...figures.map(({ error }) => error), ...new Array<number>(failures).fill(Infinity)];
  const size = (squares: number[]): number => Math.sqrt(dot(Float64Array.from(weights), Float64Array.from(squares)));
  const scale = size(truth.map((value) => value * value)) || Math.sqrt(sum(weights));
  const means = truth.map((_, i) => sum(figures.map(({ values }) => values[i])) / figures.length);
  const variances = means.map(
    (mean, i) => sum(figures.map(({ values }) => (values[i] - mean) ** 2)) / Math.max(1, figures.length - 1),
  );
  const covered = figures.flatMap((one) => one.covered ?? []);
  const estimates = figures.map(({ values }) => values[0]);
  const known = figures.length > 0;
  return {
    medianError: errorQuantile(errors, 0.5),
    errorQuantiles: {
      5: errorQuantile(errors, 0.05),
      25: errorQuantile(errors, 0.25),
      75: errorQuantile(errors, 0.75),
      95: errorQuantile(errors, 0.95),
    },
    ...(covered.length === figures.length && { coverage: sum(covered) / errors.length }),
    bias: !known
      ? Infinity
      : (truth.length === 1 ? means[0] - truth[0] : size(means.map((mean, i) => (mean - truth[i]) ** 2))) / scale,
    spread: known ? size(variances) / scale : Infinity,
    ...(truth.length === 1 &&
      known && { interval: [quantile(estimates, 0.025), quantile(estimates, 0.975)] as [number, number] }),
  };
}

/** The least-squares slope of log y against log x, over the pairs that have logarithms. */
function logSlope(pairs: readonly (readonly [number, number])[]): number | undefined {
  const logs = pairs.map((pair) => pair.map(Math.log)).filter((pair) => pair.every(Number.isFinite));
  const mean = sum(logs.map(([x]) => x)) / logs.length;
  const slope = sum(logs.map(([x, y]) => (x - mean) * y)) / sum(logs.map(([x]) => (x - mean) ** 2));
  return logs.length > 1 && Number.isFinite(slope) ? slope : undefined;
}

/** The figures of a study. They depend on which draws there are, and not on the order in which those were run. */
export function summarizeStudy(
  plan: StudyPlan,
  references: readonly Record<string, Reference>[],
  records: ReadonlyMap<number, DrawRecord>,
): StudyResult {
  const { variants, levels, repeats, seed } = plan;
  const byVariant = variants.map((vary, variant) =>
    levels.flatMap((noise, k): StudyCell[] => {
      const own = indices(repeats).flatMap(
        (repeat) => records.get((variant * levels.length + k) * repeats + repeat) ?? [],
      );
      if (own.length === 0) return [];
      const [sound, failed] = [true, false].map((wanted) =>
        own.filter(({ failure }) => (failure === undefined) === wanted),
      );
      const warnings = new Map<string, number>();
      for (const code of own.flatMap((record) => record.warnings ?? []))
        warnings.set(code, (warnings.get(code) ?? 0) + 1);
      const unknowns = Object.entries(references[variant]).map(([name, reference]) => [
        name,
        statisticsOf(
          sound.flatMap((record) => record.unknowns?.[name] ?? []),
          failed.length,
          reference,
        ),
      ]);
      return [
        {
          noise,
          vary,
          draws: own.length,
          failures: failed.length,
          failed: failed.slice(0, 5).map(({ draw, failure = '' }) => ({ repeat: draw % repeats, reason: failure })),
          warnings: Object.fromEntries(warnings),
          medianIterations: median(own.map(({ iterations = 0 }) => iterations)),
          unknowns: Object.fromEntries(unknowns),
        },
      ];
    }),
  );
  const rates = byVariant.flatMap((cells, variant) => {
    const slopes = Object.keys(references[variant] ?? {}).map(
      (name) => [name, logSlope(cells.map(({ noise, unknowns }) => [noise ?? 0, unknowns[name].medianError]))] as const,
    );
    const found = slopes.flatMap(([name, slope]) => (slope === undefined ? [] : [[name, slope] as const]));
    return found.length > 0 ? [{ vary: variants[variant], unknowns: Object.fromEntries(found) }] : [];
  });
  return {
    format: 1,
    version,
    complete: records.size === drawCount(plan),
    bootstrap: levels[0] === null,
    seed,
    repeats,
    cells: byVariant.flat(),
    rates,
  };
}
