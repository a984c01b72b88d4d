import { join } from 'node:path';
import { expect, test } from 'vitest';
import { wire } from '../../support/run/agent.ts';
import { anyBytes } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { startDataplane } from '../../support/run/live-dataplane.ts';
import { connectMemif, REGION_BYTES, rings } from '../../support/network/memif-client.ts';

test('rejects rings and counts descriptors that lie outside the shared memory, and counts unread frames as missed', async () => {
  const socket = join(scratchFolder(), 'memif.sock');
  const device = { hugepages: { enabled: false }, interfaces: [{ name: 'peer', memif: { socket } }] };
  const dataplane = await startDataplane(device, { back: wire('peer', 'peer') });
  const counts = async () => (await dataplane.report()).interfaces.peer;
  expect((await connectMemif(socket, { claimedBytes: 2 * REGION_BYTES })).refusal).toContain('smaller than');
  expect((await connectMemif(socket, { ringOffset: REGION_BYTES - 128 })).refusal).toContain('does not fit');
  const peer = await connectMemif(socket);
  expect(peer.refusal).toBeUndefined();
  expect((await connectMemif(socket)).refusal).toBe('another client has this id');

  const sent = frame({ payload: Buffer.alloc(100, 'abc') });
  const good = { offset: 4096, length: sent.length };
  peer.write(good.offset, sent);
  peer.offer(rings.toClient, [
    { offset: 8192, length: 100 },
    { offset: 8292, length: 100 },
    { offset: REGION_BYTES - 10, length: 2048 },
  ]);
  peer.offer(rings.toServer, [
    { offset: REGION_BYTES - 10, length: 60 },
    { offset: 2 ** 32 - 1, length: 2 ** 32 - 1 },
    { ...good, region: 1 },
    { ...good, length: 0 },
    { offset: 0, length: REGION_BYTES - 2, continues: true },
    good,
    { offset: good.offset, length: 50, continues: true },
    { offset: good.offset + 50, length: sent.length - 50 },
    good,
    { ...good, continues: true },
  ]);
  await expect.poll(counts).toEqual({ received: 8, transmitted: 1, dropped: { badFrame: 6 }, ...anyBytes });
  await expect.poll(async () => (await dataplane.report()).pipelines.back.dropped).toEqual({ 'egress/failed': 1 });
  expect(peer.read(8192, sent.length)).toEqual(sent);
  await expect.poll(peer.takeInterrupts).toBe(1);

  await dataplane.apply({ back: { ...wire('peer', 'peer'), paused: true } });
  peer.offer(rings.toServer, [good, { ...good, continues: true }, good]);
  peer.close();
  await expect.poll(counts).toEqual({ received: 10, transmitted: 1, dropped: { badFrame: 6, missed: 2 }, ...anyBytes });
});
