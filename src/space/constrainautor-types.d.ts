/** The part of the constrained triangulator's interface that is used here. */

// The package points its types at its own source, which does not compile under this project's settings.
export default class Constrainautor {
  constructor(
    triangulation: { coords: ArrayLike<number>; triangles: Uint32Array },
    edges?: readonly [number, number][],
  );
}
