/** The boundaries of a problem's domains, cut into parts by the conditions that hold on them. */

import { dot, indices } from '../../src/core/vector.js';
import type { Facet, Mesh } from '../../src/space/mesh.js';
import type { State } from '../description/declarations.js';
import type { Description } from '../description/description.js';
import { owningSides } from '../description/shape.js';
import type { Discretization } from '../discrete/discretize.js';
import { mapOf } from '../file/place.js';
import type { Outline, Result } from './result.js';

type Part = Outline['parts'][number];

/** By the number of dimensions, the cells across the mesh whose boundary is taken. */
const cellsAcross = [0, 2, 48, 2];
/** Two faces of a solid meet in an edge if the cosine between their normals is below this. */
const creased = 0.85;
const mostOutlines = 3;

/** The edges of a solid, and the lines at which its surface turns away from one who looks along y or z. */
function edgesOf({ boundary }: Mesh): number[] {
  const sides = boundary.flatMap(({ nodes, normal }) =>
    indices(3).map((k) => ({ ends: nodes.toSpliced(k, 1).sort((a, b) => a - b), normal: Float64Array.from(normal) })),
  );
  const shows = (a: Float64Array, b: Float64Array): boolean =>
    dot(a, b) < creased || [1, 2].some((axis) => a[axis] > 1e-9 !== b[axis] > 1e-9);
  return [...Map.groupBy(sides, ({ ends }) => ends.join()).values()].flatMap(([one, other]) =>
    !other || shows(one.normal, other.normal) ? one.ends : [],
  );
}

function partsOf({ shape, given }: State, axes: readonly string[]): Part[] {
  const mesh = shape.mesh(cellsAcross[axes.length]);
  const pointsOf = (nodes: readonly number[]): Part['points'] =>
    Object.fromEntries(
      shape.bounds.map(([low, high], a) => [
        axes[a],
        nodes.map((node) => Math.min(high, Math.max(low, mesh.coordinates[a][node]))),
      ]),
    );
  if (axes.length === 3) return [{ kind: 'edge', points: pointsOf(edgesOf(mesh)) }];
  const [conditions, names] = [mapOf(given.boundary), shape.sidesOf(mesh)];
  const owners = owningSides(names, conditions);
  const meaningOf = ({ normal }: Facet, f: number): Omit<Part, 'points'> => {
    if (names[f].length === 0)
      return { kind: shape.periodic?.some((joined, a) => joined && Math.abs(normal[a]) > 0.99) ? 'periodic' : 'axis' };
    if (shape.farSides.includes(names[f][0])) return { kind: 'infinite' };
    const side = owners[f];
    const kind = (['value', 'flux', 'totalFlux'] as const).find(
      (key) => conditions.get(side ?? '')?.[key] !== undefined,
    );
    return kind ? { side, kind } : { kind: 'closed' };
  };
  const facets = mesh.boundary.map((facet, f) => ({ nodes: facet.nodes, meaning: meaningOf(facet, f) }));
  return [...Map.groupBy(facets, ({ meaning }) => JSON.stringify(meaning)).values()].map((own) => ({
    ...own[0].meaning,
    points: pointsOf(own.flatMap(({ nodes }) => nodes)),
  }));
}

export function outlinesOf({ states, axes }: Description): Outline[] | undefined {
  if (axes.length === 0) return undefined;
  return [...Map.groupBy(states, ([, { shape }]) => shape).values()]
    .slice(0, mostOutlines)
    .map((own) => ({ states: own.map(([name]) => name), parts: partsOf(own[0][1], axes) }));
}

/** Where the point sources of the first group are, in a model without parameters. */
export function knownSources({ runs: [{ run, symbols }] }: Discretization): Result['pointSources'] {
  const none = new Float64Array(0);
  const sources = run.equations.flatMap(({ name, pointSources }) =>
    pointSources.map(({ position }) => ({
      state: name,
      at: position.map((one) => symbols.scalar(one).at(none).value),
    })),
  );
  return sources.length > 0 ? sources : undefined;
}
