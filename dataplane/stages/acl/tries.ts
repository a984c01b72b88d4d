/** Shares entries out among rte_acl contexts, each small enough to build quickly and in little memory. */
import { comparePrefixes, type IpVersion } from '../../../crds/addresses.ts';
import type { Entry } from './entries.ts';
import { trieSize, type TrieSize } from './trie-size.ts';

/** While it builds, rte_acl takes about 1.5 kB of malloc's memory for a node. */
const TRIE_LIMIT = { nodes: 40_000, steps: 400_000 };
/** Each costs a build, and a lookup for every packet of its IP version. */
export const MOST_TRIES = 24;

export interface Trie {
  version: IpVersion;
  entries: Entry[];
  size: TrieSize;
}

/** Entries that look at different fields all cross each other, so a trie of both has the product of their sizes. */
const shapes: ((entry: Entry) => boolean)[] = [
  (entry) => isNarrow(entry, 'source') && !isNarrow(entry, 'destination'),
  (entry) => isNarrow(entry, 'source') && isNarrow(entry, 'destination'),
  (entry) => !isNarrow(entry, 'source') && isNarrow(entry, 'destination'),
  (entry) => !isNarrow(entry, 'source') && !isNarrow(entry, 'destination'),
];

function isNarrow(entry: Entry, field: 'source' | 'destination'): boolean {
  return entry[field].length > (entry[field].version === 4 ? 8 : 32);
}

/** Neighbours share the nodes near the root. */
function compareEntries(one: Entry, other: Entry): number {
  return (
    one.kinds[0] - other.kinds[0] ||
    comparePrefixes(one.source, other.source) ||
    comparePrefixes(one.destination, other.destination)
  );
}

/** Gives nothing if they need over MOST_TRIES. */
export function planTries(all: Entry[]): Trie[] | undefined {
  const tries: Trie[] = [];

  function join(last: Trie, entries: Entry[]): boolean {
    const joined = [...last.entries, ...entries];
    const size = trieSize(joined, TRIE_LIMIT);
    if (size) Object.assign(last, { entries: joined, size });
    return size !== undefined;
  }

  function place(version: IpVersion, entries: Entry[]): boolean {
    const size = trieSize(entries, TRIE_LIMIT);
    const half = entries.length >> 1;
    if (!size) return place(version, entries.slice(0, half)) && place(version, entries.slice(half));
    const last = tries.at(-1);
    const mayJoin = last?.version === version && last.size.nodes + size.nodes <= TRIE_LIMIT.nodes;
    return (mayJoin && join(last, entries)) || tries.push({ version, entries, size }) <= MOST_TRIES;
  }

  for (const version of [4, 6] as const)
    for (const hasShape of shapes) {
      const entries = all.filter((entry) => entry.source.version === version && hasShape(entry));
      if (entries.length > 0 && !place(version, entries.sort(compareEntries))) return undefined;
    }
  return tries;
}
