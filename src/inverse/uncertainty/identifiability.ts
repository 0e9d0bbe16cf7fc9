/** Finds the unknowns, and the stretches of functions, that the data do not determine. */

import { brief } from '../../core/errors.js';
import { dot, extent, gather, indices, maxAbs, norm, scaled, subtract, sum, unitVector } from '../../core/vector.js';
import { rowOf } from '../../linalg/dense/matrix.js';
import { columnLengths } from '../drivers/hessian.js';
import { type Block, partOf } from '../priors/prior.js';
import type { Point, Task } from '../problem/task.js';
import type { Warning } from '../types.js';
import type { Posterior } from './posterior.js';
import { leastShare, type Spread } from './uncertainty.js';

const remedy = 'Fix one of them as a constant, fit the combination instead, or add data that tell them apart.';

export function listOf(names: readonly string[]): string {
  const shown = names.length > 12 ? [...names.slice(0, 11), `${names.length - 11} more`] : names;
  return shown.length < 2 ? shown.join() : `${shown.slice(0, -1).join(', ')} and ${shown[shown.length - 1]}`;
}

/** For two numbers that trade off, the product of powers that the data do fix. */
function combination(task: Task, point: Point, [a, b]: readonly number[]): string {
  const effects = [a, b].map((i) => point.jacobian.apply(unitVector(point.x.length, i)));
  const [x, slopes] = [task.scales.plain(point.x), task.scales.slopes(point.x)];
  const slope = (dot(effects[0], effects[1]) / dot(effects[0], effects[0])) * (slopes[a] / slopes[b]);
  const power = (slope * x[b]) / x[a];
  const [first, second] = [task.nameOf(a), task.nameOf(b)];
  const near = (value: number, target: number): boolean => Math.abs(value - target) < 1e-3;
  if (near(Math.abs(slope), 1) && !near(Math.abs(power), 1)) return `${first} ${slope > 0 ? '+' : '-'} ${second}`;
  if (near(Math.abs(power), 1) && !near(Math.abs(slope), 1)) return `${first}${power > 0 ? '*' : '/'}${second}`;
  if (near(Math.abs(power), 1))
    return `${first}${power > 0 ? '*' : '/'}${second} (or ${first} ${slope > 0 ? '+' : '-'} ${second})`;
  return `${first} ${slope > 0 ? '+' : '-'} ${brief(Math.abs(slope), 3)}*${second} (near this estimate)`;
}

