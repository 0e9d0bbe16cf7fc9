/**
 * A shortcut for an unknown function of time in a linear time-invariant system. On even steps the response to each of
 * its hat functions is the response to the one before, delayed. So one tangent sweep gives the whole Jacobian: the
 * response of one hat at every step, and ordinary columns for the few parameters that are not delayed copies. Products
 * with it are convolutions, and its transpose is the same sums read the other way.
 */
import { axpy, clear, dot, indices } from '../../../src/core/vector.js';
import type { Solution } from '../../../src/forward/evolution.js';
import { Convolver } from '../../../src/linalg/dense/convolution.js';
import { columnOf, denseMatrix } from '../../../src/linalg/dense/matrix.js';
import type { ReadingJacobian } from '../../readings.js';
import { evolutionTangent } from '../../tangent.js';
import { type Delayed, delayedParameters } from './delayed.js';

const mostColumns = 48;
const mostChannels = 64;
/** Up to this many nonzero changes, sums are quicker than transforms. */
const mostSummed = 24;

/** One functional at the start, or at one stage, of every step, and the probes that read it. */
interface Channel {
  readonly row: number;
  readonly place: number;
  readonly probes: Int32Array;
  readonly steps: Int32Array;
  readonly weights: Float64Array;
}

/** to[targets[i]] += weights[i] · from[sources[i]]. */
function carry(
  to: Float64Array,
  targets: Int32Array,
  weights: Float64Array,
  from: Float64Array,
  sources: Int32Array,
): void {
  for (let i = 0; i < weights.length; i++) to[targets[i]] += weights[i] * from[sources[i]];
}

function addStrided(
  to: Float64Array,
  toFirst: number,
  toStride: number,
  from: Float64Array,
  first: number,
  stride: number,
  count: number,
): void {
  for (let j = 0; j < count; j++) to[toFirst + j * toStride] += from[first + j * stride];
}

/** True if more than `most` of the values are not zero. */
function hasMoreThan(most: number, values: Float64Array): boolean {
  for (let i = 0, count = 0; i < values.length; i++) if (values[i] !== 0 && ++count > most) return true;
  return false;
}

/** Runs a map that adds to its output over each of `width` vectors that lie side by side. */
function byColumns(
  input: Float64Array,
  out: Float64Array,
  width: number,
  add: (column: Float64Array, image: Float64Array) => void,
): void {
  if (width === 1) {
    add(input, out);
    return;
  }
  const [column, image] = [input, out].map(({ length }) => new Float64Array(length / width));
  for (let c = 0; c < width; c++) {
    addStrided(clear(column), 0, 1, input, c, width, column.length);
    add(column, clear(image));
    addStrided(out, c, width, image, 0, 1, image.length);
  }
}

function channelsOf({ schedule, integration }: Solution): Channel[] | undefined {
  const span = integration.stepper.scheme.nodes.length + 1;
  const channels = new Map<
    number,
    { row: number; place: number; probes: number[]; steps: number[]; weights: number[] }
  >();
  for (let n = 0; n <= integration.steps; n++) {
    for (let at = schedule.starts[n]; at < schedule.starts[n + 1]; at++) {
      const k = schedule.order[at];
      const row = schedule.probes.rows[k];
      for (let place = 0; place < span; place++) {
        if (schedule.weights[k * span + place] === 0) continue;
        const channel = channels.get(row * span + place) ?? { row, place, probes: [], steps: [], weights: [] };
        if (channels.set(row * span + place, channel).size > mostChannels) return undefined;
        channel.probes.push(k);
        channel.steps.push(n);
        channel.weights.push(schedule.weights[k * span + place]);
      }
    }
  }
  return [...channels.values()].map(({ row, place, probes, steps, weights }) => ({
    row,
    place,
    probes: new Int32Array(probes),
    steps: new Int32Array(steps),
    weights: new Float64Array(weights),
  }));
}

/** What the one sweep gives. */
interface Responses {
  /** The columns of the plain parameters. */
  readonly columns: readonly Float64Array[];
  /** By function and channel: the response to the first hat, from its onset on, and that response's spectrum. */
  readonly inTime: readonly (readonly Float64Array[])[];
  readonly spectra: readonly (readonly Float64Array[])[];
  readonly convolver: Convolver;
}

class ToeplitzJacobian implements ReadingJacobian {
  private known?: Responses;

  constructor(
    private readonly solution: Solution,
    private readonly delayed: readonly Delayed[],
    private readonly plain: readonly number[],
    private readonly channels: readonly Channel[],
  ) {}

