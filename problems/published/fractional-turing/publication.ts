import { linspace } from '../../../src/core/vector.js';
import type { Layer } from '../../../src/report/figure.js';
import { chart, listed, type Publication } from '../publication.js';
import { byNewton, line, spot } from './cases.js';
import { dispersionChecks, growthChecks, lineChecks, recoveryChecks, squareChecks } from './checks.js';

export const publication: Publication = {
  title: 'Turing patterns in a time-fractional coral-growth system',
  citation:
    'L. W. Somathilake and K. Burrage, "Pattern formation in a time fractional reaction-diffusion system", Journal of Fractional Calculus and Applications 12(1), 9-24, 2021',
  checks: listed(dispersionChecks, growthChecks, lineChecks, squareChecks, recoveryChecks),
  async figure() {
    const times = [1, 10, 40];
    const x = linspace(0, line.length, line.cells + 1);
    const snapshots = await byNewton(spot(line, times));
    const layers = snapshots.map((y, k): Layer => ({ name: `t = ${times[k]}`, style: 'line', x, y, color: k }));
    return chart('One spot splits into eight at order 0.9', 'x', 'carbonate v', layers);
  },
};
