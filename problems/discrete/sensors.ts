/** Turns what was measured into terms in the probes of the solution. */

import { InputError } from '../../src/core/errors.js';
import { limits } from '../../src/core/limits.js';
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
import { add, substitute } from '../../src/expression/build.js';
import { degree } from '../../src/expression/degree.js';
import { differentiate } from '../../src/expression/differentiate.js';
import { type Expression, isConstant, namesIn, variable, zero } from '../../src/expression/node.js';
import type { Input } from '../../src/forward/inputs.js';
import type { Probes } from '../../src/forward/probes.js';
import type { Term } from '../../src/forward/term.js';
import {
  applySparse,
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
import { type Reading, statesIn } from '../description/equations.js';
import { variablesOfField } from '../description/field.js';
import { plainName, sideName } from '../description/scope.js';
import { type MeshBlock, normalsNear } from './assembly.js';
import type { SymbolTable } from './symbol-table.js';
import { jumpsInSpace } from './weak-form.js';

/** The distinct points, and which of them each point is. */
function distinctPlaces(points: Points, count: number): { places: Points; placeOf: Int32Array } {
  const { labels: placeOf, firsts } = distinctRows(points, count);
  return { places: points.map((axis) => gather(axis, firsts)), placeOf };
}

/** Turns readings into terms in the probes of the solution, and collects those probes. */
export class Sensors {
  readonly terms: Term[] = [];
  rows = 0;
  private readonly functionals: SparseMatrix[] = [];
  private readonly probeTimes: Float64Array[] = [];
  private readonly probeRows: Int32Array[] = [];
  private probeCount = 0;
  private functionalCount = 0;
  private readonly size: number;

  constructor(
    private readonly symbols: SymbolTable,
    private readonly blocks: ReadonlyMap<string, MeshBlock>,
    private readonly totalRows: number,
  ) {
    this.size = [...blocks.values()].reduce((total, block) => total + block.size, 0);
  }

  get probes(): Probes {
    const functionals = this.functionals.length > 0 ? stack(this.functionals) : selection(this.size, []);
    return { times: concatenate(this.probeTimes), rows: concatenateIntegers(this.probeRows), functionals };
  }

  /** Probes of row `placeOf[p]` of `matrix`, which acts on a block, at each time. */
  private probe({ offset }: MeshBlock, matrix: SparseMatrix, placeOf: Int32Array, at: Float64Array): Input {
    const [first, firstRow] = [this.probeCount, this.functionalCount];
    this.functionals.push(moveColumns(matrix, this.size, (node) => offset + node));
    this.probeRows.push(tabulateIntegers(at.length, (p) => firstRow + placeOf[p]));
    this.probeTimes.push(at);
    this.functionalCount += matrix.rows;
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

  private addAtPoints(
    expression: Expression,
    fixed: Map<string, Float64Array>,
    test: SparseMatrix,
    integral: boolean,
  ): void {
    const { scope } = this.symbols;
    let found: ReturnType<typeof distinctPlaces> | undefined;
    this.addTerm(expression, fixed, test, (name) => {
      found ??= distinctPlaces(
        scope.description.axes.map((axis) => fixed.get(axis) as Float64Array),
        test.rows,
      );
      const derived = scope.derived.get(name);
      if (derived?.kind === 'normal')
        return {
          kind: 'fixed',
          values: gather(normalsNear(this.blockOf(name).mesh, found.places, derived.axis), found.placeOf),
        };
      return this.probe(
        this.blockOf(name),
        this.sampler(name, found.places, integral),
        found.placeOf,
        fixed.get('t') as Float64Array,
      );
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

  private addIntegral({ expression, series }: Reading, fixed: Map<string, Float64Array>, rows: SparseMatrix): void {
    const { symbols } = this;
    const { axes } = symbols.scope.description;
    const meshes = new Set(statesIn(expression, symbols.scope).map((name) => this.blockOf(name).mesh));
    if (meshes.size > 1)
      throw new InputError('an integral cannot mix states that live on different domains', [
        ...series.rows.place,
        'integral',
      ]);
    const [mesh = [...this.blocks.values()][0].mesh] = meshes;
    const points = (jumpsInSpace(symbols, expression) ? cornerPoints : nodePoints)(mesh, 0);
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
          sparseProduct(row, this.sampler(name, points.coordinates, true)),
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
    const rows = selection(
      this.totalRows,
      tabulateIntegers(count, (i) => this.rows + i),
    );
    const fixed = new Map(reading.columns);
    if (description.states.size > 0 && !fixed.has('t')) fixed.set('t', filled(count, description.start));
    if (reading.series.observation.integral === undefined) this.addAtPoints(reading.expression, fixed, rows, false);
    else this.addIntegral(reading, fixed, rows);
    this.rows += count;
  }
}
