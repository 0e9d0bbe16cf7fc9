/** The integrals that a weak form is made of, each with the rule that suits its formula and its mesh. */

import { filled, mapped } from '../../src/core/vector.js';
import { add, divide, multiply, substitute } from '../../src/expression/build.js';
import { constant, type Expression, isConstant, mentions, one, zero } from '../../src/expression/node.js';
import { applySparse, type SparseMatrix, scaleRows, selection } from '../../src/linalg/sparse/matrix.js';
import type { Facet, Mesh } from '../../src/space/mesh.js';
import {
  centrePoints,
  cornerPoints,
  edgePoints,
  facetPoints,
  innerPoints,
  nodePoints,
  nodeVolumes,
  type PointSet,
} from '../../src/space/quadrature-points.js';
import { sideName } from '../description/scope.js';
import { type Assembly, cellSizeName, type MeshBlock } from './assembly.js';
import type { Stretch } from './stretch.js';
import type { SymbolTable } from './symbol-table.js';

/** True if a formula jumps between cells, and so must be evaluated once for each cell at a node. */
export function jumpsInSpace(symbols: SymbolTable, expression: Expression): boolean {
  const sides = symbols.scope.description.axes.map(sideName);
  return mentions(
    expression,
    (name) => sides.includes(name) || Boolean(symbols.field(name)?.step && symbols.field(name)?.space),
  );
}

/** Where in a cell the coefficients of a flux are taken: in its centre, at Gauss's points, or in its corners. */
export type CellRule = 'centre' | 'gauss' | 'corners';

/** The same rules along an edge. */
const edgeFractions = { centre: [0.5], gauss: [0.5 - Math.sqrt(3) / 6, 0.5 + Math.sqrt(3) / 6], corners: [0, 1] };

export class Integrals {
  private readonly pointSets = new Map<Mesh, Map<string, PointSet>>();

  /** `consistency` blends the lumped mass, 0, with the consistent one, 1. */
  constructor(
    private readonly assembly: Assembly,
    private readonly stretch: Stretch,
    private readonly consistency: number,
    private readonly rule: CellRule,
  ) {}

  private points(mesh: Mesh, key: string, make: () => PointSet): PointSet {
    const known = this.pointSets.get(mesh) ?? new Map<string, PointSet>();
    this.pointSets.set(mesh, known.set(key, known.get(key) ?? make()));
    return known.get(key) as PointSet;
  }

  private nodes(block: MeshBlock, expression: Expression, consistency: number): PointSet {
    const corners = jumpsInSpace(this.assembly.symbols, expression);
    return this.points(block.mesh, `${corners} ${consistency}`, () =>
      (corners ? cornerPoints : nodePoints)(block, consistency),
    );
  }

  private cells(block: MeshBlock): PointSet {
    const { rule } = this;
    return this.points(block.mesh, 'cells', () =>
      rule === 'centre' ? centrePoints(block) : innerPoints(block, rule === 'corners'),
    );
  }

  /** What is summed over the mesh for a density in the body. At the initial instant nothing has a past, so derivatives and integrals in time are zero. */
  private integrand({ symmetry }: MeshBlock, density: Expression): Expression {
    const { symbols, instant } = this.assembly;
    const timeless = (name: string): Expression | undefined => {
      const derived = symbols.scope.derived.get(name);
      return derived?.kind === 'signal' && derived.order ? zero : undefined;
    };
    return multiply(
      this.stretch.volume(symmetry),
      this.stretch.onMesh(instant ? substitute(density, timeless) : density),
    );
  }

  /** Adds ∫ density φ, taken at the nodes. With `total`, the integral of the density alone goes to the one row of that block. */
  atNodes(block: MeshBlock, density: Expression, total?: MeshBlock): void {
    const integrand = this.integrand(block, density);
    if (!isConstant(integrand, 0)) this.add(this.nodes(block, integrand, this.consistency), block, integrand, total);
  }

  private add(points: PointSet, block: MeshBlock, integrand: Expression, total?: MeshBlock): void {
    if (!total) this.assembly.add(points, block, integrand);
    else
      this.assembly.add(
        points,
        total,
        integrand,
        selection(1, new Int32Array(points.count), applySparse(points.test, filled(block.size, 1))),
      );
  }

  /** Adds ∫ density φ, taken inside the cells. */
  inCells(block: MeshBlock, density: Expression): void {
    const integrand = this.integrand(block, density);
    if (!isConstant(integrand, 0)) this.assembly.add(this.cells(block), block, integrand);
  }

  /** Adds ∫ fluxes · ∇φ. In a box, a flux that has the slope along its own axis alone is taken on the edges. */
  fluxes(block: MeshBlock, fluxes: readonly Expression[]): void {
    const { symbols } = this.assembly;
    const { mesh } = block;
    const integrands = fluxes.map((flux, a) => divide(this.integrand(block, flux), this.stretch.factor(a)));
    const crosses = (name: string, a: number): boolean =>
      name === cellSizeName || (symbols.scope.derived.get(name)?.axis ?? a) !== a;
    const onEdges = mesh.bricks && !integrands.some((integrand, a) => mentions(integrand, (name) => crosses(name, a)));
    for (const [a, integrand] of integrands.entries()) {
      if (isConstant(integrand, 0)) continue;
      const jumps = jumpsInSpace(symbols, integrand);
      const sets = onEdges
        ? edgeFractions[this.rule].map((at) =>
            this.points(mesh, `edges ${a} ${jumps} ${at}`, () => edgePoints(mesh, a, jumps, at)),
          )
        : [this.cells(block)];
      for (const points of sets) {
        const { gradient, weights } = points.inside as NonNullable<PointSet['inside']>;
        this.assembly.add(points, block, divide(integrand, constant(sets.length)), scaleRows(gradient[a], weights));
      }
    }
  }

  /** Adds ∮ density φ over these facets. `total` is as for `atNodes`. */
  onFacets(block: MeshBlock, facets: readonly Facet[], density: Expression, total?: MeshBlock): void {
    const { stretch } = this;
    const { scope } = this.assembly.symbols;
    const across = stretch.knots.map((_, axis) => {
      const normal = scope.name({ kind: 'normal', state: block.name, axis });
      return multiply(normal, normal, stretch.factor(axis));
    });
    const integrand = divide(this.integrand(block, density), stretch.moves ? add(...across) : one);
    if (facets.length > 0 && !isConstant(integrand, 0)) this.add(facetPoints(block, facets), block, integrand, total);
  }

  /** The points, the formula and the test that give nodal values. At a jump they give the mean of the sides. */
  interpolation(block: MeshBlock, expression: Expression, weighted: boolean): [PointSet, Expression, SparseMatrix] {
    const formula = multiply(
      weighted && block.mesh.dimension > 0 ? this.stretch.volume(block.symmetry) : one,
      this.stretch.onMesh(expression),
    );
    const points = this.nodes(block, formula, 0);
    const { indices: nodes, values: weights } = points.test;
    const volumes = nodeVolumes(block);
    return [
      points,
      formula,
      selection(
        block.size,
        nodes,
        mapped(weights, (weight, p) => weight / volumes[nodes[p]]),
      ),
    ];
  }
}
