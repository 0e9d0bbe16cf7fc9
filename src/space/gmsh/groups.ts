/** Turns the physical groups of a Gmsh file into named regions and sides. */

import { InputError } from '../../core/errors.js';
import type { Group, Stratum } from './contents.js';
import type { Simplices } from './simplices.js';

/** The groups by name, in the order of their tags. Groups that the file gives the same name become one. */
function byName({ groups, names }: Stratum, prefix: string): Map<string, Group> {
  const given = new Set(names.values());
  const named = new Map<string, Group>();
  for (const [tag, group] of [...groups].sort(([a], [b]) => a - b)) {
    const name = names.get(tag) ?? `${prefix}${tag}`;
    if (!names.has(tag) && given.has(name))
      throw new InputError(
        `physical group ${tag} of the mesh has no name and would be called "${name}", as another is. Give it a name`,
      );
    const twin = named.get(name);
    named.set(
      name,
      twin ? { members: twin.members.concat(group.members), misfit: twin.misfit ?? group.misfit } : group,
    );
  }
  return named;
}

function distinct(members: readonly number[]): Int32Array {
  const sorted = Int32Array.from(members).sort();
  return sorted.filter((member, i) => i === 0 || member !== sorted[i - 1]);
}

export function regionsOf(cells: Stratum): Map<string, Int32Array> {
  return new Map([...byName(cells, 'region')].map(([name, group]) => [name, distinct(group.members)]));
}

/** For each of the facets, 1 if it is a face of a cell. */
function markFaces(facets: Simplices, cells: Simplices, nodeCount: number): Uint8Array {
  const onFacet = new Uint8Array(nodeCount);
  for (const node of facets.nodes) onFacet[node] = 1;
  const isFace = new Uint8Array(facets.count);
  const face = new Int32Array(facets.corners);
  const { nodes, corners } = cells;
  for (let base = 0; base < nodes.length; base += corners) {
    for (let opposite = 0; opposite < corners; opposite++) {
      let k = 0;
      for (; k < face.length; k++) {
        face[k] = nodes[base + (k < opposite ? k : k + 1)];
        if (!onFacet[face[k]]) break;
      }
      const index = k === face.length ? facets.find(face) : -1;
      if (index >= 0) isFace[index] = 1;
    }
  }
  return isFace;
}

/**
 * The facets of each side, with the node numbers that `renumbered` gives. A group that has no face of any cell,
 * such as a line of construction, is no side. One that lies only partly on the cells is refused.
 */
export function sidesOf(facets: Stratum, cells: Simplices, renumbered: Int32Array): Map<string, Int32Array> {
  const { nodes, corners, tags } = facets.simplices;
  const isFace = markFaces(facets.simplices, cells, renumbered.length);
  const sides = new Map<string, Int32Array>();
  for (const [name, group] of byName(facets, 'side')) {
    const members = distinct(group.members);
    if (!members.some((member) => isFace[member])) continue;
    const stray = members.find((member) => !isFace[member]);
    const strayTag = stray === undefined ? group.misfit : tags[stray];
    if (strayTag !== undefined)
      throw new InputError(
        `element ${strayTag} of the mesh, in the group "${name}", is not a face of any cell. Take its ` +
          `${corners === 2 ? 'curve' : 'surface'} out of the group, embed it, or put what it bounds in a group too`,
      );
    const side = new Int32Array(members.length * corners);
    for (let i = 0; i < side.length; i++)
      side[i] = renumbered[nodes[members[Math.floor(i / corners)] * corners + (i % corners)]];
    sides.set(name, side);
  }
  return sides;
}
