/**
 * Says where the meshes of a domain with infinite ends lie. Their core holds the sensors and the sources. Beyond it the cells
 * grow geometrically, to far beyond where the state is expected to reach. A finished run tests that this was far enough.
 */

import { InputError, type Place } from '../../src/core/errors.js';
import { extent } from '../../src/core/vector.js';
import { evaluate } from '../../src/expression/build.js';
import { differentiate } from '../../src/expression/differentiate.js';
import type { Interval } from '../../src/expression/interval.js';
import type { Formula } from '../file/problem.js';
import type { State } from './declarations.js';
import type { Description } from './description.js';
import type { Truncation } from './geometry.js';
import { plainName, Scope } from './scope.js';

/** By the number of dimensions: how far meshes go, in sizes of the core for a steady state, and else in reaches. */
const farthest = { steady: [1, 1e8, 1e5, 2e3], moving: [1, 1e6, 3e3, 100] };
/** The margin of the core, in its sizes. A wave needs ordinary cells for as far as it could come back from, with some to spare. */
const margin = { plain: 0.25, wave: 0.75 };
const horizon = { sizes: 2, reaches: 8 };
/** From this order on, a state travels like a wave. */
const waveOrder = 1.3;

/** The size of a formula, or of its slope in a state, near the start of a fit. NaN where that cannot be told. */
function typicalOf(formula: Formula, scope: Scope, place: Place, by?: string): number {
  const { unknowns, states, inputs, axes, start, problem } = scope.description;
  const valueOfName = (name: string): number => {
    if (plainName(name) === 't') return start;
    const values = inputs.get(name)?.field(scope.group).values;
    if (values instanceof Float64Array) return extent(values)[1];
    const given = unknowns.has(name)
      ? (unknowns.get(name)?.start ?? problem.truth?.[name] ?? 0)
      : states.get(name)?.given.initial;
    if (typeof given === 'number') return given;
    const constant =
      typeof given === 'string' && unknowns.has(name)
        ? scope.description.constants.expression(given, place)
        : undefined;
    return constant?.kind === 'number' ? constant.value : axes.includes(name) ? 0 : 1;
  };
  try {
    const expression = scope.expand(formula, place, { variables: ['t', ...axes], states: true });
    return evaluate(by ? differentiate(expression, by) : expression, valueOfName);
  } catch (error) {
    // The fault is reported when the equation is read.
    if (error instanceof InputError) return NaN;
    throw error;
  }
}

/** How far a state spreads or is carried during the run, and whether it does so as a wave. */
function reachOf(name: string, { given, place }: State, scope: Scope): { length: number; wave: boolean } {
  const span = scope.description.end - scope.description.start;
  const largest = (formulas: Formula | readonly (Formula | readonly Formula[])[] | undefined): number =>
    Math.max(0, ...[formulas ?? 0].flat(2).map((formula) => Math.abs(typicalOf(formula as Formula, scope, place))));
  const capacity =
    given.storage === undefined ? largest(given.capacity ?? 1) : Math.abs(typicalOf(given.storage, scope, place, name));
  const order = largest(given.order ?? 1) - typicalOf(given.memory ?? 0, scope, place);
  const time = span ** order / capacity;
  return {
    length: Math.sqrt(largest(given.diffusivity) * time) + largest(given.velocity) * time,
    wave: order > waveOrder,
  };
}

/** `description` has its data, but domains whose bounds are still infinite. */
export function truncationOf(description: Description, ends: readonly Interval[]): Truncation {
  const { axes, states, groups, series, predictions, unknowns, constants } = description;
  const scopes = groups.map((group) => new Scope(description, group, false));
  const places = axes.map((axis, a) => {
    const sensors = [...series, ...(predictions?.series ?? [])].flatMap(({ columns, minus }) =>
      [columns, minus].flatMap((own) => (own?.has(axis) ? extent(own.get(axis) ?? []) : [])),
    );
    const sources = [...states.values()].flatMap(({ given, place }) =>
      (given.pointSources ?? []).flatMap(({ at }) =>
        scopes.map((scope) => typicalOf([at].flat()[a] ?? 0, scope, place)),
      ),
    );
    const sought = [...unknowns].flatMap(([name, { of, range = [] }]) =>
      [of].flat().join() === axis ? range.map((end) => constants.number(end, ['unknowns', name, 'range'])) : [],
    );
    const inside = [...sensors, ...sources, ...sought, ...ends[a]].filter(
      (x) => Number.isFinite(x) && x >= ends[a][0] && x <= ends[a][1],
    );
    return inside.length > 0 ? extent(inside) : [0, 0];
  });
  const reaches = scopes.flatMap((scope) => [...states].map(([name, state]) => reachOf(name, state, scope)));
  const known = reaches.filter(({ length }) => length > 0 && length < Infinity);
  const reach = Math.max(0, ...known.map(({ length }) => length));
  const ofWaves = Math.max(0, ...known.map(({ length, wave }) => (wave ? length : 0)));
  const size = Math.max(...places.map(([low, high]) => high - low)) || reach || Math.abs(places[0][0]) || 1;
  const d = axes.length;
  const settles = [...states.values()].some(
    ({ given: { initial } }) => typeof initial === 'object' || initial === 'steady',
  );
  const far =
    known.length < reaches.length || settles
      ? farthest.steady[d] * Math.max(size, reach)
      : farthest.moving[d] * Math.max(reach, size / 10);
  const widened = (by: number): Interval[] =>
    ends.map(([low, high], a) => [
      low > -Infinity ? low : places[a][0] - by,
      high < Infinity ? high : places[a][1] + by,
    ]);
  return {
    core: widened(margin.plain * size + margin.wave * ofWaves),
    horizon: widened(horizon.sizes * size + horizon.reaches * reach),
    extent: widened(far),
  };
}
