/** Generates straight-line code for the residual, the matrix and the tangent sources of a small ODE. */

import { indices } from '../../../src/core/vector.js';
import { add, multiply, substitute } from '../../../src/expression/build.js';
import { differentiate } from '../../../src/expression/differentiate.js';
import { functionOf, Listing } from '../../../src/expression/listing.js';
import { constant, type Expression, isConstant, namesIn, variable, zero } from '../../../src/expression/node.js';
import type { Slot } from '../../../src/forward/inputs.js';
import { isPlain } from '../../../src/forward/signal-operator.js';
import type { Stepper } from '../../../src/forward/stepper.js';
import type { Signal } from '../../../src/forward/system.js';
import { forEachEntry } from '../../../src/linalg/sparse/matrix.js';
import { mostStatements, type UnrolledSolver, unrolledSolver } from './unrolled-solver.js';

/** Signals of one kind and order, which so have the same weights and can share a memory. */
export interface Family {
  readonly signals: number[];
  /** The state of each. */
  readonly states: number[];
  /** Where its part of the known values begins, and its stages × stages weights. */
  known: number;
  weights: number;
}

/** An input that is neither a signal nor a parameter. */
export interface Given {
  readonly slot: Slot;
  readonly atNodes: boolean;
}

/**
 * Code on the vectors of one step. `unknowns` runs over stages and then states, `known` over families, stages and signals,
 * and `given` over stages and then inputs. The first two hold `width` values side by side: the solution, and then its
 * derivative in each parameter.
 */
type StepFunction = (
  out: Float64Array,
  unknowns: Float64Array,
  known: Float64Array,
  weights: Float64Array,
  given: Float64Array,
  parameters: Float64Array,
  width: number,
) => void;

export interface StepCode {
  readonly solver: UnrolledSolver;
  /** Fills `out` with −R. */
  readonly residual: StepFunction;
  /** Fills `out` with the values of the step's matrix. */
  readonly matrix: StepFunction;
  /** Fills the derivatives in `out`, which is `unknowns`, with the right sides of the tangent equations. */
  readonly sources: StepFunction;
}

/** The equations of an ODE, compiled whole. Formulas call signal k `zk`, parameter k `pk` and given input k `gk`. */
export interface SmallSystem {
  readonly families: readonly Family[];
  readonly givens: readonly Given[];
  readonly code: StepCode;
}

const mostUnknowns = 48;
const signature = 'out,u,known,w,given,p,width';

function familiesOf({ system, scheme }: Stepper): Family[] {
  const byKey = new Map<string, Family>();
  system.signals.forEach((signal: Signal, k) => {
    if (isPlain(signal.kind, scheme)) return;
    const key = JSON.stringify([signal.kind, 'order' in signal && signal.order.formula]);
    const family = byKey.get(key) ?? { signals: [], states: [], known: 0, weights: 0 };
    byKey.set(key, family);
    family.signals.push(k);
    family.states.push(signal.state.offset);
  });
  const stages = scheme.nodes.length;
  let known = 0;
  return [...byKey.values()].map((family, f) => {
    known += stages * family.signals.length;
    return { ...family, known: known - stages * family.signals.length, weights: f * stages * stages };
  });
}

/** One formula for each equation. Undefined if one has a function of a state, or an unknown function. */
function flatten({ system }: Stepper): { equations: Expression[]; givens: Given[] } | undefined {
  const equations = system.states.map(() => zero);
  const givens: Given[] = [];
  for (const { count, slots, outputs, atNodes } of system.terms) {
    const names = new Map<string, Expression>();
    for (const slot of slots) {
      const { input, name, argument } = slot;
      if (input.kind === 'field' && !(input.values instanceof Float64Array)) return undefined;
      if (count !== 1 || argument?.input.kind === 'signal' || argument?.input.kind === 'number') return undefined;
      if (input.kind === 'signal')
        names.set(name, multiply(constant(input.sample.values[0]), variable(`z${input.signal}`)));
      else
        names.set(
          name,
          variable(input.kind === 'number' ? `p${input.index}` : `g${givens.push({ slot, atNodes }) - 1}`),
        );
    }
    for (const { expression, test } of outputs) {
      const formula = substitute(expression, (name) => names.get(name));
      forEachEntry(test, (_, row, weight) => {
        equations[row] = add(equations[row], multiply(constant(weight), formula));
      });
    }
  }
  return { equations, givens };
}

/** A nonzero partial derivative of an equation, in the signal or the parameter of that number. */
interface Slope {
  readonly row: number;
  readonly by: number;
  readonly formula: Expression;
}

function slopesOf(equations: readonly Expression[], letter: 'z' | 'p'): Slope[] {
  return equations
    .flatMap((equation, row) =>
      [...namesIn(equation)]
        .filter((name) => name[0] === letter)
        .map((name) => ({ row, by: Number(name.slice(1)), formula: differentiate(equation, name) })),
    )
    .filter(({ formula }) => !isConstant(formula, 0));
}

class Writer {
  private readonly size: number;
  private readonly stages: number[];

  constructor(
    private readonly stepper: Stepper,
    private readonly families: readonly Family[],
    private readonly givenCount: number,
  ) {
    this.size = stepper.system.size;
    this.stages = indices(stepper.scheme.nodes.length);
  }

