import type { Publication } from '../publication.js';
import { directChecks } from './direct-checks.js';
import { figure } from './figure.js';
import { inverseChecks } from './inverse-checks.js';

export const publication: Publication = {
  title: 'The initial temperature of two coupled rods',
  citation:
    'M. N. Koleva and L. G. Vulkov, "Numerical Solution of the Retrospective Inverse Parabolic Problem on Disjoint Intervals", Computation 11 (2023) 204, doi:10.3390/computation11100204',
  checks: async ({ full }) => [...(await directChecks(full)), ...(await inverseChecks())],
  figure,
};
