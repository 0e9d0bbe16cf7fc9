/**
 * Puts the steps of a model under error control at every point at which it is run. The last steps are kept while they pass
 * the error test, so that the objective stays smooth and the shortcuts apply. When they fail it, or have become far too
 * many, steps are chosen anew. Derivatives are those of the steps that were taken.
 */

import type { Linearization, Model } from '../../src/core/model.js';
import { gather, mapped } from '../../src/core/vector.js';
import { degree } from '../../src/expression/degree.js';
import { boundsOf, everything, hull, type Interval } from '../../src/expression/interval.js';
import { isConstant } from '../../src/expression/node.js';
import type { Evolution, Watcher } from '../../src/forward/evolution.js';
import { StepFailure } from '../../src/forward/forward-sweep.js';
import { chooseSteps } from '../../src/forward/step-choice.js';
import { type ErrorTest, StepErrors, type TestedState } from '../../src/forward/step-error.js';
import type { Equation } from '../description/equations.js';
import { plainName } from '../description/scope.js';
import { rangeOfName } from '../description/signs.js';
import type { MeshBlock } from '../discrete/assembly.js';
import { type DiscreteRun, type Discretization, heedsFaintValues } from '../discrete/discretize.js';
import type { ChosenSteps, Resolution } from '../discrete/grids.js';
import type { SteppedModel } from '../discrete/observed-model.js';
import { isFractional } from '../discrete/scheme.js';
import { hasGivenSteps, hasMovingJumps } from '../discrete/step-plan.js';
import { slack, stepsForFeatures } from './feature-grids.js';
import { featuresOf } from './features.js';

/** The share of a state's size that a step's highest term may reach. A mesh has an error of its own, and fronts that cross its nodes. */
const tolerances = { ode: 0.02, pde: 0.1 };
/** Steps pass up to this many times that. Close to a point where they passed they get more, so that a fit does not end on the edge. */
const passing = { ordinary: 4, close: 10 };
/** Parameters are close if none differs by this share. */
const closeShare = 0.01;
/** Steps are chosen anew once the solution calls for this many times fewer than it did. */
const waste = 4;
/** Steps that fail where they were chosen are chosen again, with the sizes that the states turned out to have. */
const mostChoices = 3;
/** How many points are remembered with their steps. */
const remembered = 4;
/** By the number of dimensions: the most unknowns × steps of a choice. A trial point also gets only a multiple of the last steps. */
const mostWork = [1e6, 4e6, 1e7, 1e7];
const mostGrowth = { factor: 8, spare: 400 };

/** Whether an ODE's rate at zero, with all else as it is at the start of a step, keeps the state from going below. */
function barrierOf(
  { name, source, order }: Equation,
  { run, symbols }: DiscreteRun,
  current: () => Float64Array,
): TestedState['cannotRunOut'] {
  if (!isConstant(order, 1) || degree(source, (other) => other === name) <= 1) return undefined;
  let bounds: ReturnType<typeof boundsOf> | undefined;
  return (n, { start, width, integration }) => {
    const { times, sides } = integration.timeline;
    const rangeOf = (other: string): Interval => {
      const state = integration.stepper.system.states.find((block) => block.name === other);
      if (state) return hull(other === name ? 0 : start[state.offset * width]);
      if (run.scope.isNumber(other)) return hull(current()[symbols.indexOf(other)]);
      if (plainName(other) === 't') return other === 't' ? [times[n], times[n + 1]] : hull(sides[n]);
      return run.scope.description.unknowns.has(other) ? everything : rangeOfName(other, run.scope);
    };
    bounds ??= boundsOf(source);
    return bounds(rangeOf)[0] >= 0;
  };
}

function errorTestOf(discrete: DiscreteRun, current: () => Float64Array): ErrorTest {
  const { run, evolution } = discrete;
  const ode = run.scope.description.axes.length === 0;
  const states = run.equations
    .filter(({ steady }) => !steady)
    .map((equation) => {
      const { states: blocks, storages } = (evolution as Evolution).spec.system;
      const block = blocks.find(({ name }) => name === equation.name) as MeshBlock;
      // A state with a storage may jump where that is full, so the amount is tested in its place.
      const { offset } = storages?.find(({ state }) => state === block)?.amount ?? block;
      const { horizon, farSides } = equation.shape;
      const far = (node: number): boolean =>
        farSides.length > 0 &&
        block.coordinates.some((axis, a) => axis[node] < horizon[a][0] || axis[node] > horizon[a][1]);
      const weights = mapped(block.mesh.nodeWeights, (weight, node) =>
        block.prescribed[node] || far(node) ? 0 : weight,
      );
      return { offset, weights, cannotRunOut: ode ? barrierOf(equation, discrete, current) : undefined };
    });
  const tolerance = ode ? tolerances.ode : tolerances.pde;
  return { states, tolerance, relative: ode && heedsFaintValues(run), layered: !ode || isFractional(run) };
}

