/** Decides whether the Krylov shortcut applies, and prepares its series. */

import { unlessModelFails } from '../../../src/core/errors.js';
import { distinct, isZero, mapped, maxAbs } from '../../../src/core/vector.js';
import type { VaryingBlock } from '../../../src/forward/blocks.js';
import type { Evolution } from '../../../src/forward/evolution.js';
import type { Frame } from '../../../src/forward/inputs.js';
import type { Term } from '../../../src/forward/term.js';
import type { Trajectory } from '../../../src/forward/trajectory.js';
import { ChebyshevSums, type Series, termsIn } from './chebyshev.js';
import { type Cause, chebyshevPoints, chebyshevSeries, modalResponses } from './modal-response.js';
import { Pencil, type ShiftedPencil } from './pencil.js';
import { separateLoads } from './separable.js';

const samples = 96;
const mostTerms = 88;
const mostLoads = 3;
const mostTimes = 5000;
/** Each series is right to this share of its function's largest value. */
export const tolerance = 2e-12;
/** With flow, v²/κ may be this many times the shift that the last time asks for. Faster flow has modes that no series could follow. */
const mostFlow = 25;

/** One of the vectors that set the state going: a part of the initial one, from `offset` on, or else a load. */
interface Drive {
  readonly cause: Cause;
  readonly offset: number;
  readonly loads?: readonly Term[];
  /** True if the parameters enter it. */
  readonly varies: boolean;
}

/** The response to one drive. */
interface Expansion {
  /** For each distinct time of the probes, its values at the Chebyshev points. */
  readonly values: readonly Float64Array[];
  readonly series: Series;
  /** The derivatives of the series in the order, if that is unknown. */
  readonly slopes?: Series;
}

/** What holds at all parameters. */
export interface Form {
  readonly pencil: Pencil;
  readonly sums: ChebyshevSums;
  /** The distinct times of the probes. */
  readonly instants: Float64Array;
  readonly drives: readonly Drive[];
  /** Those of M and K in which there are parameters. */
  readonly varying: readonly VaryingBlock[];
}

/** What holds at all parameters that give the same order. */
export interface Plan extends Form {
  readonly drives: readonly (Drive & Expansion)[];
  /** The factors at some parameters. Undefined where the matrices are not of the right kind. */
  factorsAt(frame: Frame): ShiftedPencil | undefined;
}

/**
 * True unless the prescribed nodes are known to start at their values, and at rest. A mass that is not lumped would hand
 * their jump to their neighbours. `initial` is absent if parameters enter it.
 */
function mayJumpAtBoundary({ stepper }: Evolution, initial: Trajectory | undefined): boolean {
  const prescribing = stepper.system.terms.filter((term) => term.atNodes);
  if (prescribing.length === 0) return false;
  if (!initial || prescribing.some((term) => term.hasParameters())) return true;
  const { size, signals } = stepper.system;
  const [values] = initial.forward.unknowns;
  const frame = { ...initial.forward.frames[0].atNode, signals: signals.map(() => values) };
  const gaps = new Float64Array(size);
  for (const term of prescribing) term.addValue(frame, 1, gaps);
  return values.length > size || maxAbs(gaps) > 1e-13 * maxAbs(values);
}

