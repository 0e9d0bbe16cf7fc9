/** Draws the model at its start values as the text is edited. A run that an edit has overtaken is ended. */

import { previewFigures, previewHtml } from '../problems/output/preview-report.js';
import { drawAll } from '../problems/output/reports.js';
import { SolverClient } from './client.js';
import { element } from './dom.js';
import type { Editor } from './editor.js';
import type { Files } from './messages.js';

/** The text must rest this long before it is run. */
const delayMilliseconds = 350;

export class Previewer {
  private readonly worker = new SolverClient();
  private readonly output = element('preview');
  private readonly status = element('preview-status');
  private timer?: ReturnType<typeof setTimeout>;
  /** Counts the changes, so that a run can tell whether it is still the latest. */
  private turn = 0;
  private pending = false;

  /** `onBusy` hears when a run becomes due, and when none is. */
  constructor(
    private readonly editor: Editor,
    private readonly files: () => Files,
    private readonly onBusy: (busy: boolean) => void,
  ) {}

  get busy(): boolean {
    return this.pending;
  }

  schedule(): void {
    const turn = ++this.turn;
    clearTimeout(this.timer);
    this.setBusy(true);
    this.output.classList.add('stale');
    this.timer = setTimeout(() => this.run(turn), delayMilliseconds);
  }

  cancel(): void {
    if (!this.pending) return;
    this.turn++;
    clearTimeout(this.timer);
    this.worker.abandon();
    this.setBusy(false);
    this.status.textContent = 'This run was stopped. The next edit starts another.';
  }

  private setBusy(busy: boolean): void {
    this.pending = busy;
    this.output.ariaBusy = String(busy);
    this.onBusy(busy);
  }

  private async run(turn: number): Promise<void> {
    this.worker.abandon();
    if (this.output.childElementCount === 0 || this.status.textContent)
      this.status.textContent = 'The model is running.';
    const answer = await this.worker.ask({ kind: 'preview', text: this.editor.text, files: this.files() });
    if (turn !== this.turn) return;
    try {
      this.editor.show(answer?.kind === 'fault' ? answer : undefined);
      this.status.textContent =
        answer?.kind === 'fault' ? 'The model cannot run. The message under the text says why.' : '';
      if (answer?.kind !== 'previewed') return;
      const drawings = await drawAll(previewFigures(answer.preview));
      if (turn !== this.turn) return;
      // Every piece of text in this HTML has been escaped by the code that writes reports.
      this.output.innerHTML = previewHtml(answer.preview, drawings);
      this.output.classList.remove('stale');
    } finally {
      if (turn === this.turn) this.setBusy(false);
    }
  }
}
