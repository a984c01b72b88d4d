import { once } from 'node:events';
import { copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { KubeClient } from '../../kube/client.ts';
import { connectInCluster } from '../../kube/connection.ts';
import { CONFIG_MAPS, LEASES } from '../../kube/resources.ts';
import { OWNED_TYPES } from '../../operator/workload/objects.ts';
import { apiServerIsMissing } from '../support/tools/api-server.ts';
import { QUICK_POLLS, useControlPlane } from './support/control-plane.ts';
import { filterStages, Handle } from './support/namespace.ts';
import { OPERATOR_NAMESPACE, operatorKubeconfig, startOperator } from './support/operator-process.ts';

describe.skipIf(apiServerIsMissing())('the operator', () => {
  const plane = useControlPlane();

  const versions = (handles) =>
    Promise.all(handles.map(async (each) => `${each.path} ${(await each.get()).metadata.resourceVersion}`));

  async function whileStopped(work: () => Promise<unknown>) {
    expect(await plane.operator.stop()).toBe(0);
    try {
      await work();
    } finally {
      await plane.startOperator();
    }
  }

  // This test must run first, before other tests' EventDevices add to the write count.
  test('writes nothing while nothing changes, and changes nothing when it restarts', async () => {
    const { namespace, device, pipeline, agent } = await plane.running();
    agent.counts.web = { transmitted: 100 };
    for (const each of [device, pipeline])
      await expect.poll(async () => (await each.status()).packets.received).toBe(100);
    const handles = [device, pipeline, ...OWNED_TYPES.map((type) => namespace.owned(type))];
    const writes = () => plane.operator.metric('evpipe_operator_writes_total');
    const reconciles = () => plane.operator.metric('evpipe_operator_reconciles_total{result="success"}');
    const [writesBefore, reconcilesBefore] = [await writes(), await reconciles()];

    await device.patch({ metadata: { labels: { triggers: 'a-reconcile' } } });
    const before = await versions(handles);
    await expect.poll(reconciles).toBeGreaterThan(reconcilesBefore);
    await agent.polled();
    expect(await writes()).toBe(writesBefore);

    await whileStopped(async () => undefined);
    await expect.poll(reconciles).toBeGreaterThan(0);
    await agent.polled();
    expect(await versions(handles)).toEqual(before);
  });

  test('keeps the last good specs through a restart, and repairs from them', async () => {
    const { namespace, device, pipeline } = await plane.running();
    const [specs, { spec }] = [await namespace.specs(), await namespace.daemonSet().get()];
    await whileStopped(async () => {
      await pipeline.edit({ stages: filterStages('udp prot 53') });
      await device.edit({ workers: 2, hugepages: { size: '2Mi' } });
    });
    expect((await pipeline.until('InvalidFilter')).acceptedGeneration).toBe(1);
    expect((await device.until('InsufficientMemory')).acceptedGeneration).toBe(1);

    await namespace.owned(CONFIG_MAPS).delete();
    await namespace.daemonSet().delete();
    await expect.poll(namespace.specs).toEqual(specs);
    await expect.poll(async () => (await namespace.daemonSet().get()).spec).toEqual(spec);
  });

  test('reports on every Pipeline when more EventDevices arrive at once than it has workers', async () => {
    const namespace = await plane.namespace();
    const names = Array.from({ length: 12 }, (_, index) => `many-${index}`);
    let pipelines;
    await whileStopped(async () => {
      await Promise.all(names.map((name) => namespace.createDevice({}, name)));
      pipelines = await Promise.all(names.map((name) => namespace.createPipeline(name, { device: name })));
    });
    for (const pipeline of pipelines) expect((await pipeline.until('PodsPending')).Accepted.status).toBe('True');
  });

  test('keeps the packets of an agent that restarted while the operator was down', async () => {
    const { pipeline, agent } = await plane.running();
    const transmitted = async () => (await pipeline.status()).packets.transmitted;
    agent.counts.web = { transmitted: 100 };
    await expect.poll(transmitted).toBe(100);

    await whileStopped(async () => agent.restart());
    await expect.poll(async () => (await pipeline.status()).retiredPackets?.transmitted).toBe(100);
    expect(await transmitted()).toBe(100);
    agent.counts.web = { transmitted: 7 };
    await expect.poll(transmitted).toBe(107);
  });

  test('says when its writes are refused, and tries again', async () => {
    const namespace = await plane.namespace();
    const quotas = { apiVersion: 'v1', kind: 'ResourceQuota', plural: 'resourcequotas' };
    const hard = { configmaps: '0' };
    const quota = await namespace.create(quotas, { metadata: { name: 'none' }, spec: { hard } });
    await quota.patchStatus({ hard, used: hard });

    const device = await namespace.createDevice();
    expect((await device.until('WriteFailed')).Ready.message).toContain('exceeded quota');
    await quota.delete();
    await device.until('PodsPending');
  });

  test("reaches the API server with a pod's ServiceAccount, and picks up a rotated token", async () => {
    const folder = mkdtempSync(join(tmpdir(), 'evpipe-account-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    copyFileSync(plane.api.certificate, join(folder, 'ca.crt'));
    const client = new KubeClient(connectInCluster(new URL(plane.api.url).host, folder), new AbortController().signal);
    const listPods = () => client.call({ method: 'GET', path: '/api/v1/pods' });

    writeFileSync(join(folder, 'token'), 'expired');
    await expect(listPods()).rejects.toMatchObject({ status: 401 });
    writeFileSync(join(folder, 'token'), JSON.parse(readFileSync(plane.kubeconfig, 'utf8')).users[0].user.token);
    expect(await listPods()).toMatchObject({ kind: 'PodList' });
  });

  test('keeps working after the API server restarts', async () => {
    const { namespace, pipeline } = await plane.running();
    await plane.api.restart();
    expect(await plane.operator.httpStatus('/healthz')).toBe(200);
    await expect.poll(() => pipeline.edit({ stages: filterStages('udp') })).toBeDefined();
    await pipeline.until('Ready');
    expect(await namespace.published()).toEqual(['web@2']);
    expect(await plane.operator.metric('evpipe_operator_watch_failures_total')).toBeGreaterThan(0);
  });

  // The remaining tests must run last, because they stop the operator that this file shares.
  test('fails /healthz while a reconcile is stuck, and recovers afterwards', async () => {
    await plane.operator.stop();
    const namespace = await plane.namespace();
    const held: Socket[] = [];
    const silent = createServer((socket) => held.push(socket.on('error', () => undefined))).listen(0, '127.0.0.1');
    await once(silent, 'listening');
    const release = () => [silent.close(), ...held.map((socket) => socket.destroy())];
    onTestFinished(() => void release());
    await plane.api.call('POST', '/apis/admissionregistration.k8s.io/v1/validatingwebhookconfigurations', {
      metadata: { name: 'silent' },
      webhooks: [
        {
          name: 'silent.example.com',
          clientConfig: { url: `https://127.0.0.1:${silent.address().port}` },
          namespaceSelector: { matchLabels: { 'kubernetes.io/metadata.name': namespace.name } },
          rules: [{ apiGroups: ['apps'], apiVersions: ['v1'], resources: ['daemonsets'], operations: ['*'] }],
          failurePolicy: 'Ignore',
          sideEffects: 'None',
          admissionReviewVersions: ['v1'],
        },
      ],
    });
    const operator = await startOperator(plane.kubeconfig, [
      '--stuck-after=300ms',
      `--watch-namespace=${namespace.name}`,
    ]);
    onTestFinished(() => operator.stop('SIGKILL'));
    const health = () => operator.httpStatus('/healthz');
    expect(await health()).toBe(200);

    // The API server activates a webhook after a delay, so keep editing until the webhook blocks a request.
    const device = await namespace.createDevice();
    let edits = 0;
    await expect.poll(() => device.edit({ image: `edit-${++edits}` }).then(() => held.length)).toBeGreaterThan(0);
    await expect.poll(health).toBe(503);
    release();
    await device.until('PodsPending');
    await expect.poll(health).toBe(200);
  });

  test('with --leader-elect has one leader at a time, and needs permissions only in the watched namespace', async () => {
    await plane.operator.stop();
    const [namespace, elsewhere] = [await plane.namespace(), await plane.namespace()];
    const kubeconfig = await operatorKubeconfig(plane.api, namespace.name);
    const lease = new Handle(plane.api, LEASES, OPERATOR_NAMESPACE, `evpipe-operator-${namespace.name}`);
    const holder = async () => (await lease.get()).spec.holderIdentity;
    const start = async (name: string, leaseDuration: string) => {
      const flags = ['--leader-elect', `--lease-duration=${leaseDuration}`, `--watch-namespace=${namespace.name}`];
      const operator = await startOperator(kubeconfig, [QUICK_POLLS, ...flags], name);
      onTestFinished(() => operator.stop('SIGKILL'));
      await expect.poll(() => operator.httpStatus('/readyz')).toBe(200);
      return operator;
    };

    const first = await start('first', '5s');
    await expect.poll(holder).toBe('first');
    const ignored = await elsewhere.createDevice();
    const device = await namespace.createDevice();
    await device.until('PodsPending');

    // To the other candidates, a frozen leader looks the same as a dead one.
    first.signal('SIGSTOP');
    const second = await start('second', '20s');
    await device.edit({ workers: 2 });
    await device.until('PodsPending');
    expect(await holder()).toBe('second');

    first.signal('SIGCONT');
    await expect.poll(() => first.metric('evpipe_operator_leader')).toBe(0);
    const reconcilesOfFirst = await first.metric('evpipe_operator_reconciles_total');
    await device.edit({ workers: 3 });
    await device.until('PodsPending');
    expect(await first.metric('evpipe_operator_reconciles_total')).toBe(reconcilesOfFirst);
    expect(await first.httpStatus('/readyz')).toBe(200);

    expect(await second.stop()).toBe(0);
    expect(await holder()).not.toBe('second');
    await expect.poll(holder).toBe('first');
    expect(await ignored.status()).toEqual({ observedGeneration: -1 });
  });
});
