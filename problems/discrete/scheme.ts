/** Chooses the scheme of a run's steps, and refuses one that does not suit its equations. */

import { InputError } from '../../src/core/errors.js';
import { type Expression, isConstant, mentions } from '../../src/expression/node.js';
import { type Scheme, schemeOf, splittings } from '../../src/time/schemes.js';
import type { Equation } from '../description/equations.js';
import type { Run } from '../description/runs.js';
import { hasAutomaticCells } from '../description/shape.js';

/** The orders of a run's operators in time, each as that of a Caputo derivative. */
function ordersOf({ scope, equations }: Run): { caputo: Expression[]; others: Expression[] } {
  const derived = [...scope.derived.values()].flatMap((entry) =>
    entry.kind === 'signal' && entry.order ? [entry] : [],
  );
  const of = (operator: string): Expression[] =>
    derived.flatMap((entry) => (entry.operator === operator ? (entry.order ?? []) : []));
  return {
    caputo: [...equations.filter(({ steady }) => !steady).map(({ order }) => order), ...of('caputo')],
    others: [...equations.map(({ memory }) => memory), ...of('riemannLiouville')],
  };
}

export function isFractional(run: Run): boolean {
  const { caputo, others } = ordersOf(run);
  return (
    caputo.some((order) => !isConstant(order, 1) && !isConstant(order, 2)) ||
    others.some((order) => !isConstant(order, 0))
  );
}

const schemesByKey = {
  radau: 'radau',
  dirk: 'dirk',
  gauss: 'gauss',
  newmark: 'newmark',
  theta: 'theta',
  'crank-nicolson': 'theta',
  'backward-euler': 'theta',
  l1: 'l1',
  l2: 'l1',
  'grunwald-letnikov': 'grunwald',
} as const;

function requireSplittable({ equations, scope }: Run): void {
  const { axes } = scope.description;
  const plain = equations.every(
    ({ steady, order, power, rateDiffusivity }) =>
      !steady && isConstant(order, 1) && !power && isConstant(rateDiffusivity, 0),
  );
  if (axes.length > 1 && plain && equations.every(({ shape }) => shape.gridLines)) return;
  throw new InputError(
    'splitting is for states of order 1 in a rectangle or a box, without "power" or "rateDiffusivity". Leave the scheme out',
    ['model', 'time', 'scheme'],
  );
}

/**
 * Waves gather errors of phase, so they repay the fourth order of `gauss`. Its two stages are solved together, which is too
 * costly in a solid, on given grids, and for a field of speeds, whose fit is held back by its cells.
 */
function waveScheme({ scope, equations }: Run): 'gauss' | 'newmark' {
  const { axes, time, unknowns } = scope.description;
  const isField = (name: string): boolean => unknowns.has(name) && !scope.isNumber(name);
  const costly = ({ shape, capacity, diffusivity }: Equation): boolean =>
    !hasAutomaticCells(shape) || [capacity, ...diffusivity.flat()].some((one) => mentions(one, isField));
  return axes.length < 2 || (axes.length === 2 && time.steps === undefined && !equations.some(costly))
    ? 'gauss'
    : 'newmark';
}

/** Radau IIA, or beyond one dimension a scheme with one real matrix. Pure waves get one that conserves energy. */
export function schemeFor(run: Run): Scheme {
  const { time, axes } = run.scope.description;
  const place = ['model', 'time'];
  const moving = run.equations.filter(({ steady }) => !steady);
  const waves = moving.length > 0 && moving.every(({ order }) => isConstant(order, 2)) && !isFractional(run);
  const name =
    time.scheme ?? (time.theta !== undefined ? 'theta' : waves ? waveScheme(run) : axes.length < 2 ? 'radau' : 'dirk');
  if (time.theta !== undefined && !['theta', 'l1', 'l2', 'grunwald-letnikov'].includes(name))
    throw new InputError(`it belongs to the schemes theta, l1, l2 and grunwald-letnikov, not to ${name}`, [
      ...place,
      'theta',
    ]);
  const theta = name === 'backward-euler' ? 1 : name === 'crank-nicolson' ? 0.5 : time.theta;
  const scheme = name === 'splitting' ? splittings[axes.length] : schemeOf(schemesByKey[name], theta);
  const refuse = (reason: string): never => {
    throw new InputError(`${name} ${reason}. Leave the scheme out, or use grunwald-letnikov`, [...place, 'scheme']);
  };
  if (name === 'splitting') requireSplittable(run);
  if (name === 'l2' && run.equations.some(({ storage, doses }) => storage || doses.length > 0))
    refuse('takes neither a storage nor doses');
  if (scheme.fractional === 'none' && isFractional(run)) refuse('cannot take fractional or unknown orders');
  const aboveOne = ordersOf(run).caputo.some((order) => order.kind === 'number' && order.value > 1);
  if (name === 'l1' && aboveOne) refuse('takes orders up to 1 only, and l2 those above');
  if (scheme.points[0] === 0 && ((aboveOne && name === 'theta') || moving.length < run.equations.length))
    refuse('with theta 0 takes neither second derivatives nor steady states');
  const even = time.steps !== undefined && (time.grading ?? 1) === 1 && run.scope.events.length === 0;
  if (typeof time.history === 'object' && !(name === 'grunwald-letnikov' && even)) {
    throw new InputError('a memory rule needs scheme: grunwald-letnikov and a given number of even steps', [
      ...place,
      'history',
    ]);
  }
  return scheme;
}
