import { cp, mkdtemp, readdir, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFailed, onTestFinished, test } from 'vitest';
import { CHART, createNamespace, get, helm, installOperator, kubectl, printDiagnosis } from './cluster.ts';

const CRDS = ['crd/eventdevices.evpipe.dev', 'crd/pipelines.evpipe.dev'];

/** Returns a copy of the chart that imitates a later release: each CRD has one more short name. */
async function laterChart(): Promise<string> {
  const chart = await mkdtemp(join(tmpdir(), 'evpipe-chart-'));
  onTestFinished(() => rm(chart, { recursive: true }));
  await cp(CHART, chart, { recursive: true });
  const folder = join(chart, 'templates/crds');
  for (const [index, file] of (await readdir(folder)).entries()) {
    const text = await readFile(join(folder, file), 'utf8');
    await writeFile(join(folder, file), text.replace(/shortNames:\n( +- )/, `shortNames:\n$1later${index}\n$1`));
  }
  return chart;
}

const firstShortNames = async () => (await get(...CRDS)).items.map((crd) => crd.spec.names.shortNames[0]);

test('helm upgrade updates the CRDs', async () => {
  onTestFailed(printDiagnosis);
  await installOperator();
  expect(await firstShortNames()).not.toContain('later0');

  await installOperator({ chart: await laterChart() });
  expect(await firstShortNames()).toEqual(['later0', 'later1']);
});

test('helm uninstall removes the operator, and keeps the CRDs and their resources for the next install', async () => {
  onTestFailed(printDiagnosis);
  await installOperator();
  await createNamespace('kept', 'restricted');
  await kubectl('apply', '-n', 'kept', '--filename=examples/dns-only.yaml');
  const resources = () => kubectl('get', 'eventdevices,pipelines', '-n', 'kept', '--output=name');
  const kept = 'eventdevice.evpipe.dev/edge\npipeline.evpipe.dev/dns\n';

  await helm('uninstall', 'evpipe', '--wait');

  const kinds = 'deployments,serviceaccounts,roles,rolebindings,clusterroles,clusterrolebindings';
  expect((await get(kinds, '--all-namespaces', '--selector=app.kubernetes.io/component=operator')).items).toEqual([]);
  expect((await get(...CRDS)).items.map((crd) => crd.metadata.deletionTimestamp)).toEqual([undefined, undefined]);
  expect(await resources()).toBe(kept);

  await installOperator();
  expect(await resources()).toBe(kept);
  await kubectl('delete', 'namespace', 'kept', '--wait=false');
});
