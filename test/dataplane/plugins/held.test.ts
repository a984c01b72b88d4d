/** A plug-in holds, makes, emits and consumes packets within its budget. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { framePipe, schedulers, startDataplane, total } from '../../support/run/live-dataplane.ts';
import { readFrames, writePcap } from '../../support/packets/pcap.ts';
import { pluginFile } from '../../support/run/plugins.ts';
import { countReordered, flowFrame, flowFrames, flowOf, numbered, sequenceOf } from '../../support/packets/traffic.ts';

const delay = (config: object, buffers?: number) => ({ name: 'delay', plugin: { name: 'delay', config, buffers } });
const plugins = () => [{ name: 'delay', file: pluginFile('delay.c') }];
const isBalanced = ({ received, created, transmitted, dropped, consumed }) =>
  received + created === transmitted + total(dropped) + consumed;

test.each([
  { ...schedulers.sw, workers: 1, queues: 1 },
  { ...schedulers.sw, workers: 3, queues: 1 },
  { ...schedulers.dsw, workers: 2, queues: 2 },
  { ...schedulers['distributor in bursts'], workers: 2, queues: 2 },
])('held and copied packets pass later hops in order: %j', async ({ queues, ...device }) => {
  const [PACKETS, folder] = [6000, scratchFolder()];
  const frames = numbered([...flowFrames(59), flowFrame(59, { padding: 5000 })], PACKETS);
  const captures = Array.from({ length: queues }, (_, queue) =>
    writePcap(
      join(folder, `in${queue}`),
      frames.filter((bytes) => flowOf(bytes) % queues === queue),
    ),
  );
  const interfaces = [
    { name: 'in', vdev: { args: `net_pcap0,${captures.map((path) => `rx_pcap=${path}`)}`, receiveQueues: queues } },
    { name: 'out', pcap: { write: join(folder, 'out') } },
  ];
  // The last stage is costly enough for a single receiving worker to turn to the scheduler.
  const stages = [delay({ copies: 1 }, 1024), { name: 'later', flowKey: 'source', work: { cycles: 3000 } }];
  const dataplane = await startDataplane(
    { ...device, interfaces, plugins: plugins() },
    { p: { ingress: [{ interface: 'in' }], stages, egress: { interface: 'out' } } },
  );
  // Only the timers can emit each shard's last packets.
  await expect
    .poll(async () => (await dataplane.report()).pipelines.p)
    .toSatisfy((p) => p.received === PACKETS && isBalanced(p));
  await dataplane.stop();

  const counts = (await dataplane.report()).pipelines.p;
  const output = readFrames(join(folder, 'out'));
  expect(counts).toMatchObject({
    created: PACKETS,
    transmitted: output.length,
    stages: { later: { packets: output.length } },
  });
  // A copy fails while the scheduler is too full for it, but no original is lost.
  expect({ 'delay/noBuffers': 0, ...counts.dropped }).toEqual({ 'delay/noBuffers': 2 * PACKETS - output.length });
  expect(output.length).toBeGreaterThan(1.5 * PACKETS);
  expect(new Set(output.map(sequenceOf)).size).toBe(PACKETS);
  expect(output.every((bytes) => bytes.equals(frames[sequenceOf(bytes)]))).toBe(true);
  expect(countReordered(output)).toBe(0);
  expect((await dataplane.memory()).buffers).toBe(0);
});

test('emitted packets do not overtake the packets that an earlier burst passed', async () => {
  // An overloaded entry that drops has a full backlog, which the worker runs as several bursts.
  const interfaces = [{ name: 'io', generator: { flows: 16, rate: 50_000_000 } }];
  const stages = [{ name: 'third', plugin: { name: 'third', buffers: 512 } }];
  const dataplane = await startDataplane(
    { interfaces, plugins: [{ name: 'third', file: pluginFile('every-third.c') }] },
    { p: { ingress: [{ interface: 'io', overflow: 'drop' }], stages, egress: { interface: 'io' } } },
  );
  await expect.poll(async () => (await dataplane.report()).pipelines.p.transmitted).toBeGreaterThan(200_000);
  expect((await dataplane.report()).generators.io.reordered).toBe(0);
});

test.each([
  [{}, 'it has no budget: set plugin.buffers'],
  [{ buffers: 512, config: { twice: true } }, 'a packet that it does not hold'],
])('a mistake with held packets loses none, and gives a warning: %j', async (settings, warning) => {
  const interfaces = [{ name: 'io', generator: { rate: 10_000 } }];
  const stages = [{ name: 'third', plugin: { name: 'third', ...settings } }];
  const dataplane = await startDataplane(
    { interfaces, plugins: [{ name: 'third', file: pluginFile('every-third.c') }] },
    { p: { ingress: [{ interface: 'io' }], stages, egress: { interface: 'io' } } },
  );
  await expect.poll(async () => (await dataplane.status()).warnings.join()).toContain(warning);
  await dataplane.stop();
  const { received, transmitted } = (await dataplane.report()).pipelines.p;
  expect(transmitted).toBe(received);
});

test('a budget counts buffers, and an edit hands held packets on, flushes them, or counts them as abandoned', async () => {
  const { path, send } = framePipe();
  const out: Buffer[] = [];
  const through = (...stages: object[]) => ({
    p: { ingress: [{ interface: 'io' }], stages, egress: { interface: 'io' } },
  });
  const device = { interfaces: [{ name: 'io', pcap: { read: path, write: '-' } }], plugins: plugins() };
  const keeping = delay({ keep: true }, 10);
  const dataplane = await startDataplane(device, through(keeping), { onFrame: (bytes) => out.push(bytes) });
  const counts = async () => (await dataplane.report()).pipelines.p;
  let sent = 0;
  async function pass(frames: Buffer[]) {
    sent += frames.length;
    send(frames);
    await expect.poll(async () => (await counts()).stages.delay.packets).toBe(sent);
  }

  // Each of these frames takes three buffers.
  const long = numbered([flowFrame(0, { padding: 5000 })], 5);
  await pass(long);
  await dataplane.apply(through(keeping, { name: 'added', rewrite: {} }));
  expect(await counts()).toMatchObject({ transmitted: 0, dropped: { 'delay/full': 2 } });

  await dataplane.apply(through(delay({ keep: true, leak: true }, 10)));
  await expect.poll(() => out).toEqual(long.slice(0, 3));
  await pass(numbered([flowFrame(0)], 4));

  await dataplane.apply(through(delay({ answer: 5000 }, 10)));
  expect((await counts()).dropped).toEqual({ 'delay/full': 2, 'delay/abandoned': 4 });
  await pass([flowFrame(0)]);
  await expect.poll(() => out.slice(3)).toEqual([Buffer.alloc(5000, 0xab)]);

  await dataplane.apply(through(delay({ answer: 60 })));
  await pass([flowFrame(0)]);
  await dataplane.stop();
  expect(await counts()).toMatchObject({ created: 2, consumed: 2, transmitted: 4, dropped: { 'delay/noBuffers': 1 } });
  expect(await counts()).toSatisfy(isBalanced);
  expect((await dataplane.memory()).buffers).toBe(0);
});

test('a plug-in with a timer is refused unless its stage is atomic', async () => {
  const device = { interfaces: [{ name: 'io', generator: {} }], plugins: plugins() };
  const stages = [{ ...delay({}), schedule: 'parallel' }];
  await expect(
    startDataplane(device, { p: { ingress: [{ interface: 'io' }], stages, egress: { interface: 'io' } } }),
  ).rejects.toThrow('set schedule: atomic');
});
