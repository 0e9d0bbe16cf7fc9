/** Collects the terms of a system from formulas at sets of points. */

import { gather, indicesWhere } from '../../src/core/vector.js';
import { type Expression, variable } from '../../src/expression/node.js';
import type { Input } from '../../src/forward/inputs.js';
import type { Signal, StateBlock } from '../../src/forward/system.js';
import type { Output, Term } from '../../src/forward/term.js';
import { moveColumns, type SparseMatrix, selection } from '../../src/linalg/sparse/matrix.js';
import { withRuns } from '../../src/linalg/sparse/runs.js';
import { periodicTwins } from '../../src/space/box.js';
import type { MeshLevel } from '../../src/space/extrapolation.js';
import { locate, nearestFacet } from '../../src/space/locate.js';
import type { Mesh, Points } from '../../src/space/mesh.js';
import type { Body, PointSet } from '../../src/space/quadrature-points.js';
import { recoverGradient } from '../../src/space/recovery.js';
import { type Derived, sideName } from '../description/scope.js';
import type { Shape } from '../description/shape.js';
import type { Site, SymbolTable } from './symbol-table.js';

/** A block of unknowns with the mesh that it lives on. */
export interface MeshBlock extends StateBlock, MeshLevel, Body {
  /** The nodes whose value is prescribed. Their rows take no other term. */
  readonly prescribed: Uint8Array;
}

/** A matrix that reads nodal values, as one that reads a block's unknowns. */
export function onUnknowns({ twins, size }: StateBlock, matrix: SparseMatrix): SparseMatrix {
  return twins ? moveColumns(matrix, size, (node) => twins[node]) : matrix;
}

export const cellSizeName = '\u0000cell size';

/** The outward normal of a mesh along one axis, at its boundary's nearest place to each point. */
export function normalsNear(mesh: Mesh, points: Points, axis: number): Float64Array {
  return points[0].map((_, p) => {
    const point = points.map((coordinate) => coordinate[p]);
    const { facet, weights } = nearestFacet(mesh, point);
    // At a node of a curved boundary the two facets that meet there count alike.
    const node = facet.nodes.find((_, k) => weights[k] > 1 - 1e-6);
    const meeting = mesh.boundary.filter(
      (other) => other === facet || (node !== undefined && other.nodes.includes(node)),
    );
    const total = point.map((_, a) => meeting.reduce((sum, other) => sum + other.normal[a], 0));
    return total[axis] / Math.hypot(...total);
  });
}

/** Collects the terms of a system: formulas at sets of points, tested into the rows of blocks. */
export class Assembly {
  readonly blocks = new Map<string, MeshBlock>();
  readonly signals: Signal[] = [];
  size = 0;
  private readonly apart: Term[] = [];
  private readonly signalKeys = new Map<string, number>();
  private readonly outputs = new Map<PointSet, { outputs: Output[]; atNodes: boolean }>();

  /** `instant` is for the equations of the initial state, in which every signal is the unknown itself. */
  constructor(
    readonly symbols: SymbolTable,
    readonly instant: boolean,
  ) {}

  addBlock(
    name: string,
    { mesh, interpolate }: MeshLevel,
    { symmetry, periodic }: Pick<Shape, 'symmetry' | 'periodic'>,
  ): MeshBlock {
    const twins = periodic && mesh.lines && periodicTwins(mesh.lines, periodic);
    const block = {
      name,
      mesh,
      interpolate,
      offset: this.size,
      size: mesh.nodeCount,
      coordinates: mesh.coordinates,
      symmetry,
      twins,
      lengths: mesh.lines?.map(({ length }) => length),
      prescribed: twins
        ? Uint8Array.from(twins, (twin, node) => Number(twin !== node))
        : new Uint8Array(mesh.nodeCount),
    };
    this.blocks.set(name, block);
    this.size += block.size;
    return block;
  }

  block(name: string): MeshBlock {
    return this.blocks.get(name) as MeshBlock;
  }

  /** A test matrix on a block's nodes as one on the system's rows. It reaches the free nodes, or the prescribed ones. */
  rowsOf({ offset, prescribed, twins }: MeshBlock, test: SparseMatrix, reach: 0 | 1 = 0): SparseMatrix {
    return moveColumns(test, this.size, (given) => {
      const node = twins ? twins[given] : given;
      return prescribed[node] === reach ? offset + node : -1;
    });
  }

