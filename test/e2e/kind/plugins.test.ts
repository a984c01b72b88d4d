/** Follows the tutorial in docs/plugins.md, and adds the stage in C and an IPsec tunnel to the same pod. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, expect } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { apply, createNamespace, kubectl, run, waitFor, WORKER } from './cluster.ts';
import { DataplanePod } from './dataplane-pod.ts';
import { orderedSteps } from './ordered-steps.ts';

const NAMESPACE = 'plugins';
const KEY = '5a'.repeat(20);
const folder = mkdtempSync(join(tmpdir(), 'evpipe-test-'));
const step = orderedSteps();
let pod: DataplanePod;

const counted = (stage: string, name: string) => pod.metric('evpipe_stage_events_total', { stage, name });

beforeAll(() => createNamespace(NAMESPACE, 'restricted'));

afterAll(async () => {
  rmSync(folder, { recursive: true });
  await kubectl('delete', 'namespace', NAMESPACE, '--wait=false');
});

step('new stages in TypeScript and in C run from ConfigMaps', async () => {
  for (const lang of ['ts', 'c'])
    await run(process.execPath, ['cli/main.ts', 'new', 'stage', join(folder, lang), '--lang', lang]);
  // The plug-in is built on the host, and must work with the image's version of DPDK.
  await run('make', ['-C', join(folder, 'c')]);
  await kubectl('create', 'configmap', 'ts-code', '-n', NAMESPACE, `--from-file=${join(folder, 'ts/stage.ts')}`);
  await kubectl('create', 'configmap', 'c-code', '-n', NAMESPACE, `--from-file=${join(folder, 'c/stage.so')}`);

  const manifest = readFileSync(join(folder, 'ts/manifest.yaml'), 'utf8').replace('packets: 1000', 'rate: 1000');
  const [device, pipeline] = parseAllDocuments(manifest).map((document) => document.toJS());
  device.spec.nodeSelector = { 'kubernetes.io/hostname': WORKER };
  // The request is the pod's share of a busy node, and with 10m it would take minutes to start. The other concurrent
  // tests, the operator and kind's own pods request about 1300m of the node's two CPUs.
  device.spec.resources = { requests: { cpu: '400m' } };
  device.spec.plugins.push({ name: 'c', configMap: { name: 'c-code', key: 'stage.so' } });
  pipeline.spec.stages.push({ name: 'in-c', plugin: { name: 'c' } });
  await kubectl('create', 'secret', 'generic', 'tunnel', '-n', NAMESPACE, `--from-literal=key=${KEY}`);
  const tunnel = { spi: 256, secretKeyRef: { name: 'tunnel', key: 'key' } };
  device.spec.secrets = [{ name: 'tunnel' }];
  pipeline.spec.stages.push(
    { name: 'encrypt', esp: { encrypt: { ...tunnel, source: '192.0.2.1', destination: '192.0.2.2' } } },
    { name: 'decrypt', esp: { decrypt: { associations: [tunnel] } } },
  );
  for (const each of [device, pipeline]) await apply({ ...each, metadata: { ...each.metadata, namespace: NAMESPACE } });
  await waitFor('condition=Ready', 'eventdevice/ts', 'pipeline/ts', '-n', NAMESPACE);

  [pod] = await DataplanePod.all(NAMESPACE, 'ts');
  await expect.poll(() => counted('mine', 'passedBytes')).toBeGreaterThan(0);
  await expect.poll(() => counted('in-c', 'passedBytes')).toBeGreaterThan(0);
});

step('esp takes its key from a Secret, and no other object or log shows it', async () => {
  await expect.poll(() => counted('decrypt', 'spi-0x00000100')).toBeGreaterThan(0);
  const objects = await kubectl(
    'get',
    'eventdevices,pipelines,configmaps,daemonsets,pods,events',
    '-n',
    NAMESPACE,
    '-o',
    'json',
  );
  const shown = objects + (await kubectl('logs', pod.manifest.metadata.name, '-n', NAMESPACE));
  expect(shown).toContain('secretKeyRef');
  for (const form of [KEY, btoa(KEY), Buffer.from(KEY, 'hex').toString('base64').slice(0, 20)])
    expect(shown).not.toContain(form);
});

step('an edit of the ConfigMap reaches the pod with no restart', async () => {
  const edited = readFileSync(join(folder, 'ts/stage.ts'), 'utf8').replaceAll('passedBytes', 'editedBytes');
  const patch = JSON.stringify({ data: { 'stage.ts': edited } });
  await kubectl('patch', 'configmap', 'ts-code', '-n', NAMESPACE, '--type=merge', '--patch', patch);
  // A change to the pod makes the kubelet refresh its volumes at once, instead of within a minute.
  await kubectl('annotate', 'pod', pod.manifest.metadata.name, '-n', NAMESPACE, 'test=sync');

  await expect.poll(() => counted('mine', 'editedBytes')).toBeGreaterThan(0);
  const incarnations = (await DataplanePod.all(NAMESPACE, 'ts')).map((each) => each.incarnation);
  expect(incarnations).toEqual([{ ...pod.incarnation, restartCount: 0 }]);
});
