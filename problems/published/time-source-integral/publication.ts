import { createRandom, type Random } from '../../../src/core/random.js';
import { linspace, maxAbs, rootMeanSquare, subtract } from '../../../src/core/vector.js';
import type { Figure } from '../../../src/report/figure.js';
import { innerNodes } from '../box.js';
import { type Response, responseOf } from '../iterations.js';
import {
  atMost,
  between,
  type Checks,
  chart,
  listed,
  medianOfDraws,
  type Publication,
  type PublishedCheck,
  reported,
  within,
} from '../publication.js';
import { factorModel, type Minimizer, minimize, timesOf } from '../time-factor.js';
import { type Case, lineCase, type Strength, squareCase, squareProfiles, strengths } from './cases.js';
import { recover } from './index.js';
import { shortStep } from './method.js';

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

const tables: readonly Table[] = [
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

/** The paper's rule: a fixed γ, and a stop after a step shorter than 10⁻³. */
const paperRule = (weight: number): Minimizer => ({ weight, settled: shortStep(1e-3) });

/** γ = 0, and a stop at the standard deviation δ/√3 of noise that is uniform on [−δ, δ]. */
const discrepancyRule = (level: number): Minimizer => ({ sigma: level / Math.sqrt(3) });

/** An example or test: it minimises for the analytic h plus δ · U(−1, 1). The error is that of f in L²(0, 1). */
function experiment(given: Case, response: Response, strength: Strength) {
  const truth = timesOf(given).map(strength);
  // Taking the true f φ away from g comes to the same as adding its effect to the data.
  const clean = response.operator.apply(truth).map((h, m) => h + (1 - (m + 1) / given.steps) * given.firstIntegral);
  return (rule: Minimizer, level: number, random: Random) => {
    const data = clean.map((h) => h + level * (2 * random.uniform() - 1));
    const found = minimize(response, data, rule);
    return { ...found, error: rootMeanSquare(subtract(found.x, truth)) };
  };
}

/** The exact u vanishes at t = 1, so what is left there is the scheme's error. */
async function forwardCheck(given: Case, reference: number, share: number): Promise<PublishedCheck> {
  const model = await factorModel(given, { file: innerNodes({ ...given, cells: given.steps }), at: { t: 1 } });
  const name = `${given.height ? '2-D splitting' : '1-D'}, N = M = ${given.steps}: largest |u(T)|`;
  return within(name, maxAbs(model.predict(new Float64Array(given.steps))), reference, share);
}

/** u = t sin πx sin(πy/2) sin 2πz has the integral 8t/π³ over its box, and f = 1 + 1.35π²t. */
async function boxCheck(): Promise<PublishedCheck> {
  const profile = 'sin(pi*x)*sin(pi*y/2)*sin(2*pi*z)';
  const data = linspace(0.04, 1, 25).map((t) => (8 * t) / Math.PI ** 3);
  const box = { height: 2, depth: 0.5, cells: 12, diffusivity: [0.1, 0.2, 0.3] };
  const { estimates } = await recover({ ...box, data, end: 1, profile, tolerance: 1e-3 });
  const errors = estimates.f.points.t.map((t, m) => estimates.f.values[m] / (1 + 1.35 * Math.PI ** 2 * t) - 1);
  const note = 'The data are exact. The start, f = 0, has the error 1.';
  return atMost('3-D splitting, manufactured solution: relative error of f', rootMeanSquare(errors), 0.05, { note });
}

async function* noisyChecks(name: string, run: ReturnType<typeof experiment>, row: Row, k: number): Checks {
  const medians = (rule: Minimizer): Promise<number[]> =>
    medianOfDraws(name, (random) => {
      const { error, iterations, cost, x } = run(rule, row.level, random);
      return [error, iterations, cost / (2 * x.length)];
    });
  const [error, iterations, objective] = await medians(paperRule(row.weight));
  const [limit, published] = [row.errorLimits[k], row.errors[k]];
  yield limit === null
    ? reported(`${name}: error`, error, { published, note: 'The rule fits the noise. The error of f = 0 is 0.71.' })
    : atMost(`${name}: error`, error, limit, { published, note: row.note });
  if (row.iterations) {
    const note = 'The count depends on the grid and the noise law, which the paper does not give.';
    yield between(`${name}: iterations`, iterations, 1, 30, { published: row.iterations[k], note });
  }
  if (row.objectives) {
    const note = row.referenceObjectives && 'At this level J depends on the noise law, which the paper does not give.';
    const target = (row.referenceObjectives ?? row.objectives)[k];
    yield within(`${name}: J`, objective, target, 0.03, { published: row.objectives[k], note });
  }
  if (row.discrepancyLimits) {
    const [stopped] = await medians(discrepancyRule(row.level));
    yield atMost(`${name}: error with the discrepancy stop`, stopped, row.discrepancyLimits[k]);
  }
}

async function* checks(full: boolean): Checks {
  yield forwardCheck(lineCase(1, 50, 50), 3.333e-5, 0.01);
  yield forwardCheck(lineCase(1, 100, 100), 8.33e-6, 0.01);
  yield forwardCheck(squareCase(squareProfiles[0], 25, 25), 1.62e-3, 0.02);
  yield forwardCheck(squareCase(squareProfiles[0], 50, 50), 4.092e-4, 0.02);
  if (full) yield forwardCheck(squareCase(squareProfiles[0], 100, 100), 1.026e-4, 0.02);
  yield boxCheck();
  for (const { label, cases, converged, rows } of full ? tables : tables.slice(0, 2)) {
    let k = 0;
    for (const [given, truths] of cases) {
      const response = responseOf(await factorModel(given), given.steps, true);
      for (const strength of truths) {
        const [name, run] = [`${label} ${k + 1}`, experiment(given, response, strength)];
        const { error } = run({ weight: converged.weight, settled: shortStep(1e-10) }, 0, createRandom(name));
        yield within(`${name}, no noise: error`, error, converged.errors[k], converged.share);
        for (const row of rows) yield* noisyChecks(`${name}, δ = ${row.level}`, run, row, k);
        k++;
      }
    }
  }
}

async function figure(): Promise<Figure> {
  const given = squareCase(squareProfiles[2]);
  const run = experiment(given, responseOf(await factorModel(given), given.steps, true), strengths[1]);
  const found = (rule: Minimizer): Float64Array => run(rule, 0.1, createRandom('figure')).x;
  const x = timesOf(given);
  return chart('Test 3 in two dimensions, δ = 0.1', 't', 'f(t)', [
    { name: 'The paper’s rule, γ = 0.001', style: 'joined', x, y: found(paperRule(1e-3)), color: 1 },
    { name: 'Discrepancy stop', style: 'line', x, y: found(discrepancyRule(0.1)), color: 0 },
    { name: 'True', style: 'dashed', x, y: x.map(strengths[1]), color: 'black' },
  ]);
}

export const publication: Publication = {
  title: 'The time factor of a parabolic source from an integral observation',
  citation:
    'Nguyen Thi Ngoc Oanh and Bui Viet Huong, Determination of a Time-Dependent Term in the Right-Hand Side of Linear Parabolic Equations, Institute of Mathematics (VAST) and Springer, published online 9 July 2015',
  checks: listed(checks),
  figure,
};
