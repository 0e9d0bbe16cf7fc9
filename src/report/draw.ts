/** Draws charts, maps and tables of correlations with Observable Plot. */

import * as Plot from '@observablehq/plot';
import { extent, indices, linspace } from '../core/vector.js';
import { applySparse } from '../linalg/sparse/matrix.js';
import { locate } from '../space/locate.js';
import { Mesh } from '../space/mesh.js';
import { triangulate, type Vertex } from '../space/triangulate.js';
import { type DateTicks, dateTicks, isWritable } from './dates.js';
import type { Axis, Chart, CorrelationMap, Figure, HeatMap, Layer } from './figure.js';
import { drawPairs } from './pairs.js';
import { paletteImage } from './png.js';
import { figureWidth, frame, ink, type Key, labelLines, palette, shorten, tickLabel } from './svg.js';

const marginTop = 12;
const lineHeight = 13;

function scaleOf({ log, range }: Axis, values: readonly number[]): Plot.ScaleOptions {
  const [low, high] = range ?? (values.length > 0 ? extent(values) : [1, 1]);
  const pad = log ? 0 : high > low ? 0 : Math.abs(low) / 10 || 1;
  const domain = log && high === low ? [low / 2, 2 * low] : [low - pad, high + pad];
  return { type: log ? 'log' : 'linear', domain, label: null };
}

/** On a log axis: powers of ten, thinned out over many decades and filled in over few. */
function logTicks([low, high]: readonly number[]): number[] | undefined {
  const [first, last] = [Math.floor(Math.log10(low)), Math.ceil(Math.log10(high))];
  const stride = Math.ceil((last - first) / 8);
  const powers = indices(last - first + 1)
    .map((k) => first + k)
    .filter((power) => power % stride === 0);
  const ticks = powers
    .flatMap((power) => (high < 300 * low ? [1, 2, 5] : [1]).map((digit) => Number(`${digit}e${power}`)))
    .filter((tick) => tick >= 0.999 * low && tick <= 1.001 * high);
  return ticks.length > 1 ? ticks : undefined;
}

/** The mean width of a letter, by which labels are cut to the length of their axis. */
const letterWidth = 6.4;

/** The pixels that a tick of a horizontal axis needs for its label. Plot may give half as many again as are asked for. */
function tickWidth([low, high]: readonly number[]): number {
  const step = 10 ** Math.floor(Math.log10((high - low) / 4));
  const labels = [low, high].flatMap((end) => [0, 1].map((k) => tickLabel(step * (Math.round(end / step) + k))));
  return 1.5 * letterWidth * (Math.max(...labels.map(({ length }) => length)) + 1.5);
}

function dateTicksOf({ dates }: Axis, [low, high]: readonly number[]): DateTicks | undefined {
  return dates && isWritable(dates, [low, high]) ? dateTicks(dates, low, high) : undefined;
}

/** The label of an axis, on lines of `room` pixels. */
function linesOf(axis: Axis, domain: readonly number[], room: number): string[] {
  const firstDay = dateTicksOf(axis, domain)?.firstDay;
  return labelLines(`${axis.label}${firstDay ? ` (from ${firstDay})` : ''}`, Math.floor(room / letterWidth));
}

/** The labels of two axes, and the margins that hold them. */
interface Labels {
  readonly across: string;
  readonly up: string;
  readonly marginLeft: number;
  readonly marginBottom: number;
}

function labelsOf(x: Axis, y: Axis, domains: readonly (readonly number[])[], tall: number): Labels {
  const [across, up] = [linesOf(x, domains[0], 400), linesOf(y, domains[1], tall + 2 * marginTop)];
  return {
    across: across.join('\n'),
    up: up.join('\n'),
    marginLeft: 76 + lineHeight * (up.length - 1),
    marginBottom: 44 + lineHeight * (across.length - 1),
  };
}

