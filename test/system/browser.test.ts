import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { start } from '../processes.js';
import { commandPath, folderWith, retrodict } from '../support.js';

const name = '<img src=x onerror=alert(1)>';
const data = `t;${name}\n0,5;1,22\n1;0,73\n1,5;0,45\n2;0,27\n`;
const problem = `model: {type: ode, states: {u: {rate: -k*u, initial: 2}}}
unknowns: {k: {start: 0.5}}
observations: [{file: data.csv, column: "${name}"}]
`;

let browser;
beforeAll(async () => {
  browser = await chromium.launch({ executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium' });
});
afterAll(() => browser.close());

/** A page, and the list of whatever it should not have done: errors, dialogs, and requests beyond its own address. */
async function open(address) {
  const page = await browser.newPage();
  onTestFinished(() => page.close());
  page.setDefaultTimeout(120_000);
  const faults = [];
  page.on('console', (message) => message.type() === 'error' && faults.push(message.text()));
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('dialog', (dialog) => faults.push(dialog.message()) && dialog.dismiss());
  page
    .context()
    .on(
      'request',
      (request) =>
        !request.url().replace('blob:', '').startsWith(address) &&
        !request.url().startsWith('data:') &&
        faults.push(request.url()),
    );
  await page.goto(address);
  return { page, faults };
}

test('a report works offline, fits a phone, and shows a hostile name as text', async () => {
  const folder = folderWith({ 'p.yaml': problem, 'data.csv': data });
  await retrodict(folder, 'solve', 'p.yaml', '--out', 'out');
  const { page, faults } = await open(pathToFileURL(join(folder, 'out/report.html')).href);
  expect(await page.locator('svg', { hasText: name }).count()).toBeGreaterThan(0);
  expect(await page.locator('img').count()).toBe(0);
  await page.setViewportSize({ width: 375, height: 700 });
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(375);
  expect(faults).toEqual([]);
});

test('a study shows every cell of its table, on a desk and on a phone', async () => {
  const folder = folderWith({
    'p.yaml': `model: {type: ode, states: {u: {rate: -k*u, initial: 1}}}
unknowns: {k: {start: 1}}
observations: [{at: {t: [1, 2, 3, 4]}}]
truth: {k: 0.7}
study: {noise: 0.001, repeats: 3, vary: {method.driver: [levenberg-marquardt], unknowns.k.start: [0.5], model.time.scheme: [radau]}}`,
  });
  await retrodict(folder, 'study', 'p.yaml', '--out', 'out');
  const { page } = await open(pathToFileURL(join(folder, 'out/report.html')).href);
  for (const width of [1280, 390]) {
    await page.setViewportSize({ width, height: 800 });
    const panel = await page.locator('.panel:has(table)').boundingBox();
    const last = await page.locator('td[data-label=failures]').boundingBox();
    expect(last.x + last.width).toBeLessThanOrEqual(Math.min(width, panel.x + panel.width));
  }
});

async function openPlayground() {
  const [address] = await start(process.execPath, [commandPath, 'playground', '--port', '0']).says(/http:\S+\//);
  return open(address);
}

/** Replaces the text of the editor, as pasting does. */
async function write(page, text) {
  await page.focus('#problem');
  await page.keyboard.press('ControlOrMeta+a');
  await page.keyboard.insertText(text);
}

const shows = (page, selector, text) => page.locator(selector, { hasText: text }).first().waitFor();
const previewed = (page, text) => shows(page, '#preview[aria-busy=false]:not(.stale)', text);

test('the playground solves an example, then an uploaded file as the command does, and cancels a long solve', async () => {
  const { page, faults } = await openPlayground();
  const status = (text) => page.locator('#status', { hasText: text }).waitFor();
  await page.click('#solve');
  await status('Solved');
  expect(await page.locator('#result svg').count()).toBeGreaterThan(3);

  const folder = folderWith({ 'p.yaml': problem, 'data.csv': data });
  await page.setInputFiles('#upload', join(folder, 'data.csv'));
  await shows(page, '#picker', name);
  await shows(page, '#problem', 'data.csv');
  await write(page, problem.replace('initial', 'intial'));
  await page.locator('#fault', { hasText: 'Did you mean "initial"' }).waitFor();
  await write(page, problem);
  await page.click('#solve');
  await page.locator('#result svg', { hasText: name }).first().waitFor();
  await status('Solved');
  const [download] = await Promise.all([page.waitForEvent('download'), page.click('text=result.json')]);
  const [ours, commands] = [
    readFileSync(await download.path(), 'utf8'),
    (await retrodict(folder, 'solve', 'p.yaml', '--json')).stdout,
  ].map((text) => JSON.parse(text).estimates.k);
  expect(ours.value).toBeCloseTo(commands.value, 9);
  expect(ours.standardError).toBeCloseTo(commands.standardError, 9);

  const [saved] = await Promise.all([page.waitForEvent('download'), page.click('#result figure button')]);
  expect(saved.suggestedFilename()).toMatch(/^fit-.*\.svg$/);
  expect(readFileSync(await saved.path(), 'utf8')).toMatch(/^<svg xmlns.*Data and fit/);

  await write(page, `${problem.replace('ode,', 'ode, time: {steps: 5000},')}method: {starts: 10000}\n`);
  await page.click('#solve');
  await status('iteration');
  await page.click('#cancel');
  await status('Cancelled');
  expect(await page.locator('img').count()).toBe(0);
  expect(faults).toEqual([]);
});

test('the editor completes keys and values, explains them, and marks a fault on its line', async () => {
  const { page, faults } = await openPlayground();
  await write(page, 'title: A test\n');
  await page.keyboard.type('meth');
  await page.locator('.cm-tooltip-autocomplete li', { hasText: 'method' }).click();
  await page.keyboard.type('{ driver: leven');
  await page.locator('.cm-tooltip-autocomplete li', { hasText: 'levenberg-marquardt' }).click();
  await shows(page, '#problem', 'method: { driver: levenberg-marquardt');

  await write(page, problem.replace('start', 'strat'));
  await shows(page, '#fault', /Line 2.*"start"/);
  await shows(page, '.cm-lintRange-error', 'strat');
  await page.locator('#problem').getByText('unknowns', { exact: true }).hover();
  await shows(page, '.help', 'What to recover');
  expect(faults).toEqual([]);
});

test('a table gets a starting model and a preview, and outlasts a reload until the page is reset', async () => {
  const { page, faults } = await openPlayground();
  await previewed(page, 'does not follow the data yet');
  const rows = Array.from({ length: 20 }, (_, k) => `${k + 1},${30 * k},7.${k % 3},${20 + 50 * Math.exp(-k / 5)}`);
  const folder = folderWith({
    'log.csv': `No.,Elapsed (s),Battery,Temp (°C)\n${rows.join('\n')}\n`,
    'long.csv': `t,y\n${'0.123456789012345,0.123456789012345\n'.repeat(70_000)}`,
  });
  await page.setInputFiles('#upload', join(folder, 'log.csv'));
  await shows(page, '#problem', 'x: { column: "Elapsed (s)" }');
  await page.selectOption('#pick-y', { label: 'Temp (°C)' });
  await page.selectOption('#pick-model', 'decay');
  await shows(page, '#problem', /halfLife.*Temp/);
  await previewed(page, 'near the data');
  await page.setViewportSize({ width: 390, height: 800 });
  expect(await page.evaluate('document.documentElement.scrollWidth')).toBe(390);

  const text = (await page.locator('.cm-line').allTextContents()).join('\n');
  await write(page, text.replace(/rate: \{ start: [\d.]+/, 'rate: { start: 1e-9'));
  await previewed(page, 'far off');
  await page.setInputFiles('#upload', join(folder, 'long.csv'));
  await shows(page, '#files', 'cannot keep it');
  await page.reload();
  await shows(page, '#problem', 'start: 1e-9');
  await previewed(page, 'far off');
  expect(await page.locator('#files b').allTextContents()).toEqual(['log.csv']);
  expect(faults).toEqual([]);

  page.removeAllListeners('dialog');
  page.on('dialog', (dialog) => dialog.accept());
  await page.click('#reset');
  await page.reload();
  await shows(page, '#problem', 'heat flux');
  expect(await page.locator('#files li').count()).toBe(0);
});

test('a mesh that is dropped on the editor is kept as a file, and a long preview can be stopped', async () => {
  const { page, faults } = await openPlayground();
  const dataTransfer = await page.evaluateHandle(
    (bytes) => {
      const transfer = new DataTransfer();
      transfer.items.add(new File([Uint8Array.from(bytes)], 'plate.msh'));
      return transfer;
    },
    [...readFileSync('test/src/space/gmsh/meshes/plate-41-binary.msh')],
  );
  await page.dispatchEvent('#problem', 'drop', { dataTransfer });
  await shows(page, '#files', /mesh of \d+ triangles.*bottom.*steel/);
  expect(await page.locator('#picker').isHidden()).toBe(true);
  const plate = (more) => `model:
  type: pde
  ${more}
  domain: {mesh: {file: meshes/plate.msh}}
  states: {u: {diffusivity: 1 + u^2, source: s, initial: 0}}
unknowns: {s: {start: 2}}
observations: [{at: {x: 2, y: 0.5, t: [1, 2, 3]}, values: [2.1, 3.9, 6]}]
`;
  await write(page, plate(''));
  await page.reload();
  await previewed(page, 'near the data');

  // Both happen in one turn of the page, so the run cannot end between them.
  await page.evaluate(() => {
    const examples = document.getElementById('example');
    examples.value = 'epidemic';
    examples.dispatchEvent(new Event('change'));
    document.getElementById('cancel').click();
  });
  await shows(page, '#preview-status', 'stopped');
  await write(page, plate('time: {steps: 1000000}'));
  await shows(page, '#preview-status', 'running');
  await write(page, plate(''));
  await previewed(page, 'near the data');
  expect(faults).toEqual([]);
});
