/** Bounds on one manifest file, so that no input costs much time or memory. docs/cli.md states them. */
export const LIMITS = {
  mebibytes: 4,
  /** Words, punctuation, line ends and runs of spaces. */
  tokens: 1_000_000,
  nesting: 64,
  /** Counted with aliases expanded. */
  values: 200_000,
  problemsShown: 20,
};
