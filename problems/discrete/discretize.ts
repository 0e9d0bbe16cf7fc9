/** Puts a description on given grids, which makes it a `Model`. */

import { brief, InputError, ModelError, type Place } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import type { Model } from '../../src/core/model.js';
import { concatenateIntegers, extent, maxAbs } from '../../src/core/vector.js';
import { isConstant } from '../../src/expression/node.js';
import { Evolution } from '../../src/forward/evolution.js';
import type { Probes } from '../../src/forward/probes.js';
import { isPlain } from '../../src/forward/signal-operator.js';
import type { Term } from '../../src/forward/term.js';
import { extrapolationWeights, type MeshLevel, meshLevels } from '../../src/space/extrapolation.js';
import type { Mesh } from '../../src/space/mesh.js';
import type { HistoryOptions } from '../../src/time/fractional.js';
import { memoryRule } from '../../src/time/memory-rules.js';
import type { Scheme } from '../../src/time/schemes.js';
import { Thinning } from '../../src/time/thinned-history.js';
import { buildTimeline, type Timeline } from '../../src/time/timeline.js';
import type { Description } from '../description/description.js';
import { requireCells } from '../description/geometry.js';
import { movingJumps } from '../description/jumps.js';
import type { Run } from '../description/runs.js';
import { describeDatum } from '../description/series.js';
import type { Shape } from '../description/shape.js';
import { withSignsKept } from '../description/signs.js';
import type { TimeSettings } from '../file/problem.js';
import { firstMesh } from './first-mesh.js';
import type { ChosenSteps, Resolution } from './grids.js';
import { hybridModel } from './hybrid-model.js';
import { withLogarithms } from './logarithm.js';
import { type Observed, observedModel, type SteppedModel } from './observed-model.js';
import type { Parameters } from './parameters.js';
import { isFractional, schemeFor } from './scheme.js';
import { Sensors } from './sensors.js';
import { stackModels } from './stacked-model.js';
import { planSteps, requireSteps } from './step-plan.js';
import { Stretch } from './stretch.js';
import { SymbolTable } from './symbol-table.js';
import { type Systems, systemsOf } from './weak-form.js';
import { weightedSum } from './weighted-sum.js';

/** One run on its steps, and on one level of its meshes. */
export interface DiscreteRun {
  readonly run: Run;
  readonly observed: Observed;
  readonly symbols: SymbolTable;
  readonly model: SteppedModel;
  readonly rows: Int32Array;
  readonly columns: Int32Array;
  readonly evolution?: Evolution;
  readonly meshes: readonly Mesh[];
  /** The number of steps, but for those that unknown switching times add. */
  readonly steps: number;
  /** The same run on other steps, or on the plain ones. */
  withSteps(chosen?: ChosenSteps): DiscreteRun;
}

/** A problem on its grids. */
export interface Discretization {
  readonly resolution: Resolution;
  readonly model: Model;
  /** The runs on their finest meshes. */
  readonly runs: readonly DiscreteRun[];
  /** The model of all the data, with `modelOf` giving that of each run on each level of its meshes. */
  combine(modelOf: (run: DiscreteRun) => Model): Model;
}

const defaultMemory = 600;
/** The most meshes whose solutions are extrapolated together. */
const mostLevels = 3;
/** By the number of dimensions: the relative accuracy of the fast history. */
const historyTolerances = [1e-12, 1e-10, 1e-9, 1e-8];

/** The bytes for an unknown in three dimensions. Only a plain box does without the terms of each tetrahedron. */
function solidBytes({ equations, scope }: Run): number {
  const plain = equations.every(
    ({ shape, velocity, drift, diffusivity }) =>
      shape.gridLines &&
      [...velocity, ...drift, ...diffusivity.flatMap((row, a) => row.toSpliced(a, 1))].every((entry) =>
        isConstant(entry, 0),
      ),
  );
  return !plain ? 20_000 : scope.jumps.size + scope.interfaces.size > 0 ? 9000 : 2200;
}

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
  const working =
    (fractional ? 2500 : 1200) +
    coupled * (axes.length === 3 ? solidBytes(run) : axes.length === 2 ? 70 * Math.log2(unknowns) : 400);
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

export function shapesOf({ equations }: Run): Shape[] {
  return [...new Set(equations.map(({ shape }) => shape))];
}

/** The names of a run, and the parameters that it sees. A run at the truth sees none. */
export function symbolsOf(run: Run, parameters: Parameters | undefined): { symbols: SymbolTable; columns: Int32Array } {
  return (
    parameters?.bind(run) ?? { symbols: new SymbolTable(run.scope, new Map(), new Map()), columns: new Int32Array(0) }
  );
}

/** Too many steps, or the given cells, are enough to refuse a run before its mesh is made. */
export function requireRoomForGiven(run: Run): void {
  const givenNodes = ({ cells }: Shape): number => cells?.reduce((a, b) => a * b, 1) ?? 1;
  requireSteps(run.scope.description.time.steps ?? 0);
  if (shapesOf(run).every((shape) => givenNodes(shape) < limits.cells)) requireRoom(run, givenNodes);
}

