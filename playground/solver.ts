/** The Web Worker. It reads problems and solves them with the library, away from the page's own thread. */
import { describe } from '../problems/description/describe.js';
import { filesOf } from '../problems/description/tables.js';
import { coarsest } from '../problems/discrete/grids.js';
import type { Problem } from '../problems/file/problem.js';
import { ProblemFileError, ProblemText } from '../problems/file/text.js';
import { solve } from '../problems/jobs/solve.js';
import { searchedState } from '../problems/jobs/source-search.js';
import { DiscreteProblem } from '../problems/resolution/discrete-problem.js';
import { formatPlace, InputError, ModelError } from '../src/core/errors.js';
import type { Progress } from '../src/core/progress.js';
import { suggest } from '../src/core/suggest.js';
import { type ColumnSummary, describeTable } from '../src/data/inspection.js';
import { readTable } from '../src/data/read.js';
import type { Answer, Files, Message, Request } from './messages.js';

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

async function inspect(name: string, bytes: Uint8Array): Promise<Answer> {
  const { rows, columns } = describeTable(await readTable({ name, bytes }));
  const summary = `${rows} rows; columns ${columns.map(({ header, position }) => header || position).join(', ')}`;
  const x = columns.find(({ kind }) => kind === 'number' || kind === 'date');
  const y = columns.find((column) => column !== x && column.kind === 'number');
  if (!x || !y) return { kind: 'table', summary };
  const refer = ({ header, position }: ColumnSummary): string =>
    header && columns.filter((other) => other.header === header).length === 1
      ? JSON.stringify(header)
      : String(position);
  const starter = [
    'model:',
    '  type: curve          # or ode, or pde',
    '  formula: a + b*x',
    ...(x.kind === 'date' ? ['  time: {unit: day}'] : []),
    'unknowns:',
    '  a: {start: 0}',
    '  b: {start: 1}',
    'observations:',
    `  - file: ${JSON.stringify(name)}`,
    `    column: ${refer(y)}`,
    `    at: {x: {column: ${refer(x)}}}`,
  ];
  return { kind: 'table', summary, starter: `${starter.join('\n')}\n` };
}

async function run(kind: 'solve' | 'check', text: string, files: Files): Promise<Answer> {
  const source = new ProblemText(text, 'the problem');
  try {
    const problem = attachFiles(source.problem(), files);
    if (kind === 'check') {
      const description = await describe(problem);
      if (description.unknowns.size > 0 && searchedState(description) === undefined)
        new DiscreteProblem(description).parameters(coarsest.functions);
      return { kind: 'sound' };
    }
    controller = new AbortController();
    let due = 0;
    const onProgress = (progress: Progress): void => {
      if (performance.now() < due) return;
      due = performance.now() + 50;
      send({ kind: 'progress', ...progress });
    };
    return {
      kind: 'solved',
      result: await solve(problem, { signal: controller.signal, onProgress }),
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
      line: error.position.line,
      message: [formatPlace(error.place), error.reason].filter(Boolean).join(': '),
    };
  const known = error instanceof InputError || error instanceof ModelError;
  return {
    kind: 'fault',
    message: known ? error.message : `This is a fault in retrodict, not in your input: ${error}`,
  };
}

addEventListener('message', ({ data: request }: MessageEvent<Request>) => {
  if (request.kind === 'cancel') controller.abort();
  else
    (request.kind === 'inspect' ? inspect(request.name, request.bytes) : run(request.kind, request.text, request.files))
      .catch(faultOf)
      .then(send);
});
