/** The cells and rows of the Markdown tables that the benchmark prints. */

export const round = (value) => String(Number(value.toPrecision(value < 10 ? 2 : 3)));
export const time = (seconds) => (seconds < 1 ? `${round(1000 * seconds)} ms` : `${round(seconds)} s`);
export const cost = ({ seconds, megabytes }) =>
  megabytes ? `${time(seconds)}, ${Math.round(megabytes)} MiB` : time(seconds);
export const small = (value) => value.toExponential(0);
export const percent = (share) => `${round(100 * share)} %`;
export const gap = (a, b) => Math.hypot(...a.map((value, i) => value - b[i])) / Math.hypot(...b);

export const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

export function heading(...titles) {
  console.log(`\n| ${titles.join(' | ')} |\n${'|---'.repeat(titles.length)}|`);
}

export const comparison = ['Work', 'Retrodict', 'Compared with', 'Accuracy (ours first)', 'Ratio'];

/** The ratio says how many times faster we are. */
export const versus = (work, us, them, accuracy) =>
  row(work, cost(us), cost(them), accuracy, `${round(them.seconds / us.seconds)}×`);
