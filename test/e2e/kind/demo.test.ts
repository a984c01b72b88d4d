import { afterAll, expect, onTestFailed, test } from 'vitest';
import { CLUSTER, get, kubectl, printDiagnosis, run } from './cluster.ts';

afterAll(() => kubectl('delete', '--filename=examples/self-test.yaml', '--ignore-not-found', '--cascade=foreground'));

test("hack/demo --kind shows a generator's live traffic, and status shows the loss that an edit causes", async () => {
  onTestFailed(printDiagnosis);
  const printed = await run('env', [`EVPIPE_CLUSTER=${CLUSTER}`, 'hack/demo', '--kind']);
  expect(printed).toMatch(/^SENT +RETURNED +LOST +REORDERED .*\n[1-9]\d* +[1-9]\d* +0 +0 +\d/m);

  const edit = [{ op: 'replace', path: '/spec/stages/0/filter/expression', value: 'tcp dst port 80' }];
  await kubectl('patch', 'pipeline/self-test', '--type=json', `--patch=${JSON.stringify(edit)}`);
  await expect.poll(async () => (await get('eventdevice/self-test')).status.generators[0].lost).toBeGreaterThan(0);
});
