/** Builds numbered traffic and checks its order. Each frame ends in a trailer, which the probe stage reads too. */
import { join } from 'node:path';
import { frame, type Frame } from './frames.ts';

export const flowKeys = ['fiveTuple', 'addresses', 'source', 'destination', 'fixed'] as const;
export type FlowKey = (typeof flowKeys)[number];

/** The trailer holds a 16-bit flow number for each key, then a 32-bit sequence number and a 32-bit stamp. */
export const TRAILER_BYTES = 18;
const SERVERS = 3;
const PORTS_PER_CLIENT = 4;

export const flowOf = (bytes: Buffer, key: FlowKey = 'fiveTuple') =>
  bytes.readUInt16LE(bytes.length - TRAILER_BYTES + 2 * flowKeys.indexOf(key));
export const sequenceOf = (bytes: Buffer) => bytes.readUInt32LE(bytes.length - 8);
export const stampOf = (bytes: Buffer) => bytes.readUInt32LE(bytes.length - 4);

/** The environment that preloads a library from test/native into evpipe. */
export const preloading = (name: string) => ({
  LD_PRELOAD: join(import.meta.dirname, `../../../build/test/${name}.so`),
});

/** Settings for `work` under preloading('probe_stage'). A probe sleeps in one burst out of `oneIn`. */
export const probe = {
  /** Stamps a packet whose flow another worker holds. */
  exclusion: (key: FlowKey, oneIn = 8) => ({ cycles: flowKeys.indexOf(key), jitter: oneIn }),
  /** Stamps each packet with how many this stage has seen. */
  count: { cycles: 5 },
  /** Stamps each packet with evpipe's id for its flow. */
  flowId: (key: FlowKey) => ({ cycles: 6 + flowKeys.indexOf(key) }),
  /** Stamps nothing, and only sleeps. */
  sleep: (oneIn = 8) => ({ cycles: 10, jitter: oneIn }),
};

/** A frame of flow number `flow`, with a sequence number of 0. `shape` may add tags, and `padding` lengthens it. */
export function flowFrame(
  flow: number,
  { ipv6 = false, padding = 0, ...shape }: Frame & { ipv6?: boolean; padding?: number } = {},
) {
  const client = Math.floor(flow / PORTS_PER_CLIENT);
  const server = flow % SERVERS;
  const trailer = Buffer.alloc(TRAILER_BYTES);
  const family = ipv6 ? 0x8000 : 0;
  [flow, client * SERVERS + server, client, server].forEach((id, key) => trailer.writeUInt16LE(id | family, 2 * key));
  return frame({
    source: ipv6 ? `2001:db8:1::${client.toString(16)}` : `10.1.${client >> 8}.${client & 255}`,
    destination: ipv6 ? `2001:db8:2::${server}` : `10.2.0.${server}`,
    sourcePort: 1024 + flow,
    payload: Buffer.concat([Buffer.alloc(padding, flow), trailer]),
    ...shape,
  });
}

/** Returns `count` frames with sequence numbers. The templates take turns, and each is copied `run` times in a row. */
export function numbered(templates: Buffer[], count: number, run = 1) {
  return Array.from({ length: count }, (_, sequence) => {
    const bytes = Buffer.from(templates[Math.floor(sequence / run) % templates.length]);
    bytes.writeUInt32LE(sequence, bytes.length - 8);
    return bytes;
  });
}

export const flowFrames = (flows: number, shape?: Frame) =>
  Array.from({ length: flows }, (_, flow) => flowFrame(flow, shape));

/** Counts the frames that were overtaken by a later frame of the same flow. */
export function countReordered(frames: Buffer[], key: FlowKey = 'fiveTuple') {
  const latest = new Map<number, number>();
  let reordered = 0;
  for (const bytes of frames) {
    if (sequenceOf(bytes) < (latest.get(flowOf(bytes, key)) ?? 0)) reordered++;
    else latest.set(flowOf(bytes, key), sequenceOf(bytes));
  }
  return reordered;
}
