/** What each kind of figure shows, as plain data. */

/** The moment at which an axis is 0, in milliseconds since 1970, and the milliseconds in its unit. */
export interface Calendar {
  readonly origin: number;
  readonly unit: number;
}

export interface Axis {
  readonly label: string;
  readonly log?: boolean;
  /** True if only whole numbers have a meaning on it. */
  readonly whole?: boolean;
  readonly range?: readonly [number, number];
  /** Labels its ticks with dates. */
  readonly dates?: Calendar;
}

/** One curve or set of points. Layers that share a `color`, a place in the palette, belong together. */
export interface Layer {
  /** Its entry in the legend. Without one it has none. */
  readonly name?: string;
  readonly style: 'line' | 'dashed' | 'points' | 'joined';
  readonly x: ArrayLike<number>;
  readonly y: ArrayLike<number>;
  /** A band about it. */
  readonly lower?: ArrayLike<number>;
  readonly upper?: ArrayLike<number>;
  readonly color?: number | 'black';
  /** Joins the points of a line only two by two, with a thicker stroke. */
  readonly pieces?: boolean;
  /** Draws points large, and above the lines. */
  readonly marked?: boolean;
  /** Draws points as rings, through which other points show. */
  readonly hollow?: boolean;
}

export interface Chart {
  readonly kind: 'chart';
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  readonly layers: readonly Layer[];
  /** `to-scale` gives both axes one scale, and `strip` is low and has no y axis. */
  readonly shape?: 'to-scale' | 'strip';
  /** Thin straight lines at an x or a y. */
  readonly guides?: readonly { readonly x?: number; readonly y?: number; readonly label?: string }[];
  /** Draws these in place of the axes and the layers, which then show only the first of the pairs. */
  readonly pairs?: PairPlot;
}

/** A field over two variables, linear between its points. */
export interface HeatMap {
  readonly kind: 'map';
  readonly title: string;
  readonly x: Axis;
  readonly y: Axis;
  /** The label, and any fixed range, of the colour scale. */
  readonly value: Axis;
  readonly points: readonly [ArrayLike<number>, ArrayLike<number>];
  readonly values: ArrayLike<number>;
  /** Three points for each triangle. Default: those of Delaunay. */
  readonly triangles?: ArrayLike<number>;
  /** Centres the colours on zero. */
  readonly diverging?: boolean;
  /** False if the two axes have different units, so that the map need not be to scale. */
  readonly toScale?: boolean;
  readonly markers?: readonly { readonly name: string; readonly x: ArrayLike<number>; readonly y: ArrayLike<number> }[];
}

/** A square table of numbers from −1 to 1. */
export interface CorrelationMap {
  readonly kind: 'correlations';
  readonly title: string;
  readonly names: readonly string[];
  readonly matrix: readonly (readonly number[])[];
}

/** Each quantity's histogram, and each pair's scatter. */
export interface PairPlot {
  readonly names: readonly string[];
  readonly values: readonly (readonly number[])[];
  /** A scatter shows no more than this many of the values. */
  readonly mostDots: number;
}

/** What a figure shows, as plain data. `renderFigure` draws it. */
export type Figure = Chart | HeatMap | CorrelationMap;
