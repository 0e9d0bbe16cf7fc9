/** The grids of a job on their way from coarse to fine: their errors, and the steps to better ones. */

import { takesNoSteps } from '../../adjoints/shortcuts/krylov/krylov.js';
import { ModelError, unlessModelFails } from '../../src/core/errors.js';
import type { Linearization, LinearOperator, Model } from '../../src/core/model.js';
import { gather, norm, scaled, subtract } from '../../src/core/vector.js';
import { type Discretization, requireRoomForGiven, symbolsOf } from '../discrete/discretize.js';
import type { ChosenSteps, Resolution } from '../discrete/grids.js';
import { hasGivenSteps } from '../discrete/step-plan.js';
import { requireAssumptions } from './assumptions.js';
import { type Axis, axesOf, type Builder, finer, isAffordable } from './builder.js';
import { isBlind, slack, stepsForFeatures } from './feature-grids.js';
import { firstMeshes } from './first-meshes.js';
import { requireLevels } from './floating-level.js';
import { withRefinedMeshes } from './local-refinement.js';
import { blamingInstability } from './stability.js';
import { type Controlled, controlSteps } from './step-control.js';

/** What one grid leaves out of the prediction. */
export interface GridError {
  /** The prediction on a finer grid, less the present one. */
  readonly change: Float64Array;
  /** What all the finer grids beyond it would add makes the whole error about this many times as large. */
  readonly factor: number;
  /** The Jacobian on the finer grid, if it was asked for. */
  readonly jacobian?: LinearOperator;
  /** Whether `change` rests on one halving and an assumed rate. It then gives the size of the error at best. */
  readonly guessed?: boolean;
}

/**
 * The least and the most that one halving is believed to leave of an error, and what is assumed before that has been seen.
 * The error at a nonlinear front falls unevenly, so one good halving says less there.
 */
const contraction = { least: 1 / 16, leastIfNonlinear: 1 / 4, most: 0.7, assumed: 0.4 };
/** A finer grid shows at least this share of the error: half for a scheme of the first order, and most after two halvings. */
const shownShare = { firstOrder: 0.5, higher: 0.75, twice: 0.92 };
/**
 * What local refinement must gain over halving all cells. An even mesh in a plane has errors that cancel, and extrapolates
 * well, so it is given up only for a large gain, or once a halving has left more than the share `slow` of the error.
 */
const leastGain = { evenPlane: 8, other: 1.5, slow: 0.2 };
const mostLocalRounds = 8;
/** How often meshes may be made anew for a feature that the fit has moved. */
const mostRemeshings = 3;
/** The most halvings of the steps between two fits. Few are risked where a fit is costly. */
const mostHalvings = { cheap: 3, costly: 2 };
const costlySolves = 16;

export class Refinement {
  /** The present grids, with fixed steps. */
  grids: Discretization;
  /** The axes along which a known function has detail that the grids could not be made to show. */
  readonly unseen = new Set<Axis>();
  /** The finer grids that the errors were last measured on. */
  private readonly probes = new Map<Axis, { resolution: Resolution; change: Float64Array; controlled: Controlled }>();
  /** The last error of the steps, for as long as they stay at its level. */
  private lastTimeError?: GridError;
  /** The model of the present grids, if it has been run already as a finer one. */
  private tried?: { grids: Discretization; controlled: Controlled };
  /** What the last halving of all cells changed, and by what share of the change before it. */
  private lastHalving?: { change: Float64Array; share?: number };
  /** First meshes that were found to gain less than this from local refinement. */
  private even?: { meshes: Resolution['meshes']; gain: number };
  private remeshings = 0;

  constructor(
    private readonly builder: Builder,
    from: Resolution,
    parameters: Float64Array,
  ) {
    this.grids = builder.build(this.withGivenSteps(this.withMeshes(from, parameters), parameters));
    requireLevels(this.grids, parameters);
    requireAssumptions(builder, this.grids, parameters);
  }

  private get resolution(): Resolution {
    return this.grids.resolution;
  }

  private isAutomatic(axis: Axis): boolean {
    return axesOf(this.builder.description).some((one) => one.axis === axis && one.automatic);
  }

