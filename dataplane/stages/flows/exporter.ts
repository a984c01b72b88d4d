import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import type { Collector } from '../../../crds/collectors.ts';
import { dataSets, message, templateSet, type FlowRecord } from './ipfix.ts';

/** UDP does not show that a collector has restarted or moved, so templates and the DNS lookup repeat this often. */
const REFRESH_MS = 10_000;

/** IPFIX sequence numbers by collector and domain. They outlive an exporter, so an edit does not look like a loss. */
const sequences = new Map<string, number>();

function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? String(error);
}

/** Sends flow records to one collector. Calls to `send` must not overlap. */
export class Exporter {
  readonly #collector: Collector;
  readonly #domain: number;
  readonly #warn: (warning: string) => void;
  readonly #sockets = new Map<number, Socket>();
  #target: { address: string; family: number } | undefined;
  #refreshedAt = -Infinity;

  constructor(collector: Collector, domain: number, warn: (warning: string) => void) {
    this.#collector = collector;
    this.#domain = domain;
    this.#warn = (why) => warn(`cannot export to collector "${collector.name}" at ${collector.host}: ${why}`);
  }

  /** Returns how many IPFIX records were sent, and how many could not be sent. */
  async send(flows: FlowRecord[]): Promise<{ sent: number; failed: number }> {
    const sets = dataSets(flows);
    let templates = performance.now() - this.#refreshedAt > REFRESH_MS ? await this.#refresh() : [];
    const outcome = { sent: 0, failed: 0 };
    for (const { bytes, records } of sets) {
      const wasSent = await this.#transmit(
        message([...templates, bytes], this.#advanceSequence(records), this.#domain),
      );
      if (wasSent) templates = [];
      outcome[wasSent ? 'sent' : 'failed'] += records;
    }
    return outcome;
  }

  close(): void {
    for (const socket of this.#sockets.values()) socket.close();
  }

  #advanceSequence(records: number): number {
    const key = `${this.#collector.name}/${this.#domain}`;
    const first = sequences.get(key) ?? 0;
    sequences.set(key, first + records);
    return first;
  }

  /** If the DNS lookup fails, the previous address stays in use. */
  async #refresh(): Promise<Buffer[]> {
    try {
      this.#target = await lookup(this.#collector.host);
    } catch (error) {
      this.#warn(codeOf(error));
    }
    this.#refreshedAt = performance.now();
    return [templateSet];
  }

  #transmit(bytes: Buffer): Promise<boolean> {
    if (!this.#target) return Promise.resolve(false);
    const { address, family } = this.#target;
    const socket = this.#sockets.get(family) ?? createSocket(family === 6 ? 'udp6' : 'udp4').unref();
    this.#sockets.set(family, socket);
    return new Promise((resolve) => {
      const finish = (error: Error | null): void => {
        if (error) this.#warn(codeOf(error));
        resolve(!error);
      };
      // A socket that cannot be bound reports that only through this event.
      socket.removeAllListeners('error').on('error', finish);
      socket.send(bytes, this.#collector.port, address, finish);
    });
  }
}
