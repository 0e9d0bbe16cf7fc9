/** Keeps the text and the added files in the browser's local storage, so that they outlast a reload. */

export interface Draft {
  readonly text: string;
  /** The example that the text came from, or "". */
  readonly example: string;
  /** True once the user has changed the text. */
  readonly edited: boolean;
}

const prefix = 'retrodict:';
const draftKey = `${prefix}draft`;
const filePrefix = `${prefix}file:`;
/** Browsers store some five million characters for a site. Files take one for each byte, and leave room for the text. */
const mostFileBytes = 2 * 2 ** 20;

/** `work()`, or undefined if the storage is full, forbidden or damaged. The page works without it. */
function attempt<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

function put(key: string, value: string): boolean {
  const stored = attempt(() => {
    // A value that does not fit must not leave an older one in its place.
    localStorage.removeItem(key);
    localStorage.setItem(key, value);
    return true;
  });
  return stored ?? false;
}

function keysWith(start: string): string[] {
  return (attempt(() => Object.keys(localStorage)) ?? []).filter((key) => key.startsWith(start)).sort();
}

/** False if it could not be kept. */
export function keepDraft(draft: Draft): boolean {
  return put(draftKey, JSON.stringify(draft));
}

export function keptDraft(): Draft | undefined {
  const draft: Partial<Draft> | null | undefined = attempt(() => JSON.parse(localStorage.getItem(draftKey) ?? 'null'));
  if (typeof draft?.text !== 'string') return undefined;
  return { text: draft.text, example: String(draft.example), edited: draft.edited !== false };
}

export function keptFiles(): [name: string, bytes: Uint8Array][] {
  return keysWith(filePrefix).map((key) => [
    key.slice(filePrefix.length),
    Uint8Array.from(localStorage.getItem(key) ?? '', (character) => character.charCodeAt(0)),
  ]);
}

export function forgetFile(name: string): void {
  attempt(() => localStorage.removeItem(filePrefix + name));
}

/** False if it does not fit beside the others. */
export function keepFile(name: string, bytes: Uint8Array): boolean {
  forgetFile(name);
  const used = keysWith(filePrefix).reduce((total, key) => total + (localStorage.getItem(key)?.length ?? 0), 0);
  if (used + bytes.length > mostFileBytes) return false;
  return put(filePrefix + name, Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

export function forgetAll(): void {
  for (const key of keysWith(prefix)) localStorage.removeItem(key);
}