/** Combinations of numbers, and of the unpenalised parts of functions, that leave the data the same or nearly so. */
function dependentColumns(task: Task, point: Point, { form }: Posterior, errors: Float64Array): string[] {
  const { values, vectors } = form.freeSpectrum;
  const owners = [
    ...form.numbers.map((i) => task.nameOf(i)),
    ...task.blocks.flatMap((block) => block.quadratic.nullSpace.map(() => block.name)),
  ];
  const lost = indices(values.length).slice(form.rank);
  const unseen = new Set(form.unseen.map(({ column }) => column));
  // The projector on the lost directions ties together those columns, and only those, that trade off.
  const tied = (j: number, k: number): boolean =>
    Math.abs(sum(lost.map((i) => rowOf(vectors, i)[j] * rowOf(vectors, i)[k]))) > leastShare ** 2;
  const groups = new Map(
    indices(values.length)
      .map((j) => indices(values.length).filter((k) => !unseen.has(k) && tied(j, j) && tied(k, k) && tied(j, k)))
      .map((group) => [group.join(), group]),
  );
  const loose = (j: number): boolean =>
    errors[form.numbers[j]] > task.scales.sizeOf(point.x, form.numbers[j]) && errors[form.numbers[j]] < Infinity;
  for (const i of indices(form.rank).filter((i) => values[i] < 1e-3)) {
    const group = indices(form.numbers.length).filter((j) => Math.abs(rowOf(vectors, i)[j]) > 0.1 && loose(j));
    if (group.length > 1) groups.set(group.join(), group);
  }
  const faint = form.numbers.filter(
    (i) =>
      errors[i] < Infinity &&
      task.scales.sizeOf(task.start, i) > 0 &&
      !task.likelihood?.noiseParameters.has(i) &&
      !(task.scales.isLog(i) && point.x[i] < task.start[i]) &&
      errors[i] > 1e4 * Math.max(task.scales.sizeOf(task.start, i), task.scales.sizeOf(point.x, i)),
  );
  const messages = faint.map(
    (i) => `${task.nameOf(i)} has almost no effect on the data here. Try another start, or fix it as a constant.`,
  );
  for (const name of new Set([...unseen].map((column) => owners[column]))) {
    const own = form.unseen.filter(({ column }) => owners[column] === name);
    const what = own.every(({ shape }) => shape.every((value) => value === shape[0]))
      ? 'mean'
      : 'mean, or its overall slope,';
    messages.push(
      `Neither the data nor the prior see the ${what} of ${name}, so that stays as it is in the start, and the band leaves it out. Observe something that depends on it, or use "prior: matern", which has a level of its own and often does better.`,
    );
  }
  for (const group of groups.values()) {
    const names = [...new Set(group.map((j) => owners[j]))];
    const pair = group.length === 2 && group[1] < form.numbers.length ? group.map((j) => form.numbers[j]) : undefined;
    if (names.length === 1)
      messages.push(
        `${names[0]} has no effect on the data here, so its value says nothing. Try another start, observe something that depends on it, or fix it as a constant.`,
      );
    else if (pair)
      messages.push(
        `The data fix only the combination ${combination(task, point, pair)}, not ${listOf(names)} apart. ${remedy}`,
      );
    else if (names.length > 1)
      messages.push(`${listOf(names)} can change together without changing the fit. ${remedy}`);
  }
  return messages;
}

/** The direction of a block along which the data are most sensitive, as the weights of a linear measure of it. */
function bestMeasure(block: Block, { jacobian }: Point): Float64Array {
  let measure: Float64Array = new Float64Array(jacobian.columns);
  partOf(block, measure).set(block.grid.weights.map((weight, i) => weight * (1 + i / block.size)));
  for (let pass = 0; pass < 4; pass++) {
    const direction = new Float64Array(jacobian.columns);
    partOf(block, direction).set(partOf(block, measure).map((entry, i) => entry / block.grid.weights[i]));
    const image = jacobian.apply(direction);
    const back = jacobian.applyTranspose(scaled(image, 1 / (norm(image) || 1)));
    measure = new Float64Array(jacobian.columns);
    partOf(block, measure).set(partOf(block, back));
  }
  return measure;
}

/**
 * Unknowns that the prior holds in place of the data. Loosening the priors hardly widens the error of what the data fix,
 * while an unknown that some function can make up for gets one many times as wide. Wild enough functions can make up
 * for a little of anything, so under the loosest priors only an error beyond the unknown's own size counts.
 */
function heldByPrior(task: Task, point: Point, posterior: Posterior, noise: number): string[] {
  if (!posterior.form.dense || task.blocks.length === 0 || task.blocks.length + task.numbers.length < 2) return [];
  const error = (measure: Float64Array, slack: number): number =>
    noise * Math.sqrt(dot(measure, posterior.covarianceTimes(measure, slack)));
  const widens = (measure: Float64Array, slack: number): boolean => error(measure, slack) > 6 * error(measure, 1);
  const lost = (measure: Float64Array, slack: number): boolean =>
    widens(measure, slack) &&
    error(measure, slack) > Math.max(Math.abs(dot(measure, point.x)), Math.abs(dot(measure, task.start)));
  const numbers = task.numbers.filter((i) => {
    const measure = unitVector(point.x.length, i);
    return widens(measure, 1e-6) || lost(measure, 1e-9);
  });
  const functions = task.blocks.filter((block) => lost(bestMeasure(block, point), 1e-6));
  const held = [...numbers.map((i) => task.nameOf(i)), ...functions.map(({ name }) => name)];
  if (held.length === 0) return [];
  const others = task.blocks.map(({ name }) => name).filter((name) => !held.includes(name));
  return [
    `The data do not determine ${listOf(held)}: a change can be made up for by ${others.length > 0 ? listOf(others) : 'the other unknowns'}. ` +
      'The estimates and their errors come from the priors and the start. Make some of the unknowns known, or add sensors.',
  ];
}

