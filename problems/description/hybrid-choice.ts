/** Decides whether an ODE needs the hybrid solver. */

import { InputError, type Place } from '../../src/core/errors.js';
import { minus } from '../../src/expression/build.js';
import { type Expression, hasOperation, isComparison, isConstant, mentions } from '../../src/expression/node.js';
import type { Formula } from '../file/problem.js';
import type { Declarations } from './declarations.js';
import { jumpsAcross, withSignsAsConditions } from './jumps.js';
import { isList } from './rows.js';
import { settlesFrom } from './steady-start.js';

/** Refuses what only the hybrid solver can do, in a model that it cannot run. */
export function isHybrid(declared: Declarations): boolean {
  const {
    problem: { model, observations, predictions = [] },
    constants,
    states,
    unknowns,
    time,
  } = declared;
  if (model.type !== 'ode') return false;
  const read = (formula: Formula | undefined, place: Place): Expression => constants.expression(formula ?? 0, place);
  const delays = (expression: Expression): boolean => hasOperation(expression, ({ operator }) => operator === 'delay');
  const ofState = (expression: Expression): boolean => mentions(expression, (name) => states.has(name));
  const plain =
    (time.steps ?? time.scheme ?? time.grading) === undefined &&
    [...states.values()].every(
      ({ given, place }) =>
        isConstant(read(given.order ?? 1, [...place, 'order']), 1) &&
        !isConstant(read(given.capacity ?? 1, [...place, 'capacity']), 0) &&
        !hasOperation(
          read(given.rate, [...place, 'rate']),
          ({ operator }) => operator === 'caputo' || operator === 'riemannLiouville',
        ),
    );
  const switches = (rate: Expression): boolean =>
    hasOperation(rate, (node) => {
      if (!isComparison(node) || node.operator === '==' || node.operator === '!=' || !ofState(node)) return false;
      return jumpsAcross(rate, minus(node.operands[0], node.operands[1]), (name) =>
        [unknowns.get(name)?.start].find((start) => typeof start === 'number'),
      );
    });
  const found: [unknown, string, Place][] = [
    [model.events?.length, 'events', ['model', 'events']],
    ...[...states.values()].flatMap((state): [unknown, string, Place][] => {
      const {
        given: { rate, doses = [] },
        place,
      } = state;
      const expression = read(rate, [...place, 'rate']);
      const amounts = isList<{ amount: Formula }>(doses)
        ? doses.map(({ amount }, k) => read(amount, [...place, 'doses', k, 'amount']))
        : [];
      return [
        [delays(expression), 'delays', [...place, 'rate']],
        [amounts.some(ofState), 'doses that depend on a state', [...place, 'doses']],
        [
          plain && (settlesFrom(state, declared) !== undefined || switches(withSignsAsConditions(expression))),
          'switches and steady starts',
          place,
        ],
      ];
    }),
    ...Object.entries({ observations, predictions }).flatMap(([key, all]) =>
      all.map(({ of }, k): [unknown, string, Place] => [delays(read(of, [key, k, 'of'])), 'delays', [key, k, 'of']]),
    ),
  ];
  const [, what, place] = found.find(([present]) => present) ?? [];
  if (!what || !place) return false;
  if (plain) return true;
  throw new InputError(
    `${what} need states of order 1 with a capacity, and automatic steps. Write a second order as two states, and leave out time.steps, scheme and grading. A fractional state cannot have them`,
    place,
  );
}
