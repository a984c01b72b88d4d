import { join } from 'node:path';
import { expect, test } from 'vitest';
import { startRun } from '../support/run/evpipe.ts';
import { scratchFolder } from '../support/scratch.ts';
import { frame } from '../support/packets/frames.ts';
import { readFrames, writePcap } from '../support/packets/pcap.ts';
import { inTunnel, tunnels } from '../support/packets/tunnel-frames.ts';

test('broker.yaml sends each conversation to one detector, decapsulated and in order, weighted 2 to 1', async () => {
  const conversations = Array.from({ length: 1000 }, (_, index) => {
    const [client, server] = [`10.0.${index >> 8}.${index & 255}`, '192.0.2.80'];
    return [
      frame({ source: client, destination: server, sourcePort: 40_000, destinationPort: 53 }),
      frame({ source: server, destination: client, sourcePort: 53, destinationPort: 40_000 }),
      frame({ source: server, destination: client, fragment: { id: 1, offset: 8, more: false } }),
    ];
  });
  const sent = conversations.flatMap((frames, index) =>
    frames.map((inner, step) => inTunnel(inner, tunnels[index % tunnels.length], { sourcePort: 50_000 + step })),
  );
  const [span, a, b] = ['span', 'a', 'b'].map((name) => join(scratchFolder(), name));
  const files = ['--read', `span=${writePcap(span, sent)}`, '--write', `ids-a=${a}`, '--write', `ids-b=${b}`];
  await startRun(['-f', 'examples/broker.yaml', ...files]).report();

  const hex = (frames: Buffer[]) => frames.map((bytes) => bytes.toString('hex'));
  const clientOf = (bytes: Buffer) => Math.min(bytes.readUInt32BE(26), bytes.readUInt32BE(30));
  const [first, second] = [a, b].map((path) => [...Map.groupBy(readFrames(path), clientOf).values()].map(hex));
  expect([...first, ...second].sort()).toEqual(conversations.map(hex).sort());
  expect(first.length / conversations.length).toBeCloseTo(2 / 3, 1);
});
