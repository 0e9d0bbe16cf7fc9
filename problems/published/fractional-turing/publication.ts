import { linspace } from '../../../src/core/vector.js';
import type { Publication } from '../publication.js';
import { byNewton, line, spot } from './cases.js';
import {
  dispersionChecks,
  finerGridChecks,
  growthChecks,
  lineChecks,
  randomStartChecks,
  sameGridChecks,
  squareChecks,
} from './checks.js';

export const publication: Publication = {
  title: 'Turing patterns in a time-fractional coral-growth system',
  citation:
    'L. W. Somathilake and K. Burrage, "Pattern formation in a time fractional reaction-diffusion system", Journal of Fractional Calculus and Applications 12(1), 9-24, 2021',
  async checks({ full }) {
    return [
      ...dispersionChecks(),
      ...(await growthChecks()),
      ...(await lineChecks(full)),
      ...(full ? await randomStartChecks() : []),
      ...(await squareChecks(full)),
      ...(full ? await sameGridChecks() : []),
      ...(await finerGridChecks(full)),
    ];
  },
  async figure() {
    const times = [1, 10, 40];
    const x = linspace(0, line.length, line.cells + 1);
    return {
      kind: 'chart',
      title: 'One spot splits into eight at order 0.9',
      x: { label: 'x' },
      y: { label: 'carbonate v' },
      layers: (await byNewton(spot(line, times))).map((y, k) => ({
        name: `t = ${times[k]}`,
        style: 'line',
        x,
        y,
        color: k,
      })),
    };
  },
};
