import { createSocket } from 'node:dgram';
import { once } from 'node:events';
import { describe, expect, onTestFinished, test } from 'vitest';
import { frame } from '../../support/packets/frames.ts';
import { framePipe, schedulers, startDataplane } from '../../support/run/live-dataplane.ts';
import { encodePcap } from '../../support/packets/pcap.ts';
import { throughStages } from '../../support/run/stage-run.ts';
import { arpFrame, damagedFrames, randomFrames, realEthernetRecords } from '../../support/packets/stage-traffic.ts';
import { tsharkFields } from '../../support/packets/tcpdump.ts';

const IPFIX_PORT = 4739;

async function startCollector() {
  const socket = createSocket({ type: 'udp4', recvBufferSize: 2 ** 22 }).bind(0, '127.0.0.1');
  await once(socket, 'listening');
  onTestFinished(() => void socket.close());
  const messages: Buffer[] = [];
  socket.on('message', (message) => messages.push(message));
  return { messages, collectors: [{ name: 'noc', host: '127.0.0.1', port: socket.address().port }] };
}

/** Returns the records as tshark reads them, which also checks the sequence numbers. */
function readIpfix(messages: Buffer[]) {
  const fields = 'srcaddr srcaddrv6 dstaddr dstaddrv6 srcport dstport protocol packets octets flow_end_reason'.split(
    ' ',
  );
  const capture = encodePcap(messages.map((payload) => frame({ destinationPort: IPFIX_PORT, payload })));
  return tsharkFields(capture, ['_ws.expert', ...fields.map((field) => `cflow.${field}`)]).flatMap(
    ([expert, ...row]) => {
      expect(expert).toBe('');
      const [source4, source6, destination4, destination6, ...rest] = row;
      const columns = [source4 || source6, destination4 || destination6, ...rest].map((column) => column.split(','));
      return columns[0].map((_, index) => {
        const [source, destination, from, to, protocol, packets, bytes, reason] = columns.map(
          (column) => column[index],
        );
        return {
          key: `${protocol} ${source} ${from} ${destination} ${to}`,
          packets: +packets,
          bytes: +bytes,
          reason: +reason,
        };
      });
    },
  );
}

function sumByKey(rows: { key: string; packets: number; bytes: number }[]) {
  const sums: Record<string, { packets: number; bytes: number }> = {};
  for (const { key, packets, bytes } of rows) {
    const sum = (sums[key] ??= { packets: 0, bytes: 0 });
    sum.packets += packets;
    sum.bytes += bytes;
  }
  return sums;
}

/** A row for each IP packet, from tshark's reading of its outermost headers. */
function packetsByTshark(capture: string) {
  const ip = 'ip.src ip.dst ip.len ip.proto ip.flags.mf ip.frag_offset ipv6.src ipv6.dst ipv6.plen ipv6.nxt';
  const extensions = 'ipv6.hopopts.nxt ipv6.dstopts.nxt ipv6.routing.nxt ah.next_header ipv6.fraghdr.nxt';
  const names = `frame.protocols ${ip} ${extensions} tcp.srcport tcp.dstport udp.srcport udp.dstport`.split(' ');
  return tsharkFields(capture, names).flatMap((row) => {
    const all = (name: string) => row[names.indexOf(name)].split(',').filter(Boolean);
    const first = (name: string) => all(name)[0];
    const layer = /^eth:ethertype:(?:(?:vlan|ieee8021ad):ethertype:|mpls:)*(ipv6|ip)\b/.exec(row[0])?.[1];
    if (!layer) return [];
    const isFragment =
      layer === 'ip'
        ? ['1', 'True'].includes(first('ip.flags.mf')) || first('ip.frag_offset') !== '0'
        : first('ipv6.fraghdr.nxt');
    const chain = [first('ipv6.nxt'), ...extensions.split(' ').flatMap(all)];
    const protocol =
      layer === 'ip' ? first('ip.proto') : chain.find((next) => !['0', '43', '44', '51', '60'].includes(next));
    const transport = isFragment ? undefined : { 6: 'tcp', 17: 'udp' }[protocol];
    const [from, to] = ['src', 'dst'].map(
      (end) => `${first(`${layer}.${end}`)} ${transport ? first(`${transport}.${end}port`) : 0}`,
    );
    const bytes = layer === 'ip' ? +first('ip.len') : 40 + +first('ipv6.plen');
    const conversation = `${protocol} ${[from, to].sort().join(' ')} ${isFragment ? 'fragments' : ''}`;
    return [{ key: `${protocol} ${from} ${to}`, conversation, packets: 1, bytes }];
  });
}