/** Steps, with the run on them. */
interface Steps {
  readonly chosen?: ChosenSteps;
  readonly discrete: DiscreteRun;
}

/** On a mesh a run notes what its shortcuts and solvers have met, so a fork needs runs of its own. */
function renewed(steps: Steps): Steps {
  const { discrete, chosen } = steps;
  return discrete.evolution?.stepper.matrix.costly ? { chosen, discrete: discrete.withSteps(chosen) } : steps;
}

/** A run on given steps, with its measure in the error test. */
interface Attempt<T> {
  readonly outcome: T | StepFailure;
  readonly sizes: readonly number[];
  readonly worst: number;
  readonly needed: number;
}

function distance(a: Float64Array, b: Float64Array): number {
  let largest = 0;
  for (let i = 0; i < a.length; i++)
    largest = Math.max(largest, Math.abs(a[i] - b[i]) / (Math.abs(a[i]) + Math.abs(b[i])) || 0);
  return largest;
}

/** One run on one mesh, with its steps under control. */
class ControlledRun implements Model {
  readonly linear?: boolean;
  private readonly test: ErrorTest;
  private readonly first: Steps;
  private parameters: Float64Array = new Float64Array(0);

  /** `past` holds the latest points, each with the steps that passed there. */
  constructor(
    discrete: DiscreteRun,
    private readonly resolution: Resolution,
    private past: readonly { parameters: Float64Array; steps: Steps }[] = [],
  ) {
    this.linear = discrete.model.linear;
    this.first = { discrete, chosen: resolution.steps.get(discrete.run.scope.group) };
    this.test = errorTestOf(discrete, () => this.parameters);
  }

  predict(parameters: Float64Array): Float64Array {
    return this.controlled(parameters, (model, watch) => model.predict(parameters, watch));
  }

  linearize(parameters: Float64Array): Linearization {
    return this.controlled(parameters, (model, watch) => model.linearize(parameters, watch));
  }

  fork(): ControlledRun {
    const past = this.past.map(({ parameters, steps }) => ({ parameters, steps: renewed(steps) }));
    return new ControlledRun(renewed(this.first).discrete, this.resolution, past);
  }

  /** The steps of the nearest point, so that a rejected trial leaves those of the best point alone. */
  nearest(parameters: Float64Array): { steps: Steps; gap: number } {
    return this.past.reduce(
      (best, { parameters: other, steps }) => {
        const gap = distance(parameters, other);
        return gap < best.gap ? { steps, gap } : best;
      },
      { steps: this.first, gap: Infinity },
    );
  }

  private attempt<T>({ discrete }: Steps, work: (model: SteppedModel, watch: Watcher) => T): Attempt<T> {
    const { scheme } = (discrete.evolution as Evolution).spec;
    let errors = new StepErrors(this.test, scheme);
    let jumps = new Set<number>();
    const watch: Watcher = (n, values) => {
      // A run that a shortcut gives up is begun again.
      if (n === 0)
        [errors, jumps] = [new StepErrors(this.test, scheme), new Set(values.integration.timeline.jumpIndices)];
      errors.measure(n, values, n === 0 || jumps.has(n));
      errors.accept(values);
    };
    let outcome: T | StepFailure;
    try {
      outcome = work(discrete.model, watch);
    } catch (failure) {
      if (!(failure instanceof StepFailure)) throw failure;
      outcome = failure;
    }
    let [worst, needed] = [0, 0];
    for (let k = 0; k < errors.steps; k++) {
      const ratio = errors.ratio(k, errors.sizes);
      [worst, needed] = [Math.max(worst, ratio), needed + ratio ** (1 / errors.degree)];
    }
    return { outcome, sizes: errors.sizes, worst, needed };
  }

  /** The plain steps of this level, with those that the known functions ask for. */
  private forFeatures(parameters: Float64Array): Steps {
    const plain = this.first.chosen ? this.first.discrete.withSteps() : this.first.discrete;
    const { ends } = stepsForFeatures(plain, parameters, slack.made / 2 ** this.resolution.time);
    return ends ? this.stepsEndingAt(ends, plain, parameters) : { discrete: plain };
  }

  /** A jump that moves brings its own step end. */
  private stepsEndingAt(all: readonly number[], from: DiscreteRun, parameters: Float64Array): Steps {
    const timeline = hasMovingJumps(from.run) ? from.evolution?.at(parameters).integration.timeline : undefined;
    const jumps = new Set(timeline?.jumpIndices.map((n) => timeline.times[n]));
    const chosen = { ends: all.filter((time) => !jumps.has(time)), level: this.resolution.time };
    return { chosen, discrete: from.withSteps(chosen) };
  }

