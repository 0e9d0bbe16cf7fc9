/** Puts a description on given grids, which makes it a `Model`. */

import { brief, InputError, ModelError, type Place } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import type { Model } from '../../src/core/model.js';
import { concatenateIntegers, extent, maxAbs } from '../../src/core/vector.js';
import { Evolution } from '../../src/forward/evolution.js';
import type { Probes } from '../../src/forward/probes.js';
import { isPlain } from '../../src/forward/signal-operator.js';
import type { Term } from '../../src/forward/term.js';
import type { Mesh } from '../../src/space/mesh.js';
import type { HistoryOptions } from '../../src/time/fractional.js';
import { memoryRule } from '../../src/time/memory-rules.js';
import type { Scheme } from '../../src/time/schemes.js';
import { Thinning } from '../../src/time/thinned-history.js';
import { buildTimeline, type Timeline } from '../../src/time/timeline.js';
import type { Description } from '../description/description.js';
import type { Run } from '../description/equations.js';
import { movingJumps } from '../description/jumps.js';
import { describeDatum } from '../description/series.js';
import type { Shape } from '../description/shape.js';
import type { TimeSettings } from '../file/problem.js';
import { isFractional, meshFor, planFor, type Resolution, requireSteps, schemeFor } from './grids.js';
import { withLogarithms } from './logarithm.js';
import { type Observed, observedModel } from './observed-model.js';
import type { Parameters } from './parameters.js';
import { Sensors } from './sensors.js';
import { stackModels } from './stacked-model.js';
import { SymbolTable } from './symbol-table.js';
import { type Systems, systemsOf } from './weak-form.js';

/** One run on its grids. */
export interface DiscreteRun {
  readonly run: Run;
  readonly observed: Observed;
  readonly model: Model;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly evolution?: Evolution;
  readonly meshes: readonly Mesh[];
  /** The number of steps, but for those that unknown switching times add. */
  readonly steps: number;
}

/** A problem on its grids. */
export interface Discretization {
  readonly resolution: Resolution;
  readonly model: Model;
  readonly runs: readonly DiscreteRun[];
  /** Unknowns × stages × steps, over all runs: a measure of the cost of one solve. */
  readonly work: number;
}

const defaultMemory = 600;
/** By the number of dimensions: the relative accuracy of the fast history. */
const historyTolerances = [1e-12, 1e-10, 1e-9];

/** Refuses a job whose meshes, factors and memories would not fit, or that would never end. Each group has such a run. */
function requireRoom(run: Run, nodesOf: (shape: Shape) => number): void {
  const { axes, time, groups } = run.scope.description;
  const steps = time.steps ?? 1;
  const unknowns = run.equations.reduce((total, { shape, power }) => total + nodesOf(shape) * (power ? 14 : 1), 0);
  const coupled = unknowns / Math.max(...run.equations.map(({ shape }) => nodesOf(shape)));
  const scope = groups.length > 1 ? ` over its ${groups.length} groups` : '';
  if (groups.length * unknowns * steps > limits.nodeSteps)
    throw new InputError(
      `nodes × steps${scope} is over the limit of ${brief(limits.nodeSteps)}. Give fewer cells or steps`,
      ['model', 'time', 'steps'],
    );
  const requireMemory = (bytesPerUnknown: number, advice: string, place: Place): void => {
    const mebibytes = (groups.length * unknowns * bytesPerUnknown) / 2 ** 20;
    if (mebibytes <= limits.memoryMebibytes) return;
    throw new InputError(
      `the run would need about ${Math.ceil(mebibytes / 1024)} GiB of memory${scope}, which is over the limit of ${limits.memoryMebibytes / 1024} GiB. ${advice}`,
      place,
    );
  };
  const fractional = isFractional(run);
  const working = (fractional ? 2500 : 1200) + coupled * (axes.length < 2 ? 400 : 70 * Math.log2(unknowns));
  requireMemory(working, 'Give fewer cells', run.equations[0].shape.place);
  if (!fractional || time.history !== 'full') return;
  // The full history keeps every stage of every step, and a fit's derivatives keep as much again.
  const histories = run.scope.description.unknowns.size > 0 ? 2 : 1;
  const kept = histories * steps * schemeFor(run).nodes.length * Float64Array.BYTES_PER_ELEMENT;
  requireMemory(working + kept, 'Use history: fast, or give fewer cells or steps', ['model', 'time', 'history']);
}

function historyOf({ history }: TimeSettings, { lengths }: Timeline): HistoryOptions['history'] {
  if (typeof history !== 'object') return history;
  if (lengths.some((h) => h !== lengths[0]))
    throw new InputError('a memory rule needs even steps, but a jump falls between two of them', [
      'model',
      'time',
      'history',
    ]);
  if (lengths.length > limits.thinnedSteps)
    throw new InputError(`${lengths.length} steps are over the limit of ${limits.thinnedSteps} for a memory rule`, [
      'model',
      'time',
      'history',
    ]);
  return new Thinning(memoryRule(history, lengths.length), lengths.length);
}

/** A run's equations and sensors on its meshes. They do not depend on the steps. */
interface InSpace {
  readonly symbols: SymbolTable;
  readonly columns: Int32Array;
  readonly rows: Int32Array;
  readonly scheme?: Scheme;
  readonly meshes: readonly Mesh[];
  readonly systems?: Systems;
  readonly sensors: readonly Term[];
  readonly probes: Probes;
}

/** For each run, the last of those that was made. The next grid often differs in its steps alone. */
const lastInSpace = new WeakMap<Run, { parameters?: Parameters; level: number; made: InSpace }>();

