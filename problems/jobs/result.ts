/** The types of what `solve` and `simulate` return. */

import type {
  DriverName,
  Fit,
  MaternSettings,
  PosteriorSummary,
  RuleName,
  StopReason,
  Warning,
  WeightCurve,
} from '../../src/inverse/types.js';
import type { timeUnits } from '../file/problem.js';

// The estimates are type aliases because typed-solve.ts matches them to index signatures, which an interface never fits.

/** In JSON an infinite error or end of an interval, which means "not determined", is written as null. */
export type NumberEstimate = {
  readonly value: number;
  /** Absent with `uncertainty: false`, and after a cancellation. */
  readonly standardError?: number;
  /** The 95 % interval to quote. It allows for what the residuals show, for nonlinearity, for bounds and for the grids. */
  readonly interval?: [number, number];
  /** How it was made, in words. */
  readonly intervalMethod?: string;
  /** With `method.samples`. */
  readonly posterior?: PosteriorSummary;
  /** Allows for correlated residuals. Present when those were found. */
  readonly correctedStandardError?: number;
  readonly profileInterval?: [number, number];
  readonly truth?: number;
  /** Relative to the truth. */
  readonly error?: number;
};

export type FunctionEstimate = {
  /** For each variable, its coordinate at each value. */
  readonly points: Record<string, number[]>;
  readonly values: number[];
  /** Present if it was fitted on its logarithm. The values and the band are plain all the same. */
  readonly scale?: 'log';
  /** The pointwise 95 % band. */
  readonly lower?: number[];
  readonly upper?: number[];
  readonly intervalMethod?: string;
  /** With `method.samples`: the pointwise summary, the worst mixing of any value, and some hundred of the draws. */
  readonly posterior?: Record<'mean' | 'sd' | 'lower' | 'upper', number[]> &
    Pick<PosteriorSummary, 'rHat' | 'effectiveSize'> & { readonly draws: number[][] };
  /** For a function of x and y: three indices into `values` for each triangle of its mesh. With a further variable they are those at its first point. */
  readonly triangles?: number[];
  /** For a function of x, y and z: four for each tetrahedron. */
  readonly tetrahedra?: number[];
  readonly truth?: number[];
  /** In L2, relative to the truth. */
  readonly error?: number;
};

export type Estimate = NumberEstimate | FunctionEstimate;

/** What the numbers t mean. */
export interface TimeScale {
  /** A year has 365.25 days. */
  readonly unit: keyof typeof timeUnits;
  /** When t is 0, as `1958-03-01T00:00:00`, with an offset if the data have zones. For clock times alone it is as `09:30:00`. */
  readonly origin?: string;
}

/** One series of data. With `transform: log`, `values` and `fitted` are on the scale of the data and `sigma` is not. */
export interface SeriesValues {
  readonly name: string;
  readonly at: Record<string, number[]>;
  /** For differences, the coordinates in which the second place differs. */
  readonly minus?: Record<string, number[]>;
  readonly groups?: string[];
  readonly transform?: 'log';
  readonly values: number[];
  readonly sigma?: number[];
  /** The header of the column of values, with its unit, if that says more than the name. */
  readonly header?: string;
  /** The same for the coordinates. */
  readonly headers?: Record<string, string>;
  /** The column that tells the groups apart, if the problem names it by its header. */
  readonly groupHeader?: string;
  /** Present if it has times, and the model gives them a unit. */
  readonly time?: TimeScale;
}

export interface FittedSeries extends SeriesValues {
  readonly fitted: number[];
  /** For each value, −1 or 1 if it is the limit below or above which a censored reading lay. */
  readonly censored?: number[];
  /** True if the values were simulated from the truth. */
  readonly simulated?: true;
}

/** The fitted model where it was asked for. Its 95 % band is that of the model's value, without the noise of a reading. */
export interface Prediction {
  readonly name: string;
  readonly points: Record<string, number[]>;
  readonly groups?: string[];
  readonly values: number[];
  readonly lower?: number[];
  readonly upper?: number[];
}

/** The fitted model at points close enough to draw it. */
export interface Curve extends Prediction {
  /** The position in `series` of the data that it runs through. Without one, it is the state of this name. */
  readonly series?: number;
}

/** How the fit worsens as one number is held at other values, while the rest are fitted again. */
export interface Profile {
  readonly values: number[];
  /** The rise of the misfit in units of the noise's variance, which is twice the fall of the log likelihood. */
  readonly rises: number[];
  /** The rise at which the 95 % interval ends, before any allowance for the grids. */
  readonly threshold: number;
}

