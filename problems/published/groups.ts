/** A publication's checks as groups, each of which yields its rows one after another. */

import type { Publication, PublishedCheck } from './publication.js';

export type Checks = AsyncGenerator<PublishedCheck>;

/** The rows of all the groups, in order. Each group is told whether to run its slow rows too. */
export function inGroups(...groups: readonly ((full: boolean) => Checks)[]): Publication['checks'] {
  return async ({ full }) => {
    const checks: PublishedCheck[] = [];
    for (const group of groups) for await (const check of group(full)) checks.push(check);
    return checks;
  };
}
