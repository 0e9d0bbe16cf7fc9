import type { Model } from '../../../src/core/model.js';
import { indices, sum, tabulate } from '../../../src/core/vector.js';
import { type Response, responseOf } from '../iterations.js';
import { type Equation, factorModel, timesOf } from '../time-factor.js';

export interface Case {
  readonly model: Model;
  readonly response: Response;
  readonly times: Float64Array;
  readonly truth: Float64Array;
  readonly data: Float64Array;
}

export interface CaseOptions extends Partial<Pick<Equation, 'power' | 'cells' | 'steps' | 'scheme'>> {
  readonly dimension?: 1 | 2;
  /** Takes the data from the true integral, in place of the trapezoidal sum on the solver's grid. */
  readonly trueIntegral?: boolean;
}

/** A_h^p w as a formula in x, for w = 4x(1 − x) on the grid: Σ (w, v_k)_h λ_k^p v_k with v_k = √2 sin(πkx). */
function poweredParabola(parabola: Float64Array, cells: number, power: number): string {
  const terms = indices(cells - 1).map((index) => {
    const angle = (Math.PI * (index + 1)) / cells;
    const share = (2 / cells) * sum(parabola.map((value, j) => value * Math.sin(angle * j)));
    return `(${share * (2 * cells * Math.sin(angle / 2)) ** (2 * power)})*sin(${index + 1}*pi*x)`;
  });
  return terms.join(' + ');
}

/** f = (t + 1)², with u = 4x(1 − x) t and g₁ = x², or u = 16 x(1 − x) y(1 − y) t and g₁ = x² + y². */
export async function paperCase({ dimension = 1, trueIntegral, ...options }: CaseOptions = {}): Promise<Case> {
  const { cells = 20, steps = 8, scheme = 'crank-nicolson', power } = options;
  const parabola = tabulate(cells, (j) => 4 * (j / cells) * (1 - j / cells));
  const [profile, balance] =
    dimension === 1
      ? ['x^2', `4*x*(1 - x) + t*(${power === undefined ? 8 : poweredParabola(parabola, cells, power)})`]
      : ['x^2 + y^2', '16*x*(1 - x)*y*(1 - y) + 32*t*(x*(1 - x) + y*(1 - y))'];
  const forcing = `${balance} - (t + 1)^2*(${profile})`;
  const equation = { end: 1, height: dimension === 2 ? 1 : undefined, cells, steps, scheme, power, profile, forcing };
  const [model, times] = [await factorModel(equation), timesOf(equation)];
  // The last step of conjugate gradients magnifies a millionfold any round-off between a solve and its adjoint. A stored
  // matrix is its own exact transpose.
  const response = responseOf(model, steps, true);
  const slope = (trueIntegral ? 2 / 3 : sum(parabola) / cells) ** dimension;
  return { model, response, times, truth: times.map((t) => (t + 1) ** 2), data: times.map((t) => slope * t) };
}
