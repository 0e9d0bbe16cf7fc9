/**
 * Starts the command from its bundle. Compiling that would take as long as a small fit, so the build leaves the engine's
 * bytecode beside it. Another version of Node turns the bytecode down, and compiles as usual.
 */

import { closeSync, existsSync, openSync, readFileSync, readSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import { optimizeLightly } from './engine.js';

/** Loading bytecode takes time too, so what only meshes need is in a recording of its own. */
type Recording = 'small' | 'meshes';

/** No larger problem file is looked into. */
const mostBytes = 2 ** 16;
/** The checksum fills so many bytes, which leaves the bytecode aligned and so saves a copy of it. */
const headerBytes = 8;

function sizeOf(path: string): number {
  const status = existsSync(path) ? statSync(path) : undefined;
  return status?.isFile() ? status.size : 0;
}

/** The texts of the short files that the arguments name. They only guide guesses, and a wrong guess costs only time. */
function shortTexts(args: readonly string[]): string[] {
  try {
    return args
      .filter((path) => sizeOf(path) > 0 && sizeOf(path) <= mostBytes)
      .map((path) => readFileSync(path, 'utf8'));
  } catch {
    return [];
  }
}

const meshes = shortTexts(process.argv.slice(3)).some((text) => /\bpde\b/.test(text));
const bundlePath = join(__dirname, 'command.js');
const bytecodePath = (recording: Recording): string => join(__dirname, `${recording}.bytecode`);
const wanted = bytecodePath(meshes ? 'meshes' : 'small');
/** New memory is slow to touch, so both files are read into the same. */
const room = Buffer.allocUnsafeSlow(Math.max(sizeOf(bundlePath), sizeOf(wanted)));

function read(path: string): Buffer {
  const file = openSync(path, 'r');
  let length = 0;
  for (let got = 1; got > 0; length += got) got = readSync(file, room, length, room.length - length, null);
  closeSync(file);
  return room.subarray(0, length);
}

const bundle = read(bundlePath);
/** Node takes bytecode for any source of the same length, so a recording begins with the checksum of its own bundle. */
const checksum = crc32(bundle);
/** It is plain ASCII, which needs no decoding. */
const source = bundle.toString('latin1');
const recorded = sizeOf(wanted) > headerBytes ? read(wanted) : undefined;

/**
 * The bundle is one function, of `require` and of a path from which the package can be found. Bytecode keeps the name of
 * its script, and stack traces show it, so that name is no path.
 */
const script = new Script(source, {
  filename: 'retrodict/command.js',
  cachedData: recorded && recorded.readDoubleLE() === checksum ? recorded.subarray(headerBytes) : undefined,
});

export function saveBytecode(recording: Recording): void {
  const header = Buffer.alloc(headerBytes);
  header.writeDoubleLE(checksum);
  writeFileSync(bytecodePath(recording), Buffer.concat([header, script.createCachedData()]));
}

export function launch(): void {
  script.runInThisContext()(require, __dirname);
}

/** Whether the engine took the recording. */
export const usesBytecode: boolean = script.cachedDataRejected === false;

if (require.main === module) {
  launch();
  if (process.argv[2] === 'solve') optimizeLightly();
}