  /** The unknowns that signal k takes at a stage, with their weights, and where its known part lies if it has one. */
  private partsOf(k: number, stage: number): { parts: { unknown: number; weight?: string }[]; known?: number } {
    const { offset } = this.stepper.system.signals[k].state;
    const family = this.families.find(({ signals }) => signals.includes(k));
    if (!family) return { parts: [{ unknown: stage * this.size + offset }] };
    const first = family.weights + stage * this.stages.length;
    return {
      parts: this.stages.map((j) => ({ unknown: j * this.size + offset, weight: `w[${first + j}]` })),
      known: family.known + stage * family.signals.length + family.signals.indexOf(k),
    };
  }

  private valuesAt(listing: Listing, stage: number, formulas: readonly Expression[]): string[] {
    return listing.translate(formulas, (name) => {
      const k = Number(name.slice(1));
      if (name[0] !== 'z') return listing.define(name[0] === 'p' ? `p[${k}]` : `given[${stage * this.givenCount + k}]`);
      const { parts, known } = this.partsOf(k, stage);
      const terms = parts.map(
        ({ unknown, weight }) =>
          `${weight ? `${listing.define(weight)}*` : ''}${listing.define(`u[${unknown}*width]`)}`,
      );
      return known === undefined ? terms[0] : listing.define(`known[${known}*width]+${terms.join('+')}`);
    });
  }

  /** An infinite slope, as of √u at 0, counts as zero, as it does in the general stepper. */
  private finiteSlopesAt(listing: Listing, stage: number, slopes: readonly Slope[]): string[] {
    return this.valuesAt(
      listing,
      stage,
      slopes.map(({ formula }) => formula),
    ).map((name, k) => (slopes[k].formula.kind === 'number' ? name : listing.define(`${name}-${name}===0?${name}:0`)));
  }

  residual(equations: readonly Expression[]): string {
    const listing = new Listing();
    const stores = this.stages.flatMap((i) =>
      this.valuesAt(listing, i, equations).map((name, row) => `out[${i * this.size + row}]=-${name};`),
    );
    return listing.before + stores.join('');
  }

  matrix(bySignal: readonly Slope[]): { solver: UnrolledSolver; body: string } | undefined {
    const listing = new Listing();
    const count = this.size * this.stages.length;
    const entries: string[][] = indices(count * count).map(() => []);
    for (const i of this.stages) {
      for (const [k, name] of this.finiteSlopesAt(listing, i, bySignal).entries()) {
        for (const { unknown, weight } of this.partsOf(bySignal[k].by, i).parts)
          entries[(i * this.size + bySignal[k].row) * count + unknown].push(
            weight ? `${listing.define(weight)}*${name}` : name,
          );
      }
    }
    // The last stage goes first, since the first two alone make a singular matrix for Radau's second derivative.
    const order = indices(this.size).flatMap((state) => this.stages.toReversed().map((i) => i * this.size + state));
    const solver = unrolledSolver(order, (i, j) => entries[i * count + j].length > 0);
    if (!solver || listing.length > mostStatements) return undefined;
    const stores = entries.map((sum, at) =>
      sum.length > 0 ? `out[${solver.places[Math.floor(at / count)][at % count]}]=${sum.join('+')};` : '',
    );
    return { solver, body: listing.before + stores.join('') };
  }

  sources(bySignal: readonly Slope[], byParameter: readonly Slope[]): string {
    const listing = new Listing();
    const carried = bySignal.filter(({ by }) => this.partsOf(by, 0).known !== undefined);
    let [inside, after] = ['', ''];
    for (const i of this.stages) {
      const sums = indices(this.size).map(() => '0');
      for (const [k, name] of this.finiteSlopesAt(listing, i, carried).entries())
        sums[carried[k].row] += `-${name}*known[${this.partsOf(carried[k].by, i).known}*width+c]`;
      inside += sums.map((sum, row) => `out[${i * this.size + row}*width+c]=${sum};`).join('');
      for (const [k, name] of this.valuesAt(
        listing,
        i,
        byParameter.map(({ formula }) => formula),
      ).entries())
        after += `out[${i * this.size + byParameter[k].row}*width+${1 + byParameter[k].by}]-=${name};`;
    }
    return `${listing.before}for(let c=1;c<width;c++){${inside}}${after}`;
  }
}

/** By the residual's source, which says all that the rest is made from. */
const codes = new Map<string, StepCode | undefined>();
const mostCodes = 64;

function codeOf(writer: Writer, equations: readonly Expression[]): StepCode | undefined {
  const residual = writer.residual(equations);
  if (codes.has(residual)) return codes.get(residual);
  const bySignal = slopesOf(equations, 'z');
  const matrix = writer.matrix(bySignal);
  const code = matrix && {
    solver: matrix.solver,
    residual: functionOf<StepFunction>(signature, residual),
    matrix: functionOf<StepFunction>(signature, matrix.body),
    sources: functionOf<StepFunction>(signature, writer.sources(bySignal, slopesOf(equations, 'p'))),
  };
  if (codes.size >= mostCodes) codes.clear();
  codes.set(residual, code);
  return code;
}

/** Undefined unless the system is a small ODE in numbers and known functions of time, whose stages are solved together. */
export function compileSystem(stepper: Stepper): SmallSystem | undefined {
  const { system, scheme } = stepper;
  const small = system.size * scheme.nodes.length <= mostUnknowns && scheme.groups.length === 1;
  const flat =
    small &&
    !system.movingLoads &&
    system.states.every((state) => state.coordinates.length === 0 && state.size === 1) &&
    flatten(stepper);
  if (!flat) return undefined;
  const families = familiesOf(stepper);
  const code = codeOf(new Writer(stepper, families, flat.givens.length), flat.equations);
  return code && { families, givens: flat.givens, code };
}
