import { tabulate } from '../../../src/core/vector.js';
import type { Problem, TimeSettings } from '../../file/problem.js';
import { simulate } from '../../jobs/simulate.js';

/** u_t = D^(1−order) (α_x u_xx + α_y u_yy) on a rectangle with zero edges, and its grids. Pairs are [x, y]. */
export interface Plate {
  readonly order: number;
  readonly diffusivity: readonly [number, number];
  readonly spacing: readonly [number, number];
  readonly cells: readonly [number, number];
  readonly step: number;
  readonly steps: number;
  readonly history: NonNullable<TimeSettings['history']>;
}

/** The thesis's grid: 20 × 20 nodes, 10 apart. */
export function plateOf(
  order: number,
  diffusivity: number,
  step: number,
  steps: number,
  history: Plate['history'] = 'full',
): Plate {
  return { order, diffusivity: [diffusivity, diffusivity], spacing: [10, 10], cells: [19, 19], step, steps, history };
}

export function adaptive(base: number): Plate['history'] {
  return { rule: 'adaptive', base };
}

/** The node along each axis, counted from the edge, on which the Gaussian start is centred. */
export const centreNode = 10;

/** exp(−(x² + y²)/50) at the inner nodes, with x running fastest. */
export function gaussianStart({ cells, spacing }: Plate): Float64Array {
  const width = cells[0] - 1;
  return tabulate(width * (cells[1] - 1), (k) => {
    const [x, y] = [k % width, Math.floor(k / width)].map((i, a) => (i + 1 - centreNode) * spacing[a]);
    return Math.exp(-(x * x + y * y) / 50);
  });
}

/** u^(n+1) = u^n + Δt^γ α Σ_m c_nm ψ_m Δu^(n−m), with the Grünwald-Letnikov weights ψ and the rule's counts c. */
export function explicitScheme(step: number, steps: number, history: Plate['history']): TimeSettings {
  return { scheme: 'grunwald-letnikov', theta: 0, end: step * steps, steps, history };
}

/** The explicit scheme from the Gaussian start. It observes the centre after each step, and then the last field. */
export function explicitPlate({ order, diffusivity, spacing, cells, step, steps, history }: Plate): Problem {
  const [x, y] = spacing.map((h, a) => [-centreNode * h, (cells[a] - centreNode) * h]);
  const nodes = ([from, to]: number[], a: number): { from: number; to: number; count: number } => ({
    from,
    to,
    count: cells[a] + 1,
  });
  return {
    model: {
      type: 'pde',
      domain: { x, y, cells },
      time: explicitScheme(step, steps, history),
      states: {
        u: { diffusivity, memory: 1 - order, initial: 'exp(-(x^2 + y^2)/50)', boundary: { all: { value: 0 } } },
      },
    },
    observations: [
      { name: 'centre', at: { x: 0, y: 0, t: { from: step, to: step * steps, count: steps } } },
      { name: 'last', at: { x: nodes(x, 0), y: nodes(y, 1), t: step * steps } },
    ],
  };
}

/** A unit impulse on 201 inner nodes of a line, with γ = 0.8. It observes the centre at t = 200. */
export function explicitImpulse(history: Plate['history']): Problem {
  return {
    model: {
      type: 'pde',
      domain: { x: ['-101*h', '101*h'], cells: 202 },
      time: explicitScheme(0.1, 2000, history),
      states: {
        u: { diffusivity: 1, memory: 0.2, initial: 'max(0, 1 - abs(x)/h)/h', boundary: { all: { value: 0 } } },
      },
    },
    constants: { h: 0.69 },
    observations: [{ at: { x: 0, t: 200 } }],
  };
}

/** The values of each series of a problem. */
export async function observe(problem: Problem): Promise<Float64Array[]> {
  return (await simulate(problem)).series.map(({ values }) => Float64Array.from(values));
}
