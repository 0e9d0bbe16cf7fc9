import digamma from '@stdlib/math-base-special-digamma';
import erf from '@stdlib/math-base-special-erf';
import erfc from '@stdlib/math-base-special-erfc';
import gamma from '@stdlib/math-base-special-gamma';
import logGamma from '@stdlib/math-base-special-gammaln';

export { digamma, erf, erfc, gamma, logGamma };
