import { messageOf } from '../service/errors.ts';
import type { Logger } from '../service/logger.ts';
import { backoff, pause } from '../service/timing.ts';
import { ApiError, GONE, hasStatus, NO_RESPONSE } from './api-error.ts';
import type { KubeClient } from './client.ts';
import { collectionPath, type ResourceType, type Stored } from './resources.ts';

export interface Selection {
  type: ResourceType;
  /** The default is all namespaces. */
  namespace?: string;
  labelSelector?: string;
  fieldSelector?: string;
  /**
   * How long the server is asked to keep one watch open. A watch that sends nothing for 1.5 times as long is treated as
   * stalled.
   */
  watchSeconds?: number;
}

export interface Observer<Item> {
  /** Receives every object that exists. A known object that is missing from the list has been deleted. */
  onList: (items: Item[]) => void;
  onChange: (item: Item) => void;
  onDelete: (item: Item) => void;
  onFailure?: () => void;
}

interface Page<Item> {
  metadata: { resourceVersion: string; continue?: string };
  items: Item[];
}

type WatchEvent<Item> =
  | { type: 'ADDED' | 'MODIFIED' | 'DELETED' | 'BOOKMARK'; object: Item }
  | { type: 'ERROR'; object: { code: number; message: string } };

const PAGE_SIZE = '250';
const DEFAULT_WATCH_SECONDS = 60;
const FIRST_RETRY_MS = 200;
const MAX_RETRY_MS = 10_000;
const MIN_WATCH_MS = 500;

/**
 * Reports every selected object and every change to `observer`. It retries after any failure, until the client's signal
 * aborts.
 */
export async function listAndWatch<Item extends Stored>(
  client: KubeClient,
  selection: Selection,
  observer: Observer<Item>,
  log: Logger,
): Promise<void> {
  const stopped = (): boolean => client.signal.aborted;
  let version: string | undefined;
  let failures = 0;
  while (!stopped()) {
    const started = performance.now();
    try {
      version ??= await list(client, selection, observer);
      for await (version of watch(client, selection, observer, version)) failures = 0;
      failures = 0;
      // A proxy that ends each watch at once must not make this loop spin.
      await pause(Math.max(0, started + MIN_WATCH_MS - performance.now()), client.signal);
    } catch (error) {
      if (stopped()) return;
      // After a broken connection the watch resumes from the same version. After any other failure that version may be
      // unusable, so list again.
      if (!hasStatus(error, NO_RESPONSE)) version = undefined;
      const level = hasStatus(error, GONE) ? 'debug' : 'warn';
      log[level]({ kind: selection.type.kind, error: messageOf(error) }, 'watch failed; trying again');
      observer.onFailure?.();
      await pause(backoff(++failures, FIRST_RETRY_MS, MAX_RETRY_MS), client.signal);
    }
  }
}

/** Lists the selected objects, following pagination to the end. */
export async function listAll<Item>(client: KubeClient, selection: Selection): Promise<Page<Item>> {
  const { type, namespace, labelSelector, fieldSelector } = selection;
  const items: Item[] = [];
  let page: Page<Item> | undefined;
  do {
    const query = { labelSelector, fieldSelector, limit: PAGE_SIZE, continue: page?.metadata.continue };
    page = await client.call<Page<Item>>({ method: 'GET', path: collectionPath(type, namespace), query });
    items.push(...page.items);
  } while (page.metadata.continue);
  return { ...page, items };
}

async function list<Item>(client: KubeClient, selection: Selection, observer: Observer<Item>): Promise<string> {
  const { items, metadata } = await listAll<Item>(client, selection);
  observer.onList(items);
  return metadata.resourceVersion;
}

/** Passes each event to `observer`, and then yields the event's resource version. */
async function* watch<Item extends Stored>(
  client: KubeClient,
  { type, namespace, labelSelector, fieldSelector, watchSeconds = DEFAULT_WATCH_SECONDS }: Selection,
  observer: Observer<Item>,
  resourceVersion: string,
): AsyncGenerator<string> {
  const watching = { watch: 'true', allowWatchBookmarks: 'true', timeoutSeconds: String(watchSeconds) };
  const events = client.stream<WatchEvent<Item>>({
    method: 'GET',
    path: collectionPath(type, namespace),
    query: { labelSelector, fieldSelector, resourceVersion, ...watching },
    idleTimeoutMs: watchSeconds * 1500,
  });
  for await (const event of events) {
    if (event.type === 'ERROR') throw new ApiError(event.object.code, event.object.message);
    if (event.type === 'DELETED') observer.onDelete(event.object);
    else if (event.type !== 'BOOKMARK') observer.onChange(event.object);
    yield event.object.metadata.resourceVersion;
  }
}