  /** First meshes that show the features. */
  private withMeshes(resolution: Resolution, parameters: Float64Array): Resolution {
    const { description, runs, layoutOf } = this.builder;
    if (description.axes.length === 0) return resolution;
    const all = runs.map((run) => {
      requireRoomForGiven(run);
      const { symbols, columns } = symbolsOf(run, layoutOf(resolution.functions));
      return { run, symbols, parameters: gather(parameters, columns) };
    });
    const { meshes, complete } = firstMeshes(all, resolution);
    if (complete) this.unseen.delete('space');
    else this.unseen.add('space');
    return { ...resolution, meshes };
  }

  /** The same for given steps. Automatic ones are looked after at every point. A memory rule needs its even steps. */
  private withGivenSteps(resolution: Resolution, parameters: Float64Array): Resolution {
    const { description } = this.builder;
    const free = resolution.time > 0 || description.time.steps === undefined;
    if (!hasGivenSteps(description) || !free || typeof description.time.history === 'object') return resolution;
    const steps = (this.builder.buildIfAllowed(resolution)?.runs ?? []).flatMap((run): [string, ChosenSteps][] => {
      const own = gather(parameters, run.columns);
      const { ends } = stepsForFeatures(run, own, slack.blind).ends ? stepsForFeatures(run, own, slack.made / 2) : {};
      return ends ? [[run.run.scope.group, { ends, level: resolution.time }]] : [];
    });
    return steps.length > 0 ? { ...resolution, steps: new Map([...resolution.steps, ...steps]) } : resolution;
  }

  /** The axes along which the present grids are too coarse to notice some feature at these parameters. */
  blindAxes(parameters: Float64Array): Axis[] {
    const blind = new Set<Axis>();
    for (const discrete of this.grids.runs) {
      const { run, symbols, columns } = discrete;
      const own = gather(parameters, columns);
      const { ends, complete } = stepsForFeatures(discrete, own, slack.blind);
      if (!complete) this.unseen.add('time');
      if (ends) blind.add('time');
      const meshes = this.resolution.meshes.get(run.scope.group)?.values() ?? [];
      if ([...meshes].some((mesh) => isBlind(mesh, { run, symbols, parameters: own }))) blind.add('space');
    }
    return [...blind];
  }

  /** Makes the meshes anew if the unknowns have moved a feature to where they cannot see it. */
  followFeatures(parameters: Float64Array): boolean {
    if (!this.blindAxes(parameters).includes('space') || !this.isAutomatic('space') || this.unseen.has('space'))
      return false;
    const next =
      this.remeshings++ < mostRemeshings && this.builder.buildIfAllowed(this.withMeshes(this.resolution, parameters));
    if (next) this.moveTo(next);
    else this.unseen.add('space');
    return Boolean(next);
  }

  private moveTo(grids: Discretization): void {
    this.grids = grids;
    this.lastHalving = undefined;
    this.lastTimeError = undefined;
  }

  /** The model of the present grids, with its steps under control. */
  control(): Controlled {
    const { tried } = this;
    this.tried = undefined;
    return tried?.grids === this.grids ? tried.controlled : controlSteps(this.grids);
  }

  /** Fixes the steps that a model under control took at these parameters. */
  keepSteps(controlled: Controlled, parameters: Float64Array): void {
    this.grids = this.builder.build(controlled.resolutionAt(parameters));
  }

  /** The prediction, on steps that pass the error test. They become the present ones. */
  predict(parameters: Float64Array): Float64Array {
    return this.underControl(parameters, (model) => model.predict(parameters));
  }

  linearize(parameters: Float64Array): Linearization {
    return this.underControl(parameters, (model) => model.linearize(parameters));
  }

  private underControl<T>(parameters: Float64Array, run: (model: Model) => T): T {
    const controlled = this.control();
    const outcome = blamingInstability(this.grids, parameters, () => run(controlled.model));
    this.keepSteps(controlled, parameters);
    return outcome;
  }

  private probeResolution(axis: Axis, levels: number, parameters: Float64Array): Resolution {
    const next = finer(this.resolution, axis, levels);
    if (axis === 'time') return this.withGivenSteps(next, parameters);
    return !this.isAutomatic(axis) && this.blindAxes(parameters).includes('space')
      ? this.withMeshes(next, parameters)
      : next;
  }

