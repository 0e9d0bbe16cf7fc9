/** The warnings on convergence, bounds, nonlinearity and priors. */

import { brief } from '../../core/errors.js';
import type { Outcome } from '../drivers/outcome.js';
import type { Point, Task } from '../problem/task.js';
import type { Warning } from '../types.js';
import { listOf } from './identifiability.js';
import type { Interval, Intervals } from './intervals.js';
import { fixedByFunctions } from './pulls.js';
import type { Spread } from './uncertainty.js';

export function convergenceWarnings({ stopReason, iterations, failure, obstacle }: Outcome): Warning[] {
  const reasons: Partial<Record<Outcome['stopReason'], string>> = {
    'iteration-limit': `The limit of ${iterations} iterations was reached. Raise maxIterations, or start nearer the answer.`,
    'no-progress': `No step lowered the objective, though the point is not a minimum. ${obstacle ? `Just beyond it, ${obstacle}. ` : ''}Try another start, or bounds that keep the model valid.`,
    cancelled: 'The run was cancelled.',
  };
  const reason = failure === undefined ? reasons[stopReason] : `The fit could not go on, since ${failure}.`;
  return reason
    ? [{ code: 'not-converged', message: `${reason} These values are the best so far, not an answer.` }]
    : [];
}

export function boundWarnings(task: Task, { x }: Point): Warning[] {
  return task.numbers
    .filter((i) => task.min[i] < task.max[i] && (x[i] === task.min[i] || x[i] === task.max[i]))
    .map((i) => ({
      code: 'at-bound',
      message:
        `${task.nameOf(i)} sits at its ${x[i] === task.min[i] ? 'lower' : 'upper'} bound ${brief(task.plainOf(x[i], i))}, so its standard error does not hold. ` +
        'Widen the bound if it is not physical; otherwise quote its interval, or fix it as a constant.',
    }));
}

/** Numbers on a log scale that the fit has driven towards 0, where they have no effect any more. */
export function fadingWarnings(task: Task, { point: { x }, errors }: Spread): Warning[] {
  return task.numbers
    .filter((i) => task.scales.isLog(i) && errors[i] > 1e3 && x[i] < task.start[i] && x[i] > task.min[i])
    .map((i) => ({
      code: 'at-bound',
      message: `The fit drives ${task.nameOf(i)} towards 0, so only the upper end of its interval has a meaning. The data can do without it.`,
    }));
}

/** Says which intervals are profiles because linear ones would not hold, and which could not be tested. */
export function nonlinearWarnings({ all, bars: { task, point } }: Intervals): Warning[] {
  // A bound, a level of noise or the corners of Laplace's cost make a profile lopsided in any model, which is no news.
  const expected =
    task.options.profile ||
    boundWarnings(task, point).length > 0 ||
    task.likelihood?.terms.some(({ distribution }) => distribution === 'laplace');
  const named = (kind: Interval['kind']): string =>
    listOf(
      task.numbers
        .filter((i) => all[i].kind === kind && !task.likelihood?.noiseParameters.has(i))
        .map((i) => task.nameOf(i)),
    );
  const [profiled, unchecked] = [expected ? '' : named('profile'), named('unchecked')];
  const messages = [
    profiled &&
      `The model is far from linear within the uncertainty of ${profiled}, so standard errors mislead there. Quote the intervals, which follow the profile of the likelihood.`,
    unchecked &&
      `The data fix ${unchecked} only loosely, and the model is too costly to test unasked whether linear intervals hold. Add method: {profile: true}.`,
  ];
  return messages.flatMap((message) => (message ? { code: 'nonlinear', message } : []));
}

export function confoundingWarnings(task: Task, spread: Spread): Warning[] {
  const numbers = listOf(fixedByFunctions(task, spread).map((i) => task.nameOf(i)));
  const functions = listOf(task.blocks.map(({ name }) => name));
  const message = `The data cannot tell ${numbers} from a change of ${functions}. The prior alone parts them, so both may be wrong far beyond their intervals and bands. Fix one of them, or add data that tell them apart, such as readings at another time.`;
  return numbers ? [{ code: 'prior-dominates', message }] : [];
}

const pullWords = {
  guess: [
    'The guess moves',
    'The intervals allow for that. Lower "damping", or leave out "guess", to let the data speak.',
  ],
  prior: [
    'The priors move',
    'The intervals hold only if the priors do. Check them, or widen them to see what the data say.',
  ],
  functions: [
    'The prior of an unknown function moves',
    'The intervals allow for that, and the standard errors do not. Data that tell the two apart better would lessen it.',
  ],
};

export function pullWarnings(
  task: Task,
  by: keyof typeof pullWords,
  pulls: Float64Array,
  errors: Float64Array,
): Warning[] {
  const moved = task.numbers
    .filter((i) => Math.abs(pulls[i]) > errors[i] && errors[i] > 0)
    .map((i) => {
      const size = Math.abs(pulls[i]) / errors[i];
      return `${task.nameOf(i)} (${size < 100 ? `by ${brief(size, 2)} standard errors` : 'on which the data say next to nothing'})`;
    });
  const [cause, advice] = pullWords[by];
  const message = `${cause} ${listOf(moved)} from where the data alone would lead. ${advice}`;
  return moved.length > 0 ? [{ code: 'prior-dominates', message }] : [];
}
