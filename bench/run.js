/**
 * `npm run bench [-- NAME...]` prints the tables of docs/performance.md. A name is that of a suite, or of one of its rows.
 * Without a name, the suites `defaults` and `parts` run.
 *
 * The row `boehm` reads a PEtab problem from the folder that `--data DIR` or RETRODICT_BENCH_DATA names. It compiles CVODES
 * itself with -O2 if `--sundials DIR` or RETRODICT_BENCH_SUNDIALS names the installed library's sources, which
 * `apt-get source sundials` fetches.
 *
 * Generated problems and data are kept, and used again, if RETRODICT_BENCH_FOLDER names a folder for them.
 * RETRODICT_BENCH_ROUNDS sets how often the sides take turns, and RETRODICT_BENCH_LIMIT the seconds for a run of `cliffs`.
 */
import { rmSync } from 'node:fs';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { cliffs } from './cliffs.js';
import { defaults } from './defaults.js';
import { folder, outputOf, python } from './harness.js';
import { parts } from './parts.js';
import { heading } from './table.js';

const suites = { defaults, parts, cliffs };

function run(names, options) {
  const known = Object.entries(suites).map(([name, { rows }]) => [name, ...Object.keys(rows)]);
  const stranger = names.find((name) => !known.flat().includes(name));
  if (stranger) {
    const list = known.map(([name, ...rows]) => `  ${name}: ${rows.join(', ')}`).join('\n');
    console.error(`There is no suite or row ${stranger}. The suites, with their rows, are:\n${list}`);
    process.exitCode = 2;
    return;
  }
  const versions = 'import numpy, scipy; print("NumPy", numpy.__version__, "SciPy", scipy.__version__, end="")';
  const threads = `OPENBLAS_NUM_THREADS ${process.env.OPENBLAS_NUM_THREADS ?? 'unset'}`;
  console.log(
    `${cpus()[0].model}, ${cpus().length} cores; Node ${process.versions.node}; ${outputOf(python, '-c', versions)}; ${threads}`,
  );
  for (const [suite, { titles, rows }] of Object.entries(suites)) {
    const wanted = Object.keys(rows).filter((name) => names.includes(suite) || names.includes(name));
    if (wanted.length > 0) heading(...titles);
    for (const name of wanted) rows[name](options);
  }
}

try {
  const { positionals, values } = parseArgs({
    allowPositionals: true,
    options: { data: { type: 'string' }, sundials: { type: 'string' } },
  });
  run(positionals.length > 0 ? positionals : ['defaults', 'parts'], {
    data: values.data ?? process.env.RETRODICT_BENCH_DATA,
    sundials: values.sundials ?? process.env.RETRODICT_BENCH_SUNDIALS,
  });
} finally {
  if (!process.env.RETRODICT_BENCH_FOLDER) rmSync(folder, { recursive: true });
}