  private choose(parameters: Float64Array, sizes: readonly number[], last?: Steps): Steps {
    const { discrete } = this.forFeatures(parameters);
    const evolution = discrete.evolution as Evolution;
    const affordable = mostWork[discrete.run.scope.description.axes.length] / evolution.spec.system.size;
    const mostSteps = Math.min(
      affordable,
      last ? mostGrowth.factor * last.discrete.steps + mostGrowth.spare : Infinity,
    );
    const tolerance =
      this.test.tolerance / 2 ** (this.resolution.time * new StepErrors(this.test, evolution.spec.scheme).degree);
    const ends = chooseSteps(evolution, parameters, { test: { ...this.test, tolerance }, sizes, mostSteps });
    return this.stepsEndingAt(ends, discrete, parameters);
  }

  private passes({ chosen }: Steps, { outcome, worst, needed }: Attempt<unknown>, close: boolean): boolean {
    if (outcome instanceof StepFailure) return false;
    const wasteful = !close && chosen?.tested !== undefined && needed < chosen.tested.needed / waste;
    return !wasteful && worst <= (close ? passing.close : passing.ordinary) * Math.max(1, chosen?.tested?.worst ?? 0);
  }

  /** The steps to try first: the nearest point's, unless a known function has a feature that they miss. */
  private candidate(parameters: Float64Array): { steps: Steps; close: boolean } {
    const { steps, gap } = this.nearest(parameters);
    const { run, symbols } = steps.discrete;
    const unseen = gap === Infinity || (gap > 0 && featuresOf(run, symbols).movesAlong(['t']));
    if (!unseen || !stepsForFeatures(steps.discrete, parameters, slack.blind).ends)
      return { steps, close: gap < closeShare };
    return { steps: this.forFeatures(parameters), close: false };
  }

  private controlled<T>(parameters: Float64Array, work: (model: SteppedModel, watch: Watcher) => T): T {
    this.parameters = parameters;
    const { steps: tried, close } = this.candidate(parameters);
    let [steps, attempt] = [tried, this.attempt(tried, work)];
    for (let choice = 0; choice < mostChoices && !this.passes(steps, attempt, close && choice === 0); choice++) {
      // A run that failed on its way may have run wild before, so the sizes of its states count for nothing.
      const sizes = attempt.outcome instanceof StepFailure ? attempt.sizes.map(() => 0) : attempt.sizes;
      steps = this.choose(parameters, sizes, this.past.length > 0 ? tried : undefined);
      attempt = this.attempt(steps, work);
      if (!(attempt.outcome instanceof StepFailure) && attempt.sizes.every((size, s) => size > sizes[s] / 2)) break;
    }
    const { outcome, worst, needed } = attempt;
    if (outcome instanceof StepFailure) throw outcome;
    if (steps !== tried && steps.chosen) steps = { ...steps, chosen: { ...steps.chosen, tested: { worst, needed } } };
    this.past = [{ parameters: parameters.slice(), steps }, ...this.past.slice(0, remembered - 1)];
    return outcome;
  }
}

export interface Controlled {
  /** Its `fork` starts from what it remembers, and leaves it as it is. */
  readonly model: Model & { fork(): Model };
  /** The resolution with the steps that were taken at, or nearest to, these parameters. */
  resolutionAt(parameters: Float64Array): Resolution;
}

/** A problem's model with its automatic steps under control. It remembers its points, so each fit takes a new one. */
export function controlSteps(grids: Discretization): Controlled {
  const { resolution, runs } = grids;
  if (runs[0].steps === 0 || hasGivenSteps(runs[0].run.scope.description)) {
    const own = (discrete: DiscreteRun): Model =>
      renewed({ discrete, chosen: resolution.steps.get(discrete.run.scope.group) }).discrete.model;
    return { model: { ...grids.model, fork: () => grids.combine(own) }, resolutionAt: () => resolution };
  }
  const controlled = new Map<DiscreteRun, ControlledRun>();
  const model = grids.combine((run) => controlled.set(run, new ControlledRun(run, resolution)).get(run) as Model);
  // The run that checks a grid is also the first of the fit on it.
  let first: { parameters: Float64Array; linearization?: Linearization } | undefined;
  const linearize = (parameters: Float64Array): Linearization => {
    const known =
      first?.linearization && distance(first.parameters, parameters) === 0 ? first.linearization : undefined;
    const linearization = known ?? model.linearize(parameters);
    first = { parameters, linearization: first ? undefined : linearization };
    return linearization;
  };
  return {
    model: { ...model, linearize, fork: () => grids.combine((run) => (controlled.get(run) as ControlledRun).fork()) },
    resolutionAt(parameters) {
      const taken = runs.flatMap((run): [string, ChosenSteps][] => {
        const { chosen } = (controlled.get(run) as ControlledRun).nearest(gather(parameters, run.columns)).steps;
        return chosen ? [[run.run.scope.group, chosen]] : [];
      });
      const same =
        taken.length === resolution.steps.size &&
        taken.every(([group, chosen]) => resolution.steps.get(group) === chosen);
      return same ? resolution : { ...resolution, steps: new Map(taken) };
    },
  };
}
