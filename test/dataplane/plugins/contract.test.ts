import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventDevice, pipeline, runResources } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { total } from '../../support/run/live-dataplane.ts';
import { encodePcap, readRecords, writePcap } from '../../support/packets/pcap.ts';
import { pluginFile, throughPlugin } from '../../support/run/plugins.ts';
import { inAnyOrder } from '../../support/run/replay.ts';
import { damagedFrames, randomFrames, realEthernetRecords } from '../../support/packets/stage-traffic.ts';
import { tcpdumpSelects } from '../../support/packets/tcpdump.ts';
import { countReordered, flowFrames, flowOf, numbered, stampOf } from '../../support/packets/traffic.ts';

/**
 * Runs Pipelines side by side, each from its own input capture to its own output. An entry with no spec is only an
 * output.
 */
async function runPipelines(device: object, cases: Record<string, { read?: string; spec?: object }>) {
  const folder = scratchFolder();
  const entries = Object.entries(cases);
  const interfaces = entries.map(([name, { read }]) => ({ name, pcap: { read, write: join(folder, name) } }));
  const { pipelines } = await runResources([
    eventDevice({ interfaces, ...device }),
    ...entries.flatMap(([name, { spec }]) => (spec ? [pipeline(name, spec)] : [])),
  ]);
  for (const { received, transmitted, dropped } of Object.values(pipelines))
    expect(transmitted + total(dropped)).toBe(received);
  return { pipelines, output: (name: string) => readRecords(join(folder, name)) };
}

const inBothLanguages = (name: string) =>
  ['c', 'ts'].map((lang) => ({ name: lang, file: pluginFile(`${name}.${lang}`) }));

test('C and TypeScript plug-ins parse, count, rewrite and drop identically, and agree with tcpdump', async () => {
  const folder = scratchFolder();
  // tcpdump's `udp` does not skip VLAN tags and extension headers, so tcpdump is the reference only for frames without
  // them.
  const all = [...randomFrames(1500), ...damagedFrames(randomFrames(6)), ...realEthernetRecords()];
  const any = writePcap(join(folder, 'any'), all);
  const simple = tcpdumpSelects(
    writePcap(join(folder, 'random'), randomFrames(1500)),
    'ip or ip6[6] = 6 or ip6[6] = 17',
  );
  const plain = writePcap(join(folder, 'plain'), simple, { nanoseconds: true });
  const cases = ['c', 'ts'].flatMap((lang) => [
    [`${lang}-plain`, { read: plain, spec: throughPlugin(`${lang}-plain`, lang) }],
    [lang, { read: any, spec: throughPlugin(lang, lang, { port: 80, swap: true, log: join(folder, lang) }) }],
  ]);
  const { pipelines, output } = await runPipelines(
    { workers: 2, plugins: inBothLanguages('inspect') },
    Object.fromEntries(cases),
  );

  const count = (expression: string) => tcpdumpSelects(plain, expression).length;
  const dropped = { 'mine/port': count('udp dst port 53'), 'mine/badVerdict': count('ip proto 253') };
  const seen = { ipv4: count('ip'), ipv6: count('ip6'), fragments: count('ip[6:2] & 0x3fff != 0') };
  const passing = inAnyOrder(tcpdumpSelects(plain, 'not ip proto 253 and not udp dst port 53'));
  const sent = readRecords(any);
  const bytes = Buffer.concat(sent.map((record) => record.bytes));
  const byteSum = bytes.reduce((sum, byte) => sum + byte, 0);
  const inputs = new Set(sent.map((record) => record.bytes.toString('hex')));
  for (const lang of ['c', 'ts']) {
    expect(pipelines[`${lang}-plain`]).toMatchObject({ dropped, stages: { mine: { counters: seen } } });
    expect(inAnyOrder(output(`${lang}-plain`))).toEqual(passing);
    expect(pipelines[lang].stages.mine.counters).toMatchObject({ bytes: bytes.length, byteSum });
    const swappedBack = output(lang).map((record) => record.bytes.toString('hex').replace(/^(.{12})(.{12})/, '$2$1'));
    expect(swappedBack.filter((hex) => !inputs.has(hex))).toEqual([]);

    const log = readFileSync(join(folder, lang), 'utf8');
    const hooks =
      /^start 2\nstartWorker (?:0\nstartWorker 1|1\nstartWorker 0)\nstopWorker (\d+)\nstopWorker (\d+)\nstop\n$/;
    expect(log).toMatch(hooks);
    const [, one, other] = hooks.exec(log)!;
    expect(Number(one) + Number(other)).toBe(all.length);
  }
  expect(pipelines.ts).toEqual(pipelines.c);
  expect(inAnyOrder(output('ts'))).toEqual(inAnyOrder(output('c')));
});

