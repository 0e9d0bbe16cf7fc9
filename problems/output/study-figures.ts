/** The figures of a study. */

import type { Chart, Layer } from '../../src/report/figure.js';
import type { StudyResult } from '../../src/study/statistics.js';
import { describeVariant } from '../../src/study/tables.js';
import { type Figures, mostPanels } from './series-figures.js';

/** For each unknown, its error and its coverage against the noise. With one noise level, against the variant. */
export function studyFigures({ cells, bootstrap }: StudyResult): Figures {
  const variants = [...new Set(cells.map(({ vary }) => describeVariant(vary)))];
  const noisy = cells.filter(({ noise }) => noise !== null && noise > 0);
  const byNoise =
    !bootstrap && (new Set(noisy.map(({ noise }) => noise)).size > 1 || (variants.length === 1 && noisy.length > 0));
  const names = [...new Set(cells.flatMap(({ unknowns }) => Object.keys(unknowns)))];
  return names.slice(0, mostPanels).flatMap((name): Figures => {
    const chart = (
      title: string,
      y: Chart['y'],
      part: (statistics: StudyResult['cells'][number]['unknowns'][string]) => (number | undefined)[],
      guides?: Chart['guides'],
    ): Chart => {
      const layers = variants.map((variant, k): Layer => {
        const own = (byNoise ? noisy : cells)
          .filter(({ vary, unknowns }) => describeVariant(vary) === variant && Object.hasOwn(unknowns, name))
          .sort((a, b) => Number(a.noise) - Number(b.noise));
        const [values, lower, upper] = [0, 1, 2].map((j) => own.map(({ unknowns }) => part(unknowns[name])[j] ?? NaN));
        return {
          name: variant || undefined,
          style: 'joined',
          x: own.map(({ noise }) => (byNoise ? Number(noise) : k + 1)),
          y: values,
          lower,
          upper,
        };
      });
      return {
        kind: 'chart',
        title,
        x: byNoise
          ? { label: 'noise level', log: true }
          : { label: 'variant', whole: true, range: [0.5, variants.length + 0.5] },
        y,
        layers,
        guides,
      };
    };
    return [
      [
        `error-${name}`,
        chart(
          `Error of ${name}: median, and 5 to 95 % of draws`,
          { label: 'relative error', log: true },
          ({ medianError, errorQuantiles }) => [medianError, errorQuantiles[5], errorQuantiles[95]],
        ),
      ],
      [
        `coverage-${name}`,
        chart(
          `How often the 95 % interval of ${name} holds the truth`,
          { label: 'coverage', range: [0, 1] },
          ({ coverage }) => [coverage],
          [{ y: 0.95, label: '95 %' }],
        ),
      ],
    ];
  });
}
