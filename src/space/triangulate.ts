/** Meshes of discs, polygons and scattered points, and the plane geometry that they need. */

import Constrainautor from '@kninnug/constrainautor';
import Delaunator from 'delaunator';
import { extent } from '../core/vector.js';
import { Mesh } from './mesh.js';

export type Vertex = readonly [number, number];

/** The Delaunay mesh of the points, made to hold `edges`, with the triangles whose centres pass `keep`. */
export function triangulate(
  points: readonly Vertex[],
  edges: [number, number][] = [],
  keep: (centre: Vertex) => boolean = () => true,
): Mesh {
  const coordinates = [0, 1].map((axis) => Float64Array.from(points, (point) => point[axis]));
  // Delaunator's test for equal points is absolute, so it works on a copy of unit size.
  const [[left, right], [bottom, top]] = coordinates.map(extent);
  const size = Math.max(right - left, top - bottom);
  const unit = points.map(([x, y]): Vertex => [(x - left) / size, (y - bottom) / size]);
  const delaunay = new Delaunator(Float64Array.from(unit.flat()));
  if (edges.length > 0) new Constrainautor(delaunay, edges);
  const cells: number[] = [];
  for (let k = 0; k < delaunay.triangles.length; k += 3) {
    const corners = [...delaunay.triangles.subarray(k, k + 3)];
    const [a, b, c] = corners.map((node) => points[node]);
    const flat = Math.abs(signedArea([a, b, c])) < 1e-9 * (distance(a, b) + distance(b, c)) ** 2;
    if (!flat && keep([(a[0] + b[0] + c[0]) / 3, (a[1] + b[1] + c[1]) / 3])) cells.push(...corners);
  }
  return new Mesh(coordinates, Int32Array.from(cells));
}

export function distance(a: Vertex, b: Vertex): number {
  return Math.hypot(a[0] - b[0], a[1] - b[1]);
}

/** Positive for a polygon that runs anticlockwise. */
export function signedArea(polygon: readonly Vertex[]): number {
  const [x0, y0] = polygon[0];
  return polygon.reduce((total, [x, y], i) => {
    const [nextX, nextY] = polygon[(i + 1) % polygon.length];
    return total + ((x - x0) * (nextY - y0) - (nextX - x0) * (y - y0)) / 2;
  }, 0);
}

/** How far along the segment from a to b its nearest point to p lies, from 0 to 1, and how far that is from p. */
export function nearestOnSegment(p: Vertex, a: Vertex, b: Vertex): { along: number; distance: number } {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const along = Math.min(1, Math.max(0, ((p[0] - a[0]) * dx + (p[1] - a[1]) * dy) / (dx * dx + dy * dy)));
  return { along, distance: distance(p, [a[0] + along * dx, a[1] + along * dy]) };
}

/** The edge of the polygon nearest to p; edge i runs from vertex i to the next. */
export function nearestEdge(polygon: readonly Vertex[], p: Vertex): { edge: number; distance: number } {
  let best = { edge: 0, distance: Infinity };
  polygon.forEach((a, edge) => {
    const { distance } = nearestOnSegment(p, a, polygon[(edge + 1) % polygon.length]);
    if (distance < best.distance) best = { edge, distance };
  });
  return best;
}

export function insidePolygon(polygon: readonly Vertex[], [x, y]: Vertex): boolean {
  let inside = false;
  polygon.forEach(([ax, ay], i) => {
    const [bx, by] = polygon[(i + 1) % polygon.length];
    if (ay > y !== by > y && x < ax + ((y - ay) * (bx - ax)) / (by - ay)) inside = !inside;
  });
  return inside;
}

/** Two edges that are not neighbours and yet meet, if there are any. */
export function crossingEdges(polygon: readonly Vertex[]): [number, number] | undefined {
  const n = polygon.length;
  for (let i = 0; i < n; i++) {
    for (let j = i + 2; j < (i === 0 ? n - 1 : n); j++) {
      const [a, b, c, d] = [i, i + 1, j, (j + 1) % n].map((k) => polygon[k]);
      const crosses =
        signedArea([a, b, c]) * signedArea([a, b, d]) < 0 && signedArea([c, d, a]) * signedArea([c, d, b]) < 0;
      const touches = [
        nearestOnSegment(c, a, b),
        nearestOnSegment(d, a, b),
        nearestOnSegment(a, c, d),
        nearestOnSegment(b, c, d),
      ];
      if (crosses || touches.some((near) => near.distance === 0)) return [i, j];
    }
  }
  return undefined;
}

/** A centre node and `rings` evenly spaced rings, ring k having 6k nodes. */
export function discMesh([x, y]: Vertex, radius: number, rings: number): Mesh {
  const points: Vertex[] = [[x, y]];
  for (let k = 1; k <= rings; k++) {
    for (let i = 0; i < 6 * k; i++) {
      const angle = (Math.PI * i) / (3 * k);
      points.push([x + ((radius * k) / rings) * Math.cos(angle), y + ((radius * k) / rings) * Math.sin(angle)]);
    }
  }
  return triangulate(points);
}

/** Nodes `spacing` apart along the edges of a simple polygon, and a triangular lattice inside it. */
export function polygonMesh(polygon: readonly Vertex[], spacing: number): Mesh {
  const points: Vertex[] = [];
  polygon.forEach((a, i) => {
    const b = polygon[(i + 1) % polygon.length];
    const pieces = Math.max(1, Math.round(distance(a, b) / spacing));
    for (let k = 0; k < pieces; k++)
      points.push([a[0] + ((b[0] - a[0]) * k) / pieces, a[1] + ((b[1] - a[1]) * k) / pieces]);
  });
  const edges = points.map((_, i): [number, number] => [i, (i + 1) % points.length]);
  const [[left, right], [bottom, top]] = [0, 1].map((axis) => extent(polygon.map((vertex) => vertex[axis])));
  const rise = (spacing * Math.sqrt(3)) / 2;
  for (let j = 1; bottom + j * rise < top; j++) {
    for (let i = (j % 2) / 2; left + i * spacing < right; i++) {
      const point: Vertex = [left + i * spacing, bottom + j * rise];
      if (insidePolygon(polygon, point) && nearestEdge(polygon, point).distance > 0.45 * spacing) points.push(point);
    }
  }
  return triangulate(points, edges, (centre) => insidePolygon(polygon, centre));
}
