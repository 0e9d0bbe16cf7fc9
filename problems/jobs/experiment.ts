/** The job `study`: one fit for each draw of the noise. */

import { InputError } from '../../src/core/errors.js';
import { createRandom } from '../../src/core/random.js';
import { quote } from '../../src/core/suggest.js';
import { concatenate, dot, gather, subtract, sum } from '../../src/core/vector.js';
import { drawFrom } from '../../src/inverse/likelihood/draw.js';
import { Reuse } from '../../src/inverse/linearization/reuse.js';
import { partOf } from '../../src/inverse/priors/prior.js';
import { type DrawTask, drawSeed, type Experiment, makePlan, type StudyPlan } from '../../src/study/plan.js';
import { referencesOf, runTrial, type Target } from '../../src/study/trial.js';
import { describe } from '../description/describe.js';
import { type Description, splitBySeries } from '../description/description.js';
import type { Discretization } from '../discrete/discretize.js';
import type { Problem } from '../file/problem.js';
import { validateProblem } from '../file/validate.js';
import { DiscreteProblem } from '../resolution/discrete-problem.js';
import { controlSteps } from '../resolution/step-control.js';
import { assembleData, type Data, dataSource, levelFree, relativeLevel, Truth } from '../resolution/synthetic.js';
import { fitAndRefine, type Solved, spareSolves } from './fitting.js';

/** A resampled 95 % interval rests on the outer 2.5 % of the draws at each end, so it needs far more of them than a median. */
const defaultRepeats = { synthetic: 20, resampled: 1000 };

export function planOf(given: Problem): StudyPlan {
  const { study = {}, truth, noise } = validateProblem(given);
  if (!truth && study.noise !== undefined)
    throw new InputError('noise levels need "truth". Leave them out to resample the residuals of the measured data', [
      'study',
      'noise',
    ]);
  const levels = [study.noise ?? noise?.level ?? (levelFree.includes(noise?.kind ?? '') ? 1 : [])].flat();
  if (truth && levels.length === 0)
    throw new InputError('it needs noise levels, as in study: {noise: [0.01, 0.05], repeats: 50}', ['study']);
  if (new Set(levels).size < levels.length) throw new InputError('a level is given twice', ['study', 'noise']);
  const fixed = Object.keys(study.vary ?? {}).find((key) => /^(study\b|noise\.(level|seed)$)|\.file\b/.test(key));
  if (fixed !== undefined)
    throw new InputError('a study cannot vary its own settings, the level or seed of the noise, or a file', [
      'study',
      'vary',
      fixed,
    ]);
  const plan = makePlan(
    truth ? levels : [null],
    study.repeats ?? defaultRepeats[truth ? 'synthetic' : 'resampled'],
    study.seed ?? noise?.seed ?? 1,
    study.vary,
  );
  for (const variant of plan.variants) applyVariant(given, variant);
  return plan;
}

/** A copy of `node` with the value at a path replaced. `*` stands for every entry of a list or a map. */
function replaced(node: unknown, [key, ...rest]: readonly string[], value: unknown): unknown {
  if (key === undefined) return value ?? undefined;
  if (Array.isArray(node)) {
    if (key !== '*' && !(/^\d+$/.test(key) && Number(key) < node.length))
      throw new InputError(`${quote(key)} is not a place in a list of ${node.length}, which is counted from 0`);
    return node.map((entry, i) => (key === '*' || i === Number(key) ? replaced(entry, rest, value) : entry));
  }
  if (node !== undefined && (typeof node !== 'object' || node === null))
    throw new InputError(`there is nothing below ${JSON.stringify(node)} for ${quote(key)} to name`);
  const entries = new Map(Object.entries(node ?? {}));
  for (const name of key === '*' ? entries.keys() : [key]) entries.set(name, replaced(entries.get(name), rest, value));
  return Object.fromEntries(entries);
}

function applyVariant(problem: Problem, variant: Readonly<Record<string, unknown>>): Problem {
  return Object.entries(variant).reduce((changed, [key, value], k, all) => {
    try {
      const next = replaced(changed, key.replace(/\[(\d+|\*)\]/g, '.$1').split('.'), value) as Problem;
      return k === all.length - 1 ? validateProblem(next) : next;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const blamed = all.find(([other]) => error.place.join('.').startsWith(other))?.[0] ?? key;
      throw new InputError(error.message, ['study', 'vary', blamed]);
    }
  }, problem);
}

/** All that the draws of one variant share. */
interface Prepared {
  readonly discrete: DiscreteProblem;
  readonly grids: Discretization;
  readonly targets: Target[];
  readonly reuse: Reuse;
  /** The codes of warnings about the grids, which hold for every draw. */
  readonly standing: string[];
  readonly margins: Float64Array;
  /** Why no draw can be made. */
  readonly failure?: string;
  dataOf(task: DrawTask): Data;
}