function inSpace(run: Run, parameters: Parameters | undefined, resolution: Resolution): InSpace {
  const last = lastInSpace.get(run);
  if (last && last.parameters === parameters && last.level === resolution.space) return last.made;
  const { scope, equations, readings } = run;
  const { symbols, columns } = parameters?.bind(run) ?? {
    symbols: new SymbolTable(scope, new Map(), new Map()),
    columns: new Int32Array(0),
  };
  const rows = concatenateIntegers(readings.map((reading) => reading.rows));
  const scheme = equations.length > 0 ? schemeFor(run) : undefined;
  // Too many steps, or the given cells, are enough to refuse a run before its mesh is made.
  if (scheme && scope.description.time.steps !== undefined) requireSteps(scope.description.time.steps);
  const givenNodes = ({ cells }: Shape): number => cells?.reduce((a, b) => a * b, 1) ?? 1;
  if (scheme && equations.every(({ shape }) => givenNodes(shape) < limits.cells)) requireRoom(run, givenNodes);
  const meshes = new Map(
    [...new Set(equations.map(({ shape }) => shape))].map((shape) => [shape, meshFor(shape, run, symbols, resolution)]),
  );
  if (scheme) requireRoom(run, (shape) => meshes.get(shape)?.nodeCount ?? 1);
  const systems =
    scheme && systemsOf(symbols, equations, (shape) => meshes.get(shape) as Mesh, !isPlain('value', scheme));
  const sensors = new Sensors(symbols, systems?.blocks ?? new Map(), rows.length);
  for (const reading of readings) sensors.add(reading);
  const made = {
    symbols,
    columns,
    rows,
    scheme,
    meshes: [...meshes.values()],
    systems,
    sensors: sensors.terms,
    probes: sensors.probes,
  };
  lastInSpace.set(run, { parameters, level: resolution.space, made });
  return made;
}

function heedsFaintValues({ readings }: Run): boolean {
  const series = [...new Set(readings.map((reading) => reading.series))];
  const [least, most] = extent(series.flatMap(({ sigma }) => (sigma ? extent(sigma) : [])));
  return most > 1e5 * least || series.some(({ observation }) => observation.transform === 'log');
}

function discretizeRun(run: Run, parameters: Parameters | undefined, resolution: Resolution): DiscreteRun {
  const { scope, equations } = run;
  const { start, end, time, axes, problem, groups } = scope.description;
  const { symbols, columns, rows, scheme, meshes, systems, sensors, probes } = inSpace(run, parameters, resolution);
  const timing = scheme && planFor(run, symbols, scheme, resolution);
  const timeline = timing && buildTimeline(timing.plan, timing.fixedJumps);
  const evolution =
    systems &&
    scheme &&
    timing &&
    timeline &&
    new Evolution({
      ...systems,
      ...timing,
      timeline,
      scheme,
      movingJumps: scope.events.length > 0 ? movingJumps(scope.events, start, end, symbols.indexOf) : undefined,
      doses: equations.flatMap(({ name, doses }) =>
        doses.map((dose) => ({
          row: systems.blocks.get(name)?.offset ?? 0,
          time: symbols.scalar(dose.time),
          amount: symbols.scalar(dose.amount),
        })),
      ),
      probes,
      history: { history: historyOf(time, timeline), tolerance: historyTolerances[axes.length] },
      budget: ((problem.method?.memory ?? defaultMemory) * 2 ** 20) / groups.length,
    });
  const faint = axes.length > 1 && heedsFaintValues(run);
  const observed = { rows: rows.length, columns: columns.length, sensors, evolution, faint };
  const steps = timeline?.lengths.length ?? 0;
  return {
    run,
    observed,
    model: observedModel(observed),
    rows,
    columns,
    evolution,
    meshes,
    steps,
  };
}

/** The model, failing with the datum's name where it has no finite value. */
function guarded(model: Model, { series }: Description): Model {
  const finite = (prediction: Float64Array): Float64Array => {
    if (maxAbs(prediction) < 1e150) return prediction;
    let i = prediction.findIndex((value) => !(Math.abs(value) < 1e150));
    const value = prediction[i];
    const one = series.find(({ count }) => {
      i -= count;
      return i < 0;
    }) as Description['series'][number];
    i += one.count;
    const place = one.coordinates.map((name) => `${name} = ${one.columns.get(name)?.[i]}`).join(', ');
    const what =
      one.observation.transform === 'log' && !(value > 0)
        ? 'is not positive, and so has no logarithm,'
        : Number.isNaN(value)
          ? 'is undefined'
          : 'blows up';
    throw new ModelError(
      `the model of ${one.name} ${what} at ${place || 'its first value'} (${describeDatum(one, i)})`,
    );
  };
  return {
    linear: model.linear,
    predict: (parameters) => finite(model.predict(parameters)),
    linearize(parameters) {
      const linearization = model.linearize(parameters);
      finite(linearization.prediction);
      return linearization;
    },
  };
}

/** Without `parameters` the runs must be those at the truth, which have no unknowns. */
export function discretize(
  description: Description,
  runs: readonly Run[],
  parameters: Parameters | undefined,
  resolution: Resolution,
): Discretization {
  const parts = runs.map((run) => discretizeRun(run, parameters, resolution));
  const marked = new Uint8Array(description.series.reduce((total, { count }) => total + count, 0));
  let first = 0;
  for (const { count, observation } of description.series) {
    if (observation.transform === 'log') marked.fill(1, first, first + count);
    first += count;
  }
  const model = guarded(withLogarithms(stackModels(parts, marked.length, parameters?.size ?? 0), marked), description);
  const work = parts.reduce(
    (total, { evolution, steps }) =>
      total + (evolution ? evolution.spec.system.size * evolution.spec.scheme.nodes.length * Math.max(steps, 1) : 0),
    0,
  );
  return { resolution, model, runs: parts, work };
}
