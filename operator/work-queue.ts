import { backoff } from '../service/timing.ts';

export interface WorkQueueOptions {
  /** The maximum number of keys that are processed concurrently. */
  workers: number;
  work: (key: string, waitedMs: number) => Promise<void>;
  onFailure: (key: string, error: unknown) => void;
  firstRetryMs: number;
  maxRetryMs: number;
}

/**
 * A work queue like client-go's. A key is never processed twice concurrently, and is retried with backoff while its
 * work fails. Adding a key that is already queued has no effect. Adding a key that is being processed queues it once
 * more.
 */
export class WorkQueue {
  readonly #options: WorkQueueOptions;
  /** The time at which each waiting key was added. */
  readonly #waiting = new Map<string, number>();
  readonly #active = new Map<string, { since: number; done: Promise<void> }>();
  readonly #delayed = new Map<string, { due: number; timer: NodeJS.Timeout }>();
  readonly #failures = new Map<string, number>();
  #state: 'new' | 'running' | 'stopped' = 'new';

  constructor(options: WorkQueueOptions) {
    this.#options = options;
  }

  get depth(): number {
    return this.#waiting.size;
  }

  /** The number of keys whose last run failed. */
  get failing(): number {
    return this.#failures.size;
  }

  /** How long the oldest unfinished run has lasted. */
  get longestRunningMs(): number {
    const now = performance.now();
    return Math.max(0, ...[...this.#active.values()].map(({ since }) => now - since));
  }

  add(key: string): void {
    if (!this.#waiting.has(key)) this.#waiting.set(key, performance.now());
    this.#dispatch();
  }

  /** If a key has several delays pending, only the one that ends first takes effect. */
  addAfter(key: string, delayMs: number): void {
    const due = performance.now() + delayMs;
    const earlier = this.#delayed.get(key);
    if (this.#state === 'stopped' || (earlier && earlier.due <= due)) return;
    clearTimeout(earlier?.timer);
    const timer = setTimeout(() => {
      this.#delayed.delete(key);
      this.add(key);
    }, delayMs);
    this.#delayed.set(key, { due, timer });
  }

  start(): void {
    this.#state = 'running';
    this.#dispatch();
  }

  /** Stops starting work, and resolves when the work in progress has ended. */
  async stop(): Promise<void> {
    this.#state = 'stopped';
    for (const { timer } of this.#delayed.values()) clearTimeout(timer);
    await Promise.all([...this.#active.values()].map(({ done }) => done));
  }

  #dispatch(): void {
    for (const [key, addedAt] of this.#waiting) {
      if (this.#state !== 'running' || this.#active.size >= this.#options.workers) return;
      if (this.#active.has(key)) continue;
      this.#waiting.delete(key);
      const since = performance.now();
      this.#active.set(key, { since, done: this.#run(key, since - addedAt) });
    }
  }

  async #run(key: string, waitedMs: number): Promise<void> {
    const { work, onFailure, firstRetryMs, maxRetryMs } = this.#options;
    // Yield first, so that the code that added the key can finish, such as a cache that is halfway through a list.
    await new Promise(setImmediate);
    try {
      await work(key, waitedMs);
      this.#failures.delete(key);
    } catch (error) {
      const failures = (this.#failures.get(key) ?? 0) + 1;
      this.#failures.set(key, failures);
      this.addAfter(key, backoff(failures, firstRetryMs, maxRetryMs));
      onFailure(key, error);
    }
    this.#active.delete(key);
    this.#dispatch();
  }
}
