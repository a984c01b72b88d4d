import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ipPacketOf, newAssociation, seal, unseal, withTrailer } from '../support/packets/esp.ts';
import { startRun } from '../support/run/evpipe.ts';
import { scratchFolder } from '../support/scratch.ts';
import { frame } from '../support/packets/frames.ts';
import { writePcap } from '../support/packets/pcap.ts';
import { tcpdumpSelects } from '../support/packets/tcpdump.ts';

test("ipsec-gateway.yaml tunnels the two sites' packets, and no others", async () => {
  const folder = scratchFolder();
  const keys = { 'to-branch': newAssociation(0x1001), 'from-branch': newAssociation(0x2001) };
  mkdirSync(join(folder, 'branch-tunnel'));
  for (const [name, { key }] of Object.entries(keys))
    writeFileSync(join(folder, 'branch-tunnel', name), key.toString('hex'));

  const [there, back] = [
    { source: '10.1.0.5', destination: '10.2.0.9' },
    { source: '10.2.0.9', destination: '10.1.0.5' },
  ];
  const ends = { source: '198.51.100.1', destination: '203.0.113.1' };
  const fromBranch = (number: number, inner: object) =>
    seal(keys['from-branch'], number, withTrailer(ipPacketOf(frame(inner))), ends);
  const answer = fromBranch(1, back);
  const input = writePcap(join(folder, 'in'), [frame(there), answer, answer, fromBranch(2, there), frame(back)]);
  const output = join(folder, 'out');
  const args = ['--secrets', folder, '--read', `arm=${input}`, '--write', `arm=${output}`];
  const { pipelines } = await startRun(['-f', 'examples/ipsec-gateway.yaml', ...args]).report();

  const toRouter = { sourceMac: '02:00:00:00:00:02', destinationMac: '02:00:00:00:00:01' };
  const sent = (expression: string) => tcpdumpSelects(output, expression).map(({ bytes }) => bytes);
  const tunnelled = sent('esp and src 203.0.113.1 and dst 198.51.100.1 and ip[20:4] = 0x1001');
  expect(tunnelled.map((bytes) => unseal(keys['to-branch'], bytes).inner)).toEqual([frame({ ...there, ...toRouter })]);
  expect(sent('not esp')).toEqual([frame({ ...back, ...toRouter })]);
  expect(pipelines['from-branch'].dropped).toEqual({ 'decrypt/replayed': 1, 'only-branch/filtered': 1 });
});
