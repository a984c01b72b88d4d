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

export interface Candidacy {
  connection: Connection;
  namespace: string;
  name: string;
  identity: string;
  /** How long others wait for a silent leader. The leader itself gives up after two thirds of it. */
  leaseSeconds: number;
  log: Logger;
}

/** Lets one of several processes work at a time, by a Lease. */
export class LeaderElection {
  /** Whether the Lease has been read at least once, which shows that this process could take over. */
  hasSeenLease = false;
  readonly #candidacy: Candidacy;
  readonly #retryMs: number;
  readonly #renewDeadlineMs: number;
  /** Expiry is measured on our own clock, from when we saw the Lease change, because nodes' clocks differ. */
  #lastChange = { version: '', seenAt: 0 };

  constructor(candidacy: Candidacy) {
    this.#candidacy = candidacy;
    this.#retryMs = (candidacy.leaseSeconds * 1000 * 2) / 15;
    this.#renewDeadlineMs = (candidacy.leaseSeconds * 1000 * 2) / 3;
  }

  /** Calls `lead` for each term that it wins, until `signal` aborts. `lead` must return once its own signal aborts. */
  async run(signal: AbortSignal, lead: (term: AbortSignal) => Promise<void>): Promise<void> {
    const { connection, identity, log } = this.#candidacy;
    const client = new KubeClient(connection, signal);
    while (!signal.aborted) {
      const askedAt = performance.now();
      if ((await this.#claim(client)) === 'ours') {
        log.info({ identity }, 'leading');
        await this.#serveTerm(signal, askedAt, lead);
        log.info({ identity }, 'no longer leading');
      }
      await pause(this.#retryMs, signal);
    }
    await this.#release();
  }

  async #serveTerm(signal: AbortSignal, wonAt: number, lead: (term: AbortSignal) => Promise<void>): Promise<void> {
    const lost = new AbortController();
    const term = AbortSignal.any([signal, lost.signal]);
    const client = new KubeClient(this.#candidacy.connection, term);
    const endTermAfter = (renewedAt: number): NodeJS.Timeout =>
      setTimeout(() => lost.abort(), Math.max(0, renewedAt + this.#renewDeadlineMs - performance.now()));

    const keepRenewing = async (): Promise<void> => {
      let deadline = endTermAfter(wonAt);
      while (!term.aborted) {
        await pause(this.#retryMs, term);
        const askedAt = performance.now();
        const holder = await this.#claim(client);
        if (holder === 'theirs') lost.abort();
        if (holder !== 'ours') continue;
        clearTimeout(deadline);
        deadline = endTermAfter(askedAt);
      }
      clearTimeout(deadline);
    };
    await Promise.all([keepRenewing(), lead(term).finally(() => lost.abort())]);
  }

  async #claim(client: KubeClient): Promise<'ours' | 'theirs' | 'unknown'> {
    const { namespace, name, log } = this.#candidacy;
    const path = objectPath(LEASES, { namespace, name });
    try {
      const lease = await client.find<Lease>(path);
      this.hasSeenLease = true;
      if (lease && this.#isHeldByAnother(lease)) return 'theirs';
      const body = { metadata: lease?.metadata ?? { name }, spec: this.#claimed(lease?.spec) };
      await client.call(
        lease ? { method: 'PUT', path, body } : { method: 'POST', path: collectionPath(LEASES, namespace), body },
      );
      return 'ours';
    } catch (error) {
      const expected = client.signal.aborted || hasStatus(error, CONFLICT);
      if (!expected) log.warn({ error: messageOf(error) }, 'cannot claim the Lease');
      return 'unknown';
    }
  }

  #isHeldByAnother({ metadata, spec = {} }: Lease): boolean {
    if (metadata.resourceVersion !== this.#lastChange.version) {
      this.#lastChange = { version: metadata.resourceVersion, seenAt: performance.now() };
    }
    if (!spec.holderIdentity || spec.holderIdentity === this.#candidacy.identity) return false;
    return performance.now() < this.#lastChange.seenAt + (spec.leaseDurationSeconds ?? 0) * 1000;
  }

  #claimed(before: Lease['spec']): Lease['spec'] {
    const { identity, leaseSeconds } = this.#candidacy;
    // The API server wants exactly six fractional digits.
    const now = new Date().toISOString().replace('Z', '000Z');
    const renewal = { holderIdentity: identity, leaseDurationSeconds: leaseSeconds, renewTime: now };
    if (before?.holderIdentity === identity) return { ...before, ...renewal };
    return { ...renewal, acquireTime: now, leaseTransitions: (before?.leaseTransitions ?? -1) + 1 };
  }

  /** Spares the next leader the wait for expiry. */
  async #release(): Promise<void> {
    const { connection, namespace, name, identity, log } = this.#candidacy;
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
