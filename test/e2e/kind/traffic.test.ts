import { afterAll, beforeAll, expect } from 'vitest';
import { pipeline } from '../../support/run/evpipe.ts';
import { IS_SOAK } from '../../support/soak.ts';
import {
  apply,
  createNamespace,
  get,
  installOperator,
  kubectl,
  OPERATOR_NAMESPACE,
  waitFor,
  WORKER,
} from './cluster.ts';
import { checkCommandLine } from './command-line.ts';
import type { DataplanePod } from './dataplane-pod.ts';
import { DNS, dnsExample, NTP } from './dns-example.ts';
import { orderedSteps } from './ordered-steps.ts';
import { connectWire, downloadAcrossWire, type Wire } from './wire.ts';

const NAMESPACE = 'traffic';
const DOWNLOAD_BYTES = 100 * 2 ** 20;
const example = dnsExample(NAMESPACE);
const step = orderedSteps();
const expected = { arrivals: [] as string[], dropped: 0 };
let wire: Wire;
let pod: DataplanePod;
let objectsBefore: string[];

const expectedCounts = () => ({
  received: expected.arrivals.length + expected.dropped,
  transmitted: expected.arrivals.length,
  dropped: expected.dropped,
});

async function countsInMetrics() {
  const count = (what: string, labels = {}) =>
    pod.metric(`evpipe_pipeline_${what}_packets_total`, { pipeline: 'dns', ...labels });
  return {
    received: await count('received'),
    transmitted: await count('transmitted'),
    dropped: await count('dropped', { stage: 'only-dns', reason: 'filtered' }),
  };
}

/** The packets that must be dropped are sent first, so a leak would show before the others have arrived. */
async function expectFiltering(label: string, ports: { stops: number; passes: number }) {
  expected.dropped += (await wire.send(ports.stops, 37, label)).length;
  expected.arrivals.push(...(await wire.send(ports.passes, 100, label)));
  await expect.poll(wire.arrived).toEqual(expected.arrivals);
  await expect.poll(countsInMetrics).toEqual(expectedCounts());
}

const expectCountsInStatus = () => expect.poll(async () => (await example.status()).packets).toEqual(expectedCounts());

async function expectSamePod() {
  expect((await example.pods()).map((each) => each.incarnation)).toEqual([{ ...pod.incarnation, restartCount: 0 }]);
}

/** Lists the objects of every kind except Events, which expire by themselves. */
async function objectsInNamespace() {
  const kinds = (await kubectl('api-resources', '--namespaced', '--verbs=list', '--output=name')).trim().split('\n');
  const lasting = kinds.filter((kind) => !['events', 'events.events.k8s.io'].includes(kind));
  return (await kubectl('get', lasting.join(), '-n', NAMESPACE, '--output=name')).trim().split('\n').sort();
}

beforeAll(async () => {
  await createNamespace(NAMESPACE, 'privileged');
  wire = await connectWire([DNS, NTP]);
  await waitFor('create', 'serviceaccount/default', '-n', NAMESPACE);
  await waitFor('create', 'configmap/kube-root-ca.crt', '-n', NAMESPACE);
  objectsBefore = await objectsInNamespace();
});

afterAll(async () => {
  await wire?.close();
  await kubectl('delete', 'namespace', NAMESPACE, '--wait=false');
});

step('examples/dns-only.yaml becomes Ready after kubectl apply, on the node that it selects', async () => {
  await example.apply();

  const pods = await example.pods();
  expect(pods.map(({ manifest }) => manifest.spec.nodeName)).toEqual([WORKER]);
  expect((await example.status()).nodes).toEqual({ desired: 1, ready: 1, programmed: 1 });
  pod = pods[0];
});

step('the pod holds real 2 MiB hugepages, without being privileged', async () => {
  const [{ resources, securityContext }] = pod.manifest.spec.containers;
  expect(resources.limits).toHaveProperty('hugepages-2Mi');
  expect(pod.manifest.status.qosClass).toBe('Guaranteed');
  expect(securityContext.privileged).toBeFalsy();
  expect(await pod.hugepageMebibytes()).toBeGreaterThan(32);
});

step('the pod filters frames from another network namespace, and counts them exactly in /metrics', async () => {
  await expectFiltering('first', { stops: NTP, passes: DNS });
});

step("the Pipeline's status shows the same counts", expectCountsInStatus);

step('the command line shows the Pipeline, and captures its packets for users who may exec into the pod', async () => {
  const sent = await checkCommandLine(NAMESPACE, () => wire.send(DNS, 20, 'seen'));
  expected.arrivals.push(...sent);
});

step('a new filter takes effect without a restart', async () => {
  await example.editFilter(`udp port ${NTP}`);
  await example.until('Programmed');

  await expectFiltering('edited', { stops: DNS, passes: NTP });
  await expectSamePod();
});

// An ordinary run leaves these steps out. The controller suite checks the operator's part of them, and faults.test.ts
// replaces the operator under traffic.
if (IS_SOAK) {
  step('an invalid edit is rejected, and the last good filter keeps running', async () => {
    await example.editFilter('udp prot 53');
    expect((await example.status()).conditions).toContainEqual(
      expect.objectContaining({ type: 'Accepted', status: 'False', reason: 'InvalidFilter' }),
    );

    await expectFiltering('refused', { stops: DNS, passes: NTP });
    await expectCountsInStatus();
    await expectSamePod();
  });

  step('the Pipeline is Ready again once the edit is fixed', async () => {
    await example.editFilter(`udp port ${DNS}`);
    await example.until('Ready');
    await expectFiltering('fixed', { stops: NTP, passes: DNS });
  });

  step('traffic continues while the operator is down, and status catches up when the operator returns', async () => {
    await installOperator({ values: ['replicas=0'] });
    await expect.poll(async () => (await get('pods', '-n', OPERATOR_NAMESPACE)).items).toEqual([]);
    await expectFiltering('alone', { stops: NTP, passes: DNS });
    expect((await example.status()).packets).not.toEqual(expectedCounts());

    await installOperator();
    await expectCountsInStatus();
    await expectSamePod();
  });
}

step('with a Pipeline for each direction, a large HTTP download arrives intact with offloads enabled', async () => {
  const both = [
    ['requests', 'wan', 'lan'],
    ['replies', 'lan', 'wan'],
  ].map(([name, from, to]) =>
    pipeline(name, { ingress: [{ interface: from, match: 'tcp port 80' }], egress: { interface: to } }),
  );
  for (const each of both) await apply({ ...each, metadata: { ...each.metadata, namespace: NAMESPACE } });
  await waitFor('condition=Ready', '-n', NAMESPACE, 'pipeline/requests', 'pipeline/replies');

  const { served, fetched } = await downloadAcrossWire(DOWNLOAD_BYTES);
  expect(fetched).toEqual(served);
  expect(fetched.bytes).toBe(DOWNLOAD_BYTES);
  expect(await pod.metric('evpipe_pipeline_transmitted_packets_total', { pipeline: 'replies' })).toBeGreaterThan(1000);
  await expectSamePod();
  await kubectl('delete', '-n', NAMESPACE, 'pipeline/requests', 'pipeline/replies');
});

step('deleting the resources leaves nothing behind', async () => {
  expect(await objectsInNamespace()).toContain(`pod/${pod.manifest.metadata.name}`);
  await example.delete();
  await expect.poll(objectsInNamespace).toEqual(objectsBefore);
});
