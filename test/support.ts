import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { onTestFinished } from 'vitest';
import { simulate } from '../index.js';
import { describe as describeProblem } from '../problems/description/describe.js';
import { coarsest } from '../problems/discrete/grids.js';
import { DiscreteProblem } from '../problems/resolution/discrete-problem.js';
import { createRandom } from '../src/core/random.js';
import { linspace, maxAbs, norm, rootMeanSquare, subtract } from '../src/core/vector.js';

export const range = (from, to, count) => [...linspace(from, to, count)];
export const largestGap = (a, b) => maxAbs(subtract(Float64Array.from(a), Float64Array.from(b)));
export const relativeGap = (a, b) =>
  norm(subtract(Float64Array.from(a), Float64Array.from(b))) / norm(Float64Array.from(b));
export const codes = (result) => result.warnings.map((warning) => warning.code);

/** The orders of convergence between errors on grids that halve. */
export const orders = (errors) => errors.slice(1).map((error, k) => Math.log2(errors[k] / error));

/** A problem's model on its coarsest grids, or on those that it gives, with its start. */
export async function modelOf(problem) {
  const discrete = new DiscreteProblem(await describeProblem(problem));
  return { model: discrete.build(coarsest).model, start: discrete.parameters(0).start, discrete };
}

/** The largest error of a simulation's first series against `exact`, a function of its coordinates. */
export async function simulationError(problem, exact) {
  const [{ at, values }] = (await simulate(problem)).series;
  return largestGap(
    values,
    values.map((_, i) => exact(Object.fromEntries(Object.keys(at).map((name) => [name, at[name][i]])))),
  );
}

/** An observation of `exact` at the product of the lists in `at`, with Gaussian noise of a relative `level`. */
export function measure(at, exact, level, seed = 1) {
  let points = [{}];
  for (const [name, list] of Object.entries(at))
    points = points.flatMap((point) => [list].flat().map((value) => ({ ...point, [name]: value })));
  const clean = Float64Array.from(points, exact);
  const sigma = level * rootMeanSquare(clean);
  const random = createRandom('test', seed);
  const columns = Object.fromEntries(Object.keys(at).map((name) => [name, points.map((point) => point[name])]));
  return {
    file: { ...columns, value: clean.map((value) => value + sigma * random.normal()) },
    column: 'value',
    ...(level > 0 && { sigma }),
  };
}

/** A function estimate's relative error against `exact`, and the share of its points at which the band holds that. */
export function judgeFunction({ points, values, lower, upper }, exact) {
  const truth = values.map((_, i) =>
    exact(Object.fromEntries(Object.keys(points).map((name) => [name, points[name][i]]))),
  );
  return {
    error: relativeGap(values, truth),
    covered: truth.filter((value, i) => value >= lower[i] && value <= upper[i]).length / truth.length,
  };
}

/** A new folder with these files, which goes when the test ends. */
export function folderWith(files = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'retrodict-'));
  onTestFinished(() => rmSync(folder, { recursive: true, force: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
  return folder;
}

export const commandPath = resolve('dist/bin/retrodict.js');

/** Runs the built command. */
export function retrodict(cwd, ...args) {
  return new Promise((done) => {
    execFile(process.execPath, [commandPath, ...args], { cwd, maxBuffer: 2 ** 28 }, (error, stdout, stderr) =>
      done({ status: error?.code ?? 0, stdout, stderr }),
    );
  });
}
