/** The test of a stated noise against the residuals. */

/**
 * How many times a misfit exceeds what noise of unit variance leaves with so many degrees of freedom. Undefined unless that is
 * half as much again, and four standard deviations out.
 */
export function excessOverNoise(misfit: number, freedom: number): number | undefined {
  const expected = Math.max(freedom, 1);
  const ratio = misfit / expected;
  // The cube root of χ² is close to normal (Wilson and Hilferty).
  const deviations = (Math.cbrt(ratio) - 1 + 2 / (9 * expected)) / Math.sqrt(2 / (9 * expected));
  return ratio >= 1.5 && deviations >= 4 ? ratio : undefined;
}
