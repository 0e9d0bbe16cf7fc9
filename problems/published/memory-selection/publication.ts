import { linspace, subtract } from '../../../src/core/vector.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { listed, type Publication } from '../publication.js';
import { randomMemory, runCase } from './cases.js';
import { longRuns, recoveries, thinned, thinnedOnLongSteps, wholeMemory } from './checks.js';
import type { Stepping } from './method.js';

/** Case 1 with ten times the paper's step, and the same memory lengths in time. */
async function figure(): Promise<Figure> {
  const runs: [Stepping['history'], Omit<Layer, 'x' | 'y'>][] = [
    [
      { rule: 'short', length: 200 },
      { name: 'short memory', style: 'line', color: 0 },
    ],
    [randomMemory(1, 10), { name: 'random memory, three draws', style: 'dashed', color: 1 }],
    [randomMemory(2, 10), { style: 'dashed', color: 1 }],
    [randomMemory(3, 10), { style: 'dashed', color: 1 }],
    ['full', { name: 'full memory', style: 'line', color: 'black' }],
    ['fast', { name: 'exponential sum', style: 'points', color: 2 }],
  ];
  const layers: Layer[] = [];
  for (const [history, look] of runs) {
    const { values, exact } = await runCase(1, { steps: 1000, history });
    layers.push({ ...look, x: linspace(0.02, 0.98, 49), y: subtract(values, exact).slice(1, -1).map(Math.abs) });
  }
  return {
    kind: 'chart',
    title: 'Case 1: error at t = 5 after 1000 steps',
    x: { label: 'x' },
    y: { label: 'absolute error', log: true },
    layers,
  };
}

export const publication: Publication = {
  title: 'Full, short and random memory for time-fractional reaction-diffusion',
  citation:
    'L. W. Somathilake, "Comparative analysis of three memory selection methods for time integration of Fractional Reaction-Diffusion Equations", accepted October 2022',
  checks: listed(wholeMemory, thinnedOnLongSteps, longRuns, thinned, recoveries),
  figure,
};
