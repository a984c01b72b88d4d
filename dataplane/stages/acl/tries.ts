/** Distributes entries over rte_acl contexts, each small enough to build quickly and in little memory. */
import { comparePrefixes, type IpVersion } from '../addresses.ts';
import type { Entry } from './entries.ts';
import { trieSize, type TrieSize } from './trie-size.ts';

/** While it builds, rte_acl takes about 1.5 kB of malloc's memory for a node. */
const TRIE_LIMIT = { nodes: 40_000, steps: 1_000_000 };
/** Each trie costs a build, and a lookup for each packet that passes its prefilter. */
export const MAX_TRIES = 32;

export interface Trie {
  version: IpVersion;
  entries: Entry[];
  size: TrieSize;
}

/**
 * Entries that match on different fields all overlap, so a trie with both sorts has the product of their sizes. The
 * shape says which fields an entry matches on, and shapes with close numbers overlap least.
 */
function shapeOf({ source, destination, sourcePorts: [low, high] }: Entry): number {
  const hasDestination = Number(destination.length > 0);
  const addresses = source.length > 0 ? hasDestination : 3 - hasDestination;
  return 8 * source.version + 2 * addresses + Number(high - low < 0xffff);
}

/** In this order, adjacent entries share the nodes near the root. */
function compareEntries(one: Entry, other: Entry): number {
  return (
    one.classes[0] - other.classes[0] ||
    comparePrefixes(one.source, other.source) ||
    comparePrefixes(one.destination, other.destination) ||
    one.sourcePorts[0] - other.sourcePorts[0] ||
    one.destinationPorts[0] - other.destinationPorts[0]
  );
}

/** Returns undefined if the entries need more than MAX_TRIES. */
export function planTries(all: Entry[]): Trie[] | undefined {
  const tries: Trie[] = [];

  function join(last: Trie, entries: Entry[]): boolean {
    const joined = [...last.entries, ...entries];
    const size = trieSize(joined, TRIE_LIMIT);
    if (size) Object.assign(last, { entries: joined, size });
    return size !== undefined;
  }

  function place(entries: Entry[]): boolean {
    const version = entries[0]?.source.version ?? 4;
    const size = trieSize(entries, TRIE_LIMIT);
    const half = entries.length >> 1;
    if (!size) return place(entries.slice(0, half)) && place(entries.slice(half));
    const last = tries.at(-1);
    const mayJoin = last?.version === version && last.size.nodes + size.nodes <= TRIE_LIMIT.nodes;
    return (mayJoin && join(last, entries)) || tries.push({ version, entries, size }) <= MAX_TRIES;
  }

  for (const shape of [...new Set(all.map(shapeOf))].sort((one, other) => one - other))
    if (!place(all.filter((entry) => shapeOf(entry) === shape).sort(compareEntries))) return undefined;
  return tries;
}
