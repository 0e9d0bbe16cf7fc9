import { maxAbs } from '../../../src/core/vector.js';
import { type PublishedCheck, within } from '../publication.js';
import { observe } from './cases.js';
import { type Dendrite, dendriteOf, ip3State, pulseTrain, spineTrace, thesisLag, thesisSteps } from './dendrite.js';
import { exactSpine } from './exact.js';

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
  const domain = { x: [0, 125], cells: 125 / spacing };
  return (
    await observe({ model: { type: 'pde', domain, time: thesisSteps, states }, observations: [{ at: spineTrace }] })
  )[0];
}

const latePeak = (trace: Float64Array): number => maxAbs(trace.subarray(0.2 * samplesPerSecond));

export async function dendriteChecks(full: boolean): Promise<PublishedCheck[]> {
  const slow = await ip3AtSpine(0.7, 1.25);
  const climbing = await calciumAtSpine(0.7, 'climbing', 1.25);
  const both = await calciumAtSpine(0.7, 'both', 1.25);
  const ordinary = await calciumAtSpine(1, 'both', 1.25);
  const checks = [
    within(
      'IP3, γ = 0.7: at 0.15 s, against exact in time',
      slow[0.15 * samplesPerSecond],
      exactSpine(0.7, 1.25, 1.25, 0.15),
      0.003,
    ),
    within('IP3, γ = 0.7: peak', maxAbs(slow), 67, 0.01),
    within('IP3, γ = 0.7: time of the peak', slow.indexOf(maxAbs(slow)) / samplesPerSecond, 0.198, 0.01, {
      published: 0.18,
      note: 'The thesis does not state the number of pulses; here there are 12.',
    }),
    within('IP3, γ = 1, Δx = 1.25: peak', maxAbs(await ip3AtSpine(1, 1.25)), 88.57, 0.02),
    within('calcium, γ = 0.7: peak, climbing fibre', maxAbs(climbing), 4.422, 0.02, {
      published: 2.5,
      note: `The thesis does not state the spine's width or surface. ${note}`,
    }),
    within('calcium, γ = 0.7: peak, both', maxAbs(both), 6.482, 0.02, { note }),
    within('calcium, γ = 0.7: largest after 0.2 s, climbing fibre', latePeak(climbing), 0.433, 0.02, { note }),
    within('calcium, γ = 0.7: largest after 0.2 s, both', latePeak(both), 2.867, 0.02, { note }),
    within('calcium, γ = 1, Δx = 1.25: peak, both', maxAbs(ordinary), 6.938, 0.02, { note }),
    within('calcium, γ = 1, Δx = 1.25: largest after 0.2 s, both', latePeak(ordinary), 3.499, 0.02, { note }),
  ];
  if (!full) return checks;
  for (const [input, peak] of [
    ['parallel', 0.0473],
    ['climbing', 2.816],
    ['both', 3.114],
  ] as const) {
    const measured = maxAbs(await calciumAtSpine(1, input, 0.25));
    checks.push(within(`calcium, γ = 1, Δx = 0.25: peak, ${input}`, measured, peak, 0.02, { note }));
  }
  const [explicit] = await observe(dendriteOf({ order: 0.7, input: 'both', spacing: 1.25 }));
  const parallelPeak = async (time?: Dendrite['time']): Promise<number> =>
    maxAbs((await observe(dendriteOf({ order: 0.7, input: 'parallel', spacing: 1.25, reach: quick.reach, time })))[0]);
  return [
    ...checks,
    within('calcium by the explicit scheme, γ = 0.7: peak, parallel fibres', await parallelPeak(), 0.483, 0.02, {
      note: 'Run on 50 µm. This peak is sensitive: the reference value is 2.5 % below the limit of short steps.',
    }),
    within(
      'the same by implicit steps, against steps half as long',
      await parallelPeak(quick.time),
      await parallelPeak({ ...quick.time, steps: 480 }),
      0.001,
    ),
    within('IP3, γ = 1, Δx = 0.25: peak', maxAbs(await ip3AtSpine(1, 0.25)), 17.84, 0.02),
    within('IP3, γ = 1, Δx = 0.25, spine 1.25 µm wide: peak', maxAbs(await ip3AtSpine(1, 0.25, 1.25)), 88.58, 0.02),
    within('calcium by the explicit scheme, γ = 0.7: peak, both', maxAbs(explicit), 6.482, 0.02),
    within('calcium by the explicit scheme, γ = 0.7: largest after 0.2 s, both', latePeak(explicit), 2.867, 0.02),
  ];
}
