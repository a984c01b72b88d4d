import { join } from 'node:path';
import { expect, test } from 'vitest';
import { capabilitiesFor } from '../../../model/interface-needs.ts';
import { Namespace, twoHostsAndMiddle } from '../../support/network/netns.ts';
import { frame, protocols, type Frame } from '../../support/packets/frames.ts';
import { readFrames, writePcap } from '../../support/packets/pcap.ts';
import { joinInterfaces, linesOfFailure, statusIn } from '../../support/run/bridge.ts';
import { eventDevice, pipeline, startRun, toYaml } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';

const [GRE, ESP] = [47, 50];
const up = { wan: { up: true }, lan: { up: true } };
const range = (length: number) => Array.from({ length }, (_, index) => index);

/** Each frame ends with the number of its flow and its own number. */
const label = (flow: number, index: number) => Buffer.of(flow, index);
const inTurns = (flows: ((payload: Buffer, index: number) => Buffer)[], count: number) =>
  range(count).flatMap((index) => flows.map((build, flow) => build(label(flow, index), index)));
const byFlow = (frames: Buffer[]) =>
  frames.toSorted((one, other) => one.at(-2)! - other.at(-2)!).map((bytes) => bytes.toString('hex'));
const udpFlows = (count: number, spec: (flow: number) => Frame = (flow) => ({ sourcePort: 2000 + flow })) =>
  range(count).map((flow) => (payload: Buffer) => frame({ ...spec(flow), payload }));

/** Bridges wan to lan. The test sends into wan with `send`, as a host on veth or as a program behind a tap. */
async function startBridge(kind: string, fields: object, workers: number, deviceQueues = 1) {
  const { left, middle, right } = twoHostsAndMiddle({ queues: deviceQueues });
  const device = kind === 'tap' ? 'app0' : 'wan';
  const wan = { ...fields, [kind]: { device } };
  const lan = kind === 'afXdp' ? { afXdp: { device: 'lan' } } : { afPacket: { device: 'lan' } };
  const capabilities = capabilitiesFor([wan, lan].map((spec) => ({ name: 'any', ...spec })));
  const run = joinInterfaces(middle, wan, lan, capabilities, { workers });
  const [arrived] = await Promise.all([right.capture(), run.logged('running')]);
  await expect.poll(() => statusIn(middle).links).toEqual(up);

  /** Fills the Rx rings before any is read, so that a flow on two queues is certain to be reordered. */
  async function sendWhileStopped(frames: Buffer[]) {
    run.child.kill('SIGSTOP');
    const states = `cat /proc/${run.child.pid}/task/*/stat | cut -d ')' -f 2 | cut -c 2 | sort -u`;
    await expect.poll(() => middle.shell(states)).toBe('T\n');
    if (kind === 'tap') middle.inject(frames, device, { asSender: true, mayBeDropped: true });
    else left.inject(frames, 'eth0', { mayBeDropped: true });
    run.child.kill('SIGCONT');
  }
  return { middle, right, run, arrived, sendWhileStopped, report: () => statusIn(middle).report };
}

test.each(['afPacket', 'afXdp', 'tap'])(
  '%s fills every ring of the given size, keeps each flow in order, and counts the rest as missed',
  async (kind) => {
    const [queues, rxRingSize, flows] = [3, 64, 100];
    const bridge = await startBridge(kind, { queues, rxRingSize }, 2, queues);
    if (kind === 'tap') {
      // The kernel would steer each flow to the queue of its replies, which two workers never write on the third.
      bridge.middle.shell('tc qdisc replace dev app0 root noqueue');
      const reply = (flow: number) => ({
        source: '198.51.100.1',
        destination: '192.0.2.1',
        sourcePort: 9,
        destinationPort: 2000 + flow,
      });
      bridge.right.inject(inTurns(udpFlows(flows, reply), 1));
      await expect.poll(() => bridge.report().interfaces.wan.transmitted).toBe(flows);
    }
    const sent = inTurns(udpFlows(flows), 7);
    await bridge.sendWhileStopped(sent);

    const held = queues * rxRingSize;
    await expect.poll(() => bridge.arrived().length).toBe(held);
    const arrived = bridge.arrived();
    expect(byFlow(arrived)).toEqual(byFlow(sent.filter((bytes) => arrived.some((each) => each.equals(bytes)))));
    // veth drops some frames before XDP sees them.
    const offered = kind === 'afXdp' ? xdpPackets(bridge.middle) : sent.length;
    expect((await bridge.run.stop()).interfaces.wan.dropped).toEqual({ missed: offered - held });
  },
);

function xdpPackets(host: Namespace) {
  const counts = host.shell('ethtool -S wan').matchAll(/rx_queue_\d_xdp_packets: (\d+)/g);
  return [...counts].reduce((sum, [, count]) => sum + Number(count), 0);
}

