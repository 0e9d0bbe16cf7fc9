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

test('the playground solves an example, then an uploaded file as the command does, and cancels a long solve', async () => {
  const [address] = await start(process.execPath, [commandPath, 'playground', '--port', '0']).says(/http:\S+\//);
  const { page, faults } = await open(address);
  const status = (text) => page.locator('#status', { hasText: text }).waitFor();
  await page.click('#solve');
  await status('Solved');
  expect(await page.locator('#result svg').count()).toBeGreaterThan(3);

  const folder = folderWith({ 'p.yaml': problem, 'data.csv': data });
  await page.setInputFiles('#upload', join(folder, 'data.csv'));
  await page.locator('#files', { hasText: name }).waitFor();
  await page.fill('#problem', problem.replace('initial', 'intial'));
  await page.locator('#fault', { hasText: 'Did you mean "initial"' }).waitFor();
  await page.fill('#problem', problem);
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

  await page.fill('#problem', `${problem.replace('ode,', 'ode, time: {steps: 5000},')}method: {starts: 10000}\n`);
  await page.click('#solve');
  await status('iteration');
  await page.click('#cancel');
  await status('Cancelled');
  expect(await page.locator('img').count()).toBe(0);
  expect(faults).toEqual([]);
});
