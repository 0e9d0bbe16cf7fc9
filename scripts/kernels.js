import { createHash } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';

const [folder, target] = ['src/linalg/kernels/assembly', 'src/linalg/kernels/binary.ts'];
const flags = [
  '-O3',
  '--enable',
  'simd',
  '--runtime',
  'stub',
  '--importMemory',
  '--noExportMemory',
  '--noAssert',
  '--disableWarning',
  '112',
  '--initialMemory',
  '1',
];

/** Compiles the AssemblyScript kernels into a module that holds them as text, unless it is up to date. */
export async function buildKernels() {
  const sources = readdirSync(folder).map((name) => readFileSync(`${folder}/${name}`, 'utf8'));
  const stamp = createHash('sha256')
    .update([...flags, ...sources].join())
    .digest('hex');
  if (existsSync(target) && readFileSync(target, 'utf8').includes(stamp)) return;
  const { main } = await import('assemblyscript/asc');
  let binary;
  const writeFile = (_, contents) => {
    binary = Buffer.from(contents);
  };
  const { error } = await main([`${folder}/index.ts`, '--outFile', 'kernels.wasm', ...flags], {
    writeFile,
    stderr: process.stderr,
  });
  if (error) throw error;
  writeFileSync(
    target,
    `/** Made by scripts/kernels.js from ${folder}: ${stamp} */\n\nexport const kernelBinary: string = '${binary.toString('base64')}';\n`,
  );
}