/** The ticks of an axis, on which about `most` of them fit. */
function axisOptions(
  axis: Axis,
  scale: Plot.ScaleOptions,
  most: number,
): Plot.AxisXOptions & Plot.AxisYOptions & { ticks: number | number[] } {
  const [low, high] = scale.domain as number[];
  const dated = dateTicksOf(axis, [low, high]);
  const count = Math.max(2, Math.min(6, Math.floor(most), axis.whole ? high - low : 6));
  return {
    ticks: dated ? [...dated.labels.keys()] : (axis.log && logTicks([low, high])) || count,
    // As `tickFormat`, Plot would thin the labels of a log axis again.
    text: (tick: number) => dated?.labels.get(tick) ?? (axis.whole && !Number.isInteger(tick) ? '' : tickLabel(tick)),
    labelAnchor: 'center',
    labelArrow: 'none',
    tickSize: 4,
  };
}

function axisMarks(
  x: Axis,
  y: Axis,
  scales: { x: Plot.ScaleOptions; y: Plot.ScaleOptions },
  [wide, tall]: readonly number[],
  { marginLeft, marginBottom, ...labels }: Labels,
  grid: boolean,
): Plot.Markish[] {
  const across = axisOptions(x, scales.x, wide / tickWidth(scales.x.domain as number[]));
  const up = axisOptions(y, scales.y, tall / 40);
  return [
    grid ? Plot.gridY({ ticks: up.ticks }) : null,
    Plot.axisX({ ...across, label: labels.across, labelOffset: marginBottom - 6 }),
    Plot.axisY({ ...up, label: labels.up, labelOffset: marginLeft - 5 }),
    Plot.frame({ strokeOpacity: 0.5 }),
  ];
}

/** Ranges that give both axes one scale in a frame of this size, unless that would leave a sliver. */
function evenRanges(
  ranges: readonly (readonly number[])[],
  lengths: readonly number[],
): [number, number][] | undefined {
  const scales = ranges.map(([low, high], a) => (high - low) / lengths[a]);
  const scale = 1.06 * Math.max(...scales);
  if (!(scale < 20 * Math.min(...scales))) return undefined;
  return ranges.map(([low, high], a) => [(low + high - scale * lengths[a]) / 2, (low + high + scale * lengths[a]) / 2]);
}

/** The indices of the points worth drawing: for a long series, one in each small cell, or a line's extremes in each column. */
function visible(layer: Layer, chart: Chart, budget: number): number[] {
  const { x, y } = layer;
  const usable = (value: number, { log }: Axis): boolean => Number.isFinite(value) && (!log || value > 0);
  const all = indices(x.length).filter((i) => usable(x[i], chart.x) && usable(y[i], chart.y));
  if (all.length <= budget || layer.pieces) return all;
  const binner = (values: ArrayLike<number>, { log }: Axis, count: number): ((i: number) => number) => {
    const scale = log ? Math.log : (value: number): number => value;
    const [low, high] = extent(all.map((i) => scale(values[i])));
    return (i) => Math.floor((count * (scale(values[i]) - low)) / (high - low || 1));
  };
  const kept = new Map<number, number>();
  if (layer.style === 'points') {
    const [column, row] = [binner(x, chart.x, 1.6 * Math.sqrt(budget)), binner(y, chart.y, Math.sqrt(budget))];
    for (const i of all) kept.set(1000 * column(i) + row(i), i);
  } else {
    const column = binner(x, chart.x, Math.min(500, budget / 2));
    for (const i of all)
      for (const [key, sign] of [
        [2 * column(i), 1],
        [2 * column(i) + 1, -1],
      ])
        if (!(sign * y[kept.get(key) ?? -1] >= sign * y[i])) kept.set(key, i);
  }
  return [...new Set(kept.values())].sort((a, b) => a - b);
}

