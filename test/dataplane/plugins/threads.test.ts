import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventDevice, pipeline, startRun, toYaml } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { framePipe } from '../../support/run/live-dataplane.ts';
import { pluginFile, throughPlugin } from '../../support/run/plugins.ts';
import { flowFrames, numbered } from '../../support/packets/traffic.ts';

/** Starts a Pipeline named `script`, which runs the module on the frames that the test sends. */
function startScript(file: string, device: object, others: Record<string, object> = {}, interfaces: object[] = []) {
  const pipe = framePipe();
  const resources = [
    eventDevice({
      workers: 2,
      plugins: [{ name: 'ts', file }],
      interfaces: [{ name: 'in', pcap: { read: pipe.path } }, { name: 'sink', discard: {} }, ...interfaces],
      ...device,
    }),
    ...Object.entries({ script: throughPlugin('in', 'ts'), ...others }).map(([name, spec]) =>
      pipeline(name, { ...spec, egress: { interface: 'sink' } }),
    ),
  ];
  const run = startRun(['-f', '-', '--listen', '127.0.0.1:0'], { input: toYaml(resources) });
  const json = async (path: string) => (await run.get(path)).json();
  /** Returns one of DPDK's xstats for each port, keyed by the port's owner. */
  async function portStatistic(name: string) {
    const metrics = await (await run.get('/metrics')).text();
    const valueOf = (port: number) =>
      Number(metrics.split(`{scope="port",id="${port}",name="${name}"} `)[1].split('\n')[0]);
    return Object.fromEntries((await json('/plan')).ports.map(({ port, owner }) => [owner, valueOf(port)]));
  }
  return {
    send: pipe.send,
    portStatistic,
    counts: async (name: string) => (await json('/status')).report.pipelines[name],
  };
}

test.for([
  { driver: 'sw', dequeued: 'tx' },
  { driver: 'dsw', dequeued: 'dequeued' },
])("$driver gives a module's events to its threads' own ports, and none to a worker", async ({ driver, dequeued }) => {
  const { send, portStatistic, counts } = startScript(pluginFile('number.ts'), { driver, tuning: { vectors: false } });
  send(numbered(flowFrames(64), 400));
  await expect.poll(() => counts('script')).toMatchObject({ transmitted: 400, stages: { mine: { packets: 400 } } });

  const seenByModule = (await counts('script')).stages.mine.counters;
  const events = await portStatistic(dequeued);
  expect(events).toMatchObject({
    'thread 0 of script/mine': seenByModule.worker0,
    'thread 1 of script/mine': seenByModule.worker1,
  });
  // The workers dequeue each packet only once, to transmit it.
  expect(events['worker 0'] + events['worker 1']).toBe(400);
});

test("event_dsw keeps migrating other Pipelines' flows while a script thread is not polling its port", async () => {
  const file = join(scratchFolder(), 'slow.mjs');
  const sleep = 'Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300)';
  writeFileSync(file, `export default { process(_, burst) { for (const packet of burst) ${sleep}; } };`);
  const { send, portStatistic, counts } = startScript(
    file,
    { driver: 'dsw', tuning: { vectors: false } },
    // Five flows can never be spread evenly over two workers.
    { busy: { ingress: [{ interface: 'load' }], stages: [{ name: 'heavy', work: { cycles: 20_000 } }] } },
    [{ name: 'load', generator: { flows: 5 } }],
  );
  send(numbered(flowFrames(1), 400));
  await expect.poll(async () => (await counts('script')).stages.mine.packets).toBeGreaterThan(0);
  const moved = async () => Object.values<number>(await portStatistic('emigrations')).reduce((a, b) => a + b);
  const before = await moved();
  await expect.poll(moved).toBeGreaterThan(before + 20);
  const { transmitted, dropped } = await counts('script');
  expect(transmitted).toBeLessThan(400);
  expect(dropped).toEqual({});
});
