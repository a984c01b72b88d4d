import { distance } from 'fastest-levenshtein';

const simplify = (word: string): string =>
  word
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[-_\s]/g, '');

/** Returns the candidate that `word` most likely misspells, if any is close enough. */
export function nearest(word: string, candidates: readonly string[]): string | undefined {
  const given = simplify(word);
  let best: string | undefined;
  let fewestEdits = Infinity;
  for (const candidate of candidates) {
    const allowed = Math.min(given.length, candidate.length) < 4 ? 1 : Math.max(2, candidate.length / 4);
    const edits = distance(given, simplify(candidate));
    if (edits <= allowed && edits < fewestEdits) [best, fewestEdits] = [candidate, edits];
  }
  return best;
}

/** Returns advice for a word that is not one of `candidates`. */
export function suggest(word: string, candidates: readonly string[]): string {
  const meant = nearest(word, candidates);
  if (meant !== undefined) return `did you mean "${meant}"?`;
  return candidates.length === 1 ? `use ${candidates.join()}` : `use one of ${candidates.join(', ')}`;
}
