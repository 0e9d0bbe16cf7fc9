/**
 * Widens the bands of functions for what their priors get wrong. A prior treats all places alike and pulls every feature
 * towards nothing, so its own band misses peaks, jumps and ends. The band is therefore taken at a tenth of the weight,
 * scaled by the estimate's local roughness, and widened by how far the estimate moves under that weight.
 */

import { brief } from '../../core/errors.js';
import { dot, filled, gather, indices, mapped, scaled, subtract, sum, times } from '../../core/vector.js';
import { applySparse, applySparseTranspose, plusDiagonal, withValues } from '../../linalg/sparse/matrix.js';
import { factorSparse } from '../../linalg/sparse/multifrontal.js';
import { type Block, isQuadratic, partOf, priorOrders, quadraticOf, widthOf } from '../priors/prior.js';
import type { Task } from '../problem/task.js';
import type { Warning } from '../types.js';
import { freeGradient } from './pulls.js';
import type { Spread } from './uncertainty.js';

const slack = 0.1;
/** This share of the variance follows the local roughness. */
const localShare = 0.5;
/** On average a band is this many times as wide as that of the prior taken at its word, unless the data alone fix it. */
const widening = 2.75;
/** Where the prior hardly matters, the widening that it asks for is stretched by no more than this. */
const mostStretch = 1.6;

/** The widening stops at this many of a Matérn field's own standard deviations. */
const fieldReach = 2.5;

/** Each node's share of the penalty of d, per unit of its weight. */
function roughnessOf({ quadratic: { root }, grid }: Block, d: Float64Array): Float64Array {
  const bends = applySparse(root, d);
  const sizes = withValues(root, mapped(root.values, Math.abs));
  const totals = applySparse(sizes, filled(d.length, 1));
  const shares = applySparseTranspose(
    sizes,
    mapped(bends, (bend, row) => (bend * bend) / totals[row] || 0),
  );
  return mapped(shares, (share, i) => share / grid.weights[i]);
}

/** Smooths over about the distance that `freedom` effective parameters resolve. */
function blurOf({ grid }: Block, freedom: number): (values: Float64Array) => Float64Array {
  const { weights, coordinates } = grid;
  const reach = (0.4 * widthOf(grid)) / Math.max(3, freedom ** (1 / coordinates.length));
  const factors = factorSparse(plusDiagonal(quadraticOf(grid, 1).matrix, reach ** 2, weights));
  return (values) => {
    const smooth = times(values, weights);
    factors.solve(smooth, 1);
    return smooth;
  };
}

/** How far the estimates would move if the weights were this share of what they are. Values at a bound stay. */
function shiftOf(task: Task, { point, posterior }: Spread, share: number): Float64Array {
  if (share === 1) return new Float64Array(point.x.length);
  return mapped(posterior.covarianceTimes(freeGradient(task, point), share), (change) =>
    Math.abs((1 - share) * change),
  );
}

/** The half-widths for all parameters, from those that take the priors at their word. Those of numbers stay. */
export function widenedBands(task: Task, spread: Spread, halves: Float64Array): Float64Array {
  const { point, posterior, variance } = spread;
  if (task.blocks.length === 0 || !(variance > 0 && variance < Infinity)) return halves;
  // A weight above the one that the data ask for is first brought down to that.
  const { share } = posterior.excessWeight;
  const [own, fair, loose] = [1, share, slack * share].map((factor) => posterior.variances(factor));
  const [toFair, toLoose] = [share, slack * share].map((factor) => shiftOf(task, spread, factor));
  const d = subtract(point.x, task.start);
  const bands = halves.slice();
  for (const [j, block] of posterior.blocks.entries()) {
    const { offset, grid, matern } = block;
    // A field whose length and size were both stated is taken at its word.
    if (matern?.sd !== undefined && matern.length !== undefined) continue;
    const most = matern ? fieldReach * (matern.sd ?? Math.sqrt(variance / (2 * posterior.weights[j]))) : Infinity;
    const freedom = (posterior.freedom - task.numbers.length) / task.blocks.length;
    const blur = blurOf(block, freedom);
    const relative = (values: Float64Array): Float64Array =>
      scaled(values, sum(grid.weights) / dot(values, grid.weights));
    const bends = relative(blur(roughnessOf(block, partOf(block, d))));
    // A prior on the curvature sees nothing in the middle of a smeared jump, where the slope does.
    const slopes =
      priorOrders[block.prior] === 2
        ? relative(roughnessOf({ ...block, quadratic: quadraticOf(grid, 1) }, partOf(block, d)))
        : bends;
    // The data cannot tell a spike from the same mass spread over what they resolve, at best or at worst.
    const spiky =
      block.prior === 'sparse'
        ? [blur, blurOf(block, freedom / 3)].map((one) => subtract(partOf(block, d), one(partOf(block, d))))
        : [];
    const least = mapped(
      partOf(block, halves),
      (half, k) => half * (Math.sqrt(fair[offset + k] / own[offset + k]) || 1) + toFair[offset + k],
    );
    const extra = mapped(least, (half, k) => {
      const i = offset + k;
      const local = 1 - localShare + localShare * Math.max(0, (bends[k] + slopes[k]) / 2 || 0);
      const wide = halves[i] * (Math.sqrt((local * loose[i]) / own[i]) || 1) + toLoose[i];
      return Math.max(0, wide - half);
    });
    const factor = Math.min(mostStretch, ((widening - 1) * sum(least)) / sum(extra)) || 0;
    partOf(block, bands).set(
      mapped(least, (half, k) =>
        Math.max(half, Math.min(most, half + factor * extra[k]), ...spiky.map((gaps) => 1.3 * Math.abs(gaps[k]))),
      ),
    );
  }
  return bands;
}

