import { messageOf } from '../service/errors.ts';
import type { Logger } from '../service/logger.ts';
import { pause } from '../service/timing.ts';
import { CONFLICT, hasStatus } from './api-error.ts';
import { KubeClient, type Connection } from './client.ts';
import { collectionPath, LEASES, objectPath, type Stored } from './resources.ts';

interface Lease extends Stored {
  spec?: {
    holderIdentity?: string;
    leaseDurationSeconds?: number;
    acquireTime?: string;
    renewTime?: string;
    leaseTransitions?: number;
  };
}

export interface LeaderElectionOptions {
  connection: Connection;
  namespace: string;
  name: string;
  identity: string;
  /**
   * How long other candidates wait for a leader that stops renewing. The leader steps down after two thirds of this
   * time.
   */
  leaseSeconds: number;
  log: Logger;
}

/** Elects one leader among several processes, using a Lease. */
export class LeaderElection {
  /** Whether the Lease has been read at least once, which shows that this process could take over. */
  hasSeenLease = false;
  readonly #options: LeaderElectionOptions;
  readonly #retryMs: number;
  readonly #renewDeadlineMs: number;
  /**
   * Expiry is measured on the local clock, from when this process saw the Lease change, because nodes' clocks differ.
   */
  #lastChange = { version: '', seenAt: 0 };

  constructor(options: LeaderElectionOptions) {
    this.#options = options;
    this.#retryMs = (options.leaseSeconds * 1000 * 2) / 15;
    this.#renewDeadlineMs = (options.leaseSeconds * 1000 * 2) / 3;
  }

  /** Calls `lead` for each term that it wins, until `signal` aborts. `lead` must return once its own signal aborts. */
  async run(signal: AbortSignal, lead: (term: AbortSignal) => Promise<void>): Promise<void> {
    const { connection, identity, log } = this.#options;
    const client = new KubeClient(connection, signal);
    while (!signal.aborted) {
      const requestedAt = performance.now();
      if ((await this.#acquireOrRenew(client)) === 'ours') {
        log.info({ identity }, 'leading');
        await this.#serveTerm(signal, requestedAt, lead);
        log.info({ identity }, 'no longer leading');
      }
      await pause(this.#retryMs, signal);
    }
    await this.#release();
  }

  async #serveTerm(signal: AbortSignal, wonAt: number, lead: (term: AbortSignal) => Promise<void>): Promise<void> {
    const lost = new AbortController();
    const term = AbortSignal.any([signal, lost.signal]);
    const client = new KubeClient(this.#options.connection, term);
    const endTermAfter = (renewedAt: number): NodeJS.Timeout =>
      setTimeout(() => lost.abort(), Math.max(0, renewedAt + this.#renewDeadlineMs - performance.now()));

    const keepRenewing = async (): Promise<void> => {
      let deadline = endTermAfter(wonAt);
      while (!term.aborted) {
        await pause(this.#retryMs, term);
        const requestedAt = performance.now();
        const holder = await this.#acquireOrRenew(client);
        if (holder === 'theirs') lost.abort();
        if (holder !== 'ours') continue;
        clearTimeout(deadline);
        deadline = endTermAfter(requestedAt);
      }
      clearTimeout(deadline);
    };
    await Promise.all([keepRenewing(), lead(term).finally(() => lost.abort())]);
  }

  async #acquireOrRenew(client: KubeClient): Promise<'ours' | 'theirs' | 'unknown'> {
    const { namespace, name, log } = this.#options;
    const path = objectPath(LEASES, { namespace, name });
    try {
      const lease = await client.find<Lease>(path);
      this.hasSeenLease = true;
      if (lease && this.#isHeldByAnother(lease)) return 'theirs';
      const body = { metadata: lease?.metadata ?? { name }, spec: this.#renewedSpec(lease?.spec) };
      await client.call(
        lease ? { method: 'PUT', path, body } : { method: 'POST', path: collectionPath(LEASES, namespace), body },
      );
      return 'ours';
    } catch (error) {
      const expected = client.signal.aborted || hasStatus(error, CONFLICT);
      if (!expected) log.warn({ error: messageOf(error) }, 'cannot acquire or renew the Lease');
      return 'unknown';
    }
  }

  #isHeldByAnother({ metadata, spec = {} }: Lease): boolean {
    if (metadata.resourceVersion !== this.#lastChange.version) {
      this.#lastChange = { version: metadata.resourceVersion, seenAt: performance.now() };
    }
    if (!spec.holderIdentity || spec.holderIdentity === this.#options.identity) return false;
    return performance.now() < this.#lastChange.seenAt + (spec.leaseDurationSeconds ?? 0) * 1000;
  }

  #renewedSpec(before: Lease['spec']): Lease['spec'] {
    const { identity, leaseSeconds } = this.#options;
    // The API server wants exactly six fractional digits.
    const now = new Date().toISOString().replace('Z', '000Z');
    const renewal = { holderIdentity: identity, leaseDurationSeconds: leaseSeconds, renewTime: now };
    if (before?.holderIdentity === identity) return { ...before, ...renewal };
    return { ...renewal, acquireTime: now, leaseTransitions: (before?.leaseTransitions ?? -1) + 1 };
  }

  /** Releases the Lease, so that the next leader need not wait for it to expire. */
  async #release(): Promise<void> {
    const { connection, namespace, name, identity, log } = this.#options;
    const client = new KubeClient(connection, AbortSignal.timeout(Math.ceil(this.#renewDeadlineMs / 2)));
    const path = objectPath(LEASES, { namespace, name });
    try {
      const lease = await client.find<Lease>(path);
      if (lease?.spec?.holderIdentity !== identity) return;
      await client.call({ method: 'PUT', path, body: { ...lease, spec: { ...lease.spec, holderIdentity: '' } } });
    } catch (error) {
      log.warn({ error: messageOf(error) }, 'cannot release the Lease');
    }
  }
}
