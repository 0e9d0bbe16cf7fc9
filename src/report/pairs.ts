/** Draws the histogram of each quantity, and below those the scatter of each pair. */

import { indices, quantile } from '../core/vector.js';
import type { PairPlot } from './figure.js';
import { escapeText, figureWidth, frame, ink, palette, shorten, tickLabel } from './svg.js';

const margins = { left: 72, top: 10, bottom: 44, right: 14 };
const bins = 24;
/** The axes leave out this share of the values at each end, so that a long tail does not squeeze the rest. */
const trimmed = 0.002;

export function drawPairs(title: string, { names, values, mostDots }: PairPlot): string {
  const pitch = Math.min(220, (figureWidth - margins.left - margins.right) / names.length);
  const side = pitch - 4;
  const ranges = values.map((own) => [quantile(own, trimmed), quantile(own, 1 - trimmed)]);
  const shareOf = (k: number, value: number): number => (value - ranges[k][0]) / (ranges[k][1] - ranges[k][0] || 1);
  const inside = (share: number): boolean => share >= 0 && share <= 1;
  const histogram = (k: number): string => {
    const counts = new Array<number>(bins).fill(0);
    for (const share of values[k].map((value) => shareOf(k, value)).filter(inside))
      counts[Math.min(bins - 1, Math.floor(bins * share))]++;
    const tallest = Math.max(1, ...counts);
    const outline = counts.map((count, b) => `V${side * (1 - (0.92 * count) / tallest)}H${(side * (b + 1)) / bins}`);
    return `<path d="M0,${side}${outline.join('')}V${side}Z" fill="${palette[0]}" fill-opacity="0.6"/>`;
  };
  const scatter = (row: number, column: number): string => {
    const stride = Math.ceil(values[row].length / mostDots);
    const dots = indices(Math.floor(values[row].length / stride))
      .map((k) => [shareOf(column, values[column][k * stride]), shareOf(row, values[row][k * stride])])
      .filter((shares) => shares.every(inside))
      .map(([x, y]) => `M${(side * x).toFixed(1)},${(side * (1 - y)).toFixed(1)}h0`);
    return `<path d="${dots.join('')}" stroke="${palette[0]}" stroke-opacity="0.7" stroke-width="${side > 80 ? 2.4 : 1.3}" stroke-linecap="round"/>`;
  };
  const cells = names.flatMap((_, row) =>
    indices(row + 1).map(
      (column) =>
        `<g transform="translate(${margins.left + column * pitch},${margins.top + row * pitch})"><rect width="${side}" height="${side}" fill="none" stroke="${ink}" stroke-opacity="0.5"/>${row === column ? histogram(row) : scatter(row, column)}</g>`,
    ),
  );
  const bottom = margins.top + names.length * pitch;
  const labels = names.map((name, k) => {
    const label = escapeText(shorten(name, Math.floor(side / 6)));
    const [x, y] = [margins.left + k * pitch, margins.top + k * pitch];
    const unit = 10 ** Math.floor(Math.log10((ranges[k][1] - ranges[k][0]) / 4 || 1));
    const ticks = (side > 80 ? [0.2, 0.8] : [0.5]).map((share) => {
      const tick = unit * Math.round((ranges[k][0] + share * (ranges[k][1] - ranges[k][0])) / unit);
      const [across, up] = [x + side * shareOf(k, tick), y + side * (1 - shareOf(k, tick))];
      const below = `<path d="M${across},${bottom - 4}v4" stroke="${ink}"/><text x="${across}" y="${bottom + 11}" font-size="10">${tickLabel(tick)}</text>`;
      const beside = `<path d="M${margins.left},${up}h-4" stroke="${ink}"/><text x="${margins.left - 6}" y="${up + 3}" font-size="10" text-anchor="end">${tickLabel(tick)}</text>`;
      return k === 0 ? below : below + beside;
    });
    const turned = k === 0 ? '' : `<text transform="translate(16,${y + side / 2}) rotate(-90)">${label}</text>`;
    return `${ticks.join('')}<text x="${x + side / 2}" y="${bottom + 28}">${label}</text>${turned}`;
  });
  return frame(title, [], `<svg>${cells.join('')}${labels.join('')}</svg>`, Math.round(bottom + margins.bottom));
}
