/** The weak form of the equations on linear elements. */

import { InputError } from '../../src/core/errors.js';
import { add, call, divide, minus, multiply, negate, summands } from '../../src/expression/build.js';
import { differentiate } from '../../src/expression/differentiate.js';
import { constant, type Expression, isConstant, mentions, one, variable, zero } from '../../src/expression/node.js';
import type { Storage, System } from '../../src/forward/system.js';
import type { Term } from '../../src/forward/term.js';
import { buildSparse, forEachEntry } from '../../src/linalg/sparse/matrix.js';
import { SharedFactors } from '../../src/linalg/sparse/shared-factors.js';
import { type MeshLevel, meshLevels } from '../../src/space/extrapolation.js';
import { type Facet, type Mesh, pointMesh } from '../../src/space/mesh.js';
import { facetPoints } from '../../src/space/quadrature-points.js';
import { type Condition, type Equation, statesIn } from '../description/equations.js';
import type { Derived } from '../description/scope.js';
import { hasAutomaticCells, owningSides, type Shape } from '../description/shape.js';
import { Assembly, cellSizeName, type MeshBlock } from './assembly.js';
import { Integrals } from './integrals.js';
import { pointLoads } from './point-sources.js';
import { spectralPower } from './spectral-power.js';
import { splitAlongAxes } from './splitting.js';
import type { Stretch } from './stretch.js';
import type { SymbolTable } from './symbol-table.js';

type SignalName = Omit<Extract<Derived, { kind: 'signal' }>, 'kind' | 'state'>;

/**
 * The equations on piecewise-linear elements. Against each hat function φ,
 *
 *     ∫ (C D^α u − f) φ + ∫ (K∇u − drift)·∇φ + ∫ (v·∇u) φ − ∮ (flux − drift·n) φ = 0.
 *
 * The first integral is taken at the nodes and the next two inside the cells, as is any part of f that has slopes. A storage
 * is an unknown of its own at each node, whose derivative takes the place of C D^α u. So it is conserved by any scheme.
 */
