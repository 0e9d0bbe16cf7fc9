/**
 * Interfaces at unknown places. The mesh stays where it is, with a line of nodes for each interface, and the body is stretched
 * over it: x = X(ξ; p) is linear between the interfaces, the known jumps and the ends. X and its slope are formulas in the
 * parameters p like any coefficient, so the derivatives of the equations are exact.
 */

import { brief, InputError, ModelError, type Place } from '../../src/core/errors.js';
import { findInterval, mapped } from '../../src/core/vector.js';
import { add, call, divide, minus, multiply, negate, rewrite, substitute } from '../../src/expression/build.js';
import { degree } from '../../src/expression/degree.js';
import { differentiate } from '../../src/expression/differentiate.js';
import {
  constant,
  type Expression,
  mentions,
  type Operation,
  one,
  variable,
  visit,
  zero,
} from '../../src/expression/node.js';
import { radialPowers, type Symmetry } from '../../src/space/symmetry.js';
import type { Run } from '../description/runs.js';
import { plainName, sideName } from '../description/scope.js';
import { breaksAlong } from './breaks.js';
import type { SymbolTable } from './symbol-table.js';

/** A knot of the map: where it lies on the mesh, and in the body. */
interface Knot {
  readonly reference: number;
  readonly place: Expression;
}

/** On the mesh an interface lies this share of the way to the next knot, so that no sensor starts on a node, at a kink. */
const offset = 0.0137;

/** The zeros of g, which is linear in the coordinate but for absolute values. Not all of them need be true ones. */
function zerosOf(g: Expression, axis: string, place: Place): Expression[] {
  let kink: Operation | undefined;
  visit([g], (node) => {
    if (node.kind === 'operation' && node.operator === 'abs' && mentions(node, (name) => name === axis)) kink = node;
  });
  const found = kink;
  if (found)
    return [found.operands[0], negate(found.operands[0])].flatMap((branch) =>
      zerosOf(
        rewrite(g, (node) => (node === found ? branch : undefined)),
        axis,
        place,
      ),
    );
  if (degree(g, (name) => name === axis) > 1)
    throw new InputError(
      `an interface that moves must be written so that it is linear in ${axis}, as in ${axis} < d or abs(${axis} - c) < w`,
      place,
    );
  return [
    negate(
      divide(
        substitute(g, (name) => (name === axis ? zero : undefined)),
        differentiate(g, axis),
      ),
    ),
  ];
}

function knotsAlong(a: number, { scope, equations }: Run, symbols: SymbolTable): Knot[] | undefined {
  const axis = scope.description.axes[a];
  const conditions = scope.interfaces.get(axis);
  if (!conditions) return undefined;
  const tabulated = symbols.fields.find(({ space }) => space?.names.includes(axis));
  if (tabulated)
    throw new InputError(
      `a function of ${axis} with values on a grid cannot be combined with an interface that moves along ${axis}. Write it as a formula`,
      tabulated.place,
    );
  const ends = equations.flatMap(({ shape }) => shape.extent[a]);
  const [low, high] = [Math.min(...ends), Math.max(...ends)];
  const size = Math.max(...equations.map(({ shape }) => shape.bounds[a][1] - shape.bounds[a][0]));
  const knots = [...new Set([...ends, ...breaksAlong(axis, low, high, symbols).jumps])].map(
    (x): Knot => ({ reference: x, place: constant(x) }),
  );
  const atStart = (formula: Expression): string =>
    JSON.stringify([...symbols.scalar(formula).at(symbols.start).slopes].sort());
  for (const { g, place: where } of conditions) {
    for (const place of zerosOf(g, axis, where)) {
      const { value } = symbols.scalar(place).at(symbols.start);
      const beside = (side: number): number =>
        symbols
          .scalar(substitute(g, (name) => (name === axis ? constant(value + 1e-9 * side * size) : undefined)))
          .at(symbols.start).value;
      if (beside(-1) > 0 === beside(1) > 0) continue;
      const same = knots.find(({ reference }) => Math.abs(reference - value) <= 1e-9 * size);
      if (same && atStart(same.place) === atStart(place)) continue;
      if (same || !(value > low && value < high))
        throw new InputError(
          `its interface starts at ${axis} = ${brief(value)}, ${same ? 'on an end of the domain or on another jump' : 'outside the domain'}. Start it inside, and apart from the others`,
          where,
        );
      knots.push({ reference: value, place });
    }
  }
  knots.sort((p, q) => p.reference - q.reference);
  const moves = (k: number): boolean => knots[k] !== undefined && knots[k].place.kind !== 'number';
  return knots.flatMap((knot, k) => {
    if (!moves(k)) return k === 0 || k === knots.length - 1 || moves(k - 1) || moves(k + 1) ? knot : [];
    return {
      ...knot,
      reference:
        knot.reference +
        offset * Math.min(size, knots[k + 1].reference - knot.reference, knot.reference - knots[k - 1].reference),
    };
  });
}

/** The piece for the segment in which `selector` lies, given the ends of the segments. */
function piecewise(selector: Expression, ends: readonly Expression[], piece: (k: number) => Expression): Expression {
  return ends
    .slice(1, -1)
    .reduceRight((rest, end, k) => call('?', call('<', selector, end), piece(k), rest), piece(ends.length - 2));
}

