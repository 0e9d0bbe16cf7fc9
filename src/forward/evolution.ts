/** The forward solver: from parameters, through the initial state and all steps, to the readings of the probes. */

import { axpy } from '../core/vector.js';
import type { HistoryOptions } from '../time/fractional.js';
import { type Scheme, schemeOf } from '../time/schemes.js';
import { buildTimeline, type Timeline, type TimePlan } from '../time/timeline.js';
import { ForwardSweep } from './forward-sweep.js';
import { Integration, type Motion } from './integration.js';
import { ProbeSchedule, type Probes } from './probes.js';
import type { Dual, Scalar } from './scalar.js';
import { Stepper } from './stepper.js';
import type { StepValues } from './sweep.js';
import type { System } from './system.js';
import type { Term } from './term.js';
import { Trajectory } from './trajectory.js';

/** An amount added at once to one unknown. */
export interface Dose {
  readonly row: number;
  readonly time: Scalar;
  readonly amount: Scalar;
}

/** A time at which the equations jump, and the events, by number, that happen then. */
export interface MovingJump extends Dual {
  readonly events?: readonly number[];
}

/** An initial-value problem, discretised in space, with what is to be read from its solution. */
export interface EvolutionSpec {
  readonly system: System;
  /** Equations for the initial state and, after it in the same vector, the initial rate. They are solved like a step. */
  readonly initial: System;
  /** The point from which Newton's method starts on those. */
  readonly guess: readonly Term[];
  readonly scheme: Scheme;
  readonly plan: TimePlan;
  /** The times at which the equations jump: those that are known, and those that move with the parameters. */
  readonly fixedJumps: readonly number[];
  readonly movingJumps?: (parameters: Float64Array) => MovingJump[];
  /** The steps that the plan and the fixed jumps make, if they have been worked out. */
  readonly timeline?: Timeline;
  readonly doses: readonly Dose[];
  readonly probes: Probes;
  readonly history: HistoryOptions;
  /** The memory for stored steps and factorisations, in bytes. */
  readonly budget: number;
}

/** An evolution at given parameters. */
export interface Setup {
  readonly initial: Integration;
  readonly integration: Integration;
  readonly schedule: ProbeSchedule;
  /** The doses, by the step before which they are given. */
  readonly doses: ReadonlyMap<number, readonly { row: number; amount: Dual }[]>;
}

/** A solved evolution, with what its derivatives need. */
export interface Solution extends Setup {
  readonly readings: Float64Array;
  /** For each motion of the steps, the derivative of the readings with the unknowns of the steps held fixed. */
  readonly readingChanges: readonly Float64Array[];
  readonly initialTrajectory: Trajectory;
  readonly trajectory: Trajectory;
}

/** Sees each step once it is solved. */
export type Watcher = (n: number, values: StepValues) => void;

/** The chain rule from the times of moving jumps to the parameters. */
function motionsOf(timeline: Timeline, jumps: readonly Dual[]): Motion[] {
  const motions = new Map<number, Motion>();
  jumps.forEach(({ slopes }, k) => {
    const { times, lengths } = timeline.motion[k];
    for (const [parameter, slope] of slopes) {
      const motion = motions.get(parameter) ?? { parameter, times: times.map(() => 0), lengths: lengths.map(() => 0) };
      axpy(motion.times, slope, times);
      axpy(motion.lengths, slope, lengths);
      motions.set(parameter, motion);
    }
  });
  return [...motions.values()];
}

/** Moves the solution of the initial equations into the start and the initial rate of the first step. */
export function handOver(initial: Float64Array, to: { start: Float64Array; rate: Float64Array }): void {
  to.start.set(initial.subarray(0, to.start.length));
  to.rate.set(initial.subarray(to.start.length));
}

/** The forward solver. It maps parameters to the readings of the probes. */
export class Evolution {
  readonly stepper: Stepper;
  readonly initialStepper: Stepper;
  /** True if the steps do not depend on the parameters. */
  readonly fixedSteps: boolean;
  private frozen?: { timeline: Timeline; schedule: ProbeSchedule };

  constructor(readonly spec: EvolutionSpec) {
    this.fixedSteps = !spec.movingJumps && spec.doses.every((dose) => dose.time.fixed);
    this.stepper = new Stepper(spec.system, spec.scheme, spec.budget / 4, this.fixedSteps);
    this.initialStepper = new Stepper(spec.initial, schemeOf('grunwald'), Infinity, true);
  }

