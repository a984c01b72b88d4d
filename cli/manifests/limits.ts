/** Bounds on one manifest file, so that no input costs much time or memory. docs/cli.md states them. */
export const LIMITS = {
  mebibytes: 4,
  /** A token is a word, a punctuation mark, a line end or a run of spaces. */
  tokens: 1_000_000,
  nesting: 64,
  /** Values are counted after aliases are expanded. */
  values: 200_000,
  problemsShown: 20,
};
