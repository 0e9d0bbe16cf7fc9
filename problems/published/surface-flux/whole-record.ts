import { tabulate } from '../../../src/core/vector.js';
import { buildModel, type DescribedModel } from '../../jobs/model.js';
import { affineFit } from '../iterations.js';
import { problemOf, type Setting } from './method.js';

/** Rows by time, the initial one first, to one series after another, as a described model orders them. */
export function toSeries(rows: readonly Float64Array[]): Float64Array {
  const steps = rows.length - 1;
  return tabulate(steps * rows[0].length, (k) => rows[1 + (k % steps)][Math.floor(k / steps)]);
}

/** The readings of the whole record, from a value of each amplitude at the end of every step. */
export function recordModel(setting: Setting): Promise<DescribedModel> {
  return buildModel(problemOf(setting, { of: 't', points: [...setting.times.subarray(1)], prior: 'smoother' }));
}

/** Tikhonov's method on the whole record. The model is affine, so one matrix serves every record. */
export async function wholeRecordSolver(
  setting: Setting,
): Promise<(readings: readonly Float64Array[], sigma: number) => Promise<Float64Array[]>> {
  const fitTo = affineFit(await recordModel(setting));
  const steps = setting.times.length - 1;
  return async (readings, sigma) => {
    const parameters = await fitTo(toSeries(readings), sigma);
    return readings.map((_, n) => tabulate(setting.shapes.length, (i) => (n > 0 ? parameters[i * steps + n - 1] : 0)));
  };
}
