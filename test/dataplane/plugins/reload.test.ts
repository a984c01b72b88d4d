import { copyFileSync, mkdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { eventDevice, pipeline, scratchFolder, startRun, writeManifest } from '../../support/evpipe.ts';
import { total } from '../../support/live-dataplane.ts';
import { writePcap } from '../../support/pcap.ts';
import { pluginFile, throughPlugin } from '../../support/plugins.ts';
import { frame } from '../../support/frames.ts';

const counting = (name: string) => `
  enum Step { One = 1 }
  export default {
    counters: ['${name}'],
    start: () => console.log('this must not reach the report'),
    process(_: unknown, burst: any) { for (const packet of burst) burst.count('${name}', Step.One); },
  };`;

/** As the kubelet updates a ConfigMap's volume: a new folder, and then one link swapped. */
function publish(volume: string, version: string, source: string) {
  mkdirSync(join(volume, version), { recursive: true });
  writeFileSync(join(volume, version, 'stage.ts'), source);
  symlinkSync(version, join(volume, '..data_tmp'));
  renameSync(join(volume, '..data_tmp'), join(volume, '..data'));
}

test('--watch reloads both languages under traffic, and loses no packet', async () => {
  // Node itself strips no types in a folder of this name.
  const folder = join(scratchFolder(), 'node_modules');
  publish(folder, '..1', counting('first'));
  symlinkSync('..data/stage.ts', join(folder, 'stage.ts'));
  copyFileSync(pluginFile('inspect.c', '-DREASON="first"'), join(folder, 'stage.so'));
  const rebuilt = pluginFile('inspect.c', '-DREASON="second"');
  const read = writePcap(join(folder, 'in.pcap'), [frame({ destinationPort: 53 })]);
  const manifest = writeManifest(join(folder, 'manifest.yaml'), [
    eventDevice({
      plugins: [
        { name: 'c', file: 'stage.so' },
        { name: 'ts', configMap: { name: 'code', key: 'stage.ts' } },
      ],
      interfaces: [...['c', 'ts'].map((name) => ({ name, pcap: { read, loop: true } })), { name: 'sink', discard: {} }],
    }),
    ...['c', 'ts'].map((name) => pipeline(name, { ...throughPlugin(name, name), egress: { interface: 'sink' } })),
  ]);
  const run = startRun(['-f', manifest, '--watch', '--listen', '127.0.0.1:0']);
  async function names() {
    const { c, ts } = (await (await run.get('/status')).json()).report.pipelines;
    return [...Object.keys(c.dropped), ...Object.keys(ts.stages.mine.counters)];
  }
  await expect.poll(names).toEqual(['mine/first', 'first']);

  publish(folder, '..2', 'export default {');
  const { why } = await run.logged('a changed file was refused, and the stage runs on as it was');
  expect(why).toContain(`${join(folder, 'stage.ts')}: Unexpected token`);

  // In place, which would crash a process that had mapped the file itself.
  copyFileSync(rebuilt, join(folder, 'stage.so'));
  publish(folder, '..3', counting('second'));
  await expect.poll(names).toEqual(['mine/first', 'mine/second', 'second']);
  const metrics = await (await run.get('/metrics')).text();
  expect(metrics).toMatch(/^evpipe_stage_events_total\{pipeline="ts",stage="mine",name="second"\} [1-9]/m);
  expect(metrics).toMatch(/^evpipe_pipeline_dropped_packets_total\{pipeline="c",stage="mine",reason="second"\} [1-9]/m);

  const { c, ts } = (await run.stop()).pipelines;
  expect(total(c.dropped)).toBe(c.received);
  expect(ts.transmitted).toBe(ts.received);
});
