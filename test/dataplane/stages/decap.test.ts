import { expect, test } from 'vitest';
import { frame, protocols, type Frame } from '../../support/packets/frames.ts';
import { decodePcap, encodePcap } from '../../support/packets/pcap.ts';
import { inAnyOrder, replay } from '../../support/run/replay.ts';
import { throughStages } from '../../support/run/stage-run.ts';
import {
  arpFrame,
  damagedFrames,
  randomFrames,
  randomFrameSpecs,
  realEthernetRecords,
} from '../../support/packets/stage-traffic.ts';
import { tsharkFields } from '../../support/packets/tcpdump.ts';
import { inTunnel, tunnels, type Tunnel } from '../../support/packets/tunnel-frames.ts';

const outers: Frame[] = [
  {},
  { vlans: [7, 8], ipv4Options: Buffer.alloc(4, 1) },
  { mplsLabels: [100] },
  { source: '2001:db8:f::1' },
  { source: '2001:db8:f::1', vlans: [7], extensionHeaders: [protocols.options] },
];
const outerMacs = { sourceMac: '02:00:00:00:0f:01', destinationMac: '02:00:00:00:0f:02' };

const samples = randomFrameSpecs(tunnels.length * outers.length * 8).map((spec, index) => {
  const tunnel = tunnels[index % tunnels.length];
  const inner = frame(tunnel.bridged ? spec : { ...spec, vlans: [], ...outerMacs });
  return { tunnel, inner, outer: inTunnel(inner, tunnel, { ...outers[index % outers.length], ...outerMacs }) };
});

const strip = (decap = {}) => [{ name: 'strip', decap }];
const hex = (frames: (Buffer | { bytes: Buffer })[]) =>
  frames.map((each) => ('bytes' in each ? each.bytes : each).toString('hex'));
const countBy = (names: string[]) =>
  Object.fromEntries(Object.entries(Object.groupBy(names, String)).map(([name, all]) => [name, all?.length]));

test('the output is the inner packet that Wireshark sees, and other frames pass unchanged', async () => {
  const made = [...samples.map(({ outer }) => outer), ...randomFrames(200), arpFrame];
  const sent = [...decodePcap(encodePcap(made)), ...realEthernetRecords()];
  const { records, counts } = await throughStages(sent, strip());
  expect(hex(records.out.slice(0, samples.length))).toEqual(hex(samples.map(({ inner }) => inner)));

  const fields = [
    'ip.src',
    'ip.len',
    'ip.checksum',
    'ipv6.dst',
    'ipv6.plen',
    'tcp.checksum',
    'udp.checksum',
    'icmp.checksum',
  ];
  const rows = tsharkFields(encodePcap([...sent, ...records.out]), ['frame.protocols', ...fields]);
  const found = sent.flatMap((record, index) => {
    const [[layers, ...before], [layersAfter, ...after]] = [rows[index], rows[sent.length + index]];
    const [, name, inside] =
      /:(vxlan|geneve|gre|gtp):(?:ppp:)?(?:eth:ethertype:)?((?:ieee8021ad:|vlan:|ethertype:)*ip(?:v6)?)\b/.exec(
        layers,
      ) ?? [];
    if (!name) {
      expect(inAnyOrder([records.out[index]]), layers).toEqual(inAnyOrder([record]));
      return [];
    }
    expect(layersAfter).toMatch(new RegExp(`^eth:ethertype:${inside}\\b`));
    expect(after.join('')).not.toBe('');
    expect(
      before.map((values, field) => values.slice(values.length - after[field].length)),
      layers,
    ).toEqual(after);
    return name.replace('gtp', 'gtpu');
  });
  expect(found.length).toBeGreaterThanOrEqual(samples.length);
  expect(counts.stages.strip.counters).toMatchObject(countBy(found));
});

