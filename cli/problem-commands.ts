import { type OpenedProblem, openProblem } from '../node/load.js';
import { makeFolder, protectInputs, writeFiles } from '../node/write.js';
import { check } from '../problems/description/check.js';
import { simulate } from '../problems/description/simulate.js';
import { solve } from '../problems/description/solve.js';
import { resultFiles, simulationCsv, toJson } from '../problems/output/files.js';
import { formatResult } from '../problems/output/summary.js';
import { brief } from '../src/core/errors.js';
import { alignColumns } from '../src/report/digits.js';
import { exitStatus, inform, type OutputFlags, print, printWarnings, withProgress } from './terminal.js';

/** Runs a command on a problem file. Its errors get their line and column, and a folder that cannot be used fails first. */
export async function onProblem(
  path: string,
  out: string | undefined,
  names: string[],
  work: (opened: OpenedProblem) => Promise<number>,
): Promise<number> {
  const opened = await openProblem(path);
  if (out !== undefined) {
    await protectInputs(out, names, opened.paths);
    await makeFolder(out);
  }
  try {
    return await work(opened);
  } catch (error) {
    throw opened.locate(error);
  }
}

export async function save(
  folder: string,
  files: ReadonlyMap<string, string>,
  inputs: readonly string[],
): Promise<void> {
  await writeFiles(folder, files, inputs);
  inform(`Wrote ${files.size} files to ${folder}${files.has('report.html') ? '; open report.html there' : ''}.`);
}

export function solveCommand(path: string, { json, out }: OutputFlags): Promise<number> {
  return onProblem(path, out, ['result.json', 'estimates.csv', 'fit.csv'], async ({ problem, paths }) => {
    const result = await withProgress((options) => solve(problem, options));
    print(json ? toJson(result) : formatResult(result));
    printWarnings(result.warnings);
    if (out !== undefined) await save(out, resultFiles(result), paths);
    return result.converged ? exitStatus.done : exitStatus.unfinished;
  });
}

export function simulateCommand(path: string, { json, out }: OutputFlags): Promise<number> {
  return onProblem(path, out, ['simulation.json', 'observations.csv'], async ({ problem, paths }) => {
    const simulation = await simulate(problem);
    if (json || out === undefined) print(json ? toJson(simulation) : simulationCsv(simulation));
    printWarnings(simulation.warnings);
    const files = (): Map<string, string> =>
      new Map(Object.entries({ 'simulation.json': toJson(simulation), 'observations.csv': simulationCsv(simulation) }));
    if (out !== undefined) await save(out, files(), paths);
    return exitStatus.done;
  });
}

export function checkCommand(path: string, { json }: OutputFlags): Promise<number> {
  return onProblem(path, undefined, [], async ({ problem }) => {
    const result = await check(problem);
    const { dotTest, taylorTest } = result;
    const rows = [
      ['dot-product test', `error ${brief(dotTest.error, 2)}`, dotTest.passed ? 'passed' : 'FAILED'],
      ['Taylor test', `order ${taylorTest.order.toFixed(2)}`, taylorTest.passed ? 'passed' : 'FAILED'],
    ];
    print(json ? toJson(result) : `${alignColumns(rows)}\n`);
    if (!taylorTest.passed)
      inform(
        'The Taylor test also fails where the start sits on a kink, as of abs, min or max, or a switch at an observed time. Try another start.',
      );
    return result.passed ? exitStatus.done : exitStatus.unfinished;
  });
}
