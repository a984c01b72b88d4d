import { expect, test } from 'vitest';
import { deviceText, documents, pipelineText, planOf } from '../../test/support/run/manifest-text.ts';
import { plain } from '../terminal.ts';
import { reportAsText } from './report.ts';

const manifest = documents(
  deviceText({ workers: '2' }),
  pipelineText({ stages: '[{name: pick, filter: {expression: tcp}}, {name: turn, rewrite: {swapMacs: true}}]' }),
);

test('each drop follows the step that made it, and shows however rare it is', async () => {
  const report = {
    seconds: 0.25,
    pipelines: {
      web: {
        received: 20_000,
        created: 0,
        transmitted: 9_999,
        dropped: { 'egress/full': 1, 'pick/filtered': 5_000, 'ingress/overflow': 5_000 },
        stages: { pick: { packets: 15_000 }, turn: { packets: 10_000 } },
      },
    },
    interfaces: {
      wan: { received: 20_007, transmitted: 0, dropped: { unmatched: 7 } },
      lan: { received: 0, transmitted: 9_999, dropped: {} },
    },
    workers: [{ packets: 14_999 }, { packets: 1 }],
  };
  expect(reportAsText(report, await planOf(manifest), plain)).toMatchInlineSnapshot(`
    "Pipeline web
      received     20,000   100%  ████████████████████  from wan
        dropped     5,000  25.0%  █████                 ingress/overflow
      pick         15,000  75.0%  ███████████████       filter: tcp
        dropped     5,000  25.0%  █████                 pick/filtered
      turn         10,000  50.0%  ██████████            rewrite: swap MACs
        dropped         1  <0.1%  ▏                     egress/full
      transmitted   9,999  50.0%  ██████████            to lan

    Interfaces   received  transmitted
      wan          20,007            0  afPacket device=wan0
        dropped         7               unmatched
      lan               0        9,999  afPacket device=lan0

    Workers on event_sw
      worker 0  14,999  99.9%  ████████████████████
      worker 1       1  <0.1%  ▏

    20,007 packets in 250.0 ms (80,000 a second): 9,999 transmitted, 10,008 dropped.
    "
  `);
});

test('a run without packets does not divide by zero', async () => {
  const web = { received: 0, created: 0, transmitted: 0, dropped: {}, stages: {} };
  const report = { seconds: 0, pipelines: { web }, interfaces: {}, workers: [{ packets: 0 }] };
  const text = reportAsText(report, await planOf(manifest), plain);
  expect(text).toContain('No packet was received.');
  expect(text).not.toMatch(/NaN|Infinity/);
});
