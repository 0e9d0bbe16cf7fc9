import { gallery, heading, paragraph, table } from '../../src/report/page.js';
import { renderFigure } from '../../src/report/render.js';
import { galleryFigure, type Reproduction } from '../published/index.js';
import { filesOf } from './reports.js';
import { checkRows } from './summary.js';

export async function reproductionReport({ problems, version, full }: Reproduction): Promise<Map<string, string>> {
  const drawings = new Map<string, string>();
  const sections: string[] = [];
  for (const { slug, title, citation, checks } of problems) {
    drawings.set(`${slug}.svg`, await renderFigure(await galleryFigure(slug)));
    const notes = [...new Set(checks.flatMap(({ note }) => note ?? []))].map((note) => paragraph(note, 'quiet'));
    sections.push(
      heading(title),
      paragraph(citation, 'quiet'),
      gallery([drawings.get(`${slug}.svg`) ?? '']),
      table(checkRows(checks)),
      ...notes,
    );
  }
  const passed = (checks: readonly { passed: boolean }[]): string =>
    `${checks.filter((check) => check.passed).length} of ${checks.length}`;
  const overview = table([['problem', 'checks passed'], ...problems.map(({ slug, checks }) => [slug, passed(checks)])]);
  return filesOf(
    'Published problems',
    overview +
      paragraph(`retrodict reproduce${full ? ' --full' : ''}, version ${version}.`, 'quiet') +
      sections.join(''),
    drawings,
  );
}
