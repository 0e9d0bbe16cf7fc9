import { expect } from 'vitest';
import { InputError } from '../../../src/core/errors.js';

/**
 * An entry point must name the key at fault: for NaN in place of each of the `valid` options, for a misspelt key, for missing
 * data, and for each of the `faults`, of which the first key is the one to be named.
 */
export async function expectRefusals(recover, valid, ...faults) {
  const spoilt = Object.keys(valid).map((key) => ({ [key]: NaN }));
  for (const fault of [...spoilt, { sigmaa: 1 }, { data: undefined }, ...faults]) {
    const error = await recover({ ...valid, ...fault }).catch((thrown) => thrown);
    expect(error, JSON.stringify(fault)).toBeInstanceOf(InputError);
    expect(error.place[0], error.message).toBe(Object.keys(fault)[0]);
  }
  await expect(recover(undefined)).rejects.toThrow(InputError);
}
