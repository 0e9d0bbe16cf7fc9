/** Finds the places at which one more point source would explain most of the residuals. */

import { dot, extent, indices, subtract, tabulate, times, unitVector } from '../../src/core/vector.js';
import { partOf } from '../../src/inverse/priors/prior.js';
import { orthogonalize } from '../../src/linalg/dense/basis.js';
import { applyDense, toDense } from '../../src/linalg/dense/matrix.js';
import { coarsest } from '../discrete/grids.js';
import type { Entry } from '../discrete/parameters.js';
import type { DiscreteProblem } from '../resolution/discrete-problem.js';

/** A place at which one more source would help, with the steady strength that fits best there. */
export interface Candidate {
  readonly at: number[];
  readonly strength: number;
}

/** Emissions are matched by this many cosines in time. */
const shapes = 4;

/** The first few cosines over a function's time, or its last variable. */
function cosines(coordinate: Float64Array, count: number): Float64Array[] {
  const [low, high] = extent(coordinate);
  return indices(count).map((k) => coordinate.map((t) => Math.cos((Math.PI * k * (t - low)) / (high - low))));
}

/** An orthonormal basis of what `vectors` add to the span of `known`. */
function extendBasis(vectors: readonly Float64Array[], known: readonly Float64Array[]): Float64Array[] {
  const added: Float64Array[] = [];
  for (const vector of vectors) {
    const rest = vector.slice();
    orthogonalize(rest, [...known, ...added]);
    const length = Math.sqrt(dot(rest, rest));
    if (length > 1e-6 * Math.sqrt(dot(vector, vector))) added.push(rest.map((entry) => entry / length));
  }
  return added;
}

/** The directions in which a fit can already move its prediction, with each function held to a few shapes. */
export function reachOf(entries: readonly Entry[], apply: (change: Float64Array) => Float64Array): Float64Array[] {
  const size = entries.reduce((total, entry) => total + entry.size, 0);
  const changes = entries.flatMap((entry) => {
    if (!entry.space) return [unitVector(size, entry.offset)];
    return cosines(entry.space.grid.coordinates.at(-1) as Float64Array, shapes).map((shape) => {
      const change = new Float64Array(size);
      partOf(entry, change).set(shape);
      return change;
    });
  });
  return changes.map(apply);
}

/** The response of the data to a source at each node of a coarse grid. It is the Jacobian of a source field. */
export class SourceScan {
  /** The prediction without any of the sources that are sought. */
  readonly background: Float64Array;
  private readonly nodes: { at: number[]; responses: Float64Array[] }[];
  private readonly spacing: number;

  /** `field` names the unknown that `discrete` has as a source field. Responses are multiplied by `precision`. */
  constructor(
    discrete: DiscreteProblem,
    field: string,
    timed: boolean,
    private readonly precision: Float64Array,
  ) {
    const { axes } = discrete.description;
    const { start, entries } = discrete.parameters(0);
    const entry = entries.find(({ name }) => name === field) as Entry;
    const { coordinates, weights } = (entry.space as NonNullable<Entry['space']>).grid;
    const { prediction, jacobian } = discrete.build(coarsest).model.linearize(start);
    const matrix = toDense(jacobian);
    const time = coordinates[axes.length];
    const count = time ? time.filter((t) => t === time[0]).length : entry.size;
    const histories = time ? cosines(time, timed ? shapes : 1) : [weights.map(() => 1)];
    const span = time ? extent(time)[1] - extent(time)[0] : 1;
    this.background = prediction;
    this.nodes = indices(count).map((node) => {
      const measure = weights.reduce((total, weight, i) => total + (i % count === node ? weight : 0), 0) / span;
      const responses = histories.map((history) => {
        const change = new Float64Array(start.length);
        partOf(entry, change).set(tabulate(entry.size, (i) => (i % count === node ? history[i] / measure : 0)));
        return times(applyDense(matrix, change), precision);
      });
      return { at: axes.map((_, a) => coordinates[a][node]), responses };
    });
    this.spacing =
      Math.max(...axes.map((_, a) => extent(coordinates[a])).map(([low, high]) => high - low)) /
      count ** (1 / axes.length);
  }

  /** The best few places, well apart, by how much of data − prediction a source there explains beyond `reach`. */
  candidates(data: Float64Array, prediction: Float64Array, reach: readonly Float64Array[], count: number): Candidate[] {
    const known = extendBasis(
      reach.map((direction) => times(direction, this.precision)),
      [],
    );
    const residual = times(subtract(data, prediction), this.precision);
    const scored = this.nodes.map(({ at, responses }) => {
      const steady = responses[0].slice();
      orthogonalize(steady, known);
      const score = extendBasis(responses, known).reduce(
        (total, direction) => total + dot(direction, residual) ** 2,
        0,
      );
      return { at, score, strength: dot(steady, residual) / dot(steady, steady) || 0 };
    });
    const chosen: Candidate[] = [];
    for (const node of scored.sort((a, b) => b.score - a.score)) {
      if (chosen.every(({ at }) => Math.hypot(...at.map((x, a) => x - node.at[a])) > 2.2 * this.spacing))
        chosen.push(node);
    }
    return chosen.slice(0, count);
  }
}
