/** The traffic that every stage kind is tested with. */
import fc from 'fast-check';
import { etherTypes, ethernetFrame, frame, protocols, type Frame } from './frames.ts';
import { SEED } from '../soak.ts';
import { externalCaptures, tcpdumpSelects } from './tcpdump.ts';

const oneOf = <Value>(...values: Value[]) => fc.constantFrom(...values);
const octet = fc.nat(7);
/** There are few addresses, so that rules, routes and flows see each address many times. */
const ipv4 = fc.tuple(oneOf('10.0', '10.1', '192.0', '198.51'), octet, octet).map((parts) => parts.join('.'));
const ipv6 = fc.tuple(oneOf('2001:db8', 'fd00:1'), octet, octet).map(([net, a, b]) => `${net}:${a}::${b}`);
const port = fc.oneof(oneOf(22, 53, 80, 443), fc.integer({ min: 8990, max: 9010 }), fc.nat(65_535));

const rarely = <Value>(value: fc.Arbitrary<Value>) =>
  fc.oneof({ weight: 7, arbitrary: fc.constant(undefined) }, { weight: 1, arbitrary: value });

const common = {
  protocol: oneOf<Frame['protocol']>('tcp', 'tcp', 'udp', 'udp', protocols.icmp, 253),
  sourcePort: port,
  destinationPort: port,
  vlans: rarely(fc.array(fc.integer({ min: 1, max: 4094 }), { minLength: 1, maxLength: 2 })),
  fragment: rarely(fc.record({ id: fc.nat(65_535), offset: oneOf(0, 1480), more: fc.constant(true) })),
  // The longest payload needs chained mbufs.
  payload: oneOf(8, 8, 18, 18, 100, 100, 101, 500, 1400, 5000).map((bytes) => Buffer.alloc(bytes, bytes)),
};

const anyFrame = fc.oneof(
  fc.record({ ...common, source: ipv4, destination: ipv4, ipv4Options: rarely(fc.constant(Buffer.alloc(8, 1))) }),
  fc.record({
    ...common,
    source: ipv6,
    destination: ipv6,
    extensionHeaders: rarely(oneOf([protocols.hopByHop], [protocols.hopByHop, protocols.options])),
  }),
);

/** Arguments for `frame` that give valid IPv4 and IPv6 frames. Some are tagged, fragmented, long or have options. */
export function randomFrameSpecs(count: number, seed = SEED): Frame[] {
  return fc.sample(fc.noBias(anyFrame), { numRuns: count, seed });
}

export const randomFrames = (count: number, seed?: number) => randomFrameSpecs(count, seed).map(frame);

export const arpFrame = ethernetFrame(etherTypes.arp, Buffer.from(`0001080006040001${'0a'.repeat(20)}`, 'hex'));

/** Returns copies of each frame that are truncated at each header byte, or that have one header byte overwritten. */
export function damagedFrames(frames: Buffer[], headerBytes = 96) {
  return frames.flatMap((whole) =>
    Array.from({ length: Math.min(whole.length, headerBytes) - 1 }, (_, at) => [
      whole.subarray(0, at + 1),
      ...[0x00, 0xff].map((byte) => Buffer.from(whole).fill(byte, at + 1, at + 2)),
    ]).flat(),
  );
}

/** The Ethernet frames of EVPIPE_CAPTURES. Other link types are skipped, since tcpdump rejects the filter for them. */
export function realEthernetRecords() {
  return externalCaptures().flatMap((path) => {
    try {
      return tcpdumpSelects(path, 'not ether src 02:00:00:00:00:01');
    } catch (error) {
      if (/ethernet addresses supported only|different from|not implemented/.test(String(error))) return [];
      throw error;
    }
  });
}
