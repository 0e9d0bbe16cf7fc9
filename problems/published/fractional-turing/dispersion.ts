/** Linear theory of D^γ u = Δu + 1 − u − α² u v², D^γ v = d Δv − λ v + α² u v² about its patterning steady state. */

export interface Kinetics {
  /** α. */
  readonly reaction: number;
  /** λ. */
  readonly deposition: number;
  /** d. */
  readonly diffusivity: number;
}

/** u = (α − σ)/(2α) and v = (α + σ)/(2αλ), with σ = √(α² − 4λ²). It exists for α ≥ 2λ. */
export function steadyState({ reaction: a, deposition: l }: Kinetics): { u: number; v: number } {
  const sigma = Math.sqrt(a * a - 4 * l * l);
  return { u: (a - sigma) / (2 * a), v: (a + sigma) / (2 * a * l) };
}

/** z = α² v², in which the Jacobian of the reactions is [[−1 − z, −2λ], [z, λ]]. */
function uptake(kinetics: Kinetics): number {
  return (kinetics.reaction * steadyState(kinetics).v) ** 2;
}

/**
 * The mode (ratio, 1) cos(kx) evolves as E_γ(s t^γ), where s is the larger root of s² − G s + H = 0, and G and H are the
 * trace and determinant of the Jacobian less diag(k², d k²). Both figures are NaN where the roots are complex.
 */
export function leadingMode(kinetics: Kinetics, wavenumber: number): { eigenvalue: number; ratio: number } {
  const { deposition: l, diffusivity: d } = kinetics;
  const z = uptake(kinetics);
  const [first, second] = [-1 - z - wavenumber ** 2, l - d * wavenumber ** 2];
  const eigenvalue = (first + second + Math.sqrt((first - second) ** 2 - 8 * l * z)) / 2;
  return { eigenvalue, ratio: (2 * l) / (first - eigenvalue) };
}

/** The ends of the band of k in which H = d k⁴ − (λ − d(1 + z)) k² + λ(z − 1) is negative. */
export function unstableBand(kinetics: Kinetics): [number, number] {
  const { deposition: l, diffusivity: d } = kinetics;
  const z = uptake(kinetics);
  const b = l - d * (1 + z);
  const root = Math.sqrt(b * b - 4 * d * l * (z - 1));
  return [Math.sqrt((b - root) / (2 * d)), Math.sqrt((b + root) / (2 * d))];
}

/** The largest s, at k² = ((1 + d) √(2λz/d) − 1 − z − λ)/(1 − d). Its eventual rate of growth is s^(1/γ). */
export function fastestMode(kinetics: Kinetics): { wavenumber: number; eigenvalue: number } {
  const { deposition: l, diffusivity: d } = kinetics;
  const z = uptake(kinetics);
  const wavenumber = Math.sqrt(((1 + d) * Math.sqrt((2 * l * z) / d) - 1 - z - l) / (1 - d));
  return { wavenumber, eigenvalue: leadingMode(kinetics, wavenumber).eigenvalue };
}

/**
 * The d at which the largest s is `peak`: √d = (√(2λz) − √(2λz − (1 + z + s)(λ − s)))/(1 + z + s).
 * Patterns need d below its value for s = 0. At its value for s = 1 the fastest rate is the same for every order.
 */
export function diffusivityAtPeak(kinetics: Kinetics, peak: number): number {
  const [l, z] = [kinetics.deposition, uptake(kinetics)];
  return ((Math.sqrt(2 * l * z) - Math.sqrt(2 * l * z - (1 + z + peak) * (l - peak))) / (1 + z + peak)) ** 2;
}

/** The same relation solved for α = λ(1 + z)/√z. Patterns need α below its value for s = 0. */
export function reactionAtPeak({ deposition: l, diffusivity: d }: Kinetics, peak: number): number {
  const root = (Math.sqrt(2 * l) - Math.sqrt(l + peak - d * (1 + peak))) / Math.sqrt(d);
  return l * (root + 1 / root);
}

/** The least α with a steady state that is stable without diffusion at order 1: 2λ up to λ = 2, then λ²/√(λ − 1). */
export function leastReaction({ deposition: l }: Kinetics): number {
  return l <= 2 ? 2 * l : (l * l) / Math.sqrt(l - 1);
}
