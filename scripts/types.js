import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

/** Writes to dist/ the declarations of these modules, and of those that they need. */
export function writeTypes(entries) {
  const all = 'node_modules/.cache/retrodict-types';
  const compiler = fileURLToPath(new URL('bin/tsc', import.meta.resolve('typescript/package.json')));
  execFileSync(process.execPath, [compiler, '--noCheck', '--outDir', all], { stdio: 'inherit' });
  const needed = new Set(entries.map((entry) => join(entry)));
  for (const module of needed) {
    const text = readFileSync(join(all, `${module}.d.ts`), 'utf8');
    for (const [, path] of text.matchAll(/['"](\.{1,2}\/[^'"]+)\.js['"]/g)) needed.add(join(dirname(module), path));
    mkdirSync(join('dist', dirname(module)), { recursive: true });
    writeFileSync(join('dist', `${module}.d.ts`), text);
  }
  rmSync(all, { recursive: true });
}
