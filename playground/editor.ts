import type { Fault } from './messages.js';

export function element<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

const mostNumbered = 5000;

/** The text of the problem, with line numbers, and with the line of a fault marked. */
export class Editor {
  private readonly area = element<HTMLTextAreaElement>('problem');
  private readonly backdrop = element('backdrop');
  private readonly message = element('fault');
  private fault?: Fault;

  constructor(onEdit: () => void) {
    this.area.addEventListener('input', () => {
      this.paint();
      onEdit();
    });
    this.area.addEventListener('scroll', () => this.backdrop.scrollTo(0, this.area.scrollTop));
    this.message.addEventListener('click', () => this.goToFault());
  }

  get text(): string {
    return this.area.value;
  }

  /** Replaces the text in a way that Undo can take back, where the browser allows that. */
  load(text: string): void {
    if (this.area.value !== '') {
      this.area.focus({ preventScroll: true });
      this.area.select();
      document.execCommand('insertText', false, text);
      this.area.blur();
    }
    if (this.area.value !== text) this.area.value = text;
    this.area.scrollTo(0, 0);
    this.show(undefined);
  }

  show(fault: Fault | undefined): void {
    this.fault = fault;
    this.message.hidden = !fault;
    this.message.textContent = fault ? `${fault.line ? `Line ${fault.line}: ` : ''}${fault.message}` : '';
    this.area.setAttribute('aria-invalid', String(Boolean(fault)));
    this.paint();
  }

  private paint(): void {
    const lines = this.text
      .split('\n', mostNumbered)
      .map((_, i) =>
        Object.assign(document.createElement('div'), { className: i + 1 === this.fault?.line ? 'wrong' : '' }),
      );
    this.backdrop.replaceChildren(...lines);
    this.backdrop.scrollTo(0, this.area.scrollTop);
  }

  private goToFault(): void {
    const lines = this.text.split('\n', this.fault?.line ?? 1);
    const end = lines.join('\n').length;
    this.area.focus();
    this.area.setSelectionRange(end - lines[lines.length - 1].length, end);
    this.area.scrollTo(0, 20 * (lines.length - 5));
  }
}
