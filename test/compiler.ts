/** Compiles programs as a user of the built package would, under strict TypeScript. */

import { resolve } from 'node:path';
import { createFileSystemLayer } from 'typescript/fs';
import { API, flattenDiagnosticMessage, ModuleDetectionKind, ModuleKind, ScriptTarget } from 'typescript/sync';

const options = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  target: ScriptTarget.ES2022,
  lib: ['lib.es2023.d.ts', 'lib.dom.d.ts'],
  module: ModuleKind.NodeNext,
  moduleDetection: ModuleDetectionKind.Force,
  types: ['node'],
};

/** The errors in these named texts. Each is compiled as a file at the top of the package, which can import itself. */
export function typeErrors(programs) {
  const files = programs.map(([name, text], k) => ({ path: resolve(`program-${k}.ts`), name, text }));
  using api = new API();
  const snapshot = api.createSnapshot({
    fileSystem: createFileSystemLayer(files.map(({ path, text }) => [path, text])),
    createPrograms: [{ rootFiles: files.map(({ path }) => path), compilerOptions: options }],
  });
  const [program] = snapshot.operation.createdPrograms;
  return files.flatMap(({ path, name }) =>
    [...program.getSyntacticDiagnostics(path), ...program.getSemanticDiagnostics(path)].map(
      (fault) => `${name}, line ${fault.startPosition.line + 1}: ${flattenDiagnosticMessage(fault, ' ')}`,
    ),
  );
}
