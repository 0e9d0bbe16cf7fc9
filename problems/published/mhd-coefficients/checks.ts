import { createRandom } from '../../../src/core/random.js';
import { concatenate, maxAbs, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import { fit } from '../../../src/inverse/fit.js';
import { buildModel } from '../../jobs/model.js';
import { atMost, between, medianOfDraws, near, type PublishedCheck, slopeGap, within } from '../publication.js';
import {
  type Case,
  errorsOf,
  noisyCases,
  paperIteration,
  paperSetting,
  perturb,
  roughCase,
  smoothCase,
  trueFlow,
} from './cases.js';
import { channelOf, channelProblem, type Pair } from './channel.js';
import { describedChannel, fitPenalized } from './tikhonov.js';

const stateNames = ['E_u', 'E_B'];
const unknownNames = ['beta', 'f'];

/** Table 1: for each N, E_u and E_B of TP1, then of TP2. */
const table: readonly (readonly [number, Pair, Pair])[] = [
  [20, [4.7178e-3, 3.4785e-3], [1.3368e-2, 8.2245e-3]],
  [40, [1.2236e-3, 8.9581e-4], [3.5848e-3, 2.2157e-3]],
  [80, [3.1005e-4, 2.2663e-4], [9.2213e-4, 5.7206e-4]],
];

/** For each of the noisy cases: the published figures, and the limits on medians over 20 draws. */
const noisyTargets = [
  {
    sweeps: 54,
    published: [4.3647e-3, 1.6098e-3],
    states: [1.6e-2, 1.8e-3],
    unknowns: [0.008, 0.22],
    penalized: [0.004, 0.009],
  },
  {
    sweeps: 54,
    published: [1.4443e-2, 2.4217e-2],
    states: [1.8e-2, 1.7e-2],
    unknowns: [0.065, 0.26],
    penalized: [0.022, 0.032],
  },
  {
    sweeps: 53,
    published: [2.6049e-2, 2.937e-2],
    states: [4.2e-2, 2.4e-2],
    unknowns: [0.075, 0.55],
    penalized: [0.085, 0.18],
  },
] as const;

export async function forwardChecks(): Promise<PublishedCheck[]> {
  const channel = await channelOf(paperSetting(20, 400));
  const ends = (truth: Case, reference: Pair): PublishedCheck[] =>
    trueFlow(channel, truth).integrals.map((series, c) =>
      near(`Forward ${truth.name}, N = 20: ${'EF'[c]}(1)`, series[400], reference[c], 1e-7),
    );
  return [...ends(smoothCase, [1.27218469, 0.78263885]), ...ends(roughCase, [1.12225053, 1.1099907])];
}

/** Fitted to the discrete integrals of their own grid, β and f return exactly. Table 1 measures the wall formulas alone. */
export async function matchingCheck(): Promise<PublishedCheck> {
  const channel = await channelOf(paperSetting(40, 100));
  const { coefficients, integrals } = trueFlow(channel, roughCase);
  const times = channel.times.slice(1);
  const { model, start } = await buildModel(channelProblem(channel, { of: 't', points: [...times] }, times));
  const data = concatenate(integrals.map((series) => series.subarray(1)));
  const { parameters } = await fit({ model, data, start }, { driver: 'gauss-newton', uncertainty: false });
  const error = maxAbs(subtract(parameters, concatenate(coefficients)));
  return atMost('Matching the discrete integrals, TP2, N = 40, M = 100: error of beta and f', error, 1e-8);
}

export async function tableChecks(full: boolean): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const [cells, ...columns] of full ? table : table.slice(0, 2)) {
    for (const [k, truth] of [smoothCase, roughCase].entries()) {
      const channel = await channelOf(paperSetting(cells, cells ** 2));
      const exact = trueFlow(channel, truth);
      const run = await paperIteration(channel, exact.integrals);
      const errors = errorsOf(channel, run, exact);
      const label = `Example 1, ${truth.name}, N = ${cells}`;
      const early = truth === smoothCase;
      columns[k].forEach((published, c) => {
        const name = `${label}: ${stateNames[c]}`;
        const measured = (early ? errors.lastButOne : errors.states)[c];
        checks.push(within(early ? `${name} at level M − 1` : name, measured, published, 0.002, { published }));
        if (!early || cells !== 20) return;
        const note = 'The published figure is that of level M − 1; the target is a reference value over all levels.';
        checks.push(within(name, errors.states[c], [4.7296e-3, 3.54e-3][c], 0.002, { published, note }));
      });
      if (cells !== 40) continue;
      const limits = early ? [0.012, 0.054] : [0.008, 0.053];
      const note = 'The paper gives 52 to 53 for the two cases together.';
      checks.push(
        between(`${label}: iterations`, run.iterations, 50, 55, { published: early ? 53 : 52, note }),
        ...limits.map((limit, c) => atMost(`${label}: largest error of ${unknownNames[c]}`, errors.largest[c], limit)),
      );
    }
  }
  return checks;
}

