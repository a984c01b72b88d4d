/** Checks the traffic that generators send, using tshark. */
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { wire } from '../../support/run/agent.ts';
import { eventDevice, pipeline, runResources } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { encodePcap, readRecords, type PcapRecord } from '../../support/packets/pcap.ts';
import { tsharkFields } from '../../support/packets/tcpdump.ts';

const WARNING = 0x60_0000;
const [SYN, SYN_ACK, ACK, PUSH, FIN] = [0x02, 0x12, 0x10, 0x18, 0x11];

/** Runs each generator to its end, into a capture of its own. */
async function generate(generators: Record<string, object>, device: object = {}) {
  const folder = scratchFolder();
  const names = Object.keys(generators);
  const interfaces = names.flatMap((name) => [
    { name, generator: generators[name] },
    { name: `${name}-out`, pcap: { write: join(folder, name) } },
  ]);
  const stages = [{ name: 'spread', work: { cycles: 100 } }];
  const report = await runResources([
    eventDevice({ interfaces, ...device }),
    ...names.map((name) => pipeline(name, { ...wire(name, `${name}-out`), stages })),
  ]);
  expect(report.generators).toBeUndefined();
  return Object.fromEntries(names.map((name) => [name, readRecords(join(folder, name))]));
}

/** Asserts that tshark finds no fault in any packet, and returns each packet's fields by name. */
function dissect(captures: Record<string, PcapRecord[]>, transport: string, wanted: string[]) {
  const fields = [...wanted, '_ws.expert.severity', 'ip.checksum.status', `${transport}.checksum.status`];
  const rows = tsharkFields(encodePcap(Object.values(captures).flat()), fields);
  const isFaulty = (row: string[]) => {
    const [severities, ipChecksum, checksum] = row.slice(wanted.length);
    return severities.split(',').some((each) => Number(each) >= WARNING) || ipChecksum === '0' || checksum !== '1';
  };
  expect(rows.filter(isFaulty).slice(0, 5)).toEqual([]);
  const named = rows.map((row) => Object.fromEntries(wanted.map((field, at) => [field, row[at]])));
  return Object.fromEntries(Object.entries(captures).map(([name, { length }]) => [name, named.splice(0, length)]));
}

type Row = Record<string, string>;

/** Counts how often each value of the fields occurs. Packets that have none of the fields are skipped. */
function countBy(rows: Row[], ...fields: string[]) {
  const counts: Record<string, number> = {};
  for (const key of rows.map((row) =>
    fields
      .map((field) => row[field])
      .join(' ')
      .trim(),
  )) {
    if (key) counts[key] = (counts[key] ?? 0) + 1;
  }
  return counts;
}

function maxConcurrent(rows: Row[]) {
  const lastOf = new Map(rows.map((row) => [row['tcp.stream'], row]));
  let open = 0;
  const change = (row: Row) => Number(Number(row['tcp.flags']) === SYN) - Number(lastOf.get(row['tcp.stream']) === row);
  return Math.max(...rows.map((row) => (open += change(row))));
}

test('tshark reads whole conversations, with no warning or bad checksum', async () => {
  const captures = await generate({
    v4: { profile: 'http', conversations: 1000, flows: 100 },
    v6: { profile: 'http', conversations: 1000, flows: 1000, ipFamily: 'IPv6', replyBytes: 3001, skew: 1 },
    post: { profile: 'http', conversations: 5, requests: 3, requestBytes: 100_000, replyBytes: 0, source: '10.0.0.1' },
    raw: { profile: 'tcp', conversations: 20, flows: 3, requestBytes: 1, replyBytes: 5000, source: '10.0.0.2' },
  });
  const tcp = ['tcp.stream', 'tcp.flags', 'tcp.len', 'tcp.analysis.flags', 'frame.len'];
  const http = ['http.request.method', 'http.response.code', 'http.content_length'];
  const { v4, v6, post, raw } = dissect(captures, 'tcp', [...tcp, ...http, 'ip.version']);

  expect(countBy(v4, ...http)).toEqual({ GET: 1000, '200 1000': 1000 });
  expect(countBy(v6, ...http)).toEqual({ GET: 1000, '200 3001': 1000 });
  expect(countBy(post, ...http)).toEqual({ 'POST  100000': 15, '200 0': 15 });
  expect([countBy(v4, 'ip.version'), countBy(v6, 'ip.version')]).toEqual([{ 4: v4.length }, { 6: v6.length }]);
  expect(countBy([v4, v6, post, raw].flat(), 'tcp.analysis.flags')).toEqual({});
  expect([v4, v6, post].map((rows) => Object.keys(countBy(rows, 'tcp.stream')).length)).toEqual([1000, 1000, 5]);
  expect([v6, post].map((rows) => Math.max(...rows.map((row) => Number(row['frame.len']))))).toEqual([1514, 1514]);

  const segments = [[SYN], [SYN_ACK], [ACK], [PUSH, 1], [ACK, 1444], [ACK, 1444], [ACK], [ACK, 1444], [PUSH, 668]];
  const streams = Object.values(Object.groupBy(raw, (row) => row['tcp.stream']));
  expect(streams.map((rows) => rows.map((row) => [Number(row['tcp.flags']), Number(row['tcp.len'])]))).toEqual(
    Array(20).fill([...segments, [FIN], [FIN], [ACK]].map(([flags, bytes = 0]) => [flags, bytes])),
  );
  expect([v4, raw].map(maxConcurrent)).toEqual([100, 3]);
});