function drawChart(chart: Chart, document: Document): string {
  const keys: Key[] = [];
  const [bands, points, marks]: Plot.Markish[][] = [[], [], []];
  const [xs, ys]: number[][] = [[], []];
  chart.layers.forEach((layer, k) => {
    const { name, style, lower, upper, pieces, marked, hollow, color = k } = layer;
    const paint = color === 'black' ? ink : palette[color % palette.length];
    const shown = visible(layer, chart, Math.max(150, 5000 / chart.layers.length));
    const at = { x: (i: number): number => layer.x[i], y: (i: number): number => layer.y[i] };
    const banded =
      lower && upper ? shown.filter((i) => Number.isFinite(lower[i] + upper[i]) && (!chart.y.log || lower[i] > 0)) : [];
    const strokeWidth = pieces ? 2.6 : 1.7;
    for (const i of shown) xs.push(layer.x[i]) && ys.push(layer.y[i]);
    if (lower && upper) {
      for (const i of banded) ys.push(lower[i], upper[i]);
      const ends = { x: at.x, y1: (i: number): number => lower[i], y2: (i: number): number => upper[i], clip: true };
      bands.push(
        style === 'points' || banded.length === 1
          ? Plot.ruleX(banded, { ...ends, stroke: paint })
          : Plot.areaY(banded, { ...ends, fill: paint, fillOpacity: 0.18 }),
      );
    }
    const [dots, dash] = [
      style === 'points' || style === 'joined' || shown.length === 1,
      style === 'dashed' ? '5,3' : undefined,
    ];
    if (style !== 'points')
      marks.push(
        Plot.line(pieces ? shown.flatMap((i) => (i % 2 === 1 ? [i, -1] : [i])) : shown, {
          ...at,
          stroke: paint,
          strokeWidth,
          strokeDasharray: dash,
          clip: Boolean(chart.y.range),
        }),
      );
    if (dots)
      (style === 'points' && !marked ? points : marks).push(
        Plot.dot(shown, {
          ...at,
          ...(hollow ? { stroke: paint, strokeWidth: 1 } : { fill: paint }),
          r: (shown.length > 400 ? 1.4 : marked && shown.length < 60 ? 4.2 : 2.6) * (hollow ? 1.7 : 1),
          fillOpacity: style === 'points' && !marked ? (shown.length > 60 ? 0.6 : 0.85) : 1,
          clip: Boolean(chart.y.range),
        }),
      );
    const line =
      style === 'points'
        ? ''
        : `<path d="M-9,0H9" stroke="${paint}" stroke-width="${strokeWidth}"${dash ? ` stroke-dasharray="${dash}"` : ''}/>`;
    const band =
      banded.length > 1 && style !== 'points'
        ? `<rect x="-9" y="-5" width="18" height="10" fill="${paint}" fill-opacity="0.18"/>`
        : '';
    const dot = hollow ? `<circle r="4.4" fill="none" stroke="${paint}"/>` : `<circle r="2.8" fill="${paint}"/>`;
    if (name) keys.push({ name, sample: band + line + (dots ? dot : '') });
  });
  for (const { x, y, label } of chart.guides ?? []) {
    const style = { stroke: ink, strokeOpacity: 0.6, strokeDasharray: label ? '2,3' : undefined };
    if (x !== undefined) xs.push(x) && marks.push(Plot.ruleX([x], style));
    if (y !== undefined) ys.push(y) && marks.push(Plot.ruleY([y], style));
    if (label) keys.push({ name: label, sample: `<path d="M-9,0H9" stroke="${ink}" stroke-dasharray="2,3"/>` });
  }
  const strip = chart.shape === 'strip';
  const [tall, marginRight] = [strip ? 54 : 244, chart.x.dates ? 32 : 22];
  const labels = labelsOf(chart.x, chart.y, [chart.x.range ?? extent(xs), chart.y.range ?? extent(ys)], tall);
  const { marginLeft, marginBottom } = labels;
  const height = tall + marginTop + marginBottom;
  const lengths = [figureWidth - marginLeft - marginRight, tall];
  const even = chart.shape === 'to-scale' ? evenRanges([extent(xs), extent(ys)], lengths) : undefined;
  const scales = even
    ? { x: scaleOf({ ...chart.x, range: even[0] }, []), y: scaleOf({ ...chart.y, range: even[1] }, []) }
    : { x: { ...scaleOf(chart.x, xs), inset: 6 }, y: { ...scaleOf(chart.y, ys), inset: 8, axis: null } };
  const axes = axisMarks(chart.x, chart.y, scales, lengths, labels, !chart.shape);
  const plot = Plot.plot({
    document,
    width: figureWidth,
    height,
    marginLeft: strip ? marginRight : marginLeft,
    marginBottom,
    marginTop,
    marginRight,
    ...scales,
    marks: [strip ? axes[1] : axes, bands, points, marks],
  });
  return frame(chart.title, keys, plot.outerHTML, height);
}

const resolution = 240;
/** The longer side of a map, in pixels. */
const mapSide = 330;
const markerStyles: { symbol: Plot.SymbolType; sample: string }[] = [
  { symbol: 'circle', sample: '<circle r="3.5"' },
  { symbol: 'triangle', sample: '<path d="M0,-5L4.5,3H-4.5Z"' },
  { symbol: 'square', sample: '<rect x="-3.5" y="-3.5" width="7" height="7"' },
];

