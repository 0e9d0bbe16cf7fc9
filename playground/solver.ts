/** The Web Worker. It reads problems and solves them with the library, away from the page's own thread. */
import { filesOf } from '../problems/description/tables.js';
import type { Problem } from '../problems/file/problem.js';
import { ProblemFileError, ProblemText } from '../problems/file/text.js';
import { preview } from '../problems/jobs/preview.js';
import { solve } from '../problems/jobs/solve.js';
import { formatPlace, InputError, ModelError } from '../src/core/errors.js';
import type { Progress } from '../src/core/progress.js';
import { suggest } from '../src/core/suggest.js';
import { type DataFile, readTable } from '../src/data/read.js';
import { viewOf } from './columns.js';
import type { Answer, Files, Message, Request } from './messages.js';
import { starterText } from './starters.js';

let controller = new AbortController();

function send(message: Message): void {
  postMessage(message);
}

/** A path stands for the added file of its last name. */
function attachFiles(problem: Problem, files: Files): Problem {
  const attached = new Map([...files].map(([name, bytes]) => [name, { name, bytes }]));
  for (const { source, place } of filesOf(problem)) {
    if (typeof source.file !== 'string') continue;
    const name = source.file.replace(/^.*[\\/]/, '');
    if (!attached.has(name))
      throw new InputError(`${name} has not been added. Drop it on the page. ${suggest(name, files.keys(), 'files')}`, [
        ...place,
        'file',
      ]);
    source.file = attached.get(name);
  }
  return problem;
}

async function inspectMesh({ name, bytes }: DataFile): Promise<Answer> {
  const { coordinates, cells, sides, regions } = (await import('../src/space/gmsh/read.js')).readGmsh(bytes);
  const count = `${cells.length / (coordinates.length + 1)} ${coordinates.length === 2 ? 'triangles' : 'tetrahedra'}`;
  const groups = Object.entries({ sides, regions }).flatMap(([kind, named]) =>
    named.size > 0 ? [`Its ${kind} are ${[...named.keys()].join(', ')}.`] : [],
  );
  const use = `Use it with domain: { mesh: { file: ${JSON.stringify(name)} } }.`;
  return { kind: 'mesh', summary: [`This is a mesh of ${count}.`, ...groups, use].join(' ') };
}

async function inspect(file: DataFile): Promise<Answer> {
  const isMesh = /\.msh$/i.test(file.name) || new TextDecoder().decode(file.bytes.subarray(0, 11)) === '$MeshFormat';
  return isMesh ? inspectMesh(file) : { kind: 'table', view: viewOf(await readTable(file)) };
}

async function run(kind: 'solve' | 'preview', text: string, files: Files): Promise<Answer> {
  const source = new ProblemText(text, 'the problem');
  try {
    const problem = attachFiles(source.problem(), files);
    if (kind === 'preview') return { kind: 'previewed', preview: await preview(problem) };
    controller = new AbortController();
    let due = 0;
    const onProgress = (progress: Progress): void => {
      if (performance.now() < due) return;
      due = performance.now() + 50;
      send({ kind: 'progress', ...progress });
    };
    return {
      kind: 'solved',
      result: await solve(problem, { signal: controller.signal, onProgress, states: true }),
      title: problem.title,
    };
  } catch (error) {
    throw source.locate(error);
  }
}

function faultOf(error: unknown): Answer {
  if (error instanceof ProblemFileError)
    return {
      kind: 'fault',
      ...error.position,
      message: [formatPlace(error.place), error.reason].filter(Boolean).join(': '),
    };
  const known = error instanceof InputError || error instanceof ModelError;
  return {
    kind: 'fault',
    message: known ? error.message : `This is a fault in retrodict, not in your input: ${error}`,
  };
}

async function answer(request: Exclude<Request, { kind: 'cancel' }>): Promise<Answer> {
  if (request.kind === 'inspect') return inspect(request.file);
  if (request.kind !== 'starter') return run(request.kind, request.text, request.files);
  return { kind: 'starter', text: starterText(await readTable(request.file), request.file.name, request.choice) };
}

addEventListener('message', ({ data: request }: MessageEvent<Request>) => {
  if (request.kind === 'cancel') controller.abort();
  else answer(request).catch(faultOf).then(send);
});
