import { parseHTML } from 'linkedom';

const marks = { mfrac: '/', msup: '^', msub: '_' };

/** The text of some HTML without spaces. A fraction reads `/[a|b]`, a power `^[a|b]` and an index `_[a|b]`. */
export function readable(html) {
  const text = (node) => {
    if (node.nodeType === 3) return node.textContent;
    const [parts, mark] = [[...node.childNodes].map(text), marks[node.localName]];
    return mark ? `${mark}[${parts.join('|')}]` : parts.join('');
  };
  return text(parseHTML(`<html><body>${html}</body></html>`).document.body).replace(/\s/g, '');
}
