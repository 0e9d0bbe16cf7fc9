import { dotTest } from '../../../src/core/checks.js';
import { linspace, maxAbs, rootMeanSquare } from '../../../src/core/vector.js';
import { innerNodes } from '../box.js';
import { responseOf } from '../iterations.js';
import { atMost, between, medianOfDraws, type PublishedCheck, reported, within } from '../publication.js';
import { type Case, Experiment, lineCase, type Strength, squareCase, squareProfiles, strengths } from './cases.js';
import { recover } from './index.js';
import { discrepancyRule, integralModel, minimize, paperRule, type Settings } from './method.js';

/** One noise level of one table. Each list has an entry for each example or test. */
interface Row {
  readonly level: number;
  /** γ. */
  readonly weight: number;
  /** As printed. */
  readonly errors: readonly number[];
  readonly iterations?: readonly number[];
  readonly objectives?: readonly number[];
  /** The reference values of J, where the printed ones are not the target. */
  readonly referenceObjectives?: readonly number[];
  /** Null where the rule does no better than f = 0. */
  readonly errorLimits: readonly (number | null)[];
  readonly discrepancyLimits?: readonly number[];
  readonly note: string;
}

interface Table {
  readonly label: string;
  /** Each equation, with the true f of the examples or tests that share it. */
  readonly cases: readonly (readonly [Case, readonly Strength[]])[];
  /** The reference errors of the minimiser without noise. In 2-D they are mostly the error of the splitting. */
  readonly converged: { readonly weight: number; readonly errors: readonly number[]; readonly share: number };
  readonly rows: readonly Row[];
}

const lineNote: string = 'The printed 1-D errors do not reproduce; they may be squared norms.';

function tables(): Table[] {
  return [
    {
      label: 'Table 1, example',
      cases: [[lineCase(1), strengths]],
      converged: { weight: 0.01, errors: [9.111e-4, 7.806e-4, 1.349e-2], share: 0.02 },
      rows: [
        {
          level: 0.01,
          weight: 0.01,
          errors: [2.0e-4, 5.9e-5, 8.4e-4],
          iterations: [10, 15, 29],
          objectives: [2.4957e-3, 1.6665e-3, 2.541e-3],
          errorLimits: [0.024, 0.024, 0.03],
          discrepancyLimits: [0.007, 0.007, 0.035],
          note: lineNote,
        },
        {
          level: 0.1,
          weight: 0.05,
          errors: [9.7e-3, 8.9e-3, 9.8e-3],
          iterations: [8, 13, 18],
          objectives: [1.501e-2, 8.4764e-3, 1.2768e-2],
          referenceObjectives: [1.308e-2, 0.894e-2, 1.292e-2],
          errorLimits: [0.15, 0.15, 0.15],
          discrepancyLimits: [0.027, 0.027, 0.12],
          note: lineNote,
        },
      ],
    },
    {
      label: 'Table 2, example',
      cases: [[lineCase(2), strengths]],
      converged: { weight: 0.01, errors: [7.301e-4, 6.446e-4, 1.871e-2], share: 0.02 },
      rows: [
        {
          level: 0.01,
          weight: 0.01,
          errors: [2.92e-4, 7.8e-5, 1.0e-3],
          iterations: [9, 14, 29],
          objectives: [2.4757e-3, 1.6667e-3, 2.5384e-3],
          errorLimits: [0.026, 0.026, 0.038],
          note: lineNote,
        },
        {
          level: 0.1,
          weight: 0.05,
          errors: [7.8e-3, 8.5e-3, 9.5e-2],
          iterations: [8, 13, 17],
          errorLimits: [0.15, 0.15, 0.15],
          note: lineNote,
        },
      ],
    },
    {
      label: 'Table 3, test',
      cases: squareProfiles.map((profile, k) => [squareCase(profile), k < 2 ? [strengths[0]] : strengths.slice(1)]),
      converged: { weight: 1e-3, errors: [3.106e-4, 1.34e-2, 2.13e-4, 6.738e-4], share: 0.05 },
      rows: [
        {
          level: 0.01,
          weight: 1e-3,
          errors: [7.4166e-3, 9.0889e-2, 7.8597e-3, 5.9735e-3],
          errorLimits: [0.03, 0.09, 0.025, 0.025],
          discrepancyLimits: [0.005, 0.025, 0.0045, 0.026],
          note: 'Only the order of magnitude agrees: the paper gives neither its grid nor its noise law.',
        },
        {
          level: 0.1,
          weight: 1e-3,
          errors: [1.9874e-2, 1.0061e-1, 1.8166e-2, 2.2472e-2],
          errorLimits: [0.27, null, 0.19, 0.19],
          discrepancyLimits: [0.017, 0.125, 0.016, 0.1],
          note: 'The printed error is several times smaller than uniform noise of this size gives.',
        },
      ],
    },
  ];
}

