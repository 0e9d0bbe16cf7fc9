/** The weak form of the equations on linear elements. */

import { InputError } from '../../src/core/errors.js';
import { filled } from '../../src/core/vector.js';
import { add, call, divide, minus, multiply, negate, substitute, summands } from '../../src/expression/build.js';
import { constant, type Expression, isConstant, mentions, one, variable, zero } from '../../src/expression/node.js';
import type { System } from '../../src/forward/system.js';
import type { Term } from '../../src/forward/term.js';
import { buildSparse, forEachEntry, type SparseMatrix, scaleRows, selection } from '../../src/linalg/sparse/matrix.js';
import type { MeshLevel } from '../../src/space/extrapolation.js';
import type { Facet, Mesh } from '../../src/space/mesh.js';
import {
  centrePoints,
  cornerPoints,
  facetPoints,
  innerPoints,
  nodePoints,
  type PointSet,
} from '../../src/space/quadrature-points.js';
import { type Condition, type Equation, statesIn } from '../description/equations.js';
import { type Derived, sideName } from '../description/scope.js';
import { owningSides, type Shape } from '../description/shape.js';
import { Assembly, cellSizeName, type MeshBlock } from './assembly.js';
import { pointLoads } from './point-sources.js';
import { spectralPower } from './spectral-power.js';
import type { SymbolTable } from './symbol-table.js';

type SignalName = Omit<Extract<Derived, { kind: 'signal' }>, 'kind' | 'state'>;

/** True if a formula jumps between cells, and so must be evaluated once for each cell at a node. */
export function jumpsInSpace(symbols: SymbolTable, expression: Expression): boolean {
  const sides = symbols.scope.description.axes.map(sideName);
  return mentions(
    expression,
    (name) => sides.includes(name) || Boolean(symbols.field(name)?.step && symbols.field(name)?.space),
  );
}

/**
 * The equations on piecewise-linear elements. Against each hat function φ,
 *
 *     ∫ (C D^α u − f) φ + ∫ K∇u·∇φ + ∫ (v·∇u) φ − ∮ flux φ = 0.
 *
 * The first integral is taken at the nodes and the next two at the centres of cells, as is any part of f that has slopes.
 */
class WeakForm {
  readonly assembly: Assembly;
  private readonly pointSets = new Map<Mesh, Map<string, PointSet>>();
  private readonly shifts = new Map<string, ReturnType<typeof spectralPower>>();
  private readonly consistency: number;
  private readonly upwind: boolean;
  /**
   * True if coefficients on automatic cells depend on the states. They may then change manyfold across one cell, at a front,
   * where one point would stand badly for the cell and a consistent mass would make the state overshoot.
   */
  private readonly fronts: boolean;

  constructor(
    private readonly symbols: SymbolTable,
    private readonly equations: readonly Equation[],
    meshOf: (shape: Shape) => MeshLevel,
    instant: boolean,
  ) {
    const { model } = symbols.scope.description.problem;
    const flows = equations.some(({ velocity }) => velocity.some((component) => !isConstant(component, 0)));
    const waves = equations.some(({ order, shape }) => isConstant(order, 2) && !shape.cells && shape.refinable);
    this.fronts = equations.some(
      ({ shape, capacity, diffusivity }) =>
        shape.refinable &&
        !shape.cells &&
        [capacity, ...diffusivity.flat()].some((one) => statesIn(one, symbols.scope).length > 0),
    );
    const given = model.type === 'pde' ? model.mass : 'lumped';
    // The two masses make a wave too slow and too fast by the same leading amount, so their mean does neither.
    this.consistency = given ? Number(given === 'consistent') : flows && !this.fronts ? 1 : waves ? 0.5 : 0;
    this.upwind = model.type === 'pde' && model.stabilization !== 'none';
    this.assembly = new Assembly(symbols, instant);
    for (const { name, shape } of equations) this.assembly.addBlock(name, meshOf(shape));
    for (const { name, shape, power } of equations) {
      const shifts = power ? spectralPower(meshOf(shape).mesh, power) : [];
      this.shifts.set(name, shifts);
      for (const q of shifts.keys()) this.assembly.addBlock(termName(name, q), meshOf(shape));
    }
  }

  private points(mesh: Mesh, key: string, make: () => PointSet): PointSet {
    const known = this.pointSets.get(mesh) ?? new Map<string, PointSet>();
    this.pointSets.set(mesh, known.set(key, known.get(key) ?? make()));
    return known.get(key) as PointSet;
  }

  private nodes(mesh: Mesh, expression: Expression, consistency: number = this.consistency): PointSet {
    const corners = jumpsInSpace(this.symbols, expression);
    return this.points(mesh, `${corners} ${consistency}`, () =>
      (corners ? cornerPoints : nodePoints)(mesh, consistency),
    );
  }

  private signal(state: string, rest: SignalName): Expression {
    return this.symbols.scope.name({ kind: 'signal', state, ...rest });
  }

