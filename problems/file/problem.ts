/**
 * The keys of a problem file. This is their one definition: the build derives the JSON Schema from these types and their
 * comments, and `schema.ts` derives the checks from that. A key's comment is the help that editors show, and its tags say
 * what a type cannot:
 *
 * - `number [0, 1)` and `integer [1, steps]` give the range of its numbers. A name is an entry of `limits`.
 * - `entries 3.. of 2` gives the lengths of its list, and of the lists in that.
 * - `pattern` is a regular expression for its text, and `error` the message for a value that does not fit.
 * - `bound` takes an infinite value for an absent one, or in a list for `inf`. `table` takes a table in place of a path.
 */

import type { NoiseOptions } from '../../src/core/noise.js';
import type { Columns, DataFile, FileOptions } from '../../src/data/read.js';
import type { CellOptions } from '../../src/data/table.js';
import type {
  DriverName,
  Likelihood,
  MaternSettings,
  NumberPrior,
  PriorName,
  RuleName,
} from '../../src/inverse/types.js';
import type { MemorySettings } from '../../src/time/memory-rules.js';

/** A number, or an expression such as `"k*exp(-t)"`. */
export type Formula = number | string;

export interface Dose {
  /** When it is given. */
  t: Formula;
  /** What it adds to the state. It may mention the states. */
  amount: Formula;
  /** The time over which it is spread evenly. Default 0. */
  duration?: Formula;
}

/** Doses from a table, one for each row that has an amount. With the group's column, each group gets its own. */
export interface DoseTable extends Omit<DataSource, 'column' | 'at'> {
  /** The column of their times, or an expression in columns and unknowns. Default `t`. */
  t?: string;
  /** The column of their amounts, or an expression in columns and unknowns. Default `amount`. */
  amount?: Formula;
  /** The same for their durations. Default 0. */
  duration?: Formula;
}

/** Something that happens to the states of an ODE. */
export interface ModelEvent {
  /** A condition in t and the states, such as `h < 0`. The event happens each time that it turns true. */
  when: string;
  /** The new values of some states, all read before the event. */
  set: Readonly<Record<string, Formula>>;
}

interface StateBase {
  /** The Caputo order, in (0, 2]. Default 1. */
  order?: Formula;
  /** The factor of the time derivative. 0 makes the state steady. Default 1. */
  capacity?: Formula;
  /** The state at the start, or `steady` for where it comes to rest just before. With capacity 0 it is only a first guess. */
  initial?:
    | Formula
    | {
        /** The value from which it settles. That fixes any conserved total. */
        steady: Formula;
      };
  /** Its rate there, used when the order exceeds 1. Default 0. */
  initialRate?: Formula;
}

/** capacity · D^order state = rate. */
export interface OdeState extends StateBase {
  /** The right side of the equation. */
  rate: Formula;
  /** Amounts that are added: a list, or a table. */
  doses?: readonly Dose[] | DoseTable;
}

/** One of the three. */
export interface BoundaryCondition {
  /** The state on this side. */
  value?: Formula;
  /** Diffusivity × outward derivative, so positive flows in. It may mention the states. */
  flux?: Formula;
  /** The inflow, including what the velocity and the drift carry. */
  totalFlux?: Formula;
}

export interface PointSource {
  /** Its place: x, [x, y] or [x, y, z]. */
  at: Formula | readonly Formula[];
  /** What it gives off in a unit of time. */
  strength: Formula;
}

export interface SourceSearch {
  /** The most sources to look for. Default 6. @integer [1, 30] */
  most?: number;
  /** Each one's strength, as an unknown. Default `{of: t, min: 0}`, on 25 points. */
  strength?: Unknown;
  /** The stem of their names in the result. Default `source`, which gives `source1`, `source1_x` and so on. */
  name?: string;
}

export interface MeshFile {
  /** A Gmsh file of triangles or tetrahedra, in format 2.2 or 4.1. Its named groups are sides and regions. @table */
  file: string | DataFile;
}

