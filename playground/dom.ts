/** Finds and makes the elements of the page. */

export function element<T extends HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

/** Text among the children stays text, whatever it holds. */
export function create<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function button(label: string, onclick: () => void, ariaLabel: string | null = null): HTMLButtonElement {
  return create('button', { type: 'button', onclick, ariaLabel }, label);
}
