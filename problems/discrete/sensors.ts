/** Turns what was measured into terms in the probes of the solution. */

import { InputError } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
import { countingFrom, ones } from '../../src/core/shared-arrays.js';
import {
  concatenate,
  concatenateIntegers,
  distinctRows,
  filled,
  gather,
  indices,
  tabulate,
  tabulateIntegers,
  times,
} from '../../src/core/vector.js';
import { add, call, divide, multiply, substitute } from '../../src/expression/build.js';
import { degree } from '../../src/expression/degree.js';
import { differentiate } from '../../src/expression/differentiate.js';
import { type Expression, isConstant, namesIn, one, variable, zero } from '../../src/expression/node.js';
import type { Input } from '../../src/forward/inputs.js';
import type { Probes } from '../../src/forward/probes.js';
import type { Term } from '../../src/forward/term.js';
import {
  applySparse,
  buildSparse,
  forEachEntry,
  moveColumns,
  type SparseMatrix,
  selection,
  sparseProduct,
  stack,
  withValues,
} from '../../src/linalg/sparse/matrix.js';
import { locate } from '../../src/space/locate.js';
import type { Points } from '../../src/space/mesh.js';
import { cornerPoints, nodePoints } from '../../src/space/quadrature-points.js';
import { recoverGradient } from '../../src/space/recovery.js';
import { statesIn } from '../description/equations.js';
import { variablesOfField } from '../description/field.js';
import type { Reading } from '../description/runs.js';
import { plainName, sideName } from '../description/scope.js';
import { type MeshBlock, normalsNear, onUnknowns } from './assembly.js';
import { jumpsInSpace } from './integrals.js';
import type { Stretch } from './stretch.js';
import type { SymbolTable } from './symbol-table.js';

/** The step of a difference, as a share of the domain. */
const differenceStep = 1e-7;

/** The distinct points, and which of them each point is. */
function distinctPlaces(points: Points, count: number): { places: Points; placeOf: Int32Array } {
  const { labels: placeOf, firsts } = distinctRows(points, count);
  return { places: points.map((axis) => gather(axis, firsts)), placeOf };
}

/** The selection of `count` rows from `first` on. */
function consecutiveRows(total: number, first: number, count: number): SparseMatrix {
  const [starts, indices] = [countingFrom(0, count + 1), countingFrom(first, count)];
  return withValues({ rows: count, columns: total, starts, indices }, ones(count));
}

/** Turns readings into terms in the probes of the solution, and collects those probes. */
export class Sensors {
  readonly terms: Term[] = [];
  rows = 0;
  private readonly functionals: ((parameters: Float64Array) => SparseMatrix)[] = [];
  private moving = false;
  private readonly probeTimes: Float64Array[] = [];
  private readonly probeRows: Int32Array[] = [];
  private probeCount = 0;
  private functionalCount = 0;
  private readonly size: number;

  constructor(
    private readonly symbols: SymbolTable,
    private readonly blocks: ReadonlyMap<string, MeshBlock>,
    private readonly totalRows: number,
    private readonly stretch: Stretch,
  ) {
    this.size = [...blocks.values()].reduce((total, block) => total + block.size, 0);
  }

  get probes(): Probes {
    const at = (parameters: Float64Array): SparseMatrix =>
      this.functionals.length > 0 ? stack(this.functionals.map((own) => own(parameters))) : selection(this.size, []);
    return {
      times: concatenate(this.probeTimes),
      rows: concatenateIntegers(this.probeRows),
      functionals: at(this.symbols.start),
      functionalsAt: this.moving ? at : undefined,
    };
  }

  /** Probes of row `placeOf[p]` of `matrix`, which acts on a block, at each time. */
  private probe(
    block: MeshBlock,
    matrix: (parameters: Float64Array) => SparseMatrix,
    placeOf: Int32Array,
    at: Float64Array,
  ): Input {
    const [first, firstRow] = [this.probeCount, this.functionalCount];
    this.functionals.push((parameters) =>
      moveColumns(onUnknowns(block, matrix(parameters)), this.size, (node) => block.offset + node),
    );
    this.probeRows.push(tabulateIntegers(at.length, (p) => firstRow + placeOf[p]));
    this.probeTimes.push(at);
    this.functionalCount += 1 + placeOf.reduce((most, place) => Math.max(most, place), 0);
    this.probeCount += at.length;
    return {
      kind: 'signal',
      signal: 0,
      sample: selection(
        this.probeCount,
        tabulateIntegers(at.length, (p) => first + p),
      ),
    };
  }