/** Undefined where the evolution has another form. */
export function formOf(evolution: Evolution, parameters: Float64Array): Form | undefined {
  const { spec, stepper } = evolution;
  const { system, scheme } = spec;
  if (!stepper.matrix.costly || !evolution.fixedSteps || spec.doses.length > 0 || system.movingLoads) return undefined;
  if (spec.probes.functionalsAt) return undefined;
  // The response of an explicit scheme has no bound over all eigenvalues.
  if (scheme.points.length === 1 && scheme.points[0] < 0.5) return undefined;
  const pencil = Pencil.of(stepper);
  const loads = pencil && separateLoads(stepper.loads);
  if (!loads || loads.length > mostLoads || spec.probes.times.length === 0) return undefined;
  const setup = evolution.at(parameters);
  const instants = distinct(spec.probes.times);
  if (instants.length > mostTimes || !(instants[0] >= setup.integration.timeline.times[1])) return undefined;
  const varies = spec.initial.terms.some((term) => term.hasParameters());
  const initial = varies ? undefined : evolution.solveInitial(setup);
  if (!pencil.lumped && mayJumpAtBoundary(evolution, initial)) return undefined;
  const drives: Drive[] = [
    ...(['initial', 'rate'] as const)
      .map((cause, k) => ({ cause, offset: k * system.size, varies }))
      .filter(
        ({ offset }) =>
          offset < spec.initial.size &&
          (!initial || !isZero(initial.forward.unknowns[0].subarray(offset, offset + system.size))),
      ),
    ...loads.map(({ profile, terms }) => ({
      cause: profile,
      offset: 0,
      loads: terms,
      varies: terms.some((term) => term.hasParameters()),
    })),
  ];
  return { pencil, sums: new ChebyshevSums(spec.probes, instants), instants, drives, varying: stepper.matrix.varying };
}

/** Undefined where stepping would be quicker. `frame` is that of the initial instant. */
export function planOf(evolution: Evolution, form: Form, frame: Frame): Plan | undefined {
  const { spec } = evolution;
  const {
    system,
    scheme,
    probes,
    plan: { start },
  } = spec;
  const { pencil, instants, varying } = form;
  const { steps } = evolution.at(frame.parameters).integration;
  const order = { value: pencil.order.at(frame.parameters).value, fixed: pencil.order.fixed };
  const [first, last] = [instants[0] - start, instants[instants.length - 1] - start];
  const wanted = (12 / Math.sqrt(first * last)) ** order.value;
  const flow = order.value <= 1 ? mostFlow * (12 / last) ** order.value : 0;
  // Every term is read at all probes, which costs about as much as a solve once they are five times the nodes.
  const cost = 1 + (instants.length > 1 ? probes.times.length / (5 * system.size) : 0);
  const stepping = steps * scheme.nodes.length * (Number.isInteger(order.value) && order.fixed ? 1 : 2);
  const affordable = Math.min(mostTerms, stepping / cost);

  // Waves often need too many terms, so their matrix is not factored before that is known.
  const early = varying.length === 0 && order.value <= 1;
  const constant = early ? pencil.constant(frame, wanted, flow, true) : undefined;
  if (early && !constant) return undefined;
  const { shift, floor } = constant ?? { shift: wanted, floor: 0 };
  const eigenvalues = chebyshevPoints(samples).map((x) => floor + (shift * (1 - x)) / (1 + x));
  const drives: Plan['drives'][number][] = [];
  for (const drive of form.drives) {
    const responses = unlessModelFails(() =>
      modalResponses(spec, { order, eigenvalues, cause: drive.cause, times: instants }),
    );
    if (!responses) return undefined;
    const beyondFirstSolve = (own: Float64Array): Float64Array =>
      drive.loads ? mapped(own, (value, q) => value * (shift - floor + eigenvalues[q])) : own;
    const values = responses.values.map(beyondFirstSolve);
    const series = values.map((own) => chebyshevSeries(own, tolerance));
    const slopes = responses.slopes?.map((own) => chebyshevSeries(beyondFirstSolve(own), tolerance));
    if (termsIn([...series, ...(slopes ?? [])]) > affordable) return undefined;
    drives.push({ ...drive, values, series, slopes });
  }
  const kept =
    varying.length > 0 ? 16 * system.size * drives.reduce((total, { series }) => total + termsIn(series), 0) : 0;
  if (kept > spec.budget / 2) return undefined;
  const factorsAt = (at: Frame): ShiftedPencil | undefined =>
    varying.length > 0 ? pencil.at(at, shift, flow) : (constant ?? pencil.constant(at, shift, flow, false));
  return { ...form, drives, factorsAt };
}
