/**
 * Looks at a run's known functions for what a grid could miss: pulses, narrow sources and thin layers, in formulas and in
 * tables. Halving a grid cannot find what both grids miss, so this comes before any grid is trusted.
 */

import { distinct, extent, indices } from '../../src/core/vector.js';
import { type Bend, findBends } from '../../src/expression/bends.js';
import { call, minus, negate } from '../../src/expression/build.js';
import type { Interval } from '../../src/expression/interval.js';
import { type Expression, isComparison, isCondition, mentions, namesIn } from '../../src/expression/node.js';
import { formulasOf, type Run } from '../description/equations.js';
import type { Field } from '../description/field.js';
import { plainName } from '../description/scope.js';
import { breaksAlong } from '../discrete/breaks.js';
import type { SymbolTable } from '../discrete/symbol-table.js';

/** A place at which a grid must be fine along one coordinate. */
export interface Feature {
  readonly along: string;
  /** The widest cell or step that shows it. */
  readonly size: number;
  /** Where it lies, in the coordinates that it depends on. */
  readonly box: ReadonlyMap<string, Interval>;
  /** True if an unknown moves it or changes its shape. */
  readonly moves: boolean;
}

export interface Features {
  readonly list: readonly Feature[];
  /** False if a function has more detail than could be searched. */
  readonly complete: boolean;
}

/** A function may leave its chord by this share of its range. Cells in a plane cost more, and need only notice a feature. */
const tolerances = { line: 0.04, plane: 0.1, outline: 0.05 };
/** The search does not start from more jumps than this along an axis. */
const mostJumps = 2000;

/** The function whose sign is a condition, if the condition is made of inequalities. */
function marginOf(condition: Expression): Expression | undefined {
  if (condition.kind !== 'operation') return undefined;
  const { operator, operands } = condition;
  if (operator[0] === '>') return minus(operands[0], operands[1]);
  if (operator[0] === '<') return minus(operands[1], operands[0]);
  const margins = operands.flatMap((operand) => marginOf(operand) ?? []);
  if (!isCondition(condition) || isComparison(condition) || margins.length < operands.length) return undefined;
  return operator === '!' ? negate(margins[0]) : call(operator === '&&' ? 'min' : 'max', ...margins);
}

/** A part of a formula that is searched as a whole. */
interface Candidate {
  readonly expression: Expression;
  readonly coordinates: readonly string[];
  /** True for the margin of a condition, whose zeros are the outline of a region. */
  readonly outline: boolean;
  readonly moves: boolean;
}

/** Each factor and summand is searched apart, so that a narrow one is not lost beside a large one. */
function candidatesOf({ equations, readings, scope }: Run): Candidate[] {
  const all = ['t', ...scope.description.axes];
  const coordinatesIn = (node: Expression): string[] =>
    all.filter((axis) => mentions(node, (name) => plainName(name) === axis));
  const isKnown = (node: Expression): boolean =>
    [...namesIn(node)].every((name) => all.includes(plainName(name)) || scope.isNumber(name));
  const found = new Map<string, Candidate>();
  const seen = new Set<Expression>();
  const add = (expression: Expression, outline: boolean): void => {
    const moves = mentions(expression, (name) => scope.isNumber(name));
    found.set(JSON.stringify(expression), { expression, coordinates: coordinatesIn(expression), outline, moves });
  };
  /** Conditions on one coordinate need no search, since grids run through their jumps. */
  const isOblique = (node: Expression): boolean =>
    node.kind === 'operation' && (isComparison(node) ? coordinatesIn(node).length > 1 : node.operands.some(isOblique));
  const walk = (node: Expression, covered: boolean): void => {
    if (node.kind !== 'operation' || seen.has(node) || coordinatesIn(node).length === 0) return;
    seen.add(node);
    const margin = isCondition(node) && isKnown(node) ? marginOf(node) : undefined;
    if (margin && isOblique(node)) add(margin, true);
    if (margin) return;
    const { operator, operands } = node;
    const joins =
      ['+', '-', 'neg', '*', '?'].includes(operator) || (operator === '/' && coordinatesIn(operands[1]).length === 0);
    const searched = !covered && !joins && !isCondition(node) && isKnown(node);
    if (searched) add(node, false);
    for (const operand of operands) walk(operand, covered || searched);
  };
  const formulas = [
    ...equations.flatMap((equation) => [
      ...formulasOf(equation),
      ...equation.pointSources.map(({ strength }) => strength),
    ]),
    ...readings.filter(({ series }) => series.observation.integral !== undefined).map(({ expression }) => expression),
  ];
  for (const formula of formulas) walk(formula, false);
  return [...found.values()];
}

function featureOf({ box, axis }: Bend, coordinates: readonly string[], moves: boolean): Feature {
  const size = (box[axis][1] - box[axis][0]) / 2;
  return { along: coordinates[axis], size, box: new Map(coordinates.map((name, a) => [name, box[a]])), moves };
}

/** The stretches of one axis of a table in which some line of values leaves its chord. Values along it are `stride` apart. */
function tableBends(knots: Float64Array, values: Float64Array, stride: number, allowed: number): Bend[] {
  const firsts = indices(values.length).filter((k) => Math.floor(k / stride) % knots.length === 0);
  const leavesChord = (from: number, to: number): boolean =>
    firsts.some((first) => {
      const [a, b] = [values[first + from * stride], values[first + to * stride]];
      for (let k = from + 1; k < to; k++) {
        const chord = a + ((b - a) * (knots[k] - knots[from])) / (knots[to] - knots[from]);
        if (Math.abs(values[first + k * stride] - chord) > allowed) return true;
      }
      return false;
    });
  const search = (from: number, to: number): Bend[] => {
    if (!leavesChord(from, to)) return [];
    const middle = (from + to) >> 1;
    return [{ box: [[knots[from], knots[to]]], axis: 0 }, ...search(from, middle), ...search(middle, to)];
  };
  return search(0, knots.length - 1);
}

