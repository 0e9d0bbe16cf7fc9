/** Bodies of revolution, whose first axis is the radius. An integral over them is weighted by the area at that radius. */

export type Symmetry = 'cylinder' | 'sphere';

/** The power of the radius in that area. */
export const radialPowers = { cylinder: 1, sphere: 2 } as const;

/** The area at a radius, or its mean over a stretch of radii that has this centre and width. Without a symmetry it is 1. */
export function areaAt(symmetry: Symmetry | undefined, radius: number, width: number = 0): number {
  if (!symmetry) return 1;
  return symmetry === 'cylinder' ? 2 * Math.PI * radius : 4 * Math.PI * (radius ** 2 + width ** 2 / 12);
}
