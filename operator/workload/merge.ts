type Fields = Record<string, unknown>;

/** The pod's lists that are merged entry by entry, each with its merge key. A patch replaces any other list. */
const MERGE_KEYS = new Map([
  ['env', 'name'],
  ['ports', 'name'],
  ['volumes', 'name'],
  ['volumeMounts', 'mountPath'],
]);

function isFields(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function mergeEntries(base: unknown[], patch: unknown[], key: string): unknown[] {
  const idOf = (entry: unknown): unknown => (isFields(entry) ? entry[key] : undefined);
  const replaced = new Set(patch.map(idOf));
  return [...base.filter((entry) => !replaced.has(idOf(entry))), ...patch];
}

function mergeField(name: string, base: unknown, patch: unknown): unknown {
  if (isFields(base) && isFields(patch)) return merge(base, patch);
  const key = MERGE_KEYS.get(name);
  return key !== undefined && Array.isArray(base) && Array.isArray(patch) ? mergeEntries(base, patch, key) : patch;
}

/** Merges `patch` into a part of a pod. A null removes its field. The API server validates the result. */
export function merge<Part extends object>(base: Part, patch: Fields): Part {
  const merged = new Map<string, unknown>(Object.entries(base));
  for (const [name, value] of Object.entries(patch)) {
    if (value === null) merged.delete(name);
    else if (value !== undefined) merged.set(name, mergeField(name, merged.get(name), value));
  }
  return Object.fromEntries(merged) as Part;
}
