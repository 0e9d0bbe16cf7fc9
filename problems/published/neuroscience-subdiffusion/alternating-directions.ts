import { filled, gather, indicesWhere, plus } from '../../../src/core/vector.js';
import { bandFactorizer } from '../../../src/linalg/sparse/banded.js';
import { applySparse, buildSparse, type SparseMatrix } from '../../../src/linalg/sparse/matrix.js';
import { fractionalHistory } from '../../../src/time/fractional.js';
import { memoryRule } from '../../../src/time/memory-rules.js';
import { schemeOf } from '../../../src/time/schemes.js';
import { Thinning } from '../../../src/time/thinned-history.js';
import { fieldOf, type Release } from '../adaptive-memory/cases.js';
import type { HistoryChoice } from '../adaptive-memory/method.js';

/** own · I + weight · Λ on a square of width × width inner nodes, where Λ is the second difference along one axis. */
function alongAxis(width: number, axis: number, own: number, weight: number): SparseMatrix {
  return buildSparse(width ** 2, width ** 2, (add) => {
    for (let k = 0, stride = width ** axis; k < width ** 2; k++) {
      add(k, k, own - 2 * weight);
      if (Math.floor(k / stride) % width === 0) continue;
      add(k, k - stride, weight);
      add(k - stride, k, weight);
    }
  });
}

/**
 * (I − ρΛx)(I − ρΛy) u^(n+1) = (I + ρΛx)(I + ρΛy) u^n + ρ Σ_{m=1..n} c_nm ψ_m (Λx + Λy)(u^(n−m+1) + u^(n−m)),
 * with ρ = α Δt^γ/(2Δx²): Crank-Nicolson with alternating directions, for a release without decay. It returns the centre
 * after each step, and the last field at the inner nodes.
 */
export function alternatingDirections(plate: Release, history: HistoryChoice): [Float64Array, Float64Array] {
  const { order, nodes, spacing, end, steps, diffusivity, diffusivityY = diffusivity } = plate;
  const [width, step] = [nodes - 2, end / steps];
  const memory = fractionalHistory(schemeOf('grunwald'), 1 - order, filled(steps, step), false, {
    history: typeof history === 'object' ? new Thinning(memoryRule(history, steps), steps) : history,
    tolerance: 1e-10,
  }).open(width ** 2, false);
  const [x, y] = [diffusivity, diffusivityY].map((alpha, axis) => {
    const half = alpha / (2 * spacing ** 2);
    const implicit = alongAxis(width, axis, 1, -half * step ** order);
    const byLine = new Int32Array(width ** 2).map((_, k) => (axis ? (k % width) * width + Math.floor(k / width) : k));
    const factors = bandFactorizer(implicit, byLine)();
    factors.factor(implicit.values);
    return {
      factors,
      explicit: alongAxis(width, axis, 1, half * step ** order),
      past: alongAxis(width, axis, 0, half * step),
    };
  });
  const inner = indicesWhere(nodes ** 2, (k) => [k % nodes, Math.floor(k / nodes)].every((i) => i % (nodes - 1) > 0));
  let u = gather(fieldOf(plate, plate.initial), inner);
  const centre = new Float64Array(steps);
  for (let n = 0; n < steps; n++) {
    const next = applySparse(y.explicit, applySparse(x.explicit, u));
    memory.recall(n, [next]);
    for (const { factors } of [x, y]) factors.solve(next, 1);
    const both = plus(next, 1, u);
    memory.record(n, [plus(applySparse(x.past, both), 1, applySparse(y.past, both))]);
    centre[n] = next[(Math.floor(nodes / 2) - 1) * (width + 1)];
    u = next;
  }
  return [centre, u];
}
