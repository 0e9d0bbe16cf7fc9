/** Runs one publication's checks, or with --figure draws its gallery picture: `npx tsx scripts/publication.js SLUG [--full | --figure]`. */
import { writeFileSync } from 'node:fs';
import { alignColumns } from '../src/report/digits.js';
import { renderFigure } from '../src/report/render.js';

const [slug, flag] = process.argv.slice(2);
const { publication } = await import(`../problems/published/${slug}/publication.ts`);
if (flag === '--figure') {
  writeFileSync(`docs/gallery/${slug}.svg`, `${await renderFigure(await publication.figure())}\n`);
} else {
  const checks = await publication.checks({ full: flag === '--full' });
  console.log(
    alignColumns(
      checks.map(({ passed, reported, name, published, measured, target }) => [
        reported ? 'reported' : passed ? 'ok' : 'FAILED',
        name,
        `${published ?? ''}`,
        measured.toPrecision(6),
        target,
      ]),
    ),
  );
  console.log(`${(process.cpuUsage().user / 1e6).toFixed(1)} s of processor time`);
}