/** The boundary of a domain. Of an infinite one it is that of the part round the sensors and sources. */
export interface Outline {
  /** The states that live on it. The conditions are those of the first. */
  readonly states: string[];
  readonly parts: {
    /** The side under which the condition was given. */
    readonly side?: string;
    /** `edge` is any edge of a solid, and `axis` is that of a symmetry. */
    readonly kind: 'value' | 'flux' | 'totalFlux' | 'closed' | 'infinite' | 'periodic' | 'axis' | 'edge';
    /** The ends of straight pieces, two by two. In one dimension they are single points. */
    readonly points: Record<string, number[]>;
  }[];
}

export interface GridSummary {
  readonly scheme?: string;
  readonly steps?: number;
  /** Intervals, triangles or tetrahedra. */
  readonly cells?: number;
}

/** A state all over its mesh, in two or three dimensions. Of an infinite domain it is the part round the sensors and sources. */
export interface StateField {
  readonly name: string;
  readonly group?: string;
  readonly points: Record<string, Float64Array>;
  /** Three indices into the points for each triangle, or four for each tetrahedron. */
  readonly cells: Int32Array;
  /** Absent for a steady problem. */
  readonly times?: number[];
  /** For each time, the value at each point. */
  readonly values: Float64Array[];
}

export interface Result {
  readonly format: 1;
  readonly version: string;
  readonly converged: boolean;
  readonly stopReason: StopReason;
  /** By name; an unknown that is given per group has one entry `name[group]` for each. */
  readonly estimates: Record<string, Estimate>;
  readonly derived?: Record<string, NumberEstimate>;
  /** With the option `states`, `series` is the position of the first series that measures the same quantity. */
  readonly predictions?: (Prediction & { readonly series?: number })[];
  /** With `method.samples`: for each number and derived quantity its draws, one chain after another. */
  readonly draws?: { readonly chains: number; readonly values: Record<string, number[]> };
  readonly fit: {
    readonly observations: number;
    /** Rows left out for a missing value. */
    readonly skipped: number;
    /** Unweighted. */
    readonly residualSumOfSquares: number;
    readonly effectiveParameters?: number;
    /** The pooled noise level, if none was given. */
    readonly sigma?: number;
    readonly aic?: number;
    /** The logarithm of the density of the data as given, constants included and priors left out. */
    readonly logLikelihood?: number;
  };
  readonly warnings: Warning[];
  readonly method: {
    readonly driver: DriverName;
    readonly regularization?: RuleName | 'fixed';
    /** The weight of each function's penalty. */
    readonly weights?: Record<string, number>;
    /** The length and the size of each `matern` prior, given or chosen. */
    readonly matern?: Record<string, Required<MaternSettings>>;
    /** The number of starting points, if there were several, whether asked for or not. */
    readonly starts?: number;
  };
  readonly resolution: GridSummary;
  /** Over all the grids that were tried. */
  readonly iterations: number;
  readonly solves: Fit['solves'];
  readonly correlations?: { readonly names: string[]; readonly matrix: number[][] };
  /** The seed of the simulated noise, or else of the starting points. */
  readonly seed: number;
  /** ½ Σ (residual/sigma)² at the start and after each iteration. */
  readonly history: number[];
  readonly weightCurve?: WeightCurve;
  readonly series: FittedSeries[];
  /** Present if the model gives t a unit. */
  readonly time?: TimeScale;
  /** With the option `states`: the model between the data, the unmeasured states of an ODE, and the states along a line. */
  readonly curves?: Curve[];
  /** With the option `states`: the profiles of some numbers, by name, as far as they are cheap to follow. */
  readonly profiles?: Record<string, Profile>;
  /** With the option `states`: the domains of a PDE. */
  readonly outlines?: Outline[];
  /** Where the point sources are, known ones included. */
  readonly pointSources?: { readonly state: string; readonly at: number[] }[];
  /** After a search for sources: how many there are, and how well each number from 0 on fitted. */
  readonly sourceSearch?: { readonly count: number; readonly residualSumsOfSquares: number[] };
  /** With the option `states`. They are not part of a stored result. */
  readonly states?: StateField[];
  /** For point sources in two dimensions: the state that they feed, at the end of the run. */
  readonly finalState?: {
    readonly name: string;
    readonly t?: number;
    readonly points: { readonly x: number[]; readonly y: number[] };
    readonly values: number[];
    readonly triangles: number[];
  };
}

export interface Simulation {
  readonly format: 1;
  readonly version: string;
  readonly series: SeriesValues[];
  /** With the option `states`, as are the next three. They mean what they do in a `Result`. */
  readonly states?: StateField[];
  readonly curves?: Curve[];
  readonly outlines?: Outline[];
  readonly pointSources?: Result['pointSources'];
  readonly resolution: GridSummary;
  readonly seed: number;
  readonly warnings: Warning[];
}

export function isFunctionEstimate(estimate: Estimate): estimate is FunctionEstimate {
  return 'values' in estimate;
}
