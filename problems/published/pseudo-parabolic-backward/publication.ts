import type { Publication } from '../publication.js';
import { exactDataChecks, noisyDataChecks, operatorChecks, otherOrderChecks } from './checks.js';
import { figure } from './figure.js';

export const publication: Publication = {
  title: 'The initial state of a time-fractional pseudo-parabolic equation',
  citation:
    'Arshyn Altybay, "A backward problem for the time-fractional pseudo-parabolic equation with a variable coefficient"',
  checks: async ({ full }) => [
    ...(await exactDataChecks(full)),
    ...(await operatorChecks()),
    ...(await noisyDataChecks()),
    ...(full ? await otherOrderChecks() : []),
  ],
  figure,
};
