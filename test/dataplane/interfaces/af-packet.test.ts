import { join } from 'node:path';
import { expect, test } from 'vitest';
import { anyBytes, eventDevice, pipeline, startRun, writeManifest } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { ethernetFrame, frame, type Frame } from '../../support/packets/frames.ts';
import { Namespace, twoHostsAndMiddle } from '../../support/network/netns.ts';
import { tunnelled, offloadedFrame } from '../../support/packets/offloaded-frames.ts';
import { encodePcap, readFrames, writePcap } from '../../support/packets/pcap.ts';
import { makeFifo } from '../../support/run/replay.ts';
import { tsharkFields } from '../../support/packets/tcpdump.ts';

const ONLY_NET_RAW = ['setpriv', '--bounding-set=-all,+net_raw,+dac_override', '--inh-caps=-all'];

/** Bridges wan and lan in both directions. Hugepages are off, so that the run needs no privileges for them. */
function startBridge(middle: Namespace, args: string[] = [], capabilities = ONLY_NET_RAW) {
  const manifest = writeManifest(join(scratchFolder(), 'bridge.yaml'), [
    eventDevice({
      hugepages: { enabled: false },
      interfaces: ['wan', 'lan'].map((name) => ({ name, afPacket: { device: name } })),
    }),
    pipeline('in', { ingress: [{ interface: 'wan' }], egress: { interface: 'lan' } }),
    pipeline('out', { ingress: [{ interface: 'lan' }], egress: { interface: 'wan' } }),
  ]);
  return startRun(['-f', manifest, ...args], { through: [...middle.through, ...capabilities] });
}

async function runningBridge(middle: Namespace, args?: string[]) {
  const run = startBridge(middle, args);
  await run.logged('running');
  return run;
}

const hex = (frames: Buffer[]) => frames.map((bytes) => bytes.toString('hex')).sort();

test('carries TCP over IPv4, IPv6 and VXLAN, with every offload on and only NET_RAW', async () => {
  const { left, middle, right } = twoHostsAndMiddle({ ipv6: true });
  [left, right].forEach((host, index) =>
    host.shell(`ip link add tunnel type vxlan id 4 dstport 4789 remote 192.0.2.${2 - index} dev eth0
      ip address add 198.51.100.${index + 1}/24 dev tunnel
      ip address add 2001:db8:4::${index + 1}/64 dev tunnel nodad
      ip link set tunnel up`),
  );
  const [run] = await Promise.all([runningBridge(middle), right.startEcho()]);
  const [addresses, bytes] = [['192.0.2.2', '2001:db8::2', '198.51.100.2', '2001:db8:4::2'], 8_000_000];
  for (const address of addresses) expect(await left.echo(address, bytes), address).toBe(bytes);

  const { pipelines } = await run.stop();
  for (const { received, dropped } of Object.values(pipelines)) {
    expect(Object.keys(dropped).filter((reason) => reason !== 'egress/full')).toEqual([]);
    // There are fewer frames than the MTU would need, which shows that GSO packets arrived.
    expect(received).toBeLessThan((addresses.length * bytes) / 1500);
  }
});

