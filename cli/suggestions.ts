import { distance } from 'fastest-levenshtein';

const simplify = (word: string): string =>
  word
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[-_\s]/g, '');

/** The candidate that `word` most likely misspells, if any is near enough. */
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

/** The mend for a word that is none of `candidates`. */
export function suggest(word: string, candidates: readonly string[]): string {
  const meant = nearest(word, candidates);
  if (meant !== undefined) return `did you mean "${meant}"?`;
  return candidates.length === 1 ? `use ${candidates.join()}` : `use one of ${candidates.join(', ')}`;
}
