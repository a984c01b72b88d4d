import { constants, createReadStream, openSync, closeSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { startDataplane } from '../../support/run/live-dataplane.ts';
import { decodePcap, encodePcap, writePcap } from '../../support/packets/pcap.ts';
import { inAnyOrder, makeFifo } from '../../support/run/replay.ts';
import { throughStages } from '../../support/run/stage-run.ts';
import { damagedFrames, randomFrames, realEthernetRecords } from '../../support/packets/stage-traffic.ts';
import { tcpdumpSelects } from '../../support/packets/tcpdump.ts';

test('a mirror copies all packets, one in N or the start of each, as they were at that stage', async () => {
  const frames = [Buffer.alloc(0), ...randomFrames(5000), ...damagedFrames(randomFrames(2)), ...realEthernetRecords()];
  const stages = [
    { name: 'all', mirror: { interface: 'all' } },
    { name: 'some', mirror: { interface: 'some', oneIn: 7 } },
    { name: 'short', mirror: { interface: 'short', snapLength: 60 } },
    { name: 'turn', rewrite: { swapMacs: true } },
    { name: 'tcp', filter: { expression: 'tcp' } },
  ];
  const { input, records, counts } = await throughStages(frames, stages, { outputs: ['out', 'all', 'some', 'short'] });

  const sent = tcpdumpSelects(input);
  expect(inAnyOrder(records.all)).toEqual(inAnyOrder(sent));
  expect(inAnyOrder(records.some)).toEqual(inAnyOrder(sent.filter((_, index) => index % 7 === 0)));
  const cut = tcpdumpSelects(encodePcap(sent, { snapLength: 60, nanoseconds: true }));
  expect(inAnyOrder(records.short)).toEqual(inAnyOrder(cut));
  expect(records.out).toHaveLength(tcpdumpSelects(input, 'tcp').length);
  expect(counts.created).toBe(2 * sent.length + Math.ceil(sent.length / 7));
});

test('a mirror that nobody reads delays no packet, and each copy is sent or counted', async () => {
  const frames = Array(20).fill(randomFrames(1000)).flat();
  const pipe = makeFifo();
  const reader = openSync(pipe, constants.O_RDONLY | constants.O_NONBLOCK);
  onTestFinished(() => closeSync(reader));
  const interfaces = [
    { name: 'in', pcap: { read: writePcap(join(scratchFolder(), 'in.pcap'), frames) } },
    { name: 'out', discard: {} },
    { name: 'stuck', pcap: { write: pipe } },
  ];
  const stages = [{ name: 'tap', mirror: { interface: 'stuck' } }];
  const dataplane = await startDataplane(
    { workers: 2, interfaces },
    { test: { ingress: [{ interface: 'in' }], stages, egress: { interface: 'out' } } },
  );
  await expect.poll(async () => (await dataplane.report()).interfaces.out.transmitted).toBe(frames.length);

  const read = createReadStream(pipe).toArray();
  await dataplane.stop();
  const copies = decodePcap(Buffer.concat(await read)).length;
  expect(copies).toBeLessThan(frames.length / 2);
  expect((await dataplane.report()).pipelines.test).toMatchObject({
    created: frames.length,
    transmitted: frames.length + copies,
    dropped: { 'tap/full': frames.length - copies },
  });
});