  private sweep(): Responses {
    const { solution, delayed, plain, channels } = this;
    const { starts, indices: nodes, values } = solution.schedule.probes.functionals;
    const { steps, parameters } = solution.integration;
    const width = plain.length + delayed.length;
    const changes = new Float64Array(parameters.length * width);
    for (const [c, parameter] of [...plain, ...delayed.map(({ first }) => first)].entries())
      changes[parameter * width + c] = 1;
    const inTime = delayed.map(() => channels.map(() => new Float64Array(steps + 1)));
    const readings = evolutionTangent(solution, changes, width, (n, sweep) => {
      for (let f = 0; f < delayed.length; f++) {
        for (let h = 0; h < channels.length && n >= delayed[f].onset; h++) {
          const { row, place } = channels[h];
          const state = place === 0 ? sweep.start : sweep.unknowns[place - 1];
          let total = 0;
          for (let e = starts[row]; e < starts[row + 1]; e++)
            total += values[e] * state[nodes[e] * width + plain.length + f];
          inTime[f][h][n - delayed[f].onset] = place > 0 && n === steps ? 0 : total;
        }
      }
    });
    // The first spectra are room to work in: one for a sequence, and one for each function's total.
    let taken = 1 + delayed.length;
    const convolver = new Convolver(steps + 1, taken + delayed.length * channels.length);
    const spectra = inTime.map((own) =>
      own.map((response) => {
        convolver.sequence.set(response);
        convolver.transform(convolver.spectra[taken]);
        return convolver.spectra[taken++];
      }),
    );
    const all = denseMatrix(solution.readings.length, width, readings);
    return { columns: plain.map((_, c) => columnOf(all, c)), inTime, spectra, convolver };
  }

  private addByTransforms({ convolver, spectra }: Responses, f: number, readings: Float64Array): void {
    const [pulses, product] = convolver.spectra;
    convolver.transform(pulses);
    for (const [h, { probes, steps, weights }] of this.channels.entries()) {
      convolver.addProduct(clear(product), pulses, spectra[f][h], false);
      convolver.invert(product);
      carry(readings, probes, weights, convolver.sequence, steps);
    }
  }

  private addBySums({ convolver: { sequence }, inTime }: Responses, f: number, readings: Float64Array): void {
    for (let start = 0; start < sequence.length; start++) {
      if (sequence[start] === 0) continue;
      for (let h = 0; h < this.channels.length; h++) {
        const { probes, steps, weights } = this.channels[h];
        const response = inTime[f][h];
        for (let i = probes.length - 1; i >= 0 && steps[i] >= start; i--)
          readings[probes[i]] += weights[i] * sequence[start] * response[steps[i] - start];
      }
    }
  }

  private addForward(change: Float64Array, readings: Float64Array): void {
    this.known ??= this.sweep();
    const { columns, convolver } = this.known;
    for (const [c, parameter] of this.plain.entries())
      if (change[parameter] !== 0) axpy(readings, change[parameter], columns[c]);
    for (const [f, { first, count, period, onset }] of this.delayed.entries()) {
      addStrided(clear(convolver.sequence), onset, period, change, first, 1, count);
      if (hasMoreThan(mostSummed, convolver.sequence)) this.addByTransforms(this.known, f, readings);
      else this.addBySums(this.known, f, readings);
    }
  }

  private addBackward(bars: Float64Array, gradient: Float64Array): void {
    this.known ??= this.sweep();
    const { columns, convolver, spectra } = this.known;
    const [spectrum, ...totals] = convolver.spectra.slice(0, 1 + this.delayed.length);
    for (const [c, parameter] of this.plain.entries()) gradient[parameter] += dot(columns[c], bars);
    for (const total of totals) clear(total);
    for (const [h, { probes, steps, weights }] of this.channels.entries()) {
      carry(clear(convolver.sequence), steps, weights, bars, probes);
      if (!hasMoreThan(0, convolver.sequence)) continue;
      convolver.transform(spectrum);
      for (const [f, total] of totals.entries()) convolver.addProduct(total, spectrum, spectra[f][h], true);
    }
    for (const [f, { first, count, period, onset }] of this.delayed.entries()) {
      convolver.invert(totals[f]);
      addStrided(gradient, first, 1, convolver.sequence, onset, period, count);
    }
  }

  tangent(changes: Float64Array, width: number): Float64Array {
    const readings = new Float64Array(this.solution.readings.length * width);
    byColumns(changes, readings, width, (change, out) => this.addForward(change, out));
    return readings;
  }

  addAdjoint(weights: Float64Array, width: number, gradient: Float64Array): void {
    byColumns(weights, gradient, width, (bars, out) => this.addBackward(bars, out));
  }
}

/** The Jacobian of the readings in Toeplitz form, if the system and its steps allow that. */
export function toeplitzJacobian(solution: Solution): ReadingJacobian | undefined {
  const { integration } = solution;
  if (!integration.stepper.invariant || integration.motions.length > 0 || solution.schedule.probes.functionalsAt)
    return undefined;
  const delayed = delayedParameters(integration);
  const plain = indices(integration.parameters.length).filter(
    (i) => !delayed.some(({ first, count }) => i >= first && i < first + count),
  );
  const channels = delayed.length > 0 && plain.length <= mostColumns ? channelsOf(solution) : undefined;
  return channels && new ToeplitzJacobian(solution, delayed, plain, channels);
}
