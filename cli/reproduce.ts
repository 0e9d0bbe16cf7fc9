import { prepareFolder } from '../node/write.js';
import { toJson } from '../problems/output/files.js';
import { checkRows } from '../problems/output/summary.js';
import { type ReproducedProblem, reproduce } from '../problems/published/index.js';
import { type Verdict, verdictOf } from '../problems/published/publication.js';
import { alignColumns } from '../src/report/digits.js';
import { save } from './output.js';
import { exitStatus, type OutputFlags, print } from './terminal.js';
import { withClock } from './watch.js';

function show({ slug, title, checks }: ReproducedProblem): void {
  const notes = [...new Set(checks.flatMap(({ note }) => note ?? []))].map((note) => `Note: ${note}\n`);
  print(`${slug}: ${title}\n\n${alignColumns(checkRows(checks))}\n${notes.join('')}\n`);
}

export async function reproduceCommand(
  slug: string | undefined,
  { json, out, full }: OutputFlags & { full?: boolean },
): Promise<number> {
  if (out !== undefined) await prepareFolder(out, ['reproduction.json', 'report.html'], []);
  const reproduction = await withClock('reproducing', (clear) => {
    const onProblem = (problem: ReproducedProblem): void => {
      clear();
      show(problem);
    };
    return reproduce(slug, { full, onProblem: json ? undefined : onProblem });
  });
  const checks = reproduction.problems.flatMap((problem) => problem.checks);
  const count = (verdict: Verdict): number => checks.filter((check) => verdictOf(check) === verdict).length;
  const apart = count('reported') > 0 ? `, ${count('reported')} reported without a target` : '';
  print(json ? toJson(reproduction) : `${count('passed')} passed, ${count('failed')} failed${apart}\n`);
  if (out !== undefined) {
    const { reproductionReport } = await import('../problems/output/reproduction-report.js');
    await save(
      out,
      new Map([['reproduction.json', toJson(reproduction)], ...(await reproductionReport(reproduction))]),
      [],
    );
  }
  return reproduction.passed ? exitStatus.done : exitStatus.unfinished;
}
