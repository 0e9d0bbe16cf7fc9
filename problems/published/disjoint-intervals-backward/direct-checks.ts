import { between, type PublishedCheck, within } from '../publication.js';
import { directErrors, evenGrid } from './cases.js';

/** The cells of the left rod, the published errors of both rods, and reference values from an independent code. */
type Row = readonly [cells: number, published: readonly number[], reference?: readonly number[]];

const crankNicolson: readonly Row[] = [
  [20, [2.8342e-4, 5.7966e-4], [2.882e-4, 5.5418e-4]],
  [40, [7.0655e-5, 1.3198e-4], [7.1026e-5, 1.3627e-4]],
  [80, [1.7592e-5, 3.1387e-5], [1.7599e-5, 3.3743e-5]],
  [160, [4.3861e-6, 7.673e-6], [4.3784e-6, 8.3926e-6]],
  [320, [1.0949e-6, 1.9005e-6], [1.0918e-6, 2.0926e-6]],
];
const backwardEuler: readonly Row[] = [
  [20, [2.6719e-4, 5.2938e-4], [2.7104e-4, 5.4951e-4]],
  [40, [6.5812e-5, 1.2837e-4], [6.6153e-5, 1.3446e-4]],
  [80, [1.6326e-5, 3.1614e-5], [1.6338e-5, 3.3251e-5]],
  [160, [4.0655e-6, 7.845e-6], [4.0593e-6, 8.2673e-6]],
  [320, [1.0147e-6, 1.9547e-6]],
];
/** The published orders of both rods, from the second row of each table on. */
const publishedOrders: readonly (readonly (readonly number[])[])[] = [
  [
    [2.004, 2.135],
    [2.006, 2.072],
    [2.004, 2.032],
    [2.002, 2.013],
  ],
  [
    [2.022, 2.044],
    [2.011, 2.022],
    [2.006, 2.011],
    [2.002, 2.005],
  ],
];
const lifted: readonly (readonly [cells: number, reference: readonly number[]])[] = [
  [40, [9.7617e-5, 1.9635e-4]],
  [80, [2.4255e-5, 4.8766e-5]],
];
const note =
  'The coefficients at the gap are not published, and ours were chosen to bring the errors near these tables.';

/** Example 1, and the same with a solution that is not zero at the gap. */
export async function directChecks(full: boolean): Promise<PublishedCheck[]> {
  const checks: PublishedCheck[] = [];
  for (const [table, rows] of [crankNicolson, backwardEuler.slice(0, full ? 5 : 3)].entries()) {
    let before: number[] = [];
    for (const [row, [cells, published, reference]] of rows.entries()) {
      const errors = await directErrors(table === 0 ? evenGrid(cells, cells, 0.5) : evenGrid(cells, cells ** 2, 1));
      for (const [j, error] of errors.entries()) {
        const name = `Table ${table + 1}, ${cells} cells, rod ${j + 1}`;
        checks.push(within(`${name}: error`, error, published[j], [0.03, 0.12][j], { published: published[j], note }));
        if (reference) checks.push(within(`${name}: error against the reference value`, error, reference[j], 0.005));
        if (row === 0) continue;
        const remarks = { published: publishedOrders[table][row - 1][j], note };
        checks.push(between(`${name}: order`, Math.log2(before[j] / error), 1.95, 2.1, remarks));
      }
      before = errors;
    }
  }
  for (const [cells, reference] of lifted) {
    const errors = await directErrors(evenGrid(cells, cells, 0.5), 1);
    checks.push(
      ...errors.map((error, j) => within(`Lifted, ${cells} cells, rod ${j + 1}: error`, error, reference[j], 0.01)),
    );
  }
  return checks;
}
