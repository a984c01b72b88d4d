import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { agentStatus } from '../../../model/agent-status.ts';
import { LATENCY } from '../../../dataplane/agent/metrics/latency-histogram.ts';
import { families } from '../../../dataplane/agent/metrics/metrics.ts';
import { schedulerOf } from '../../../dataplane/plan/kinds/index.ts';
import { eventDevice, pipeline, startRun, toYaml } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { writePcap } from '../../support/packets/pcap.ts';
import { flowFrame, numbered } from '../../support/packets/traffic.ts';

/** Runs 700 UDP and 300 TCP frames through a filter for UDP, and keeps running. */
async function afterTraffic(device: object) {
  const frames = numbered([...Array(7).fill(flowFrame(0)), ...Array(3).fill(flowFrame(1, { protocol: 'tcp' }))], 1000);
  const interfaces = [
    { name: 'in', vdev: { args: `net_pcap0,rx_pcap=${writePcap(join(scratchFolder(), 'in.pcap'), frames)}` } },
    { name: 'out', discard: {} },
  ];
  const stages = [{ name: 'udp', filter: { expression: 'udp' } }];
  const resources = [
    eventDevice({ ...device, interfaces }),
    pipeline('p', { ingress: [{ interface: 'in' }], stages, egress: { interface: 'out' } }),
  ];
  const run = startRun(['-f', '-', '--listen', '127.0.0.1:0'], { input: toYaml(resources) });
  const text = async (path: string) => (await run.get(path)).text();
  const status = async () => agentStatus.parse(JSON.parse(await text('/status')));
  await expect
    .poll(async () => (await status()).report.pipelines.p)
    .toMatchObject({ transmitted: 700, dropped: { 'udp/filtered': 300 } });
  return { ...run, text, status, metrics: async () => (await text('/metrics')).split('\n') };
}

test("metrics give the exact counts, the driver's counters and event_sw's xstats", async () => {
  const { metrics, text } = await afterTraffic({ tuning: { vectors: false } });
  expect(await metrics()).toEqual(
    expect.arrayContaining([
      'evpipe_pipeline_received_packets_total{pipeline="p"} 1000',
      'evpipe_pipeline_transmitted_packets_total{pipeline="p"} 700',
      'evpipe_pipeline_dropped_packets_total{pipeline="p",stage="udp",reason="filtered"} 300',
      'evpipe_pipeline_dropped_packets_total{pipeline="p",stage="ingress",reason="overflow"} 0',
      'evpipe_stage_packets_total{pipeline="p",stage="udp"} 1000',
      'evpipe_interface_received_packets_total{interface="in"} 1000',
      'evpipe_interface_transmitted_packets_total{interface="out"} 700',
      'evpipe_interface_driver_total{interface="in",name="rx_good_packets"} 1000',
      'evpipe_worker_packets_total{worker="0"} 1000',
      'evpipe_scheduler_statistic{scope="device",id="0",name="rx"} 1000',
      'evpipe_scheduler_statistic{scope="port",id="0",name="tx"} 1000',
      'evpipe_scheduler_statistic{scope="queue",id="0",name="rx"} 1000',
    ]),
  );
  expect(await text('/dump')).toMatch(/Queue 0 \(Atomic\)\n\trx {3}1000\t/);
  expect(JSON.parse(await text('/plan')).pipelines).toMatchObject([
    { name: 'p', hops: [{ stages: [{ name: 'udp' }] }] },
  ]);
  expect([await text('/healthz'), await text('/readyz')]).toEqual(['ok\n', 'ok\n']);
});

test('vectors carry those packets in far fewer events', async () => {
  const { metrics } = await afterTraffic({});
  const line = (await metrics()).find((each) => each.includes('scope="queue",id="0",name="rx"'));
  expect(Number(line?.split(' ')[1])).toBeLessThan(50);
});

test.each([
  [{ driver: 'dsw', tuning: { vectors: false } }, 'scope="port",id="0",name="dequeued"'],
  [{ driver: 'distributor', tuning: { vectors: false } }, 'scope="device",id="0",name="returned"'],
  [{ tuning: { rxAdapter: 'dpdk' } }, 'scope="rxAdapter",id="0",name="rx_enq_count"'],
])('%j counts each packet in %s', async (device, labels) => {
  const { metrics, text } = await afterTraffic(device);
  await expect.poll(metrics).toContain(`evpipe_scheduler_statistic{${labels}} 1000`);
  expect(await text('/dump')).toContain('1000');
});

test.each(['sw', 'dsw'] as const)("the planner's idea of %s is what the real one reports", async (driver) => {
  const { scheduler } = await (await afterTraffic({ driver })).status();
  const { title, limits, hasQueuePriorities } = schedulerOf({ driver });
  const { queues, ports, eventLimit, dequeueDepth, flowsPerQueue, enqueueDepth } = limits;
  expect(scheduler).toMatchObject({
    driver: title,
    limits: { queues, ports, eventLimit, dequeueDepth, flowsPerQueue },
  });
  expect(scheduler.limits.enqueueDepth).toBeGreaterThanOrEqual(enqueueDepth);
  expect(scheduler.capabilities.includes('QUEUE_QOS')).toBe(hasQueuePriorities);
});

test('the manual lists every metric, and no other', () => {
  const manual = readFileSync(join(import.meta.dirname, '../../../docs/metrics.md'), 'utf8');
  const names = [...families, LATENCY].map(({ name }) => name);
  expect(manual.match(/(?<=^\| `)(evpipe(?!_operator)|process)_\w+/gm)).toEqual(names);
});
