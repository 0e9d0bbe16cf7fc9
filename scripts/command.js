import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'esbuild';

const folder = 'dist/bin';

/** Large parts that few runs need, by what the command calls them. Each gets a file of its own. */
const sideFiles = {
  './draw.js': { out: 'draw', in: 'src/report/draw.ts' },
  linkedom: { out: 'linkedom', in: 'linkedom' },
  './workbook.js': { out: 'workbook', in: 'src/data/workbook.ts' },
};

const leaveSideFiles = {
  name: 'side files',
  setup: ({ onResolve }) =>
    onResolve({ filter: /draw|linkedom|workbook/ }, ({ path, kind }) =>
      kind === 'dynamic-import' && sideFiles[path]
        ? { path: `./${sideFiles[path].out}.js`, external: true }
        : undefined,
    ),
};

/** Parts of Node that a package loads for what the command never asks of it: to start programs, or to invent a seed. */
const unusedBy = { 'node:child_process': 'commander', crypto: 'seedrandom' };

const leaveUnused = {
  name: 'unused parts of Node',
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^(node:child_process|crypto)$/ }, ({ path, importer }) =>
      importer.includes(unusedBy[path]) ? { path, namespace: 'unused' } : undefined,
    );
    onLoad({ filter: /./, namespace: 'unused' }, () => ({ contents: '' }));
  },
};

/** The problems behind each recording of cli/launch.ts. */
const rehearsed = {
  small: ['examples/concrete-curing.yaml', 'examples/epidemic.yaml'],
  meshes: ['examples/polymer-coil.yaml', 'scripts/rehearsals/source.yaml', 'scripts/rehearsals/field.yaml'],
};

/** Runs the command on each file in turn, and keeps the bytecode of every function that was reached. */
const rehearsal = `
const [command, recording, ...files] = process.argv.slice(1);
const { launch, saveBytecode } = require(command);
process.on('beforeExit', () => {
  if (files.length === 0) return saveBytecode(recording);
  process.argv = [process.execPath, 'solve', files.shift()];
  setImmediate(launch);
});`;

/** Escapes what is left beyond ASCII, which is in regular expressions. */
function makeAscii(path) {
  const escaped = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  const text = readFileSync(path, 'utf8').replace(/[\u0080-\uffff]/g, escaped);
  writeFileSync(path, text);
}

/** Builds the command as a bundle that needs nothing else to start, and returns the builds. */
export async function buildCommand(common, external) {
  const options = {
    ...common,
    format: 'cjs',
    splitting: false,
    outdir: folder,
    platform: 'node',
    mainFields: ['module', 'main'],
    minifyWhitespace: true,
    minifySyntax: true,
    external,
  };
  const builds = await Promise.all([
    build({
      ...options,
      entryPoints: [{ in: 'cli/launch.ts', out: 'retrodict' }],
      banner: { js: '#!/usr/bin/env node' },
    }),
    build({ ...options, entryPoints: [...Object.values(sideFiles), { in: 'cli/watcher.ts', out: 'watcher' }] }),
    build({
      ...options,
      entryPoints: { command: 'cli/main.ts' },
      plugins: [leaveSideFiles, leaveUnused],
      supported: { 'dynamic-import': false },
      define: { 'import.meta.url': 'bundleUrl' },
      banner: {
        js: "(function(require,bundleFolder){'use strict';const bundleUrl=require('node:url').pathToFileURL(bundleFolder).href;",
      },
      footer: { js: '})' },
    }),
  ]);
  makeAscii(`${folder}/command.js`);
  writeFileSync(`${folder}/package.json`, '{ "type": "commonjs" }\n');
  chmodSync(`${folder}/retrodict.js`, 0o755);
  for (const [recording, problems] of Object.entries(rehearsed)) {
    const args = ['-e', rehearsal, resolve(folder, 'retrodict.js'), recording, ...problems];
    execFileSync(process.execPath, args, { stdio: 'pipe' });
  }
  return builds;
}
