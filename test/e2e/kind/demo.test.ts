import { afterAll, expect, onTestFailed, test } from 'vitest';
import { scratchFolder } from '../../support/scratch.ts';
import { readmeBlock, saveReadmeManifest } from '../../support/run/readme.ts';
import { CLUSTER, get, kubectl, printDiagnosis, run } from './cluster.ts';

// Other tests use the worker's interfaces and port 9464 too, so wait until the pods have gone.
afterAll(() =>
  kubectl(
    'delete',
    ...['eventdevice/self-test', 'pipeline/self-test', 'eventdevice/edge', 'pipeline/requests', 'pipeline/replies'],
    '--ignore-not-found',
    '--cascade=foreground',
  ),
);

const inCluster = (...command: string[]) => run('env', [`EVPIPE_CLUSTER=${CLUSTER}`, ...command]);

async function expectLossAfterEdit() {
  const edit = [{ op: 'replace', path: '/spec/stages/0/filter/expression', value: 'tcp dst port 80' }];
  await kubectl('patch', 'pipeline/self-test', '--type=json', `--patch=${JSON.stringify(edit)}`);
  await expect.poll(async () => (await get('eventdevice/self-test')).status.generators[0].lost).toBeGreaterThan(0);
}

/** Leaves out the two steps that only wait: other tests cover the blocked port and `evpipe top`. */
async function expectReadmeStepsToWork() {
  const script = readmeBlock('kubectl apply -f edge.yaml')
    .replace(/^(hack\/wire http 8080|evpipe top).*\n/gm, '')
    .replaceAll('edge.yaml', saveReadmeManifest(scratchFolder()));
  expect(await inCluster('bash', '-ec', script)).toContain('3 of 3 requests to port 80 were answered');
}

test("hack/demo --kind shows live traffic, status shows an edit's loss, and the README's steps work beside it", async () => {
  onTestFailed(printDiagnosis);
  const printed = await inCluster('hack/demo', '--kind');
  expect(printed).toMatch(/^SENT +RETURNED +LOST +REORDERED .*\n[1-9]\d* +[1-9]\d* +0 +0 +\d/m);

  await Promise.all([expectLossAfterEdit(), expectReadmeStepsToWork()]);
});
