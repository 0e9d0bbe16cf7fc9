/** Makes steps and meshes fine enough to show the features of the known functions. */

import { extent, gather, maxAbs, subtract } from '../../src/core/vector.js';
import type { Interval } from '../../src/expression/interval.js';
import { boxMesh, type Mesh } from '../../src/space/mesh.js';
import { type Demand, gapBetween, meetDemands } from '../../src/space/partition.js';
import { bisect } from '../../src/space/refine.js';
import type { Run } from '../description/runs.js';
import { hasAutomaticCells, type Shape } from '../description/shape.js';
import type { DiscreteRun } from '../discrete/discretize.js';
import { type BoundRun, firstLines, firstMesh } from '../discrete/first-mesh.js';
import { Stretch } from '../discrete/stretch.js';
import type { Feature } from './feature.js';
import { featuresOf } from './features.js';

/** A grid is made to be within the first factor of what a feature asks for, and is blind to it beyond the second. */
export const slack = { made: 1.5, blind: 3.5 };
/** By the number of dimensions: the most steps, and cells of a first mesh, that features may ask for. */
const mostSteps = [200_000, 20_000, 2000, 500];
const mostCells = [1, 8000, 34_000, 220_000];
/** A feature that an unknown moves is provided for all along its axis, if that takes no more than this many cells. */
const mostCellsAlong = [1, 1024, 64, 16];

function demandOf({ along, size, box }: Feature): Demand {
  const [low, high] = box.get(along) ?? [0, 0];
  return { low, high, size };
}

/** The ends of a run's steps, with more where a feature needs them. `complete` is false if some feature is still unseen. */
export function stepsForFeatures(
  { run, symbols, evolution }: DiscreteRun,
  parameters: Float64Array,
  factor: number,
): { ends?: number[]; complete: boolean } {
  const { list, complete } = featuresOf(run, symbols).along(['t'], symbols, parameters);
  if (!evolution || list.length === 0) return { complete };
  const { times } = evolution.at(parameters).integration.timeline;
  // The stages of a step look at a function in between.
  const reach = evolution.spec.scheme.nodes.length > 1 ? 2 * factor : factor;
  const ends = meetDemands(times, list.map(demandOf), reach, mostSteps[run.scope.description.axes.length]);
  return { ends: ends && ends.length > times.length ? ends : undefined, complete: complete && ends !== undefined };
}

/** The solution is singular at a point source beyond one dimension, so cells there must be small against the way to the nearest sensor. */
function sourceFeatures({ equations, readings, scope }: Run, shape: Shape): Feature[] {
  const { axes } = scope.description;
  if (axes.length < 2 || !hasAutomaticCells(shape)) return [];
  return equations
    .filter((equation) => equation.shape === shape)
    .flatMap(({ pointSources }) => pointSources)
    .flatMap(({ position }) => {
      const place = position.map((entry) => (entry.kind === 'number' ? entry.value : NaN));
      let nearest = Infinity;
      for (const { columns } of readings) {
        const points = axes.map((axis) => columns.get(axis) ?? []);
        for (let i = 0; i < points[0].length; i++)
          nearest = Math.min(nearest, Math.hypot(...points.map((axis, a) => axis[i] - place[a])) || Infinity);
      }
      const box = new Map(axes.map((axis, a) => [axis, [place[a], place[a]] as const]));
      return nearest < Infinity
        ? axes.map((along) => ({ along, size: nearest / (axes.length === 2 ? 4 : 2), box, moves: false }))
        : [];
    });
}

/** Which cells are too wide for some feature, each with the features that it fails. */
function unmetByCell(
  mesh: Mesh,
  axes: readonly string[],
  factor: number,
  among: (cell: number) => readonly Feature[],
): Feature[][] {
  const corners = mesh.dimension + 1;
  return Array.from({ length: mesh.cellCount }, (_, cell) => {
    const features = among(cell);
    if (features.length === 0) return [];
    const spans = mesh.coordinates.map((axis) =>
      gather(axis, mesh.cells.subarray(cell * corners, (cell + 1) * corners)).sort(),
    );
    const widths = spans.map((span) => span[corners - 1] - span[0]);
    return features.filter(({ along, size, box }) => {
      const width = widths[axes.indexOf(along)];
      if (width <= factor * size) return false;
      const gaps = spans.map((span, a) =>
        gapBetween(span[0], span[corners - 1], ...(box.get(axes[a]) ?? [-Infinity, Infinity])),
      );
      return width > factor * (size + Math.hypot(...gaps) / mesh.dimension);
    });
  });
}

function bisectFor(
  mesh: Mesh,
  shape: Shape,
  axes: readonly string[],
  features: readonly Feature[],
  factor: number,
): FeatureMesh {
  if (features.length === 0) return { mesh, complete: true };
  let unmet = unmetByCell(mesh, axes, factor, () => features);
  for (let current = mesh; ; ) {
    const before = unmet;
    if (before.every(({ length }) => length === 0)) return { mesh: current, complete: true };
    const { mesh: finer, parents } = bisect(current, (cell) => before[cell].length > 0, shape.snap);
    if (finer.cellCount > Math.max(mostCells[mesh.dimension], 2 * mesh.cellCount))
      return { mesh: current, complete: false };
    [current, unmet] = [finer, unmetByCell(finer, axes, factor, (cell) => before[parents[cell]])];
  }
}

