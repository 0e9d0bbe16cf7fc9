import { indices } from '../../../src/core/vector.js';
import type { Figure, Layer } from '../../../src/report/figure.js';
import type { Publication } from '../publication.js';
import { checks } from './checks.js';
import { lastErrors, tables } from './tables.js';

/** The four minimisers on the square (tables 5 to 8), with the published figures as points. */
async function figure(): Promise<Figure> {
  const names = ['CG, exact step', 'CG, search with d = 2', 'CG, search with d = 1.05', 'descent, d = 2'];
  const layers: Layer[] = [];
  for (const [color, table] of tables.slice(4).entries()) {
    const { rows, finish } = table;
    const x = indices(rows[rows.length - 1][0] + (finish ? 2 : 1));
    const { errors } = await lastErrors(table);
    layers.push(
      { name: names[color], style: finish ? 'line' : 'dashed', color, x, y: x.map((s) => errors[s]) },
      { style: 'points', color, x: rows.map((row) => row[0]), y: rows.map((row) => row[1]) },
    );
  }
  return {
    kind: 'chart',
    title: 'The square: computed (lines) and published (points)',
    x: { label: 'iteration s' },
    y: { label: 'error of the last unknown', log: true, range: [0.002, 5] },
    layers,
  };
}

export const publication: Publication = {
  title: 'A time-dependent source from a flow rate',
  citation:
    'R. Čiegis, O. Suboč and V. Starikovičius, "Numerical algorithms to solve inverse problems for parabolic equations", Vilnius Gediminas Technical University, 2026',
  checks,
  figure,
};