  /** At the initial instant nothing has a past, so derivatives and integrals in time are zero. */
  private add(points: PointSet, block: MeshBlock, expression: Expression, test?: SparseMatrix): void {
    const { derived } = this.symbols.scope;
    const timeless = (name: string): Expression | undefined =>
      (derived.get(name) as SignalName | undefined)?.order ? zero : undefined;
    this.assembly.add(points, block, this.assembly.instant ? substitute(expression, timeless) : expression, test);
  }

  private inCells(mesh: Mesh): PointSet {
    return this.points(mesh, 'inside', () => (this.fronts ? innerPoints : centrePoints)(mesh));
  }

  private addFluxes(block: MeshBlock, fluxes: readonly Expression[]): void {
    for (const [a, flux] of fluxes.entries()) {
      const points = isConstant(flux, 0) ? undefined : this.inCells(block.mesh);
      if (points?.inside) this.add(points, block, flux, scaleRows(points.inside.gradient[a], points.inside.weights));
    }
  }

  private facetsBySide({ shape, boundary, place }: Equation, mesh: Mesh): [Condition, Facet[]][] {
    const names = boundary.size > 0 ? shape.sidesOf(mesh) : [];
    const owners = owningSides(names, boundary);
    return [...boundary].map(([side, condition]) => {
      if (!names.some((own) => own.includes(side)))
        throw new InputError('no part of the boundary belongs to this side. Check its condition, or give more cells', [
          ...place,
          'boundary',
          side,
        ]);
      return [condition, mesh.boundary.filter((_, f) => owners[f] === side)];
    });
  }

  /** Where two sides with values meet, the one listed first holds. */
  private prescribe(equation: Equation, name: string, value: (given: Expression) => Expression): void {
    const block = this.assembly.block(name);
    for (const [{ kind, expression }, facets] of this.facetsBySide(equation, block.mesh)) {
      if (kind !== 'value') continue;
      const points = facetPoints(block.mesh, facets);
      const test = buildSparse(points.count, block.size, (add) =>
        forEachEntry(points.sample, (p, node) => {
          add(p, node, 1 - block.prescribed[node]);
          block.prescribed[node] = 1;
        }),
      );
      this.assembly.add(points, block, minus(variable(name), value(expression)), test, true);
    }
  }

  /** Streamline-upwind weighting: the residual is also tested against τ v·∇φ, with a τ that is smooth in v and K. */
  private upwindFluxes({ velocity, diffusivity }: Equation, residual: Expression): Expression[] {
    const square = (a: Expression): Expression => multiply(a, a);
    const h = variable(cellSizeName);
    const speed = add(...velocity.map(square));
    const spread = divide(add(...diffusivity.map((row, a) => row[a])), constant(velocity.length));
    const inverse = add(
      divide(multiply(constant(4), speed), square(h)),
      square(divide(multiply(constant(12), spread), square(h))),
      constant(1e-200),
    );
    return velocity.map((component) => multiply(divide(component, call('sqrt', inverse)), residual));
  }

  addEquation(equation: Equation): void {
    const { name, diffusivity, velocity, memory, rateDiffusivity, order, capacity } = equation;
    const { scope } = this.symbols;
    const block = this.assembly.block(name);
    const { mesh } = block;
    const slopes = (state: string, rest: SignalName = { operator: 'value' }): Expression[] =>
      velocity.map((_, axis) => this.signal(state, { ...rest, axis }));
    const inner = (a: readonly Expression[], b: readonly Expression[]): Expression =>
      add(...a.map((entry, k) => multiply(entry, b[k])));
    this.prescribe(equation, name, (given) => given);

    // Each term of a spectral power is u − w, where (s − Δ) w = s u.
    const shifts = this.shifts.get(name) ?? [];
    shifts.forEach(({ shift }, q) => {
      const own = termName(name, q);
      this.prescribe(equation, own, () => variable(name));
      this.add(
        this.nodes(mesh, one),
        this.assembly.block(own),
        multiply(constant(shift), minus(variable(own), variable(name))),
      );
      this.addFluxes(this.assembly.block(own), slopes(own));
    });
    const spectral = multiply(
      diffusivity[0]?.[0] ?? zero,
      add(...shifts.map(({ weight }, q) => multiply(weight, minus(variable(name), variable(termName(name, q)))))),
    );

    const parts = summands(equation.source);
    const sloped = (part: Expression): boolean =>
      mentions(part, (other) => scope.derived.get(other)?.axis !== undefined);
    const local = parts.some(sloped) ? add(...parts.filter((part) => !sloped(part))) : equation.source;
    const atNodes = add(minus(multiply(capacity, this.signal(name, { operator: 'caputo', order })), local), spectral);
    const atCentres = minus(inner(velocity, slopes(name)), add(...parts.filter(sloped)));
    this.add(this.nodes(mesh, atNodes), block, atNodes);
    if (!isConstant(atCentres, 0)) this.add(this.inCells(mesh), block, atCentres);
    const diffused = slopes(name, isConstant(memory, 0) ? undefined : { operator: 'riemannLiouville', order: memory });
    const rates = slopes(name, { operator: 'caputo', order: one });
    // Weighting the rate upwind acts like a consistent mass, so at fronts only the flow is weighted.
    const upwind = this.upwindFluxes(equation, this.upwind ? add(this.fronts ? zero : atNodes, atCentres) : zero);
    this.addFluxes(
      block,
      diffusivity.map((row, a) =>
        add(equation.power ? zero : inner(row, diffused), multiply(rateDiffusivity, rates[a]), upwind[a]),
      ),
    );

    const normal = velocity.map((_, axis) => scope.name({ kind: 'normal', state: name, axis }));
    for (const [{ kind, expression }, facets] of this.facetsBySide(equation, mesh)) {
      const carried = kind === 'totalFlux' ? multiply(inner(velocity, normal), variable(name)) : zero;
      if (kind !== 'value') this.add(facetPoints(mesh, facets), block, negate(add(expression, carried)));
    }
  }