export async function noisyChecks(full: boolean): Promise<PublishedCheck[]> {
  const channel = await channelOf(paperSetting(320, 320));
  const checks: PublishedCheck[] = [];
  const draws = full ? 20 : 3;
  const note = `The published figure is one draw; this is the median of ${draws}.`;
  for (const [k, { name, truth, noise }] of (full ? noisyCases : noisyCases.slice(0, 1)).entries()) {
    const { sweeps, published, states, unknowns } = noisyTargets[k];
    const exact = trueFlow(channel, truth);
    const medians = await medianOfDraws(
      name,
      async (random) => {
        const run = await paperIteration(channel, perturb(exact.integrals, noise, random), 7);
        const errors = errorsOf(channel, run, exact);
        return [...errors.states, ...errors.rootMeanSquare, run.iterations];
      },
      draws,
    );
    checks.push(
      between(`Example ${name}: iterations`, medians[4], 51, 57, { published: sweeps }),
      ...states.map((limit, c) =>
        atMost(`Example ${name}: ${stateNames[c]}`, medians[c], limit, { published: published[c], note }),
      ),
      ...unknowns.map((limit, c) => atMost(`Example ${name}: RMS error of ${unknownNames[c]}`, medians[2 + c], limit)),
    );
  }
  return checks;
}

/** The data come from 320 cells and are inverted on 40. */
export async function penalizedChecks(): Promise<PublishedCheck[]> {
  const channel = await channelOf(paperSetting(320, 320));
  const described = await describedChannel(40, 320, 21);
  const checks: PublishedCheck[] = [];
  for (const [k, { name, truth, noise }] of noisyCases.entries()) {
    const { integrals, coefficients } = trueFlow(channel, truth);
    const medians = await medianOfDraws(name, async (random) => {
      const found = await fitPenalized(described, perturb(integrals, noise, random), noise);
      return found.map((values, c) => rootMeanSquare(subtract(values, coefficients[c])));
    });
    for (const [c, limit] of noisyTargets[k].penalized.entries())
      checks.push(atMost(`Tikhonov, noise of ${name}: RMS error of ${unknownNames[c]}`, medians[c], limit));
  }
  return checks;
}

/** ∇J · d from the adjoint against (J(p + εd) − J(p − εd)) / 2ε, for J = ½‖model − data‖². */
export async function adjointCheck(): Promise<PublishedCheck> {
  const { model, start } = await describedChannel(20, 50, 51);
  const { integrals } = trueFlow(await channelOf(paperSetting(20, 50)), smoothCase);
  const data = concatenate(integrals.map((series) => series.subarray(1)));
  const random = createRandom('gradient');
  const [point, direction] = [random.normals(start.length), random.normals(start.length)];
  const gap = slopeGap(model, point, direction, 1e-4, data);
  return atMost('Adjoint gradient against a central difference, N = 20, M = 50', gap, 1e-6);
}
