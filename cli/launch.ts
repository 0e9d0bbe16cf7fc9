/**
 * Starts the command from its bundle. Compiling that would take as long as a small fit, so the build leaves the engine's
 * bytecode beside it. Another version of Node turns the bytecode down, and compiles as usual.
 */
import { createHash } from 'node:crypto';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';

const bytecodePath = join(__dirname, 'command.bytecode');
/** It is plain ASCII, which needs no decoding. */
const bundle = readFileSync(join(__dirname, 'command.js'));
/** Node takes bytecode for any source of the same length, so the file begins with the digest of its own bundle. */
const digest = createHash('sha1').update(bundle).digest();

function recordedBytecode(): Buffer | undefined {
  const recorded = existsSync(bytecodePath) ? readFileSync(bytecodePath) : undefined;
  return recorded?.subarray(0, digest.length).equals(digest) ? recorded.subarray(digest.length) : undefined;
}

/**
 * The bundle is one function, of `require` and of a path from which the package can be found. Bytecode keeps the name of
 * its script, and stack traces show it, so that name is no path.
 */
const script = new Script(bundle.toString('latin1'), {
  filename: 'retrodict/command.js',
  cachedData: recordedBytecode(),
});

export function saveBytecode(): void {
  writeFileSync(bytecodePath, Buffer.concat([digest, script.createCachedData()]));
}

export function launch(): void {
  script.runInThisContext()(require, __dirname);
}

if (require.main === module) launch();
