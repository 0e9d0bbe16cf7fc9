import { addNoise } from '../../../src/core/noise.js';
import { linspace, norm, subtract, sum, tabulate } from '../../../src/core/vector.js';
import type { Problem } from '../../file/problem.js';
import { buildModel } from '../../jobs/model.js';
import { interpolate } from '../entry.js';
import { affineFit } from '../iterations.js';
import { atMost, medianOfDraws, type PublishedCheck } from '../publication.js';
import { observe } from './cases.js';
import { ip3, ip3State, pulseTimes, pulseTrain } from './dendrite.js';

const end = 0.3;

/** IP3 at the spine every 2 ms, for γ = 0.7, on grids that are `fineness` times as fine as those of the inversion. */
function traceOf(release: string, fineness: number): Problem {
  return {
    model: {
      type: 'pde',
      domain: { x: [0, 50], cells: 60 * fineness },
      time: { steps: 75 * fineness },
      states: { p: ip3State(0.7, 1.25, release) },
    },
    observations: [{ at: { x: 0, t: { from: 0.002, to: end, count: 150 } } }],
  };
}

function trueRelease(t: number): number {
  return sum(pulseTimes().map((onset) => (t > onset ? ip3.pulseHeight * Math.exp(-ip3.pulseDecay * (t - onset)) : 0)));
}

/** The rate of release from a noisy trace, by Tikhonov's method. The thesis has no inverse problem. */
export async function recoveryChecks(): Promise<PublishedCheck[]> {
  const [clean] = await observe(traceOf(pulseTrain(), 3));
  const described = await buildModel({ ...traceOf('release', 1), unknowns: { release: { of: 't', points: 76 } } });
  const [fitTo, knots] = [affineFit(described), linspace(0, end, 76)];
  const times = tabulate(1200, (k) => (end * (k + 0.5)) / 1200);
  const truth = times.map(trueRelease);
  const errorsAt = (level: number): Promise<number[]> =>
    medianOfDraws('pulse train', async (random) => {
      const { data, sigma } = addNoise(clean, { level }, random);
      const found = interpolate(knots, await fitTo(data, sigma), times);
      return [(100 * norm(subtract(found, truth))) / norm(truth), 100 * Math.abs(sum(found) / sum(truth) - 1)];
    });
  const [[shape, total], [quieter]] = [await errorsAt(0.01), await errorsAt(0.001)];
  const note = 'Not in the thesis. The median of 20 draws, with data from grids three times as fine.';
  return [
    atMost('pulse train from a trace, 1 % noise: L2 error (%)', shape, 10, { note }),
    atMost('pulse train from a trace, 1 % noise: error (%) of the total release', total, 1, { note }),
    atMost('pulse train from a trace: L2 error at 0.1 % noise over that at 1 %', quieter / shape, 0.95, { note }),
  ];
}