/** Each domain's meshes, from the coarsest that is extrapolated to the finest. */
function levelsOf(run: Run, symbols: SymbolTable, { space, functions, meshes }: Resolution): Map<Shape, MeshLevel[]> {
  if (run.equations.length === 0) return new Map();
  requireRoomForGiven(run);
  const growth = 2 ** (space * run.scope.description.axes.length);
  const firsts =
    meshes.get(run.scope.group) ??
    new Map(shapesOf(run).map((shape) => [shape, firstMesh(shape, [{ run, symbols }], functions)]));
  for (const [{ place }, { cellCount, dimension }] of firsts) requireCells(cellCount * growth, dimension, place);
  requireRoom(run, (shape) => (firsts.get(shape)?.nodeCount ?? 1) * growth);
  const count = Math.min(space + 1, mostLevels);
  return new Map([...firsts].map(([shape, first]) => [shape, meshLevels(first, space, count, shape.snap)]));
}

function makeInSpace(run: Run, parameters: Parameters | undefined, resolution: Resolution): InSpace[] {
  const { equations, readings } = run;
  const { symbols, columns } = symbolsOf(run, parameters);
  const rows = readings.length === 1 ? readings[0].rows : concatenateIntegers(readings.map((reading) => reading.rows));
  const scheme = equations.length > 0 ? schemeFor(run) : undefined;
  const signed = withSignsKept(run);
  const levels = levelsOf(run, symbols, resolution);
  const stretch = new Stretch(run, symbols);
  return Array.from({ length: Math.min(resolution.space + 1, mostLevels) }, (_, level) => {
    const meshOf = (shape: Shape): MeshLevel => (levels.get(shape) as MeshLevel[])[level];
    const systems = scheme && systemsOf(symbols, signed.equations, meshOf, stretch, !isPlain('value', scheme));
    const sensors = new Sensors(symbols, systems?.blocks ?? new Map(), rows.length, stretch);
    for (const reading of run.hybrid ? [] : signed.readings) sensors.add(reading);
    const meshes = shapesOf(run).map((shape) => meshOf(shape).mesh);
    return { symbols, columns, rows, scheme, meshes, systems, sensors: sensors.terms, probes: sensors.probes };
  });
}

/** For each run, the last two that were made, with what they were made from. The next grid often differs in its steps alone. */
const lastInSpace = new WeakMap<Run, { key: readonly unknown[]; levels: InSpace[] }[]>();

function inSpace(run: Run, parameters: Parameters | undefined, resolution: Resolution): InSpace[] {
  const key = [parameters, resolution.space, resolution.meshes.get(run.scope.group)];
  const known = lastInSpace.get(run) ?? [];
  const found = known.find((one) => one.key.every((part, k) => part === key[k])) ?? {
    key,
    levels: makeInSpace(run, parameters, resolution),
  };
  lastInSpace.set(run, [found, ...known.filter((one) => one !== found).slice(0, 1)]);
  return found.levels;
}

function takesLogarithms({ readings }: Run): boolean {
  return readings.some(({ series }) => series.observation.transform === 'log');
}

function hasFarSigmas({ readings }: Run): boolean {
  const series = [...new Set(readings.map((reading) => reading.series))];
  const [least, most] = extent(series.flatMap(({ sigma }) => (sigma ? extent(sigma) : [])));
  return most > 1e5 * least;
}

/** True if readings far below the largest must be right too. */
export function heedsFaintValues(run: Run): boolean {
  return hasFarSigmas(run) || takesLogarithms(run);
}

function onSteps(run: Run, made: InSpace, level: number, chosen?: ChosenSteps): DiscreteRun {
  const { scope, equations } = run;
  const { start, end, time, axes, problem, groups } = scope.description;
  const { symbols, columns, rows, scheme, meshes, systems, sensors, probes } = made;
  const timing = scheme && planSteps(run, symbols, scheme, level, chosen);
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
  const faint = axes.length > 1 && hasFarSigmas(run);
  // Threads share the model of a line between their starts, so it must remember nothing.
  const logarithmic = axes.length > 1 && takesLogarithms(run);
  const observed = { rows: rows.length, columns: columns.length, sensors, evolution, faint, logarithmic };
  const steps = timeline?.lengths.length ?? 0;
  return {
    run,
    observed,
    model: run.hybrid
      ? hybridModel(run, run.hybrid, symbols, columns.length, heedsFaintValues(run))
      : observedModel(observed),
    rows,
    columns,
    evolution,
    meshes,
    steps,
    symbols,
    withSteps: (others) => onSteps(run, made, level, others),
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
  const byRun = runs.map((run) =>
    inSpace(run, parameters, resolution).map((made) =>
      onSteps(run, made, resolution.time, resolution.steps.get(run.scope.group)),
    ),
  );
  const marked = new Uint8Array(description.series.reduce((total, { count }) => total + count, 0));
  let first = 0;
  for (const { count, observation } of description.series) {
    if (observation.transform === 'log') marked.fill(1, first, first + count);
    first += count;
  }
  // Logarithms are extrapolated as such, since a sum of faint values need not be positive.
  const combine: Discretization['combine'] = (modelOf) => {
    const models = byRun[0].map((_, level) => {
      const parts = byRun.map((levels) => ({ ...levels[level], model: modelOf(levels[level]) }));
      return guarded(withLogarithms(stackModels(parts, marked.length, parameters?.size ?? 0), marked), description);
    });
    return weightedSum(models, extrapolationWeights[models.length]);
  };
  return {
    resolution,
    model: combine(({ model }) => model),
    runs: byRun.map((levels) => levels[levels.length - 1]),
    combine,
  };
}
