import { indices } from '../../../src/core/vector.js';
import type { PdeState, Problem, TimeSettings } from '../../file/problem.js';

/** In µM, µm and s. */
export const ip3 = { diffusivity: 283, degradation: 0.14, rest: 0.16, pulseHeight: 1200, pulseDecay: 11.88 } as const;

export const thesisSteps: TimeSettings = { scheme: 'grunwald-letnikov', theta: 0, steps: 6000 };

/** Forward Euler first sees a pulse one step after its onset. */
export const thesisLag = 1e-4;

/** The spine is observed every 0.5 ms up to 0.6 s. */
export const spineTrace = { x: 0, t: { from: 0, to: 0.6, count: 1201 } } as const;

/** The onsets of the parallel-fibre pulses. The thesis does not state their number. */
export const pulseTimes: readonly number[] = indices(12).map((i) => (12 * i) / 1000);

/** The rate of IP3 release in the spine, Σ_i [t > t_i] J exp(−K (t − t_i)), as a formula. Each switch is `late` by that time. */
export function pulseTrain(late: number = 0): string {
  const pulses = pulseTimes.map((onset) => `(t > ${onset + late})*exp(-${ip3.pulseDecay}*(t - ${onset}))`);
  return `${ip3.pulseHeight}*(${pulses.join(' + ')})`;
}

/**
 * p_t = D D^(1−γ) p_xx − k (p − p₀), with the spine's `release`. The dendrite is symmetric about its spine, so one half is
 * solved, and half of what a spine of that `width` releases flows in at x = 0.
 */
export function ip3State(order: number, width: number, release: string): PdeState {
  return {
    diffusivity: ip3.diffusivity,
    memory: 1 - order,
    source: `-${ip3.degradation}*(p - ${ip3.rest})`,
    initial: ip3.rest,
    boundary: { left: { flux: `${width / 2}*(${release})` } },
  };
}

export interface Dendrite {
  readonly order: number;
  /** The parallel fibres release IP3, and the climbing fibre lets calcium in for 5 ms. */
  readonly input: 'parallel' | 'climbing' | 'both';
  /** It is also the width of the spine, which is one node of the grid. */
  readonly spacing: number;
  /** From the spine to either end. Default 125. */
  readonly reach?: number;
  /** Default: the thesis's explicit scheme, with steps of 0.1 ms. */
  readonly time?: TimeSettings;
}

/**
 * Calcium c, IP3 p, the receptor's gate h, parvalbumin (free V, with calcium Vc, with magnesium Vm) and calbindin (free B,
 * with calcium on either site or both). It observes c at the spine.
 */
export function dendriteOf({ order, input, spacing, reach = 125, time }: Dendrite): Problem {
  const buffer = (diffusivity: number, initial: number, source: string): PdeState => ({ diffusivity, initial, source });
  return {
    model: {
      type: 'pde',
      domain: { x: [0, reach], cells: Math.round(reach / spacing) },
      time: time ?? thesisSteps,
      states: {
        c: {
          diffusivity: 223,
          initial: 0.045,
          source: 'store + entry - 2*pump - rc - r1 - r2 - r3 - r4',
          // The spine has twice the entry of the shaft, and 10 µm² of membrane for each µm³ where the shaft has 2.
          boundary: { left: { flux: `${spacing / 2}*(entry - (10 - 2)*pump)` } },
        },
        p: ip3State(order, spacing, input === 'climbing' ? '0' : pulseTrain(time ? 0 : thesisLag)),
        h: { initial: 0.6, source: '2.7*(0.2 - (c + 0.2)*h)' },
        V: buffer(43, 1.63, '-rc - rm'),
        Vc: buffer(43, 8.14, 'rc'),
        Vm: buffer(43, 30, 'rm'),
        B: buffer(28, 34.615, '-r1 - r2'),
        B1: buffer(28, 3.304, 'r1 - r4'),
        B2: buffer(28, 1.9, 'r2 - r3'),
        B12: buffer(28, 0.181, 'r3 + r4'),
      },
    },
    constants: {
      store: '(1 - c/400)*(21000*(h*c*p/((c + 0.3)*(p + 20)))^3 + 0.12) - 3.75*c^2/(c^2 + 0.27^2)',
      entry: input === 'parallel' ? 0 : '(t > 0.18)*(t < 0.185)*3*(1000 - c)',
      pump: '8*max(c - 0.2, 0)',
      rc: '107*c*V - 0.95*Vc',
      rm: '0.8*590*V - 25*Vm',
      r1: '5.5*c*B - 2.6*B1',
      r2: '43.5*c*B - 35.8*B2',
      r3: '5.5*c*B2 - 2.6*B12',
      r4: '43.5*c*B1 - 35.8*B12',
    },
    observations: [{ of: 'c', at: spineTrace }],
  };
}
