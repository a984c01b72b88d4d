import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startRun } from '../support/run/evpipe.ts';
import { scratchFolder } from '../support/scratch.ts';
import { etherTypes, ethernetFrame, frame, protocols, type Frame } from '../support/packets/frames.ts';
import { readFrames, writePcap } from '../support/packets/pcap.ts';
import { arpFrame } from '../support/packets/stage-traffic.ts';

const toServer = (spec: Frame) => frame({ source: '203.0.113.9', destination: '192.0.2.7', protocol: 'tcp', ...spec });
const ipv6 = { source: '2001:db8:9::9', destination: '2001:db8:1::7' };
const resolver = { source: '203.0.113.53', protocol: 'udp' } as const;
const allowed = [
  arpFrame,
  ethernetFrame(etherTypes.arp, arpFrame.subarray(14), { vlans: [7] }),
  toServer({ destinationPort: 443, vlans: [7] }),
  toServer({ ...ipv6, destinationPort: 80 }),
  toServer({ source: '198.51.100.9', destinationPort: 22 }),
  toServer({ ...resolver, sourcePort: 53 }),
  toServer({ ...resolver, fragment: { id: 1, offset: 1480, more: false }, payload: 'the rest' }),
  toServer({ protocol: protocols.icmp }),
  toServer({ ...ipv6, protocol: 58 }),
];
const denied = [
  toServer({ destinationPort: 22 }),
  toServer({ ...ipv6, destinationPort: 22 }),
  toServer({ protocol: 'udp', sourcePort: 53 }),
  toServer({ source: '192.0.2.8', destinationPort: 80 }),
];

/** A replay is metered by its timestamps, so these frames arrive at one instant and no tokens refill between them. */
const at = (seconds: number, frames: Buffer[]) =>
  frames.map((bytes) => ({ bytes, wireLength: bytes.length, seconds, nanoseconds: 0 }));
const flood = Array.from({ length: 800 }, (_, sourcePort) =>
  toServer({ source: '203.0.113.66', sourcePort, destinationPort: 80 }),
);
/** Each frame has 1000 bytes. The default burst, 50 ms at 100Mbps, is 625,000 bytes. */
const crowd = Array.from({ length: 700 }, (_, index) =>
  toServer({ source: `10.0.${index >> 8}.${index & 0xff}`, destinationPort: 443, payload: Buffer.alloc(946) }),
);

test('firewall.yaml passes what its rules allow, and limits the per-client rate and the total rate', async () => {
  const folder = scratchFolder();
  const answer = frame({ source: '192.0.2.7', destination: '203.0.113.9' });
  const inputs = { wan: [...at(1, [...flood, ...denied, ...allowed]), ...at(2, crowd)], lan: [answer] };
  const args = Object.entries(inputs).flatMap(([name, frames]) => [
    ...['--read', `${name}=${writePcap(join(folder, `${name}.in`), frames)}`],
    ...['--write', `${name}=${join(folder, name)}`],
  ]);
  const { inward } = (await startRun(['-f', 'examples/firewall.yaml', ...args]).report()).pipelines;

  const hex = (frames: Buffer[]) => frames.map((each) => each.toString('hex')).sort();
  expect(inward.dropped).toEqual({ 'guard/denied': 4, 'each-client/exceeded': 300, 'all-clients/exceeded': 75 });
  expect(hex(readFrames(join(folder, 'lan')))).toEqual(
    hex([...flood.slice(0, 500), ...allowed, ...crowd.slice(0, 625)]),
  );
  expect(readFrames(join(folder, 'wan'))).toEqual([answer]);
  const hits = { web: 1502, 'office-ssh': 1, 'dns-answers': 2, icmp: 2, spoofed: 1, default: 3 };
  expect(inward.stages.guard.counters).toEqual(hits);
});
