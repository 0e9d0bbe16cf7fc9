/** Our side of one piece of work: `node ours.js NAME FOLDER [SIZE...]` prints its figures as JSON. */
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Matrix, SingularValueDecomposition } from 'ml-matrix';
import { buildModel, solve } from '../index.ts';
import { loadProblem, study } from '../node/index.ts';
import { describe } from '../problems/description/describe.ts';
import { coarsest } from '../problems/discrete/grids.ts';
import { observedModel } from '../problems/discrete/observed-model.ts';
import { lastMinimum } from '../problems/jobs/fitting.ts';
import { DiscreteProblem } from '../problems/resolution/discrete-problem.ts';
import { dataSource } from '../problems/resolution/synthetic.ts';
import { createRandom } from '../src/core/random.ts';
import { indices, linspace, median, norm, subtract } from '../src/core/vector.ts';
import { denseSpectra } from '../src/inverse/linearization/spectrum.ts';
import { logLikelihoodOf } from '../src/inverse/uncertainty/uncertainty.ts';
import { denseMatrix, denseOperator, matrixOf, multiply, toDense } from '../src/linalg/dense/matrix.ts';
import { toMatrix } from '../src/linalg/dense/small.ts';
import { applySparse, buildSparse } from '../src/linalg/sparse/matrix.ts';
import { factorSparse } from '../src/linalg/sparse/multifrontal.ts';
import { boundaryFlux, diffusivityField, fractionalOde, predatorPrey } from './problems.js';

const [name, folder, ...sizes] = process.argv.slice(2);
const [first, second] = sizes.map(Number);
const random = createRandom('bench');

/** The median time of `repeats` runs after as many to warm up, or the time of one cold run. */
async function timed(work, repeats = 0, now = () => performance.now()) {
  const times = [];
  let value;
  for (let k = 0; k < Math.max(1, 2 * repeats); k++) {
    const began = now();
    value = await work();
    times.push((now() - began) / 1000);
  }
  return { seconds: median(times.slice(repeats)), first: times[0], value };
}

function processorTime() {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1000;
}

async function solved(file, repeats) {
  const problem = await loadProblem(join(folder, file));
  const { value, ...times } = await timed(() => solve(problem), repeats);
  const estimates = Object.values(value.estimates);
  return {
    ...times,
    iterations: value.iterations,
    error: estimates[0].error,
    values: estimates[0].values ? undefined : estimates.map((estimate) => estimate.value),
  };
}

async function sensitivities(time, repeats) {
  const { seconds, value } = await timed(async () => {
    const { model, start } = await buildModel(fractionalOde(time));
    const { prediction, jacobian } = model.linearize(start);
    return [...prediction, ...toDense(jacobian).data];
  }, repeats);
  return { seconds, values: value };
}

/** As `buildModel`, but the model takes no shortcut. */
async function buildStepping(problem) {
  const discrete = new DiscreteProblem(await describe(problem));
  return {
    model: observedModel(discrete.build(coarsest).runs[0].observed, false),
    start: discrete.parameters(0).start,
  };
}

async function gradient(build) {
  const { model, start } = await build(diffusivityField(first, second));
  const { prediction, jacobian } = model.linearize(start);
  const slope = jacobian.applyTranspose(prediction);
  return [prediction[24], slope.reduce((total, entry) => total + entry, 0)];
}

function gridLaplacian(n) {
  return buildSparse(n * n, n * n, (add) => {
    for (let k = 0; k < n * n; k++) {
      add(k, k, 4.001);
      for (const other of [k % n > 0 ? k - 1 : -1, k % n < n - 1 ? k + 1 : -1, k - n, k + n])
        if (other >= 0 && other < n * n) add(k, other, -1);
    }
  });
}

/** A blur of size 500, its data, and 50 weights. */
function blur() {
  const a = matrixOf(500, 500, (i, j) => Math.exp(-Math.abs(i - j) / 20));
  return { a, b: random.normals(500), weights: linspace(-6, 2, 50).map((power) => 10 ** power) };
}

