import type { Figure } from './figure.js';

let page: Document | undefined;

/** A figure as an SVG document that needs nothing else. The drawing code is loaded on the first call. */
export async function renderFigure(figure: Figure): Promise<string> {
  page ??= globalThis.document ?? (await import('linkedom')).parseHTML('<html><body></body></html>').document;
  return (await import('./draw.js')).draw(figure, page);
}
