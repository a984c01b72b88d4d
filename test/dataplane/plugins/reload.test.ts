import { copyFileSync, mkdirSync, renameSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { API_VERSION } from '../../../crds/fields.ts';
import { eventDevice, pipeline, startRun, writeManifest } from '../../support/run/evpipe.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { frame } from '../../support/packets/frames.ts';
import { total } from '../../support/run/live-dataplane.ts';
import { writePcap } from '../../support/packets/pcap.ts';
import { pluginFile, throughPlugin } from '../../support/run/plugins.ts';
import { startPodAgent } from '../../support/run/pod-agent.ts';

const counting = (name: string) => `
  enum Step { One = 1 }
  export default {
    counters: ['${name}'],
    start: () => console.log('this must not reach the report'),
    process(_: unknown, burst: any) { for (const packet of burst) burst.count('${name}', Step.One); },
  };`;

/** Updates a file as the kubelet updates a ConfigMap volume: it writes a new folder, and then swaps one symlink. */
function publish(volume: string, version: string, source: string) {
  mkdirSync(join(volume, version), { recursive: true });
  writeFileSync(join(volume, version, 'stage.ts'), source);
  symlinkSync(version, join(volume, '..data_tmp'));
  renameSync(join(volume, '..data_tmp'), join(volume, '..data'));
}

test('--watch reloads both languages under traffic, and loses no packet', async () => {
  // Node's own type stripping refuses files in a folder of this name.
  const folder = join(scratchFolder(), 'node_modules');
  publish(folder, '..1', counting('first'));
  symlinkSync('..data/stage.ts', join(folder, 'stage.ts'));
  copyFileSync(pluginFile('inspect.c', '-DREASON="first"'), join(folder, 'stage.so'));
  const rebuilt = pluginFile('inspect.c', '-DREASON="second"');
  const read = writePcap(join(folder, 'in.pcap'), [frame({ destinationPort: 53 })]);
  const resources = (config: object) => [
    eventDevice({
      plugins: [
        { name: 'c', file: 'stage.so' },
        { name: 'ts', configMap: { name: 'code', key: 'stage.ts' } },
      ],
      interfaces: [...['c', 'ts'].map((name) => ({ name, pcap: { read, loop: true } })), { name: 'sink', discard: {} }],
    }),
    pipeline('c', { ...throughPlugin('c', 'c'), egress: { interface: 'sink' } }),
    pipeline('ts', { ...throughPlugin('ts', 'ts', config), egress: { interface: 'sink' } }),
  ];
  const manifest = writeManifest(join(folder, 'manifest.yaml'), resources({}));
  const run = startRun(['-f', manifest, '--watch', '--listen', '127.0.0.1:0']);
  async function names() {
    const { c, ts } = (await (await run.get('/status')).json()).report.pipelines;
    return [...Object.keys(c.dropped), ...Object.keys(ts.stages.mine.counters)];
  }
  await expect.poll(names).toEqual(['mine/first', 'first']);

  publish(folder, '..2', 'export default {');
  const { why } = await run.logged('a changed file was refused, so the stage keeps running with the old one');
  expect(why).toContain(`${join(folder, 'stage.ts')}: Unexpected token`);

  // Overwrite the file in place, which would crash a process that had mapped the file itself.
  copyFileSync(rebuilt, join(folder, 'stage.so'));
  publish(folder, '..3', counting('second'));
  await expect.poll(names).toEqual(['mine/first', 'mine/second', 'second']);
  const metrics = await (await run.get('/metrics')).text();
  expect(metrics).toMatch(/^evpipe_stage_events_total\{pipeline="ts",stage="mine",name="second"\} [1-9]/m);
  expect(metrics).toMatch(/^evpipe_pipeline_dropped_packets_total\{pipeline="c",stage="mine",reason="second"\} [1-9]/m);

  // A manifest that needs newer plug-in code is applied once that code arrives.
  writeManifest(manifest, resources({ level: 1 }));
  const { error } = await run.logged('refused the change; the last good manifests keep running');
  expect(error).toContain('the plug-in has no setting "level"');
  publish(folder, '..4', counting('third').replace('counters', 'settings: { level: 0 }, counters'));
  await run.logged('applied the manifests');
  expect((await (await run.get('/status')).json()).pipelines.ts.generation).toBe(2);

  const { c, ts } = (await run.stop()).pipelines;
  expect(total(c.dropped)).toBe(c.received);
  expect(ts.transmitted).toBe(ts.received);
});

test('in a pod, a rejected plug-in blocks only its own Pipeline, until its file is fixed', async () => {
  const folder = scratchFolder();
  const names = ['early', 'late'];
  publish(join(folder, 'early'), '..1', counting('first'));
  publish(join(folder, 'late'), '..1', 'export default {};');
  const spec = {
    hugepages: { enabled: false },
    plugins: names.map((name) => ({ name, file: join(folder, name, '..data/stage.ts') })),
    interfaces: names.map((name) => ({ name, generator: { rate: 1000 } })),
  };
  const pipelines = names.map((name) => ({
    name,
    generation: 1,
    spec: { device: 'edge', ...throughPlugin(name, name) },
  }));
  const specs = join(folder, 'specs.json');
  writeFileSync(
    specs,
    JSON.stringify({ apiVersion: API_VERSION, device: { name: 'edge', generation: 1, spec }, pipelines }),
  );
  const agent = startPodAgent([`--specs=${specs}`], {});
  const counted = async (name: string) =>
    (await agent.status()).report.pipelines[name]?.stages.mine.counters?.first ?? 0;

  await expect.poll(() => counted('early')).toBeGreaterThan(0);
  expect((await agent.status()).applyError).toMatch(
    /^Pipeline "late", stage "mine": .* the plug-in has no process function/,
  );

  publish(join(folder, 'early'), '..2', 'export default {};');
  publish(join(folder, 'late'), '..2', counting('first'));
  await expect.poll(() => counted('late')).toBeGreaterThan(0);
  expect((await agent.status()).applyError).toMatch(/^Pipeline "early", [^;]*$/);
  const before = await counted('early');
  await expect.poll(() => counted('early')).toBeGreaterThan(before);
  expect(await agent.stop('SIGTERM')).toBe(0);
});