export function identifiabilityWarnings(task: Task, { point, posterior, errors, variance }: Spread): Warning[] {
  const messages = [
    ...dependentColumns(task, point, posterior, errors),
    ...heldByPrior(task, point, posterior, Math.sqrt(variance)),
  ];
  return messages.map((message) => ({ code: 'not-identifiable', message }));
}

/** A stretch is reported if it is at least this share of the domain. */
const leastStretch = 0.04;

/** Stretches over which a function could change by its whole amplitude and move the data by a fraction of the noise. */
export function unobservedWarnings(task: Task, { point, posterior, variance, errors }: Spread): Warning[] {
  if (task.blocks.length === 0) return [];
  const effects = columnLengths(point.jacobian);
  const noise = Math.sqrt(variance);
  return task.blocks.flatMap((block) => {
    const { weights, coordinates } = block.grid;
    const own = partOf(block, effects);
    const change = new Float64Array(point.x.length);
    partOf(block, change).set(partOf(block, subtract(point.x, task.start)));
    // An estimate that explains no more than noise would may be of any size, and says nothing of the function's.
    const clear = partOf(block, change).some((value, k) => Math.abs(value) > 3 * errors[block.offset + k]);
    const chance = !clear && norm(point.jacobian.apply(change)) ** 2 < (8 + 4 * posterior.freedom) * noise ** 2;
    const size = Math.max(maxAbs(partOf(block, task.start)), chance ? 0 : maxAbs(partOf(block, point.x)));
    const amplitude = task.scales.isLog(block.offset) ? 1 : size;
    if (chance && amplitude === 0) {
      const message = `The data cannot tell ${block.name} from zero, so its estimate is noise. It may be zero, or the observations may hardly depend on it; its band says which.`;
      return [{ code: 'unobserved' as const, message }];
    }
    let effect = 0;
    const blind = indices(block.size)
      .sort((a, b) => own[a] / weights[a] - own[b] / weights[b])
      .filter((i) => {
        effect += own[i];
        return effect * amplitude <= 0.3 * noise;
      })
      .sort((a, b) => a - b);
    const runs: number[][] = [];
    for (const [k, i] of blind.entries()) {
      if (k === 0 || (coordinates.length === 1 && i > blind[k - 1] + 1)) runs.push([]);
      runs[runs.length - 1].push(i);
    }
    const share = (run: number[]): number => sum(gather(weights, run)) / sum(weights);
    // In two dimensions the nodes on a boundary with prescribed values have no effect, and add up to a fair share.
    const least =
      coordinates.length === 1
        ? leastStretch
        : leastStretch + (1.5 * coordinates.length) / block.size ** (1 / coordinates.length);
    const ranges = (run: number[]): string =>
      coordinates
        .map((axis) =>
          extent(gather(axis, run))
            .map((x) => brief(x, 3))
            .join(' to '),
        )
        .join(' by ');
    const places = runs
      .filter((run) => run.length > 1 && share(run) >= least)
      .map((run) =>
        coordinates.length === 1
          ? `from ${ranges(run)}`
          : `on ${Math.round(100 * share(run))} % of its domain, within ${ranges(run)}`,
      );
    if (places.length === 0) return [];
    const message = `The data cannot see ${block.name} ${listOf(places)}. Its values there are only the prior's continuation of the rest, or its start; add observations that depend on them, or disregard them.`;
    return [{ code: 'unobserved' as const, message }];
  });
}
