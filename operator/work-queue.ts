import { backoff } from '../service/timing.ts';

export interface WorkQueueOptions {
  /** How many keys may be worked on at once. */
  workers: number;
  work: (key: string, waitedMs: number) => Promise<void>;
  onFailure: (key: string, error: unknown) => void;
  firstRetryMs: number;
  longestRetryMs: number;
}

/**
 * Works on each key that is added, never twice at once, and again with back-off while the work fails. Adding a key
 * that already waits changes nothing; adding one that is being worked on brings one more pass.
 */
export class WorkQueue {
  readonly #options: WorkQueueOptions;
  /** Since when each key has waited. */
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

  /** How many keys' last pass failed. */
  get failing(): number {
    return this.#failures.size;
  }

  /** For how long the oldest unfinished pass has run. */
  get longestPassMs(): number {
    const now = performance.now();
    return Math.max(0, ...[...this.#active.values()].map(({ since }) => now - since));
  }

  add(key: string): void {
    if (!this.#waiting.has(key)) this.#waiting.set(key, performance.now());
    this.#dispatch();
  }

  /** Of several delays for one key, the one that ends first counts. */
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

  /** Starts no more passes, and resolves when those under way have ended. */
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
      this.#active.set(key, { since, done: this.#pass(key, since - addedAt) });
    }
  }

  async #pass(key: string, waitedMs: number): Promise<void> {
    const { work, onFailure, firstRetryMs, longestRetryMs } = this.#options;
    // Lets whatever added the key finish first, such as a list that is half taken in.
    await new Promise(setImmediate);
    try {
      await work(key, waitedMs);
      this.#failures.delete(key);
    } catch (error) {
      const failures = (this.#failures.get(key) ?? 0) + 1;
      this.#failures.set(key, failures);
      this.addAfter(key, backoff(failures, firstRetryMs, longestRetryMs));
      onFailure(key, error);
    }
    this.#active.delete(key);
    this.#dispatch();
  }
}