test('afPacket spreads flows of every shape over the workers, splits none, and leaves fragments as they are', async () => {
  const bridge = await startBridge('afPacket', { rxRingSize: 64 }, 3);
  const ipv6 = { source: '2001:db8::1' };
  const shapes: ((flow: number, payload: Buffer, index: number) => Frame)[] = [
    (flow) => ({ protocol: 'tcp', sourcePort: flow, vlans: [7, 8] }),
    (flow, _, index) => ({ sourcePort: flow, ipv4Options: Buffer.alloc(4 * (index % 3), 1) }),
    (flow, _, index) => ({
      ...ipv6,
      sourcePort: flow,
      extensionHeaders: [protocols.hopByHop, protocols.options].slice(0, index % 3),
    }),
    (flow, payload, index) => ({
      source: `192.0.2.${flow}`,
      fragment: { id: index >> 1, offset: 16 * (index % 2), more: index % 2 === 0 },
      payload: Buffer.concat([Buffer.alloc(6, index), payload]),
    }),
    (flow, payload, index) => ({
      source: `192.0.2.${flow}`,
      protocol: GRE,
      payload: Buffer.concat([Buffer.of(0, 0, 8, 0), frame({ sourcePort: index, payload }).subarray(14)]),
    }),
    (flow, payload, index) => ({
      source: `2001:db8::${flow}`,
      protocol: ESP,
      payload: Buffer.concat([Buffer.alloc(8, index), payload]),
    }),
  ];
  bridge.middle.inject([frame({ payload: 'sent by the host itself' })], 'wan');
  let before = 0;
  for (const shape of shapes) {
    // The frames would not fit in one ring.
    const flows = range(24).map(
      (flow) => (payload: Buffer, index: number) => frame({ payload, ...shape(flow + 1, payload, index) }),
    );
    const sent = inTurns(flows, 4);
    await bridge.sendWhileStopped(sent);
    await expect.poll(() => byFlow(bridge.arrived().slice(before))).toEqual(byFlow(sent));
    before += sent.length;
  }
});

test('afXdp reads a device that has more queues than there are workers', async () => {
  const bridge = await startBridge('afXdp', {}, 2, 5);
  const sent = inTurns(udpFlows(50), 5);
  await bridge.sendWhileStopped(sent);
  await expect.poll(() => byFlow(bridge.arrived())).toEqual(byFlow(sent));
});

test('several workers use existing taps with one queue and with several', async () => {
  const host = new Namespace();
  host.shell('ip tuntap add single mode tap; ip tuntap add eth0 mode tap multi_queue');
  const taps = [{ tap: { device: 'single' } }, { tap: { device: 'eth0' } }] as const;
  await joinInterfaces(host, ...taps, ['NET_ADMIN'], { workers: 2 }).logged('running');
  await expect.poll(() => statusIn(host).links).toEqual(up);
  expect(host.shell('ip -details link show eth0')).toContain('numqueues 2');
  const [arrived, sent] = [await host.capture(), inTurns(udpFlows(10), 3)];
  host.inject(sent, 'single', { asSender: true });
  await expect.poll(() => byFlow(arrived())).toEqual(byFlow(sent));

  const second = joinInterfaces(host, taps[1], { memif: {} }, ['NET_ADMIN'], { listen: '127.0.0.1:0' });
  expect(await linesOfFailure(second)).toEqual([expect.stringContaining('eth0 is in use by another program')]);
});

test('a vdev transmits on a queue for each worker, and on only the paired queues of a driver that pairs them', async () => {
  const folder = scratchFolder();
  const inputs = [0, 1].map((queue) =>
    inTurns(
      udpFlows(4, (flow) => ({ sourcePort: 10 * queue + flow })),
      50,
    ),
  );
  const read = inputs.map((frames, queue) => `rx_pcap=${writePcap(join(folder, `in${queue}`), frames)}`);
  const written = ['out0', 'out1'].map((name) => join(folder, name));
  const interfaces = [
    { name: 'in', queues: 2, vdev: { args: `net_pcap0,${read.join()}` } },
    { name: 'out', vdev: { args: `net_pcap1,${written.map((path) => `tx_pcap=${path}`).join()}` } },
    { name: 'loop', vdev: { args: 'net_ring0' } },
    { name: 'bin', discard: {} },
  ];
  const input = toYaml([
    eventDevice({ workers: 2, interfaces }),
    pipeline('copy', {
      ingress: [{ interface: 'in' }],
      stages: [{ name: 'copy', mirror: { interface: 'loop' } }],
      egress: { interface: 'out' },
    }),
    pipeline('back', { ingress: [{ interface: 'loop' }], egress: { interface: 'bin' } }),
  ]);
  const run = startRun(['-f', '-', '--listen', '127.0.0.1:0'], { input });
  await expect
    .poll(async () => (await (await run.get('/status')).json()).report?.interfaces)
    .toMatchObject({ out: { transmitted: 400 }, bin: { transmitted: 400 } });
  await run.stop();
  expect(written.map((path) => byFlow(readFrames(path))).sort()).toEqual(inputs.map(byFlow).sort());
});

test.each([
  ['queues is 2, but wan has only 1', { afXdp: { device: 'wan' } }],
  ['queues is 2, but network interface single exists and is not a multi-queue tap', { tap: { device: 'single' } }],
  ['queues is 2, but net_pcap0 supports at most 1', { vdev: { args: 'net_pcap0,tx_pcap=/dev/null' } }],
])('fails with one line: %s', async (message, kind) => {
  const host = new Namespace();
  host.shell('ip link add wan numtxqueues 1 numrxqueues 1 type veth peer name lan; ip tuntap add single mode tap');
  const capabilities = capabilitiesFor([{ name: 'wan', afXdp: { device: 'wan' } }]);
  const run = joinInterfaces(host, { queues: 2, ...kind }, { memif: {} }, capabilities);
  expect(await linesOfFailure(run)).toEqual([expect.stringContaining(message)]);
});