/** An interval (`x`), a rectangle (`x` and `y`), a box (with `z`), a `disc`, a `polygon` or a `mesh`. */
export interface Domain {
  /**
   * The ends of the domain along x. Either may be `inf` or `-inf`.
   * @entries 2
   * @bound
   */
  x?: readonly Formula[];
  /**
   * The ends of a rectangle along y.
   * @entries 2
   * @bound
   */
  y?: readonly Formula[];
  /**
   * The ends of a box along z. Its sides there are `back` and `front`.
   * @entries 2
   * @bound
   */
  z?: readonly Formula[];
  /** Makes x the radius of a cylinder, whose axis may be y, or of a sphere. */
  symmetry?: 'cylinder' | 'sphere';
  /** The axes whose two ends are one place. */
  periodic?: readonly ('x' | 'y' | 'z')[];
  /** A disc in the plane. */
  disc?: {
    /** Its centre. Default [0, 0]. @entries 2 */
    center?: readonly Formula[];
    /** Its radius. */
    radius: Formula;
  };
  /** The corners, in order. @entries 3..2000 of 2 */
  polygon?: readonly (readonly Formula[])[];
  /** A Gmsh file, or the nodes and triangles themselves. */
  mesh?:
    | MeshFile
    | {
        /** The points [x, y]. @entries 3.. of 2 */
        nodes: readonly (readonly number[])[];
        /**
         * For each triangle its three nodes, counted from 0.
         * @integer [0, cells]
         * @entries 1.. of 3
         */
        triangles: readonly (readonly number[])[];
      };
  /** Names for parts of the boundary: one for each edge of a polygon, or a condition in the coordinates for each name. */
  sides?: readonly string[] | Readonly<Record<string, string>>;
  /**
   * Cells along each axis. Default: automatic.
   * @integer [1, cells]
   * @entries 1..3
   */
  cells?: number | readonly number[];
}

/** capacity · D^order u = div(diffusivity grad u) − velocity · grad u − div(drift) + source. */
export interface PdeState extends StateBase {
  /**
   * The factor of the gradient in the flux. It may also be a list with one for each axis, or a matrix. Default 0.
   * @entries 2..3 of 2..3
   */
  diffusivity?: Formula | readonly Formula[] | readonly (readonly Formula[])[];
  /** The flow that carries the state. Beyond one dimension it is a list. Default 0. */
  velocity?: Formula | readonly Formula[];
  /** In place of `capacity`: the amount that is conserved, as an expression in the states. The left side is its derivative. */
  storage?: Formula;
  /** A further flux, written like `velocity`. It adds −div(drift) to the right side. Default 0. */
  drift?: Formula | readonly Formula[];
  /** Fixes the level of a steady state that has only fluxes. Give one of the two. */
  mean?: {
    /** The mean of the state over its domain. */
    domain?: Formula;
    /** The mean of the state over its boundary. */
    boundary?: Formula;
  };
  /** What is made in a unit of volume and time. It may mention the states. Default 0. */
  source?: Formula;
  /** By side: `left`, `right`, `bottom`, `top`, `back`, `front`, a name from the domain, or `all` for the rest. Default: no flux. */
  boundary?: Readonly<Record<string, BoundaryCondition>>;
  /** Sources at single points, whose places and strengths may be unknown. */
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
  'l2',
  'splitting',
] as const;

export interface TimeSettings {
  /** When the model starts: a number, or a date. Default 0, or the earliest date. */
  start?: Formula;
  /** When the run ends. Default: the last observation. */
  end?: Formula;
  /** The number of time steps. Default: automatic. @integer [1, steps] */
  steps?: number;
  /** The scheme of the steps. Default: chosen from the equation. */
  scheme?: (typeof timeSchemes)[number];
  /**
   * Where in a step the right side is taken; 0 is explicit. Default 0.5 for `theta`, 1 for `l1`, `l2` and `grunwald-letnikov`.
   * @number [0, 1]
   */
  theta?: number;
  /** Step k of N ends at the fraction (k/N)^grading of the interval. @number [1, 20] */
  grading?: number;
  /** For fractional orders: the sum of exponentials, the sum over all steps, or a rule that thins that sum. */
  history?: 'fast' | 'full' | MemorySettings;
  /** The unit of t, for columns of dates or clock times: `second`, `minute`, `hour`, `day`, `week` or `year`. */
  unit?: string;
}

export interface CurveModel {
  /** A formula for the data themselves. */
  type: 'curve';
  /** The value of a datum. Names that are not declared are columns. */
  formula: Formula;
  /** How dates and clock times become t. */
  time?: Pick<TimeSettings, 'start' | 'unit'>;
}

export interface OdeModel {
  /** Ordinary differential equations. */
  type: 'ode';
  /** The equation of each state, by its name. */
  states: Readonly<Record<string, OdeState>>;
  /** Values that replace constants while the states settle before the start. */
  before?: Readonly<Record<string, Formula>>;
  /** What happens to the states as conditions turn true. */
  events?: readonly ModelEvent[];
  /** The span of time, and its steps. */
  time?: TimeSettings;
}