test('passes tagged, jumbo and odd frames unchanged, finishes checksums, and ignores outgoing frames', async () => {
  const { left, middle, right } = twoHostsAndMiddle({ mtu: 9000 });
  const [run, arrived] = await Promise.all([runningBridge(middle), right.capture()]);
  const aroundOneSlot = Array.from({ length: 160 }, (_, index) =>
    frame({ payload: Buffer.alloc(1880 + index, 'abc') }),
  );
  const plain = [
    ...[[], [7], [0], [0xe007], [7, 8]].flatMap((vlans) =>
      [1, 8900].map((length) => frame({ vlans, payload: Buffer.alloc(length, 'abc') })),
    ),
    ethernetFrame(0x88b5, Buffer.of(1)),
    ...aroundOneSlot,
  ];
  const partialChecksums = [
    { protocol: 'tcp', payload: 'odd' },
    { protocol: 'udp', payload: 'tagged', vlans: [7] },
    { protocol: 'udp', payload: Buffer.alloc(8000, 'abc'), source: '2001:db8::1' },
  ] as const as Parameters<typeof offloadedFrame>[0][];
  middle.inject([frame({ payload: 'sent by the host itself' })], 'wan');
  left.inject([...plain, ...partialChecksums.map((spec) => offloadedFrame(spec))]);

  const expected = [...plain, ...partialChecksums.map(frame)];
  await expect.poll(() => arrived().length).toBeGreaterThanOrEqual(expected.length);
  expect(hex(arrived())).toEqual(hex(expected));
  expect((await run.stop()).interfaces).toEqual({
    wan: { received: expected.length, transmitted: 0, dropped: {}, ...anyBytes },
    lan: { received: 0, transmitted: expected.length, dropped: {}, ...anyBytes },
  });
});

test('segments GSO packets, including tagged and tunnelled ones, into frames that Wireshark accepts', async () => {
  const { middle, right } = twoHostsAndMiddle();
  middle.shell('ip link delete wan; ip tuntap add wan mode tap; ip link set wan up; ethtool --offload lan tx off');
  const [run, arrived] = await Promise.all([runningBridge(middle), right.capture()]);
  const payload = Buffer.alloc(2500, 'not a divisor');
  const [ACK, ACK_PUSH] = ['0x0010', '0x0018'];
  const tcp = (spec: Frame = {}) =>
    offloadedFrame({ ...spec, protocol: 'tcp', tcpFlags: Number(ACK_PUSH), payload }, 1000);
  const udp = offloadedFrame({ protocol: 'udp', payload }, 1000);
  const vxlan = [{ source: '2001:db8::1', destinationPort: 4789, vlans: [7] }, '0800000000000400'] as [Frame, string];
  const gre = 47;
  const ipInIp = 4;
  const overTcp = [
    tcp(),
    tcp({ vlans: [7] }),
    tunnelled(tcp(), ...vxlan),
    tunnelled(tcp(), { protocol: gre }, '8000080000000000', 14),
    tunnelled(tcp(), { protocol: ipInIp }, '', 14),
  ];
  const sctp = frame({ protocol: 132, payload: Buffer.from('0400000900000001000000000b000004', 'hex') });
  middle.inject(
    [...overTcp, udp, tunnelled(udp, ...vxlan), { frame: sctp, offload: { checksumStart: 34, checksumOffset: 8 } }],
    'wan',
  );
  await expect.poll(() => arrived().length).toBe(7 * 3 + 1);
  await run.stop();

  const checksums = ['ip', 'tcp', 'udp', 'gre', 'sctp'].map((protocol) => `${protocol}.checksum.status`);
  const rows = tsharkFields(encodePcap(arrived()), ['tcp.seq_raw', 'tcp.len', 'tcp.flags', ...checksums]);
  expect(new Set(rows.flatMap((row) => row.slice(3).join().split(',')))).toEqual(new Set(['1', '']));
  const segments = [`1,1000,${ACK}`, `1001,1000,${ACK}`, `2001,500,${ACK_PUSH}`];
  const tcpRows = rows.filter(([sequence]) => sequence !== '').map((row) => row.slice(0, 3).join());
  expect(tcpRows.sort()).toEqual(overTcp.flatMap(() => segments).sort());
  for (const part of [payload.subarray(0, 1000), payload.subarray(1000, 2000), payload.subarray(2000)]) {
    expect(arrived().filter((bytes) => bytes.subarray(-part.length).equals(part))).toHaveLength(7);
  }
});