test('counts, top talkers and IPFIX records agree with tshark', async () => {
  const frames = [...randomFrames(1000), ...randomFrames(1500), arpFrame, ...realEthernetRecords()];
  const { messages, collectors } = await startCollector();
  const stages = [{ name: 'count', flows: { collector: 'noc', topTalkers: 20, idleTimeout: '1h' } }];
  const { input, counts } = await throughStages(frames, stages, { device: { workers: 2, collectors } });

  const packets = packetsByTshark(input);
  const conversations = Object.values(sumByKey(packets.map((row) => ({ ...row, key: row.conversation }))));
  const { counters, details } = counts.stages.count;
  expect(counters).toMatchObject({
    started: conversations.length,
    ended: conversations.length,
    notIp: frames.length - packets.length,
  });
  expect(details.topTalkers.map(({ bytes }) => bytes)).toEqual(
    conversations
      .map(({ bytes }) => bytes)
      .sort((a, b) => b - a)
      .slice(0, 20),
  );
  const [{ protocol, source, sourcePort, destination, destinationPort }] = details.topTalkers;
  expect(sumByKey(packets)).toHaveProperty([`${protocol} ${source} ${sourcePort} ${destination} ${destinationPort}`]);
  await expect.poll(() => sumByKey(readIpfix(messages))).toEqual(sumByKey(packets));
  expect(readIpfix(messages)).toHaveLength(counters.exported);
});

test('a full table counts what it misses, and every packet passes, damaged ones too', async () => {
  const distinct = Array.from({ length: 5000 }, (_, port) => frame({ sourcePort: port }));
  const frames = [...distinct, ...distinct, ...damagedFrames(randomFrames(10))];
  const stages = [
    { name: 'small', flows: { maxFlows: 1000, idleTimeout: '1h' } },
    { name: 'large', flows: { idleTimeout: '1h' } },
  ];
  const { records, counts } = await throughStages(frames, stages, { device: { tuning: { vectors: false } } });
  expect(records.out.map(({ bytes }) => bytes.toString('hex'))).toEqual(frames.map((bytes) => bytes.toString('hex')));
  const { small, large } = counts.stages;
  expect(small.counters).toMatchObject({ started: 1000, untracked: frames.length - 2000 - large.counters.notIp });
  expect(large.counters).not.toHaveProperty('untracked');
});

describe.each(Object.entries(schedulers).slice(0, 3))('on %s', (_, scheduler) => {
  test('an edit keeps the table, timer events export and end flows, and their entries are reused', async () => {
    const pipe = framePipe();
    const { messages, collectors } = await startCollector();
    const counting = (flows: object) => ({
      test: {
        ingress: [{ interface: 'in' }],
        stages: [{ name: 'count', flows: { maxFlows: 100, collector: 'noc', ...flows } }],
        egress: { interface: 'out' },
      },
    });
    const interfaces = [
      { name: 'in', pcap: { read: pipe.path } },
      { name: 'out', discard: {} },
    ];
    const dataplane = await startDataplane(
      { ...scheduler, workers: 2, interfaces, collectors },
      counting({ idleTimeout: '1h' }),
    );
    const stage = async () => (await dataplane.report()).pipelines.test.stages.count;
    const hundred = (first: number) => Array.from({ length: 100 }, (_, port) => frame({ sourcePort: first + port }));

    pipe.send(hundred(0));
    await expect.poll(stage).toMatchObject({ details: { flows: 100, topTalkers: { length: 10 } } });
    await dataplane.apply(counting({ idleTimeout: '1h', activeTimeout: '100ms' }));
    await expect.poll(async () => (await stage()).counters).toEqual({ started: 100, exported: 100 });
    await dataplane.apply(counting({ idleTimeout: '100ms' }));
    await expect.poll(stage).toMatchObject({ counters: { ended: 100 }, details: { flows: 0, topTalkers: [] } });
    pipe.send(hundred(1000));
    await expect.poll(async () => (await stage()).counters).toEqual({ started: 200, ended: 200, exported: 200 });
    await dataplane.stop();

    if (scheduler.driver !== 'sw') return;
    const [activeTimeout, idleTimeout] = [2, 1];
    await expect
      .poll(() => readIpfix(messages).map(({ reason }) => reason))
      .toEqual([...Array(100).fill(activeTimeout), ...Array(100).fill(idleTimeout)]);
  });
});