export interface PdeModel {
  /** Partial differential equations. */
  type: 'pde';
  /** Where the states live. Optional only if every state has its own. */
  domain?: Domain;
  /** The equation of each state, by its name. */
  states: Readonly<Record<string, PdeState>>;
  /** Values that replace constants while the states settle before the start. */
  before?: Readonly<Record<string, Formula>>;
  /** For a model with one state, these may stand here in place of under it. */
  pointSources?: readonly PointSource[];
  /** The span of time, and its steps. */
  time?: TimeSettings;
  /** The mass matrix. Default: consistent with a velocity but no front, the mean of both for a wave on automatic cells, else lumped. */
  mass?: 'lumped' | 'consistent';
  /** Default `streamline`: streamline-upwind weighting, wherever there is a velocity. */
  stabilization?: 'streamline' | 'none';
}

/** A number, a header, `{column}`, `{columns}`, an expression in the columns, a list, or evenly spaced values. */
export type Coordinate =
  | Formula
  | ArrayLike<number>
  | {
      /** A header, or a position counted from 1. */
      column: string | number;
    }
  | {
      /** The columns that give one time: a date and a time, or year, month, day, hour, minute and second. @entries 2..6 */
      columns: readonly (string | number)[];
    }
  | {
      /** The first value. */
      from: Formula;
      /** The last value. */
      to: Formula;
      /** The number of values. @integer [1, observations] */
      count: number;
    };

/** Where rows of data come from. */
export interface DataSource extends FileOptions, CellOptions {
  /** A path (in a problem file), columns by name, a list of rows, or the bytes of a file. @table */
  file?: string | Columns | DataFile;
  /** A header, or a position counted from 1. The values themselves may stand here too. */
  column?: string | number | ArrayLike<number | null>;
  /** Per coordinate. Columns pair by row and lists form a product. Default: the columns named t, x, y and z. */
  at?: Readonly<Record<string, Coordinate>>;
  /** Keeps the rows for which this expression in the columns is true. */
  where?: string;
}

/** A known function. */
export interface InputDescription extends DataSource {
  /** The values, or the headers of the columns that hold them in the one row that `where` keeps. */
  values?: ArrayLike<number | string | null> | readonly ArrayLike<number>[];
  /** How it runs between its points. Default `linear`. */
  interpolation?: 'linear' | 'step';
  /** Beyond its range it is an `error` (the default), or it can `hold` its end values. */
  outside?: 'error' | 'hold';
}

export interface Observation extends DataSource {
  /** Its label in results. Default: its column. */
  name?: string;
  /** The data, in place of a file. */
  values?: ArrayLike<number | null>;
  /** What was measured: an expression in the states, or `flux(u)` on a boundary. Default: the only state. */
  of?: Formula;
  /** A second place, written like `at`, which gives what it leaves out. The datum is the value at `at` less that here. */
  minus?: Readonly<Record<string, Coordinate>>;
  /** `log` compares logarithms. `sigma` is then on that scale. */
  transform?: 'log' | 'none';
  /** The distribution of the noise. Default `normal`. */
  likelihood?: Likelihood;
  /** Errors that are a time d apart correlate as exp(−d/this). It may be an unknown. */
  correlationTime?: Formula;
  /** A weight. The datum is its integral against `of` over the domain. */
  integral?: Formula;
  /**
   * The standard deviation of the noise: a number, a column, a list, or an expression in columns, unknowns and `predicted`.
   * Give it for every series or for none.
   */
  sigma?:
    | Formula
    | ArrayLike<number>
    | {
        /** A header, or a position counted from 1. */
        column: string | number;
      };
}

/** Where to report the fitted model, with its band. */
export interface PredictionDescription
  extends Omit<Observation, 'column' | 'values' | 'sigma' | 'likelihood' | 'correlationTime'> {}

/** One value for all groups, or one for each by its label. */
export type PerGroup = Formula | Readonly<Record<string, Formula>>;