/** The exact u vanishes at t = 1, so what is left there is the scheme's error. */
async function forwardCheck(given: Case, reference: number, share: number): Promise<PublishedCheck> {
  const model = await integralModel(given, { file: innerNodes(given), at: { t: 1 } });
  const name = `${given.height ? '2-D splitting' : '1-D'}, N = M = ${given.cells}: largest |u(T)|`;
  return within(name, maxAbs(model.predict(new Float64Array(given.steps))), reference, share);
}

/** u = t sin πx sin(πy/2) sin 2πz has the integral 8t/π³ over its box, and f = 1 + 1.35π²t. */
async function boxCheck(): Promise<PublishedCheck> {
  const profile = 'sin(pi*x)*sin(pi*y/2)*sin(2*pi*z)';
  const data = linspace(0.02, 1, 50).map((t) => (8 * t) / Math.PI ** 3);
  const { estimates } = await recover({ data, end: 1, height: 2, depth: 0.5, profile, diffusivity: [0.1, 0.2, 0.3] });
  const errors = estimates.f.points.t.map((t, m) => estimates.f.values[m] / (1 + 1.35 * Math.PI ** 2 * t) - 1);
  const note = 'The data are exact. The start, f = 0, has the error 1.';
  return atMost('3-D splitting, manufactured solution: relative error of f', rootMeanSquare(errors), 0.02, { note });
}

async function noisyChecks(label: string, experiment: Experiment, row: Row, k: number): Promise<PublishedCheck[]> {
  const name = `${label}, δ = ${row.level}`;
  const medians = (settings: Settings): Promise<number[]> =>
    medianOfDraws(name, (random) => {
      const found = minimize(experiment.response, experiment.noisy(row.level, random), settings);
      return [experiment.error(found.x), found.iterations, found.cost / (2 * found.x.length)];
    });
  const [error, iterations, objective] = await medians(paperRule(row.weight));
  const [limit, published] = [row.errorLimits[k], row.errors[k]];
  const checks = [
    limit === null
      ? reported(`${name}: error`, error, { published, note: 'The rule fits the noise. The error of f = 0 is 0.71.' })
      : atMost(`${name}: error`, error, limit, { published, note: row.note }),
  ];
  if (row.iterations) {
    const note = 'The count depends on the grid and the noise law, which the paper does not give.';
    checks.push(between(`${name}: iterations`, iterations, 1, 30, { published: row.iterations[k], note }));
  }
  if (row.objectives) {
    const note = row.referenceObjectives && 'At this level J depends on the noise law, which the paper does not give.';
    const target = (row.referenceObjectives ?? row.objectives)[k];
    checks.push(within(`${name}: J`, objective, target, 0.03, { published: row.objectives[k], ...(note && { note }) }));
  }
  if (row.discrepancyLimits) {
    const [stopped] = await medians(discrepancyRule(row.level));
    checks.push(atMost(`${name}: error with the discrepancy stop`, stopped, row.discrepancyLimits[k]));
  }
  return checks;
}

export async function checks({ full }: { full: boolean }): Promise<PublishedCheck[]> {
  const results = [
    await forwardCheck(lineCase(1, 50, 50), 3.333e-5, 0.01),
    await forwardCheck(lineCase(1, 100, 100), 8.33e-6, 0.01),
    await forwardCheck(squareCase(squareProfiles[0], 25, 25), 1.62e-3, 0.02),
    await forwardCheck(squareCase(squareProfiles[0], 50, 50), 4.092e-4, 0.02),
    ...(full ? [await forwardCheck(squareCase(squareProfiles[0], 100, 100), 1.026e-4, 0.02)] : []),
    await boxCheck(),
  ];
  for (const { label, cases, converged, rows } of full ? tables() : tables().slice(0, 2)) {
    let k = 0;
    for (const [given, truths] of cases) {
      const model = await integralModel(given);
      const response = responseOf(model, given.steps, true);
      if (k === 0) {
        const { error } = dotTest(responseOf(model, given.steps, false).operator);
        results.push(atMost(`${label} 1: gap in the dot test`, error, 1e-11));
      }
      for (const strength of truths) {
        const [name, experiment] = [`${label} ${k + 1}`, new Experiment(given, response, strength)];
        const { x } = minimize(experiment.response, experiment.exact, { ...converged, tolerance: 1e-10 });
        results.push(within(`${name}, no noise: error`, experiment.error(x), converged.errors[k], converged.share));
        for (const row of rows) results.push(...(await noisyChecks(name, experiment, row, k)));
        k++;
      }
    }
  }
  return results;
}
