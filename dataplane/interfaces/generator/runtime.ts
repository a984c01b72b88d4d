import { createHash } from 'node:crypto';
import { setTimeout } from 'node:timers/promises';
import type { TrafficCheck, TrafficSpec } from '../../../crds/traffic.ts';
import type {
  Control,
  InterfaceContext,
  InterfaceRuntime,
  TrafficChecker,
} from '../../agent/kinds/interface-runtime.ts';
import * as abi from './abi.ts';
import { planTraffic } from './plan.ts';

const DRAIN = { pollMs: 5, timeoutMs: 5000 };
const NO_BYTES = Buffer.alloc(0);

/** Returns the running total of the flows' Zipf probabilities, out of 2^32 - 1. */
function zipfWeights(flows: number, skew: number): Uint32Array {
  let total = 0;
  const sums = Float64Array.from({ length: flows }, (_, index) => (total += (index + 1) ** -skew));
  return new Uint32Array(sums.map((sum) => (sum / total) * (2 ** 32 - 1)));
}

/**
 * Derives the mark's tag. The fixed bits keep Wireshark from mistaking a datagram that starts with it for a known
 * protocol.
 */
function tagOf(name: string, seed: number): number {
  return 0x6500_4000 | createHash('sha256').update(`${name} ${seed}`).digest().readUIntBE(0, 3);
}

function encode(spec: TrafficSpec, { name }: InterfaceContext): Buffer {
  const planned = planTraffic(spec);
  if ('message' in planned) throw new Error(planned.message);
  const { family, source, destination, port } = planned;
  const { flows, rate = 0, skew = 0, seed = 0, requests = 1 } = spec;
  const { transport, sizes, request, reply } = { sizes: [], request: NO_BYTES, reply: NO_BYTES, ...planned.content() };
  const settings = abi.settings.encode({
    rate,
    limit: spec.packets ?? spec.conversations ?? 0,
    seed,
    tag: tagOf(name, seed),
    flows,
    sources: source.count,
    destinations: destination.count,
    first_source: source.first,
    first_destination: destination.first,
    frame_sizes: sizes,
    frame_size_count: sizes.length,
    exchanges: requests,
    request_bytes: request.length,
    reply_bytes: reply.length,
    port,
    ipv6: family === 'IPv6',
    tcp: transport === 'tcp',
    has_weights: skew > 0,
  });
  const weights = skew > 0 ? Buffer.from(zipfWeights(flows, skew).buffer) : NO_BYTES;
  return Buffer.concat([settings, weights, request, reply]);
}

/** Reads the results of one generator's checker. */
class Checker implements TrafficChecker {
  readonly #control: Control;
  #final: TrafficCheck | undefined;

  constructor(control: Control) {
    this.#control = control;
  }

  read(): TrafficCheck {
    if (this.#final) return this.#final;
    const data = Buffer.alloc(abi.counts.bytes);
    this.#control(abi.request.of('readCounts'), data);
    const read = abi.counts.decode(data);
    const [sent, returned, lost] = [Number(read.sent), Number(read.returned), Number(read.lost)];
    const counts = {
      sent,
      returned,
      inFlight: sent - returned - lost,
      lost,
      duplicates: Number(read.duplicates),
      reordered: Number(read.reordered),
      unrecognised: Number(read.unrecognised),
    };
    return returned > 0 ? { ...counts, latencyMicroseconds: this.#readLatency() } : counts;
  }

  async drain(): Promise<void> {
    this.#control(abi.request.of('stop'));
    const deadline = performance.now() + DRAIN.timeoutMs;
    do await setTimeout(DRAIN.pollMs);
    while (this.read().inFlight > 0 && performance.now() < deadline);
  }

  finish(): void {
    const last = this.read();
    this.#final = { ...last, inFlight: 0, lost: last.lost + last.inFlight };
  }

  #readLatency(): TrafficCheck['latencyMicroseconds'] {
    const latencyAt = (quantile: number): number => {
      const data = abi.quantile.encode({ quantile, ns: 0 });
      this.#control(abi.request.of('readQuantile'), data);
      return Number(abi.quantile.decode(data).ns) / 1000;
    };
    return {
      p50: latencyAt(0.5),
      p90: latencyAt(0.9),
      p99: latencyAt(0.99),
      p999: latencyAt(0.999),
      max: latencyAt(1),
    };
  }
}

export default { encode, createChecker: (control) => new Checker(control) } satisfies InterfaceRuntime<TrafficSpec>;