/** A smooth prior is contradicted if this share of its domain holds this share of the penalty, given enough detail to tell. */
const concentrated = { domain: 0.06, penalty: 0.75, freedom: 6 };
/** A weight is contradicted if the rule's own would lower the risk by this many variances of the noise. */
const flattening = 40;

function roughnessWarning(block: Block, d: Float64Array): string | undefined {
  const { name, grid } = block;
  const { weights, coordinates, anchors = [] } = grid;
  const rough = roughnessOf(block, d);
  const most = concentrated.domain * sum(weights);
  let covered = 0;
  const worst = indices(d.length)
    .sort((a, b) => rough[b] - rough[a])
    .filter((i, k) => {
      covered += weights[i];
      return k < 2 || covered <= most;
    });
  const total = dot(rough, weights);
  const near = (i: number): boolean =>
    anchors.some((anchor) => Math.hypot(...coordinates.map((axis) => axis[i] - axis[anchor])) < 0.1 * widthOf(grid));
  const share = (nodes: readonly number[]): number => dot(gather(rough, nodes), gather(weights, nodes)) / total;
  const slopes = { ...block, quadratic: quadraticOf(grid, 1) };
  const steep = times(roughnessOf(slopes, d), weights);
  const atEnds = coordinates.length === 1 ? sum(steep.filter((_, i) => near(i))) / sum(steep) : 0;
  if (atEnds > 0.6)
    return `${name} is held to its start at the boundary, and most of its slope lies just there. If it really differs from the boundary's value, give it a start that differs too.`;
  if (!(share(worst) > concentrated.penalty) || d.length < 30) return undefined;
  const place = coordinates.map((axis) => brief(axis[worst[0]], 3)).join(', ');
  const others = coordinates.length > 1 ? 'matern, piecewise or sparse' : 'piecewise or sparse';
  return `${name} is far rougher near ${place} than elsewhere, which its ${block.prior} prior does not expect. A jump or a spike there is smeared, perhaps beyond the band. Try the prior ${others}.`;
}

/** Warns where the residuals, or the estimate itself, contradict a prior. */
export function priorWarnings(task: Task, { point, posterior }: Spread): Warning[] {
  if (task.blocks.length === 0) return [];
  const { share, risk } = posterior.excessWeight;
  const names = task.blocks.map(({ name }) => name).join(', ');
  const d = subtract(point.x, task.start);
  const detailed = (posterior.freedom - task.numbers.length) / task.blocks.length >= concentrated.freedom;
  const messages = [
    risk > flattening
      ? `The prior flattens ${names}: the data ask for a weight about ${brief(1 / share, 2)} times as small. The band allows for that. Leave the weight, its rule and the driver at their defaults.`
      : undefined,
    ...posterior.blocks
      .filter((block) => detailed && isQuadratic(block) && block.prior !== 'small')
      .map((block) => roughnessWarning(block, partOf(block, d))),
  ];
  return messages.flatMap((message) => (message ? { code: 'prior-dominates', message } : []));
}
