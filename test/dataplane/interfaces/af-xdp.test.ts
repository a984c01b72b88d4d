import { expect, test } from 'vitest';
import { capabilitiesFor } from '../../../model/interface-needs.ts';
import { joinInterfaces, linesOfFailure, statusIn } from '../../support/run/bridge.ts';
import { frame } from '../../support/packets/frames.ts';
import { Namespace, twoHostsAndMiddle } from '../../support/network/netns.ts';

const [wan, lan] = ['wan', 'lan'].map((device) => ({ afXdp: { device } }));
const POD_CAPABILITIES = capabilitiesFor([{ name: 'wan', ...wan }]);
const up = { wan: { up: true }, lan: { up: true } };

test("carries TCP over veth on every queue with a pod's capabilities, and leaves no XDP program when killed", async () => {
  const { left, middle, right } = twoHostsAndMiddle({ ipv6: true, queues: 3 });
  const run = joinInterfaces(middle, wan, lan, POD_CAPABILITIES);
  await right.startEcho();
  await expect.poll(() => statusIn(middle).links).toEqual(up);
  const bytes = 4_000_000;
  for (const address of ['192.0.2.2', '2001:db8::2']) expect(await left.echo(address, bytes)).toBe(bytes);

  const arrived = await right.capture();
  const flows = Array.from({ length: 100 }, (_, index) => frame({ sourcePort: 2000 + index, payload: 'spread' }));
  left.inject(flows);
  await expect.poll(() => arrived().filter((each) => flows.some((sent) => sent.equals(each))).length).toBe(100);
  expect(middle.shell('ethtool -S wan').match(/rx_queue_\d_xdp_redirect: [1-9]/g)).toHaveLength(3);

  expect(middle.shell('ip link show wan')).toContain('xdp');
  run.child.kill('SIGKILL');
  await expect.poll(() => middle.shell('ip link show wan')).not.toContain('xdp');
});

test('counts missed frames and Tx drops, and fails when the device is removed', async () => {
  const { left, middle, right } = twoHostsAndMiddle({ mtu: 3000 });
  middle.shell('ip link set lan mtu 1500');
  right.shell('ip link set eth0 mtu 1500');
  const run = joinInterfaces(middle, wan, lan, POD_CAPABILITIES);
  await expect.poll(() => statusIn(middle).links).toEqual(up);
  const arrived = await right.capture();
  const [fitting, tooLong] = [1472, 2900].map((bytes) => frame({ payload: Buffer.alloc(bytes, 'abc') }));
  const wrongChecksum = frame({ payload: 'abc' }).fill(7, 40, 42);
  left.inject([fitting, tooLong, wrongChecksum]);
  await expect.poll(arrived).toEqual([fitting, wrongChecksum]);
  await expect.poll(() => statusIn(middle).report.pipelines.in.dropped).toEqual({ 'egress/tooLong': 1 });

  middle.shell('ip link set lan down');
  await expect.poll(() => statusIn(middle).links.lan.up).toBe(false);
  run.child.kill('SIGSTOP');
  left.inject([{ frame: frame(), times: 5000 }], 'eth0', { mayBeDropped: true });
  run.child.kill('SIGCONT');
  const reached = Number(/rx_queue_0_xdp_packets: (\d+)/.exec(middle.shell('ethtool -S wan'))?.[1]);
  await expect.poll(() => statusIn(middle).report.interfaces.wan.received).toBe(reached);
  const { missed } = statusIn(middle).report.interfaces.wan.dropped;
  expect(missed).toBeGreaterThan(0);
  await expect.poll(() => statusIn(middle).report.pipelines.in.dropped['egress/failed']).toBe(reached - 3 - missed);

  middle.shell('ip link delete wan');
  expect(await run.ended).toMatchObject({ status: 1, stderr: expect.stringContaining('wan has been removed') });
});

test.each([
  ['needs the NET_RAW, NET_ADMIN, BPF and IPC_LOCK capabilities', 1500, ['NET_RAW', 'IPC_LOCK']],
  ['has an MTU of 9000', 9000, POD_CAPABILITIES],
])('fails with one line: wan %s', async (message, mtu, capabilities) => {
  const host = new Namespace();
  host.shell(`ip link add wan mtu ${mtu} type veth peer name lan`);
  expect(await linesOfFailure(joinInterfaces(host, wan, lan, capabilities))).toEqual([
    expect.stringContaining(message),
  ]);
});