/** The cells of a scattered table over which its values change by much of their range. */
function scatteredFeatures({ space, values }: Field, allowed: number): Feature[] {
  if (!space?.mesh || !(values instanceof Float64Array)) return [];
  const { cells, coordinates, cellCount, nodeCount, cellSizes } = space.mesh;
  return indices(cellCount).flatMap((cell) => {
    const corners = [...cells.subarray(3 * cell, 3 * cell + 3)];
    const steep = indices(values.length / nodeCount).some((slice) => {
      const [low, high] = extent(corners.map((node) => values[slice * nodeCount + node]));
      return high - low > 2 * allowed;
    });
    const box = new Map(space.names.map((name, a) => [name, extent(corners.map((node) => coordinates[a][node]))]));
    return steep ? space.names.map((along) => ({ along, size: cellSizes[cell], box, moves: false })) : [];
  });
}

function tableFeatures(field: Field, tolerance: number): Feature[] {
  const { values, space, axis, step } = field;
  if (!(values instanceof Float64Array) || step) return [];
  const [least, most] = extent(values);
  const allowed = tolerance * (most - least);
  const axes = [
    ...(space?.knots ?? []).map((knots, a) => ({
      name: space?.names[a] ?? '',
      knots,
      stride: a === 0 ? 1 : (space?.knots[0].length ?? 1),
    })),
    ...(axis ? [{ ...axis, stride: values.length / axis.knots.length }] : []),
  ];
  return [
    ...axes.flatMap(({ name, knots, stride }) =>
      tableBends(knots, values, stride, allowed).map((bend) => featureOf(bend, [name], false)),
    ),
    ...scatteredFeatures(field, allowed),
  ];
}

/** The features of one run. What no unknown moves is searched once. */
export class FeatureSearch {
  private readonly candidates: readonly Candidate[];
  private readonly breaks = new Map<string, number[]>();
  private readonly fixed: Features;

  constructor(
    private readonly run: Run,
    symbols: SymbolTable,
  ) {
    const { axes, start, end } = run.scope.description;
    this.candidates = run.equations.length > 0 ? candidatesOf(run) : [];
    for (const [a, name] of [...axes, 't'].entries()) {
      const [low, high] = name === 't' ? [start, end] : extent(run.equations.flatMap(({ shape }) => shape.bounds[a]));
      const wanted = name !== 't' || this.candidates.some(({ coordinates }) => coordinates.includes(name));
      const jumps = wanted ? breaksAlong(name, low, high, symbols).jumps : [];
      this.breaks.set(name, [low, ...(jumps.length <= mostJumps ? distinct(jumps) : []), high]);
    }
    const inFormulas = this.search(
      this.candidates.filter(({ moves }) => !moves),
      () => NaN,
    );
    const inTables =
      run.equations.length > 0 ? symbols.fields.flatMap((field) => tableFeatures(field, this.tolerance)) : [];
    this.fixed = { ...inFormulas, list: [...inFormulas.list, ...inTables, ...this.layers()] };
  }

  private get tolerance(): number {
    return this.run.scope.description.axes.length < 2 ? tolerances.line : tolerances.plane;
  }

  /** Only the meshes of intervals and rectangles run through jumps. Any other must be as fine as the layers between them. */
  private layers(): Feature[] {
    if (this.run.equations.every(({ shape }) => shape.gridLines)) return [];
    return this.run.scope.description.axes.flatMap((along) => {
      const jumps = this.breaks.get(along)?.slice(1, -1) ?? [];
      return jumps.slice(1).map((high, k) => featureOf({ box: [[jumps[k], high]], axis: 0 }, [along], false));
    });
  }

  private search(candidates: readonly Candidate[], valueOfNumber: (name: string) => number): Features {
    const searches = candidates.map(({ expression, coordinates, outline, moves }) => {
      // Inside a function a condition keeps one value all over a box, as it does all over a step or a cell.
      const axisOf = (name: string): number => coordinates.indexOf(outline ? plainName(name) : name);
      const { bends, complete } = findBends(expression, {
        breaks: coordinates.map((name) => this.breaks.get(name) as number[]),
        axisOf,
        valueOfName: (name, centre) => centre[coordinates.indexOf(plainName(name))] ?? valueOfNumber(name),
        tolerance: outline ? tolerances.outline : this.tolerance,
        zeroSet: outline,
      });
      return { list: bends.map((bend) => featureOf(bend, coordinates, moves)), complete };
    });
    return { list: searches.flatMap(({ list }) => list), complete: searches.every(({ complete }) => complete) };
  }

  /** True if an unknown changes some function of one of these coordinates. */
  movesAlong(coordinates: readonly string[]): boolean {
    return this.candidates.some((one) => one.moves && coordinates.some((name) => one.coordinates.includes(name)));
  }

  /** The features along some coordinates, at these values of the run's parameters. */
  along(coordinates: readonly string[], symbols: SymbolTable, parameters: Float64Array): Features {
    const moved = this.search(
      this.candidates.filter((one) => one.moves && coordinates.some((name) => one.coordinates.includes(name))),
      (name) => parameters[symbols.indexOf(name)],
    );
    return {
      list: [...this.fixed.list, ...moved.list].filter(({ along }) => coordinates.includes(along)),
      complete: this.fixed.complete && moved.complete,
    };
  }
}

const searches = new WeakMap<Run, FeatureSearch>();

export function featuresOf(run: Run, symbols: SymbolTable): FeatureSearch {
  const search = searches.get(run) ?? new FeatureSearch(run, symbols);
  searches.set(run, search);
  return search;
}
