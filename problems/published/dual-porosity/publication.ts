import type { Publication, PublishedCheck } from '../publication.js';
import { diffusivityChecks, noisyDiffusivityChecks } from './diffusivity-checks.js';
import { figure } from './figure.js';
import { forwardChecks } from './forward-checks.js';
import { cleanChecks, cleanRows, fineWarningCheck, noisyChecks, warningChecks } from './joint-checks.js';

export const publication: Publication = {
  title: 'Coefficients and initial data of a time-fractional system in porous media',
  citation:
    'M. N. Koleva, L. G. Vulkov, "Parameters Estimation in a Time-Fractional Parabolic System of Porous Media", Fractal and Fractional 7, 443, 2023. DOI 10.3390/fractalfract7060443',
  async checks({ full }: { full: boolean }): Promise<PublishedCheck[]> {
    const checks = [
      ...(await forwardChecks()),
      ...(await warningChecks()),
      ...(await diffusivityChecks()),
      ...(await noisyChecks('2a')),
    ];
    if (!full) return checks;
    checks.push(await fineWarningCheck(), ...(await noisyChecks('2b')), ...(await noisyDiffusivityChecks()));
    for (const row of cleanRows) checks.push(...(await cleanChecks(row)));
    return checks;
  },
  figure,
};
