import { requireLength } from '../../../src/core/errors.js';
import type { LinearOperator } from '../../../src/core/model.js';
import { axpy, filled, plus } from '../../../src/core/vector.js';
import { bandFactorizer } from '../../../src/linalg/sparse/banded.js';
import { addProduct, applySparse, buildSparse, type SparseMatrix } from '../../../src/linalg/sparse/matrix.js';
import { fractionalHistory } from '../../../src/time/fractional.js';
import { memoryRule } from '../../../src/time/memory-rules.js';
import { schemeOf } from '../../../src/time/schemes.js';
import { Thinning } from '../../../src/time/thinned-history.js';
import type { Plate } from './cases.js';

/** own · I + factor · α Λ/Δx² on the inner nodes, where Λ is the second difference along one axis. */
function alongAxis({ cells, diffusivity, spacing }: Plate, axis: number, own: number, factor: number): SparseMatrix {
  const size = (cells[0] - 1) * (cells[1] - 1);
  const [stride, length] = [axis === 0 ? 1 : cells[0] - 1, cells[axis] - 1];
  const weight = (factor * diffusivity[axis]) / spacing[axis] ** 2;
  return buildSparse(size, size, (add) => {
    for (let k = 0; k < size; k++) {
      add(k, k, own - 2 * weight);
      if (Math.floor(k / stride) % length === 0) continue;
      add(k, k - stride, weight);
      add(k - stride, k, weight);
    }
  });
}

/**
 * (I − ρΛx)(I − ρΛy) u^(n+1) = (I + ρΛx)(I + ρΛy) u^n + ρ Σ_{m=1..n} c_nm ψ_m (Λx + Λy)(u^(n−m+1) + u^(n−m)),
 * with ρ = α Δt^γ/(2Δx²): Crank-Nicolson with alternating directions. The operator maps the start at the inner nodes,
 * x running fastest, to the fields after steps 1, 2, ..., end to end. All its matrices are symmetric and commute, so the
 * transpose takes the same steps backwards, with the transposed memory.
 */
export function alternatingDirections(plate: Plate): LinearOperator {
  const { order, cells, step, steps, history } = plate;
  const [width, height] = cells.map((count) => count - 1);
  const size = width * height;
  const past = fractionalHistory(schemeOf('grunwald'), 1 - order, filled(steps, step), false, {
    history: typeof history === 'object' ? new Thinning(memoryRule(history, steps), steps) : history,
    tolerance: 1e-10,
  });
  const axes = [0, 1].map((axis) => {
    const implicit = alongAxis(plate, axis, 1, -(step ** order) / 2);
    const byLine = new Int32Array(size).map((_, k) => (axis === 0 ? k : (k % height) * width + Math.floor(k / height)));
    const factors = bandFactorizer(implicit, byLine)();
    factors.factor(implicit.values);
    return {
      factors,
      explicit: alongAxis(plate, axis, 1, step ** order / 2),
      half: alongAxis(plate, axis, 0, step / 2),
    };
  });
  const explicitPart = (u: Float64Array): Float64Array => axes.reduce((v, { explicit }) => applySparse(explicit, v), u);
  const sweep = (right: Float64Array): Float64Array => {
    for (const { factors } of axes) factors.solve(right, 1);
    return right;
  };
  const halfStep = (u: Float64Array): Float64Array => {
    const change = new Float64Array(size);
    for (const { half } of axes) addProduct(change, 1, half, u, 1);
    return change;
  };
  return {
    rows: steps * size,
    columns: size,
    apply(start) {
      requireLength('start', start, size);
      const fields = new Float64Array(steps * size);
      const memory = past.open(size, false);
      for (let n = 0, u = start; n < steps; n++) {
        const right = explicitPart(u);
        memory.recall(n, [right]);
        const next = sweep(right);
        memory.record(n, [halfStep(plus(next, 1, u))]);
        fields.set(next, n * size);
        u = next;
      }
      return fields;
    },
    applyTranspose(loads) {
      requireLength('loads', loads, steps * size);
      const memory = past.open(size, true);
      let carried: Float64Array = new Float64Array(size);
      for (let n = steps - 1; n >= 0; n--) {
        const recalled = new Float64Array(size);
        memory.recall(n, [recalled]);
        const later = halfStep(recalled);
        const multiplier = sweep(axpy(plus(carried, 1, later), 1, loads.subarray(n * size, (n + 1) * size)));
        memory.record(n, [multiplier]);
        carried = axpy(explicitPart(multiplier), 1, later);
      }
      return carried;
    },
  };
}