test('truncated and padded tunnels are stripped, and fragmented, damaged and unwanted ones are not', async () => {
  const inner = frame({ payload: 'inner' });
  const [vxlan] = tunnels;
  const wrap = (name: Tunnel['name'], header: string, outer?: Frame) => inTunnel(inner, { name, header }, outer);
  const withUdpLength = (length: number) => inTunnel(inner, vxlan).fill(length, 39, 40);
  const unchanged = {
    fragment: [0, 1480].flatMap((offset) =>
      outers.map((outer) => inTunnel(inner, vxlan, { ...outer, fragment: { id: 1, offset, more: offset === 0 } })),
    ),
    unsupported: [
      wrap('geneve', '4000 TYPE 00002a00'),
      wrap('geneve', '0080 TYPE 00002a00'),
      wrap('gre', '0000 8847 00064140'),
      wrap('gre', '4000 TYPE 00000000 00000000'),
      wrap('gre', '3001 880b 0000002a 00000009 ff03c021'),
      wrap('gtpu', '3201 SIZE 00000000 00090000'),
      wrap('gtpu', '48ff SIZE 0000002a'),
    ],
    damaged: [
      inTunnel(inner, { ...vxlan, header: '00000000 00002a00' }),
      inTunnel(inner.subarray(0, 13), vxlan),
      withUdpLength(255),
      withUdpLength(7),
      wrap('geneve', '3f00 TYPE 00002a00'),
      wrap('gre', '0000 86dd'),
      wrap('gtpu', '30ff ffff 0000002a'),
      wrap('gtpu', '34ff SIZE 0000002a 00000085 00100900'),
      wrap('gtpu', '34ff SIZE 0000002a 00000085 ff100900'),
      ...tunnels.map((tunnel) => inTunnel(inner, tunnel).subarray(0, -1)),
    ],
    other: [arpFrame, inner, frame({ sourcePort: 4789 }), Buffer.alloc(5)],
  };
  const damaged = damagedFrames(tunnels.map((tunnel, index) => inTunnel(inner, tunnel, outers[index % outers.length])));
  const padded = samples.map(({ outer }, index) => Buffer.concat([outer, Buffer.alloc([4, 3000][index % 2], 0xee)]));
  const twice = inTunnel(inTunnel(inner, tunnels.at(-1)!), vxlan);
  const onPorts = [4789, 8472].map((destinationPort) => inTunnel(inner, vxlan, { destinationPort }));
  const others = tunnels.filter(({ name }) => name !== 'vxlan').map((tunnel) => inTunnel(inner, tunnel));

  const [kept, fuzzed, trimmed, cut, peeled, chosen] = await replay([
    { capture: encodePcap(Object.values(unchanged).flat()), stages: strip() },
    { capture: encodePcap(damaged), stages: strip() },
    { capture: encodePcap(padded), stages: strip() },
    { capture: encodePcap(padded, { snapLength: 300 }), stages: strip() },
    { capture: encodePcap([twice]), stages: [...strip(), { name: 'again', decap: {} }] },
    { capture: encodePcap([...onPorts, ...others]), stages: strip({ tunnels: ['vxlan'], vxlanPorts: [8472] }) },
  ]);

  expect(hex(kept.records)).toEqual(hex(Object.values(unchanged).flat()));
  expect(kept.counts.stages.strip.counters).toEqual(
    countBy(Object.entries(unchanged).flatMap(([counter, frames]) => frames.map(() => counter))),
  );

  const changed = damaged.flatMap((sent, index) => (sent.equals(fuzzed.records[index].bytes) ? [] : index));
  expect(changed.filter((index) => !damaged[index].includes(fuzzed.records[index].bytes.subarray(14)))).toEqual([]);
  const { vxlan: vxlans, geneve, gre, gtpu } = fuzzed.counts.stages.strip.counters!;
  expect(vxlans + geneve + gre + gtpu).toBe(changed.length);

  expect(hex(trimmed.records)).toEqual(hex(samples.map((sample) => sample.inner)));
  expect(cut.records.map(({ wireLength }) => wireLength)).toEqual(samples.map((sample) => sample.inner.length));
  expect(hex(cut.records)).toEqual(
    hex(samples.map(({ inner: whole, outer }) => whole.subarray(0, 300 - outer.length + whole.length))),
  );
  expect(hex(peeled.records)).toEqual(hex([inner]));
  expect(hex(chosen.records)).toEqual(hex([onPorts[0], inner, ...others]));
});

test('with several workers, a later stage sees the inner flow', async () => {
  // Each flow comes through 32 tunnels. If the outer headers chose the shard, many shards would each pass a packet.
  const flows = Array.from({ length: 100 }, (_, index) => frame({ sourcePort: 1000 + index }));
  const sent = Array.from({ length: 32 }, (_, index) =>
    flows.map((inner) => inTunnel(inner, tunnels[index % tunnels.length], { source: `10.0.0.${index}` })),
  );
  const firstOnly = { name: 'first', meter: { rate: '0.001pps', burst: 1, per: 'flow' } };
  const { records } = await throughStages(sent.flat(), [...strip(), firstOnly], { device: { workers: 3 } });
  expect(hex(records.out).sort()).toEqual(hex(flows).sort());
});
