/**
 * Looks at a run's known functions for what a grid could miss: pulses, narrow sources and thin layers, in formulas and in
 * tables. Halving a grid cannot find what both grids miss, so this comes before any grid is trusted.
 */

import { distinct, extent, indices } from '../../src/core/vector.js';
import { type Bend, findBends } from '../../src/expression/bends.js';
import { everything, hull, type Interval } from '../../src/expression/interval.js';
import { innerFormulasOf } from '../description/equations.js';
import type { Run } from '../description/runs.js';
import { plainName } from '../description/scope.js';
import { owningSides } from '../description/shape.js';
import { breaksAlong } from '../discrete/breaks.js';
import { firstMesh } from '../discrete/first-mesh.js';
import { jumpsInSpace } from '../discrete/integrals.js';
import type { SymbolTable } from '../discrete/symbol-table.js';
import { type Feature, featureOf } from './feature.js';
import { type KnownPart, knownParts } from './known-parts.js';
import { tableFeatures } from './table-features.js';

interface Features {
  readonly list: readonly Feature[];
  /** The coordinates along which a function has more detail than could be searched. */
  readonly unfinished: readonly string[];
}

/** A function may leave its chord by this share of its range. Cells in a plane cost more, and need only notice a feature. */
const tolerances = { line: 0.04, plane: 0.1, outline: 0.05 };
/** The search does not start from more jumps than this along an axis. */
const mostJumps = 2000;

/** Where a part is searched. */
interface Region {
  readonly breaks: readonly (readonly number[])[];
  /** Undefined for a name that is no coordinate. */
  coordinateAt(name: string, point: readonly number[], centre: readonly number[]): number | undefined;
  featuresOf(bend: Bend): Feature[];
}

/** The features of one run. What no unknown moves is searched once. */
export class FeatureSearch {
  private readonly parts: readonly KnownPart[];
  private readonly breaks = new Map<string, number[]>();
  private readonly fixed: Features;

  constructor(
    private readonly run: Run,
    private readonly symbols: SymbolTable,
  ) {
    const { axes, start, end } = run.scope.description;
    this.parts = run.equations.length > 0 ? knownParts(run) : [];
    for (const [a, name] of [...axes, 't'].entries()) {
      const [low, high] = name === 't' ? [start, end] : extent(run.equations.flatMap(({ shape }) => shape.horizon[a]));
      const cores =
        name === 't' ? [] : run.equations.flatMap(({ shape }) => (shape.farSides.length > 0 ? shape.bounds[a] : []));
      const wanted = name !== 't' || this.parts.some(({ coordinates }) => coordinates.includes(name));
      const jumps = wanted ? breaksAlong(name, low, high, symbols).jumps : [];
      this.breaks.set(name, [
        low,
        ...distinct([...(jumps.length <= mostJumps ? jumps : []), ...cores.filter((x) => x > low && x < high)]),
        high,
      ]);
    }
    const inFormulas = this.search(
      this.parts.filter(({ moves }) => !moves),
      () => NaN,
    );
    const inTables =
      run.equations.length > 0 ? symbols.fields.flatMap((field) => tableFeatures(field, this.tolerance)) : [];
    this.fixed = { ...inFormulas, list: [...inFormulas.list, ...inTables, ...this.layers()] };
  }

  private get tolerance(): number {
    return this.run.scope.description.axes.length < 2 ? tolerances.line : tolerances.plane;
  }

  /** Only the meshes of intervals and rectangles run through jumps. Any other must be as fine as the layers between them. */
  private layers(): Feature[] {
    const layered = this.run.equations.some(
      (equation) =>
        !equation.shape.gridLines && innerFormulasOf(equation).some((formula) => jumpsInSpace(this.symbols, formula)),
    );
    if (!layered) return [];
    return this.run.scope.description.axes.flatMap((along) => {
      const jumps = this.breaks.get(along)?.slice(1, -1) ?? [];
      return jumps.slice(1).map((high, k) => featureOf({ box: [[jumps[k], high]], axis: 0 }, [along], false));
    });
  }

  private regionOf({ coordinates, moves }: KnownPart): Region {
    return {
      breaks: coordinates.map((name) => this.breaks.get(name) as number[]),
      coordinateAt: (name, point) => point[coordinates.indexOf(name)],
      featuresOf: (bend) => [featureOf(bend, coordinates, moves)],
    };
  }