  /** All blocks, and all prescribed nodes of this one, must be known by now. */
  add(
    points: PointSet,
    block: MeshBlock,
    expression: Expression,
    test: SparseMatrix = points.test,
    prescribes: boolean = false,
  ): void {
    if (expression.kind === 'number' && expression.value === 0) return;
    const entry = this.outputs.get(points) ?? { outputs: [], atNodes: prescribes };
    entry.outputs.push({ expression, test: withRuns(this.rowsOf(block, test, prescribes ? 1 : 0)) });
    this.outputs.set(points, entry);
  }

  /** Adds the equation that a block is zero at these nodes. */
  holdAtZero({ name, offset, size }: MeshBlock, nodes: Int32Array): void {
    const signal = this.signalOf({ kind: 'signal', state: name, operator: 'unknown' });
    const site: Site = {
      count: nodes.length,
      fixed: new Map(),
      stateInput: () => ({ kind: 'signal', signal, sample: selection(size, nodes) }),
    };
    const test = selection(
      this.size,
      nodes.map((node) => offset + node),
    );
    this.apart.push(this.symbols.term(site, [{ expression: variable(name), test }], true));
  }

  /** Adds a term of its own for the prescribed nodes of a block. */
  addApart(points: PointSet, block: MeshBlock, expression: Expression, test: SparseMatrix): Term {
    const term = this.symbols.term(
      this.siteOf(points, true),
      [{ expression, test: this.rowsOf(block, test, 1) }],
      true,
    );
    this.apart.push(term);
    return term;
  }

  private signalOf({ state: name, operator, order }: Extract<Derived, { kind: 'signal' }>): number {
    const kind = this.instant ? 'unknown' : operator;
    const key = JSON.stringify([name, kind, this.instant || order]);
    if (!this.signalKeys.has(key)) {
      const state = this.block(name);
      const timed = (kind === 'caputo' || kind === 'riemannLiouville') && order;
      this.signalKeys.set(
        key,
        this.signals.push(
          timed ? { kind, state, order: this.symbols.scalar(timed) } : { kind: kind as 'unknown' | 'value', state },
        ) - 1,
      );
    }
    return this.signalKeys.get(key) as number;
  }

  /** A state that lives on another mesh is read at its nearest point, which is how subdomains meet. */
  private stateInput(points: PointSet, name: string, atNodes: boolean): Input {
    const derived = this.symbols.scope.derived.get(name) ?? { kind: 'signal', state: name, operator: 'value' };
    const block = this.block(derived.state);
    const { mesh } = block;
    const own = mesh === points.mesh;
    if (derived.kind === 'normal')
      return {
        kind: 'fixed',
        values: own && points.normals ? points.normals[derived.axis] : normalsNear(mesh, points.sides, derived.axis),
      };
    const signal = this.signalOf(
      atNodes && derived.operator === 'value' ? { ...derived, operator: 'unknown' } : derived,
    );
    const { axis } = derived;
    const values = (): SparseMatrix => (own ? points.sample : locate(mesh, points.coordinates).matrix);
    const sample =
      axis === undefined
        ? values()
        : (own && points.inside ? points.inside.gradient : recoverGradient(mesh, points.coordinates))[axis];
    return { kind: 'signal', signal, sample: withRuns(onUnknowns(block, sample)) };
  }

  siteOf(points: PointSet, atNodes: boolean = false): Site {
    const { axes, start } = this.symbols.scope.description;
    const fixed = new Map(
      axes.flatMap((axis, a) => [[axis, points.coordinates[a]] as const, [sideName(axis), points.sides[a]] as const]),
    );
    if (points.inside?.cells) fixed.set(cellSizeName, gather(points.mesh.cellSizes, points.inside.cells));
    return {
      count: points.count,
      fixed,
      stateInput: (name) => this.stateInput(points, name, atNodes),
      span: this.instant ? [start, start] : undefined,
    };
  }

  terms(): Term[] {
    for (const block of this.blocks.values()) {
      const { twins } = block;
      if (twins)
        this.holdAtZero(
          block,
          indicesWhere(block.size, (node) => twins[node] !== node),
        );
    }
    const collected = [...this.outputs].map(([points, { outputs, atNodes }]) =>
      this.symbols.term(this.siteOf(points, atNodes), outputs, atNodes),
    );
    return [...collected, ...this.apart];
  }
}
