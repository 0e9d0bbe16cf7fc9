/** The command that shows the model at its start values beside the data. */

import { preview } from '../problems/jobs/preview.js';
import { toJson } from '../problems/output/files.js';
import { formatPreview } from '../problems/output/preview-summary.js';
import { onProblem, save } from './output.js';
import { exitStatus, type OutputFlags, print, printWarnings } from './terminal.js';
import { withClock } from './watch.js';

export function previewCommand(path: string, { json, out }: OutputFlags): Promise<number> {
  return onProblem(path, out, ['preview.json', 'report.html'], async ({ problem, paths, text }) => {
    const start = await withClock('previewing', () => preview(problem));
    print(json ? toJson(start) : formatPreview(start));
    printWarnings(start.warnings);
    if (out !== undefined) {
      const { previewReport } = await import('../problems/output/preview-report.js');
      const report = await previewReport(start, { title: problem.title, text });
      await save(out, new Map([['preview.json', toJson(start)], ...report]), paths);
    }
    return exitStatus.done;
  });
}
