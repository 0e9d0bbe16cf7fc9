/** Gmsh's numbered types of element, and what to do about those that cannot be cells. */

export interface ElementType {
  readonly shape: Shape;
  readonly dimension: number;
  /** The number of nodes, of which the corners come first. */
  readonly nodes: number;
  readonly corners: number;
}

type Shape = 'point' | 'line' | 'triangle' | 'quadrangle' | 'tetrahedron' | 'hexahedron' | 'prism' | 'pyramid';

/** The types of one shape, given as the number of nodes by the number of the type. */
function family(shape: Shape, dimension: number, ...tables: Record<number, number>[]): [number, ElementType][] {
  const types = tables.flatMap((table) => Object.entries(table));
  const corners = Math.min(...types.map(([, nodes]) => nodes));
  return types.map(([type, nodes]) => [Number(type), { shape, dimension, nodes, corners }]);
}

/** A second table holds the incomplete elements, which have no inner nodes. Solids are listed up to the fifth order. */
export const elementTypes: ReadonlyMap<number, ElementType> = new Map([
  ...family('point', 0, { 15: 1 }),
  ...family('line', 1, { 1: 2, 8: 3, 26: 4, 27: 5, 28: 6, 62: 7, 63: 8, 64: 9, 65: 10, 66: 11 }),
  ...family(
    'triangle',
    2,
    { 2: 3, 9: 6, 21: 10, 23: 15, 25: 21, 42: 28, 43: 36, 44: 45, 45: 55, 46: 66 },
    { 20: 9, 22: 12, 24: 15, 52: 18, 53: 21, 54: 24, 55: 27, 56: 30 },
  ),
  ...family(
    'quadrangle',
    2,
    { 3: 4, 10: 9, 36: 16, 37: 25, 38: 36, 47: 49, 48: 64, 49: 81, 50: 100, 51: 121 },
    { 16: 8, 39: 12, 40: 16, 41: 20, 57: 24, 58: 28, 59: 32, 60: 36, 61: 40 },
  ),
  ...family('tetrahedron', 3, { 4: 4, 11: 10, 29: 20, 30: 35, 31: 56 }),
  ...family('hexahedron', 3, { 5: 8, 12: 27, 92: 64, 93: 125, 94: 216 }, { 17: 20 }),
  ...family('prism', 3, { 6: 6, 13: 18, 90: 40, 91: 75, 106: 126 }, { 18: 15 }),
  ...family('pyramid', 3, { 7: 5, 14: 14, 118: 30, 119: 55, 120: 91 }, { 19: 13 }),
]);

/** The numbers of nodes of a triangle and a tetrahedron of the second order. */
const secondOrderNodes: Partial<Record<Shape, number>> = { triangle: 6, tetrahedron: 10 };

export const remeshAdvice = {
  shape: 'Mesh again without Recombine, and with Mesh.RecombineAll = 0 and Mesh.SubdivisionAlgorithm = 0',
  order: 'Mesh again with Mesh.ElementOrder = 1 (gmsh -order 1)',
} as const;

export const isSimplex = (type: ElementType): boolean => type.corners === type.dimension + 1;

/** Why the element with this tag cannot be a cell, and how to mesh again. */
export function refusal(tag: number, type: ElementType): string {
  const order = type.nodes === secondOrderNodes[type.shape] ? 'second-order' : 'higher-order';
  const curved = type.nodes > type.corners;
  const name = curved ? `${order} ${type.shape} of ${type.nodes} nodes` : type.shape;
  const advice = [...(isSimplex(type) ? [] : [remeshAdvice.shape]), ...(curved ? [remeshAdvice.order] : [])];
  const cause = `element ${tag} of the mesh is a ${name}, but cells must be first-order triangles or tetrahedra`;
  return [cause, ...advice].join('. ');
}
