import type { Layer } from '../../../src/report/figure.js';
import { listed, type Publication } from '../publication.js';
import { accuracyChecks } from './accuracy-checks.js';
import { adaptiveChecks, errorAt, recoveryChecks } from './adaptive-checks.js';
import { relaxing } from './cases.js';
import type { StepControl, StepRule } from './controllers.js';
import { stabilityChecks } from './stability-checks.js';
import { simulateSubdiffusion } from './subdiffusion.js';

function errorLayer(label: string, control: StepControl | StepRule): Layer {
  const problem = relaxing(0.5);
  const { times, values } = simulateSubdiffusion({ ...problem, end: 10, control });
  const x = times.slice(1);
  const y = x.map((t, n) => errorAt(problem, t, values[n + 1]));
  return { name: `${label}, ${x.length} steps`, style: typeof control === 'function' ? 'line' : 'joined', x, y };
}

export const publication: Publication = {
  title: 'Finite differences for subdiffusion, diffusion-wave and fractional cable equations',
  citation:
    'J. Quintana Murillo, Métodos numéricos en diferencias finitas para la resolución de ecuaciones difusivas fraccionarias, doctoral thesis, Universidad de Extremadura, 2016',
  checks: listed(accuracyChecks, stabilityChecks, adaptiveChecks, recoveryChecks),
  figure: async () => ({
    kind: 'chart',
    title: 'Adaptive steps follow the early layer of subdiffusion of order ½',
    x: { label: 't', log: true },
    y: { label: 'largest error in u', log: true },
    layers: [
      errorLayer('even', () => 0.01),
      errorLayer('trial and error', { rule: 'trial-and-error', tolerance: 1e-4, firstStep: 0.01 }),
      errorLayer('predictive', { tolerance: 1e-4, firstStep: 0.01 }),
    ],
    guides: [{ y: 1e-4, label: 'tolerance' }],
  }),
};
