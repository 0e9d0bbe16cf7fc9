/** The starting models that the page offers for a table. */

export const starterTitles = {
  line: 'Straight line',
  decay: 'Decay to a level',
  'dose-response': 'Dose response',
  compartments: 'Compartments: uptake and loss',
  diffusion: 'Diffusion through a slab',
  'boundary-flux': 'Flux through a boundary',
} as const;

export type StarterName = keyof typeof starterTitles;