  private blockOf(name: string): MeshBlock {
    return this.blocks.get(this.symbols.scope.derived.get(name)?.state ?? name) as MeshBlock;
  }

  /** Nodal values to a state's value, or its slope, at the places. Those of an `integral` are the mesh's own nodes. */
  private sampler(name: string, places: Points, integral: boolean): SparseMatrix {
    const { mesh, interpolate } = this.blockOf(name);
    const axis = this.symbols.scope.derived.get(name)?.axis;
    if (axis !== undefined) return recoverGradient(mesh, places)[axis];
    return integral ? locate(mesh, places).matrix : interpolate(places);
  }

  private addTerm(
    expression: Expression,
    fixed: Map<string, Float64Array>,
    test: SparseMatrix,
    stateInput: (name: string) => Input,
  ): void {
    this.terms.push(this.symbols.term({ count: test.rows, fixed, stateInput }, [{ expression, test }]));
  }

  /** The derivative of a sampler along an axis. The interpolants are at most quadratic, so a central difference is exact. */
  private samplerSlope(name: string, places: Points, axis: number): SparseMatrix {
    const [low, high] = this.symbols.scope.description.states.get(this.blockOf(name).name)?.shape.bounds[axis] ?? [
      0, 1,
    ];
    const step = differenceStep * (high - low);
    const sides = [-step, step].map((by) => ({
      by,
      matrix: this.sampler(
        name,
        places.with(
          axis,
          places[axis].map((x) => x + by),
        ),
        false,
      ),
    }));
    return buildSparse(places[0].length, this.blockOf(name).size, (enter) => {
      for (const { by, matrix } of sides) forEachEntry(matrix, (p, node, weight) => enter(p, node, weight / (2 * by)));
    });
  }

  /**
   * A reading on a stretched mesh. A sensor lies at ξ(x; p) on it, and reads u + ∇u·δξ, where δξ is zero but has the derivative
   * of ξ. `slopes` is given the name of each such ∇u, with what it is the slope of.
   */
  private onMesh(expression: Expression, axes: readonly number[], slopes: Map<string, [string, number]>): Expression {
    const {
      stretch,
      symbols: { scope },
    } = this;
    const placeAlong = (a: number): Expression => stretch.reference(a, variable(scope.description.axes[a]));
    return substitute(expression, (name) => {
      const derived = scope.derived.get(name);
      if (!this.blockOf(name) || derived?.kind === 'normal') return undefined;
      const moves = axes.map((a) => {
        slopes.set(`${name}\u0000along ${a}`, [name, a]);
        return multiply(variable(`${name}\u0000along ${a}`), call('change', placeAlong(a)));
      });
      return divide(
        add(variable(name), ...moves),
        derived?.axis === undefined ? one : stretch.factor(derived.axis, placeAlong(derived.axis)),
      );
    });
  }

  /** The points of an `integral` are given on the mesh, and any others in the body. */
  private addAtPoints(
    expression: Expression,
    fixed: Map<string, Float64Array>,
    test: SparseMatrix,
    integral: boolean,
  ): void {
    const {
      stretch,
      symbols: { scope },
    } = this;
    const points = scope.description.axes.map((axis) => fixed.get(axis) as Float64Array);
    const stretched = stretch.moves && !integral;
    const moving = indices(stretched ? points.length : 0).filter((a) =>
      points[a].some((x) => !stretch.isFixedAt(a, x)),
    );
    this.moving ||= moving.length > 0;
    const slopes = new Map<string, [string, number]>();
    let found: ReturnType<typeof distinctPlaces> | undefined;
    this.addTerm(stretched ? this.onMesh(expression, moving, slopes) : expression, fixed, test, (key) => {
      found ??= distinctPlaces(points, test.rows);
      const { places, placeOf } = found;
      const [name, along] = slopes.get(key) ?? [key];
      const derived = scope.derived.get(name);
      if (derived?.kind === 'normal')
        return { kind: 'fixed', values: gather(normalsNear(this.blockOf(name).mesh, places, derived.axis), placeOf) };
      const matrix = (parameters: Float64Array): SparseMatrix => {
        const onMesh = places.map((xs, a) => (moving.includes(a) ? stretch.convert(a, xs, parameters, 'mesh') : xs));
        return along === undefined ? this.sampler(name, onMesh, integral) : this.samplerSlope(name, onMesh, along);
      };
      return this.probe(this.blockOf(name), matrix, placeOf, fixed.get('t') as Float64Array);
    });
  }

