/** Compares imported PEtab problems, at their nominal values, with the test suite's solutions and the benchmarks' likelihoods. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import { simulate } from '../index.ts';
import { loadProblem } from '../node/load.ts';
import { scoreOf } from '../problems/petab/score.ts';
import { readRows } from '../problems/petab/tsv.ts';

const benchmarkTolerance = 0.05;

async function simulated(path) {
  const problem = await loadProblem(path);
  const simulation = await simulate(problem);
  return { ...simulation, ...(await scoreOf(problem, simulation)) };
}

/** The largest difference from the expected rows, each of which is paired with one simulated value. */
function largestGap(series, rows) {
  const left = series.flatMap(({ name, at, groups, values }) =>
    values.map((value, i) => ({ key: [name.split(' #')[0], groups[i], at.t[i]].join(), value })),
  );
  const gaps = rows.map((row) => {
    const conditions = [row.text('simulationConditionId'), row.optional('preequilibrationConditionId') ?? []].flat();
    const key = [row.text('observableId'), conditions.join(' after '), row.number('time')].join();
    const k = left.findIndex((one) => one.key === key);
    return k < 0 ? Infinity : Math.abs(left.splice(k, 1)[0].value - row.number('simulation'));
  });
  return left.length > 0 ? Infinity : Math.max(...gaps);
}

async function suiteCase(folder, id) {
  const text = (name) => readFileSync(join(folder, name), 'utf8');
  const solution = parse(text(`_${id}_solution.yaml`));
  const { series, chiSquare, logLikelihood } = await simulated(join(folder, `_${id}.yaml`));
  const files = solution.simulation_files.map((name) => ({ name, text: text(name) }));
  const gaps = {
    simulations: largestGap(series, readRows(files, [])),
    chi2: Math.abs(chiSquare - solution.chi2),
    llh: Math.abs(logLikelihood - solution.llh),
  };
  return {
    passed: Object.entries(gaps).every(([key, gap]) => gap <= solution[`tol_${key}`]),
    figures: `off by ${Object.entries(gaps)
      .map(([key, gap]) => `${gap.toExponential(0)} in ${key}`)
      .join(', ')}`,
  };
}

async function benchmark(folder, expected) {
  const { logLikelihood } = await simulated(
    join(
      folder,
      readdirSync(folder).find((name) => name.endsWith('.yaml')),
    ),
  );
  return {
    passed: Math.abs(logLikelihood - expected) <= benchmarkTolerance,
    figures: `log-likelihood ${logLikelihood.toFixed(3)}, expected ${expected}`,
  };
}

export function petabChecks(folder) {
  if (!existsSync(folder)) return [];
  const cases = readdirSync(join(folder, 'suite')).filter((name) => /^\d+$/.test(name));
  const likelihoods = JSON.parse(readFileSync(join(folder, 'benchmarks', 'likelihoods.json'), 'utf8'));
  return [
    ...cases.map((id) => ({ name: `petab ${id}`, run: () => suiteCase(join(folder, 'suite', id), id) })),
    ...Object.entries(likelihoods).map(([name, expected]) => ({
      name: `petab ${name}`,
      run: () => benchmark(join(folder, 'benchmarks', name), expected),
    })),
  ];
}
