import { createRandom } from '../../src/core/random.js';

/** A seeded problem description that mixes features and kinds of unknown at random, on small grids. */
export function generateProblem(seed, dimension) {
  const { unknowns, ...rest } = draft(seed, dimension);
  const used = new Set(JSON.stringify(rest).match(/\bp\d+\b/g));
  return { ...rest, unknowns: Object.fromEntries(Object.entries(unknowns).filter(([name]) => used.has(name))) };
}

/** Every choice declares its unknowns, also one that is not taken. */
function draft(seed, dimension) {
  const random = createRandom('problem', seed, dimension);
  const chance = (share) => random.uniform() < share;
  const pick = (...choices) => choices[Math.floor(random.uniform() * choices.length)];
  const between = (low, high) => Number((low + (high - low) * random.uniform()).toFixed(4));
  const unknowns = {};
  const declare = (unknown) => {
    const name = `p${Object.keys(unknowns).length}`;
    unknowns[name] = unknown;
    return name;
  };
  const number = (low, high) => (chance(0.6) ? declare({ start: between(low, high) }) : between(low, high));
  const axes = ['x', 'y'].slice(0, dimension);
  const names = pick(['u'], ['u', 'w']);
  /** A positive coefficient: a number, or a function of one of the lists of variables. */
  const coefficient = (...choices) => {
    const of = pick(...choices.filter((list) => list.length > 0), undefined, undefined);
    if (!of) return number(0.5, 1.5);
    return declare({
      of,
      start: `1 + 0.2*sin(${of.join(' + ')})`,
      points: 4,
      ...(names.includes(of[0]) && { range: [-1.03, 3.1] }),
    });
  };

  const scheme = pick(undefined, undefined, 'radau', 'dirk', 'l1', 'grunwald-letnikov', 'theta', 'newmark', 'gauss');
  const whole = ['theta', 'newmark', 'gauss'].includes(scheme);
  const time = { scheme, steps: pick(5, 9), ...(scheme === 'theta' && { theta: pick(0.5, 0.7, 1) }) };
  if (!whole) Object.assign(time, { history: pick('fast', 'full'), grading: pick(undefined, 1, 2) });
  const switched = () => (chance(0.35) ? `(t > ${declare({ start: between(0.31, 0.39) })} ? 1.5 : 0.7)` : 1);

  const stateOf = (name, k) => {
    const other = names.at(-1 - k);
    const above = !(scheme === 'l1') && chance(0.3);
    const crossing = () => declare({ start: scheme === 'l1' ? 0.9 : 1 });
    const order = whole
      ? pick(1, 2)
      : above
        ? pick(2, number(1.2, 1.8))
        : pick(
            () => 1,
            crossing,
            () => number(0.3, 0.9),
          )();
    const state = {
      order,
      capacity: k === 1 && chance(0.25) ? 0 : pick(1, `${coefficient(axes, ['t'])}*${switched()}`, `1 + 0.1*${name}^2`),
      initial: `${coefficient(axes)}`,
    };
    if (above || order === 2) state.initialRate = coefficient(axes);
    const terms = [
      `-${coefficient(axes, ['t'], [name])}*${name}`,
      `${coefficient(['t'], axes, [...axes, 't'])}*${switched()}`,
      `0.3*${pick(other, `sin(${other})`)}`,
    ];
    if (!whole && chance(0.2)) terms.push(`-0.2*${pick('caputo', 'riemannLiouville')}(${number(0.2, 0.7)}, ${name})`);
    if (dimension === 0) {
      const doses = state.capacity !== 0 && chance(0.4) ? [{ t: number(0.51, 0.59), amount: number(0.2, 1) }] : [];
      return { ...state, rate: terms.join(' + '), doses };
    }
    if (chance(0.25)) terms.push(`${number(0.1, 0.3)}*${pick(...axes.map((axis) => `d${axis}`))}(${other})`);
    const spread = () => `0.3*${coefficient(axes, ['t'], [name])}`;
    const power = chance(0.12);
    const condition = () =>
      power
        ? { value: coefficient(['t']) }
        : pick(
            () => ({ value: `${coefficient(['t'])}*${switched()}` }),
            () => ({ flux: `${coefficient(['t'], axes.slice(1))} - ${number(0.1, 1)}*${name}^${pick(1, 3)}` }),
            () => ({ totalFlux: coefficient(['t']) }),
          )();
    Object.assign(state, { source: terms.join(' + '), boundary: { all: condition() } });
    state.diffusivity =
      dimension === 2 && !power
        ? pick(
            spread,
            () => [spread(), spread()],
            () => [
              [spread(), number(0.01, 0.05)],
              [0.02, spread()],
            ],
          )()
        : spread();
    if (power) state.power = number(0.5, 0.9);
    else if (!whole && chance(0.2)) state.memory = number(0.1, 0.4);
    // A fast flow piles up against a wall, and makes a wave grow.
    const speed = 'value' in state.boundary.all && !state.initialRate ? pick(0.3, 20) : 0.3;
    if (chance(0.4)) state.velocity = axes.map(() => `${speed}*${coefficient(axes, ['t'])}`);
    if (chance(0.15) && state.capacity !== 0) state.rateDiffusivity = `0.1*${coefficient(['t'])}`;
    if (chance(0.35))
      state.pointSources = [{ at: axes.map(() => number(0.3, 0.7)), strength: `${coefficient(['t'])}*${switched()}` }];
    return state;
  };

  const states = Object.fromEntries(names.map((name, k) => [name, stateOf(name, k)]));
  const t = [0, 0.23, 0.47, 0.81, 1];
  const place = Object.fromEntries(axes.map((axis) => [axis, [between(0.25, 0.45), between(0.55, 0.75)]]));
  const observations = [
    ...names.map((name) => ({ of: name, at: { t, ...place } })),
    { of: `exp(${number(0.1, 0.3)}*u)`, transform: pick('log', 'none'), at: { t, ...place } },
  ];
  if (dimension === 0) return { model: { type: 'ode', states, time }, unknowns, observations };

  const domain =
    dimension === 1
      ? { x: [0, 1], cells: 7 }
      : pick(
          { x: [0, 1], y: [0, 1], cells: 4 },
          { disc: { center: [0.5, 0.5], radius: 0.5 }, cells: 4 },
          {
            polygon: [
              [0, 0],
              [1, 0],
              [1.1, 1],
              [0.5, 0.9],
              [0, 1],
            ],
            cells: 4,
          },
        );
  observations.push({ of: pick('u', 'u^2'), integral: pick('1 + x', `${number(1, 2)}*x + t`), at: { t } });
  if (!['power', 'memory', 'rateDiffusivity'].some((key) => key in states.u))
    observations.push({ of: 'flux(u)', at: { t, x: 0, ...(dimension === 2 && { y: 0.5 }) } });
  return { model: { type: 'pde', domain, states, time, mass: pick('lumped', 'consistent') }, unknowns, observations };
}
