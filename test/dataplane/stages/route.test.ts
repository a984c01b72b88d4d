import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { internetRoutes, seededRandom } from '../../../bench/packets/rule-sets.ts';
import { formatPrefix, hostBits } from '../../../dataplane/stages/addresses.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame, type Frame } from '../../support/packets/frames.ts';
import { startDataplane } from '../../support/run/live-dataplane.ts';
import { Namespace } from '../../support/network/netns.ts';
import { encodePcap, readRecords, writePcap, type PcapRecord } from '../../support/packets/pcap.ts';
import { throughStages } from '../../support/run/stage-run.ts';
import { arpFrame, damagedFrames, randomFrameSpecs, realEthernetRecords } from '../../support/packets/stage-traffic.ts';
import { tsharkFields } from '../../support/packets/tcpdump.ts';
import { SEED } from '../../support/soak.ts';

const nextHops = Array.from({ length: 6 }, (_, index) => ({
  name: `hop${index}`,
  interface: index % 2 ? 'odd' : 'even',
  mac: `02:00:00:00:aa:0${index}`,
}));
const outputs = ['even', 'odd'];
const indexOf = ({ nanoseconds }: PcapRecord) => nanoseconds / 1000;
const random = seededRandom(SEED);

/** Prefixes that nest and touch, and the addresses at both ends of each. */
function nestedPrefixes(version: 4 | 6, count: number, starts: number[]) {
  const bytes = version === 4 ? 4 : 16;
  const whole = (address: number[]) => formatPrefix({ version, address, length: 8 * bytes });
  const made = Array.from({ length: count }, () => {
    const length = 1 + random(8 * bytes);
    const any = Array.from({ length: bytes }, (_, at) => (at ? [0, 1, 128, 255][random(4)] : starts[random(3)]));
    const address = any.map((byte, at) => byte & ~hostBits(length, at));
    const last = any.map((byte, at) => byte | hostBits(length, at));
    const ends = length < 8 ? [any] : [address, last, any];
    return { prefix: formatPrefix({ version, address, length }), addresses: ends.map(whole) };
  });
  return { prefixes: made.map(({ prefix }) => prefix), addresses: made.flatMap(({ addresses }) => addresses) };
}

/** Returns the name of each address's next hop, if it has one. The kernel is only asked, and sends nothing. */
function linuxChooses(routes: { prefix: string; via: string }[], addresses: string[]) {
  const file = join(scratchFolder(), 'commands');
  const commands = [
    ...nextHops.flatMap(({ name }) => [`link add ${name} type veth peer name ${name}p`, `link set ${name} up`]),
    ...routes.map(
      ({ prefix, via }) => `route add ${via === 'blackhole' ? `${via} ${prefix}` : `${prefix} dev ${via}`}`,
    ),
    ...addresses.map((address) => `route get ${address}`),
  ];
  writeFileSync(file, `${commands.join('\n')}\n`);
  const answers = new Namespace({ ipv6: true }).shell(
    `ip -force -batch ${file} 2>/dev/null | grep -o '^[^ ]* .*dev hop.'`,
  );
  const chosen = new Map(answers.split('\n').map((line) => [line.split(' ')[0], line.slice(-4)]));
  return addresses.map((address) => chosen.get(address));
}

/** This works like throughStages, but without YAML, which would take most of the time. */
async function throughLargeRoute(frames: Buffer[], routes: object[]) {
  const folder = scratchFolder();
  const interfaces = [
    { name: 'in', pcap: { read: writePcap(join(folder, 'in'), frames, { nanoseconds: true }) } },
    ...outputs.map((name) => ({ name, pcap: { write: join(folder, name) } })),
  ];
  const p = { ingress: [{ interface: 'in' }], stages: [{ name: 'fwd', route: { nextHops, routes } }] };
  const dataplane = await startDataplane({ interfaces, tableMemory: '160Mi' }, { p });
  await expect.poll(async () => (await dataplane.report()).pipelines.p.received).toBe(frames.length);
  await dataplane.stop();
  const records = outputs.map((name) => [name, readRecords(join(folder, name))] as const);
  return { records, counts: (await dataplane.report()).pipelines.p };
}

const internet = internetRoutes(10_000);
const tables = {
  '10,000 IPv4 prefixes and more, in arrays': [
    { prefixes: internet.prefixes, addresses: internet.flows.slice(0, 2000).map(({ destination }) => destination) },
    nestedPrefixes(4, 500, [10, 130, 250]),
    nestedPrefixes(6, 1000, [0x20, 0x3f, 0xfd]),
  ],
  'default routes, and trees': [
    nestedPrefixes(4, 8, [10, 130, 250]),
    nestedPrefixes(6, 8000, [0x20, 0x3f, 0xfd]),
    { prefixes: ['0.0.0.0/0', '::/0'], addresses: ['100.1.2.3', '8000::1'] },
  ],
};

