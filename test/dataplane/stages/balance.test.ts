import { join } from 'node:path';
import { expect, test } from 'vitest';
import { statusIn } from '../../support/run/bridge.ts';
import { eventDevice, pipeline, startRun, writeManifest } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame, type Frame } from '../../support/packets/frames.ts';
import { framePipe } from '../../support/run/live-dataplane.ts';
import { twoHostsAndMiddle } from '../../support/network/netns.ts';
import { encodePcap, readFrames } from '../../support/packets/pcap.ts';
import { inAnyOrder } from '../../support/run/replay.ts';
import { throughStages } from '../../support/run/stage-run.ts';
import {
  arpFrame,
  damagedFrames,
  randomFrames,
  randomFrameSpecs,
  realEthernetRecords,
} from '../../support/packets/stage-traffic.ts';
import { tsharkFields } from '../../support/packets/tcpdump.ts';

const answerTo = (spec: Frame): Frame => ({
  ...spec,
  source: spec.destination,
  destination: spec.source,
  sourcePort: spec.destinationPort,
  destinationPort: spec.sourcePort,
});

test("weights hold, Wireshark's conversations stay together, and another node does the same", async () => {
  const outputs = ['a', 'b', 'c'];
  const targets = outputs.map((name, index) => ({ interface: name, weight: [1, 2, 5][index] }));
  const specs = randomFrameSpecs(1000);
  const conversations = [...specs.map(frame), ...specs.map(answerTo).map(frame), ...realEthernetRecords()];
  const many = Array.from({ length: 20_000 }, (_, index) =>
    frame({ source: '203.0.113.1', sourcePort: 10_000 + index }),
  );
  const odd = [arpFrame, ...damagedFrames(randomFrames(4)).map((bytes) => bytes.fill(0xdd, 0, 1))];
  const frames = [...conversations, ...many, ...odd];
  const [{ records, counts }, other] = await Promise.all([
    throughStages(frames, [{ name: 'spread', balance: { targets } }], { outputs }),
    throughStages(frames, [{ name: 'spread', balance: { targets: targets.toReversed() } }], {
      outputs,
      device: { workers: 3, driver: 'dsw' },
    }),
  ]);

  const isOfMany = ({ bytes }) => bytes.includes(Buffer.of(203, 0, 113, 1));
  for (const { interface: name, weight } of targets) {
    expect(Math.abs(records[name].filter(isOfMany).length / many.length - weight / 8)).toBeLessThan(0.01);
    expect(inAnyOrder(other.records[name]).join() === inAnyOrder(records[name]).join()).toBe(true);
    expect(counts.stages.spread.counters?.[name]).toBe(records[name].length);
  }

  const left = outputs.flatMap((name) =>
    records[name].filter((record) => !isOfMany(record) && record.bytes[0] !== 0xdd).map((record) => ({ name, record })),
  );
  const fields = ['tcp.stream', 'udp.stream', 'frame.protocols', 'ip.fragment.count', 'ipv6.fragment.count'];
  const rows = tsharkFields(encodePcap(left.map(({ record }) => record)), fields);
  // Wireshark also looks into tunnels, ICMP errors and reassembled fragments, which are flows of their own here.
  const seen = rows.flatMap(([tcp, udp, layers, ...reassembled], index) =>
    (tcp || udp) && !/icmp|gre|fraghdr/.test(layers) && !reassembled.join('')
      ? { stream: `${tcp}/${udp}`, name: left[index].name }
      : [],
  );
  const streams = [...Map.groupBy(seen, ({ stream }) => stream).values()];
  expect(streams.filter((packets) => packets.length > 1).length).toBeGreaterThan(400);
  expect(streams.filter((packets) => packets.some(({ name }) => name !== packets[0].name))).toEqual([]);
});

test('when a link goes down or an edit removes a target, only its flows move, and they come back', async () => {
  const { middle, right } = twoHostsAndMiddle();
  const [folder, pipe] = [scratchFolder(), framePipe()];
  const files = ['a', 'b'].map((name) => ({ name, pcap: { write: join(folder, name) } }));
  const interfaces = [
    { name: 'in', pcap: { read: pipe.path } },
    { name: 'lan', afPacket: { device: 'lan' } },
    ...files,
  ];
  const deploy = (...names: string[]) =>
    writeManifest(join(folder, 'edge.yaml'), [
      eventDevice({ workers: 2, interfaces }),
      pipeline('test', {
        ingress: [{ interface: 'in' }],
        stages: [
          { name: 'spread', flowKey: 'source', balance: { targets: names.map((name) => ({ interface: name })) } },
        ],
      }),
    ]);
  const run = startRun(['-f', deploy('a', 'lan', 'b'), '--watch', '--listen', ':9464'], { through: middle.through });
  const [arrived] = await Promise.all([right.capture(), run.logged('running')]);
  const counts = () => statusIn(middle).report.pipelines.test;
  const untilDown = (...down: string[]) => expect.poll(() => counts().stages.spread.details).toEqual({ down });

  const sources = Array.from({ length: 200 }, (_, index) => `10.0.0.${index}`);
  let round = 0;
  /** Returns each source's target. The port differs in each round, which flowKey `source` must ignore. */
  async function sendRound() {
    const frames = sources.map((source) => frame({ source, sourcePort: 1000 + round }));
    round++;
    pipe.send(frames);
    const find = () => {
      const got = [
        ['lan', arrived()] as const,
        ...files.map(({ name, pcap }) => [name, readFrames(pcap.write)] as const),
      ];
      const targets = new Map(got.flatMap(([name, all]) => all.map((bytes) => [bytes.toString('hex'), name])));
      return frames.map((bytes) => targets.get(bytes.toString('hex')));
    };
    await expect.poll(find).not.toContain(undefined);
    return find();
  }
  function expectOnlyMoved(gone: string, before: unknown[], after: unknown[]) {
    expect(after.map((name, index) => (before[index] === gone ? gone : name))).toEqual(before);
    expect(new Set(after.filter((_, index) => before[index] === gone))).toEqual(
      new Set(before.filter((name) => name !== gone)),
    );
  }
  const setLink = (state: string) => middle.shell(`ip link set lan ${state}`);

  await untilDown();
  const usual = await sendRound();
  expect(new Set(usual)).toEqual(new Set(['a', 'b', 'lan']));
  setLink('down');
  await untilDown('lan');
  expectOnlyMoved('lan', usual, await sendRound());
  setLink('up');
  await untilDown();
  expect(await sendRound()).toEqual(usual);

  deploy('b', 'lan');
  await run.logged('applied the manifests');
  expectOnlyMoved('a', usual, await sendRound());
  expect(counts().dropped).toEqual({});

  right.shell('ip link set eth0 down');
  await untilDown('lan');
  deploy('lan');
  await run.logged('applied the manifests', 2);
  pipe.send([frame()]);
  await expect.poll(() => counts().dropped).toEqual({ 'spread/allDown': 1 });
});
