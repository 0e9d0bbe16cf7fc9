/** The suite `defaults`: whole commands, cold, on default settings and with bands, by turns with the peer that a user would pick. */
import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import seedrandom from 'seedrandom';
import {
  byTurns,
  design,
  folder,
  launcher,
  ours,
  peer,
  prepare,
  python,
  pythonWith,
  retrodict,
  wholeCommand,
  withResult,
  writeProblem,
  writeTable,
} from './harness.js';
import {
  diffusivityField,
  finalSource,
  nonlinearField,
  permeability,
  predatorPrey,
  slowDecay,
  waveSpeed,
} from './problems.js';
import { comparison, gap, percent, row, small, versus } from './table.js';

const script = (name, ...args) => withResult([python, `bench/peers/${name}.py`, ...args]);
const tableOf = (path) => path.replace(/json$/, 'csv');
const skip = (work, reason) => row(work, '', `skipped: ${reason}`, '', '');
const largest = (values, measure) => Math.max(...values.map((value, i) => Math.abs(measure(value, i))));

/** The one unknown function of a run. A fit that did not converge has no time worth printing. */
function functionOf({ result }) {
  if (!result.converged) throw new Error(`The fit did not converge: ${result.stopReason}`);
  return Object.values(result.estimates)[0];
}

function predators() {
  const path = prepare('predator-prey', predatorPrey);
  const [us, them] = byTurns(
    7,
    () => retrodict('solve', path),
    () => script('predator_prey', tableOf(path)),
  );
  const { exact, errors } = peer('predator_prey');
  const offset = (values) => small(largest(values, (value, i) => (value - exact[i]) / errors[i]));
  const estimates = Object.values(us.result.estimates).map(({ value }) => value);
  versus(
    'Predator-prey fit, against `odeint` and `least_squares`',
    us,
    them,
    `off by ${offset(estimates)}, ${offset(them.result.values)} standard errors`,
  );
}

function source(name, work, method) {
  const problem = { ...finalSource(64, 200), method };
  const path = prepare(name, problem, { source: { ...problem, model: finalSource(192, 600).model }, knownNoise: true });
  const [us, them] = byTurns(
    5,
    () => retrodict('solve', path),
    () => script('source', tableOf(path), 64, 200),
  );
  // The peer has no values on the boundary, so both are judged inside it.
  const { points, values, truth } = functionOf(us);
  const inside = (all) => all.filter((_, i) => [points.x[i], points.y[i]].every((place) => place > 0 && place < 1));
  versus(work, us, them, `error ${percent(gap(inside(values), inside(truth)))}, ${percent(them.result.error)}`);
}

function groundwater(cells, rounds) {
  const work = `Permeability with a Matérn prior, 300 readings, ${cells}² cells, against FEniCS (Debian's \`python3-dolfin\`), which is told its prior`;
  const fenics = pythonWith('dolfin, scipy', '/usr/bin/python3');
  if (!fenics) return skip(work, '`python3-dolfin` is missing');
  const random = seedrandom('wells');
  const wells = Array.from({ length: 300 }, () => ({ x: 0.05 + 0.9 * random(), y: 0.05 + 0.9 * random() }));
  const observations = design('wells', [{}], wells);
  const path = prepare(`permeability-${cells}`, permeability(cells, observations), {
    source: permeability(320, observations),
    knownNoise: true,
  });
  const theirs = [fenics, 'bench/peers/permeability.py', tableOf(path)];
  // FEniCS compiles its forms at the first run, which is not counted.
  wholeCommand([...theirs, 8]);
  const [us, them] = byTurns(
    rounds,
    () => retrodict('solve', path),
    () => withResult([...theirs, cells]),
  );
  const { error, truth, lower, upper } = functionOf(us);
  const coverage = truth.filter((value, i) => lower[i] <= value && value <= upper[i]).length / truth.length;
  versus(
    work,
    us,
    them,
    `error ${percent(error)}, ${percent(them.result.error)}; the bands cover ${percent(coverage)}, ${percent(them.result.coverage)}`,
  );
}

/** Minus the log-likelihood and its gradient are compared at this many points, up to a fifth away from the optimum. */
const boehmPoints = 20;
/** CVODES gets the tightest of these tolerances at which it is no more accurate than we are. */
const tolerances = [1e-2, 3e-3, 1e-3, 3e-4, 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 3e-7, 1e-7, 3e-8, 1e-8, 3e-9, 1e-9];

