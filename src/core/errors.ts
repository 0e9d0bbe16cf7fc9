/** The keys that lead to a value in a problem description, such as `['observations', 0, 'column']`. */
export type Place = readonly (string | number)[];

export function formatPlace(place: Place): string {
  return place.map((key, i) => (typeof key === 'number' ? `[${key}]` : i === 0 ? key : `.${key}`)).join('');
}

/** Something the caller gave is wrong. The message names the place and, where it can, the fix. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
  /** The message without its place. */
  readonly reason: string;
  readonly place: Place;

  constructor(reason: string, place: Place = []) {
    super(place.length > 0 ? `${formatPlace(place)}: ${reason}` : reason);
    this.reason = reason;
    this.place = place;
  }
}

/** The model has no finite solution at these parameters. */
export class ModelError extends Error {
  override readonly name: string = 'ModelError';
}

/** `work()`, or undefined where the model cannot be evaluated. */
export function unlessModelFails<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (error instanceof ModelError) return undefined;
    throw error;
  }
}

export function requireLength(name: string, vector: ArrayLike<number>, length: number): void {
  if (vector.length !== length) throw new InputError(`${name} has ${vector.length} entries, but ${length} are needed`);
}

/** A number with a few significant digits, for messages. */
export function brief(value: number, digits: number = 4): string {
  const rounded = Number(value.toPrecision(digits));
  const size = Math.abs(rounded);
  return size !== 0 && (size < 1e-4 || size >= 1e9) ? rounded.toExponential() : String(rounded);
}
