/** Shows the result of a fit, with its files to download. */

import type { Result } from '../problems/jobs/result.js';
import { resultFigures } from '../problems/output/figures.js';
import { resultFiles } from '../problems/output/files.js';
import { drawAll, resultHtml, resultReport } from '../problems/output/reports.js';
import { button, create, element } from './dom.js';

const mostDownloads = 8;
/** The browser has long begun a download after this time. */
const downloadMilliseconds = 60_000;

function offer(name: string, content: () => string | Promise<string>, label: string = name): HTMLButtonElement {
  return button(`↓ ${label}`, async () => {
    const link = create('a', { href: URL.createObjectURL(new Blob([await content()])), download: name });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), downloadMilliseconds);
  });
}

export async function showResult(result: Result, text: string, title?: string): Promise<void> {
  const drawings = await drawAll(resultFigures(result));
  // Every piece of text in this HTML has been escaped by the code that writes reports.
  element('result').innerHTML = resultHtml(result, drawings, { text });
  const figures = element('result').querySelectorAll('figure');
  for (const [k, [name, svg]] of [...drawings].entries())
    figures[k].append(
      Object.assign(
        offer(name, () => svg, 'Save as SVG'),
        { className: 'small', ariaLabel: `Save as SVG: ${name}` },
      ),
    );
  const report = async (): Promise<string> => (await resultReport(result, { title, text })).get('report.html') ?? '';
  const data = [...resultFiles(result)].slice(0, mostDownloads).map(([name, content]) => offer(name, () => content));
  element('downloads').replaceChildren(
    offer('report.html', report),
    ...data,
    offer('problem.yaml', () => text),
  );
}