  /** What is known without another run: the steps' error on coarser cells, or what the last halving of the cells has left. */
  inheritedError(axis: Axis): GridError | undefined {
    if (axis === 'time') return this.lastTimeError;
    if (!this.lastHalving) return undefined;
    const { change, share = contraction.assumed } = this.lastHalving;
    return { change: scaled(change, share), factor: 1 / (1 - share), guessed: this.lastHalving.share === undefined };
  }

  private shareOfLast(change: Float64Array): number | undefined {
    const share = this.lastHalving && norm(change) / norm(this.lastHalving.change);
    const least = this.grids.runs[0].evolution?.stepper.linear ? contraction.least : contraction.leastIfNonlinear;
    return share === undefined ? undefined : Math.min(contraction.most, Math.max(least, share || 0));
  }

  /** The error along an axis, from a run on a finer grid if one can be afforded. Undefined if nothing is known of it. */
  errorAlong(
    axis: Axis,
    parameters: Float64Array,
    prediction: Float64Array,
    withJacobian: boolean,
    levels: number = 1,
  ): GridError | undefined {
    const fallback = axis === 'space' ? this.inheritedError(axis) : undefined;
    this.probes.delete(axis);
    if (fallback && !isAffordable(this.grids, { space: 1 }, 1)) return fallback;
    const probe = this.builder.buildIfAllowed(this.probeResolution(axis, levels, parameters));
    if (!probe) return fallback;
    const controlled = controlSteps(probe);
    const closer = unlessModelFails(() =>
      withJacobian
        ? controlled.model.linearize(parameters)
        : { prediction: controlled.model.predict(parameters), jacobian: undefined },
    );
    if (!closer) return fallback;
    const change = subtract(closer.prediction, prediction);
    this.probes.set(axis, { resolution: controlled.resolutionAt(parameters), change, controlled });
    const firstOrder = axis === 'time' && probe.runs[0].evolution?.spec.scheme.order(1) === 1;
    const seen = axis === 'space' ? 1 - (this.shareOfLast(change) ?? 0) : 1;
    const once = firstOrder ? shownShare.firstOrder : shownShare.higher;
    const factor = 1 / Math.min(seen, levels > 1 ? Math.min(shownShare.twice, 1 - (1 - once) ** 2) : once);
    if (axis === 'time') this.lastTimeError = { change, factor };
    return { change, factor, jacobian: closer.jacobian };
  }

  /** About what the cells leave out of a prediction. Undefined if there are none, or nothing is known of it. */
  errorOfCells(parameters: Float64Array, prediction: Float64Array): Float64Array | undefined {
    const error = this.builder.description.axes.length > 0 && this.errorAlong('space', parameters, prediction, false);
    return error ? scaled(error.change, error.factor) : undefined;
  }

  /** The first meshes refined once where they spoil Σ weights · prediction, or undefined if none gains by that. */
  private refinedMeshes(
    from: Resolution,
    gain: number,
    parameters: Float64Array,
    weights: Float64Array,
  ): Resolution | undefined {
    const halved = this.builder.buildIfAllowed({ ...from, space: 1 });
    if (!halved) return undefined;
    const onOwnSteps = (): Discretization => {
      const controlled = controlSteps(halved);
      controlled.model.predict(parameters);
      return this.builder.build(controlled.resolutionAt(parameters));
    };
    const refine = (grids: Discretization): Resolution | undefined =>
      withRefinedMeshes(grids, gain, parameters, weights);
    try {
      return refine(halved);
    } catch (error) {
      if (!(error instanceof ModelError)) throw error;
      return refine(onOwnSteps());
    }
  }

  /** Refines the first meshes until their error is spread evenly. The halvings start again from the first if need be. */
  private refineCells(parameters: Float64Array, weights: Float64Array, solves: number): boolean {
    const change = this.probes.get('space')?.change;
    const slow = change && (this.shareOfLast(change) ?? 0) > leastGain.slow;
    const gain = slow || this.builder.description.axes.length < 2 ? leastGain.other : leastGain.evenPlane;
    if (this.even?.meshes === this.resolution.meshes && this.even.gain <= gain) return false;
    // The new mesh is checked against its halving next. In a solid that has eight times the cells, so it must fit too.
    const probed = Number(this.builder.description.axes.length === 3);
    let resolution = { ...this.resolution, steps: (this.probes.get('space')?.resolution ?? this.resolution).steps };
    for (let round = 0; round < mostLocalRounds; round++) {
      const next = unlessModelFails(() => this.refinedMeshes(resolution, gain, parameters, weights));
      const first = next && this.builder.buildIfAllowed({ ...next, space: 0 });
      if (!next || !first || !isAffordable(first, { space: 1 }, solves)) break;
      const space = [resolution.space, 1].find((levels) => isAffordable(first, { space: levels + probed }, solves));
      resolution = { ...next, space: Math.min(resolution.space, space ?? 0) };
    }
    const changed = resolution.meshes !== this.resolution.meshes;
    // The steps stay at their level, so their error still holds.
    if (changed) [this.grids, this.lastHalving] = [this.builder.build(resolution), undefined];
    this.even = { meshes: resolution.meshes, gain };
    return changed;
  }