/** A number, or with `of` a function. */
export interface Unknown {
  /** The first guess. A function's is also the centre of its prior, and defaults to 0. */
  start?: PerGroup;
  /** Its lower bound. @bound */
  min?: Formula;
  /** Its upper bound. @bound */
  max?: Formula;
  /** One for each group. */
  per?: 'group';
  /** What the function depends on: `t`, `x`, a list of coordinates, or a state. @entries 1..4 */
  of?: string | readonly string[];
  /** `log` seeks a positive number or function, and penalises it, on its logarithm. */
  scale?: 'linear' | 'log';
  /** What a function is expected to be like (default `smooth`), or the distribution of a number (default flat). */
  prior?:
    | PriorName
    | (NumberPrior & {
        /** A Gaussian field about `start`. What is left out is chosen from the data. */
        matern?: MaternSettings;
      });
  /** The factor of a function's penalty. Default: by rule. @number [0, ∞) */
  weight?: number;
  /** For `sparse`: the factor of ∫f² beside ∫|f|. @number [0, ∞) */
  ridge?: number;
  /**
   * The number of points along each axis, or for one axis the points themselves. Default: automatic.
   * @integer [2, unknownValues] unless listed
   * @entries 2..
   */
  points?: number | ArrayLike<number>;
  /**
   * For a function of one variable, the interval on which it is sought. Beyond that it holds its end values.
   * @entries 2
   */
  range?: readonly Formula[];
}

export interface Method {
  /** The method that seeks the minimum. Default: chosen from the problem. */
  driver?: DriverName;
  /** A weight, or the rule that chooses it. @number [0, ∞) */
  regularization?: number | RuleName;
  /** The most iterations that the driver may take. @integer [0, 1e7] */
  maxIterations?: number;
  /** The number of starting points. Default 1. @integer [1, 10000] */
  starts?: number;
  /** The seed of the starting points and of the draws. Default 1. @integer [0, ∞) */
  seed?: number;
  /** Adds profile-likelihood intervals. */
  profile?: boolean;
  /** Draws this many times from the posterior. @integer [40, 1e6] */
  samples?: number;
  /** False skips standard errors, bands, the warnings that need them, and the check of a given resolution. */
  uncertainty?: boolean;
  /** For `quasilinearization`: the ε on the diagonal of the Gram matrix. @number [0, ∞) */
  damping?: number;
  /** For `quasilinearization`: the values towards which `damping` pulls. An unknown left out is pulled to its start. */
  guess?: Readonly<Record<string, Formula>>;
  /** The memory for stored steps and factorisations, in MiB. Default 600. @number (0, memoryMebibytes] */
  memory?: number;
}

export interface StudySettings {
  /**
   * The noise levels.
   * @number [0, 1e6]
   * @entries 1..
   */
  noise?: number | readonly number[];
  /** Draws per cell. Default 20, or 1000 without `truth`. @integer [1, 1e7] */
  repeats?: number;
  /** The seed of all draws. @integer [0, ∞) */
  seed?: number;
  /** Lists of values by dotted key, such as `method.driver`. They are swept as a product. @entries 1.. */
  vary?: Readonly<Record<string, readonly unknown[]>>;
}

/** An inverse problem: the object that a problem file holds. */
export interface Problem {
  /**
   * The version of the file format.
   * @error this version reads format 1. A later format needs a later version of retrodict
   */
  format?: 1;
  /** Where an editor finds the JSON Schema. */
  $schema?: string;
  /** A heading for reports. */
  title?: string;
  /** The equation. */
  model: CurveModel | OdeModel | PdeModel;
  /** Numbers, or names for expressions. */
  constants?: Readonly<Record<string, Formula>>;
  /** Known functions, from tables. */
  inputs?: Readonly<Record<string, InputDescription>>;
  /** What to recover, by name. */
  unknowns?: Readonly<Record<string, Unknown>>;
  /** The measured series. @entries 1.. */
  observations: readonly Observation[];
  /** Names for expressions in the unknown numbers, which are reported like them. */
  derived?: Readonly<Record<string, Formula>>;
  /** Like observations, without data: where to report the fitted model, with its band. */
  predictions?: readonly PredictionDescription[];
  /** A column. The model runs once for each of its values. */
  group?: string | number;
  /** How to fit. */
  method?: Method;
  /** For synthetic runs: each unknown's true value or expression. */
  truth?: Readonly<Record<string, PerGroup>>;
  /** For synthetic runs: the noise that is added to the simulated data. */
  noise?: Partial<NoiseOptions> & {
    /** The seed of the noise. Default 1. @integer [0, ∞) */
    seed?: number;
  };
  /** The settings of a noise study. */
  study?: StudySettings;
}
