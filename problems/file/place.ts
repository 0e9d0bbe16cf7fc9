/** Ties errors to their place in a problem. */

import { InputError, type Place } from '../../src/core/errors.js';

/** Runs `work`, and gives an input error that has no place this one. */
export function at<T>(place: Place, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw placed(error, place);
  }
}

export function placed(error: unknown, place: Place): unknown {
  return error instanceof InputError && error.place.length === 0 ? new InputError(error.reason, place) : error;
}

/** A user's map as a `Map`, in which no name has a meaning of its own. */
export function mapOf<T>(record: Readonly<Record<string, T>> | undefined): Map<string, T> {
  return new Map(Object.entries(record ?? {}));
}