/** The parts of SUNDIALS 6 that boehm.c needs, within its folder `src`. */
const sundialsSources = [
  ...['', '_io', '_ls', '_nls', '_nls_sim', '_nls_stg', '_nls_stg1'].map((part) => `cvodes/cvodes${part}.c`),
  ...['dense', 'linearsolver', 'math', 'matrix', 'nonlinearsolver', 'nvector', 'nvector_senswrapper'].map(
    (part) => `sundials/sundials_${part}.c`,
  ),
  'nvector/serial/nvector_serial.c',
  'sunlinsol/dense/sunlinsol_dense.c',
  'sunmatrix/dense/sunmatrix_dense.c',
  'sunnonlinsol/newton/sunnonlinsol_newton.c',
];

/** Debian 12 builds its library without optimisation, so its sources, if they are given, take its place. */
function compileBoehm(sundials) {
  const program = join(folder, sundials ? 'boehm-optimised' : 'boehm');
  const library = sundials
    ? [
        ...['include', 'src/sundials'].map((headers) => `-I${join(sundials, headers)}`),
        ...sundialsSources.map((file) => join(sundials, 'src', file)),
      ]
    : [];
  if (!existsSync(program))
    spawnSync('cc', ['-O2', '-o', program, 'bench/peers/boehm.c', ...library, '-lsundials_cvodes', '-lm'], {
      stdio: 'inherit',
    });
  return existsSync(program) ? program : undefined;
}

/** `data` is the problem's own folder, or the one that `npm run validate` takes. */
function boehm({ data, sundials }) {
  const build = sundials ? 'all compiled with -O2' : 'the model compiled with -O2 and the library as installed';
  const work = `Boehm's likelihood and gradient, warm, in processor time, against CVODES with forward sensitivities, ${build}`;
  const name = 'Boehm_JProteomeRes2014';
  const petab =
    data && [data, join(data, 'petab', 'benchmarks', name)].find((path) => existsSync(join(path, `${name}.yaml`)));
  if (!petab) return skip(work, `give the folder of the PEtab problem ${name} as \`--data DIR\``);
  const program = compileBoehm(sundials);
  if (!program) return skip(work, "it needs a C compiler and Debian's `libsundials-dev`");
  const cvodes = (tolerance, rounds) => withResult([program, petab, tolerance, boehmPoints, rounds]).result;
  const exact = cvodes(1e-13, 1).values;
  const errorsOf = ({ values }) => [
    largest(values, ([value], k) => value - exact[k][0]),
    largest(values, ([, ...gradient], k) => gap(gradient, exact[k].slice(1))),
  ];
  const retrodictSide = () => ours('boehm', join(petab, `${name}.yaml`), boehmPoints);
  const own = errorsOf(retrodictSide());
  const tolerance =
    tolerances.findLast((one) => errorsOf(cvodes(one, 1)).every((error, i) => error >= own[i])) ?? tolerances[0];
  const [us, them] = byTurns(3, retrodictSide, () => cvodes(tolerance, 15));
  const [likelihoods, gradients] = errorsOf(them).map((error, i) => `${small(own[i])}, ${small(error)}`);
  versus(
    `${work}, at the tolerance ${small(tolerance)}`,
    us,
    them,
    `log-likelihood off by ${likelihoods}; gradient by ${gradients}`,
  );
}

/** `problemOf` takes cells, steps and the other keys of `time`. Our side takes the given `time`, and the peer its own steps. */
function gradient(problemOf, time, theirs, work) {
  const library = (name, problem) => withResult([process.execPath, 'bench/gradient.js', writeProblem(name, problem)]);
  const [us, them] = byTurns(
    3,
    () => library('gradient', problemOf(128, time.steps, time)),
    () => script(...theirs),
  );
  // Richardson's extrapolation in space, with steps of a higher order.
  const [coarse, fine] = [64, 128].map((cells) => library('gradient-exact', problemOf(cells, 100, {})).result);
  const exact = fine.map((value, i) => value + (value - coarse[i]) / 3);
  const error = ({ result }) => small(largest(result, (value, i) => value / exact[i] - 1));
  versus(work, us, them, `error ${error(us)}, ${error(them)}`);
}

const sameSteps = { steps: 1000, scheme: 'l1' };
const flowGradient = (velocity, time, work) =>
  gradient((...grids) => diffusivityField(...grids, velocity), time, ['gradient', 128, 1000, ...velocity], work);
const nonlinearGradient = (time, work) => gradient(nonlinearField, time, ['nonlinear_gradient', 128, 100], work);

