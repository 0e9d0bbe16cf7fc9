/** The page: examples, files, the editor, and the result. */
import type { Result } from '../problems/jobs/result.js';
import { resultFigures } from '../problems/output/figures.js';
import { resultFiles } from '../problems/output/files.js';
import { drawAll, resultHtml, resultReport } from '../problems/output/reports.js';
import { brief } from '../src/core/errors.js';
import { limits } from '../src/core/limits.js';
import { decodeText } from '../src/data/decode.js';
import { pageStyle } from '../src/report/page.js';
import { SolverClient } from './client.js';
import { Editor, element } from './editor.js';

/** Put in by the build. */
declare const bundledExamples: { problems: Record<string, string>; data: Record<string, string> };

const firstExample = 'boundary-flux';
const checkDelay = 350;

document.head.prepend(Object.assign(document.createElement('style'), { textContent: pageStyle }));
const [solver, checker] = [new SolverClient(), new SolverClient()];
const files = new Map<string, Uint8Array>(
  Object.entries(bundledExamples.data).map(([name, text]) => [name, new TextEncoder().encode(text)]),
);
const summaries = new Map<string, string>();
const [solveButton, cancelButton] = ['solve', 'cancel'].map((id) => element<HTMLButtonElement>(id));
const [status, output, downloads] = ['status', 'result', 'downloads'].map((id) => element(id));
const choice = element<HTMLSelectElement>('example');
let pendingCheck: ReturnType<typeof setTimeout> | undefined;
/** The text as it was put into the editor. While it stands unchanged, nothing of the user's is lost in replacing it. */
let untouched = '';
let shownText: string | undefined;

const editor = new Editor(scheduleCheck);

function scheduleCheck(): void {
  output.classList.toggle('stale', shownText !== undefined && shownText !== editor.text);
  clearTimeout(pendingCheck);
  pendingCheck = setTimeout(async () => {
    const { text } = editor;
    const answer = await checker.ask({ kind: 'check', text, files });
    if (text === editor.text && (answer?.kind === 'fault' || !solveButton.disabled))
      editor.show(answer?.kind === 'fault' ? answer : undefined);
  }, checkDelay);
}

function loadText(text: string): void {
  editor.load(text);
  untouched = editor.text;
  scheduleCheck();
}

function offer(name: string, content: () => string | Promise<string>): HTMLButtonElement {
  const button = Object.assign(document.createElement('button'), { type: 'button', textContent: `↓ ${name}` });
  button.addEventListener('click', async () => {
    const link = Object.assign(document.createElement('a'), {
      href: URL.createObjectURL(new Blob([await content()])),
      download: name,
    });
    link.click();
    setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
  });
  return button;
}

async function showResult(result: Result, text: string, title?: string): Promise<void> {
  // Every piece of text in this HTML has been escaped by the code that writes reports.
  output.innerHTML = resultHtml(result, await drawAll(resultFigures(result)));
  shownText = text;
  output.classList.toggle('stale', text !== editor.text);
  const report = async (): Promise<string> => (await resultReport(result, { title, text })).get('report.html') ?? '';
  const data = [...resultFiles(result)].slice(0, 8).map(([name, content]) => offer(name, () => content));
  downloads.replaceChildren(
    offer('report.html', report),
    ...data,
    offer('problem.yaml', () => text),
  );
  downloads.hidden = false;
}

async function solveProblem(): Promise<void> {
  if (solveButton.disabled) return;
  const { text } = editor;
  const began = performance.now();
  const seconds = (): string => `${((performance.now() - began) / 1000).toFixed(1)} s`;
  let stage = 'Solving';
  const tick = (): void => {
    status.textContent = `${stage}, ${seconds()}`;
  };
  const ticker = setInterval(tick, 100);
  clearTimeout(pendingCheck);
  tick();
  [solveButton.disabled, cancelButton.disabled] = [true, false];
  const answer = await solver.ask({ kind: 'solve', text, files }, ({ stage: driver, iteration, misfit }) => {
    stage = `${driver}: iteration ${iteration}, misfit ${brief(misfit)}`;
  });
  clearInterval(ticker);
  editor.show(answer?.kind === 'fault' ? answer : undefined);
  if (answer?.kind === 'solved') await showResult(answer.result, text, answer.title);
  [solveButton.disabled, cancelButton.disabled] = [false, true];
  if (answer?.kind !== 'solved') status.textContent = answer ? 'Not solved' : 'Cancelled';
  else if (answer.result.stopReason === 'cancelled') status.textContent = 'Cancelled; the best point so far is shown';
  else status.textContent = `${answer.result.converged ? 'Solved' : 'Stopped without converging'} in ${seconds()}`;
}

async function addFile(file: File): Promise<void> {
  const { name } = file;
  if (file.size > limits.dataFileBytes)
    throw new Error(`${name} is over the limit of ${limits.dataFileBytes / 2 ** 20} MiB`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  if (/\.(ya?ml|json)$/i.test(name)) {
    choice.value = '';
    loadText(decodeText(bytes, name).text);
    return;
  }
  files.set(name, bytes);
  const answer = await checker.ask({ kind: 'inspect', name, bytes });
  summaries.set(name, answer?.kind === 'table' ? answer.summary : answer?.kind === 'fault' ? answer.message : '');
  element('files').replaceChildren(
    ...[...summaries].map(([added, summary]) => {
      const item = document.createElement('li');
      item.append(Object.assign(document.createElement('b'), { textContent: added }), `: ${summary}`);
      return item;
    }),
  );
  if (
    answer?.kind === 'table' &&
    answer.starter &&
    choice.value !== '' &&
    editor.text === untouched &&
    !editor.text.includes(name)
  ) {
    choice.value = '';
    loadText(answer.starter);
  }
  scheduleCheck();
}

async function addFiles(added: Iterable<File>): Promise<void> {
  for (const file of [...added])
    await addFile(file).catch((error: Error) => editor.show({ kind: 'fault', message: error.message }));
}

const titleOf = (text: string): string => /^title: ["']?(.*?)["']?$/m.exec(text)?.[1] ?? '';
choice.append(
  new Option('Your own problem', ''),
  ...Object.entries(bundledExamples.problems).map(([name, text]) => new Option(`${name}: ${titleOf(text)}`, name)),
);
choice.addEventListener('change', () => choice.value !== '' && loadText(bundledExamples.problems[choice.value]));
choice.value = firstExample;
loadText(bundledExamples.problems[firstExample]);

const upload = element<HTMLInputElement>('upload');
upload.addEventListener('change', async () => {
  await addFiles(upload.files ?? []);
  upload.value = '';
});
for (const name of ['dragover', 'dragleave', 'drop'] as const) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    document.documentElement.classList.toggle('dropping', name === 'dragover');
    if (name === 'drop') addFiles(event.dataTransfer.files);
  });
}
solveButton.addEventListener('click', solveProblem);
cancelButton.addEventListener('click', () => solver.cancel());
document.addEventListener(
  'keydown',
  (event) => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && solveProblem(),
);
