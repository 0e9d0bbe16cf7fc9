import { solveOnThreads } from '../node/threaded-solve.js';
import { filesOf } from '../problems/description/tables.js';
import type { Domain, Problem } from '../problems/file/problem.js';
import { check } from '../problems/jobs/check.js';
import { simulate } from '../problems/jobs/simulate.js';
import { resultFiles, simulationCsv, storedJson, toJson } from '../problems/output/files.js';
import { formatResult } from '../problems/output/summary.js';
import { brief } from '../src/core/errors.js';
import { isDataFile } from '../src/data/read.js';
import { alignColumns } from '../src/report/digits.js';
import { onProblem, save } from './output.js';
import { exitStatus, inform, type OutputFlags, print, printWarnings } from './terminal.js';
import { stoppably, withClock } from './watch.js';

/** More than this takes a noticeable time to read, or to mesh. */
const small = { fileBytes: 2 ** 20, cells: 40_000 };

/** Whether meshes or tables may take long before the first step. */
function isSlowToStart(problem: Problem): boolean {
  const { model } = problem;
  const isLarge = (file: unknown): boolean => isDataFile(file) && file.bytes.length > small.fileBytes;
  const isFine = ({ y, z, disc, polygon, mesh, cells = 1 }: Domain = {}): boolean =>
    Boolean(z ?? mesh) || Math.max(...[cells].flat()) ** (y || disc || polygon ? 2 : 1) > small.cells;
  const domains =
    model.type === 'pde' ? [model.domain, ...Object.values(model.states).map(({ domain }) => domain)] : [];
  return domains.some(isFine) || filesOf(problem).some(({ source }) => isLarge(source.file));
}

export function solveCommand(
  path: string,
  { json, out, workers }: OutputFlags & { workers?: number },
): Promise<number> {
  return onProblem(
    path,
    out,
    ['result.json', 'estimates.csv', 'fit.csv', 'report.html'],
    async ({ problem, paths, text }) => {
      const result = await stoppably('solving', isSlowToStart(problem), (options) =>
        solveOnThreads(problem, { ...options, workers, states: out !== undefined }),
      );
      print(json ? storedJson(result) : formatResult(result));
      printWarnings(result.warnings);
      if (out !== undefined) {
        const { resultReport } = await import('../problems/output/reports.js');
        await save(
          out,
          new Map([
            ...resultFiles(result),
            ...(await import('../problems/output/field-files.js')).fieldFiles(result),
            ...(await resultReport(result, { title: problem.title, text, problem })),
          ]),
          paths,
        );
      }
      return result.converged ? exitStatus.done : exitStatus.unfinished;
    },
  );
}

export function simulateCommand(path: string, { json, out }: OutputFlags): Promise<number> {
  return onProblem(
    path,
    out,
    ['simulation.json', 'observations.csv', 'report.html'],
    async ({ problem, paths, text, imported }) => {
      const values = await withClock('simulating', () => simulate(problem, { states: out !== undefined }));
      const score = imported && (await (await import('../problems/petab/score.js')).scoreOf(problem, values));
      const simulation = { ...values, ...score };
      if (json || out === undefined) print(json ? storedJson(simulation) : simulationCsv(simulation));
      printWarnings(simulation.warnings);
      if (out !== undefined) {
        const { simulationReport } = await import('../problems/output/reports.js');
        const report = await simulationReport(simulation, { title: problem.title, text, problem });
        await save(
          out,
          new Map([
            ['simulation.json', storedJson(simulation)],
            ...(await import('../problems/output/field-files.js')).fieldFiles(simulation),
            ['observations.csv', simulationCsv(simulation)],
            ...report,
          ]),
          paths,
        );
      }
      return exitStatus.done;
    },
  );
}

export function checkCommand(path: string, { json }: OutputFlags): Promise<number> {
  return onProblem(path, undefined, [], async ({ problem }) => {
    const result = await withClock('checking', () => check(problem));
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
