/** Decides whether the Krylov shortcut applies, and prepares what holds at all parameters. */

import { unlessModelFails } from '../../../src/core/errors.js';
import { distinct, mapped, maxAbs } from '../../../src/core/vector.js';
import type { VaryingBlock } from '../../../src/forward/blocks.js';
import type { Evolution } from '../../../src/forward/evolution.js';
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

/** One of the vectors that set the state going: a part of the initial one, from `offset` on, or else a load. */
interface Drive {
  readonly series: Series;
  readonly offset: number;
  readonly loads?: readonly Term[];
  /** True if the parameters enter it. */
  readonly varies: boolean;
}

/** What holds at all parameters. */
export interface Plan {
  readonly pencil: Pencil;
  readonly sums: ChebyshevSums;
  readonly drives: readonly Drive[];
  /** Those of M and K in which there are parameters. */
  readonly varying: readonly VaryingBlock[];
  readonly shift: number;
  /** The factors, if they hold at all parameters and have been made already. */
  readonly constant?: ShiftedPencil;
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

/** Undefined where the evolution has another form, or stepping would be quicker. */
export function planOf(evolution: Evolution, parameters: Float64Array): Plan | undefined {
  const { spec, stepper } = evolution;
  const { system, scheme, plan } = spec;
  if (!stepper.matrix.costly || !evolution.fixedSteps || spec.doses.length > 0 || system.movingLoads) return undefined;
  if (spec.probes.functionalsAt) return undefined;
  // The response of an explicit scheme has no bound over all eigenvalues.
  if (scheme.points.length === 1 && scheme.points[0] < 0.5) return undefined;
  const pencil = Pencil.of(stepper);
  const loads = pencil?.order.fixed && separateLoads(stepper.loads);
  if (!loads || loads.length > mostLoads || spec.probes.times.length === 0) return undefined;
  const setup = evolution.at(parameters);
  const { timeline, steps } = setup.integration;
  const instants = distinct(spec.probes.times);
  if (instants.length > mostTimes || !(instants[0] >= timeline.times[1])) return undefined;
  const alpha = pencil.order.at(parameters).value;
  const typical = Math.sqrt((instants[0] - plan.start) * (instants[instants.length - 1] - plan.start));
  const shift = (12 / typical) ** alpha;
  // Every term is read at all probes, which costs about as much as a solve once they are five times the nodes.
  const cost = 1 + (instants.length > 1 ? spec.probes.times.length / (5 * system.size) : 0);
  const stepping = steps * scheme.nodes.length * (Number.isInteger(alpha) ? 1 : 2);
  const affordable = Math.min(mostTerms, stepping / cost);

  const varies = spec.initial.terms.some((term) => term.hasParameters());
  const initial = varies ? undefined : evolution.solveInitial(setup);
  if (!pencil.lumped && mayJumpAtBoundary(evolution, initial)) return undefined;
  const wanted: (Omit<Drive, 'series'> & { cause: Cause })[] = [
    ...(['initial', 'rate'] as const)
      .map((cause, k) => ({ cause, offset: k * system.size, varies }))
      .filter(
        ({ offset }) =>
          offset < spec.initial.size &&
          (!initial || maxAbs(initial.forward.unknowns[0].subarray(offset, offset + system.size)) !== 0),
      ),
    ...loads.map(({ profile, terms }) => ({
      cause: profile,
      offset: 0,
      loads: terms,
      varies: terms.some((term) => term.hasParameters()),
    })),
  ];
  const { varying } = stepper.matrix;
  // Waves often need too many terms, so their matrix is not factored before that is known.
  const early = varying.length === 0 && alpha <= 1;
  const constant = early
    ? pencil.at((initial ?? evolution.solveInitial(setup)).forward.frames[0].atPoint, shift, true)
    : undefined;
  if (early && !constant) return undefined;
  const floor = constant?.floor ?? 0;
  const eigenvalues = chebyshevPoints(samples).map((x) => floor + ((shift + floor) * (1 - x)) / (1 + x));
  const drives: Drive[] = [];
  for (const { cause, ...drive } of wanted) {
    const responses = unlessModelFails(() =>
      modalResponses(spec, timeline, pencil.order, eigenvalues, cause, instants),
    );
    const series = responses?.map((values) =>
      chebyshevSeries(drive.loads ? mapped(values, (value, q) => value * (shift + eigenvalues[q])) : values, tolerance),
    );
    if (!series || termsIn(series) > affordable) return undefined;
    drives.push({ ...drive, series });
  }
  const kept =
    varying.length > 0 ? 16 * system.size * drives.reduce((total, { series }) => total + termsIn(series), 0) : 0;
  return kept <= spec.budget / 2
    ? { pencil, sums: new ChebyshevSums(spec.probes, instants), drives, varying, shift, constant }
    : undefined;
}
