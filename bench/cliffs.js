/** The suite `cliffs`: what one ordinary change to a problem costs on default settings, in processor time. */
import { design, prepare, retrodict, writeProblem } from './harness.js';
import { round, row, time } from './table.js';
import { families } from './variants.js';

/** A run is stopped after this many seconds of processor time. */
const limit = Number(process.env.RETRODICT_BENCH_LIMIT ?? 40);

function changed(problem, changes) {
  const copy = structuredClone(problem);
  for (const [path, value] of Object.entries(changes)) {
    const keys = path.split('.');
    keys.slice(0, -1).reduce((part, key) => part[key], copy)[keys.at(-1)] = value;
  }
  return copy;
}

/** Every combination of the coordinates in an `at`. */
function placesIn(at) {
  const listed = (given) =>
    given.count
      ? Array.from({ length: given.count }, (_, k) => given.from + ((given.to - given.from) * k) / (given.count - 1))
      : [given].flat();
  return Object.entries(at).reduce(
    (places, [axis, given]) => places.flatMap((place) => listed(given).map((value) => ({ ...place, [axis]: value }))),
    [{}],
  );
}

/** Writes the problem file. Data are simulated beforehand, so that their cost is not counted. */
function pose(name, base, changes) {
  const { work: _, sigma = true, groups: columns, simulated = {}, ...problem } = changed(base, changes);
  if (!problem.noise) return writeProblem(name, problem);
  const groups = columns?.map((group, run) => ({ run, ...group }));
  if (groups) {
    problem.group = 'run';
    problem.observations = design(
      name,
      groups,
      problem.observations.flatMap(({ at }) => placesIn(at)),
    ).map((table) => ({ ...table, of: base.observations[0].of }));
  }
  return prepare(name, problem, { source: changed(problem, simulated), knownNoise: sigma, groups, limit });
}

function family(name) {
  const { base, ...variants } = families[name];
  const before = retrodict('solve', pose(`${name}.base`, base, {}), limit).processorSeconds;
  for (const [change, changes] of Object.entries(variants)) {
    const { work = 1 } = changes;
    try {
      const { processorSeconds, stopped } = retrodict('solve', pose(`${name}.${change}`, base, changes), limit);
      const over = stopped ? 'over ' : '';
      row(
        name,
        change,
        time(before),
        over + time(processorSeconds),
        `${work}×`,
        `${over}${round(processorSeconds / before / work)}×`,
      );
    } catch (error) {
      row(name, change, time(before), error.message.replaceAll('\n', ' '), '', '');
    }
  }
}

export const cliffs = {
  titles: ['Problem', 'Change', 'Before', 'After', 'Work', 'Time for the same work'],
  rows: Object.fromEntries(Object.keys(families).map((name) => [`cliffs-${name}`, () => family(name)])),
};
