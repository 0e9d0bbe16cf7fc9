import digamma from '@stdlib/math-base-special-digamma';
import erf from '@stdlib/math-base-special-erf';
import erfc from '@stdlib/math-base-special-erfc';
import gamma from '@stdlib/math-base-special-gamma';
import logGamma from '@stdlib/math-base-special-gammaln';

export { digamma, erf, erfc, gamma, logGamma };

/** sin(πx)/(πx), with its limit at 0. */
export function sinc(x: number): number {
  return x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x);
}
