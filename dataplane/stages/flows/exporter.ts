import { createSocket, type Socket } from 'node:dgram';
import { lookup } from 'node:dns/promises';
import type { Collector } from '../../../crds/collectors.ts';
import { dataSets, message, templateSet } from './ipfix.ts';
import type { FlowRecord } from './records.ts';

/** UDP tells of no collector's restart or move, so this is how long one can go without templates, or unfound. */
const REFRESH_MS = 10_000;

/** Records sent so far, by collector and domain. An edit replaces the exporter, and must not look like a loss. */
const sequences = new Map<string, number>();

function codeOf(error: unknown): string {
  return (error as NodeJS.ErrnoException).code ?? String(error);
}

/** Sends flow records to one collector. One call at a time. */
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

  /** Gives how many IPFIX records were sent, and how many could not be. */
  async send(flows: FlowRecord[]): Promise<[sent: number, failed: number]> {
    const sets = dataSets(flows);
    let templates = performance.now() - this.#refreshedAt > REFRESH_MS ? await this.#refresh() : [];
    const outcome: [number, number] = [0, 0];
    for (const { bytes, records } of sets) {
      const wasSent = await this.#transmit(message([...templates, bytes], this.#number(records), this.#domain));
      if (wasSent) templates = [];
      outcome[wasSent ? 0 : 1] += records;
    }
    return outcome;
  }

  close(): void {
    for (const socket of this.#sockets.values()) socket.close();
  }

  #number(records: number): number {
    const key = `${this.#collector.name}/${this.#domain}`;
    const first = sequences.get(key) ?? 0;
    sequences.set(key, first + records);
    return first;
  }

  /** A look-up that fails leaves the address as it was. */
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
      // A socket that cannot be bound says so by this event alone.
      socket.removeAllListeners('error').on('error', finish);
      socket.send(bytes, this.#collector.port, address, finish);
    });
  }
}
