import { expect, test } from 'vitest';
import { eventDevice, pipeline, startRun, toYaml } from '../../support/run/evpipe.ts';
import { twoHostsAndMiddle } from '../../support/network/netns.ts';
import { tunnelled, offloadedFrame } from '../../support/packets/offloaded-frames.ts';
import { encodePcap } from '../../support/packets/pcap.ts';
import { tsharkFields } from '../../support/packets/tcpdump.ts';
import { GRE, inTunnel, tunnels } from '../../support/packets/tunnel-frames.ts';

test('after decap and rewrite the kernel segments GSO frames correctly, and meters count each segment', async () => {
  const { middle, right } = twoHostsAndMiddle();
  middle.shell('ip link delete wan; ip tuntap add wan mode tap; ip link set wan up; ethtool --offload lan tx off');
  const payload = Buffer.alloc(2500, 'not a divisor');
  const tcp = offloadedFrame({ protocol: 'tcp', payload }, 1000);
  const bytesOfSegments = payload.length + 3 * (14 + 20 + 20);
  const stages = [
    { name: 'strip', decap: {} },
    { name: 'packets', meter: { rate: '0.001pps', burst: 8, remarkDscp: 1 } },
    { name: 'bytes', meter: { rate: '0.001bps', burst: 3 * bytesOfSegments - 1, remarkDscp: 1 } },
    { name: 'tag', rewrite: { popVlans: 1, pushVlans: [{ id: 5 }, { id: 6 }], dscp: 46 } },
  ];
  const input = toYaml([
    eventDevice({ interfaces: ['wan', 'lan'].map((name) => ({ name, afPacket: { device: name } })) }),
    pipeline('test', { ingress: [{ interface: 'wan' }], stages, egress: { interface: 'lan' } }),
  ]);
  const run = startRun(['-f', '-'], { input, through: middle.through });
  const [arrived] = await Promise.all([right.capture(), run.logged('running')]);

  const datagram = inTunnel(tcp.frame.subarray(0, 100), tunnels[0]).subarray(42);
  const joined = Buffer.concat([datagram, datagram]);
  middle.inject(
    [
      tunnelled(tcp, { source: '2001:db8::1', destinationPort: 4789, vlans: [7] }, '0800000000000400'),
      tunnelled(tcp, { protocol: GRE }, '200008000000002a', 14),
      tcp,
      offloadedFrame({ protocol: 'tcp', payload, vlans: [7] }, 1000),
      offloadedFrame({ protocol: 'udp', destinationPort: 4789, payload: joined }, datagram.length),
    ],
    'wan',
  );
  await expect.poll(() => arrived().length).toBe(4 * 3 + 2);
  const { strip, packets, bytes } = (await run.stop()).pipelines.test.stages;
  expect(strip.counters).toEqual({ vxlan: 1, gre: 1, other: 2, unsupported: 1 });
  // The third and the fourth frame just do not fit, and the last does.
  for (const meter of [packets, bytes]) expect(meter.counters).toEqual({ conformed: 3, exceeded: 2 });

  const fields = ['vlan.id', 'ip.dsfield.dscp', 'ip.checksum.status', 'tcp.checksum.status', 'tcp.len'];
  const segments = [1000, 1000, 500].map((length) => ['5,6', '46', '1', '1', String(length)]);
  expect(tsharkFields(encodePcap(arrived().slice(0, 12)), fields)).toEqual(Array(4).fill(segments).flat());
});
