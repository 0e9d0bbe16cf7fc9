/** States that come to rest before the start, and the conditions under which they do. */

import { InputError } from '../../src/core/errors.js';
import { quote, suggest } from '../../src/core/suggest.js';
import type { Formula } from '../file/problem.js';
import { type Declarations, declaredNames, type State } from './declarations.js';

/** The value from which a state settles, if it starts steady. A declared name `steady` keeps its own meaning. */
export function settlesFrom({ given: { initial } }: State, declared: Declarations): Formula | undefined {
  if (typeof initial === 'object') return initial.steady;
  return initial === 'steady' && !declaredNames(declared).includes('steady') ? 0 : undefined;
}

export function requireSoundBefore(declared: Declarations): void {
  const {
    problem: { model },
    constants,
    states,
  } = declared;
  const names = model.type === 'curve' ? [] : Object.keys(model.before ?? {});
  const stranger = names.find((name) => !constants.names.includes(name));
  if (stranger !== undefined)
    throw new InputError(
      `${quote(stranger)} is not under constants. ${suggest(stranger, constants.names, 'constants')}`,
      ['model', 'before', stranger],
    );
  if (names.length > 0 && [...states.values()].every((state) => settlesFrom(state, declared) === undefined))
    throw new InputError('it has no effect, since no state has initial: steady', ['model', 'before']);
}
