import { afterAll, expect, onTestFailed, test } from 'vitest';
import { CLUSTER, get, kubectl, printDiagnosis, run } from './cluster.ts';

afterAll(() => kubectl('delete', '--filename=examples/dns-only.yaml', '--ignore-not-found', '--cascade=foreground'));

test('hack/demo --kind filters datagrams in the cluster, and shows the counts', async () => {
  onTestFailed(printDiagnosis);
  const printed = await run('env', [`EVPIPE_CLUSTER=${CLUSTER}`, 'hack/demo', '--kind']);

  expect((await get('pipeline/dns')).status.packets).toEqual({ received: 140, transmitted: 100, dropped: 40 });
  expect(printed).toMatch(/^pipeline\.evpipe\.dev\/dns .* 140 +100 +40 /m);
});
