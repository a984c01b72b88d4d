import { join } from 'node:path';
import { expect, test } from 'vitest';
import { anyBytes, eventDevice, pipeline, runResources } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { framePipe, startDataplane } from '../../support/run/live-dataplane.ts';
import { readFrames, writePcap } from '../../support/packets/pcap.ts';
import { flowFrame, flowFrames, numbered } from '../../support/packets/traffic.ts';

const sink = { name: 'sink', discard: {} };
const taking = (match?: string, from = 'in') => ({
  ingress: [{ interface: from, match }],
  egress: { interface: 'sink' },
});
const toPort = (destinationPort: number, protocol: 'tcp' | 'udp' = 'udp') =>
  flowFrame(0, { destinationPort, protocol });
const receivedBy = ({ pipelines }) =>
  Object.fromEntries(Object.keys(pipelines).map((name) => [name, pipelines[name].received]));

function mixedInput() {
  const frames = [toPort(53), toPort(53, 'tcp'), toPort(80, 'tcp'), toPort(80, 'tcp'), toPort(123)];
  return { name: 'in', pcap: { read: writePcap(join(scratchFolder(), 'in.pcap'), numbered(frames, 5000)) } };
}

test('Pipelines match packets oldest first, and the Pipeline without a match comes last', async () => {
  const pipelines = [pipeline('rest', taking()), pipeline('dns', taking('port 53')), pipeline('tcp', taking('tcp'))];
  const report = await runResources([eventDevice({ workers: 2, interfaces: [mixedInput(), sink] }), ...pipelines]);
  expect(receivedBy(report)).toEqual({ dns: 2000, tcp: 2000, rest: 1000 });
  expect(report.interfaces).toEqual({
    in: { received: 5000, transmitted: 0, dropped: {}, ...anyBytes },
    sink: { received: 0, transmitted: 5000, dropped: {}, ...anyBytes },
  });
});

test('packets that match no Pipeline are counted', async () => {
  const report = await runResources([
    eventDevice({ interfaces: [mixedInput(), sink] }),
    pipeline('tcp', taking('tcp')),
  ]);
  expect(report.interfaces.in).toMatchObject({ received: 5000, dropped: { unmatched: 2000 } });
  expect(receivedBy(report)).toEqual({ tcp: 3000 });
});

test('a paused Pipeline does not block its interface, and no other Pipeline gets its packets', async () => {
  const pipelines = [pipeline('dns', { ...taking('port 53'), paused: true }), pipeline('rest', taking())];
  const report = await runResources([eventDevice({ interfaces: [mixedInput(), sink] }), ...pipelines]);
  expect(receivedBy(report)).toEqual({ dns: 0, rest: 3000 });
  expect(report.interfaces.in.dropped).toEqual({ paused: 2000 });
});

test('a pause drains in-flight packets and leaves the rest in the Rx queue, and resuming loses none', async () => {
  const [paused, other] = [framePipe(), framePipe()];
  const out: Buffer[] = [];
  const interfaces = [
    { name: 'in', pcap: { read: paused.path, write: '-' } },
    { name: 'other', pcap: { read: other.path } },
    sink,
  ];
  const slow = { ...taking(), stages: [{ name: 'slow', work: { cycles: 3e6 } }], egress: { interface: 'in' } };
  const pipelines = (isPaused: boolean) => ({ slow: { ...slow, paused: isPaused }, clock: taking(undefined, 'other') });
  const dataplane = await startDataplane({ interfaces }, pipelines(false), { onFrame: (bytes) => out.push(bytes) });
  const frames = numbered([flowFrame(0)], 700);
  paused.send(frames.slice(0, 600));
  await expect.poll(() => out.length).toBeGreaterThan(0);

  await dataplane.apply(pipelines(true));
  const accepted = (await dataplane.report()).pipelines.slow.received;
  paused.send(frames.slice(600));
  await expect.poll(() => out.length).toBe(accepted);
  // Once this packet has passed, the Rx path has polled every interface again.
  other.send([flowFrame(1)]);
  await expect.poll(async () => receivedBy(await dataplane.report())).toEqual({ slow: accepted, clock: 1 });

  await dataplane.apply(pipelines(false));
  await expect.poll(() => out.length).toBe(700);
  expect(out).toEqual(frames);
});

test('one Pipeline reads several interfaces, and every Rx queue of a device', async () => {
  const folder = scratchFolder();
  const captures = [300, 500, 700].map((count) => writePcap(join(folder, `${count}`), numbered(flowFrames(9), count)));
  const interfaces = [
    { name: 'queues', vdev: { args: `net_pcap0,rx_pcap=${captures[0]},rx_pcap=${captures[1]}`, receiveQueues: 2 } },
    { name: 'file', pcap: { read: captures[2] } },
    sink,
  ];
  const both = { ingress: [{ interface: 'queues' }, { interface: 'file' }], egress: { interface: 'sink' } };
  const dataplane = await startDataplane({ workers: 2, interfaces }, { both });
  await expect
    .poll(async () => (await dataplane.report()).interfaces)
    .toMatchObject({ queues: { received: 800 }, file: { received: 700 }, sink: { transmitted: 1500 } });
});

test('a DPDK device transmits frames up to the MTU, and drops longer ones', async () => {
  const folder = scratchFolder();
  const sized = (payload: number, vlans: number[] = []) => flowFrame(0, { padding: payload - 46, vlans });
  const fitting = [sized(46), sized(1000), sized(1000, [1, 2])];
  const interfaces = [
    { name: 'in', pcap: { read: writePcap(join(folder, 'in'), [...fitting, sized(1001), sized(1001, [1])]) } },
    { name: 'sink', mtu: 1000, vdev: { args: `net_pcap0,tx_pcap=${join(folder, 'out')}` } },
  ];
  const { pipelines } = await runResources([eventDevice({ interfaces }), pipeline('p', taking())]);
  expect(pipelines.p).toMatchObject({ received: 5, transmitted: 3, dropped: { 'egress/tooLong': 2 } });
  expect(readFrames(join(folder, 'out'))).toEqual(fitting);
});

test('packets dropped by a full Tx queue are counted', async () => {
  const read = writePcap(join(scratchFolder(), 'in'), numbered(flowFrames(9), 3000));
  const interfaces = [
    { name: 'in', pcap: { read } },
    { name: 'sink', vdev: { args: 'net_ring0' } },
  ];
  const { pipelines } = await runResources([eventDevice({ interfaces }), pipeline('p', taking())]);
  // Nothing reads the ring, which holds 1023 packets.
  expect(pipelines.p).toMatchObject({ transmitted: 1023, dropped: { 'egress/full': 3000 - 1023 } });
});
