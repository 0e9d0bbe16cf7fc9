import type { NoiseOptions } from '../../src/core/noise.js';
import type { Columns, DataFile, FileOptions } from '../../src/data/read.js';
import type { CellOptions } from '../../src/data/table.js';
import type { DriverName, PriorName, RuleName } from '../../src/inverse/types.js';
import type { MemorySettings } from '../../src/time/memory-rules.js';

/** A number, or an expression such as `"k*exp(-t)"`. */
export type Formula = number | string;

export interface Dose {
  t: Formula;
  amount: Formula;
}

interface StateBase {
  /** The Caputo order, in (0, 2]. Default 1. */
  order?: Formula;
  /** The factor of the time derivative. 0 makes the state steady. Default 1. */
  capacity?: Formula;
  /** The state at the start. For a steady state it is optional, and is only a first guess. */
  initial?: Formula;
  /** Its rate there, used when the order exceeds 1. Default 0. */
  initialRate?: Formula;
}

/** capacity · D^order state = rate. */
export interface OdeState extends StateBase {
  rate: Formula;
  /** Amounts added at once. */
  doses?: readonly Dose[];
}

/** One of the three. */
export interface BoundaryCondition {
  value?: Formula;
  /** Diffusivity × outward derivative, so positive flows in. It may mention the states. */
  flux?: Formula;
  /** The inflow, including what the velocity carries. */
  totalFlux?: Formula;
}

export interface PointSource {
  at: Formula | readonly Formula[];
  strength: Formula;
}

export interface SourceSearch {
  /** The most sources to look for. Default 6. */
  most?: number;
  /** Each one's strength, as an unknown. Default `{of: t, min: 0}`, on 25 points. */
  strength?: Pick<Unknown, 'of' | 'prior' | 'weight' | 'points'> & { min?: number; max?: number };
  /** The stem of their names in the result. Default `source`, which gives `source1`, `source1_x` and so on. */
  name?: string;
}

/** An interval (`x`), a rectangle (`x` and `y`), a `disc`, a `polygon` or a `mesh`. */
export interface Domain {
  x?: readonly Formula[];
  y?: readonly Formula[];
  disc?: { center?: readonly Formula[]; radius: Formula };
  /** The corners, in order. */
  polygon?: readonly (readonly Formula[])[];
  /** The points [x, y], and for each triangle its three nodes, counted from 0. */
  mesh?: { nodes: readonly (readonly number[])[]; triangles: readonly (readonly number[])[] };
  /** Names for parts of the boundary: one for each edge of a polygon, or a condition in x and y for each name. */
  sides?: readonly string[] | Readonly<Record<string, string>>;
  /** Cells along each axis. Default: automatic. */
  cells?: number | readonly number[];
}

/** capacity · D^order u = div(diffusivity grad u) − velocity · grad u + source. */
export interface PdeState extends StateBase {
  /** In two dimensions also a pair, for the two axes, or a 2 × 2 matrix. Default 0. */
  diffusivity?: Formula | readonly Formula[] | readonly (readonly Formula[])[];
  /** In two dimensions a pair. Default 0. */
  velocity?: Formula | readonly Formula[];
  source?: Formula;
  /** By side: `left`, `right`, `bottom`, `top`, a name from the domain, or `all` for the rest. Default: no flux. */
  boundary?: Readonly<Record<string, BoundaryCondition>>;
  pointSources?: readonly PointSource[];
  /** Asks `solve` to find further point sources: how many, where, and how strong. */
  unknownSources?: SourceSearch;
  /** μ in the further term div(μ grad ∂u/∂t). */
  rateDiffusivity?: Formula;
  /** Diffusion acts on the Riemann-Liouville derivative of u of this order, in (−1, 1]. */
  memory?: Formula;
  /** Diffusion is −diffusivity · (−Δ)^power u, with the spectral power in (0, 1]. */
  power?: Formula;
  /** Where this state lives, if not on the model's domain. */
  domain?: Domain;
}

export const timeUnits = {
  millisecond: 1e-3,
  second: 1,
  minute: 60,
  hour: 3600,
  day: 86_400,
  week: 604_800,
  year: 31_557_600,
} as const;

export const timeSchemes = [
  'radau',
  'dirk',
  'gauss',
  'newmark',
  'theta',
  'crank-nicolson',
  'backward-euler',
  'l1',
  'grunwald-letnikov',
] as const;

export interface TimeSettings {
  /** A number, or a date. Default 0, or the earliest date. */
  start?: Formula;
  /** Default: the last observation. */
  end?: Formula;
  /** Default: automatic. */
  steps?: number;
  /** Default: chosen from the equation. */
  scheme?: (typeof timeSchemes)[number];
  /** Where in a step the right side is taken; 0 is explicit. Default 0.5 for `theta`, 1 for `l1` and `grunwald-letnikov`. */
  theta?: number;
  /** Step k of N ends at the fraction (k/N)^grading of the interval. */
  grading?: number;
  /** For fractional orders: the sum of exponentials, the sum over all steps, or a rule that thins that sum. */
  history?: 'fast' | 'full' | MemorySettings;
  /** The unit of t, for columns of dates or clock times: `second`, `minute`, `hour`, `day`, `week` or `year`. */
  unit?: string;
}

export interface CurveModel {
  type: 'curve';
  /** Names that are not declared are columns. */
  formula: Formula;
  time?: Pick<TimeSettings, 'start' | 'unit'>;
}

