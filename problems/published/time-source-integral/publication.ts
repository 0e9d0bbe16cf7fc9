import { createRandom } from '../../../src/core/random.js';
import type { Figure } from '../../../src/report/figure.js';
import { responseOf } from '../iterations.js';
import { chart, type Publication } from '../publication.js';
import { Experiment, squareCase, squareProfiles, strengths } from './cases.js';
import { checks } from './checks.js';
import { discrepancyRule, halfSteps, integralModel, minimize, paperRule, type Settings } from './method.js';

async function figure(): Promise<Figure> {
  const given = squareCase(squareProfiles[2]);
  const experiment = new Experiment(given, responseOf(await integralModel(given), given.steps, true), strengths[1]);
  const data = experiment.noisy(0.1, createRandom('figure'));
  const found = (settings: Settings): Float64Array => minimize(experiment.response, data, settings).x;
  const x = halfSteps(given);
  return chart('Test 3 in two dimensions, δ = 0.1', 't', 'f(t)', [
    { name: 'The paper’s rule, γ = 0.001', style: 'joined', x, y: found(paperRule(1e-3)), color: 1 },
    { name: 'Discrepancy stop', style: 'line', x, y: found(discrepancyRule(0.1)), color: 0 },
    { name: 'True', style: 'dashed', x, y: experiment.truth, color: 'black' },
  ]);
}

export const publication: Publication = {
  title: 'The time factor of a parabolic source from an integral observation',
  citation:
    'Nguyen Thi Ngoc Oanh and Bui Viet Huong, Determination of a Time-Dependent Term in the Right-Hand Side of Linear Parabolic Equations, Institute of Mathematics (VAST) and Springer, published online 9 July 2015',
  checks,
  figure,
};
