/**
 * Calls `admit` for each candidate, and returns why the remaining ones were refused. Admitting one candidate may free
 * what another was refused for, so the refused ones are tried again until a pass admits none.
 */
export function admitUntilStable<Item, Why>(
  candidates: Item[],
  admit: (item: Item) => Why | undefined,
): Map<Item, Why> {
  const refused = new Map<Item, Why>();
  for (const item of candidates) {
    const why = admit(item);
    if (why !== undefined) refused.set(item, why);
  }
  return refused.size < candidates.length ? admitUntilStable([...refused.keys()], admit) : refused;
}
