/** The figures of recovered functions and of states. */

import { brief } from '../../src/core/errors.js';
import { distinct, extent, gather, indices } from '../../src/core/vector.js';
import type { HeatMap, Layer } from '../../src/report/figure.js';
import { spaceAxes } from '../description/field.js';
import type { FunctionEstimate, Result, Simulation } from '../jobs/result.js';
import { describePlace, modelAxisOf, titled } from './axes.js';
import { sensorsAndSources } from './domain-figures.js';
import { type Figures, mostMaps, mostMarks, rangeDespiteBands, spread } from './series-figures.js';
import { slicesOf } from './slices.js';
import { bandReaches } from './summary.js';

type Markers = NonNullable<HeatMap['markers']>;

/** In a solid, the sensors within this share of its depth of a plane are marked on it. */
const markedDepth = 0.03;

/** The sensors and the sources in the plane of two coordinates. `near` picks by the third, if there is one. */
function markersOf(
  result: Pick<Result, 'pointSources'> & Pick<Simulation, 'series'>,
  names: readonly string[],
  near?: { axis: string; holds(x: number): boolean },
): Markers {
  return sensorsAndSources(result, names, near && ((table, i) => near.holds(table[near.axis][i]))).map((marks) =>
    marks.x.length > mostMarks ? { name: marks.name, x: [], y: [] } : marks,
  );
}

/** One way of looking at a field: its plane, or a slice of its solid. It turns values into a map. */
type View = (title: string, field: ArrayLike<number>, value: HeatMap['value']) => HeatMap;

function viewsOf(
  points: Record<string, ArrayLike<number>>,
  cells: ArrayLike<number> | undefined,
  field: ArrayLike<number>,
  result: Parameters<typeof markersOf>[0],
): View[] {
  const [names, axes] = [Object.keys(points), Object.values(points)];
  const frame = (shown: readonly string[]): Pick<HeatMap, 'kind' | 'x' | 'y' | 'toScale'> => ({
    kind: 'map',
    x: modelAxisOf(shown[0], result.series),
    y: modelAxisOf(shown[1], result.series),
    toScale: shown.every((name) => spaceAxes.includes(name)),
  });
  if (names.length === 2) {
    const markers = frame(names).toScale ? markersOf(result, names) : undefined;
    return [
      (title, values, value) => ({
        ...frame(names),
        title,
        points: [axes[0], axes[1]],
        values,
        value,
        triangles: cells,
        markers,
      }),
    ];
  }
  return slicesOf(
    axes.map((axis) => Float64Array.from(axis)),
    Int32Array.from(cells ?? []),
    field,
  ).map(({ axes: own, across, at, valuesOf, ...plane }) => {
    const [shown, [low, high]] = [own.map((a) => names[a]), extent(axes[across])];
    const markers = markersOf(result, shown, {
      axis: names[across],
      holds: (x) => Math.abs(x - at) <= markedDepth * (high - low),
    });
    return (title, values, value) => ({
      ...frame(shown),
      ...plane,
      title: `${title}, in the plane ${names[across]} = ${brief(at, 3)}`,
      values: valuesOf(values),
      value,
      markers,
    });
  });
}

export function functionFigures(name: string, estimate: FunctionEstimate, result: Result): Figures {
  const { points, values, lower, upper, truth, triangles, tetrahedra } = estimate;
  const axes = Object.keys(points);
  const log = estimate.scale === 'log';
  if (axes.length === 1) {
    const x = points[axes[0]];
    const layers: Layer[] = [
      { name: lower ? 'estimate, 95 % band' : 'estimate', style: 'line', x, y: values, lower, upper },
    ];
    if (truth) layers.push({ name: 'truth', style: 'dashed', color: 'black', x, y: truth });
    return [
      [
        `estimate-${name}`,
        {
          kind: 'chart',
          title: `Recovered: ${titled(name)}`,
          x: modelAxisOf(axes[0], result.series),
          y: log ? { label: name, log, range: rangeDespiteBands(layers, log) } : { label: name },
          layers,
        },
      ],
    ];
  }
  const shown = axes.slice(0, tetrahedra ? 3 : 2);
  const further = points[axes[shown.length]];
  const scale = { label: name, log, range: extent([...extent(values), ...extent(truth ?? values)]) };
  const halves = bandReaches(estimate);
  const cuts = further ? spread([...distinct(further)], tetrahedra ? 2 : mostMaps) : [undefined];
  return cuts.flatMap((cut) => {
    const rows = indices(values.length).filter((i) => further?.[i] === cut);
    const label = `${name}${cut === undefined ? '' : ` at ${describePlace(axes[shown.length], cut, result.time)}`}`;
    const own = Object.fromEntries(shown.map((axis) => [axis, gather(points[axis], rows)]));
    return viewsOf(own, tetrahedra ?? triangles, gather(values, rows), result).flatMap((view) => {
      const figures: Figures = [[`estimate-${name}`, view(`Recovered: ${label}`, gather(values, rows), scale)]];
      if (truth) figures.push([`truth-${name}`, view(`Truth: ${label}`, gather(truth, rows), scale)]);
      if (halves)
        figures.push([
          `band-${name}`,
          view(`Half-width of the 95 % band: ${label}`, gather(halves, rows), {
            label: log ? `factor on ${name}` : `± ${name}`,
          }),
        ]);
      return figures;
    });
  });
}

/** The states of the first group at their last time, with the sources and sensors on them. */
export function stateFigures(
  result: Pick<Result, 'states' | 'finalState' | 'pointSources'> & Pick<Simulation, 'series'>,
  kind: string,
): Figures {
  const { finalState: last, states = [] } = result;
  const time = result.series.find((one) => one.time)?.time;
  const own = states
    .filter(({ group }) => group === states[0].group)
    .map(({ times, values, ...rest }) => ({ ...rest, t: times?.at(-1), values: values[values.length - 1] }));
  const shown = own.length > 0 || !last ? own : [{ ...last, group: undefined, cells: last.triangles }];
  return shown.slice(0, mostMaps).flatMap(({ name, group, t, points, cells, values }) => {
    const title = `The ${kind} state ${name}${group === undefined ? '' : ` of group ${group}`}${t === undefined ? '' : ` at ${describePlace('t', t, time)}`}`;
    return viewsOf(points, cells, values, result).map((view): Figures[number] => [
      `state-${name}`,
      view(title, values, { label: name }),
    ]);
  });
}
