/** A problem description for each fit in `measured/reference-fits.json`. `file` is the fit's data file. */

const positive = (start) =>
  Object.fromEntries(Object.entries(start).map(([name, value]) => [name, { start: value, min: 0 }]));

function influenza(file, start) {
  const order = 'alpha' in start ? 'alpha' : 1;
  return {
    model: {
      type: 'ode',
      states: {
        S: { order, rate: '-beta*S*I/763', initial: 760 },
        I: { order, rate: 'beta*S*I/763 - gamma*I', initial: 3 },
      },
    },
    observations: [{ file, column: 'in_bed', of: 'I', at: { t: 'day' }, where: 'day > 0' }],
  };
}

function lynxHare(file) {
  return {
    model: {
      type: 'ode',
      time: { start: 1900 },
      states: { H: { rate: 'a*H - b*H*L', initial: 'H0' }, L: { rate: '-c*L + d*H*L', initial: 'L0' } },
    },
    observations: [
      { file, column: 'hare', of: 'H', at: { t: 'year' } },
      { file, column: 'lynx', of: 'L', at: { t: 'year' } },
    ],
  };
}

function theophylline(file, _, name) {
  const pooled = name.endsWith('pooled');
  return {
    model: {
      type: 'ode',
      states: { A: { rate: '-ka*A', initial: 'dose_mg_per_kg' }, C: { rate: 'ka*A/V - ke*C', initial: 0 } },
    },
    group: pooled ? 'subject' : undefined,
    observations: [
      { file, column: 'conc_mg_per_L', of: 'C', at: { t: 'time_h' }, where: pooled ? undefined : 'subject == 1' },
    ],
  };
}

function polymer(file, start) {
  const model = { type: 'ode', states: { E: { order: 'alpha', rate: '-(E - Einf)/tau^alpha', initial: 'E0' } } };
  const observation = { file, column: 'modulus_MPa', at: { t: 'time_s' } };
  if ('tau' in start) return { model, observations: [{ ...observation, where: 'set == 17' }] };
  const { E0, Einf, alpha } = start;
  const taus = Object.fromEntries([16, 17, 18, 19, 20].map((set) => [set, start[`tau${set}`]]));
  return {
    model,
    group: 'set',
    unknowns: { ...positive({ E0, Einf, alpha }), tau: { per: 'group', start: taus, min: 0 } },
    observations: [{ ...observation, where: 'set >= 16 && set <= 20', transform: 'log' }],
  };
}

/** Conduction between two sensors whose records are the boundary values. */
function slab(file, time, first, columns, depths, diffusivity, where) {
  const inner = columns.slice(1, -1);
  return {
    model: {
      type: 'pde',
      domain: { x: [depths[0], depths.at(-1)] },
      time: { start: first },
      states: {
        T: { diffusivity, initial: 'profile', boundary: { left: { value: 'near' }, right: { value: 'far' } } },
      },
    },
    inputs: {
      near: { file, column: columns[0], at: { t: time } },
      far: { file, column: columns.at(-1), at: { t: time } },
      profile: { file, at: { x: depths }, values: columns, where: `${time} == ${first}` },
    },
    observations: inner.map((column, k) => ({ file, column, at: { x: depths[k + 1], t: time }, where })),
  };
}

function soil(file) {
  const columns = [50, 100, 150, 200, 250].map((depth) => `T_${depth}cm_C`);
  return slab(
    file,
    'day_of_year',
    60,
    columns,
    [0.5, 1, 1.5, 2, 2.5],
    'kappa',
    'day_of_year > 60 && day_of_year <= 255',
  );
}

function insulation(file, start) {
  const diffusivity = 'b' in start ? 'kappa*exp(b*(T - 300))' : 'kappa';
  return slab(file, 'time_s', 0, ['T1_K', 'T2_K', 'T3_K'], [5.72, 11.44, 17.16], diffusivity, 'time_s > 0');
}

function sand(file, _, name) {
  const step = name.includes('step');
  const depth = /(\d+)cm/.exec(name)?.[1];
  return {
    model: {
      type: 'pde',
      domain: { x: [0, 40] },
      states: {
        c: {
          diffusivity: 'D',
          velocity: 'v',
          initial: step ? 0 : 1,
          boundary: { left: { totalFlux: step ? 'v' : 0 } },
        },
      },
    },
    observations: [
      { file, column: 'relative_conc', at: { x: 'depth_cm', t: 'time' }, where: depth && `depth_cm == ${depth}` },
    ],
  };
}

function clay(file, start) {
  const c = { diffusivity: 'D/(30*37.5)', velocity: 1, initial: 0, boundary: { left: { value: 't < 3.102' } } };
  const twoRegions = {
    c: { ...c, capacity: 'beta', source: '-omega*(c - m)' },
    m: { capacity: '1 - beta', source: 'omega*(c - m)', initial: 0 },
  };
  return {
    model: { type: 'pde', domain: { x: [0, 3] }, states: 'beta' in start ? twoRegions : { c } },
    observations: [{ file, column: 'relative_conc', of: 'c', at: { x: 1, t: 'pore_volumes' } }],
  };
}

function uvas(file) {
  const inflow = { value: 't > 8.4 && t < 11.4 ? 1.6 : 0' };
  return {
    model: {
      type: 'pde',
      domain: { x: [0, 900] },
      states: { c: { diffusivity: 'D', velocity: 'v', source: '-k*c', initial: 0, boundary: { left: inflow } } },
    },
    observations: [{ file, column: 'conc_mg_per_L', of: 'c + 0.13', at: { x: 'distance_m', t: 'clock_h' } }],
  };
}

function frap(file) {
  const length = 127 * 0.042513021;
  const [first, last] = ['position_um < 0.01', `position_um > ${length - 0.01}`];
  const column = 'intensity';
  return {
    model: {
      type: 'pde',
      domain: { x: [0, length] },
      states: {
        u: {
          diffusivity: 'D',
          source: '-k*(u - 718.44)',
          initial: 'frame',
          boundary: { left: { value: 'near' }, right: { value: 'far' } },
        },
      },
    },
    inputs: {
      frame: { file, column, at: { x: 'position_um' }, where: 'time_s == 0' },
      near: { file, column, at: { t: 'time_s' }, where: first },
      far: { file, column, at: { t: 'time_s' }, where: last },
    },
    observations: [
      { file, column, at: { x: 'position_um', t: 'time_s' }, where: `time_s > 0 && !(${first}) && !(${last})` },
    ],
  };
}

const builders = { influenza, lynx: lynxHare, theophylline, polymer, soil, insulation, sand, clay, uvas, frap };

export function referenceProblem({ name, start }, file) {
  return { unknowns: positive(start), ...builders[name.split('-')[0]](file, start, name) };
}