/** The fitted values plus residuals drawn with replacement, centred and scaled up for what the fit absorbed. */
function resampler(description: Description, { fit, data }: Solved, seed: number): Prepared['dataOf'] {
  const count = data.values.length;
  const inflation = Math.sqrt(count / Math.max(1, count - (fit.uncertainty?.effectiveParameters ?? 0)));
  const standard = subtract(data.values, fit.prediction).map((residual, i) => residual / (data.sigma?.[i] ?? 1));
  const pools = splitBySeries(description, standard).map((own) => {
    const pool = own.length < 5 ? standard : own;
    const mean = sum(pool) / pool.length;
    return { own, pool: pool.map((residual) => inflation * (residual - mean)) };
  });
  if (dot(standard, standard) === 0)
    throw new InputError('the fit leaves no residuals to resample. Give "truth" and noise levels', ['study']);
  return (task) => {
    const random = createRandom('bootstrap', drawSeed(seed, task));
    const drawn = concatenate(
      pools.map(({ own, pool }) => own.map(() => pool[Math.floor(random.uniform() * pool.length)])),
    );
    return { values: fit.prediction.map((value, i) => value + drawn[i] * (data.sigma?.[i] ?? 1)), sigma: data.sigma };
  };
}

/** Where the noise is stated, new data are drawn from it about the fit, since its residuals are not alike. */
function redrawer(
  discrete: DiscreteProblem,
  { fit, grids, data }: Solved,
  seed: number,
): Prepared['dataOf'] | undefined {
  const terms = discrete.noiseTerms(grids.resolution.functions, data);
  const cut = discrete.description.series.find(({ censored }) => censored);
  if (cut)
    throw new InputError(
      `${cut.name} has censored readings, which cannot be resampled. Give "truth" and noise levels`,
      ['study'],
    );
  if (!terms) return undefined;
  if (!fit.uncertainty)
    throw new InputError('resampling stated noise needs error bars. Leave out "uncertainty: false"', ['study']);
  return (task) => {
    const [values, random] = [data.values.slice(), createRandom('bootstrap', drawSeed(seed, task))];
    for (const term of terms) {
      const level = term.sigma ? 1 : (fit.uncertainty?.sigma ?? 1);
      const drawn = drawFrom(term, fit.parameters, gather(fit.prediction, term.rows), level, random);
      for (const [k, value] of drawn.entries()) values[term.rows[k]] = value;
    }
    return { ...data, values };
  };
}

/** The grids are those that one whole solve settles on at the lowest noise, which asks the most of them. */
async function prepare(problem: Problem, { levels, seed, variants }: StudyPlan): Promise<Prepared> {
  const bootstrap = levels[0] === null;
  const lowest = Math.min(...levels.map((level) => level ?? 0));
  const description = await describe(bootstrap ? problem : { ...problem, noise: { ...problem.noise, level: lowest } });
  const accuracy = relativeLevel({ ...problem.noise, level: lowest });
  const discrete = new DiscreteProblem(description);
  const truth = bootstrap ? undefined : new Truth(description);
  const draw = (clean: Float64Array, task: Pick<DrawTask, 'level' | 'repeat'>): Data =>
    assembleData(description, clean, { ...problem.noise, level: task.level ?? 0 }, drawSeed(seed, task));
  const pilot = await fitAndRefine(
    discrete,
    truth
      ? (resolution) => draw(truth.cleanFor(resolution, accuracy), { level: lowest, repeat: -1 })
      : dataSource(description),
    { samples: undefined },
  );
  const { grids, fit, margins } = pilot;
  const failure =
    bootstrap && !fit.converged
      ? `the fit to the measured data did not converge (${fit.stopReason}), so there is nothing to resample`
      : undefined;
  // In a comparison, that one variant fails is a finding, and the others go on.
  if (failure && variants.length < 2) throw new InputError(failure, ['study']);
  const parameters = discrete.parameters(grids.resolution.functions);
  const targets = parameters.entries.map((entry) => ({
    ...entry,
    truth: parameters.truthOf(entry) ?? partOf(entry, fit.parameters),
    weights: entry.space?.grid.weights,
  }));
  const clean = truth?.cleanFor(grids.resolution, accuracy);
  const standing = fit.warnings
    .map(({ code }) => code)
    .filter((code) => code === 'under-resolved' || code === 'unstable-scheme');
  return {
    discrete,
    grids,
    targets,
    standing,
    margins,
    failure,
    reuse: new Reuse(),
    dataOf: clean
      ? (task) => draw(clean, task)
      : (redrawer(discrete, pilot, seed) ?? resampler(description, pilot, seed)),
  };
}

/** A problem's study. Draws come in order of their variant, so only the last two variants stay prepared. */
export function experimentOf(problem: Problem, plan: StudyPlan): Experiment {
  const prepared = new Map<number, Promise<Prepared>>();
  const variantOf = (variant: number): Promise<Prepared> => {
    const found =
      prepared.get(variant) ?? prepare(applyVariant(validateProblem(problem), plan.variants[variant]), plan);
    if (prepared.set(variant, found).size > 2) prepared.delete([...prepared.keys()][0]);
    return found;
  };
  return {
    references: async (variant) => referencesOf((await variantOf(variant)).targets),
    async run(task) {
      const { discrete, grids, targets, reuse, standing, margins, failure, dataOf } = await variantOf(task.variant);
      if (failure) return { failure };
      const options = {
        ...discrete.fitOptions(grids.resolution.functions),
        profile: false,
        reuse,
        spareSolves: () => spareSolves(grids),
      };
      const { model } = grids.model.linear ? grids : controlSteps(grids);
      return runTrial(
        discrete.inverseProblem(model, grids.resolution, dataOf(task)),
        options,
        targets,
        standing,
        margins,
      );
    },
  };
}
