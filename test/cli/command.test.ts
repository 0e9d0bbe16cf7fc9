import { spawnSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { workbook } from '../src/data/workbook.js';
import { commandPath, folderWith, retrodict } from '../support.js';

const data = 't,level\n0.5,1.22\n1,0.73\n1.5,0.45\n2,0.27\n';
const decay = `model:
  type: ode
  states:
    u: {rate: -k*u, initial: 2}
unknowns:
  k: {start: 0.5, min: 0}
observations:
  - {file: data.csv, column: level}
`;
const rod = `model: {type: pde, domain: {x: [0, 1]}, states: {u: {diffusivity: k, initial: x}}}
unknowns: {k: {start: 1}}
observations:
  - {file: data.csv, column: level, at: {x: 1.5}}
`;
const run = (problem, ...args) => retrodict(folderWith({ 'p.yaml': problem, 'data.csv': data }), ...args);

test('solve prints a table, or the result alone, and is quiet on standard error', async () => {
  const [plain, json] = await Promise.all([run(decay, 'solve', 'p.yaml'), run(decay, 'solve', 'p.yaml', '--json')]);
  expect([plain.status, plain.stderr]).toEqual([0, '']);
  expect(plain.stdout).toMatch(/^k +0\.99\d\d +0\.00\d\d +0\.9\d+ to 1\.0\d+$/m);
  expect(JSON.parse(json.stdout)).toMatchObject({ format: 1, converged: true, fit: { observations: 4 }, warnings: [] });
});

test.each([
  ['a misspelt key', decay.replace('initial', 'intial'), /p\.yaml:4:\d+.*"intial".*Did you mean "initial"/],
  ['an undeclared name', decay.replace('-k*u', '-kk*u'), /p\.yaml:4:\d+.*"kk" is not declared.*u, k, t/],
  ['a missing column', decay.replace('level', 'levle'), /p\.yaml:8:\d+.*no column "levle".*"level"/],
  ['a missing file', decay.replace('data.csv', 'date.csv'), /p\.yaml:8:\d+.*date\.csv/],
  ['a sensor outside the domain', rod, /p\.yaml:4:\d+.*1\.5.*outside/],
  ['a start outside its bounds', decay.replace('start: 0.5', 'start: -1'), /p\.yaml:6:\d+.*unknowns\.k.*-1/],
  ['broken YAML', decay.replace('2}', '2'), /p\.yaml:\d+:\d+/],
  [
    'a formula cut at its comma',
    decay.replace('-k*u', '-k*max(u, 0)'),
    /p\.yaml:4:15: .*needs quotes: "-k\*max\(u, 0\)"$/m,
  ],
  [
    'two that are cut alike',
    decay.replace('-k*u, initial: 2', 'min(u, 0)*k, initial: max(2, 0), order: max(1, 0)'),
    /quotes: "min\(u, 0\)\*k"$/m,
  ],
  ['one that is cut in a list', rod.replace('[0, 1]', '[0, max(1, 2)]'), /p\.yaml:1:\d+.*quotes: "max\(1, 2\)"$/m],
  ['a bracket that is never closed', decay.replace('-k*u', '-k*(u'), /p\.yaml:4:\d+: model\.states\.u\.rate/],
  [
    'a bare number for an unknown',
    decay.replace('{start: 0.5, min: 0}', '0.1'),
    /p\.yaml:6:\d+.*write k: \{ start: 0\.1 \}.*"constants"/,
  ],
  ['a model that blows up', decay.replace('-k*u', 'k*u^3'), /u blows up.* t = 0\.2(5|49)/],
])('%s exits with 2 and one message', async (_, problem, message) => {
  const { status, stdout, stderr } = await run(problem, 'solve', 'p.yaml');
  expect(stderr).toMatch(message);
  expect([status, stdout, stderr.trimEnd().split('\n').length]).toEqual([2, '', 1]);
});

test('measured data that give way to simulated ones are named', async () => {
  const synthetic = `${decay}truth: {k: 3}\nnoise: {level: 0.01}\n`;
  const [replaced, kept, studied] = await Promise.all([
    run(synthetic, 'solve', 'p.yaml'),
    run(`${decay}truth: {k: 3}\n`, 'solve', 'p.yaml'),
    run(synthetic, 'study', 'p.yaml', '--repeat', '0'),
  ]);
  expect(replaced.stderr).toMatch(/\(data-replaced\): The measured data of level were not used.*remove both/);
  expect(replaced.stdout).toContain('4 simulated observations (made from "truth", not measured)');
  expect([kept.stderr, kept.stdout]).toEqual(['', expect.stringContaining('4 observations, ')]);
  expect(studied.stderr).toContain('The measured data are not used');
});

test('a fit that is cut short exits with 3, and still writes its result', async () => {
  const folder = folderWith({ 'p.yaml': `${decay}method: {maxIterations: 1}\n`, 'data.csv': data });
  expect((await retrodict(folder, 'solve', 'p.yaml', '--out', 'out')).status).toBe(3);
  expect(JSON.parse(readFileSync(join(folder, 'out/result.json'), 'utf8')).converged).toBe(false);
  expect(readdirSync(join(folder, 'out'))).toEqual(expect.arrayContaining(['report.html', 'fit.csv', 'estimates.csv']));
});

test('output never replaces an input', async () => {
  const folder = folderWith({ 'p.yaml': decay.replace('data.csv', 'fit.csv'), 'fit.csv': data });
  expect((await retrodict(folder, 'solve', 'p.yaml', '--out', '.')).status).toBe(2);
  expect(readFileSync(join(folder, 'fit.csv'), 'utf8')).toBe(data);
});

test('a problem file may be UTF-16, with a Windows path and quoted numbers', async () => {
  const text = `\ufeff${decay.replace('data.csv', '.\\data.csv').replace('0.5', '"0.5"').replaceAll('\n', '\r\n')}`;
  const [odd, plain] = await Promise.all(
    [Buffer.from(text, 'utf16le'), decay].map((problem) => run(problem, 'solve', 'p.yaml')),
  );
  expect(odd).toEqual(plain);
});

test('simulate, check and inspect answer', async () => {
  const synthetic = `${decay.replace(/\{file.*/, '{at: {t: [1]}}')}truth: {k: 1}\n`;
  const [simulated, checked, inspected] = await Promise.all([
    run(synthetic, 'simulate', 'p.yaml'),
    run(decay, 'check', 'p.yaml', '--json'),
    run(decay, 'inspect', 'data.csv', '--json'),
  ]);
  expect(simulated.stdout).toContain('0.735758');
  expect(JSON.parse(checked.stdout).passed).toBe(true);
  expect(JSON.parse(inspected.stdout)).toMatchObject({
    rows: 4,
    columns: [{ header: 't' }, { header: 'level', greatest: 1.22 }],
  });
});

test('init copies an example with its data, and replaces nothing', async () => {
  const folder = folderWith();
  await retrodict(folder, 'init', 'co2-curve');
  expect((await retrodict(folder, 'solve', 'co2-curve.yaml')).stdout).toMatch(/^baseline +258\./m);
  expect((await retrodict(folderWith({ 'co2-curve.yaml': 'mine' }), 'init', 'co2-curve')).status).toBe(2);
});

test('the built command reads a workbook', async () => {
  const rows = data
    .trim()
    .split('\n')
    .map((line, i) => line.split(',').map((cell) => (i === 0 ? cell : Number(cell))));
  const folder = folderWith({ 'p.yaml': decay.replace('data.csv', 'data.xlsx'), 'data.xlsx': workbook({ run: rows }) });
  expect(await retrodict(folder, 'solve', 'p.yaml')).toEqual(await run(decay, 'solve', 'p.yaml'));
});

/** Runs a copy of the built command, after `change` has had its bundle. */
function runCopy(change, ...args) {
  const folder = folderWith();
  cpSync('dist/bin', folder, { recursive: true });
  writeFileSync(join(folder, 'command.js'), change(readFileSync('dist/bin/command.js', 'utf8')));
  return spawnSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
}

test('the recorded bytecode is refused for another bundle of the same length', () => {
  const { stdout } = runCopy(
    (bundle) => bundle.replace('Recover the unknowns', 'RECOVER THE UNKNOWNS'),
    'retrodict.js',
    '--help',
  );
  expect(stdout).toContain('RECOVER THE UNKNOWNS');
});

test.each(['examples/epidemic.yaml', 'examples/ocean-mixing.yaml'])('the engine takes the bytecode for %s', (path) => {
  const program = 'console.log(require(process.argv[1]).usesBytecode)';
  const { stdout } = spawnSync(process.execPath, ['-e', program, commandPath, 'solve', path], { encoding: 'utf8' });
  expect(stdout).toBe('true\n');
});

test('a stack trace does not show where the command was built', () => {
  const fault = 'data:text/javascript,process.stdout.write=()=>{throw new Error("broken")}';
  const { status, stderr } = runCopy((bundle) => bundle, '--import', fault, 'retrodict.js', '--version');
  expect([status, stderr]).toEqual([1, expect.stringMatching(/broken\n.*retrodict\/command\.js:\d/s)]);
  expect(stderr).not.toContain(process.cwd());
  for (const name of readdirSync('dist/bin'))
    expect(readFileSync(join('dist/bin', name)).includes(process.cwd())).toBe(false);
});