test('both languages steer and resize packets like classify and rewrite, and agree with tcpdump', async () => {
  const folder = scratchFolder();
  const frames = [{}, { protocol: 'tcp' }, { source: '2001:db8::1' }, { payload: Buffer.alloc(5000, 1) }].flatMap(
    (shape) => [[], [5], [5, 6]].map((vlans) => frame({ ...shape, vlans })),
  );
  const read = writePcap(join(folder, 'in'), frames);
  const stagesOf = (lang: string) =>
    lang === 'builtin'
      ? [
          { name: 'tag', rewrite: { popVlans: 1, pushVlans: [{ id: 7 }, { id: 8 }] } },
          {
            name: 'sort',
            classify: { rules: [{ match: 'vlan and vlan and (udp or (vlan and udp))', next: 'builtin-udp' }] },
          },
        ]
      : [{ name: 'mine', plugin: { name: lang, ways: [{ name: 'udp', next: `${lang}-udp` }] } }];
  const langs = ['builtin', 'c', 'ts'];
  const { output } = await runPipelines(
    { workers: 2, plugins: inBothLanguages('steer') },
    Object.fromEntries(
      langs.flatMap((lang) => [
        [lang, { read, spec: { ...throughPlugin(lang, lang), stages: stagesOf(lang) } }],
        [`${lang}-udp`, {}],
      ]),
    ),
  );
  expect(output('builtin')).toHaveLength(3);
  expect(
    tcpdumpSelects(encodePcap(output('builtin-udp')), 'vlan 7 and vlan 8 and (udp or (vlan 6 and udp))'),
  ).toHaveLength(9);
  for (const lang of ['c', 'ts'])
    for (const way of ['', '-udp']) expect(inAnyOrder(output(lang + way))).toEqual(inAnyOrder(output(`builtin${way}`)));
});

test('with changesFlow, the stages after a plug-in schedule packets by their rewritten flows', async () => {
  const read = writePcap(join(scratchFolder(), 'flows'), numbered(flowFrames(64), 640));
  const merging = (through: string, name: string, changesFlow: boolean) => ({
    ...throughPlugin(through, name),
    stages: [
      {
        name: 'mine',
        plugin: { name, config: { merge: true }, changesFlow, ways: [{ name: 'udp', next: 'count' }] },
        next: through,
      },
      { name: 'count', plugin: { name: 'number' }, flowKey: 'source' },
    ],
  });
  const plugins = [...inBothLanguages('steer'), { name: 'number', file: pluginFile('number.ts') }];
  const { pipelines } = await runPipelines(
    { workers: 2, plugins },
    {
      c: { read, spec: merging('c', 'c', true) },
      ts: { read, spec: merging('ts', 'ts', true) },
      undeclared: { read, spec: merging('undeclared', 'c', false) },
    },
  );
  const byThread = (name: string) => Object.values(pipelines[name].stages.count.counters!);
  expect([byThread('c'), byThread('ts')]).toEqual([[640], [640]]);
  expect(byThread('undeclared')).toHaveLength(2);
});

test.for([
  { driver: 'sw', workers: 3 },
  { driver: 'dsw', workers: 2, tuning: { vectors: false, rxAdapter: 'dpdk' } },
  { driver: 'distributor', workers: 2 },
])('per-flow state needs no lock, and flows keep their order, on $driver', async (device) => {
  const read = writePcap(join(scratchFolder(), 'flows'), numbered(flowFrames(64), 12_800, 5));
  const { pipelines, output } = await runPipelines(
    { ...device, plugins: inBothLanguages('number') },
    {
      c: { read, spec: throughPlugin('c', 'c') },
      // The planner uses the stricter atomic schedule for an ordered TypeScript stage.
      ts: { read, spec: throughPlugin('ts', 'ts', {}, { schedule: device.driver === 'sw' ? 'ordered' : 'atomic' }) },
    },
  );
  for (const lang of ['c', 'ts']) {
    const frames = output(lang).map(({ bytes }) => bytes);
    const before = Array(64).fill(0);
    expect(frames).toHaveLength(12_800);
    expect(countReordered(frames)).toBe(0);
    expect(frames.filter((bytes) => stampOf(bytes) !== before[flowOf(bytes)]++)).toEqual([]);
  }
  expect(Object.keys(pipelines.ts.stages.mine.counters!)).toHaveLength(device.workers);
});
