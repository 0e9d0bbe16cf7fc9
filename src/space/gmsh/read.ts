/** Reads a mesh of triangles or tetrahedra, with its physical groups, from a Gmsh file of format 2.2 or 4.1. */

import { InputError } from '../../core/errors.js';
import { tabulate } from '../../core/vector.js';
import { checkGeometry } from './checks.js';
import type { Contents } from './contents.js';
import { regionsOf, sidesOf } from './groups.js';
import { readSections } from './sections.js';

export interface GmshMesh {
  /**
   * One array per axis: two for a plane mesh of triangles, three for tetrahedra. Only nodes that cells use are kept,
   * renumbered from 0.
   */
  readonly coordinates: readonly Float64Array[];
  /** dimension + 1 nodes for each cell. */
  readonly cells: Int32Array;
  /** For each physical group of the cells' dimension, the cells in it. */
  readonly regions: ReadonlyMap<string, Int32Array>;
  /** For each physical group of one dimension less, its facets, `dimension` nodes each. They may lie inside the mesh. */
  readonly sides: ReadonlyMap<string, Int32Array>;
  /** 1 for each node that the file says to lie inside a curve of a plane mesh, or inside a surface of a solid one. */
  readonly smooth: Uint8Array;
}

/** The highest dimension that has elements, once these are known to be fit for cells. */
function cellDimension({ strata }: Contents): number {
  const dimension = strata.findLastIndex((stratum) => !stratum.isEmpty);
  if (dimension < 2)
    throw new InputError(
      `the mesh has ${['no elements', 'only points', 'only lines'][dimension + 1]}, but triangles or tetrahedra are ` +
        'needed. Mesh with gmsh -2 or gmsh -3, and give the domain a Physical Surface or Physical Volume, since Gmsh ' +
        'saves only physical groups once there are any',
    );
  const { refusal } = strata[dimension];
  if (refusal) throw new InputError(refusal);
  return dimension;
}

/** Asked to save all elements in format 2.2, Gmsh keeps the names of the groups but loses their elements. */
function requireNamedGroups({ strata }: Contents, dimension: number): void {
  const [name] = [...strata[dimension].names.values(), ...strata[dimension - 1].names.values()];
  if (name === undefined || strata.some(({ groups }) => groups.size > 0)) return;
  throw new InputError(
    `the mesh names the physical group "${name}", but none of its elements is in any group. ` +
      'Save it in format 4.1, or without -save_all (Mesh.SaveAll = 0)',
  );
}

/** The nodes that cells use, in the order of the file, and the place of each node among them, or −1. */
function usedNodes(nodeCount: number, cells: Int32Array): { used: number[]; renumbered: Int32Array } {
  const renumbered = new Int32Array(nodeCount).fill(-1);
  for (let i = 0; i < cells.length; i++) renumbered[cells[i]] = 0;
  const used: number[] = [];
  for (let node = 0; node < nodeCount; node++) if (renumbered[node] === 0) renumbered[node] = used.push(node) - 1;
  return { used, renumbered };
}

/**
 * The mesh in a text or binary file. Cells keep the order and the orientation that the file gives them. A group
 * without a name is called by its number, as `region7` or `side3`, and a group with nothing on the cells is left out.
 * Any fault of the file is an `InputError`.
 */
export function readGmsh(bytes: Uint8Array): GmshMesh {
  const contents = readSections(bytes);
  const dimension = cellDimension(contents);
  requireNamedGroups(contents, dimension);
  const { strata } = contents;
  const { simplices } = strata[dimension];
  const { used, renumbered } = usedNodes(contents.nodeTags.length, simplices.nodes);
  const positions = contents.positions.map((axis) => tabulate(used.length, (i) => axis[used[i]]));
  const cells = simplices.nodes.map((node) => renumbered[node]);
  const nodeTags = used.map((node) => contents.nodeTags[node]);
  checkGeometry({ dimension, positions, cells, nodeTags, cellTags: simplices.tags });
  return {
    coordinates: positions.slice(0, dimension),
    cells,
    smooth: Uint8Array.from(used, (node) => Number(contents.nodeDimensions[node] === dimension - 1)),
    regions: regionsOf(strata[dimension]),
    sides: sidesOf(strata[dimension - 1], simplices, renumbered),
  };
}