export class Stretch {
  /** By axis, the knots of those along which an interface moves. */
  readonly knots: readonly (readonly Knot[] | undefined)[];
  readonly moves: boolean;
  private readonly axes: readonly string[];

  constructor(
    run: Run,
    private readonly symbols: SymbolTable,
  ) {
    this.axes = run.scope.description.axes;
    this.knots = this.axes.map((_, a) => knotsAlong(a, run, symbols));
    this.moves = this.knots.some(Boolean);
  }

  private slope(knots: readonly Knot[], k: number): Expression {
    return divide(minus(knots[k + 1].place, knots[k].place), constant(knots[k + 1].reference - knots[k].reference));
  }

  /** dX/dξ along an axis, in the segment of ξ = `side`. */
  factor(a: number, side: Expression = variable(sideName(this.axes[a]))): Expression {
    const knots = this.knots[a];
    return knots
      ? piecewise(
          side,
          knots.map(({ reference }) => constant(reference)),
          (k) => this.slope(knots, k),
        )
      : one;
  }

  private physical(a: number, xi: Expression): Expression {
    const knots = this.knots[a];
    if (!knots) return xi;
    // Each piece is measured from the end that moves, since the other may be all but infinitely far.
    return piecewise(
      variable(sideName(this.axes[a])),
      knots.map(({ reference }) => constant(reference)),
      (k) => {
        const from = knots[knots[k].place.kind === 'number' ? k + 1 : k];
        return add(from.place, multiply(minus(xi, constant(from.reference)), this.slope(knots, k)));
      },
    );
  }

  /** True unless x lies in a segment that is stretched. */
  isFixedAt(a: number, x: number): boolean {
    const knots = this.knots[a] ?? [];
    const k = knots.findLastIndex(({ reference }) => reference <= x);
    const still = (knot?: Knot): boolean => !knot || knot.place.kind === 'number';
    return k < 0 || (still(knots[k]) && (knots[k].reference === x || still(knots[k + 1])));
  }

  /** ξ as a formula in x. */
  reference(a: number, x: Expression): Expression {
    const knots = this.knots[a];
    if (!knots || (x.kind === 'number' && this.isFixedAt(a, x.value))) return x;
    return piecewise(
      x,
      knots.map(({ place }) => place),
      (k) => {
        const from = knots[knots[k].place.kind === 'number' ? k + 1 : k];
        return add(constant(from.reference), divide(minus(x, from.place), this.slope(knots, k)));
      },
    );
  }

  /** A formula in the coordinates and the slopes of the body, as one in those of the mesh. */
  onMesh(expression: Expression): Expression {
    if (!this.moves) return expression;
    return substitute(expression, (name) => {
      const derived = this.symbols.scope.derived.get(name);
      if (derived?.kind === 'signal' && derived.axis !== undefined)
        return divide(variable(name), this.factor(derived.axis));
      const a = this.axes.indexOf(plainName(name));
      return a < 0 ? undefined : this.physical(a, variable(name));
    });
  }

  /** The volume of the body for a unit of that of the mesh. */
  volume(symmetry: Symmetry | undefined): Expression {
    const factors = this.axes.map((_, a) => this.factor(a));
    if (!symmetry || !this.knots[0]) return multiply(...factors);
    const radius = variable(this.axes[0]);
    const ratio = call('?', call('>', radius, zero), divide(this.physical(0, radius), radius), factors[0]);
    return multiply(...factors, call('^', ratio, constant(radialPowers[symmetry])));
  }

  private placesAt(knots: readonly Knot[], parameters: Float64Array): Float64Array {
    return Float64Array.from(knots, ({ place }) => this.symbols.scalar(place).at(parameters).value);
  }

  /** Coordinates in the body as those on the mesh, or the other way round. */
  convert(a: number, xs: Float64Array, parameters: Float64Array, to: 'mesh' | 'body'): Float64Array {
    const knots = this.knots[a];
    if (!knots) return xs;
    const both = [this.placesAt(knots, parameters), Float64Array.from(knots, ({ reference }) => reference)];
    const [from, onto] = to === 'mesh' ? both : both.reverse();
    return mapped(xs, (x) => {
      const k = findInterval(from, x);
      const near = x - from[k] < from[k + 1] - x ? k : k + 1;
      return onto[near] + ((x - from[near]) * (onto[k + 1] - onto[k])) / (from[k + 1] - from[k]);
    });
  }

  readonly requireOrder = (parameters: Float64Array): void => {
    for (const [a, knots] of this.knots.entries()) {
      const places = this.placesAt(knots ?? [], parameters);
      const k = places.findIndex((x, i) => i > 0 && !(x > places[i - 1]));
      if (k < 0) continue;
      const moved = knots?.[k].place.kind === 'number' ? k - 1 : k;
      throw new ModelError(
        `the interface at ${this.axes[a]} = ${brief(places[moved])} has reached an end of the domain or another jump, which it cannot pass`,
      );
    }
  };
}
