import type { Model } from '../../../src/core/model.js';
import { indices, sum, tabulate } from '../../../src/core/vector.js';
import type { Formula, Problem } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';

/** u_t + ν (−Δ)^p u = g₀ + f(t) g₁ on an interval or a rectangle, observed through ∫ ω u. Defaults are the paper's. */
export interface Channel {
  /** 0 is the scalar equation u' = g₀ + f g₁, observed through u itself. */
  readonly dimension: 0 | 1 | 2;
  /** g₀. */
  readonly forcing: Formula;
  /** g₁. */
  readonly profile: Formula;
  readonly diffusivity?: Formula;
  readonly power?: number;
  /** ω. */
  readonly kernel?: Formula;
  readonly initial?: Formula;
  readonly length?: number;
  readonly height?: number;
  readonly end?: number;
  readonly cells?: number;
  readonly steps?: number;
  readonly scheme?: 'crank-nicolson' | 'backward-euler';
}

/** A model from f to the flow rate, both at `times`: the middles of the steps, or for backward Euler their ends. */
export interface FlowModel {
  readonly model: Model;
  readonly times: Float64Array;
}

export async function flowModel(channel: Channel): Promise<FlowModel> {
  const { dimension, forcing, profile, diffusivity = 1, power, kernel = 1, initial = 0 } = channel;
  const { length = 1, height = 1, end = 1, cells = 20, steps = 8, scheme = 'crank-nicolson' } = channel;
  const times = tabulate(steps, (n) => (end * (n + (scheme === 'backward-euler' ? 1 : 0.5))) / steps);
  const source = `(${forcing}) + f*(${profile})`;
  const time = { end, steps, scheme };
  const problem: Problem = {
    model:
      dimension === 0
        ? { type: 'ode', states: { u: { rate: source, initial } }, time }
        : {
            type: 'pde',
            domain: { x: [0, length], ...(dimension === 2 && { y: [0, height] }), cells },
            states: {
              u: {
                diffusivity,
                ...(power !== undefined && { power }),
                source,
                initial,
                boundary: { all: { value: 0 } },
              },
            },
            time,
          },
    unknowns: { f: { of: 't', points: times } },
    observations: [{ ...(dimension > 0 && { integral: kernel }), at: { t: times } }],
  };
  return { model: (await buildModel(problem)).model, times };
}

export interface Case extends FlowModel {
  readonly truth: Float64Array;
  readonly data: Float64Array;
}

export interface CaseOptions extends Pick<Channel, 'power' | 'cells' | 'steps' | 'scheme'> {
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
  const { cells = 20, power } = options;
  const parabola = tabulate(cells, (j) => 4 * (j / cells) * (1 - j / cells));
  const [profile, balance] =
    dimension === 1
      ? ['x^2', `4*x*(1 - x) + t*(${power === undefined ? 8 : poweredParabola(parabola, cells, power)})`]
      : ['x^2 + y^2', '16*x*(1 - x)*y*(1 - y) + 32*t*(x*(1 - x) + y*(1 - y))'];
  const forcing = `${balance} - (t + 1)^2*(${profile})`;
  const { model, times } = await flowModel({ ...options, dimension, profile, forcing });
  const slope = (trueIntegral ? 2 / 3 : sum(parabola) / cells) ** dimension;
  return { model, times, truth: times.map((t) => (t + 1) ** 2), data: times.map((t) => slope * t) };
}
