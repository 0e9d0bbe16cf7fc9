import { createRandom } from '../../../src/core/random.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import { chart, type Publication } from '../publication.js';
import { earlySteps, onGrid, truthOf, twoSensors } from './cases.js';
import { checks, withSensorNoise } from './checks.js';
import { recoverSequentially } from './method.js';
import { wholeRecordSolver } from './whole-record.js';

async function figure(): Promise<Figure> {
  const setting = twoSensors([0.5, 0.3], [1.5, 0.3]);
  const grid = await onGrid(setting, 20);
  const truth = truthOf(await onGrid(setting, 40), setting);
  const { noisy, sigma } = withSensorNoise(truth, createRandom('surface-flux'));
  const whole = await (await wholeRecordSolver(grid))(noisy, sigma);
  const layers = (name: string, rows: readonly Float64Array[], look: Pick<Layer, 'style' | 'color'>): Layer[] =>
    grid.shapes.map((_, i) => ({
      ...look,
      ...(i === 0 && { name }),
      x: grid.times.subarray(earlySteps + 1),
      y: rows.slice(earlySteps + 1).map((row) => row[i]),
    }));
  return chart('Two flux amplitudes from two sensors with 1 % noise', 't', 'amplitude', [
    ...layers('step by step', recoverSequentially(grid, noisy).amplitudes, {
      style: 'points',
      color: 1,
    }),
    ...layers('whole record', whole, { style: 'line', color: 0 }),
    ...layers('truth', truth.amplitudes, { style: 'dashed', color: 'black' }),
  ]);
}

export const publication: Publication = {
  title: 'A surface flux from interior point sensors',
  citation:
    'E. I. Safonov, S. G. Pyatkov, D. A. Parunov, "Recovering Surface Fluxes on the Boundary of the Domain from Pointwise Measurements", J. Sib. Fed. Univ. Math. Phys. 17(5), 632–643 (2024)',
  checks,
  figure,
};
