import { addNoise } from '../../../src/core/noise.js';
import { linspace, maxAbs, norm, subtract, sum, tabulate } from '../../../src/core/vector.js';
import { interpolate } from '../entry.js';
import { valuesOf } from '../options.js';
import { atMost, type Checks, medianOfDraws, within } from '../publication.js';
import { observe } from '../stepper.js';
import {
  type Dendrite,
  dendriteOf,
  ip3,
  ip3State,
  pulseTrain,
  spineTrace,
  thesisLag,
  thesisSteps,
} from './dendrite.js';
import { exactSpine } from './exact.js';
import { recover } from './index.js';

/** Implicit steps, which put no lower limit on the spacing, on the 50 µm next to the spine. */
const quick = { reach: 50, time: { scheme: 'dirk', steps: 240, grading: 1 } } as const;
const note =
  'Run with implicit steps of 2.5 ms on 50 µm. The reference value is from explicit steps of 0.1 ms on 125 µm.';
const samplesPerSecond = 2000;

export async function calciumAtSpine(order: number, input: Dendrite['input'], spacing: number): Promise<Float64Array> {
  return (await observe(dendriteOf({ order, input, spacing, ...quick })))[0];
}

/** IP3 does not depend on calcium, so it runs alone, by the thesis's scheme. */
async function ip3AtSpine(order: number, spacing: number, width: number = spacing): Promise<Float64Array> {
  const states = { p: ip3State(order, width, pulseTrain(thesisLag)) };
  const model = { type: 'pde', domain: { x: [0, 125], cells: 125 / spacing }, time: thesisSteps, states } as const;
  return (await observe({ model, observations: [{ at: spineTrace }] }))[0];
}

const latePeak = (trace: Float64Array): number => maxAbs(trace.subarray(0.2 * samplesPerSecond));

export async function* dendriteChecks(full: boolean): Checks {
  const slow = await ip3AtSpine(0.7, 1.25);
  const exact = exactSpine(0.7, 1.25, 1.25, 0.15);
  yield within('IP3, γ = 0.7: at 0.15 s, against exact in time', slow[0.15 * samplesPerSecond], exact, 0.003);
  yield within('IP3, γ = 0.7: peak', maxAbs(slow), 67, 0.01);
  yield within('IP3, γ = 0.7: time of the peak', slow.indexOf(maxAbs(slow)) / samplesPerSecond, 0.198, 0.01, {
    published: 0.18,
    note: 'The thesis does not state the number of pulses; here there are 12.',
  });
  yield within('IP3, γ = 1, Δx = 1.25: peak', maxAbs(await ip3AtSpine(1, 1.25)), 88.57, 0.02);
  const climbing = await calciumAtSpine(0.7, 'climbing', 1.25);
  yield within('calcium, γ = 0.7: peak, climbing fibre', maxAbs(climbing), 4.422, 0.02, {
    published: 2.5,
    note: `The thesis does not state the spine's width or surface. ${note}`,
  });
  yield within('calcium, γ = 0.7: largest after 0.2 s, climbing fibre', latePeak(climbing), 0.433, 0.02, { note });
  const both = await calciumAtSpine(0.7, 'both', 1.25);
  yield within('calcium, γ = 0.7: peak, both', maxAbs(both), 6.482, 0.02, { note });
  yield within('calcium, γ = 0.7: largest after 0.2 s, both', latePeak(both), 2.867, 0.02, { note });
  const ordinary = await calciumAtSpine(1, 'both', 1.25);
  yield within('calcium, γ = 1, Δx = 1.25: peak, both', maxAbs(ordinary), 6.938, 0.02, { note });
  yield within('calcium, γ = 1, Δx = 1.25: largest after 0.2 s, both', latePeak(ordinary), 3.499, 0.02, { note });
  if (!full) return;
  yield within('IP3, γ = 1, Δx = 0.25: peak', maxAbs(await ip3AtSpine(1, 0.25)), 17.84, 0.02);
  yield within('IP3, γ = 1, Δx = 0.25, spine 1.25 µm wide: peak', maxAbs(await ip3AtSpine(1, 0.25, 1.25)), 88.58, 0.02);
  for (const [k, input] of (['parallel', 'climbing', 'both'] as const).entries()) {
    const peak = maxAbs(await calciumAtSpine(1, input, 0.25));
    yield within(`calcium, γ = 1, Δx = 0.25: peak, ${input}`, peak, [0.0473, 2.816, 3.114][k], 0.02, { note });
  }
  const [explicit] = await observe(dendriteOf({ order: 0.7, input: 'both', spacing: 1.25 }));
  yield within('calcium by the explicit scheme, γ = 0.7: peak, both', maxAbs(explicit), 6.482, 0.02);
  yield within('calcium by the explicit scheme, γ = 0.7: largest after 0.2 s, both', latePeak(explicit), 2.867, 0.02);
  const [parallel] = await observe(dendriteOf({ order: 0.7, input: 'parallel', spacing: 1.25, reach: 50 }));
  yield within('calcium by the explicit scheme, γ = 0.7: peak, parallel fibres', maxAbs(parallel), 0.483, 0.02, {
    note: 'Run on 50 µm. This peak is sensitive: the reference value is 2.5 % below the limit of short steps.',
  });
}

/** The release of a spine 1 µm wide, from a noisy trace of IP3 every 2 ms, for γ = 0.7. */
export async function* recoveryChecks(full: boolean): Checks {
  const draws = full ? 20 : 3;
  const [times, states] = [linspace(0.002, 0.3, 150), { p: ip3State(0.7, 1, pulseTrain()) }];
  const [clean] = await observe({
    model: { type: 'pde', domain: { x: [0, 50], cells: 180 }, time: { steps: 225 }, states },
    observations: [{ at: { x: 0, t: times } }],
  });
  const dendrite = { order: 0.7, diffusivity: ip3.diffusivity, decay: ip3.degradation, initial: ip3.rest, length: 50 };
  const known = { ...dendrite, times, positions: times.map(() => 0), points: 76 };
  const t = tabulate(1200, (k) => (k + 0.5) / 4000);
  const truth = valuesOf([], pulseTrain(), { t });
  const errorsAt = (level: number): Promise<number[]> =>
    medianOfDraws(
      'pulse train',
      async (random) => {
        const { data, sigma } = addNoise(clean, { level }, random);
        const { release } = (await recover({ ...known, data, sigma: sigma[0] })).estimates;
        const found = interpolate(release.points.t, release.values, t);
        return [(100 * norm(subtract(found, truth))) / norm(truth), 100 * Math.abs(sum(found) / sum(truth) - 1)];
      },
      draws,
    );
  const [[shape, total], [quieter]] = [await errorsAt(0.01), await errorsAt(0.001)];
  const remarks = {
    note: `Not in the thesis. The median of ${draws} draws, with data from implicit steps on finer cells.`,
  };
  yield atMost('pulse train from a trace, 1 % noise: L2 error (%)', shape, 10, remarks);
  yield atMost('pulse train from a trace, 1 % noise: error (%) of the total release', total, 1, remarks);
  yield atMost('pulse train from a trace: L2 error at 0.1 % noise over that at 1 %', quieter / shape, 0.95, remarks);
}
