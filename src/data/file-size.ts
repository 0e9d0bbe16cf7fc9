/** Refuses a file that is too large to be read. */

import { InputError } from '../core/errors.js';

export function requireFileSize(name: string, bytes: number, limit: number): void {
  const megabytes = (count: number): string => `${Math.ceil(count / 2 ** 20)} MiB`;
  if (bytes > limit)
    throw new InputError(`${name} holds ${megabytes(bytes)}, which is over the limit of ${megabytes(limit)}`);
}