export interface OdeModel {
  type: 'ode';
  states: Readonly<Record<string, OdeState>>;
  time?: TimeSettings;
}

export interface PdeModel {
  type: 'pde';
  /** Optional only if every state has its own. */
  domain?: Domain;
  states: Readonly<Record<string, PdeState>>;
  /** For a model with one state, these may stand here in place of under it. */
  pointSources?: readonly PointSource[];
  time?: TimeSettings;
  /** Default: consistent where there is a velocity, the mean of both for a wave on automatic cells, and else lumped. */
  mass?: 'lumped' | 'consistent';
  /** Default `streamline`: streamline-upwind weighting, wherever there is a velocity. */
  stabilization?: 'streamline' | 'none';
}

/** A number, a header, `{column}`, an expression in the columns, a list, or evenly spaced values. */
export type Coordinate =
  Formula | ArrayLike<number> | { column: string | number } | { from: Formula; to: Formula; count: number };

/** Where rows of data come from. */
export interface DataSource extends FileOptions, CellOptions {
  /** A path (in a problem file), columns by name, a list of rows, or the bytes of a file. */
  file?: string | Columns | DataFile;
  /** A header, or a position counted from 1. The values themselves may stand here too. */
  column?: string | number | ArrayLike<number | null>;
  /** Per coordinate. Columns pair by row and lists form a product. Default: the columns named t, x and y. */
  at?: Readonly<Record<string, Coordinate>>;
  /** Keeps the rows for which this expression in the columns is true. */
  where?: string;
}

/** A known function. */
export interface InputDescription extends DataSource {
  /** The values, or the headers of the columns that hold them in the one row that `where` keeps. */
  values?: ArrayLike<number | string | null> | readonly ArrayLike<number>[];
  interpolation?: 'linear' | 'step';
  outside?: 'error' | 'hold';
}

export interface Observation extends DataSource {
  /** Its label in results. Default: its column. */
  name?: string;
  /** The data, in place of a file. */
  values?: ArrayLike<number | null>;
  /** What was measured: an expression in the states, or `flux(u)` on a boundary. Default: the only state. */
  of?: Formula;
  /** `log` compares logarithms. `sigma` is then on that scale. */
  transform?: 'log' | 'none';
  /** A weight. The datum is its integral against `of` over the domain. */
  integral?: Formula;
  /** The standard deviation of the noise: a number, a column or a list. Give it for every series or for none. */
  sigma?: Formula | ArrayLike<number> | { column: string | number };
}

/** One value for all groups, or one for each by its label. */
export type PerGroup = Formula | Readonly<Record<string, Formula>>;

/** A number, or with `of` a function. */
export interface Unknown {
  /** The first guess. A function's is also the centre of its prior, and defaults to 0. */
  start?: PerGroup;
  min?: Formula;
  max?: Formula;
  /** One for each group. */
  per?: 'group';
  /** What the function depends on: `t`, `x`, a list of coordinates, or a state. */
  of?: string | readonly string[];
  /** Default `smooth`. */
  prior?: PriorName;
  /** Default: by rule. */
  weight?: number;
  /** For `sparse`: the factor of ∫f² beside ∫|f|. */
  ridge?: number;
  /** The number of points along each axis, or for one axis the points themselves. Default: automatic. */
  points?: number | ArrayLike<number>;
  /** For a function of one variable, the interval on which it is sought. Beyond that it holds its end values. */
  range?: readonly Formula[];
}

export interface Method {
  /** Default: chosen from the problem. */
  driver?: DriverName;
  /** A weight, or the rule that chooses it. */
  regularization?: number | RuleName;
  maxIterations?: number;
  /** The number of starting points. Default 1. */
  starts?: number;
  seed?: number;
  /** Adds profile-likelihood intervals. */
  profile?: boolean;
  /** False skips standard errors, bands, the warnings that need them, and the check of a given resolution. */
  uncertainty?: boolean;
  /** For `quasilinearization`: the ε on the diagonal of the Gram matrix. */
  damping?: number;
  /** For `quasilinearization`: the values towards which `damping` pulls. An unknown left out is pulled to its start. */
  guess?: Readonly<Record<string, Formula>>;
  /** The memory for stored steps and factorisations, in MiB. Default 600. */
  memory?: number;
}

export interface StudySettings {
  /** The noise levels. */
  noise?: number | readonly number[];
  /** Draws per cell. */
  repeats?: number;
  seed?: number;
  /** Lists of values by dotted key, such as `method.driver`. They are swept as a product. */
  vary?: Readonly<Record<string, readonly unknown[]>>;
}

/** An inverse problem: the object that a problem file holds. */
export interface Problem {
  format?: 1;
  $schema?: string;
  title?: string;
  model: CurveModel | OdeModel | PdeModel;
  /** Numbers, or names for expressions. */
  constants?: Readonly<Record<string, Formula>>;
  inputs?: Readonly<Record<string, InputDescription>>;
  unknowns?: Readonly<Record<string, Unknown>>;
  observations: readonly Observation[];
  /** A column. The model runs once for each of its values. */
  group?: string | number;
  method?: Method;
  /** For synthetic runs: each unknown's true value or expression. */
  truth?: Readonly<Record<string, PerGroup>>;
  noise?: Partial<NoiseOptions> & { seed?: number };
  study?: StudySettings;
}
