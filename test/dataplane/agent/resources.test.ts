import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventDevice, evpipe, pipeline, startRun, toYaml } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { framePipe, startDataplane } from '../../support/run/live-dataplane.ts';
import { writePcap } from '../../support/packets/pcap.ts';
import { flowFrame, flowFrames, numbered } from '../../support/packets/traffic.ts';

const sink = { name: 'sink', discard: {} };
const route = { ingress: [{ interface: 'in' }], egress: { interface: 'sink' } };
const capture = (count: number) => writePcap(join(scratchFolder(), 'in.pcap'), numbered(flowFrames(64), count));
const isolated = (count: number, stage: (index: number) => object) =>
  Array.from({ length: count }, (_, index) => ({ name: `s${index}`, isolate: true, rewrite: {}, ...stage(index) }));

test('with fewer CPUs than workers it warns, and every packet still comes through', async () => {
  const resources = [
    eventDevice({ workers: 3, interfaces: [{ name: 'in', pcap: { read: capture(50_000) } }, sink] }),
    pipeline('p', route),
  ];
  const firstCpu = 'taskset -c $(grep -oPm1 "Cpus_allowed_list:\\s*\\K\\d+" /proc/self/status) "$@"';
  const run = startRun(['-f', '-'], { input: toYaml(resources), through: ['sh', '-c', `exec ${firstCpu}`, '-'] });
  expect((await run.report()).pipelines.p.transmitted).toBe(50_000);
  expect(run.logs()).toContainEqual(
    expect.objectContaining({ level: 'warn', msg: expect.stringContaining('fewer CPUs (1) than threads (3)') }),
  );
});

// A Pipeline edit never changes a pod, so the memory worked out for the device must hold the largest plan.
test.each([
  {
    driver: 'sw',
    workers: 7,
    pipelines: 8,
    stages: isolated(31, (index) => (index < 4 ? { schedule: 'ordered' } : index < 11 ? { workers: [1] } : {})),
    tuning: { dequeueDepth: 8, enqueueDepth: 8 },
  },
  { driver: 'dsw', workers: 32, pipelines: 1, stages: isolated(16, (index) => ({ workers: [index] })), tuning: {} },
  { driver: 'distributor', workers: 2, pipelines: 7, stages: isolated(32, () => ({})), tuning: { eventLimit: 16384 } },
])('the planned memory holds $pipelines large Pipelines on $driver', async ({ pipelines, stages, ...device }) => {
  const { path, send } = framePipe();
  const specs = Array.from({ length: pipelines }, (_, index) => [
    `p${index}`,
    { ...route, ingress: [{ interface: 'in', match: 'udp' }], stages },
  ]);
  const interfaces = [{ name: 'in', pcap: { read: path } }, sink];
  const dataplane = await startDataplane(
    { ...device, hugepages: { enabled: false }, interfaces },
    Object.fromEntries(specs),
  );
  send([flowFrame(0)]);
  await expect.poll(async () => (await dataplane.report()).interfaces.sink.transmitted).toBe(1);
});

test('a device that keeps the buffers is refused with a size that works', async () => {
  const interfaces = [{ name: 'in', vdev: { args: `net_pcap0,rx_pcap=${capture(10_000)},infinite_rx=1` } }, sink];
  const run = (size?: string) =>
    evpipe(['run', '-f', '-', '--duration', '1ms'], {
      input: toYaml([eventDevice({ hugepages: { size }, interfaces }), pipeline('p', route)]),
    });
  const { status, stderr } = await run();
  expect({ status, stderr }).toEqual({
    status: 1,
    stderr: expect.stringMatching(/^too little memory: .* to \d+Mi\n$/),
  });
  expect((await run(/\d+Mi/.exec(stderr)?.[0])).status).toBe(0);
});

test.each(['sleep', 'spin'])('idle: %s decides whether an idle worker gives up its CPU', async (idle) => {
  const resources = [
    eventDevice({ idle, interfaces: [{ name: 'in', vdev: { args: 'net_null0,no-rx=1' } }, sink] }),
    pipeline('p', route),
  ];
  const run = startRun(['-f', '-'], { input: toYaml(resources) });
  await run.logged('running');
  const tasks = `/proc/${run.child.pid}/task`;
  const read = (thread: string, file: string) => readFileSync(join(tasks, thread, file), 'utf8');
  const worker = readdirSync(tasks).find((thread) => read(thread, 'comm') === 'worker-0\n') ?? '';
  const sleeps = () => Number(/^voluntary_ctxt_switches:\s*(\d+)/m.exec(read(worker, 'status'))?.[1]);
  if (idle === 'sleep') {
    await expect.poll(sleeps).toBeGreaterThan(100);
  } else {
    await expect.poll(() => parseInt(read(worker, 'schedstat'))).toBeGreaterThan(2e8);
    expect(sleeps()).toBeLessThan(20);
  }
});
