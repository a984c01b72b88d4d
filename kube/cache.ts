import type { Observer } from './list-watch.ts';
import { keyOf, type Stored } from './resources.ts';

export interface CacheOptions<Item> {
  /** The index function: `inGroup` finds the item under the key that it returns. */
  groupOf: (item: Item) => string;
  /** `before` is absent for a new item, and `after` for a deleted one. */
  onUpdate: (before: Item | undefined, after: Item | undefined) => void;
  /** Removes the fields that are never read, to save memory. */
  trim?: (item: Item) => Item;
}

/**
 * An informer cache: the latest known state of the selected objects, indexed by NAMESPACE/NAME and by group.
 * `listAndWatch` keeps the cache up to date.
 */
export class Cache<Item extends Stored> implements Observer<Item> {
  /** Resolves after the first list. */
  readonly synced: Promise<void>;
  #markSynced: () => void = () => undefined;
  readonly #options: CacheOptions<Item>;
  readonly #items = new Map<string, Item>();
  readonly #groups = new Map<string, Set<Item>>();

  constructor(options: CacheOptions<Item>) {
    this.#options = options;
    this.synced = new Promise((resolve) => (this.#markSynced = resolve));
  }

  get(key: string): Item | undefined {
    return this.#items.get(key);
  }

  all(): Item[] {
    return [...this.#items.values()];
  }

  inGroup(group: string): Item[] {
    return [...(this.#groups.get(group) ?? [])];
  }

  /**
   * Runs a write and caches the response. The next read then sees the write without waiting for the watch, and the
   * write's own watch event does not trigger `onUpdate`.
   */
  async writeThrough(key: string, write: () => Promise<Item>): Promise<Item> {
    const before = this.get(key);
    const written = await write();
    const now = this.get(key);
    const deletedMeanwhile = before !== undefined && now === undefined;
    if (!deletedMeanwhile && isNewer(written, now)) this.#store(key, written);
    return written;
  }

  onList(items: Item[]): void {
    const listed = new Map(items.map((item) => [keyOf(item.metadata), item]));
    for (const key of this.#items.keys()) if (!listed.has(key)) this.#update(key, undefined);
    for (const [key, item] of listed) {
      if (item.metadata.resourceVersion !== this.get(key)?.metadata.resourceVersion) this.#update(key, item);
    }
    this.#markSynced();
  }

  onChange(item: Item): void {
    const key = keyOf(item.metadata);
    if (isNewer(item, this.get(key))) this.#update(key, item);
  }

  onDelete(item: Item): void {
    const key = keyOf(item.metadata);
    if (this.get(key)?.metadata.uid === item.metadata.uid) this.#update(key, undefined);
  }

  #update(key: string, item: Item | undefined): void {
    const before = this.get(key);
    this.#store(key, item);
    this.#options.onUpdate(before, this.get(key));
  }

  #store(key: string, item: Item | undefined): void {
    const { groupOf, trim } = this.#options;
    const before = this.get(key);
    if (before) {
      const group = this.#groups.get(groupOf(before));
      group?.delete(before);
      if (group?.size === 0) this.#groups.delete(groupOf(before));
    }
    if (item === undefined) {
      this.#items.delete(key);
      return;
    }
    delete item.metadata.managedFields;
    const kept = trim?.(item) ?? item;
    this.#items.set(key, kept);
    this.#groups.set(groupOf(kept), (this.#groups.get(groupOf(kept)) ?? new Set<Item>()).add(kept));
  }
}

/** The resource versions of one kind are integers that only grow. */
function isNewer(item: Stored, known: Stored | undefined): boolean {
  return known === undefined || BigInt(item.metadata.resourceVersion) > BigInt(known.metadata.resourceVersion);
}