  at(given: Float64Array): Setup {
    const { spec } = this;
    const parameters = given.slice();
    const fixedDoses = spec.doses.filter((dose) => dose.time.fixed);
    const movingDoses = spec.doses.filter((dose) => !dose.time.fixed);
    const fixed = [...fixedDoses.map((dose) => dose.time.at(parameters).value), ...spec.fixedJumps];
    const moving: MovingJump[] = [
      ...movingDoses.map((dose) => dose.time.at(parameters)),
      ...(spec.movingJumps?.(parameters) ?? []),
    ];
    const timeline =
      this.frozen?.timeline ??
      (this.fixedSteps && spec.doses.length === 0 ? spec.timeline : undefined) ??
      buildTimeline(
        spec.plan,
        fixed,
        moving.map((jump) => jump.value),
      );
    const delays: number[] = [];
    for (const [k, { events = [] }] of moving.entries())
      for (const event of events) delays[event] ||= timeline.delays[k];
    const integration = new Integration(
      this.stepper,
      parameters,
      timeline,
      motionsOf(timeline, moving),
      spec.history,
      delays,
    );
    const moved = spec.probes.functionalsAt?.(parameters);
    const schedule = moved
      ? new ProbeSchedule({ ...spec.probes, functionals: moved }, integration)
      : (this.frozen?.schedule ?? new ProbeSchedule(spec.probes, integration));
    if (this.fixedSteps) this.frozen = { timeline, schedule };
    const doses = new Map<number, { row: number; amount: Dual }[]>();
    [...fixedDoses, ...movingDoses].forEach(({ row, amount }, k) => {
      const n = timeline.jumpIndices[k < fixedDoses.length ? k : k + spec.fixedJumps.length];
      doses.set(n, [...(doses.get(n) ?? []), { row, amount: amount.at(parameters) }]);
    });
    const { start } = spec.plan;
    const sides = Float64Array.of(timeline.sides[0] ?? start);
    const instant = { times: Float64Array.of(start, start), lengths: Float64Array.of(0), sides, jumpIndices: [] };
    return {
      initial: new Integration(this.initialStepper, parameters, instant, [], spec.history),
      integration,
      schedule,
      doses,
    };
  }

  private seed(forward: ForwardSweep): void {
    forward.enter(0);
    if (!this.initialStepper.linear)
      for (const term of this.spec.guess) term.addValue(forward.frames[0].atNode, 1, forward.start);
  }

  read(parameters: Float64Array, watch?: Watcher): Float64Array {
    const setup = this.at(parameters);
    const { integration, schedule } = setup;
    const first = new ForwardSweep(setup.initial, false);
    this.seed(first);
    first.solve(0);
    const forward = new ForwardSweep(integration, false);
    handOver(first.unknowns[0], forward);
    const readings = new Float64Array(this.spec.probes.times.length);
    for (let n = 0; n < integration.steps; n++) {
      giveDoses(setup, n, forward);
      forward.solve(n);
      watch?.(n, forward);
      schedule.exchange(n, forward, readings, false);
      forward.finish(n);
    }
    giveDoses(setup, integration.steps, forward);
    schedule.exchange(integration.steps, forward, readings, false);
    for (const done of [setup.initial, integration]) done.release();
    return readings;
  }

  solveInitial({ initial }: Setup): Trajectory {
    const trajectory = new Trajectory(initial, Infinity);
    this.seed(trajectory.forward);
    trajectory.solve(0);
    return trajectory;
  }

  /** As `read`, but keeping what the tangent and the adjoint need. */
  solve(parameters: Float64Array, watch?: Watcher): Solution {
    const setup = this.at(parameters);
    const { integration, schedule } = setup;
    const initialTrajectory = this.solveInitial(setup);
    const trajectory = new Trajectory(integration, (3 * this.spec.budget) / 4, (n, forward) =>
      giveDoses(setup, n, forward),
    );
    const { forward } = trajectory;
    handOver(initialTrajectory.forward.unknowns[0], forward);
    const readings = new Float64Array(this.spec.probes.times.length);
    const readingChanges = integration.motions.map(() => readings.slice());
    for (let n = 0; n < integration.steps; n++) {
      trajectory.solve(n);
      watch?.(n, forward);
      schedule.exchange(n, forward, readings, false);
      for (let m = 0; m < readingChanges.length; m++)
        schedule.exchange(n, forward, readingChanges[m], false, schedule.weightChanges[m]);
      forward.finish(n);
    }
    giveDoses(setup, integration.steps, forward);
    schedule.exchange(integration.steps, forward, readings, false);
    return { ...setup, readings, readingChanges, initialTrajectory, trajectory };
  }
}

export function giveDoses({ doses }: Setup, n: number, forward: ForwardSweep): void {
  const due = doses.get(n);
  if (due) for (const { row, amount } of due) forward.start[row] += amount.value;
}