function rasterize({ points, values, triangles }: HeatMap, bounds: readonly (readonly number[])[]): Float64Array {
  const unit = points.map((axis, a) =>
    Float64Array.from(axis, (x) => (x - bounds[a][0]) / (bounds[a][1] - bounds[a][0])),
  );
  const mesh = triangles
    ? new Mesh(unit, Int32Array.from(triangles))
    : triangulate(Array.from(unit[0], (x, i): Vertex => [x, unit[1][i]]));
  const centres = linspace(0.5 / resolution, 1 - 0.5 / resolution, resolution);
  const pixels = [
    Float64Array.from(indices(resolution ** 2), (k) => centres[k % resolution]),
    Float64Array.from(indices(resolution ** 2), (k) => 1 - centres[Math.floor(k / resolution)]),
  ];
  if (mesh.cellCount === 0) return pixels[0].fill(NaN);
  const { matrix, outside } = locate(mesh, pixels, resolution ** 2, false);
  return applySparse(matrix, Float64Array.from(values)).map((value, k) => (outside[k] > 0 ? NaN : value));
}

/** Viridis, or blue to red about zero, as 255 colours after a transparent one. */
function colorsOf(diverging: boolean | undefined): number[][] {
  const { apply } = Plot.scale({ color: { type: 'linear', scheme: diverging ? 'burd' : 'viridis', domain: [0, 254] } });
  const channels = (color: string): number[] =>
    color[0] === '#'
      ? [1, 3, 5].map((at) => Number.parseInt(color.slice(at, at + 2), 16))
      : (color.match(/\d+/g) ?? []).map(Number);
  return [[255, 255, 255], ...indices(255).map((k) => channels(apply(k)))];
}

function drawMap(map: HeatMap, document: Document): string {
  const bounds = map.points.map((axis, a) => [map.x, map.y][a].range ?? extent(axis));
  const spans = bounds.map(([low, high]) => high - low);
  const range = map.value.range ?? extent(map.values);
  const log = map.value.log && !map.diverging && range[0] > 0 && range[0] < range[1];
  const scaled = log ? Math.log : (value: number): number => value;
  const [least, most] = range.map(scaled);
  const reach = Math.max(-least, most) || 1;
  const [low, high] = map.diverging
    ? [-reach, reach]
    : most > least
      ? [least, most]
      : [least - reach / 10, most + reach / 10];
  const colors = colorsOf(map.diverging);
  const shades = Uint8Array.from(rasterize(map, bounds), (value) =>
    Number.isNaN(value) ? 0 : 1 + Math.round(254 * Math.min(1, Math.max(0, (scaled(value) - low) / (high - low)))),
  );
  const shape = map.toScale === false ? 0.75 : Math.min(4, Math.max(0.25, spans[1] / spans[0]));
  const [wide, tall] = shape > 1 ? [mapSide / shape, mapSide] : [mapSide, mapSide * shape];
  const labels = labelsOf(map.x, map.y, bounds, tall);
  const { marginLeft, marginBottom } = labels;
  const height = Math.round(tall + marginTop + marginBottom);
  const left = marginLeft + (mapSide - wide) / 2;
  const scales = {
    x: scaleOf({ ...map.x, range: [bounds[0][0], bounds[0][1]] }, []),
    y: scaleOf({ ...map.y, range: [bounds[1][0], bounds[1][1]] }, []),
  };
  const markers = (map.markers ?? []).map((set, k) => ({
    ...set,
    ...markerStyles[k % 3],
    fill: ['#fff', '#d55e00', 'none'][k % 3],
    edge: k % 3 === 2 ? '#f0f' : '#000',
  }));
  const dots = markers.map(({ x, y, symbol, fill, edge }) =>
    Plot.dot(indices(x.length), {
      x: (i) => x[i],
      y: (i) => y[i],
      symbol,
      fill,
      stroke: edge,
      strokeWidth: x.length > 60 ? 0.4 : 1.2,
      r: x.length > 60 ? 1.2 : 4.5,
    }),
  );
  const sizes = { document, width: figureWidth, height, marginTop, marginBottom };
  const plot = Plot.plot({
    ...sizes,
    marginLeft: left,
    marginRight: figureWidth - left - wide,
    ...scales,
    marks: [axisMarks(map.x, map.y, scales, [wide, tall], labels, false), dots],
  });
  const barLeft = left + wide + 12;
  const axis = Plot.axisY({
    anchor: 'right',
    ticks: (log && logTicks(range)) || (tall < 150 ? 3 : 6),
    text: (tick: number) => tickLabel(tick),
    tickSize: 3,
    label: linesOf(map.value, range, tall + 2 * marginTop).join('\n'),
    labelAnchor: 'center',
    labelArrow: 'none',
    labelOffset: Math.min(26 + tickWidth(range) / 1.5, figureWidth - barLeft - 16),
  });
  const bar = Plot.plot({
    ...sizes,
    marginLeft: barLeft,
    marginRight: figureWidth - barLeft - 12,
    y: log ? { type: 'log', domain: range } : { domain: [low, high] },
    marks: [axis, Plot.frame({ strokeOpacity: 0.5 })],
  });
  const image = (x: number, width: number, source: string): string =>
    `<image x="${x}" y="${marginTop}" width="${width}" height="${tall}" preserveAspectRatio="none" href="${source}"/>`;
  const pictures =
    image(left, wide, paletteImage(resolution, resolution, shades, colors)) +
    image(
      barLeft,
      12,
      paletteImage(
        1,
        255,
        Uint8Array.from(indices(255), (k) => 255 - k),
        colors,
      ),
    );
  const content = (svg: Element): string => svg.innerHTML.replace(/<style>.*?<\/style>/s, '');
  const keys = markers
    .filter(({ x }) => x.length > 0)
    .map(({ name, sample, fill, edge }) => ({
      name,
      sample: `${sample} fill="${fill}" stroke="${edge}"/>`,
    }));
  return frame(map.title, keys, `<svg>${pictures}${content(plot)}${content(bar)}</svg>`, height);
}

