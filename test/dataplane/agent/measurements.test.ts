import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventDevice, pipeline, startRun, writeManifest } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { framePipe } from '../../support/run/live-dataplane.ts';
import { readRecords, writePcap } from '../../support/packets/pcap.ts';
import { randomFrames } from '../../support/packets/stage-traffic.ts';
import { tcpdumpSelects } from '../../support/packets/tcpdump.ts';
import { flowFrames } from '../../support/packets/traffic.ts';
import { pluginFile } from '../../support/run/plugins.ts';

function serve(resources: object[]) {
  const run = startRun(['-f', writeManifest(join(scratchFolder(), 'a.yaml'), resources), '--listen', '127.0.0.1:0']);
  async function scrape() {
    const lines = (await (await run.get('/metrics')).text()).split('\n');
    return Object.fromEntries(lines.map((line) => line.split(' ')).map(([series, value]) => [series, Number(value)]));
  }
  return { run, scrape };
}

test('bytes are those that tcpdump counts at each place, and leave out what could not be sent', async () => {
  const folder = scratchFolder();
  const [read, write] = [writePcap(join(folder, 'in'), randomFrames(2000)), join(folder, 'out')];
  const { run } = serve([
    eventDevice({
      workers: 2,
      interfaces: [
        { name: 'in', pcap: { read } },
        { name: 'out', mtu: 1500, pcap: { write } },
      ],
    }),
    pipeline('p', {
      ingress: [{ interface: 'in', match: 'ip' }],
      stages: [
        { name: 'tcp', filter: { expression: 'tcp' } },
        { name: 'last', isolate: true, work: {} },
      ],
      egress: { interface: 'out' },
    }),
  ]);
  const { interfaces, pipelines } = await run.report();
  const size = (records) => records.reduce((sum, { bytes }) => sum + bytes.length, 0);
  const [all, ip, tcp] = ['', 'ip', 'ip and tcp'].map((expression) => size(tcpdumpSelects(read, expression)));
  const sent = size(readRecords(write));
  expect(sent).toBeLessThan(tcp);
  expect(interfaces).toMatchObject({ in: { receivedBytes: all }, out: { transmittedBytes: sent } });
  expect(pipelines.p).toMatchObject({
    receivedBytes: ip,
    transmittedBytes: sent,
    stages: { tcp: { bytes: ip }, last: { bytes: tcp } },
  });
});

test('slow packets show as queue depth, load and latency, and a spinning worker with none has no load', async () => {
  const pipe = framePipe();
  const { run, scrape } = serve([
    eventDevice({
      idle: 'spin',
      interfaces: [
        { name: 'in', pcap: { read: pipe.path } },
        { name: 'out', discard: {} },
      ],
    }),
    pipeline('p', {
      ingress: [{ interface: 'in' }],
      stages: [{ name: 'slow', work: { cycles: 3e7 } }],
      egress: { interface: 'out' },
    }),
  ]);
  const [depth, busy] = [
    'evpipe_queue_depth_packets{pipeline="p",queue="0"}',
    'evpipe_worker_busy_seconds_total{worker="0"}',
  ];
  const latency = (suffix: string, labels = '') => `evpipe_pipeline_latency_seconds_${suffix}{pipeline="p"${labels}}`;
  expect(await scrape()).toMatchObject({ [depth]: 0, [busy]: 0, [latency('count')]: 0 });

  let sent = 0;
  await expect
    .poll(
      async () => (
        pipe.send(randomFrames(8).map((frame) => frame.subarray(0, 60))),
        (sent += 8),
        (await scrape())[depth]
      ),
    )
    .toBeGreaterThan(0);
  await expect.poll(async () => (await scrape())['evpipe_pipeline_transmitted_packets_total{pipeline="p"}']).toBe(sent);
  const after = await scrape();
  expect(after[depth]).toBe(0);
  // No CPU does 3e7 cycles in under 4 ms.
  expect(after[busy]).toBeGreaterThan((sent - 1) * 0.004);
  expect(after[latency('count')]).toBeGreaterThan(0);
  expect(after[latency('bucket', ',le="0.002048"')]).toBe(0);
  expect(after[latency('bucket', ',le="+Inf"')]).toBe(after[latency('count')]);
  expect(after[latency('sum')]).toBeGreaterThan(0.004 * after[latency('count')]);
  const { workers, seconds } = await run.stop();
  expect(workers[0].busySeconds).toBeLessThan(1.1 * seconds + 0.1);
});

test('packets that a stage has no budget to hold are counted', async () => {
  const { path, send } = framePipe();
  const { scrape } = serve([
    eventDevice({
      interfaces: [{ name: 'io', pcap: { read: path, write: '/dev/null' } }],
      plugins: [{ name: 'delay', file: pluginFile('delay.c') }],
    }),
    pipeline('p', {
      ingress: [{ interface: 'io' }],
      stages: [{ name: 'keep', plugin: { name: 'delay', buffers: 10, config: { keep: true } } }],
      egress: { interface: 'io' },
    }),
  ]);
  send(flowFrames(14));
  await expect.poll(scrape).toMatchObject({
    'evpipe_stage_held_packets{pipeline="p",stage="keep"}': 10,
    'evpipe_stage_failed_holds_total{pipeline="p",stage="keep"}': 4,
  });
});
