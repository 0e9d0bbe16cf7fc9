import { digamma, gamma } from './elementary.js';

/** E_{α,β}(z) and its partial derivatives. */
export interface MittagLefflerJet {
  value: number;
  byAlpha: number;
  byBeta: number;
  byArgument: number;
}

/** Σ z^k/Γ(αk + β), for small |z| and β > 0. */
function bySeries(alpha: number, beta: number, z: number): MittagLefflerJet {
  const jet = { value: 0, byAlpha: 0, byBeta: 0, byArgument: 0 };
  let [power, lowerPower] = [1, 0];
  for (let k = 0; k < 80; k++) {
    const argument = alpha * k + beta;
    const reciprocal = 1 / gamma(argument);
    const slope = -digamma(argument) * reciprocal * power;
    jet.value += power * reciprocal;
    jet.byAlpha += k * slope;
    jet.byBeta += slope;
    jet.byArgument += k * lowerPower * reciprocal;
    if (k > 1 && Math.abs(k * lowerPower * reciprocal) < 1e-17 * Math.abs(jet.byArgument)) break;
    [power, lowerPower] = [power * z, power];
  }
  return jet;
}

/** The arguments in [0, π) of the roots of s^α = z. */
function poleAngles(alpha: number, z: number): number[] {
  const angles: number[] = [];
  for (let turn = z > 0 ? 0 : 1; turn < alpha; turn += 2) angles.push((turn * Math.PI) / alpha);
  return angles;
}

/** Adds the residue e^s s^(1−β)/α at s = exp(logRadius + i·angle), together with its conjugate's. */
function addResidue(jet: MittagLefflerJet, alpha: number, beta: number, z: number, angle: number): void {
  const logRadius = Math.log(Math.abs(z)) / alpha;
  const radius = Math.abs(z) ** (1 / alpha);
  const [sRe, sIm] = angle === 0 ? [radius, 0] : [radius * Math.cos(angle), radius * Math.sin(angle)];
  const size = ((angle === 0 ? 1 : 2) * Math.exp(sRe + (1 - beta) * logRadius)) / alpha;
  const phase = sIm + (1 - beta) * angle;
  const [re, im] = [size * Math.cos(phase), angle === 0 ? 0 : size * Math.sin(phase)];
  // The residue times s + 1 − β is its derivative with respect to log s.
  const [movedRe, movedIm] = [re * (sRe + 1 - beta) - im * sIm, im * (sRe + 1 - beta) + re * sIm];
  jet.value += re;
  jet.byBeta -= re * logRadius - im * angle;
  jet.byAlpha -= (re + movedRe * logRadius - movedIm * angle) / alpha;
  jet.byArgument += movedRe / (alpha * z);
}

/**
 * (1/2πi) ∫ e^s s^(α−β)/(s^α − z) ds along the parabola s = (c + iv)², plus the residues of the poles to its right.
 * In the plane of √s the path is a vertical line and the branch cut is the imaginary axis, so the trapezoid rule
 * converges at a rate set by the line's distance from that axis and from the poles. The idea of such contours is that
 * of Weideman and Trefethen (Math. Comp. 76, 2007) and Garrappa (SIAM J. Numer. Anal. 53, 2015).
 */
function byContour(alpha: number, beta: number, z: number): MittagLefflerJet {
  const angles = poleAngles(alpha, z);
  const poles = angles.map((angle) => Math.abs(z) ** (0.5 / alpha) * Math.cos(angle / 2));
  const saddle = Math.max(1.2, Math.sqrt(Math.max(beta - alpha, 0)));
  let [c, distance] = [saddle, 0];
  for (const shift of [0, -0.2, 0.2, -0.4, 0.4, -0.6, 0.6]) {
    const clearance = Math.min(0.7 * (saddle + shift), 0.8, ...poles.map((pole) => Math.abs(pole - saddle - shift)));
    if (clearance > distance) [c, distance] = [saddle + shift, clearance];
  }
  const step = (2 * Math.PI * distance) / (40 + 2 * Math.max(beta, 0));
  const reach = Math.sqrt(c * c + 42 + 4 * Math.max(-beta, 0));
  const jet = { value: 0, byAlpha: 0, byBeta: 0, byArgument: 0 };
  for (let v = step / 2; v < reach; v += step) {
    const logRe = Math.log(c * c + v * v);
    const logIm = 2 * Math.atan2(v, c);
    const powerSize = Math.exp(alpha * logRe);
    const gapRe = powerSize * Math.cos(alpha * logIm) - z;
    const gapIm = powerSize * Math.sin(alpha * logIm);
    const gapSquare = gapRe * gapRe + gapIm * gapIm;
    const [inverseRe, inverseIm] = [gapRe / gapSquare, -gapIm / gapSquare];
    const exponent = alpha - beta + 0.5;
    const size = ((2 * step) / Math.PI) * Math.exp(c * c - v * v + exponent * logRe);
    const phase = 2 * c * v + exponent * logIm;
    const [topRe, topIm] = [size * Math.cos(phase), size * Math.sin(phase)];
    const [re, im] = [topRe * inverseRe - topIm * inverseIm, topRe * inverseIm + topIm * inverseRe];
    const [twiceRe, twiceIm] = [re * inverseRe - im * inverseIm, re * inverseIm + im * inverseRe];
    jet.value += re;
    jet.byBeta -= re * logRe - im * logIm;
    jet.byAlpha -= z * (twiceRe * logRe - twiceIm * logIm);
    jet.byArgument += twiceRe;
  }
  angles.forEach((angle, k) => {
    if (poles[k] > c) addResidue(jet, alpha, beta, z, angle);
  });
  return jet;
}

/** E_{α,β}(z) = Σ z^k/Γ(αk + β) with its derivatives, for real z and α > 0. NaN outside that domain. */
export function mittagLefflerJet(alpha: number, beta: number, z: number): MittagLefflerJet {
  if (!(alpha > 0 && alpha < 100 && Math.abs(beta) < 1000) || Number.isNaN(z)) {
    return { value: NaN, byAlpha: NaN, byBeta: NaN, byArgument: NaN };
  }
  if (z < -1e150 && alpha < 2) return { value: 0, byAlpha: 0, byBeta: 0, byArgument: 0 };
  const jet = Math.abs(z) < 0.25 && beta > 0 ? bySeries(alpha, beta, z) : byContour(alpha, beta, z);
  if (alpha === 1 && beta === 1) jet.value = jet.byArgument = Math.exp(z);
  return jet;
}

/** The Mittag-Leffler function E_{α,β}(z) = Σ z^k/Γ(αk + β), for real z and α > 0. */
export function mittagLeffler(alpha: number, beta: number, z: number): number {
  return mittagLefflerJet(alpha, beta, z).value;
}