test.each(Object.entries(tables))('packets go where Linux sends them: %s', async (_, parts) => {
  const routes = [...new Set(parts.flatMap(({ prefixes }) => prefixes))].map((prefix) => ({
    prefix,
    via: prefix.endsWith('/0') ? 'hop0' : (nextHops[random(7)]?.name ?? 'blackhole'),
  }));
  const addresses = [...new Set(parts.flatMap((part) => part.addresses.slice(0, 3000)))];
  const frames = addresses.map((destination) => frame({ destination }));
  const { records, counts } = await throughLargeRoute(frames, routes);
  const expected = linuxChooses(routes, addresses);

  const taken = addresses.map((): string | undefined => undefined);
  for (const [output, list] of records)
    for (const record of list) {
      const hop = nextHops[record.bytes[5]];
      taken[indexOf(record)] = hop.interface === output ? hop.name : output;
    }
  expect(new Set(expected).size).toBe(nextHops.length + 1);
  expect(addresses.filter((_, index) => taken[index] !== expected[index])).toEqual([]);
  expect(counts.stages.fwd.counters).toEqual(
    Object.fromEntries(nextHops.map(({ name }) => [name, expected.filter((hop) => hop === name).length])),
  );
});

test('only the MAC addresses, TTL and checksum change, and unroutable packets are dropped with a reason', async () => {
  const sourceMac = '02:00:00:00:bb:00';
  const route = {
    nextHops: [{ ...nextHops[0], sourceMac }, nextHops[1]],
    routes: [
      { prefix: '0.0.0.0/0', via: 'hop0' },
      { prefix: '2000::/3', via: 'hop1' },
      { prefix: 'fc00::/7', via: 'hop1' },
      { prefix: '203.0.113.0/24', via: 'blackhole' },
    ],
  };
  const specs: Frame[] = [
    ...randomFrameSpecs(500).map((spec) => ({ ...spec, ttl: 2 + random(254) })),
    // These checksums carry when the TTL is decremented.
    ...[0xfefe, 0xfeff, 0xff00, 0xfffe].map((checksum) => ({
      fragment: { id: (frame().readUInt16BE(24) - checksum + 0xffff) % 0xffff, offset: 0, more: false },
    })),
  ];
  const forwarded = specs.map(({ ttl = 64, ...spec }) => {
    const isIpv6 = spec.destination?.includes(':');
    const macs = { destinationMac: nextHops[isIpv6 ? 1 : 0].mac, sourceMac: isIpv6 ? '02:00:00:00:00:02' : sourceMac };
    return frame({ ...spec, ...macs, ttl: ttl - 1 });
  });
  const local = [
    '0.0.0.0',
    '127.0.0.1',
    '169.254.1.1',
    '224.0.0.5',
    '239.255.255.250',
    '255.255.255.255',
    '::',
    '::1',
    'fe80::1',
    'ff02::1',
  ];
  const dropped = {
    noRoute: [frame({ destination: '4000::1' })],
    blackhole: [frame({ destination: '203.0.113.1' })],
    ttlExpired: [0, 1].flatMap((ttl) => [frame({ ttl }), frame({ ttl, destination: '2001:db8::2' })]),
    notRoutable: [
      ...local.flatMap((address) => [frame({ source: address }), frame({ destination: address })]),
      frame({ destinationMac: 'ff:ff:ff:ff:ff:ff' }),
    ],
    notIp: [arpFrame, frame({ mplsLabels: [16] }), Buffer.alloc(5)],
    malformed: [frame(), frame({ source: '2001:db8::1' })].flatMap((whole) => [
      whole.subarray(0, -1),
      whole.subarray(0, 30),
      Buffer.from(whole).fill(0x55, 14, 15),
    ]),
    badChecksum: [frame().fill(0, 24, 26)],
  };
  const snapped = { bytes: frame({ payload: 'cut off' }).subarray(0, 34), wireLength: 49, seconds: 1, nanoseconds: 0 };
  const stages = [{ name: 'fwd', route }];
  const options = { outputs, device: { tableMemory: '16Mi' } };
  const damaged = damagedFrames([
    frame({ vlans: [5], ipv4Options: Buffer.alloc(4, 1) }),
    frame({ source: '2001:db8::1' }),
  ]);
  const [exact, rough] = await Promise.all([
    throughStages([...specs.map(frame), ...Object.values(dropped).flat()], stages, options),
    throughStages([snapped, ...damaged, ...realEthernetRecords()], stages, options),
  ]);

  const left = Object.values(exact.records).flat();
  expect(left.map(indexOf).sort((a, b) => a - b)).toEqual([...specs.keys()]);
  expect(left.filter((record) => !record.bytes.equals(forwarded[indexOf(record)]))).toEqual([]);
  expect(exact.counts.dropped).toEqual(
    Object.fromEntries(Object.entries(dropped).map(([reason, frames]) => [`fwd/${reason}`, frames.length])),
  );

  expect(rough.records.even.filter(({ seconds }) => seconds === 1)).toMatchObject([{ wireLength: 49 }]);
  const ipv4 = encodePcap([...exact.records.even, ...rough.records.even], { snapLength: 90 });
  const statuses = tsharkFields(ipv4, ['ip.checksum.status']).map(([status]) => status.split(',')[0]);
  expect(new Set(statuses)).toEqual(new Set(['1']));
  expect(statuses.length).toBeGreaterThan(exact.records.even.length + 20);
});