class WeakForm {
  readonly assembly: Assembly;
  private readonly integrals: Integrals;
  private readonly shifts = new Map<string, ReturnType<typeof spectralPower>>();
  private readonly storages: Storage[] = [];
  private readonly levels: { row: number; multiplier: number }[] = [];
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
    private readonly stretch: Stretch,
    instant: boolean,
  ) {
    const {
      problem: { model },
      axes,
    } = symbols.scope.description;
    const flows = equations.some(({ velocity }) => velocity.some((component) => !isConstant(component, 0)));
    const waves =
      axes.length < 3 && equations.some(({ order, shape }) => isConstant(order, 2) && !shape.cells && shape.refinable);
    const stores = equations.some(({ storage, diffusivity }) => storage && this.followsStates(diffusivity.flat()));
    this.fronts = equations.some(
      ({ shape, capacity, diffusivity, storage }) =>
        storage || (hasAutomaticCells(shape) && this.followsStates([capacity, ...diffusivity.flat()])),
    );
    const given = model.type === 'pde' ? model.mass : 'lumped';
    // The two masses make a wave too slow and too fast by the same leading amount, so their mean does neither.
    const consistency = given ? Number(given === 'consistent') : flows && !this.fronts ? 1 : waves ? 0.5 : 0;
    this.upwind = model.type === 'pde' && model.stabilization !== 'none';
    const assembly = new Assembly(symbols, instant);
    this.assembly = assembly;
    this.integrals = new Integrals(
      assembly,
      stretch,
      consistency,
      stores ? 'corners' : this.fronts ? 'gauss' : 'centre',
    );
    for (const { name, shape } of equations) assembly.addBlock(name, meshOf(shape), shape);
    for (const equation of equations) {
      const { name, shape, power, storage, mean, before } = equation;
      const shifts = power ? spectralPower(meshOf(shape).mesh, power) : [];
      this.shifts.set(name, shifts);
      for (const q of shifts.keys()) assembly.addBlock(termName(name, q), meshOf(shape), shape);
      if (storage) assembly.addBlock(storageName(name), meshOf(shape), shape).prescribed.fill(1);
      if (this.takesQuotient(equation)) assembly.addBlock(quotientName(name), meshOf(shape), shape).prescribed.fill(1);
      if (mean ?? before?.mean) assembly.addBlock(levelName(name), meshLevels(pointMesh(), 0, 1)[0], {});
    }
  }

  /** The scheme `l2` is the L1 rule of one order less, applied to the difference quotient of the state. */
  private takesQuotient({ order, steady }: Equation): boolean {
    const { symbols } = this;
    return (
      symbols.scope.description.time.scheme === 'l2' && !steady && symbols.scalar(order).at(symbols.start).value > 1
    );
  }

  /** The left side of an equation, but for its capacity. */
  private derivativeOf(equation: Equation): Expression {
    const { name, order, storage } = equation;
    if (!this.takesQuotient(equation))
      return this.signal(storage ? storageName(name) : name, { operator: 'caputo', order });
    const quotient = this.assembly.block(quotientName(name));
    const [points, gap, test] = this.integrals.interpolation(
      quotient,
      minus(variable(quotient.name), this.signal(name, { operator: 'caputo', order: one })),
      false,
    );
    this.assembly.addApart(points, quotient, gap, test);
    return this.signal(quotient.name, { operator: 'caputo', order: minus(order, one) });
  }

  private followsStates(formulas: readonly Expression[]): boolean {
    return formulas.some((formula) => statesIn(formula, this.symbols.scope).length > 0);
  }

  private signal(state: string, rest: SignalName): Expression {
    return this.symbols.scope.name({ kind: 'signal', state, ...rest });
  }

  /** The facets of each condition. Those that have none come last, with no flux. */
  private facetsBySide({ shape, boundary, place, drift, mean }: Equation, mesh: Mesh): [Condition, Facet[]][] {
    if (boundary.size === 0 && !mean && drift.every((component) => isConstant(component, 0))) return [];
    const names = shape.sidesOf(mesh);
    const owners = owningSides(names, boundary);
    const given = [...boundary].map(([side, condition]): [Condition, Facet[]] => {
      if (side !== 'all' && !names.some((own) => own.includes(side)))
        throw new InputError('no part of the boundary belongs to this side. Check its condition, or give more cells', [
          ...place,
          'boundary',
          side,
        ]);
      return [condition, mesh.boundary.filter((_, f) => owners[f] === side)];
    });
    return [
      ...given,
      [
        { kind: 'flux', expression: zero },
        mesh.boundary.filter((_, f) => owners[f] === undefined && names[f].length > 0),
      ],
    ];
  }

  /** Where two sides with values meet, the one listed first holds. */
  private prescribe(equation: Equation, name: string, value: (given: Expression) => Expression): void {
    const block = this.assembly.block(name);
    for (const [{ kind, expression }, facets] of this.facetsBySide(equation, block.mesh)) {
      if (kind !== 'value') continue;
      const points = facetPoints(block, facets);
      const test = buildSparse(points.count, block.size, (add) =>
        forEachEntry(points.sample, (p, node) => {
          add(p, node, 1 - block.prescribed[node]);
          block.prescribed[node] = 1;
        }),
      );
      this.assembly.add(points, block, this.stretch.onMesh(minus(variable(name), value(expression))), test, true);
    }
  }

  /** Streamline-upwind weighting: the residual is also tested against τ v·∇φ, with a τ that is smooth in v and K. */
  private upwindFluxes({ diffusivity }: Equation, velocity: readonly Expression[], residual: Expression): Expression[] {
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

  private slopes(state: string, rest: SignalName = { operator: 'value' }): Expression[] {
    return this.symbols.scope.description.axes.map((_, axis) => this.signal(state, { ...rest, axis }));
  }

  /** Each term of a spectral power is u − w, where (s − Δ) w = s u. Adds the equations of the w, and returns the sum. */
  private addSpectralTerms(equation: Equation): Expression {
    const { name, diffusivity } = equation;
    const terms = (this.shifts.get(name) ?? []).map(({ shift, weight }, q) => {
      const own = this.assembly.block(termName(name, q));
      this.prescribe(equation, own.name, () => variable(name));
      this.integrals.atNodes(own, multiply(constant(shift), minus(variable(own.name), variable(name))));
      this.integrals.fluxes(own, this.slopes(own.name));
      return multiply(weight, minus(variable(name), variable(own.name)));
    });
    return multiply(diffusivity[0]?.[0] ?? zero, add(...terms));
  }

  private addStorage({ name, storage }: Equation): void {
    if (!storage) return;
    const amount = this.assembly.block(storageName(name));
    const [points, gap, test] = this.integrals.interpolation(amount, minus(variable(amount.name), storage), true);
    this.storages.push({
      state: this.assembly.block(name),
      amount,
      term: this.assembly.addApart(points, amount, gap, test),
    });
  }

  /** A fixed mean is one more equation. Its multiplier is an even load, which comes out as zero if the others balance. */
  private addLevel({ name, mean }: Equation, facets: readonly Facet[]): void {
    const [block, level] = [name, levelName(name)].map((key) => this.assembly.blocks.get(key));
    if (!block || !level) return;
    if (!mean) {
      this.assembly.holdAtZero(level, Int32Array.of(0));
      return;
    }
    const integrate = (density: Expression, total?: MeshBlock): void =>
      mean.over === 'domain'
        ? this.integrals.atNodes(block, density, total)
        : this.integrals.onFacets(block, facets, density, total);
    integrate(variable(level.name));
    integrate(minus(variable(name), mean.value), level);
    this.levels.push({ row: block.offset, multiplier: level.offset });
  }

  private addBoundary(equation: Equation, block: MeshBlock): void {
    const { name, velocity, drift } = equation;
    const normal = velocity.map((_, axis) => this.symbols.scope.name({ kind: 'normal', state: name, axis }));
    const sides = this.facetsBySide(equation, block.mesh);
    for (const [{ kind, expression }, facets] of sides) {
      const beyond =
        kind === 'totalFlux' ? multiply(inner(velocity, normal), variable(name)) : negate(inner(drift, normal));
      if (kind !== 'value') this.integrals.onFacets(block, facets, negate(add(expression, beyond)));
    }
    this.addLevel(
      equation,
      sides.flatMap(([, facets]) => facets),
    );
  }

  addEquation(equation: Equation): void {
    const { name, diffusivity, velocity, drift, memory, rateDiffusivity, capacity } = equation;
    const { scope } = this.symbols;
    const block = this.assembly.block(name);
    this.prescribe(equation, name, (given) => given);
    this.addStorage(equation);
    const spectral = this.addSpectralTerms(equation);
    const parts = summands(equation.source);
    const sloped = (part: Expression): boolean =>
      mentions(part, (other) => scope.derived.get(other)?.axis !== undefined);
    const local = parts.some(sloped) ? add(...parts.filter((part) => !sloped(part))) : equation.source;
    const atNodes = add(minus(multiply(capacity, this.derivativeOf(equation)), local), spectral);
    const atCentres = minus(inner(velocity, this.slopes(name)), add(...parts.filter(sloped)));
    this.integrals.atNodes(block, atNodes);
    this.integrals.inCells(block, atCentres);

    const diffused = this.slopes(
      name,
      isConstant(memory, 0) ? undefined : { operator: 'riemannLiouville', order: memory },
    );
    const rates = this.slopes(name, { operator: 'caputo', order: one });
    // A diffusivity that follows the state, as a soil's does, keeps pace with its drift. Any other drift is weighted like a flow.
    const drifting = drift.map((component) =>
      this.followsStates(diffusivity.flat()) ? zero : differentiate(component, name),
    );
    const spreading = add(
      ...drift.map((component, a) =>
        isConstant(drifting[a], 0)
          ? zero
          : add(multiply(drifting[a], this.slopes(name)[a]), differentiate(component, scope.description.axes[a])),
      ),
    );
    // Weighting the rate upwind acts like a consistent mass, so at fronts only the flow is weighted.
    const residual = this.upwind ? add(this.fronts ? zero : atNodes, atCentres, spreading) : zero;
    const upwind = this.upwindFluxes(
      equation,
      velocity.map((component, a) => add(component, drifting[a])),
      residual,
    );
    const fluxes = diffusivity.map((row, a) =>
      add(
        equation.power ? zero : inner(row, diffused),
        multiply(rateDiffusivity, rates[a]),
        upwind[a],
        negate(drift[a]),
      ),
    );
    this.integrals.fluxes(block, fluxes);
    this.addBoundary(equation, block);
  }

  private assign(name: string, expression: Expression): void {
    const block = this.assembly.block(name);
    const [points, gap, test] = this.integrals.interpolation(block, minus(variable(name), expression), true);
    this.assembly.add(points, block, gap, test);
  }

  /** The equations of the initial state and rate, and the guess for them. */
  addInitial(prescribesAtStart: boolean): Term[] {
    const { assembly, equations, symbols } = this;
    const moving = equations.some(({ initialRate }) => !isConstant(initialRate, 0));
    const states = [...assembly.blocks.values()];
    if (moving)
      for (const block of states)
        assembly.addBlock(`the initial rate of ${block.name}`, block, { symmetry: block.symmetry });
    for (const equation of equations) {
      if (this.takesQuotient(equation)) {
        const quotient = assembly.block(quotientName(equation.name));
        const [points, gap, test] = this.integrals.interpolation(
          quotient,
          minus(variable(quotient.name), equation.initialRate),
          false,
        );
        assembly.addApart(points, quotient, gap, test);
      }
      if (equation.steady || equation.before) {
        this.addEquation(equation.before ?? equation);
        continue;
      }
      // A term in the rate's slopes would carry a mismatch at the boundary straight into the interior.
      if (prescribesAtStart || !isConstant(equation.rateDiffusivity, 0))
        this.prescribe(equation, equation.name, (given) => given);
      this.assign(equation.name, equation.initial);
      this.addStorage(equation);
      for (const q of this.shifts.get(equation.name)?.keys() ?? []) this.assign(termName(equation.name, q), zero);
    }
    for (const { name } of moving ? states : [])
      this.assign(
        `the initial rate of ${name}`,
        equations.find((equation) => equation.name === name)?.initialRate ?? zero,
      );
    return equations.flatMap(({ name, initial }) => {
      const [points, expression, test] = this.integrals.interpolation(assembly.block(name), initial, false);
      const rows = assembly.rowsOf(
        { ...assembly.block(name), prescribed: new Uint8Array(test.columns), twins: undefined },
        test,
      );
      return mentions(initial, (other) => assembly.blocks.has(other))
        ? []
        : symbols.term(assembly.siteOf(points), [{ expression, test: rows }]);
    });
  }

  system(loaded: readonly Equation[]): System {
    const { assembly, stretch, storages, levels } = this;
    const [{ mesh }] = assembly.blocks.values();
    const shares = mesh.dimension > 1 && this.symbols.scope.description.groups.length > 1;
    if (shares && !sharedFactors.has(mesh)) sharedFactors.set(mesh, new SharedFactors());
    const loads = pointLoads(assembly, loaded, stretch);
    const terms = [...assembly.terms(), ...loads.fixed];
    return {
      size: assembly.size,
      states: [...assembly.blocks.values()],
      signals: assembly.signals,
      terms,
      movingLoads: loads.moving,
      storages: storages.length > 0 ? storages : undefined,
      quotients: this.equations
        .filter((equation) => this.takesQuotient(equation))
        .map(({ name }) => ({ state: assembly.block(name), quotient: assembly.block(quotientName(name)) })),
      levels: levels.length > 0 ? levels : undefined,
      requireValid: stretch.moves ? stretch.requireOrder : undefined,
      shared: shares ? sharedFactors.get(mesh) : undefined,
    };
  }
}

const sharedFactors = new WeakMap<Mesh, SharedFactors>();

function inner(a: readonly Expression[], b: readonly Expression[]): Expression {
  return add(...a.map((entry, k) => multiply(entry, b[k])));
}

function storageName(state: string): string {
  return `the storage of ${state}`;
}

function quotientName(state: string): string {
  return `the rate of ${state}`;
}

function levelName(state: string): string {
  return `the level of ${state}`;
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
  stretch: Stretch,
  prescribesAtStart: boolean,
): Systems {
  const [stepping, starting] = [false, true].map(
    (instant) => new WeakForm(symbols, equations, meshOf, stretch, instant),
  );
  const split = symbols.scope.description.time.scheme === 'splitting';
  const stepped = split ? equations.map((equation) => splitAlongAxes(equation, symbols.scope)) : equations;
  for (const equation of stepped) stepping.addEquation(equation);
  const guess = starting.addInitial(prescribesAtStart);
  return {
    system: { ...stepping.system(stepped), split },
    initial: starting.system(equations.flatMap((equation) => equation.before ?? (equation.steady ? equation : []))),
    guess,
    blocks: stepping.assembly.blocks,
  };
}