/** The default run and the one on a single thread, which must print the same. */
function onThreads(rounds, path) {
  const runs = byTurns(
    rounds,
    () => retrodict('solve', path),
    () => withResult([...launcher, 'solve', path, '--json', '--workers', 1]),
  );
  if (runs[0].output !== runs[1].output) throw new Error(`The result of ${path} depends on the threads`);
  return runs;
}

function waves() {
  const groups = [
    { shot: 0, sx: 0.1, sy: 0.5 },
    { shot: 1, sx: 0.5, sy: 0.1 },
  ];
  const receivers = [
    [0.9, 0.2],
    [0.9, 0.5],
    [0.9, 0.8],
    [0.2, 0.9],
    [0.5, 0.9],
    [0.1, 0.8],
    [0.8, 0.1],
  ];
  const places = receivers.flatMap(([x, y]) =>
    Array.from({ length: 60 }, (_, k) => ({ t: (3 * (k + 1)) / 100, x, y })),
  );
  const observations = design('shots', groups, places);
  const path = prepare('wave-speed', waveSpeed(observations), {
    source: waveSpeed(observations, 200, 1200),
    knownNoise: true,
    groups,
  });
  const [us, alone] = onThreads(1, path);
  const { values, truth } = functionOf(us);
  const anomaly = (speeds) => speeds.map((speed) => speed - 1);
  versus(
    'Wave speed in 2-D from two shots, 840 readings, on automatic grids, against our own run on one thread',
    us,
    alone,
    `error ${percent(gap(anomaly(values), anomaly(truth)))} of the anomaly`,
  );
}

function manyStarts() {
  const path = prepare('many-starts', { ...predatorPrey, method: { starts: 200 } });
  versus('Predator-prey fit from 200 starts, against our own run on one thread', ...onThreads(3, path), 'the same');
}

function millionRows() {
  const [count, truth, random] = [1e6, { a: 2, k: 1.3, c: 0.5 }, seedrandom('rows')];
  const rows = Array.from({ length: count }, (_, i) => {
    const t = (5 * i) / count;
    return { t, y: (truth.a * Math.exp(-truth.k * t) + truth.c + 0.04 * (random() - 0.5)).toFixed(6) };
  });
  const file = writeTable('million-rows', rows);
  const path = writeProblem('million-rows', { ...slowDecay, observations: [{ file, column: 'y' }] });
  // The result as JSON would repeat every row, so the estimates are read from the summary.
  const [us, them] = byTurns(
    3,
    () => wholeCommand([...launcher, 'solve', path]),
    () => script('curve', file),
  );
  const estimates = Object.keys(truth).map((name) => Number(us.output.match(new RegExp(`^${name} +(\\S+)`, 'm'))[1]));
  const error = (values) => small(gap(values, Object.values(truth)));
  versus(
    'A curve through a million rows, against `loadtxt` and `curve_fit`',
    us,
    them,
    `error ${error(estimates)}, ${error(them.result.values)}`,
  );
}

export const defaults = {
  titles: comparison,
  rows: {
    'predator-prey': predators,
    source: () =>
      source(
        'source',
        'Source in subdiffusion, 64² cells, 200 steps, 63² readings, against CGLS in SciPy, which gives no bands',
      ),
    'source-without-bands': () =>
      source('source-without-bands', 'The same with `uncertainty: false`', { uncertainty: false }),
    'permeability-64': () => groundwater(64, 3),
    'permeability-128': () => groundwater(128, 1),
    boehm,
    'flow-gradient': () =>
      flowGradient(
        [2, 1],
        sameSteps,
        'Gradient in a diffusivity field with flow, 128² cells, 1,000 L1 steps, as a script, against SciPy',
      ),
    'stepped-gradient': () =>
      flowGradient([12, 6], {}, 'The same with a flow so fast that every step is taken, on our default steps'),
    'stepped-gradient-l1': () => flowGradient([12, 6], sameSteps, "The same on the peer's 1,000 L1 steps"),
    'nonlinear-gradient': () =>
      nonlinearGradient(
        {},
        'Gradient in a diffusivity k(x, y) (1 + u), 128² cells, on our default steps, against SciPy',
      ),
    'nonlinear-gradient-euler': () =>
      nonlinearGradient({ steps: 100, scheme: 'backward-euler' }, "The same on the peer's 100 backward Euler steps"),
    'wave-speed': waves,
    'many-starts': manyStarts,
    'million-rows': millionRows,
  },
};
