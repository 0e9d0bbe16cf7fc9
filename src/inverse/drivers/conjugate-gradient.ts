/** The driver `conjugate-gradient`, which needs only products with the Jacobian and its transpose. */

import { createHeartbeat } from '../../core/progress.js';
import { concatenate, norm, subtract } from '../../core/vector.js';
import { balancedStrengths, Linearized, regularizersOf } from '../linearization/linearized.js';
import { pathPoint, spectralPath } from '../linearization/spectrum.js';
import { chooseWeight, curveOf, meetsDiscrepancy, type PathPoint } from '../priors/weight-rules.js';
import type { Point, Task } from '../problem/task.js';
import type { StopReason } from '../types.js';
import { requireEarlyStop, withSettledNumbers } from './early-stopping.js';
import { nonlinearConjugateGradient } from './nonlinear-cg.js';
import type { Outcome } from './outcome.js';

/** CGLS in the form of LSQR, on the standard form: the prior is the preconditioner, and unpenalised parts are exact. */
async function linearConjugateGradient(task: Task, first: Point, early: boolean): Promise<Outcome> {
  const heartbeat = createHeartbeat('conjugate-gradient', task.options);
  const { blocks } = task;
  const balanced = blocks.length > 1 || !early ? balancedStrengths(blocks, first) : [1];
  const strengths = blocks.map(({ weight = 0 }, j) => 2 * weight || (early ? 1 : 1e-26) * balanced[j] || 1);
  const linearized = new Linearized(task, first, regularizersOf(blocks, strengths), false);
  const { context } = linearized;
  const krylov = linearized.projection.exactKrylov();
  const rule = typeof task.options.regularization === 'string' ? task.rule : task.knownNoise ? 'discrepancy' : 'risk';
  let [goal, weightCurve] = [0, undefined as Outcome['weightCurve']];
  if (early && (rule !== 'discrepancy' || !task.knownNoise)) {
    // Any other rule names the misfit to stop at: that of its own Tikhonov solution.
    const pick = (path: PathPoint[]): number => chooseWeight(path, rule, context);
    const spectrum = linearized.spectrum(pick);
    const path = spectralPath(spectrum, context.rank);
    goal = pathPoint(spectrum, pick(path), 0).misfit;
    weightCurve = curveOf(path, rule, context, pick(path), strengths[0] / 2);
  }
  const damping = early ? 0 : 1;
  const history = [first.misfit / 2];
  let [current, before] = [
    krylov.solve(0, damping),
    { coordinates: new Float64Array(0) as Float64Array, misfit: Infinity },
  ];
  let stopReason: StopReason | undefined;
  for (let k = 0, calm = 0; !stopReason; k++) {
    const moved = norm(subtract(current.coordinates, concatenate([before.coordinates, k > 0 ? [0] : []])));
    calm = k > 0 && moved <= 1e-3 * task.tolerance * norm(current.coordinates) ? calm + 1 : 0;
    const enough =
      goal > 0 ? current.misfit <= goal : meetsDiscrepancy(current.misfit, before.misfit, context.observations);
    if (early && enough) stopReason = 'discrepancy';
    else if (calm >= 2) stopReason = 'converged';
    else if (await heartbeat(k, current.misfit / 2)) stopReason = 'cancelled';
    else if (k >= (task.options.maxIterations ?? 1000)) stopReason = 'iteration-limit';
    else if (k === krylov.right.length && !krylov.extend()) stopReason = 'converged';
    if (stopReason) break;
    [before, current] = [current, krylov.solve(k + 1, damping)];
    history.push(current.misfit / 2);
  }
  const point = task.at(linearized.parameters(krylov.combine(current.coordinates)));
  const weights = blocks.map((block) => block.weight ?? 0);
  return {
    point,
    stopReason,
    iterations: history.length - 1,
    history,
    weights,
    rule: early ? rule : undefined,
    weightCurve,
    factored: { linearized, multiple: damping },
  };
}

/** Conjugate gradients. Without weights it regularises by stopping early. */
export async function conjugateGradient(task: Task, first: Point): Promise<Outcome> {
  const early = requireEarlyStop('conjugate-gradient', task);
  if (early && task.numbers.some((i) => task.min[i] < task.max[i]))
    return withSettledNumbers(task, first, (held, from, misfit) =>
      nonlinearConjugateGradient(held, from, true, misfit),
    );
  const bounded = task.min.some(Number.isFinite) || task.max.some(Number.isFinite);
  const direct = task.linear && !bounded && task.blocks.length > 0;
  return (direct ? linearConjugateGradient : nonlinearConjugateGradient)(task, first, early);
}