  /** True for Σ c(x) · state with known c. Such an integral is one probe for each state, not one for each node. */
  private isPlainIntegral(expression: Expression, states: readonly string[]): boolean {
    const { axes } = this.symbols.scope.description;
    const spatial = (name: string): boolean => {
      const field = this.symbols.field(name);
      return field
        ? field.values instanceof Float64Array && variablesOfField(field).every(spatial)
        : axes.includes(plainName(name));
    };
    return (
      [...namesIn(expression)].every((name) => states.includes(name) || spatial(name)) &&
      degree(expression, (name) => states.includes(name)) === 1 &&
      isConstant(
        substitute(expression, (name) => (states.includes(name) ? zero : undefined)),
        0,
      )
    );
  }

  private addIntegral(
    { expression: density, series }: Reading,
    fixed: Map<string, Float64Array>,
    rows: SparseMatrix,
  ): void {
    const { symbols } = this;
    const { axes } = symbols.scope.description;
    const blocks = statesIn(density, symbols.scope).map((name) => this.blockOf(name));
    if (new Set(blocks.map(({ mesh }) => mesh)).size > 1)
      throw new InputError('an integral cannot mix states that live on different domains', [
        ...series.rows.place,
        'integral',
      ]);
    const [block] = [...blocks, ...this.blocks.values()];
    const { mesh } = block;
    const expression = multiply(this.stretch.volume(block.symmetry), this.stretch.onMesh(density));
    const points = (jumpsInSpace(symbols, expression) ? cornerPoints : nodePoints)(block, 0);
    const weights = applySparse(points.test, filled(mesh.nodeCount, 1));
    const inSpace = new Map(
      axes.flatMap((axis, a) => [[axis, points.coordinates[a]] as const, [sideName(axis), points.sides[a]] as const]),
    );
    const states = [...namesIn(expression)].filter((name) => this.blockOf(name));
    if (this.isPlainIntegral(expression, states)) {
      this.addTerm(add(...states.map(variable)), fixed, rows, (name) => {
        const factors = times(
          weights,
          symbols.values(differentiate(expression, name), { count: points.count, fixed: inSpace }),
        );
        const row = withValues(
          {
            rows: 1,
            columns: points.count,
            starts: Int32Array.of(0, points.count),
            indices: Int32Array.from(indices(points.count)),
          },
          factors,
        );
        return this.probe(
          this.blockOf(name),
          () => sparseProduct(row, this.sampler(name, points.coordinates, true)),
          new Int32Array(rows.rows),
          fixed.get('t') as Float64Array,
        );
      });
      return;
    }
    const count = rows.rows * points.count;
    if (count > limits.observations)
      throw new InputError(
        `its integrand is needed at ${count} points, which is over the limit of ${limits.observations}. Give fewer cells`,
        [...series.rows.place, 'integral'],
      );
    const byRow = (values: ArrayLike<number>): Float64Array =>
      tabulate(count, (k) => values[Math.floor(k / points.count)]);
    const byPoint = (values: Float64Array): Float64Array => tabulate(count, (k) => values[k % points.count]);
    const all = new Map([
      ...[...fixed].map(([name, values]) => [name, byRow(values)] as const),
      ...[...inSpace].map(([name, values]) => [name, byPoint(values)] as const),
    ]);
    this.addAtPoints(expression, all, selection(this.totalRows, byRow(rows.indices), byPoint(weights)), true);
  }

  add(reading: Reading): void {
    const { description } = this.symbols.scope;
    const count = reading.rows.length;
    const rows = consecutiveRows(this.totalRows, this.rows, count);
    const fixed = new Map(reading.columns);
    if (description.states.size > 0 && !fixed.has('t')) fixed.set('t', filled(count, description.start));
    if (reading.series.observation.integral === undefined) this.addAtPoints(reading.expression, fixed, rows, false);
    else this.addIntegral(reading, fixed, rows);
    this.rows += count;
  }
}
