/** The scheme, the steps and the meshes of a run at a given resolution. */

import { InputError } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import { concatenate, distinct } from '../../src/core/vector.js';
import { type Expression, isConstant } from '../../src/expression/node.js';
import type { Mesh } from '../../src/space/mesh.js';
import { type Scheme, schemeOf } from '../../src/time/schemes.js';
import { powerPlan, type TimePlan } from '../../src/time/timeline.js';
import type { Run } from '../description/equations.js';
import type { Field } from '../description/field.js';
import { rootsOf } from '../description/jumps.js';
import type { Breaks, Shape } from '../description/shape.js';
import type { SymbolTable } from './symbol-table.js';

/** How many times each grid has been halved, from its coarsest or from the one that was given. */
export interface Resolution {
  readonly time: number;
  readonly space: number;
  /** The grids of function unknowns. */
  readonly functions: number;
  /** By group, further times at which steps end, where the solution changes fast. */
  readonly marks: Readonly<Record<string, readonly number[]>>;
}

export const coarsest: Resolution = { time: 0, space: 0, functions: 0, marks: {} };

/** By the number of dimensions: the cells and steps of the coarsest grid. */
export const baseCells = [1, 32, 16];
const baseSteps = [16, 24, 16];

/** The orders of a run's operators in time, each as that of a Caputo derivative. */
function ordersOf({ scope, equations }: Run): { caputo: Expression[]; others: Expression[] } {
  const derived = [...scope.derived.values()].flatMap((entry) =>
    entry.kind === 'signal' && entry.order ? [entry] : [],
  );
  const of = (operator: string): Expression[] =>
    derived.flatMap((entry) => (entry.operator === operator ? (entry.order ?? []) : []));
  return {
    caputo: [...equations.filter(({ steady }) => !steady).map(({ order }) => order), ...of('caputo')],
    others: [...equations.map(({ memory }) => memory), ...of('riemannLiouville')],
  };
}

export function isFractional(run: Run): boolean {
  const { caputo, others } = ordersOf(run);
  return (
    caputo.some((order) => !isConstant(order, 1) && !isConstant(order, 2)) ||
    others.some((order) => !isConstant(order, 0))
  );
}

/** Radau IIA, or in two dimensions a scheme with one real matrix. Pure waves get one that conserves energy. */
export function schemeFor(run: Run): Scheme {
  const { time, axes } = run.scope.description;
  const place = ['model', 'time'];
  const moving = run.equations.filter(({ steady }) => !steady);
  const waves = moving.length > 0 && moving.every(({ order }) => isConstant(order, 2)) && !isFractional(run);
  const name =
    time.scheme ??
    (time.theta !== undefined ? 'theta' : axes.length < 2 ? (waves ? 'gauss' : 'radau') : waves ? 'newmark' : 'dirk');
  if (time.theta !== undefined && !['theta', 'l1', 'grunwald-letnikov'].includes(name))
    throw new InputError(`it belongs to the schemes theta, l1 and grunwald-letnikov, not to ${name}`, [
      ...place,
      'theta',
    ]);
  const theta = name === 'backward-euler' ? 1 : name === 'crank-nicolson' ? 0.5 : time.theta;
  const scheme = schemeOf(
    name === 'grunwald-letnikov' ? 'grunwald' : name === 'backward-euler' || name === 'crank-nicolson' ? 'theta' : name,
    theta,
  );
  const refuse = (reason: string): never => {
    throw new InputError(`${name} ${reason}. Leave the scheme out, or use grunwald-letnikov`, [...place, 'scheme']);
  };
  if (scheme.fractional === 'none' && isFractional(run)) refuse('cannot take fractional or unknown orders');
  const aboveOne = ordersOf(run).caputo.some((order) => order.kind === 'number' && order.value > 1);
  if (scheme.fractional === 'l1' && aboveOne) refuse('takes orders up to 1 only');
  if (scheme.points[0] === 0 && ((aboveOne && name === 'theta') || moving.length < run.equations.length))
    refuse('with theta 0 takes neither second derivatives nor steady states');
  const even = time.steps !== undefined && (time.grading ?? 1) === 1 && run.scope.events.length === 0;
  if (typeof time.history === 'object' && !(name === 'grunwald-letnikov' && even)) {
    throw new InputError('a memory rule needs scheme: grunwald-letnikov and a given number of even steps', [
      ...place,
      'history',
    ]);
  }
  return scheme;
}

/** Where a run's formulas and functions jump, and where they only have kinks, along one coordinate. */
function breaksAlong(
  name: string,
  from: number,
  to: number,
  symbols: SymbolTable,
): { jumps: number[]; unknownKnots: Float64Array; kinks: Float64Array } {
  const { scope } = symbols;
  const roots = (list: readonly Expression[] = []): number[] => list.flatMap((g) => rootsOf(g, name, from, to));
  const knots = (keep: (field: Field) => boolean): Float64Array =>
    distinct(
      concatenate(
        symbols.fields
          .filter(keep)
          .map(({ axis, space }) =>
            axis?.name === name ? axis.knots : (space?.knots[space.names.indexOf(name)] ?? []),
          ),
      ),
    );
  const known = (field: Field): boolean => field.values instanceof Float64Array;
  const changes = symbols.fields
    .filter((field) => field.step)
    .flatMap(({ axis, space, values }) => {
      const own = axis?.name === name ? axis.knots : (space?.knots[space.names.indexOf(name)] ?? []);
      const simple = values instanceof Float64Array && values.length === own.length;
      return [...own].filter((_, k) => !simple || values[k] !== values[k - 1]);
    });
  return {
    jumps: [...distinct([...roots(scope.jumps.get(name)), ...changes])].filter((x) => x > from && x < to),
    unknownKnots: knots((field) => !known(field)),
    kinks: distinct(concatenate([knots((field) => known(field) && !field.step), roots(scope.kinks.get(name))])).filter(
      (x) => x > from && x < to,
    ),
  };
}