test('writes a GSO packet to a capture unsegmented, with its checksum completed', async () => {
  const { left, middle } = twoHostsAndMiddle();
  const written = join(scratchFolder(), 'out.pcap');
  const run = await runningBridge(middle, ['--read', `lan=${makeFifo()}`, '--write', `lan=${written}`]);
  const spec = { protocol: 'tcp', vlans: [7], payload: Buffer.alloc(60_001, 'abc') } as Parameters<
    typeof offloadedFrame
  >[0];
  left.inject([offloadedFrame(spec, 1400)]);
  await expect.poll(() => hex(readFrames(written))).toEqual(hex([frame(spec)]));
  await run.stop();
});

test('counts every frame that the kernel drops while the dataplane is stopped', async () => {
  const { left, middle } = twoHostsAndMiddle({ mtu: 9000 });
  const run = await runningBridge(middle, ['--listen', '127.0.0.1:0']);
  const { address } = await run.logged('listening');
  middle.shell('ip link set lo up');
  run.child.kill('SIGSTOP');
  // The long frames overflow the socket's queue, and the short frames overflow the ring.
  left.inject([
    { frame: frame({ payload: Buffer.alloc(8000) }), times: 2000 },
    { frame: frame(), times: 8000 },
  ]);
  run.child.kill('SIGCONT');

  const wan = () => JSON.parse(middle.shell(`curl -s --noproxy '*' http://${address}/status`)).report.interfaces.wan;
  await expect.poll(() => wan().received).toBe(10_000);
  const { interfaces, pipelines } = await run.stop();
  expect(pipelines.in.received).toBeGreaterThan(2000);
  expect(interfaces.wan.dropped).toEqual({ missed: 10_000 - pipelines.in.received });
});

test('drops what the device cannot send, by reason, and sends the rest of the burst', async () => {
  const { middle, right } = twoHostsAndMiddle();
  const arrived = await right.capture();
  const fitting = [frame({ payload: Buffer.alloc(1472) }), frame({ payload: 'last' })];
  const frames = [frame({ payload: Buffer.alloc(1473) }), fitting[0], Buffer.alloc(5), fitting[1]];
  const run = await runningBridge(middle, ['--read', `wan=${writePcap(join(scratchFolder(), 'in.pcap'), frames)}`]);
  await expect.poll(() => hex(arrived())).toEqual(hex(fitting));
  const { transmitted, dropped } = (await run.report()).pipelines.in;
  expect({ transmitted, dropped }).toEqual({ transmitted: 2, dropped: { 'egress/tooLong': 1, 'egress/failed': 1 } });
});

test('waits for a device that is down, and fails when it is removed', async () => {
  const { left, middle, right } = twoHostsAndMiddle();
  middle.shell('ip link set wan down');
  const [run, arrived] = await Promise.all([runningBridge(middle), right.capture()]);
  await expect.poll(() => JSON.stringify(run.logs())).toContain('network interface wan is down');
  middle.shell('ip link set wan up');
  await expect.poll(() => left.shell('ip -brief link show eth0')).toMatch(/ UP /);
  left.inject([frame()]);
  await expect.poll(arrived).toEqual([frame()]);
  middle.shell('ip link delete wan');
  expect(await run.ended).toMatchObject({ status: 1, stderr: expect.stringContaining('wan has been removed') });
});

test.each([
  ['there is no network interface wan: this network namespace has lo', 'true', ONLY_NET_RAW],
  ['wan does not carry Ethernet frames', 'ip tuntap add wan mode tun', ONLY_NET_RAW],
  [
    'wan needs the NET_RAW capability',
    'ip link add wan type veth peer name lan',
    ['setpriv', '--bounding-set=-net_raw'],
  ],
])('fails with one line: %s', async (message, setUp, capabilities) => {
  const middle = new Namespace();
  middle.shell(setUp);
  const { status, stderr } = await startBridge(middle, [], capabilities).ended;
  expect(stderr.trim().split('\n')).toEqual([expect.stringContaining(message)]);
  expect(status).toBe(1);
});