  /** The points and the test with which a formula gives nodal values. At a jump it gives the mean of the sides. */
  private interpolation({ mesh }: MeshBlock, expression: Expression): [PointSet, SparseMatrix] {
    const points = this.nodes(mesh, expression, 0);
    const shares = points.test.values.map((weight, p) => weight / mesh.nodeWeights[points.test.indices[p]]);
    return [
      points,
      selection(
        mesh.nodeCount,
        points.test.indices,
        points.count === mesh.nodeCount ? filled(points.count, 1) : shares,
      ),
    ];
  }

  private assign(name: string, expression: Expression): void {
    const block = this.assembly.block(name);
    const [points, test] = this.interpolation(block, expression);
    this.assembly.add(points, block, minus(variable(name), expression), test);
  }

  /** The equations of the initial state and rate, and the guess for them. */
  addInitial(prescribesAtStart: boolean): Term[] {
    const { assembly, equations, symbols } = this;
    const moving = equations.some(({ initialRate }) => !isConstant(initialRate, 0));
    const states = [...assembly.blocks.values()];
    if (moving) for (const block of states) assembly.addBlock(`the initial rate of ${block.name}`, block);
    for (const equation of equations) {
      if (equation.steady || equation.before) {
        this.addEquation(equation.before ?? equation);
        continue;
      }
      // A term in the rate's slopes would carry a mismatch at the boundary straight into the interior.
      if (prescribesAtStart || !isConstant(equation.rateDiffusivity, 0))
        this.prescribe(equation, equation.name, (given) => given);
      this.assign(equation.name, equation.initial);
      for (const q of this.shifts.get(equation.name)?.keys() ?? []) this.assign(termName(equation.name, q), zero);
    }
    for (const { name } of moving ? states : [])
      this.assign(
        `the initial rate of ${name}`,
        equations.find((equation) => equation.name === name)?.initialRate ?? zero,
      );
    return equations.flatMap(({ name, initial }) => {
      const [points, test] = this.interpolation(assembly.block(name), initial);
      const rows = assembly.rowsOf({ ...assembly.block(name), prescribed: new Uint8Array(test.columns) }, test);
      return mentions(initial, (other) => assembly.blocks.has(other))
        ? []
        : symbols.term(assembly.siteOf(points), [{ expression: initial, test: rows }]);
    });
  }

  system(loaded: readonly Equation[]): System {
    const { assembly } = this;
    const loads = pointLoads(assembly, loaded);
    const terms = [...assembly.terms(), ...loads.fixed];
    return {
      size: assembly.size,
      states: [...assembly.blocks.values()],
      signals: assembly.signals,
      terms,
      movingLoads: loads.moving,
    };
  }
}

function termName(state: string, q: number): string {
  return `term ${q + 1} of the power of ${state}`;
}

export interface Systems {
  readonly system: System;
  readonly initial: System;
  readonly guess: Term[];
  readonly blocks: ReadonlyMap<string, MeshBlock>;
}

/** `prescribesAtStart` puts boundary values into the initial state, for schemes that never forget them. */
export function systemsOf(
  symbols: SymbolTable,
  equations: readonly Equation[],
  meshOf: (shape: Shape) => MeshLevel,
  prescribesAtStart: boolean,
): Systems {
  const [stepping, starting] = [false, true].map((instant) => new WeakForm(symbols, equations, meshOf, instant));
  for (const equation of equations) stepping.addEquation(equation);
  const guess = starting.addInitial(prescribesAtStart);
  return {
    system: stepping.system(equations),
    initial: starting.system(equations.flatMap((equation) => equation.before ?? (equation.steady ? equation : []))),
    guess,
    blocks: stepping.assembly.blocks,
  };
}
