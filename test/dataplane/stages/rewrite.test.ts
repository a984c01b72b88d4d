import { expect, test } from 'vitest';
import { frame } from '../../support/packets/frames.ts';
import { decodePcap, encodePcap, type PcapRecord } from '../../support/packets/pcap.ts';
import { replay } from '../../support/run/replay.ts';
import { arpFrame, damagedFrames, randomFrames, realEthernetRecords } from '../../support/packets/stage-traffic.ts';
import { tsharkFields } from '../../support/packets/tcpdump.ts';

const replayCase = (frames: (Buffer | PcapRecord)[], ...rewrites: object[]) => ({
  capture: encodePcap(frames, { nanoseconds: true }),
  stages: rewrites.map((rewrite, index) => ({ name: `edit${index}`, rewrite })),
});
const hex = (records: PcapRecord[]) => records.map(({ bytes }) => bytes.toString('hex'));
const twoTags = [
  { id: 100, type: '802.1ad' },
  { id: 4094, priority: 5 },
];

test('Wireshark sees the new addresses, tags and DSCP, the old ECN, and the same checksum status', async () => {
  // These have ECN bits and a DSCP, and the IPv4 checksums are thereby wrong.
  const marked = [frame().fill(0xff, 15, 16), frame({ source: '::1' }).fill(0x6f, 14, 15).fill(0xfa, 15, 16)];
  const real = realEthernetRecords().filter((_, index) => index % 3 === 0);
  const sent = [...decodePcap(encodePcap([...randomFrames(600), ...marked, arpFrame])), ...real];
  const macs = { sourceMac: '02:aa:00:00:00:01', destinationMac: '02:BB:00:00:00:02' };
  const [{ records }] = await replay([replayCase(sent, { ...macs, popVlans: 8, pushVlans: twoTags, dscp: 46 })]);

  const set = ['eth.src', 'eth.dst', 'ieee8021ad.id', 'vlan.id', 'vlan.priority'];
  const kept = ['ip.dsfield.ecn', 'ipv6.tclass.ecn', 'ipv6.flow', 'ip.checksum.status', 'tcp.checksum', 'udp.checksum'];
  const fields = ['frame.protocols', 'ip.dsfield.dscp', 'ipv6.tclass.dscp', ...set, ...kept];
  const rows = tsharkFields(encodePcap([...sent, ...records]), fields).map((row) =>
    row.map((values) => values.split(',')[0]),
  );
  expect(records).toHaveLength(sent.length);
  rows.slice(sent.length).forEach(([layers, dscp4, dscp6, ...rest], index) => {
    const version = /^eth:ethertype:ieee8021ad:ethertype:vlan:ethertype:(ip|ipv6)\b/.exec(layers)?.[1];
    if (version || index < 600) expect(version === 'ip' ? dscp4 : dscp6).toBe('46');
    expect(rest).toEqual([
      '02:aa:00:00:00:01',
      '02:bb:00:00:00:02',
      '100',
      '4094',
      '5',
      ...rows[index].slice(-kept.length),
    ]);
  });
});

test('the stage changes no other byte, even of short and damaged frames, and counts what it cannot do', async () => {
  const damaged = decodePcap(encodePcap(damagedFrames(randomFrames(12))));
  const cut = decodePcap(encodePcap(randomFrames(50), { snapLength: 60 }));
  const odd = [Buffer.alloc(13, 1), arpFrame, frame({ mplsLabels: [7] }), frame().subarray(0, 33)];
  const [andBack, marked, popped, pushed, swapped, counted, overfull] = await replay([
    replayCase([...damaged, ...cut], { pushVlans: twoTags }, { popVlans: 2 }),
    replayCase(damaged, { dscp: 63 }),
    replayCase(
      [[], [1], [1, 2]].map((vlans) => frame({ vlans })),
      { popVlans: 1 },
    ),
    replayCase([frame({ vlans: [2] })], { pushVlans: [{ id: 1, type: '802.1ad' }] }),
    replayCase([frame()], { swapMacs: true, sourceMac: '02:00:00:00:00:09' }),
    replayCase(odd, { dscp: 1, popVlans: 1 }),
    replayCase([frame()], ...Array(17).fill({ pushVlans: twoTags })),
  ]);

  expect(hex(andBack.records)).toEqual(hex([...damaged, ...cut]));
  expect(andBack.records.slice(damaged.length).map(({ wireLength }) => wireLength)).toEqual(
    cut.map(({ wireLength }) => wireLength),
  );
  const changedBytes = damaged.map(
    ({ bytes }, index) => bytes.filter((byte, at) => byte !== marked.records[index].bytes[at]).length,
  );
  expect(Math.max(...changedBytes)).toBe(3);
  expect(popped.records.map(({ bytes }) => bytes)).toEqual([frame(), frame(), frame({ vlans: [2] })]);
  expect(pushed.records[0].bytes).toEqual(frame({ vlans: [1, 2] }));
  expect(swapped.records[0].bytes).toEqual(
    frame({ sourceMac: '02:00:00:00:00:09', destinationMac: '02:00:00:00:00:01' }),
  );
  expect(counted.records.map(({ bytes }) => bytes)).toEqual(odd);
  expect(counted.counts.stages.edit0.counters).toEqual({ tooShort: 1, notIp: 3, untagged: 3 });
  expect(overfull.counts.dropped).toEqual({ 'edit16/noRoom': 1 });
});
