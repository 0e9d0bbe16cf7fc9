/** Runs each side of the benchmark in a process of its own, and writes the files that both read. */
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';

export const folder = process.env.RETRODICT_BENCH_FOLDER ?? mkdtempSync(join(tmpdir(), 'retrodict-bench-'));
mkdirSync(folder, { recursive: true });

const bundle = 'node_modules/.cache/retrodict-bench/ours.js';
buildSync({
  entryPoints: ['bench/ours.js'],
  outfile: bundle,
  bundle: true,
  format: 'esm',
  platform: 'node',
  packages: 'external',
  logLevel: 'warning',
});

/** Where extra certificates are named, Node reads them all before it runs any script, which takes 40 ms. Nothing here needs them. */
const peerEnvironment = { ...process.env, PYTHONDONTWRITEBYTECODE: '1', NODE_EXTRA_CA_CERTS: undefined };

/** The first of the interpreters that has the modules, by its own path, so that no launcher's time counts against a peer. */
export function pythonWith(modules, ...candidates) {
  for (const command of candidates.filter(Boolean)) {
    const { status, stdout } = spawnSync(command, ['-c', `import sys, ${modules}; print(sys.executable)`]);
    if (status === 0) return String(stdout).trim();
  }
}

export const python = pythonWith('numpy, scipy', process.env.PYTHON, 'python3', '/usr/bin/python3');
if (!python)
  throw new Error('The benchmark needs Python with NumPy and SciPy. On Debian: apt-get install python3-scipy');

export const outputOf = (command, ...args) =>
  execFileSync(command, args.map(String), { env: peerEnvironment, encoding: 'utf8', maxBuffer: 2 ** 28 });

export const ours = (name, ...args) => JSON.parse(outputOf(process.execPath, bundle, name, folder, ...args));
export const peer = (name, ...args) => JSON.parse(outputOf(python, 'bench/peers/in_process.py', name, folder, ...args));

/** Runs the sides by turns, since a shared machine has slow spells. It keeps the round whose ratio of last to first is the median. */
export function byTurns(usualRounds, ...sides) {
  const rounds = Number(process.env.RETRODICT_BENCH_ROUNDS ?? usualRounds);
  const all = Array.from({ length: rounds }, () => sides.map((side) => side()));
  const ratio = (round) => round.at(-1).seconds / round[0].seconds;
  return all.sort((a, b) => ratio(a) - ratio(b))[Math.floor((rounds - 1) / 2)];
}

/**
 * One run of a command, from its start to its exit: wall and processor time, peak memory, and what it prints. A run that
 * uses up `limit` seconds of processor time is stopped.
 */
export function wholeCommand(command, limit = 3600) {
  const { status, errors, ...run } = JSON.parse(outputOf(python, 'bench/measure.py', limit, ...command));
  // The kernel enforces the limit by a coarser count than the one it reports.
  const stopped = status < 0 && run.processorSeconds > limit / 2;
  if (!stopped && !run.output) throw new Error(`${command.join(' ')} ended with status ${status}: ${errors}`);
  return { ...run, stopped };
}

/** The same for a command that prints JSON. */
export function withResult(command, limit) {
  const run = wholeCommand(command, limit);
  return { ...run, result: run.stopped ? undefined : JSON.parse(run.output) };
}

export const launcher = [process.execPath, 'dist/bin/retrodict.js'];
export const retrodict = (job, path, limit) => withResult([...launcher, job, path, '--json'], limit);

export function writeProblem(name, problem) {
  const path = join(folder, `${name}.json`);
  writeFileSync(path, JSON.stringify(problem));
  return path;
}

/** Writes objects with the same keys as the rows of NAME.csv. */
export function writeTable(name, rows) {
  const path = join(folder, `${name}.csv`);
  writeFileSync(path, `${[Object.keys(rows[0]), ...rows.map(Object.values)].join('\n')}\n`);
  return path;
}

/**
 * Simulates `source` into NAME.csv, and writes NAME.json, which poses `problem` on that file. `groups` holds the other
 * columns of each group, by its label.
 */
export function prepare(name, problem, { source = problem, knownNoise = false, groups, limit } = {}) {
  const path = join(folder, `${name}.json`);
  if (existsSync(path)) return path;
  const { result } = retrodict('simulate', writeProblem(`${name}.source`, source), limit);
  if (!result) throw new Error(`The data of ${name} took over ${limit} s to simulate`);
  const rows = result.series.flatMap(({ at, values, sigma, groups: labels }, series) =>
    values.map((value, i) => ({
      ...Object.fromEntries(Object.entries(at).map(([axis, coordinates]) => [axis, coordinates[i]])),
      value,
      sigma: sigma[i],
      series,
      ...groups?.[labels[i]],
    })),
  );
  writeTable(name, rows);
  const observations = problem.observations.map(({ of, transform, likelihood }, k) => ({
    file: `${name}.csv`,
    column: 'value',
    of,
    transform,
    likelihood,
    where: problem.observations.length > 1 ? `series == ${k}` : undefined,
    sigma: knownNoise ? 'sigma' : undefined,
  }));
  return writeProblem(name, { ...problem, observations, noise: undefined, study: undefined });
}

/** Repeats the readings at `places` for each of the `groups`, as a table with no values yet, for `prepare` to simulate. */
export function design(name, groups, places) {
  const rows = Object.values(groups).flatMap((group) => places.map((place) => ({ ...group, ...place, value: 1 })));
  return [{ file: writeTable(`${name}.design`, rows), column: 'value' }];
}