  /** A side of a solid is searched as the box round it, which is flat if the side is a face of a box. */
  private faceOf({ coordinates, moves }: KnownPart, box: readonly Interval[]): Region {
    const { axes } = this.run.scope.description;
    const spanOf = (name: string): Interval => box[axes.indexOf(name)] ?? everything;
    const searched = coordinates.filter((name) => spanOf(name)[1] > spanOf(name)[0]);
    const breaks = searched.map((name) => {
      const [own, [low, high]] = [this.breaks.get(name) as number[], spanOf(name)];
      return [...distinct(own.map((x) => Math.min(high, Math.max(low, x))))];
    });
    return {
      breaks,
      coordinateAt: (name, point) => point[searched.indexOf(name)] ?? box[axes.indexOf(name)]?.[0],
      featuresOf(bend) {
        const feature = featureOf(bend, searched, moves);
        return [{ ...feature, box: new Map([...axes.map((name) => [name, spanOf(name)] as const), ...feature.box]) }];
      },
    };
  }

  /** A side as one axis, along which edge k of the first mesh runs from k to k + 1. Any time is a second axis. */
  private sideOf(
    { equation: { shape, boundary }, name: side }: NonNullable<KnownPart['side']>,
    part: KnownPart,
  ): Region {
    const { coordinates, moves } = part;
    const { run, symbols } = this;
    const { axes } = run.scope.description;
    const mesh = firstMesh(shape, [{ run, symbols }], 0);
    const owners = owningSides(shape.sidesOf(mesh), boundary);
    const edges = mesh.boundary.filter((_, f) => owners[f] === side);
    if (axes.length === 3)
      return this.faceOf(
        part,
        mesh.coordinates.map((axis) => extent(edges.flatMap(({ nodes }) => nodes.map((node) => axis[node])))),
      );
    const coordinateAt: Region['coordinateAt'] = (name, [s, t], [middle]) => {
      const axis = mesh.coordinates[axes.indexOf(name)];
      const [a, b] = edges[Math.floor(middle)].nodes;
      return axis ? axis[a] + (s - Math.floor(middle)) * (axis[b] - axis[a]) : name === 't' ? t : undefined;
    };
    const featuresOf = ({ box: [[from, to], times], axis }: Bend): Feature[] => {
      if (axis > 0) return [featureOf({ box: [times], axis: 0 }, ['t'], moves)];
      const spanOf = (name: string): Interval =>
        hull(...[from, to].map((s) => coordinateAt(name, [s], [(from + to) / 2]) as number));
      const size = ((to - from) * edges[Math.floor(from)].measure) / 2;
      return axes.map((along) => ({ along, size, box: new Map(axes.map((name) => [name, spanOf(name)])), moves }));
    };
    const inTime = coordinates.includes('t') ? [this.breaks.get('t') as number[]] : [];
    return { breaks: [indices(edges.length + 1), ...inTime], coordinateAt, featuresOf };
  }

  private search(parts: readonly KnownPart[], valueOfNumber: (name: string) => number): Features {
    const searches = parts.map((part) => {
      const { expression, coordinates, outline, side } = part;
      const { breaks, coordinateAt, featuresOf } = side ? this.sideOf(side, part) : this.regionOf(part);
      // Inside a function a condition keeps one value all over a box, as it does all over a step or a cell.
      const valueAt = (name: string, point: readonly number[], centre: readonly number[]): number =>
        coordinateAt(name, point, centre) ??
        coordinateAt(plainName(name), outline ? point : centre, centre) ??
        valueOfNumber(name);
      const tolerance = outline ? tolerances.outline : this.tolerance;
      const { bends, complete } = findBends(expression, { breaks, valueAt, tolerance, zeroSet: outline });
      return { list: bends.flatMap(featuresOf), unfinished: complete ? [] : coordinates };
    });
    return { list: searches.flatMap(({ list }) => list), unfinished: searches.flatMap(({ unfinished }) => unfinished) };
  }

  /** True if an unknown changes some function of one of these coordinates. */
  movesAlong(coordinates: readonly string[]): boolean {
    return this.parts.some((one) => one.moves && coordinates.some((name) => one.coordinates.includes(name)));
  }

  /** The features along some coordinates, at these values of the run's parameters, and whether they are all. */
  along(
    coordinates: readonly string[],
    symbols: SymbolTable,
    parameters: Float64Array,
  ): { list: Feature[]; complete: boolean } {
    const moved = this.search(
      this.parts.filter((one) => one.moves && coordinates.some((name) => one.coordinates.includes(name))),
      (name) => parameters[symbols.indexOf(name)],
    );
    return {
      list: [...this.fixed.list, ...moved.list].filter(({ along }) => coordinates.includes(along)),
      complete: ![...this.fixed.unfinished, ...moved.unfinished].some((name) => coordinates.includes(name)),
    };
  }
}

const searches = new WeakMap<Run, FeatureSearch>();

export function featuresOf(run: Run, symbols: SymbolTable): FeatureSearch {
  const search = searches.get(run) ?? new FeatureSearch(run, symbols);
  searches.set(run, search);
  return search;
}