function drawCorrelations({ title, names, matrix }: CorrelationMap, document: Document): string {
  const cells = matrix.flatMap((row, i) => row.map((value, j) => ({ i, j, value })));
  const side = Math.min(360, 64 * names.length);
  const shown = names.map((name) => shorten(name, 20));
  const longest = 1.1 * letterWidth * Math.max(...shown.map(({ length }) => length));
  const slanted = longest > side / names.length;
  const height = Math.round(side + marginTop + (slanted ? 22 + 0.8 * longest : 30));
  const left = Math.max(longest + 10, (figureWidth - side) / 2 + 20);
  const axis = { label: null, tickSize: 0, tickFormat: (k: number): string => shown[k] };
  const labels = Plot.text(cells, {
    x: 'j',
    y: 'i',
    text: ({ value }) =>
      value
        .toFixed(2)
        .replace(/^-(?=0\.00)/, '')
        .replace('-', '−'),
    fill: ({ value }) => (Math.abs(value) > 0.65 ? '#fff' : '#000'),
    fontSize: names.length > 8 ? 9 : 12,
  });
  const plot = Plot.plot({
    document,
    width: figureWidth,
    height,
    marginTop,
    marginLeft: left,
    marginRight: figureWidth - left - side,
    marginBottom: height - side - marginTop,
    padding: 0.03,
    x: { ...axis, tickRotate: slanted ? -50 : 0 },
    y: axis,
    color: { type: 'linear', scheme: 'burd', domain: [-1, 1] },
    marks: [Plot.cell(cells, { x: 'j', y: 'i', fill: 'value' }), names.length <= 12 ? labels : null],
  });
  const keys =
    names.length <= 12
      ? []
      : [
          ['−1', '#053061'],
          ['0', '#f2efee'],
          ['+1', '#67001f'],
        ].map(([name, fill]) => ({ name, sample: `<rect x="-5" y="-5" width="10" height="10" fill="${fill}"/>` }));
  return frame(title, keys, plot.outerHTML, height);
}

export function draw(figure: Figure, document: Document): string {
  if (figure.kind === 'chart')
    return figure.pairs ? drawPairs(figure.title, figure.pairs) : drawChart(figure, document);
  return figure.kind === 'map' ? drawMap(figure, document) : drawCorrelations(figure, document);
}
