/** Installs the dependencies if they are missing or older than the lock file, so that a fresh clone needs one command. */
import { execSync } from 'node:child_process';
import { statSync } from 'node:fs';

const changed = (path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? 0;

if (changed('node_modules/.package-lock.json') < changed('package-lock.json') - 5000) {
  execSync('npm ci --include=dev --ignore-scripts', { stdio: 'inherit' });
}
