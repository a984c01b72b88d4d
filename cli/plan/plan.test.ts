import { describe, expect, test } from 'vitest';
import { deviceText, documents, pipelineText, planOf } from '../../test/support/run/manifest-text.ts';
import { plain } from '../terminal.ts';
import { describeNumbered } from './descriptions.ts';
import { PLAN_FORMATS } from './plan.ts';
import { planAsText } from './text.ts';

const manifest = (device = {}) =>
  documents(
    deviceText({ workers: '2', ...device }),
    pipelineText({
      ingress: '[{interface: wan, match: "len > 60 && ip"}]',
      stages: `[{name: pick, schedule: parallel, filter: {expression: tcp}}, {name: think, schedule: ordered, work: {}},
        {name: turn, workers: [1], rewrite: {swapMacs: true}}]`,
    }),
  );

describe('as text', () => {
  test('shows hops, fusion, stronger schedules, links and memory', async () => {
    const plan = await planOf(manifest());
    const text = planAsText([plan], plain);
    expect(text).toContain('Pipeline web: 3 stages in 2 hops');
    expect(text).toMatch(/queue 0 +ordered, workers 0-1.*\n +pick +filter: tcp\n +think +work.*\n +fused: these 2/);
    expect(text).toContain('note: pick asks for parallel and gets ordered');
    expect(text).toMatch(/queue 1 +atomic, worker 1 \(single link\)/);
    expect(text).toContain('note: turn is not fused with think: their workers differ');
    expect(text).toMatch(/port 1 +worker 1 +queue 0\n +port 2 +worker 1 +queue 1\n/);
    expect(text).toContain(`in ${plan.device.memory.bytes / 2 ** 21} hugepages of 2Mi`);
  });

  test("shows an interface's queues", async () => {
    const plan = await planOf(deviceText({ workers: '2', interfaces: '[{name: wan, afPacket: {device: net1}}]' }));
    expect(planAsText([plan], plain)).toMatch(/device=net1\n +2 Rx queues of 2,048 frames, 2 Tx queues\n/);
  });

  test('says which workers receive, when the scheduler is used, and what that does to the Tx queues', async () => {
    const device = deviceText({
      workers: '2',
      interfaces: '[{name: wan, afPacket: {device: net1}}, {name: lan, discard: {}}]',
      plugins: '[{name: delay, file: /delay.so}]',
      tuning: '{drainTimeout: 250ms}',
    });
    const textWith = async (stages: string) =>
      planAsText([await planOf(documents(device, pipelineText({ stages })))], plain);
    const direct = await textWith('[{name: late, plugin: {name: delay}}]');
    expect(direct).toContain('runToCompletion on, fuse on, vectors on, rxAdapter builtin, drainTimeout 250ms');
    expect(direct).toMatch(/from wan +received by workers 0-1,.*\n +path +packets run to completion.*\n +queue 0/);
    expect(await textWith('[{name: late, plugin: {name: delay, buffers: 8}}]')).toMatch(
      /path +all packets go through the scheduler, because late .*\n +they leave on one Tx queue/,
    );
  });

  test('leaves out the links and tuning settings that a driver lacks', async () => {
    const text = planAsText([await planOf(documents(deviceText({ driver: 'distributor' }), pipelineText()))], plain);
    expect(text).toContain('rte_distributor in burst mode');
    expect(text).not.toMatch(/Links|reorderWindow/);
  });
});

test('the JSON output omits compiled settings and programs', async () => {
  const [{ pipelines }] = JSON.parse(PLAN_FORMATS.json([await planOf(manifest())])).plans;
  expect(pipelines[0].ingress[0].match).toEqual({ expression: 'len > 60 && ip' });
  expect(pipelines[0].hops[0].stages[0]).toMatchObject({ name: 'pick', kind: 'filter' });
  expect(pipelines[0].hops[0].stages[0]).not.toHaveProperty('settings');
});

test('diagrams lead from interface through each hop to interface, and keep devices apart', async () => {
  const plan = await planOf(manifest());
  const mermaid = PLAN_FORMATS.mermaid([plan, plan]);
  expect(mermaid).toContain('d0i0 -->|"len #62; 60 #38;#38; ip"| d0q0\n  d0q0 --> d0q1\n  d0q1 --> d0i1\n  d1i0 -->');
  expect(PLAN_FORMATS.dot([plan])).toContain(
    'd0i0 -> d0q0 [label="len > 60 &amp;&amp; ip"];\n  d0q0 -> d0q1;\n  d0q1 -> d0i1;',
  );
});

test("a user's text is escaped in every format", async () => {
  const path = JSON.stringify('"] <b>\\N\n\u001b[2J');
  const plan = await planOf(deviceText({ interfaces: `[{name: odd, pcap: {read: ${path}}}]` }));
  expect(planAsText([plan], plain)).toContain(String.raw`pcap read="] <b>\N \u001b[2J`);
  expect(PLAN_FORMATS.dot([plan])).toContain(String.raw`label="odd\npcap read=\"] <b>\\N \\u001b[2J"`);
  expect(PLAN_FORMATS.mermaid([plan])).toContain('(["odd<br/>pcap read=#34;#93; #60;b#62;#92;N #92;u001b#91;2J"])');
});

test('consecutive numbers are collapsed into ranges', () => {
  expect(describeNumbered('worker', [0, 1, 2, 5, 7, 8])).toBe('workers 0-2, 5, 7-8');
  expect(describeNumbered('queue', [3])).toBe('queue 3');
});
