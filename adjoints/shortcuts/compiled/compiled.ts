/**
 * A shortcut for small ODEs in a few parameters, where the general stepper spends its time on bookkeeping. It takes the
 * same steps in compiled code, and carries the tangent of tangent.ts for every parameter beside the solution. That gives the
 * Jacobian as a matrix, whose transpose is the adjoint. Any step that needs more than plain Newton makes it give up the run.
 */
import { checkInterrupt } from '../../../src/core/interrupt.js';
import { allFinite, axpy, copy } from '../../../src/core/vector.js';
import type { Evolution, Setup, Watcher } from '../../../src/forward/evolution.js';
import type { Integration } from '../../../src/forward/integration.js';
import type { StepValues } from '../../../src/forward/sweep.js';
import { hasFixedOrders, type System } from '../../../src/forward/system.js';
import { denseMatrix, multiply, transpose } from '../../../src/linalg/dense/matrix.js';
import type { Shortcut } from '../../readings.js';
import { FamilyBuffers } from './family-buffers.js';
import { SmallStep } from './small-step.js';
import { compileSystem, type SmallSystem } from './small-system.js';

const mostParameters = 40;

/** The vectors of a run with `width` − 1 derivatives. They serve one run after another. */
class SmallSweep implements StepValues {
  integration!: Integration;
  readonly start: Float64Array;
  readonly unknowns: readonly Float64Array[];
  private readonly rate: Float64Array;
  private readonly first: SmallStep;
  private readonly step: SmallStep;
  private readonly buffers: readonly FamilyBuffers[];

  constructor(
    { stepper, initialStepper }: Evolution,
    { initial, later }: Compiled,
    readonly width: number,
  ) {
    this.first = new SmallStep(initialStepper, initial, width);
    this.step = new SmallStep(stepper, later, width);
    this.start = this.step.start;
    const { length } = this.start;
    this.rate = new Float64Array(length);
    this.unknowns = stepper.scheme.nodes.map((_, i) => this.step.unknowns.subarray(i * length, (i + 1) * length));
    this.buffers = later.families.map((family) => new FamilyBuffers(family, this.step, this.rate, width));
  }

  private giveDoses({ doses }: Setup, n: number): void {
    const due = doses.get(n);
    if (!due) return;
    for (const { row, amount } of due) {
      this.start[row * this.width] += amount.value;
      if (this.width > 1)
        for (const [parameter, slope] of amount.slopes) this.start[row * this.width + 1 + parameter] += slope;
    }
  }

  /** The readings, each with its derivatives after it. */
  run(setup: Setup, parameters: Float64Array, watch?: Watcher): Float64Array | undefined {
    const { integration, schedule } = setup;
    const { first, step, buffers, start, rate, width } = this;
    if (!first.solve(setup.initial.timeline, 0, parameters) || (width > 1 && !first.solveDerivatives()))
      return undefined;
    for (let e = 0; e < start.length; e++) {
      start[e] = first.unknowns[e];
      rate[e] = first.unknowns.length > start.length ? first.unknowns[start.length + e] : 0;
    }
    this.integration = integration;
    for (const buffer of buffers) buffer.open(integration);
    const readings = new Float64Array(schedule.probes.times.length * width);
    for (let n = 0; n < integration.steps; n++) {
      checkInterrupt();
      this.giveDoses(setup, n);
      for (let k = 0; k < buffers.length; k++) buffers[k].begin(n);
      if (!step.solve(integration.timeline, n, parameters)) return undefined;
      for (let k = 0; k < buffers.length; k++) buffers[k].addOrderChanges(n);
      if (width > 1 && !step.solveDerivatives()) return undefined;
      watch?.(n, this);
      schedule.exchange(n, this, readings, false);
      for (let k = 0; k < buffers.length; k++) buffers[k].finish(n);
      copy(start, this.unknowns[this.unknowns.length - 1]);
    }
    this.giveDoses(setup, integration.steps);
    schedule.exchange(integration.steps, this, readings, false);
    return allFinite(readings) && allFinite(start) ? readings : undefined;
  }
}

/** What all grids of one system share. */
interface Compiled {
  readonly initial: SmallSystem;
  readonly later: SmallSystem;
  /** By width. */
  readonly sweeps: Map<number, SmallSweep>;
}

class CompiledShortcut implements Shortcut {
  private constant?: Setup;

  constructor(
    private readonly evolution: Evolution,
    private readonly compiled: Compiled,
  ) {}

  private run(given: Float64Array, width: number, watch?: Watcher): Float64Array | undefined {
    const { evolution, compiled } = this;
    const { system, doses } = evolution.spec;
    const setup = this.constant ?? evolution.at(given);
    if (!this.constant && doses.every(({ amount }) => amount.fixed) && hasFixedOrders(system)) this.constant = setup;
    const sweep = compiled.sweeps.get(width) ?? new SmallSweep(evolution, compiled, width);
    compiled.sweeps.set(width, sweep);
    return sweep.run(setup, given, watch);
  }

  read(parameters: Float64Array, watch?: Watcher): Float64Array | undefined {
    return this.run(parameters, 1, watch);
  }

  linearize(parameters: Float64Array, watch?: Watcher): ReturnType<Shortcut['linearize']> {
    const columns = parameters.length;
    const all = columns <= mostParameters ? this.run(parameters, 1 + columns, watch) : undefined;
    if (!all) return undefined;
    const readings = new Float64Array(all.length / (1 + columns));
    const slopes = denseMatrix(readings.length, columns);
    for (let k = 0, at = 0; k < readings.length; k++) {
      readings[k] = all[at++];
      for (let j = 0; j < columns; j++) slopes.data[k * columns + j] = all[at++];
    }
    return {
      readings,
      jacobian: {
        tangent: (changes, width) => multiply(slopes, denseMatrix(columns, width, changes)).data,
        addAdjoint(weights, width, gradient) {
          axpy(gradient, 1, multiply(transpose(slopes), denseMatrix(readings.length, width, weights)).data);
        },
      },
    };
  }
}

const systems = new WeakMap<System, Compiled | undefined>();
const shortcuts = new WeakMap<Evolution, CompiledShortcut>();

/** Undefined unless the equations can be compiled, the initial ones are linear, and the steps do not move. */
export function compiledShortcut(evolution: Evolution): CompiledShortcut | undefined {
  const { stepper, initialStepper, fixedSteps } = evolution;
  if (!fixedSteps || !initialStepper.linear || evolution.spec.probes.functionalsAt || stepper.system.storages)
    return undefined;
  if (!systems.has(stepper.system)) {
    const later = compileSystem(stepper);
    const initial = later && compileSystem(initialStepper);
    systems.set(stepper.system, later && initial && { initial, later, sweeps: new Map() });
  }
  const compiled = systems.get(stepper.system);
  if (compiled && !shortcuts.has(evolution)) shortcuts.set(evolution, new CompiledShortcut(evolution, compiled));
  return shortcuts.get(evolution);
}
