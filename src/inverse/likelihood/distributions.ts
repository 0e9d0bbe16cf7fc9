/**
 * The cost −log p(y) of one datum under each distribution, with its slopes and curvatures in the location, the logarithm of
 * the scale, and the shape. A curvature is Fisher's information, or for descent a bound that keeps a step from overshooting.
 */

import { digamma, erfc, logGamma } from '../../special/elementary.js';
import { studentTail } from '../../special/student.js';

export type DistributionName = 'normal' | 'laplace' | 'student' | 'poisson' | 'negativeBinomial';

export interface Cost {
  readonly value: number;
  readonly byLocation: number;
  readonly byScale: number;
  readonly byShape: number;
  readonly ofLocation: number;
  readonly ofScale: number;
}

/** `exact` asks for Fisher's information, and for the cost without any rounding of corners. */
type Distribution = (y: number, location: number, scale: number, shape: number, exact: boolean) => Cost;

const logRootTwoPi = 0.5 * Math.log(2 * Math.PI);
/** The corner of Laplace's cost is rounded off over this share of the scale, which moves no estimate noticeably. */
const corner = 0.02;
/** The least expected count. A model that is right to round-off may put a count of zero a little below that. */
const leastCount = 1e-10;

function normal(y: number, location: number, scale: number): Cost {
  const z = (location - y) / scale;
  const value = (z * z) / 2 + Math.log(scale) + logRootTwoPi;
  return { value, byLocation: z / scale, byScale: 1 - z * z, byShape: 0, ofLocation: 1 / scale ** 2, ofScale: 2 };
}

function laplace(y: number, location: number, scale: number, _: number, exact: boolean): Cost {
  const z = (location - y) / scale;
  const size = Math.hypot(z, corner);
  return {
    value: (exact ? Math.abs(z) : size) + Math.log(2 * scale),
    byLocation: z / (size * scale),
    byScale: 1 - (z * z) / size,
    byShape: 0,
    ofLocation: 1 / ((exact ? 1 : size) * scale ** 2),
    ofScale: 1,
  };
}

/** What Student's cost and its slope have of the degrees alone, for the last that were met. Most data share theirs. */
let ofDegrees = { degrees: NaN, front: NaN, slope: NaN };

function student(y: number, location: number, scale: number, degrees: number, exact: boolean): Cost {
  const z = (location - y) / scale;
  const weight = (degrees + 1) / (degrees + z * z);
  const spread = Math.log1p((z * z) / degrees);
  if (ofDegrees.degrees !== degrees)
    ofDegrees = {
      degrees,
      front: logGamma(degrees / 2) - logGamma((degrees + 1) / 2) + 0.5 * Math.log(degrees * Math.PI),
      slope: digamma(degrees / 2) - digamma((degrees + 1) / 2),
    };
  return {
    value: ofDegrees.front + Math.log(scale) + ((degrees + 1) / 2) * spread,
    byLocation: (weight * z) / scale,
    byScale: 1 - weight * z * z,
    byShape: (ofDegrees.slope + spread + (1 - weight * z * z) / degrees) / 2,
    ofLocation: (exact ? (degrees + 1) / (degrees + 3) : weight) / scale ** 2,
    ofScale: (2 * degrees) / (degrees + 3),
  };
}

function poisson(y: number, location: number): Cost {
  const mean = y === 0 ? Math.max(location, leastCount) : location;
  const value = mean - y * Math.log(mean) + logGamma(y + 1);
  return { value, byLocation: 1 - y / mean, byScale: 0, byShape: 0, ofLocation: 1 / mean, ofScale: 0 };
}

/** Its variance is mean + mean²/size. */
function negativeBinomial(y: number, location: number, _: number, size: number): Cost {
  const mean = y === 0 ? Math.max(location, leastCount) : location;
  const variance = mean + mean ** 2 / size;
  const front = logGamma(size) + logGamma(y + 1) - logGamma(y + size);
  return {
    value: mean > 0 ? front + size * Math.log1p(mean / size) + y * Math.log1p(size / mean) : NaN,
    byLocation: (mean - y) / variance,
    byScale: 0,
    byShape: digamma(size) - digamma(y + size) + Math.log1p(mean / size) + (y - mean) / (size + mean),
    ofLocation: 1 / variance,
    ofScale: 0,
  };
}

export const distributions: Record<DistributionName, Distribution> = {
  normal,
  laplace,
  student,
  poisson,
  negativeBinomial,
};

export function isCount(name: DistributionName): boolean {
  return name === 'poisson' || name === 'negativeBinomial';
}

/** The logarithm of the chance that a value of unit scale lies below z. */
function logChanceBelow(name: DistributionName, z: number, degrees: number): number {
  if (name === 'laplace') return z < 0 ? z - Math.LN2 : Math.log1p(-Math.exp(-z) / 2);
  if (name === 'student')
    return z < 0 ? Math.log(studentTail(z, degrees) / 2) : Math.log1p(-studentTail(z, degrees) / 2);
  // Far out, erfc underflows, and the first terms of its asymptotic series take over.
  if (z < -35) return -(z * z) / 2 - Math.log(-z) - logRootTwoPi + Math.log1p(-1 / (z * z));
  return z < 0 ? Math.log(erfc(-z / Math.SQRT2) / 2) : Math.log1p(-erfc(z / Math.SQRT2) / 2);
}

/** The cost of a reading that is known only to lie below (`side` −1) or above (1) its limit. Its shape must be known. */
export function censored(
  name: DistributionName,
  side: number,
  limit: number,
  location: number,
  scale: number,
  shape: number,
): Cost {
  const z = (side * (location - limit)) / scale;
  const value = -logChanceBelow(name, z, shape);
  const hazard = Math.exp(value - distributions[name](0, z, 1, shape, true).value);
  // The curvature is that of the square of √(2·cost), which tends to 1 where the limit is broken by far.
  const curvature = hazard ** 2 / (2 * value) || 0;
  return {
    value,
    byLocation: (-side * hazard) / scale,
    byScale: hazard * z,
    byShape: 0,
    ofLocation: curvature / scale ** 2,
    ofScale: curvature * z * z,
  };
}
