/** Reads a file as a problem would, and gives what the fit would see. */

import { describe } from '../../../problems/description/describe.js';

export const fileOf = (content) => ({
  name: 'data.csv',
  bytes: typeof content === 'string' ? Buffer.from(content) : content,
});

/** The times, the data and the warnings of one observation of `content`. The column is `c` unless `keys` names another. */
export async function observe(content, keys = {}, time?, more = {}) {
  const { series } = await describe({
    model: { type: 'curve', formula: 'a*t', time },
    unknowns: { a: { start: 1 } },
    observations: [{ file: fileOf(content), column: 'c', ...keys }],
    ...more,
  });
  const [{ columns, data, warnings }] = series;
  const said = warnings.map(({ code, message }) => `${code}: ${message}`).join('\n');
  return { t: [...columns.get('t')], c: [...data], said };
}

/** Lines of text from rows in which `|` stands for a tab. */
export const tabbed = (...lines) => `${lines.join('\n').replaceAll('|', '\t')}\n`;