const work = {
  'predator-prey': () => solved('predator-prey.json', 150),
  'boundary-flux': () => solved('boundary-flux.json', 10),
  'large-source': () => solved('large-source.json', 0),
  'fractional-l1': () => sensitivities({ scheme: 'l1', steps: 10_000 }, 4),
  'fractional-default': () => sensitivities({ steps: first }, first > 100 ? 0 : 20),
  gradient: () => timed(() => gradient(buildModel)).then(({ seconds, value }) => ({ seconds, values: value })),
  'stepped-gradient': () =>
    timed(() => gradient(buildStepping)).then(({ seconds, value }) => ({ seconds, values: value })),

  async 'gradient-cost'() {
    const { model, start } = await buildStepping(diffusivityField(first, second));
    const rounds = [];
    for (let k = 0; k < 12; k++) {
      const forward = await timed(() => model.predict(start));
      const both = await timed(() => model.linearize(start).jacobian.applyTranspose(forward.value));
      if (k >= 3) rounds.push([both.seconds, forward.seconds]);
    }
    const [seconds, forward] = [0, 1].map((side) => median(rounds.map((round) => round[side])));
    return { seconds, forward };
  },
  async sparse() {
    const matrix = gridLaplacian(256);
    const x = random.normals(matrix.rows);
    const b = applySparse(matrix, x);
    const { seconds, value } = await timed(() => {
      const solution = b.slice();
      factorSparse(matrix).solve(solution, 1);
      return solution;
    }, 3);
    return { seconds, error: norm(subtract(value, x)) / norm(x) };
  },
  async product() {
    const [a, b] = [0, 1].map(() => denseMatrix(500, 500, random.normals(250_000)));
    const [left, right] = [a, b].map(toMatrix);
    const { seconds, value } = first ? await timed(() => left.mmul(right), 2) : await timed(() => multiply(a, b), 10);
    return { seconds, values: [norm(first ? Float64Array.from(value.to1DArray()) : value.data)] };
  },
  async tikhonov() {
    const { a, b, weights } = blur();
    const filtered = (values, along) =>
      matrixOf(500, 50, (i, k) => (values[i] * along[i]) / (values[i] ** 2 + weights[k]));
    const ours = () => {
      const { values, coefficients, combine } = denseSpectra(denseOperator(a))(b);
      return combine(filtered(values, coefficients)).data;
    };
    const theirs = () => {
      const { diagonal, leftSingularVectors, rightSingularVectors } = new SingularValueDecomposition(toMatrix(a));
      const along = Matrix.rowVector(b).mmul(leftSingularVectors).to1DArray();
      return Float64Array.from(rightSingularVectors.mmul(toMatrix(filtered(diagonal, along))).to1DArray());
    };
    const { seconds, value } = await timed(first ? theirs : ours, first ? 1 : 4);
    return { seconds, values: [norm(value)] };
  },
  async forward() {
    const { seconds } = await timed(async () => {
      const { model, start } = await buildStepping(diffusivityField(first, second, { scheme: 'l1', history: 'fast' }));
      model.predict(start);
    });
    return { seconds };
  },
  async 'nonlinear-study'() {
    // Threads load their code from the build.
    const built = await import(pathToFileURL('dist/node/index.js').href);
    const problem = { ...predatorPrey, study: { noise: 0.1, repeats: second } };
    return { seconds: (await timed(() => built.study(problem, { workers: first }))).seconds };
  },
  async 'linear-study'() {
    const { method: _, model, ...rest } = boundaryFlux;
    const observations = [0.1, 0.4].map((x) => ({ at: { x, t: { from: 0.01, to: 1, count: 100 } } }));
    const problem = {
      ...rest,
      observations,
      model: { ...model, domain: { x: [0, 1] }, time: {} },
      study: { repeats: Math.max(1, first) },
    };
    return { seconds: (await timed(() => (first ? study(problem, { workers: 1 }) : solve(problem)))).seconds };
  },

  /** The model is that of a default fit's last round, with its steps under error control. The points are those of boehm.c. */
  async boehm() {
    const [path, count] = sizes;
    const discrete = new DiscreteProblem(await describe(await loadProblem(path)));
    const { task } = await lastMinimum(discrete, dataSource(discrete.description));
    const points = indices(Number(count)).map((k) => task.start.map((x, j) => x + 0.2 * Math.sin((k + 1) * (j + 1))));
    const evaluate = (x) => {
      const point = task.at(x);
      return [-logLikelihoodOf(task, point), ...point.jacobian.applyTranspose(point.residual)];
    };
    const { seconds, value } = await timed(() => points.map(evaluate), 30, processorTime);
    return { seconds: seconds / points.length, values: value };
  },
};

console.log(JSON.stringify({ ...(await work[name]()), megabytes: process.resourceUsage().maxRSS / 1024 }));
