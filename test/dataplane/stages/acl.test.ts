import fc from 'fast-check';
import { expect, test } from 'vitest';
import { etherTypes, ethernetFrame, frame, protocols, type Frame } from '../../support/packets/frames.ts';
import { encodePcap, type PcapRecord } from '../../support/packets/pcap.ts';
import { throughStages } from '../../support/run/stage-run.ts';
import { arpFrame, damagedFrames, randomFrameSpecs, realEthernetRecords } from '../../support/packets/stage-traffic.ts';
import { tcpdumpSelects } from '../../support/packets/tcpdump.ts';
import { SEED } from '../../support/soak.ts';

const device = { tableMemory: '16Mi' };
/** A bare frame's timestamp is its index in the input. */
const indexesOf = (records: PcapRecord[]) => records.map(({ nanoseconds }) => nanoseconds / 1000).sort((a, b) => a - b);

function randomRules(count: number) {
  const some = <Value>(...values: Value[]) => fc.option(fc.constantFrom(...values), { nil: undefined, freq: 3 });
  const ports = some([53], [80, 443], ['0-1023'], [22, '8995-9005'], ['1024-65535'], ['255-256', '30000-50001']);
  const rule = (...prefixes: string[]) =>
    fc.record({
      action: fc.constantFrom('allow', 'deny'),
      source: fc.constantFrom(...prefixes),
      destination: some(...prefixes),
      protocol: some('tcp', 'udp'),
      sourcePorts: fc.oneof(ports, fc.constant(undefined)),
      destinationPorts: ports,
    });
  const anyRule = fc.oneof(
    rule('10.0.0.0/15', '10.1.4.0/22', '192.0.2.0/24', '192.0.3.4/30', '198.51.1.1', '192.168.0.0/16'),
    rule('2001:db8:4::/46', 'fd00:1:2::/64', 'fd00:1:3::4/126', '2001:db8:1::1', 'fe80::/10'),
  );
  return fc.sample(fc.noBias(anyRule), { numRuns: count, seed: SEED });
}

const LATER_FRAGMENT = '((ip and ip[6:2] & 0x1fff != 0) or (ip6 and ip6[6] = 44 and ip6[42:2] & 0xfff8 != 0))';

function expressionOf({ source, destination, protocol, sourcePorts, destinationPorts, laterFragments }) {
  const anyOf = (end: string, ports?: (string | number)[]) =>
    ports &&
    `(${ports.map((port) => `${end} ${typeof port === 'number' ? 'port' : 'portrange'} ${port}`).join(' or ')})`;
  const terms = [
    '(ip or ip6)',
    source && `src net ${source}`,
    destination && `dst net ${destination}`,
    typeof protocol === 'number' ? `proto ${protocol}` : protocol,
    anyOf('src', sourcePorts),
    anyOf('dst', destinationPorts),
    laterFragments !== undefined && `${laterFragments ? '' : 'not '}${LATER_FRAGMENT}`,
  ];
  return terms.filter(Boolean).join(' and ');
}

/** tcpdump does not look past tags and extension headers, so it is given an equivalent frame that has none. */
function plainTwin(spec: Frame) {
  const fragment = spec.fragment?.offset ? spec.fragment : undefined;
  return frame({ ...spec, vlans: [], extensionHeaders: [], fragment });
}

function untagged(bytes: Buffer) {
  const isTagged = [etherTypes.vlan, etherTypes.qinq].includes(bytes.readUInt16BE(12));
  return isTagged ? untagged(Buffer.concat([bytes.subarray(0, 12), bytes.subarray(16)])) : bytes;
}

function realFrames() {
  const all = realEthernetRecords().map(({ bytes }) => bytes);
  const comparable = 'not (ip6 and (ip6[6] = 0 or ip6[6] = 43 or ip6[6] = 44 or ip6[6] = 60)) and not mpls';
  return indexesOf(tcpdumpSelects(encodePcap(all.map(untagged)), comparable)).map((index) => all[index]);
}

const ruleSets = {
  'rules of all shapes': [
    { action: 'deny', protocol: 'udp', laterFragments: true },
    ...randomRules(30),
    { action: 'deny', protocol: 253, laterFragments: false },
    { action: 'allow', protocol: 'icmp', source: '0.0.0.0/0' },
    { action: 'deny', destinationPorts: [53] },
    { action: 'deny', protocol: 'tcp' },
  ],
  'long prefixes, for which most packets skip the lookup': [0, 1, 2, 3, 4, 5].flatMap((net) => [
    { action: 'deny', source: `10.0.${net}.0/${24 + net}`, destination: '192.0.0.0/21' },
    { action: 'allow', source: `10.1.${net}.4/30`, destination: '10.0.0.0/15' },
    { action: 'deny', source: `fd00:1:${net}::/${62 + net}`, destination: '2001:db8:4::/46' },
    { action: 'allow', source: `2001:db8:${net}::4/126`, destination: 'fd00:1::/45' },
  ]),
};

