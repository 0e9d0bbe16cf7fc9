import { brief, ModelError } from '../../../src/core/errors.js';
import { distinct } from '../../../src/core/vector.js';
import { integer, listOf, number, oneOf, optional, positive } from '../options.js';
import { levelsOf, type StepControl, type StepRule } from './controllers.js';
import { type SubdiffusionEquation, VariableSteps } from './variable-steps.js';

export interface SubdiffusionProblem extends SubdiffusionEquation {
  readonly end: number;
  /** A tolerance for step doubling, or a rule of one's own. */
  readonly control: StepControl | StepRule;
  /** Times on which steps must land, beside the injections and the end. */
  readonly landings?: readonly number[];
  /** The work grows with the square of the number of steps, so a longer run is refused. Default 5000. */
  readonly maxSteps?: number;
}

export interface SubdiffusionResult {
  readonly nodes: Float64Array;
  /** From 0 to the end. */
  readonly times: number[];
  /** At each time, the values at the nodes: after an injection at t = 0, and before any later one. */
  readonly values: Float64Array[];
  /** How often a step was compared with two half steps. */
  readonly trials: number;
  /** The number of steps at which the predictive search did not settle, and trial and error took over. */
  readonly stalls: number;
}

function checkProblem(problem: SubdiffusionProblem): void {
  const { interval, end, control, injections = [], landings = [] } = problem;
  number({ above: 0, max: 1 })(problem.order, ['order']);
  const from = number()(interval?.[0], ['interval', 0]);
  const to = number({ above: from })(interval[1], ['interval', 1]);
  integer(2)(problem.cells, ['cells']);
  const inRun = number({ min: 0, max: positive(end, ['end']) });
  optional(positive)(problem.maxSteps, ['maxSteps']);
  for (const key of ['initial', 'source', 'left', 'right'] as const)
    if (typeof problem[key] !== 'function') number()(problem[key] ?? 0, [key]);
  listOf(inRun, { fewest: 0 })(landings, ['landings']);
  for (const [k, { t, x, amount }] of injections.entries()) {
    inRun(t, ['injections', k, 't']);
    number({ above: from, below: to })(x, ['injections', k, 'x']);
    number()(amount, ['injections', k, 'amount']);
  }
  if (typeof control === 'function') return;
  positive(control?.tolerance, ['control', 'tolerance']);
  for (const key of ['firstStep', 'exponent'] as const) positive(control[key] ?? 1, ['control', key]);
  number({ above: 0, max: 1 })(control.relaxation ?? 1, ['control', 'relaxation']);
  optional(oneOf('trial-and-error', 'predictive'))(control.rule, ['control', 'rule']);
}

/**
 * ᶜD^order u = (diffusivity · u_x)_x + source, by the implicit L1 scheme on adaptive steps (Quintana Murillo, 2016).
 * The tolerance is met step by step and does not bound the error, which can be over ten times as large.
 */
export function simulateSubdiffusion(problem: SubdiffusionProblem): SubdiffusionResult {
  checkProblem(problem);
  const { control, end, diffusivity = 1, injections = [], landings = [], maxSteps = 5000 } = problem;
  const scheme = new VariableSteps({
    ...problem,
    diffusivity: (x) => positive(typeof diffusivity === 'function' ? diffusivity(x) : diffusivity, ['diffusivity']),
  });
  const rule: StepControl | StepRule =
    typeof control === 'function' ? (t, values) => positive(control(t, values), ['control']) : control;
  const stops = [...distinct([...injections.map(({ t }) => t), ...landings, end])];
  const states: Float64Array[] = [scheme.state.slice()];
  const result = { nodes: scheme.nodes, times: [0], values: states, trials: 0, stalls: 0 };
  for (const { time, values, trials, stalled } of levelsOf(scheme, rule, stops)) {
    if (result.times.length >= maxSteps && time < end)
      throw new ModelError(`${maxSteps} steps reach only t = ${brief(time)}. Raise the tolerance, or maxSteps`);
    result.times.push(time);
    result.values.push(values);
    result.trials += trials.length;
    result.stalls += Number(stalled);
  }
  return result;
}
