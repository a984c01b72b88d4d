/**
 * Has `seat` try each of `waiting`, and gives why those that are left were refused. One that is seated may free what
 * another was refused for, so the refused try again until nothing moves.
 */
export function admitUntilStable<Item, Why>(waiting: Item[], seat: (item: Item) => Why | undefined): Map<Item, Why> {
  const refused = new Map<Item, Why>();
  for (const item of waiting) {
    const why = seat(item);
    if (why !== undefined) refused.set(item, why);
  }
  return refused.size < waiting.length ? admitUntilStable([...refused.keys()], seat) : refused;
}
