import type { Figure, Layer } from '../../../src/report/figure.js';
import { chart, listed, type Publication } from '../publication.js';
import { paperCase, paperGrid } from './cases.js';
import { convergenceChecks, implicitChecks, laggedChecks, recoveryChecks } from './checks.js';
import { implicitScheme, laggedScheme, profileOf } from './method.js';

async function figure(): Promise<Figure> {
  const implicit = implicitScheme(paperCase, { cells: 400, steps: 200 }, 2);
  const curves = [
    ['initial state', 'dashed', implicit, 0],
    ['implicit', 'line', implicit, 1],
    ['lagged, 100 cells, 200 steps', 'points', laggedScheme(paperCase, paperGrid), 1],
    ['lagged, 800 cells, 20 steps', 'line', laggedScheme(paperCase, { cells: 800, steps: 20 }), 1],
  ] as const;
  const layers: Layer[] = [];
  for (const [name, style, model, time] of curves) {
    const { x, u } = await profileOf(model, time);
    const shown = x.filter((position) => position <= 3);
    layers.push({ name, style, x: shown, y: u.slice(0, shown.length), color: time ? layers.length - 1 : 'black' });
  }
  return chart('The state at t = 1: too few lagged steps hold the front back', 'x', 'u', layers);
}

export const publication: Publication = {
  title: 'Nonlinear subdiffusion with a nonlinear boundary flux',
  citation: 'N. A. Xolmurzayeva, "Numerical Solution of a Nonlinear Fractional Diffusion Problem" (undated)',
  checks: listed(laggedChecks, implicitChecks, convergenceChecks, recoveryChecks),
  figure,
};
