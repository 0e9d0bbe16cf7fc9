/** The picture of a domain, with the conditions on its sides, its sensors and its point sources. */

import { extent } from '../../src/core/vector.js';
import type { Chart, Layer } from '../../src/report/figure.js';
import { spaceAxes } from '../description/field.js';
import type { Outline, Result, SeriesValues, Simulation } from '../jobs/result.js';
import { modelAxisOf } from './axes.js';
import type { Figures } from './series-figures.js';

type Part = Outline['parts'][number];
type Table = Readonly<Record<string, readonly number[]>>;

export interface Marks {
  readonly name: string;
  readonly x: number[];
  readonly y: number[];
}

const meanings: Record<Part['kind'], string> = {
  value: 'given value',
  flux: 'given flux',
  totalFlux: 'given total flux',
  closed: 'no flux',
  infinite: 'goes on without end',
  periodic: 'periodic',
  axis: 'centre of symmetry',
  edge: '',
};
/** The places in the palette for sides with a condition. The first two colours mark the sensors and the sources. */
const sideColors = [2, 4, 3, 5];
const grey = 6;

/** The distinct places of the sensors and of the sources, along one or two coordinates. `keeps` may pick among them. */
export function sensorsAndSources(
  { series, pointSources = [] }: Pick<Result, 'pointSources'> & { readonly series: readonly SeriesValues[] },
  [across, up]: readonly string[],
  keeps: (table: Table, row: number) => boolean = () => true,
): Marks[] {
  const marks = (name: string, tables: readonly Table[]): Marks => {
    const places = new Map<string, number[]>();
    for (const table of tables.filter((own) => own[across] && (up === undefined || own[up])))
      for (const [i, x] of table[across].entries()) {
        const place = [x, up === undefined ? 0 : table[up][i]];
        if (keeps(table, i)) places.set(place.join(), place);
      }
    return { name, x: [...places.values()].map(([x]) => x), y: [...places.values()].map(([, y]) => y) };
  };
  const sensors = series.flatMap(({ at, minus }) => (minus ? [at, { ...at, ...minus }] : [at]));
  const sources = pointSources.map(({ at }) => Object.fromEntries(at.map((x, a) => [spaceAxes[a], [x]])));
  return [marks('sensors', sensors), marks('sources', sources)];
}

/** In one dimension the domain is a bar, and each end a stroke across it. */
function boundaryLayers(parts: readonly Part[], [across, up]: readonly string[]): Layer[] {
  let conditions = 0;
  const sides = parts.map(({ side, kind, points }): Layer => {
    const color =
      side !== undefined ? sideColors[conditions++ % sideColors.length] : kind === 'closed' ? 'black' : grey;
    return {
      name: [side, meanings[kind]].filter(Boolean).join(': ') || undefined,
      style: ['infinite', 'periodic', 'axis'].includes(kind) ? 'dashed' : 'line',
      pieces: true,
      color,
      x: up === undefined ? points[across].flatMap((x) => [x, x]) : points[across],
      y: up === undefined ? points[across].flatMap(() => [-1, 1]) : points[up],
    };
  });
  if (up !== undefined) return sides;
  return [
    { style: 'line', color: grey, x: extent(parts.flatMap(({ points }) => points[across])), y: [0, 0] },
    ...sides,
  ];
}

export function domainFigures(result: Result | Simulation): Figures {
  const { outlines = [], series } = result;
  return outlines.flatMap(({ states, parts }) => {
    const axes = Object.keys(parts[0]?.points ?? {});
    const views = axes.length === 3 ? ['z', 'y'] : axes.length > 0 ? [undefined] : [];
    return views.map((hidden): Figures[number] => {
      const shown = axes.filter((axis) => axis !== hidden);
      const marks = sensorsAndSources(result, shown).flatMap((own, color): Layer[] =>
        own.x.length > 0 ? [{ ...own, style: 'points', marked: true, color }] : [],
      );
      const whose =
        outlines.length > 1 ? ` of ${states.join(', ')}` : states.length > 1 ? `, with the sides of ${states[0]}` : '';
      const chart: Chart = {
        kind: 'chart',
        title: `The domain${whose}${hidden ? `, seen along ${hidden}` : ''}`,
        x: modelAxisOf(shown[0], series),
        y: shown.length > 1 ? modelAxisOf(shown[1], series) : { label: '' },
        shape: shown.length > 1 ? 'to-scale' : 'strip',
        layers: [...boundaryLayers(parts, shown), ...marks],
      };
      return ['domain', chart];
    });
  });
}
