/**
 * The classical gradient iterations for ½‖r(x)‖², each written once. With the derivative g = Jᵀr and the gradient z = M⁻¹g
 * in the inner product M of the unknowns, each takes x ← x + β d:
 *
 *     landweber          d = −z                                        β = 1/‖J‖², with the norm at the start
 *     steepest-descent   d = −z                                        β minimises ‖r + β J d‖
 *     minimal-error      d = −z                                        β = ‖r‖²/(g·z)
 *     fletcher-reeves    d = −z + (g·z)/(g₀·z₀) d₀                     β minimises ‖r + β J d‖
 *     polak-ribiere      d = −z + max(0, g·(z − z₀))/(g₀·z₀) d₀        β minimises ‖r + β J d‖
 *
 * where ₀ marks the iteration before. `blockwise-fletcher-reeves` gives each block of unknowns a direction and a β of its own.
 */

import type { LinearOperator } from '../../core/model.js';
import { axpy, dot, plus, scaled } from '../../core/vector.js';
import { columnNorms, fromRows, transpose } from '../../linalg/dense/matrix.js';
import { solveLeastSquares } from '../../linalg/dense/svd.js';
import { scaledColumns } from '../linearization/local-model.js';
import type { DescentName } from '../types.js';

export interface Iterate {
  readonly x: Float64Array;
  readonly residual: Float64Array;
  readonly jacobian: Pick<LinearOperator, 'apply' | 'applyTranspose'>;
}

export interface Descent<Point extends Iterate> {
  /** The iterate that a step from `from` to `x` leads to. It may stop short of `x`. Undefined ends the iteration. */
  next(x: Float64Array, from: Point): Point | undefined;
  /** z = M⁻¹g. Default: g itself. */
  gradientOf?(derivative: Float64Array, at: Point): Float64Array;
  /** For `blockwise-fletcher-reeves`, the indices of each block. Default: one block. */
  readonly blocks?: readonly (readonly number[])[];
  /** A line search to take in place of the exact β. It is given the linearised ‖r‖² as a function of β. */
  search?(cost: (length: number) => number): number;
}

/** Landweber's iteration converges for β below 2/‖J‖², so a rough norm is enough. */
const powerIterations = 12;

const lostShare = 1e-12;

/** The part of a vector at these indices, with zeros elsewhere. */
export function partAt(vector: Float64Array, indices: readonly number[] | undefined): Float64Array {
  if (!indices) return vector;
  const part = new Float64Array(vector.length);
  for (const i of indices) part[i] = vector[i];
  return part;
}

/** ‖J‖² as a map from the inner product M, by the power method from the derivative g. */
function squaredNorm({ jacobian }: Iterate, g: Float64Array, gradientOf: (g: Float64Array) => Float64Array): number {
  let square = 0;
  for (let k = 0; k < powerIterations; k++) {
    const z = gradientOf(g);
    const image = jacobian.apply(z);
    square = dot(image, image) / dot(g, z);
    g = scaled(jacobian.applyTranspose(image), 1 / square);
  }
  return square;
}

/** The lengths along the directions that together minimise the linearised residual. */
function exactLengths({ residual, jacobian }: Iterate, directions: readonly Float64Array[]): Float64Array {
  const images = directions.map((direction) => jacobian.apply(direction));
  if (images.length === 1) return Float64Array.of(-dot(residual, images[0]) / dot(images[0], images[0]) || 0);
  const matrix = transpose(fromRows(images, residual.length));
  const norms = columnNorms(matrix);
  const lengths = solveLeastSquares(scaledColumns(matrix, [...images.keys()], norms), scaled(residual, -1), 0, 1e-10);
  return lengths.map((length, j) => (norms[j] > 0 ? length / norms[j] : 0));
}

/** The first point, and then each iterate. It ends where the gradient vanishes. */
export function* descentSteps<Point extends Iterate>(
  name: DescentName,
  first: Point,
  descent: Descent<Point>,
): Generator<Point, void> {
  const blocks = (name === 'blockwise-fletcher-reeves' && descent.blocks) || [undefined];
  const conjugate = name.endsWith('fletcher-reeves') || name === 'polak-ribiere';
  let before: { gradient: Float64Array; direction: Float64Array; square: number }[] = [];
  let fixedLength: number | undefined;
  for (let point: Point | undefined = first; point; ) {
    yield point;
    const from: Point = point;
    const gradientOf = (g: Float64Array): Float64Array => descent.gradientOf?.(g, from) ?? g;
    const derivative = from.jacobian.applyTranspose(from.residual);
    const whole = gradientOf(derivative);
    if (!(dot(derivative, whole) > 0)) return;
    before = blocks.map((indices, j) => {
      const gradient = partAt(whole, indices);
      const [square, direction, last] = [dot(derivative, gradient), scaled(gradient, -1), before[j]];
      // After an exact step a block's gradient may be round-off, against which the next would count as enormous.
      if (conjugate && last?.square > lostShare * square) {
        const gain = name === 'polak-ribiere' ? Math.max(0, square - dot(derivative, last.gradient)) : square;
        axpy(direction, gain / last.square, last.direction);
      }
      return { gradient, direction, square };
    });
    const directions = before.map(({ direction }) => direction);
    const lengthsOf = (): ArrayLike<number> => {
      if (name === 'minimal-error') return [dot(from.residual, from.residual) / before[0].square];
      if (name === 'landweber') {
        fixedLength ??= 1 / squaredNorm(from, derivative, gradientOf);
        return [fixedLength];
      }
      if (!descent.search || directions.length > 1) return exactLengths(from, directions);
      const image = from.jacobian.apply(directions[0]);
      const cost = (length: number): number => plus(from.residual, length, image).reduce((sum, r) => sum + r * r, 0);
      return [descent.search(cost)];
    };
    const lengths = lengthsOf();
    point = descent.next(
      directions.reduce((x, direction, j) => axpy(x, lengths[j], direction), from.x.slice()),
      from,
    );
  }
}