function observed({ readings }: Run, name: string): Float64Array {
  return distinct(concatenate(readings.map(({ columns }) => distinct(columns.get(name) ?? []))));
}

function atMost(count: number, points: Float64Array): Float64Array {
  return points.length <= count ? points : new Float64Array(0);
}

export function requireSteps(count: number): void {
  if (count > limits.steps)
    throw new InputError(`the run would take ${Math.round(count)} steps, which is over the limit of ${limits.steps}`, [
      'model',
      'time',
    ]);
}

/** The steps of a run, and the known times at which its equations jump. */
export function planFor(
  run: Run,
  symbols: SymbolTable,
  scheme: Scheme,
  resolution: Resolution,
): { plan: TimePlan; fixedJumps: number[] } {
  const { time, start, end, axes } = run.scope.description;
  const d = axes.length;
  const level = resolution.time;
  const { jumps: fixedJumps, unknownKnots, kinks } = breaksAlong('t', start, end, symbols);
  const fractional = isFractional(run);
  const multistage = scheme.nodes.length > 1 && scheme.fractional === 'power';
  if (time.steps !== undefined || time.grading !== undefined) {
    const steps = (time.steps ?? baseSteps[d]) * 2 ** level;
    requireSteps(steps);
    if (time.grading !== undefined && time.grading > 1)
      return { plan: powerPlan(start, end, steps, time.grading), fixedJumps };
    // The default schemes keep their order on a t^α layer by cutting the first of the even steps finer.
    const layer = fractional && multistage && time.grading === undefined;
    const perOctave = layer ? Math.min(8, 2 ** Math.max(0, Math.floor(Math.log2(steps / 8)))) : 1;
    const plan = {
      start,
      end,
      spacing: (end - start) / steps,
      marks: [],
      split: 1,
      octaves: layer ? Math.ceil(Math.log2(steps)) + 2 : 0,
      perOctave,
    };
    return { plan: fixedJumps.length > 0 ? { ...plan, marks: powerPlan(start, end, steps).marks } : plan, fixedJumps };
  }
  const spacing = (end - start) / baseSteps[d];
  const gap = 1e-7 * spacing;
  const times = observed(run, 't').filter((t) => t > start);
  const moves =
    run.scope.events.length > 0 || run.equations.some(({ doses }) => doses.some((dose) => dose.time.kind !== 'number'));
  const aligned = moves || unknownKnots.length > 0 ? new Float64Array(0) : atMost(d < 2 ? 200 : 24, times);
  const marks = [
    { points: Object.hasOwn(resolution.marks, run.scope.group) ? resolution.marks[run.scope.group] : [], gap: 0 },
    { points: atMost(d < 2 ? 50_000 : 400, unknownKnots), gap },
    { points: atMost(d < 2 ? 50_000 : 400, kinks), gap },
    { points: aligned, gap },
    { points: times.subarray(0, fractional && times[0] - start < spacing / 64 ? 1 : 0), gap: 0 },
  ];
  const damped = scheme.fractional !== 'none';
  const deep = fractional ? (d < 2 ? 8 + 3 * level : 4 + 2 * level) : d > 0 && damped ? 2 + level : 0;
  const octaves = Math.min(deep, fixedJumps.length > 50 ? 2 : 36);
  requireSteps(
    2 ** level *
      (baseSteps[d] +
        marks.reduce((count, { points }) => count + points.length, 0) +
        (fixedJumps.length + 1) * (octaves + 1)),
  );
  return { plan: { start, end, spacing, marks, split: 2 ** level, octaves, perOctave: 1 }, fixedJumps };
}

/** The mesh of a domain for a run. An automatic one also has nodes at kinks and, on a line, at sensors. */
export function meshFor(shape: Shape, run: Run, symbols: SymbolTable, resolution: Resolution): Mesh {
  const { axes } = run.scope.description;
  const d = axes.length;
  const breaks: Breaks = shape.bounds.map(([low, high], a) => {
    const { jumps, unknownKnots, kinks } = breaksAlong(axes[a], low, high, symbols);
    const lists = [{ points: jumps as ArrayLike<number>, gap: 1e-9 * (high - low) }];
    if (shape.cells || d > 1) return lists;
    const sources = run.equations.flatMap(({ pointSources }) =>
      pointSources.flatMap(({ position: [x] }) => (x.kind === 'number' ? x.value : [])),
    );
    const soft = [
      Float64Array.from(sources),
      atMost(2000, unknownKnots),
      atMost(2000, kinks),
      atMost(16, observed(run, 'x')),
    ];
    return [...lists, ...soft.map((points) => ({ points, gap: 1e-4 * (high - low) }))];
  });
  return shape.mesh(shape.cells ?? baseCells[d], 2 ** resolution.space, breaks);
}