test('datagrams have the sizes, addresses and mix of flows that were asked for', async () => {
  const captures = await generate(
    {
      plain: { packets: 2048 },
      ranges: { packets: 600, flows: 300, size: 54, source: '10.1.2.0/29', destination: '192.0.2.8/30', port: 4000 },
      pair: { packets: 8192, flows: 8192, source: '10.0.0.1', destination: '10.0.0.2', size: 65 },
      v6: { packets: 300, flows: 300, source: '2001:db8::ff00/120', destination: '2001:db8:1::7' },
      jumbo: { packets: 100, size: 9001 },
      imix: { profile: 'imix', packets: 120 },
      imix6: { profile: 'imix', packets: 120, ipFamily: 'IPv6' },
      skewed: { packets: 5000, flows: 10, skew: 1 },
    },
    { workers: 2 },
  );
  const flow = ['ip.src', 'ipv6.src', 'udp.srcport', 'ip.dst', 'ipv6.dst', 'udp.dstport'];
  const rows = dissect(captures, 'udp', [...flow, 'frame.len']);
  const values = (name: string, field: string) => Object.keys(countBy(rows[name], field)).sort();
  const packetsByFlow = (name: string) => Object.values(countBy(rows[name], ...flow));

  expect(Object.fromEntries(Object.keys(rows).map((name) => [name, countBy(rows[name], 'frame.len')]))).toEqual({
    plain: { 64: 2048 },
    ranges: { 54: 600 },
    pair: { 65: 8192 },
    v6: { 74: 300 },
    jumbo: { 9001: 100 },
    imix: { 60: 70, 590: 40, 1514: 10 },
    imix6: { 74: 70, 590: 40, 1514: 10 },
    skewed: { 64: 5000 },
  });
  expect(packetsByFlow('plain')).toEqual(Array(1024).fill(2));
  expect(packetsByFlow('ranges')).toEqual(Array(300).fill(2));
  expect(packetsByFlow('pair')).toHaveLength(8192);

  expect(values('ranges', 'ip.src')).toEqual([1, 2, 3, 4, 5, 6].map((host) => `10.1.2.${host}`));
  expect(values('ranges', 'ip.dst')).toEqual(['192.0.2.10', '192.0.2.9']);
  expect(values('ranges', 'udp.dstport')).toEqual(['4000']);
  const hosts = Array.from({ length: 254 }, (_, index) => `2001:db8::${(0xff01 + index).toString(16)}`);
  expect([values('v6', 'ipv6.src'), values('v6', 'ipv6.dst')]).toEqual([hosts, ['2001:db8:1::7']]);

  // Flow n, which has the nth source address, should be within four standard deviations of its share.
  const bySource = countBy(rows.skewed, 'ip.src');
  const ranks = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];
  for (const rank of ranks) {
    const expected = 5000 / rank / ranks.reduce((sum, each) => sum + 1 / each, 0);
    expect(Math.abs(bySource[`198.18.0.${rank}`] - expected)).toBeLessThan(4 * Math.sqrt(expected));
  }
});

test('the same seed gives the same bytes at any rate, and another seed gives other flows', async () => {
  const generators = (more: object, seed: number) => ({
    imix: { profile: 'imix', packets: 500, skew: 0.8, seed: 7, ...more },
    http: { profile: 'http', conversations: 50, flows: 20, skew: 0.8, seed: 7, ...more },
    varied: { packets: 100, seed },
  });
  const [one, other] = await Promise.all([generate(generators({}, 1)), generate(generators({ rate: 20_000 }, 2))]);
  // The scheduler keeps only each flow's order. The frames hold their serial numbers, so this compares that too.
  const inHex = (records: PcapRecord[], from?: number, to?: number) =>
    records.map(({ bytes }) => bytes.toString('hex', from, to)).sort();
  expect([one.imix.length, one.http.length]).toEqual([500, 400]);
  expect(inHex(other.imix)).toEqual(inHex(one.imix));
  expect(inHex(other.http)).toEqual(inHex(one.http));
  const endpoints = [one, other].flatMap(({ varied }) => inHex(varied, 26, 38));
  expect(new Set(endpoints).size).toBe(200);
});

test('sends at the configured rate', async () => {
  const { paced } = await generate({ paced: { rate: 5000, packets: 2500 } });
  const times = paced.map(({ seconds, nanoseconds }) => seconds - paced[0].seconds + nanoseconds / 1e9);
  // The median ignores the times when the worker was descheduled.
  const spans = times.slice(500).map((time, index) => time - times[index]);
  expect(spans.sort((one, other) => one - other)[1000]).toBeCloseTo(0.1, 1.7);
});