test.each(Object.entries(ruleSets))('the first matching rule wins, as tcpdump confirms: %s', async (_, set) => {
  // Each frame is sent twice, so that the second one can hit a worker's flow cache.
  const once = randomFrameSpecs(4000);
  const specs = [...once, ...once];
  const others = [arpFrame, ...realFrames()];
  const twins = encodePcap([...specs.map(plainTwin), ...others.map(untagged)], { snapLength: 128 });
  const rules = set.map((rule, index) => ({ ...rule, name: `r${index}` }));
  const { records, counts } = await throughStages(
    [...specs.map(frame), ...others],
    [{ name: 'wall', acl: { default: 'allow', rules } }],
    { device: { ...device, workers: 2 } },
  );

  const winners = Array.from([...specs, ...others], () => ({ name: 'default', action: 'allow' }));
  for (const rule of rules.toReversed())
    for (const index of indexesOf(tcpdumpSelects(twins, expressionOf(rule as never)))) winners[index] = rule;
  const hits = {};
  for (const { name } of winners) hits[name] = (hits[name] ?? 0) + 1;
  const allowed = winners.flatMap(({ action }, index) => (action === 'allow' ? [index] : []));
  expect(Object.keys(hits).length).toBeGreaterThan(15);
  expect(counts.dropped).toEqual({ 'wall/denied': winners.length - allowed.length });
  expect(counts.stages.wall.counters).toEqual(hits);
  expect(indexesOf(records.out)).toEqual(allowed);
});

test('truncating or encapsulating a packet does not get it past a rule', async () => {
  const [ipv4, ipv6] = ['198.51.100.1', '2001:db8::2'].map(
    (destination) =>
      (spec: Frame = {}) =>
        frame({ destination, protocol: 'tcp', destinationPort: 22, ...spec }),
  );
  const fragment = { id: 1, offset: 0, more: true };
  const withLength = (bytes: Buffer, at: number, length: number) => (bytes.writeUInt16BE(length, at), bytes);
  const denied = [
    ...[ipv4, ipv6].flatMap((ip) => [ip({ vlans: [1, 2, 3] }), ip({ mplsLabels: [16, 17] }), ip({ fragment })]),
    ipv4({ ipv4Options: Buffer.alloc(40, 1), payload: Buffer.alloc(5000) }),
    ipv6({ extensionHeaders: [protocols.hopByHop, protocols.routing, protocols.ah, protocols.options], fragment }),
    // Segmentation offload leaves the length out.
    withLength(ipv4(), 16, 0),
  ];
  const malformed = [
    ipv4({ fragment }).subarray(0, 14 + 20 + 3),
    ipv4().subarray(0, 14 + 19),
    // The ports are in the padding, where the receiver does not look.
    withLength(ipv4({ fragment, destinationPort: 80 }), 16, 20),
    withLength(ipv6({ fragment, destinationPort: 80 }), 18, 8),
    ipv4({ destinationPort: 80 }).fill(0x44, 14, 15),
    ipv6({ extensionHeaders: [protocols.options] }).subarray(0, 14 + 40 + 4),
    ipv6({ extensionHeaders: Array(300).fill(protocols.options) }),
    ipv4({ vlans: Array(600).fill(7) }),
  ];
  const allowed = [
    ...[ipv4, ipv6].flatMap((ip) => [ip({ destinationPort: 80 }), ip({ fragment: { ...fragment, offset: 1480 } })]),
    ethernetFrame(0x88b5, Buffer.alloc(5000)),
    Buffer.alloc(5),
  ];
  // Each damaged frame still goes to port 22, or has no ports, or has a damaged protocol field.
  const damaged = damagedFrames([ipv4({ vlans: [5] }), ipv6({ extensionHeaders: [protocols.options] })]);
  const stages = [{ name: 'wall', acl: { default: 'allow', rules: [{ action: 'deny', destinationPorts: [22] }] } }];
  const [crafted, fuzzed] = await Promise.all([
    throughStages([...allowed, ...denied, ...malformed], stages, { device }),
    throughStages(damaged, stages, { device }),
  ]);

  expect(indexesOf(crafted.records.out)).toEqual([...allowed.keys()]);
  expect(crafted.counts.dropped).toEqual({ 'wall/denied': denied.length, 'wall/malformed': malformed.length });
  const toSsh = '(ip6 and ip6[6] = 60 and ip6[40:2] = 0x600 and ip6[50:2] = 22) or (vlan and dst port 22)';
  expect(tcpdumpSelects(fuzzed.input, toSsh).length).toBeGreaterThan(100);
  expect(tcpdumpSelects(fuzzed.paths.out, toSsh)).toEqual([]);
});
