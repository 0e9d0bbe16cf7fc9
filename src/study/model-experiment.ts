import { InputError, requireLength } from '../core/errors.js';
import { addNoise, type NoiseOptions } from '../core/noise.js';
import { createRandom } from '../core/random.js';
import { Reuse } from '../inverse/linearization/reuse.js';
import { blocksOf, numbersOf, partOf } from '../inverse/priors/prior.js';
import type { FitOptions, InverseProblem } from '../inverse/types.js';
import { drawSeed, type Experiment, type StudyPlan } from './plan.js';
import { referencesOf, runTrial, type Target } from './trial.js';

/** A study of a `Model` of one's own. */
export interface ModelStudy extends Omit<InverseProblem, 'data' | 'sigma'> {
  /** The true parameters. */
  truth: ArrayLike<number>;
  /** The data without noise, best from a finer model. Default: the model's own prediction at the truth. */
  clean?: ArrayLike<number>;
  noise?: Omit<NoiseOptions, 'level'>;
  method?: Omit<FitOptions, 'signal' | 'onProgress'>;
}

/** `make` is given a variant's values, by key. */
export function modelExperiment(
  make: (variant: Readonly<Record<string, unknown>>) => ModelStudy | Promise<ModelStudy>,
  plan: StudyPlan,
): Experiment {
  const prepare = async (
    variant: number,
  ): Promise<{ study: ModelStudy; clean: Float64Array; targets: Target[]; reuse: Reuse }> => {
    const study = await make(plan.variants[variant]);
    if (typeof study?.model?.linearize !== 'function' || !study.truth || !study.start)
      throw new InputError("the module's default export must be, or return, an object with model, start and truth");
    requireLength('truth', study.truth, study.start.length);
    const truth = Float64Array.from(study.truth);
    const blocks = blocksOf(study.penalties ?? [], truth.length, undefined, true);
    const targets = [
      ...numbersOf(blocks, truth.length).map((offset) => ({
        label: study.names?.[offset] ?? `parameter ${offset}`,
        offset,
        size: 1,
      })),
      ...blocks.map(({ name, offset, size, grid }) => ({ label: name, offset, size, weights: grid.weights })),
    ].map((target) => ({ ...target, truth: partOf(target, truth) }));
    return { study, targets, clean: Float64Array.from(study.clean ?? study.model.predict(truth)), reuse: new Reuse() };
  };
  let last: { variant: number; prepared: ReturnType<typeof prepare> } | undefined;
  const variantOf = (variant: number): ReturnType<typeof prepare> => {
    if (last?.variant !== variant) last = { variant, prepared: prepare(variant) };
    return last.prepared;
  };
  return {
    references: async (variant) => referencesOf((await variantOf(variant)).targets),
    async run(task) {
      const { study, clean, targets, reuse } = await variantOf(task.variant);
      const noisy = task.level
        ? addNoise(clean, { ...study.noise, level: task.level }, createRandom('noise', drawSeed(plan.seed, task), 0))
        : { data: clean };
      return runTrial({ ...study, ...noisy }, { ...study.method, reuse }, targets);
    },
  };
}
