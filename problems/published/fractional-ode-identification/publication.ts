import type { Publication, PublishedCheck } from '../publication.js';
import { figure } from './figure.js';
import { measlesChecks, measlesForwardChecks, weightedChecks } from './measles-checks.js';
import { cleanChecks, forwardChecks, noisyChecks } from './sis-checks.js';

export const publication: Publication = {
  title: 'Rates of fractional epidemic models by quasilinearization',
  citation:
    'M. N. Koleva, L. G. Vulkov, "A Quasilinearization Approach for Identification Control Vectors in Fractional-Order Nonlinear Systems", Fractal and Fractional 8, 196, 2024. DOI 10.3390/fractalfract8040196',
  async checks({ full }: { full: boolean }): Promise<PublishedCheck[]> {
    const checks = [
      ...(await forwardChecks()),
      ...(await cleanChecks()),
      ...(await measlesForwardChecks()),
      ...(await measlesChecks(4, full ? [0, 1, 2] : [1])),
    ];
    if (!full) return checks;
    return [
      ...checks,
      ...(await weightedChecks()),
      ...(await measlesChecks(5, [0, 1, 2])),
      ...(await noisyChecks('b', 'halving')),
      ...(await noisyChecks('e', 'halving')),
      ...(await noisyChecks('b', 'Algorithm 1')),
    ];
  },
  figure,
};