export interface FeatureMesh {
  readonly mesh: Mesh;
  /** False if some feature is still unseen. */
  readonly complete: boolean;
}

/** A run at given values of its parameters. */
export interface RunAt extends BoundRun {
  readonly parameters: Float64Array;
}

/** Features of the body as they lie on a mesh that interfaces stretch. */
function onMesh(features: Feature[], { run, symbols, parameters }: RunAt): Feature[] {
  const stretch = new Stretch(run, symbols);
  if (!stretch.moves) return features;
  const { axes } = run.scope.description;
  const moved = (name: string, span: Interval): Interval =>
    extent(stretch.convert(axes.indexOf(name), Float64Array.from(span), parameters, 'mesh'));
  return features.map((feature) => {
    const [from] = feature.box.get(feature.along) ?? [0];
    const [low, high] = moved(feature.along, [from, from + feature.size]);
    return {
      ...feature,
      size: high - low,
      box: new Map([...feature.box].map(([name, span]) => [name, moved(name, span)])),
    };
  });
}

/** The features in space, with those that an unknown moves spread along their axis where that is affordable. */
function spaceFeatures({ run, symbols, parameters }: RunAt, shape: Shape): { list: Feature[]; complete: boolean } {
  const { axes } = run.scope.description;
  const { list, complete } = featuresOf(run, symbols).along(axes, symbols, parameters);
  const spread = axes.flatMap((along, a) => {
    const size = list.reduce(
      (least, one) => (one.moves && one.along === along ? Math.min(least, one.size) : least),
      Infinity,
    );
    const affordable = Math.max(size, (shape.bounds[a][1] - shape.bounds[a][0]) / mostCellsAlong[axes.length]);
    return size < Infinity ? { along, size: affordable, box: new Map([[along, shape.bounds[a]]]), moves: true } : [];
  });
  return { list: onMesh([...list, ...spread, ...sourceFeatures(run, shape)], { run, symbols, parameters }), complete };
}

/**
 * The first mesh of a domain, fine enough for the features of all these runs. In a box, a feature of one coordinate gets grid
 * lines, whose cells are long and thin like a layer. If the box keeps its lines, every feature does.
 */
export function meshForFeatures(
  runs: readonly RunAt[],
  shape: Shape,
  functionLevel: number,
  factor: number,
): FeatureMesh {
  const { axes } = runs[0].run.scope.description;
  const found = runs.map((one) => spaceFeatures(one, shape));
  const list = found.flatMap((one) => one.list);
  const lines = firstLines(shape, runs, functionLevel);
  const isLayer = ({ box }: Feature): boolean => shape.keepsLines || axes.filter((axis) => box.has(axis)).length === 1;
  const wanted = lines?.map((nodes, a) => {
    const demands = list.filter((one) => one.along === axes[a] && isLayer(one)).map(demandOf);
    // The far cells of a solid are left alone, unless a feature lies among them.
    const [low, high] = extent([...shape.bounds[a], ...demands.flatMap((demand) => [demand.low, demand.high])]);
    const [first, last] = shape.middle
      ? [
          Math.max(
            0,
            nodes.findLastIndex((x) => x <= low),
          ),
          nodes.findLastIndex((x) => x < high) + 2,
        ]
      : [0, nodes.length];
    const met = meetDemands(nodes.subarray(first, last), demands, factor, mostCells[axes.length]);
    return met && [...nodes.subarray(0, first), ...met, ...nodes.subarray(last)];
  });
  const cells =
    wanted?.reduce((count, nodes) => count * (nodes?.length ?? Infinity), axes.length === 3 ? 6 : axes.length) ?? 0;
  const affordable = cells <= mostCells[axes.length];
  const first =
    wanted && affordable
      ? boxMesh(
          wanted.map((nodes) => Float64Array.from(nodes ?? [])),
          shape.middle,
        )
      : firstMesh(shape, runs, functionLevel);
  const made = bisectFor(first, shape, axes, lines ? list.filter((one) => !isLayer(one)) : list, factor);
  return {
    mesh: made.mesh,
    complete: found.every((one) => one.complete) && made.complete && (affordable || list.length === 0),
  };
}

/** True if a mesh is too coarse to notice some feature. */
export function isBlind(mesh: Mesh, at: RunAt): boolean {
  const { run, symbols, parameters } = at;
  const { axes } = run.scope.description;
  const list = onMesh(featuresOf(run, symbols).along(axes, symbols, parameters).list, at);
  if (list.length === 0) return false;
  const lacksLines = (nodes: Float64Array, a: number): boolean =>
    !meetDemands(nodes, list.filter(({ along }) => along === axes[a]).map(demandOf), slack.blind, 0);
  if (mesh.bricks) return mesh.bricks.some(lacksLines);
  const widest = mesh.lines?.map((line) => maxAbs(subtract(line.subarray(1), line.subarray(0, -1))));
  const narrow = list.filter(({ along, size }) => !(widest && widest[axes.indexOf(along)] <= slack.blind * size));
  return narrow.length > 0 && unmetByCell(mesh, axes, slack.blind, () => narrow).some(({ length }) => length > 0);
}
