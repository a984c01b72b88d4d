import { afterAll, beforeAll, expect, onTestFailed, test } from 'vitest';
import { createNamespace, get, installOperator, kubectl, printDiagnosis, waitFor } from './cluster.ts';
import { DataplanePod } from './dataplane-pod.ts';

const EXAMPLE = 'examples/self-test.yaml';
const NAMESPACE = 'restricted';

beforeAll(async () => {
  await createNamespace(NAMESPACE, 'restricted');
  // This also shows that the chart's namespaced RBAC rules are sufficient.
  await installOperator({ values: [`watchNamespace=${NAMESPACE}`, 'networkPolicy.enabled=true'] });
});

afterAll(async () => {
  // The next test needs the CPUs that these pods have requested.
  await kubectl('delete', '-n', NAMESPACE, '--filename', EXAMPLE, '--ignore-not-found', '--cascade=foreground');
  await installOperator();
  await kubectl('delete', 'namespace', NAMESPACE, '--wait=false');
});

test(`${EXAMPLE} moves packets on every node, on hugepages, under restricted Pod Security`, async () => {
  onTestFailed(printDiagnosis);
  await kubectl('apply', '-n', NAMESPACE, '--filename', EXAMPLE);
  await waitFor('condition=Ready', 'eventdevice/self-test', 'pipeline/self-test', '-n', NAMESPACE);

  const pods = await DataplanePod.all(NAMESPACE, 'self-test');
  expect(pods).toHaveLength(2);
  for (const pod of pods) {
    const status = await pod.processFile('status');
    expect(status).toMatch(/^Uid:\s+65532\s/m);
    expect(status).toMatch(/^CapBnd:\s+0+$/m);
    expect(status).toMatch(/^Seccomp:\s+2$/m);
    expect(await pod.hugepageMebibytes()).toBeGreaterThan(32);
    const transmitted = () => pod.metric('evpipe_pipeline_transmitted_packets_total', { pipeline: 'self-test' });
    await expect.poll(transmitted).toBeGreaterThan(0);
  }

  const status = async () => (await get('pipeline/self-test', '-n', NAMESPACE)).status;
  await expect.poll(async () => (await status()).packets?.transmitted).toBeGreaterThan(0);
  expect((await status()).nodes).toEqual({ desired: 2, ready: 2, programmed: 2 });
});
