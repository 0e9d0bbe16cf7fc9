import { brief, InputError, ModelError, type Place } from '../../../src/core/errors.js';
import { distinct } from '../../../src/core/vector.js';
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

function demand(value: unknown, holds: (value: number) => boolean, what: string, ...place: Place): number {
  if (typeof value === 'number' && Number.isFinite(value) && holds(value)) return value;
  throw new InputError(`it must be ${what}, but is ${String(value)}`, place);
}

function positive(value: unknown, ...place: Place): number {
  return demand(value, (v) => v > 0, 'a positive number', ...place);
}

function checkControl(control: StepControl): void {
  positive(control?.tolerance, 'control', 'tolerance');
  for (const key of ['firstStep', 'exponent'] as const) positive(control[key] ?? 1, 'control', key);
  demand(control.relaxation ?? 1, (v) => v > 0 && v <= 1, 'in (0, 1]', 'control', 'relaxation');
  if (![undefined, 'trial-and-error', 'predictive'].includes(control.rule))
    throw new InputError(`it must be trial-and-error or predictive, but is ${control.rule}`, ['control', 'rule']);
}

function checkProblem(problem: SubdiffusionProblem): void {
  const { order, interval, cells, end, injections = [], landings = [], maxSteps = 1 } = problem;
  demand(order, (v) => v > 0 && v <= 1, 'in (0, 1]', 'order');
  const from = demand(interval?.[0], () => true, 'a number', 'interval', 0);
  const to = demand(interval[1], (v) => v > from, `above ${from}`, 'interval', 1);
  demand(cells, (v) => Number.isInteger(v) && v >= 2 && v <= 1e6, 'a whole number from 2 to 1e6', 'cells');
  positive(end, 'end');
  positive(maxSteps, 'maxSteps');
  for (const key of ['initial', 'source', 'left', 'right'] as const)
    if (typeof problem[key] !== 'function') demand(problem[key] ?? 0, () => true, 'a number or a function', key);
  for (const [k, t] of landings.entries()) demand(t, (v) => v >= 0 && v <= end, `from 0 to ${end}`, 'landings', k);
  for (const [k, { t, x, amount }] of injections.entries()) {
    demand(t, (v) => v >= 0 && v <= end, `from 0 to ${end}`, 'injections', k, 't');
    demand(x, (v) => v > from && v < to, `between ${from} and ${to}`, 'injections', k, 'x');
    demand(amount, () => true, 'a number', 'injections', k, 'amount');
  }
  if (typeof problem.control !== 'function') checkControl(problem.control);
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
    diffusivity: (x) => positive(typeof diffusivity === 'function' ? diffusivity(x) : diffusivity, 'diffusivity'),
  });
  const rule: StepControl | StepRule =
    typeof control === 'function' ? (t, values) => positive(control(t, values), 'control') : control;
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
