/** The page: it joins the examples, the files, the editor, the preview and the result. */

import { brief } from '../src/core/errors.js';
import { limits } from '../src/core/limits.js';
import { decodeText } from '../src/data/decode.js';
import { pageStyle } from '../src/report/page.js';
import { SolverClient } from './client.js';
import { create, element } from './dom.js';
import { Editor } from './editor.js';
import { FileShelf } from './files.js';
import { Picker } from './picker.js';
import { Previewer } from './previewer.js';
import { showResult } from './result-view.js';
import type { Schema } from './schema-help.js';
import { forgetAll, keepDraft, keptDraft } from './storage.js';

/** These are put in by the build. */
declare const bundledExamples: { problems: Record<string, string>; data: Record<string, string> };
declare const bundledSchema: Schema;

const firstExample = 'boundary-flux';
const { problems, data } = bundledExamples;

document.head.prepend(create('style', {}, pageStyle));
const [solver, reader] = [new SolverClient(), new SolverClient()];
const [solveButton, cancelButton] = ['solve', 'cancel'].map((id) => element<HTMLButtonElement>(id));
const status = element('status');
const examples = element<HTMLSelectElement>('example');
const draft = keptDraft() ?? { text: problems[firstExample], example: firstExample, edited: false };
/** The text as the page put it into the editor, and whether it is a starting model. Replacing it loses nothing. */
let supplied = draft.edited ? undefined : { text: draft.text, isStarter: draft.example === '' };
/** The text of the fit that is shown, and whether the files have changed since that fit began. */
let fitted: { readonly text: string; outdated: boolean } | undefined;
let fileChanges = 0;

const editor = new Editor(bundledSchema, draft.text, onEdit);
const previewer = new Previewer(editor, () => shelf.all, enableCancel);
const picker = new Picker(reader, {
  isReplaceable: (file) => editor.text === supplied?.text && (supplied.isStarter || !editor.text.includes(file)),
  write: (text) => loadText(text, '', true),
});
const bundledFiles = new Map(Object.entries(data).map(([name, text]) => [name, new TextEncoder().encode(text)]));
const shelf: FileShelf = new FileShelf(bundledFiles, reader, picker, onFilesChanged);

function enableCancel(): void {
  cancelButton.disabled = !solveButton.disabled && !previewer.busy;
}

/** A fit is shown alone while it belongs to the text. After a change, the preview comes back above it. */
function arrange(): void {
  const current = fitted?.text === editor.text && !fitted.outdated;
  element('start').hidden = current;
  element('solved').hidden = !fitted;
  element('outdated').hidden = current;
  element('result').classList.toggle('stale', !current);
}

function keep(): void {
  const kept = keepDraft({ text: editor.text, example: examples.value, edited: editor.text !== supplied?.text });
  element('kept').textContent = kept ? 'This browser keeps your edits.' : 'This browser cannot keep your edits.';
}

function onEdit(): void {
  keep();
  arrange();
  previewer.schedule();
}

function onFilesChanged(): void {
  fileChanges++;
  if (fitted) fitted.outdated = true;
  arrange();
  previewer.schedule();
}

/** Puts in an example, a starting model, or else a problem file of the user's. */
function loadText(text: string, example: string, isStarter: boolean = false): void {
  examples.value = example;
  editor.load(text);
  supplied = example !== '' || isStarter ? { text: editor.text, isStarter } : undefined;
  if (fitted?.text !== editor.text) fitted = undefined;
  if (!solveButton.disabled) status.textContent = '';
  onEdit();
}

function reset(): void {
  const losesWork = editor.text !== supplied?.text || !shelf.isEmpty;
  if (losesWork && !confirm('Forget your text and the files that you added?')) return;
  shelf.clear();
  fitted = undefined;
  loadText(problems[firstExample], firstExample);
  forgetAll();
}

async function solveProblem(): Promise<void> {
  if (solveButton.disabled) return;
  const [{ text }, changesBefore, began] = [editor, fileChanges, performance.now()];
  const seconds = (): string => `${((performance.now() - began) / 1000).toFixed(1)} s`;
  let stage = 'Solving';
  const tick = (): void => {
    status.textContent = `${stage}, ${seconds()}`;
  };
  const ticker = setInterval(tick, 100);
  tick();
  solveButton.disabled = true;
  previewer.cancel();
  enableCancel();
  const answer = await solver.ask({ kind: 'solve', text, files: shelf.all }, ({ stage: driver, iteration, misfit }) => {
    stage = `${driver}: iteration ${iteration}, misfit ${brief(misfit)}`;
  });
  clearInterval(ticker);
  if (text === editor.text) editor.show(answer?.kind === 'fault' ? answer : undefined);
  if (answer?.kind === 'solved') {
    await showResult(answer.result, text, answer.title);
    fitted = { text, outdated: fileChanges !== changesBefore };
    arrange();
  }
  solveButton.disabled = false;
  enableCancel();
  if (answer?.kind !== 'solved') status.textContent = answer ? 'Not solved' : 'Cancelled';
  else if (answer.result.stopReason === 'cancelled') status.textContent = 'Cancelled; the best point so far is shown';
  else status.textContent = `${answer.result.converged ? 'Solved' : 'Stopped without converging'} in ${seconds()}`;
}

const isProblemFile = ({ name }: File): boolean => /\.(ya?ml|json)$/i.test(name);

async function addFile(file: File): Promise<void> {
  const { name } = file;
  if (file.size > limits.dataFileBytes)
    throw new Error(`${name} is over the limit of ${limits.dataFileBytes / 2 ** 20} MiB`);
  const bytes = new Uint8Array(await file.arrayBuffer());
  if (isProblemFile(file)) loadText(decodeText(bytes, name).text, '');
  else await shelf.add(name, bytes);
}

/** A problem file comes first, so that its tables get no starting model. */
async function addFiles(added: Iterable<File>): Promise<void> {
  const refusals: string[] = [];
  for (const file of [...added].sort((a, b) => Number(isProblemFile(b)) - Number(isProblemFile(a))))
    await addFile(file).catch((error: Error) => refusals.push(`${error.message}.`));
  element('refused').textContent = refusals.join(' ');
  element('refused').hidden = refusals.length === 0;
}

const titleOf = (text: string): string => /^title: ["']?(.*?)["']?$/m.exec(text)?.[1] ?? '';
examples.append(
  new Option('Your own problem', ''),
  ...Object.entries(problems).map(([name, text]) => new Option(`${name}: ${titleOf(text)}`, name)),
);
examples.value = Object.hasOwn(problems, draft.example) ? draft.example : '';
examples.addEventListener('change', () => examples.value !== '' && loadText(problems[examples.value], examples.value));
previewer.schedule();

const upload = element<HTMLInputElement>('upload');
upload.addEventListener('change', () => {
  addFiles(upload.files ?? []);
  upload.value = '';
});
for (const name of ['dragover', 'dragleave', 'drop'] as const) {
  const onDrag = (event: DragEvent): void => {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    // The editor must not see the file, or it would paste its text.
    event.stopPropagation();
    document.documentElement.classList.toggle('dropping', name === 'dragover');
    if (name === 'drop') addFiles(event.dataTransfer.files);
  };
  document.addEventListener(name, onDrag, { capture: true });
}
element('reset').addEventListener('click', reset);
solveButton.addEventListener('click', solveProblem);
cancelButton.addEventListener('click', () => (solveButton.disabled ? solver.cancel() : previewer.cancel()));
document.addEventListener(
  'keydown',
  (event) => event.key === 'Enter' && (event.ctrlKey || event.metaKey) && solveProblem(),
);
