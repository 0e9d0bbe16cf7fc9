/** Edits that turn `a` into `b`, a swap of neighbours counting as one. */
function editDistance(a: string, b: string): number {
  const table = [Array.from({ length: b.length + 1 }, (_, j) => j)];
  for (let i = 1; i <= a.length; i++) {
    const row = [i];
    for (let j = 1; j <= b.length; j++) {
      row[j] = Math.min(table[i - 1][j] + 1, row[j - 1] + 1, table[i - 1][j - 1] + (a[i - 1] === b[j - 1] ? 0 : 1));
      if (i > 1 && j > 1 && a[i - 1] === b[j - 2] && a[i - 2] === b[j - 1]) {
        row[j] = Math.min(row[j], table[i - 2][j - 2] + 1);
      }
    }
    table.push(row);
  }
  return table[a.length][b.length];
}

/** Text from a user, cut to a length that fits in a message. */
export function quote(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 77)}...` : text);
}

/** A sentence that offers the candidate nearest to `word`, or lists the candidates when none is near. */
export function suggest(word: string, candidates: Iterable<string>, kind: string): string {
  const all = [...new Set(candidates)];
  const typed = word.slice(0, 60).toLowerCase();
  let best: string | undefined;
  let least = typed.length <= 2 ? 1 : Math.max(2, typed.length / 2.5);
  for (const candidate of all.slice(0, 2000)) {
    const known = candidate.slice(0, 60).toLowerCase();
    const distance = Math.min(editDistance(typed, known), typed.length > 2 && known.startsWith(typed) ? 1.5 : 99);
    if (distance < least) [best, least] = [candidate, distance];
  }
  if (best !== undefined) return `Did you mean ${quote(best)}?`;
  if (all.length === 0) return `There are no ${kind}.`;
  return `The ${kind} are ${all.slice(0, 24).join(', ')}${all.length > 24 ? ', ...' : '.'}`;
}
