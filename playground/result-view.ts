/** Shows the result of a fit, with its files to download. */

import type { Result } from '../problems/jobs/result.js';
import { resultFigures } from '../problems/output/figures.js';
import { resultFiles } from '../problems/output/files.js';
import { drawAll, resultHtml, resultReport } from '../problems/output/reports.js';
import { button, create, element } from './dom.js';

const mostDownloads = 8;
/** The browser has long begun a download after this time. */
const downloadMilliseconds = 60_000;

function offer(name: string, content: () => string | Promise<string>): HTMLButtonElement {
  return button(`↓ ${name}`, async () => {
    const link = create('a', { href: URL.createObjectURL(new Blob([await content()])), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), downloadMilliseconds);
  });
}

export async function showResult(result: Result, text: string, title?: string): Promise<void> {
  // Every piece of text in this HTML has been escaped by the code that writes reports.
  element('result').innerHTML = resultHtml(result, await drawAll(resultFigures(result)), { text });
  const report = async (): Promise<string> => (await resultReport(result, { title, text })).get('report.html') ?? '';
  const data = [...resultFiles(result)].slice(0, mostDownloads).map(([name, content]) => offer(name, () => content));
  element('downloads').replaceChildren(
    offer('report.html', report),
    ...data,
    offer('problem.yaml', () => text),
  );
}
