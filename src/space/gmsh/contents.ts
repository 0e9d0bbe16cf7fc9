/** Collects the nodes, elements and physical groups of a Gmsh file, whichever format they come in. */

import { InputError } from '../../core/errors.js';
import { limits } from '../../core/limits.js';
import type { Cursor, Numbers } from './cursor.js';
import { type ElementType, elementTypes, isSimplex, refusal, remeshAdvice } from './element-types.js';
import { Simplices } from './simplices.js';

const mostCorners = 4;
/** The largest mesh that is accepted cannot use more nodes than this. */
const mostNodes = mostCorners * limits.cells;

export interface Group {
  /** Indices into the simplices of the group's dimension. One may be repeated. */
  readonly members: number[];
  /** The tag of an element of the group that is no simplex. */
  misfit?: number;
}

/** What the file holds in one dimension. */
export class Stratum {
  readonly simplices: Simplices;
  /** The physical groups that have elements, and the names of groups, by their tags. */
  readonly groups = new Map<number, Group>();
  readonly names = new Map<number, string>();
  /** Why these elements cannot be the cells, if they cannot. */
  refusal?: string;

  constructor(dimension: number) {
    this.simplices = new Simplices(dimension + 1);
  }

  get isEmpty(): boolean {
    return this.simplices.count === 0 && this.refusal === undefined;
  }

  /** The sign of a physical tag only tells the orientation. */
  group(physicalTag: number): Group {
    const tag = Math.abs(physicalTag);
    const group = this.groups.get(tag) ?? { members: [] };
    this.groups.set(tag, group);
    return group;
  }
}

/** The memory taken grows with what has been read, and never with what a count announces. */
export class Contents {
  readonly nodeTags: number[] = [];
  /** For each node, the dimension of the entity inside which it lies, or −1 if the file does not say. */
  readonly nodeDimensions: number[] = [];
  readonly positions: readonly number[][] = [[], [], []];
  /** Points, curves, surfaces and volumes. */
  readonly strata = [0, 1, 2, 3].map((dimension) => new Stratum(dimension));
  private readonly nodeIndices = new Map<number, number>();
  private readonly corners = new Int32Array(mostCorners);

  constructor(private readonly cursor: Cursor) {}

  /** A dimension that was just read. */
  dimension(value: number): number {
    if (value < 0 || value >= this.strata.length) throw this.cursor.damaged(`${value} is not a dimension`);
    return value;
  }

  /** The type of element whose number was just read. */
  elementType(number: number): ElementType {
    const type = elementTypes.get(number);
    if (type) return type;
    throw this.cursor.fault(
      `elements of type ${number} cannot be read: cells must be first-order triangles or tetrahedra. ` +
        remeshAdvice.order,
    );
  }

  /** Adds a node. Positions are read in the same order, but may come later. */
  addNode(tag: number, dimension: number = -1): void {
    if (this.nodeIndices.has(tag)) throw this.cursor.damaged(`node ${tag} is given twice`);
    if (this.nodeTags.length === mostNodes) throw this.tooLarge(mostNodes, 'nodes');
    this.nodeIndices.set(tag, this.nodeTags.length);
    this.nodeTags.push(tag);
    this.nodeDimensions.push(dimension);
  }

  readPosition(numbers: Numbers): void {
    for (const axis of this.positions) {
      const value = numbers.double();
      if (!Number.isFinite(value))
        throw this.cursor.fault(
          `node ${this.nodeTags[axis.length]} has a coordinate that is not finite. Mend the geometry and mesh it again`,
        );
      axis.push(value);
    }
  }

  /** Reads the nodes of an element, whose tags `nextNode` gives, and puts the element in its physical groups. */
  readElement(tag: number, type: ElementType, physicalTags: readonly number[], nextNode: () => number): void {
    const stratum = this.strata[type.dimension];
    if (type.nodes > type.dimension + 1) {
      stratum.refusal ??= refusal(tag, type);
      // Nothing of a higher dimension can follow a solid, so the rest need not be read.
      if (type.dimension === 3) throw new InputError(stratum.refusal);
    }
    for (let k = 0; k < type.nodes; k++) {
      const node = nextNode();
      const index = this.nodeIndices.get(node);
      if (index === undefined)
        throw this.cursor.damaged(`element ${tag} uses node ${node}, which $Nodes does not give`);
      if (k < type.corners) this.corners[k] = index;
    }
    if (!isSimplex(type)) {
      for (const physicalTag of physicalTags) stratum.group(physicalTag).misfit ??= tag;
      return;
    }
    const index = stratum.simplices.add(this.corners, tag);
    if (index >= limits.cells) throw this.tooLarge(limits.cells, 'elements of one dimension');
    for (const physicalTag of physicalTags) stratum.group(physicalTag).members.push(index);
  }

  private tooLarge(limit: number, things: string): InputError {
    return new InputError(`the mesh is over the limit of ${limit} ${things}. Mesh it more coarsely (gmsh -clscale 2)`);
  }
}
