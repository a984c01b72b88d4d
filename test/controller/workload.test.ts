import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { acceptedSpecs } from '../../model/accepted-specs.ts';
import { watchConfigMap } from '../../dataplane/agent/pod/specs-watch.ts';
import { collectionPath, CONFIG_MAPS, PODS, ROLES, SERVICE_ACCOUNTS } from '../../kube/resources.ts';
import { OWNED_TYPES } from '../../operator/workload/objects.ts';
import { createLogger } from '../../service/logger.ts';
import { apiServerIsMissing } from '../support/tools/api-server.ts';
import { useControlPlane } from './support/control-plane.ts';
import { filterStages, INTERFACES } from './support/namespace.ts';
import { simulateNodes } from './support/nodes.ts';
import { IMAGE } from './support/operator-process.ts';
import { podFor } from './support/fakes.ts';

describe.skipIf(apiServerIsMissing())('the operator', () => {
  const plane = useControlPlane();

  describe("an EventDevice's objects", () => {
    test('are a DaemonSet, a ConfigMap and an account, all labelled and owned', async () => {
      const { namespace, device } = await plane.running({ deviceSpec: { workers: 2 } });
      const { uid } = (await device.get()).metadata;
      for (const type of OWNED_TYPES) {
        expect((await namespace.owned(type).get()).metadata).toMatchObject({
          labels: { 'evpipe.dev/device': 'edge' },
          ownerReferences: [{ kind: 'EventDevice', name: 'edge', uid, controller: true }],
        });
      }
      expect(acceptedSpecs.parse(await namespace.specs())).toMatchObject({
        device: { name: 'edge', uid, generation: 1, spec: { workers: 2 } },
        pipelines: [{ name: 'web', generation: 1 }],
      });

      const [{ image, resources }] = (await namespace.daemonSet().get()).spec.template.spec.containers;
      const { memory } = await device.status();
      expect(image).toBe(IMAGE);
      expect(resources.limits).toEqual({ cpu: '2', memory: '512Mi', 'hugepages-2Mi': `${memory.hugepages * 2}Mi` });
      expect(resources.requests).toEqual(resources.limits);
    });

    test.each([
      ['2Mi hugepages', {}, 201],
      ['1Gi hugepages', { hugepages: { pageSize: '1Gi' } }, 201],
      ['afPacket', { interfaces: [{ name: 'a', afPacket: { device: 'eth0' } }] }, 403],
      ['memif', { interfaces: [{ name: 'a', memif: { socket: '/run/memif/a.sock' } }] }, 201],
      ['tap', { interfaces: [{ name: 'a', tap: { device: 'app0' } }] }, 403],
      ['pci', { interfaces: [{ name: 'a', pci: { resource: 'example.com/nic', network: 'red' } }] }, 403],
    ])(
      'give a Guaranteed pod and the expected result from restricted Pod Security, with %s',
      async (_, spec, status) => {
        const namespace = await plane.namespace();
        await (await namespace.createDevice(spec)).until('PodsPending');
        const pod = podFor(await namespace.daemonSet().get(), 'node', 9464);
        const tryPod = () => plane.api.request('POST', `${collectionPath(PODS, namespace.name)}?dryRun=All`, pod);
        expect((await tryPod()).body.status.qosClass).toBe('Guaranteed');

        const labels = { 'pod-security.kubernetes.io/enforce': 'restricted' };
        namespace.name += '-restricted';
        await plane.api.call('POST', '/api/v1/namespaces', { metadata: { name: namespace.name, labels } });
        expect((await tryPod()).status).toBe(status);
      },
    );

    test('take the host network, another port and app containers from podTemplate', async () => {
      const namespace = await plane.namespace();
      const containers = [
        { name: 'dataplane', ports: [{ name: 'metrics', containerPort: 9500 }] },
        { name: 'tcpdump', image: 'tcpdump' },
      ];
      await (
        await namespace.createDevice({ podTemplate: { spec: { hostNetwork: true, containers } } })
      ).until('PodsPending');

      const pod = (await namespace.daemonSet().get()).spec.template.spec;
      expect(pod).toMatchObject({
        hostNetwork: true,
        containers: [{ name: 'tcpdump' }],
        initContainers: [{ name: 'dataplane', restartPolicy: 'Always', ports: [{ containerPort: 9500 }] }],
      });
      expect(pod.initContainers[0].args.join(' ')).toContain('--listen :9500');
    });

    test('let the agent follow its own ConfigMap, and read no other', async () => {
      const { namespace, pipeline } = await plane.running();
      await namespace.create(CONFIG_MAPS, { metadata: { name: 'other' }, data: { 'specs.json': 'private' } });
      vi.stubEnv('KUBECONFIG', await plane.api.kubeconfigFor(namespace.name, 'edge-dataplane'));
      const stop = new AbortController();
      onTestFinished(() => (stop.abort(), vi.unstubAllEnvs()));
      const watch = (name: string) => {
        const [texts, log] = [[], createLogger('agent', 'silent')];
        const warn = vi.spyOn(log, 'warn');
        const onText = (text) => texts.push(text);
        watchConfigMap({ namespace: namespace.name, name, key: 'specs.json', log, signal: stop.signal, onText });
        return { texts, warnings: () => JSON.stringify(warn.mock.calls) };
      };
      const [own, other] = [watch('edge-dataplane'), watch('other')];
      const generations = () => own.texts.map((text) => JSON.parse(text).pipelines[0].generation);

      await expect.poll(generations).toEqual([1]);
      await pipeline.edit({ paused: true });
      await expect.poll(generations).toEqual([1, 2]);
      await expect.poll(other.warnings).toContain('forbidden');
      expect(other.texts).toEqual([]);
    });

    test('are repaired when they are edited or deleted', async () => {
      const { namespace } = await plane.running();
      const [configMap, role, daemonSet] = [
        namespace.owned(CONFIG_MAPS),
        namespace.owned(ROLES),
        namespace.daemonSet(),
      ];
      const contents = async () => [
        (await configMap.get()).data,
        (await configMap.get()).metadata.labels,
        (await role.get()).rules,
        (await daemonSet.get()).spec,
        await namespace.owned(SERVICE_ACCOUNTS).exists(),
      ];
      const before = await contents();

      await configMap.patch({ metadata: { labels: null }, data: { 'specs.json': '{}' } });
      await role.patch({ rules: [] });
      const edit = [{ op: 'replace', path: '/spec/template/spec/containers/0/image', value: 'other' }];
      await plane.api.call('PATCH', daemonSet.path, edit, 'application/json-patch+json');
      await namespace.owned(SERVICE_ACCOUNTS).delete();
      await expect.poll(contents).toEqual(before);
    });

    test('never replace an object with another owner, and the conflict blocks no other EventDevice', async () => {
      const namespace = await plane.namespace();
      const theirs = await namespace.create(SERVICE_ACCOUNTS, { metadata: { name: 'edge-dataplane' } });
      const before = await theirs.get();
      const device = await namespace.createDevice();

      const { Stalled } = await device.until('NameConflict');
      expect(Stalled).toMatchObject({ status: 'True', message: expect.stringContaining('ServiceAccount') });
      await (await namespace.createDevice({}, 'other')).until('PodsPending');
      expect(await theirs.get()).toEqual(before);
      expect(await namespace.daemonSet().exists()).toBe(false);

      await theirs.delete();
      await device.until('PodsPending');
    });

    test('are created only after the objects of a deleted EventDevice with the same name are gone', async () => {
      const { namespace, device, pipeline } = await plane.running();
      await device.delete();
      await pipeline.until('DeviceNotFound');
      const successor = await namespace.createDevice();
      await successor.until('AwaitingCleanup');

      for (const type of OWNED_TYPES) await namespace.owned(type).delete();
      await successor.until('PodsPending');
      expect((await namespace.specs()).device.uid).toBe((await successor.get()).metadata.uid);
    });

    test('are created for names of 253 characters, and when the Pipeline was created first', async () => {
      const namespace = await plane.namespace();
      const [one, other, name] = ['1', '2', 'p'].map((end) => `${'a.'.repeat(126)}${end}`);
      const pipeline = await namespace.createPipeline(name, { device: one });
      expect(await pipeline.until('DeviceNotFound')).toMatchObject({
        Accepted: { status: 'False' },
        Reconciling: { status: 'True' },
        Stalled: { status: 'False' },
      });
      await namespace.untilWarning(pipeline, { reason: 'DeviceNotFound' });

      await namespace.createDevice({}, one);
      await (await namespace.createDevice({}, other)).until('PodsPending');
      await (await simulateNodes(namespace, one)).run(1);
      await pipeline.until('Ready');
    });
  });

  describe('an edit', () => {
    test('of a Pipeline reaches the nodes and leaves the DaemonSet alone', async () => {
      const { namespace, pipeline } = await plane.running();
      const before = await namespace.daemonSet().get();

      await pipeline.edit({ stages: filterStages('udp') });
      expect((await pipeline.until('Ready')).acceptedGeneration).toBe(2);
      expect((await namespace.specs()).pipelines[0].spec.stages[0].filter.expression).toBe('udp');
      await pipeline.edit({ paused: true });
      expect((await pipeline.until('Paused')).Ready.status).toBe('True');
      await pipeline.delete();
      await expect.poll(namespace.published).toEqual([]);
      expect(await namespace.daemonSet().get()).toEqual(before);
    });

    test('of a Pipeline that is refused changes status and nothing else', async () => {
      const { namespace, pipeline } = await plane.running();
      const before = await namespace.owned(CONFIG_MAPS).get();

      await pipeline.edit({ stages: filterStages('udp prot 53') });
      expect(await pipeline.until('InvalidFilter')).toMatchObject({
        acceptedGeneration: 1,
        nodes: { desired: 1, ready: 1, programmed: 0 },
        Accepted: { status: 'False', message: expect.stringContaining('spec.stages[0].filter.expression') },
        Programmed: { status: 'False' },
        Stalled: { status: 'True' },
        Reconciling: { status: 'False' },
      });
      expect(await namespace.owned(CONFIG_MAPS).get()).toEqual(before);
      await namespace.untilWarning(pipeline, { reason: 'InvalidFilter' });
    });

    test('of an older Pipeline does not evict a younger one, and goes through once there is room', async () => {
      const { namespace, pipeline: older } = await plane.running();
      const younger = await namespace.createPipeline('younger', { ingress: [{ interface: 'c' }] });
      await younger.until('Ready');

      await older.edit({ ingress: [{ interface: 'c' }] });
      await older.until('IngressConflict');
      expect(await namespace.published()).toEqual(['web@1', 'younger@1']);
      await younger.edit({ ingress: [{ interface: 'a' }] });
      await older.until('Ready');
      expect(await namespace.published()).toEqual(['web@2', 'younger@2']);
    });

    test('of spec.device takes a Pipeline off its EventDevice only when the other has it', async () => {
      const { namespace, pipeline } = await plane.running();
      await pipeline.edit({ device: 'core' });
      expect(await pipeline.until('DeviceNotFound')).toMatchObject({ device: 'edge', acceptedGeneration: 1 });
      expect(await namespace.published('edge')).toEqual(['web@1']);

      await namespace.createDevice({}, 'core');
      await expect.poll(() => namespace.published('edge')).toEqual([]);
      expect(await namespace.published('core')).toEqual(['web@2']);
    });

    test.each([
      ['RollingUpdate', 'RollingOut', { rollingUpdate: { maxSurge: 0, maxUnavailable: 1 } }],
      ['OnDelete', 'AwaitingPodDeletion', {}],
    ])('of an EventDevice with %s is not Ready until its pods are new', async (type, reason, settings) => {
      const { namespace, device, nodes, pod } = await plane.running();
      await device.edit({ idle: 'spin', updateStrategy: { type } });
      await expect.poll(async () => (await namespace.daemonSet().get()).metadata.generation).toBe(2);
      expect((await namespace.daemonSet().get()).spec.updateStrategy).toMatchObject({ type, ...settings });
      await nodes.selectNodes(1);
      expect((await device.until(reason)).nodes).toEqual({ desired: 1, ready: 1, programmed: 0 });

      await pod.delete();
      await nodes.startPod('node-0');
      expect((await device.until('Ready')).nodes).toEqual({ desired: 1, ready: 1, programmed: 1 });
    });

    test.each([
      ['DriverLimit', 'spec.tuning.eventLimit', { tuning: { eventLimit: 1_000_000 } }],
      ['InsufficientMemory', 'or more', { resources: { limits: { 'hugepages-2Mi': '2Mi' } } }],
      ['InvalidPod', 'hostNetwrok', { podTemplate: { spec: { hostNetwrok: true } } }],
      ['InvalidPod', 'dnsPolicy', { podTemplate: { spec: { dnsPolicy: 'Sometimes' } } }],
      ['BreaksPipeline', 'Pipeline "web"', { interfaces: INTERFACES.slice(1) }],
    ])('of an EventDevice is refused as %s, naming %s, and Pipelines keep running', async (reason, words, spec) => {
      const { namespace, device, pipeline } = await plane.running();
      const before = await namespace.daemonSet().get();

      await device.edit(spec);
      expect((await device.until(reason)).Accepted).toMatchObject({
        status: 'False',
        message: expect.stringContaining(words),
      });
      await pipeline.edit({ stages: filterStages('tcp') });
      await pipeline.until('Ready');
      expect((await namespace.specs()).device.generation).toBe(1);
      expect(await namespace.daemonSet().get()).toEqual(before);
    });

    test('that renames an interface goes through once both resources have it, and waits for the new pod', async () => {
      const { namespace, device, pipeline, nodes, agent } = await plane.running();
      await pipeline.edit({ ingress: [{ interface: 'wan' }] });
      await pipeline.until('UnknownInterface');
      agent.applyError = 'there is no interface "wan"';
      await agent.polled();

      await device.edit({ interfaces: INTERFACES.with(0, { ...INTERFACES[0], name: 'wan' }) });
      await device.until('PodsPending');
      expect(await namespace.specs()).toMatchObject({ device: { generation: 2 }, pipelines: [{ generation: 2 }] });
      await nodes.selectNodes(1);
      await pipeline.until('RollingOut');
    });
  });
});