  /** Forgets what was found at the start values, from which the first fit may have come far. */
  forgetStart(): void {
    this.even = undefined;
    this.lastTimeError = undefined;
  }

  private halveCells(solves: number): boolean {
    const probe = this.probes.get('space');
    if (!probe || !isAffordable(this.grids, { space: 1 }, solves)) return false;
    this.lastHalving = { change: probe.change, share: this.shareOfLast(probe.change) };
    this.grids = this.builder.build(probe.resolution);
    this.tried = { grids: this.grids, controlled: probe.controlled };
    return true;
  }

  /** As many halvings as the scheme's order says that the excess needs, or as can be afforded. */
  private halveSteps(excess: number, parameters: Float64Array, solves: number): boolean {
    const order = Math.min(4, this.grids.runs[0].evolution?.spec.scheme.order(1) ?? 1);
    // Where steps cost nothing, one halving too many is cheaper than one more fit.
    const spare = Number(this.grids.runs.every(({ evolution }) => evolution && takesNoSteps(evolution)));
    let levels = Math.min(
      Math.ceil(Math.log2(excess) / order) + spare,
      solves > costlySolves ? mostHalvings.costly : mostHalvings.cheap,
    );
    while (levels > 0 && !isAffordable(this.grids, { time: levels }, solves)) levels--;
    const next =
      levels > 0 &&
      this.builder.buildIfAllowed(this.withGivenSteps(finer(this.resolution, 'time', levels), parameters));
    if (next) [this.grids, this.lastTimeError] = [next, undefined];
    return Boolean(next);
  }

  /**
   * Goes to finer grids, given by how many times each automatic one misses its goal. `weights` are those of the predictions
   * in the error that matters, and `solves` is how often the grids will be run. False if nothing could be done.
   */
  refine(
    excess: ReadonlyMap<Axis, number>,
    parameters: Float64Array,
    weights: () => Float64Array,
    solves: number,
  ): boolean {
    const [time, space] = [excess.get('time') ?? 0, excess.get('space') ?? 0];
    const finerCells = space > 1 && (this.refineCells(parameters, weights(), solves) || this.halveCells(solves));
    // Where the cells cannot be refined, steps that are better than they are would gain nothing.
    const goal = finerCells ? 1 : Math.max(1, space);
    return (time > goal && this.halveSteps(time / goal, parameters, solves)) || finerCells;
  }

  /**
   * Goes to the finer grids of the functions, for which `parameters` are laid out. The model's grids run through their points,
   * and where that halves those too, a level is given back.
   */
  refineFunctions(parameters: Float64Array): boolean {
    const before = this.grids;
    const plain = { ...finer(before.resolution, 'functions'), steps: new Map() };
    const next = this.withMeshes(plain, parameters);
    const first = this.builder.buildIfAllowed({ ...next, space: 0 });
    if (!first) return false;
    const level = (axis: Axis, growth: number): number => Math.max(0, next[axis] - (growth > halvedGrowth ? 1 : 0));
    const cellsOf = ({ meshes }: Resolution): number =>
      [...([...meshes.values()][0]?.values() ?? [])][0]?.cellCount ?? 1;
    const time = level('time', first.runs[0].steps / before.runs[0].withSteps().steps);
    const space = level('space', cellsOf(next) / cellsOf(before.resolution));
    const grids = this.builder.buildIfAllowed(this.withGivenSteps({ ...next, time, space }, parameters));
    if (grids) this.moveTo(grids);
    return Boolean(grids);
  }
}

/** A grid with this many times the cells or steps counts as halved. */
const halvedGrowth = 1.6;
