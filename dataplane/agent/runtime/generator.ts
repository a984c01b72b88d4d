/** The agent's side of a generator interface. */
import { createHash } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { TrafficCheck, TrafficSpec } from '../../../crds/traffic.ts';
import { planTraffic } from '../../plan/generator/index.ts';
import { describeRefusal } from '../../plan/refusal.ts';
import { DataplaneError } from '../errors.ts';
import { native, type InterfacePointer } from '../ffi/native.ts';

/** The length of enum evpipe_generator_count. */
const COUNTS = 6;
const REST = { pollMs: 5, longestMs: 5000 };

/** The running total of each flow's chance, out of 2^32 - 1. */
function zipfShares(flows: number, skew: number): Uint32Array {
  let total = 0;
  const sums = Float64Array.from({ length: flows }, (_, index) => (total += (index + 1) ** -skew));
  return new Uint32Array(sums.map((sum) => (sum / total) * (2 ** 32 - 1)));
}

/** With these bits fixed, Wireshark guesses at no protocol for a datagram that starts with it. */
function tagOf(name: string, seed: number): number {
  return 0x6500_4000 | createHash('sha256').update(`${name} ${seed}`).digest().readUIntBE(0, 3);
}

export function openGenerator(name: string, spec: TrafficSpec): InterfacePointer {
  const planned = planTraffic(spec);
  if (!planned.ok) throw new DataplaneError(planned.refusals.map(describeRefusal).join('; '));
  const { family, source, destination, port } = planned.value;
  const { flows, rate = 0, skew = 0, seed = 0, requests = 1 } = spec;
  const traffic = {
    rate,
    limit: spec.packets ?? spec.conversations ?? 0,
    seed,
    tag: tagOf(name, seed),
    flows,
    sources: source.count,
    destinations: destination.count,
    port,
    ipv6: family === 'IPv6',
  };
  const addresses = Buffer.concat([source.first, destination.first]);
  const common = [traffic, addresses, skew > 0 ? zipfShares(flows, skew) : null] as const;

  const content = planned.value.content();
  if (content.transport === 'udp') {
    return native().openUdpGenerator(...common, Uint16Array.from(content.sizes), content.sizes.length);
  }
  const { request, reply } = content;
  return native().openTcpGenerator(...common, request, request.length, reply, reply.length, requests);
}

/** Reads what has come back to one generator. */
export class Checker {
  readonly #pointer: InterfacePointer;
  #final: TrafficCheck | undefined;

  constructor(pointer: InterfacePointer) {
    this.#pointer = pointer;
  }

  read(): TrafficCheck {
    if (this.#final) return this.#final;
    const values = new BigUint64Array(COUNTS);
    native().generatorCounts(this.#pointer, values);
    const [sent = 0, returned = 0, lost = 0, duplicates = 0, reordered = 0, unrecognised = 0] = [...values].map(Number);
    const within = (share: number): number => native().generatorLatency(this.#pointer, share) / 1000;
    const latency = { p50: within(0.5), p90: within(0.9), p99: within(0.99), p999: within(0.999), max: within(1) };
    const counts = { sent, returned, inFlight: sent - returned - lost, lost, duplicates, reordered, unrecognised };
    return returned > 0 ? { ...counts, latencyMicroseconds: latency } : counts;
  }

  /** Stops the generator, and resolves when each of its packets is back or given up. */
  async comeToRest(): Promise<void> {
    native().generatorHalt(this.#pointer);
    const deadline = performance.now() + REST.longestMs;
    do await setTimeout(REST.pollMs);
    while (this.read().inFlight > 0 && performance.now() < deadline);
  }

  /** Call it before the interface closes. Nothing can come back after that. */
  conclude(): void {
    const last = this.read();
    this.#final = { ...last, inFlight: 0, lost: last.lost + last.inFlight };
  }
}
