import { readdirSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { folderWith, retrodict } from '../support.js';

type Reference = Record<string, [value: number, standardError: number]>;

/**
 * Fits by SciPy 1.17's least_squares, with each model written afresh. The ocean is finite differences on 400 cells with
 * extrapolated implicit steps, the Mittag-Leffler function is a quadrature, and the concrete's equation is in closed form.
 */
const measured: [name: string, warnings: string[], reference: Reference][] = [
  [
    'ocean-mixing',
    [],
    {
      summerDepth: [20.4005, 0.6414],
      winterDepth: [92.3428, 2.098],
      deepestDay: [32.3039, 1.277],
      fade: [6.97349, 0.4338],
    },
  ],
  [
    'brain-diffusion',
    [],
    {
      alpha: [0.550533, 0.04476],
      S0: [238.363, 4.434],
      Dxx: [1.15188, 0.07483],
      Dyy: [0.888568, 0.05602],
      Dzz: [0.651412, 0.04019],
      Dxy: [-0.0585051, 0.01994],
      Dxz: [-0.276369, 0.02584],
      Dyz: [0.174182, 0.01945],
    },
  ],
  [
    'polymer-coil',
    ['correlated-residuals'],
    { radius: [76.1144, 0.247], forward: [73.0977, 0.3634], background: [0.0856645, 0.005947] },
  ],
  [
    'antenna-resonance',
    ['correlated-residuals'],
    {
      resonance: [85.8348, 0.03421],
      Q: [7.26556, 0.04776],
      coupling: [1.1229, 0.006111],
      phase: [-0.620493, 0.00524],
      delay: [0.928361, 0.0593],
    },
  ],
  [
    'concrete-curing',
    [],
    {
      'final[plain]': [42.6604, 0.9495],
      'final[slag40]': [45.2174, 1.134],
      'final[slag60]': [47.1012, 1.169],
      'halfTime[plain]': [7.74369, 0.8829],
      'halfTime[slag40]': [15.248, 1.786],
      'halfTime[slag60]': [16.7419, 1.912],
    },
  ],
];

const codesOf = ({ warnings }: { warnings: { code: string }[] }): string[] => warnings.map(({ code }) => code);

test.each(measured)(
  'a copy of %s agrees with SciPy, and warns as its comments say',
  async (name, warnings, reference) => {
    const folder = folderWith();
    await retrodict(folder, 'init', name);
    const { status, stdout, stderr } = await retrodict(folder, 'solve', `${name}.yaml`, '--json');
    expect(status, stderr).toBe(0);
    const result = JSON.parse(stdout);
    for (const [unknown, [value, standardError]] of Object.entries(reference)) {
      expect(Math.abs(result.estimates[unknown].value - value) / standardError, unknown).toBeLessThan(0.05);
      expect(Math.abs(result.estimates[unknown].standardError / standardError - 1), unknown).toBeLessThan(0.02);
    }
    expect(codesOf(result)).toEqual(warnings);
    for (const code of warnings) expect(readFileSync(`examples/${name}.yaml`, 'utf8')).toContain(code);
  },
);

test.each(['disjoint-intervals-backward', 'point-source-asymptotic', 'surface-flux'])(
  '%s gives no warning',
  async (name) => {
    expect(codesOf(JSON.parse((await retrodict('examples', 'solve', `${name}.yaml`, '--json')).stdout))).toEqual([]);
  },
);

test('init lists every example once, by field, with the gallery last', async () => {
  const { stdout } = await retrodict('.', 'init');
  const namesIn = (text: string): string[] => [...text.matchAll(/^ {2}(\S+) {2,}\S/gm)].map(([, name]) => name);
  const files = readdirSync('examples').map((file) => file.replace(/\.yaml$/, ''));
  expect(namesIn(stdout).sort()).toEqual(files.sort());
  const [fields, gallery] = stdout.split(/^Gallery.*$/m);
  expect(fields).toMatch(/^Climate and oceans\n( {2}.*\n)* {2}ocean-mixing /m);
  const published = readdirSync('problems/published');
  expect(namesIn(gallery).sort()).toEqual(files.filter((name) => published.includes(name)));

  const { examples } = JSON.parse((await retrodict('.', 'init', '--json')).stdout);
  expect(examples).toHaveLength(files.length);
  expect(examples).toContainEqual({ name: 'epidemic', title: expect.any(String), group: 'Medicine and biology' });
});

test('every data set is credited', () => {
  const credits = readFileSync('datasets/README.md', 'utf8');
  const files = readdirSync('datasets').filter((file) => !file.endsWith('.md'));
  expect(files.filter((file) => !credits.includes(`| \`${file}\` |`))).toEqual([]);
});
