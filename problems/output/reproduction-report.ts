import { gallery, heading, paragraph, table } from '../../src/report/page.js';
import { renderFigure } from '../../src/report/render.js';
import { galleryFigure, type Reproduction } from '../published/index.js';
import { type PublishedCheck, verdictOf } from '../published/publication.js';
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
  const verdicts = ['passed', 'failed', 'reported'] as const;
  const counts = (checks: readonly PublishedCheck[]): string[] =>
    verdicts.map((verdict) => String(checks.filter((check) => verdictOf(check) === verdict).length));
  const overview = table([['problem', ...verdicts], ...problems.map(({ slug, checks }) => [slug, ...counts(checks)])]);
  return filesOf(
    'Published problems',
    overview +
      paragraph(`retrodict reproduce${full ? ' --full' : ''}, version ${version}.`, 'quiet') +
      sections.join(''),
    drawings,
  );
}
