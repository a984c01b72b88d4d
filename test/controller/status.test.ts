import { describe, expect, test } from 'vitest';
import { PINNED_DEVICE_VARIABLE } from '../../model/accepted-specs.ts';
import { EVENTS, PODS } from '../../kube/resources.ts';
import { parseListen } from '../../service/http.ts';
import { startPodAgent } from '../support/run/pod-agent.ts';
import { apiServerIsMissing } from '../support/tools/api-server.ts';
import { scratchFolder } from '../support/scratch.ts';
import { useControlPlane } from './support/control-plane.ts';
import { filterStages } from './support/namespace.ts';
import { simulateNodes } from './support/nodes.ts';
import { inClusterEnvironment } from './support/operator-process.ts';
import { podFor, RUNNING, SCHEDULER } from './support/fakes.ts';

const unschedulable = (message: string) => ({
  phase: 'Pending',
  conditions: [{ type: 'PodScheduled', status: 'False', reason: 'Unschedulable', message }],
});

const waiting = (reason: string, more = {}) => ({
  phase: 'Pending',
  containerStatuses: [{ name: 'dataplane', image: 'evpipe:test', state: { waiting: { reason } }, ...more }],
});

const crashed = (restartCount: number) =>
  waiting('CrashLoopBackOff', {
    restartCount,
    lastState: { terminated: { exitCode: 1, message: 'interface "a": there is no device net1\n' } },
  });

describe.skipIf(apiServerIsMissing())('status', () => {
  const plane = useControlPlane();

  async function pending() {
    const namespace = await plane.namespace();
    const [device, pipeline] = [await namespace.createDevice(), await namespace.createPipeline('web')];
    return { namespace, device, pipeline, nodes: await simulateNodes(namespace) };
  }

  test('is Ready only when every node runs the resource', async () => {
    const { device, pipeline, nodes } = await pending();
    await nodes.selectNodes(2);
    await nodes.startPod('one');
    await expect.poll(async () => (await pipeline.status()).nodes).toEqual({ desired: 2, ready: 1, programmed: 1 });
    expect(await pipeline.until('PodsPending')).toMatchObject({
      Accepted: { status: 'True' },
      Programmed: { status: 'False' },
      Ready: { status: 'False' },
      Reconciling: { status: 'True' },
    });

    const { agent } = await nodes.startPod('two');
    const { conditions } = await pipeline.until('Ready');
    expect(conditions.map(({ type, status }) => `${type}=${status}`).join()).toBe(
      'Accepted=True,Programmed=True,Ready=True,Reconciling=False,Stalled=False',
    );
    expect(await device.until('Ready')).toMatchObject({ pipelines: 1, scheduler: SCHEDULER });
    agent.warnings = ['2 workers share 1 CPU'];
    await expect.poll(async () => (await device.status()).warnings).toEqual(['node two: 2 workers share 1 CPU']);
  });

  test('names the device that a pod waits for, and then counts the links that are up and down', async () => {
    const { device, pipeline, nodes } = await pending();
    await nodes.selectNodes(2);
    const one = await nodes.startPod('one');
    const two = await nodes.startPod('two', { ...crashed(3), podIP: RUNNING.podIP });
    one.agent.links = { a: { up: true }, b: { up: true } };
    two.agent.links = { a: { up: true }, b: { up: false, whyDown: 'net1 has no carrier' } };
    two.agent.waitingFor = 'there is no network interface net1';
    for (const resource of [device, pipeline]) {
      expect(await resource.until('InterfaceMissing')).toMatchObject({
        Ready: { message: expect.stringMatching(/^node two: .*no network interface net1/) },
        Stalled: { status: 'False' },
      });
    }

    two.agent.waitingFor = undefined;
    await two.pod.patchStatus(RUNNING);
    await device.until('Ready');
    expect((await device.status()).interfaces).toEqual([
      { name: 'a', up: 2, down: 0 },
      { name: 'b', up: 1, down: 1, message: 'node two: net1 has no carrier' },
      { name: 'c', up: 0, down: 0 },
    ]);
  });

  test.each([
    ['InsufficientHugepages', 'hugepages.enabled', 'False', unschedulable('0/1 nodes: 1 Insufficient hugepages-2Mi.')],
    ['InsufficientCPU', 'spec.workers', 'False', unschedulable('0/1 nodes: 1 Insufficient cpu.')],
    ['Unschedulable', 'another port', 'False', unschedulable("1 node(s) didn't have free ports for the pod ports")],
    ['ImagePullFailed', 'evpipe:test', 'False', waiting('ImagePullBackOff')],
    ['ImageUnusable', 'evpipe:test', 'True', waiting('ErrImageNeverPull')],
    ['ContainerFailed', 'there is no device net1', 'False', crashed(1)],
    ['CrashLoop', 'there is no device net1', 'True', crashed(3)],
    ['PodRejected', 'one NUMA node', 'False', { phase: 'Failed', reason: 'TopologyAffinityError' }],
    ['PodRejected', 'whole cores', 'False', { phase: 'Failed', reason: 'SMTAlignmentError' }],
  ])('explains %s, with the node and an Event', async (reason, words, stalled, podStatus) => {
    const { namespace, device, pipeline, nodes } = await pending();
    await nodes.selectNodes(1);
    await nodes.startPod('failing', podStatus);

    const message = expect.stringContaining(words);
    for (const resource of [device, pipeline]) {
      expect(await resource.until(reason)).toMatchObject({
        Ready: { message },
        Stalled: { status: stalled },
        problems: [{ node: 'failing', reason, message }],
      });
      await namespace.untilWarning(resource, { reason, message });
    }
  });

  test('is not stalled by a crashing pod that an edit is about to replace', async () => {
    const { device, nodes } = await pending();
    await nodes.selectNodes(1);
    await nodes.startPod('failing', crashed(3));
    await device.until('CrashLoop');
    await device.edit({ image: 'fixed' });
    expect((await device.until('PodsPending')).problems).toMatchObject([{ node: 'failing', reason: 'RollingOut' }]);
  });

  test('says when no node matches', async () => {
    const { device, nodes } = await pending();
    await nodes.selectNodes(0);
    expect((await device.until('NoMatchingNodes')).Ready.message).toContain('nodeSelector');
  });

  test('says when Pod Security refuses the pods, and forgets it once they exist', async () => {
    const { namespace, device, nodes } = await pending();
    await nodes.selectNodes(1);
    const { name, uid } = (await namespace.daemonSet().get()).metadata;
    await namespace.create(EVENTS, {
      metadata: { name: 'refusal' },
      involvedObject: { kind: 'DaemonSet', namespace: namespace.name, name, uid },
      reason: 'FailedCreate',
      message: `Error creating: pods "${name}-x7k2p" is forbidden: violates PodSecurity "baseline:latest": NET_RAW`,
    });
    expect((await device.until('PodSecurity')).Stalled.message).toMatch(/kubectl label .* violates .*NET_RAW/);

    const { pod } = await nodes.startPod('one');
    await device.until('Ready');
    await pod.delete();
    await device.until('PodsPending');
  });

  test('says when an agent stops answering, and recovers with it', async () => {
    const { device, agent } = await plane.running();
    agent.isUnavailable = true;
    expect((await device.until('AgentUnreachable')).Ready.message).toContain(`127.0.0.1:${agent.port}`);
    agent.isUnavailable = false;
    await device.until('Ready');
  });

  test('names the node that cannot apply an edit', async () => {
    const { pipeline, members } = await plane.running({ nodeCount: 2 });
    members[1].agent.applyError = 'no memory for the queue';
    await pipeline.edit({ stages: filterStages('udp') });

    await expect.poll(async () => (await pipeline.status()).nodes).toEqual({ desired: 2, ready: 2, programmed: 1 });
    expect((await pipeline.until('ApplyFailed')).Programmed).toMatchObject({
      status: 'False',
      message: 'node node-1: the agent keeps generation 1: no memory for the queue',
    });
  });

  test('names the node whose real agent restarted in an outdated pod, and runs what fits there', async () => {
    const discards = (...names: string[]) => names.map((name) => ({ name, discard: {} }));
    const source = { name: 'a', vdev: { args: 'net_null0,no-rx=1' } };
    const namespace = await plane.namespace();
    const device = await namespace.createDevice({
      interfaces: [source, ...discards('b')],
      hugepages: { enabled: false },
      updateStrategy: { type: 'OnDelete' },
    });
    const pipeline = await namespace.createPipeline('web');
    const nodes = await simulateNodes(namespace);
    const daemonSet = await namespace.daemonSet().get();
    const { name } = daemonSet.metadata;
    const env = {
      ...inClusterEnvironment(await plane.api.kubeconfigFor(namespace.name, name)),
      [PINNED_DEVICE_VARIABLE]: daemonSet.spec.template.spec.containers[0].env.at(-1).value,
      RUNTIME_DIRECTORY: scratchFolder(),
    };
    const flags = ['--specs=/dev/null', `--config-map=${namespace.name}/${name}`];
    const first = startPodAgent(flags, env);
    const address = await first.address();
    await nodes.selectNodes(1);
    await (await namespace.create(PODS, podFor(daemonSet, 'old', parseListen(address).port))).patchStatus(RUNNING);
    await pipeline.until('Ready');

    // No node has this much memory, so a container that applied the edit could not start.
    await device.edit({ interfaces: [source, ...discards('b', 'c')], hugepages: { size: '900000Gi' } });
    await pipeline.edit({ egress: { interface: 'c' } });
    await expect.poll(namespace.published).toEqual(['web@2']);
    await nodes.selectNodes(1);
    await first.stop('SIGKILL');
    const second = startPodAgent([...flags, `--listen=${address}`], env);
    await expect.poll(second.status).toMatchObject({ pipelines: { web: { generation: 1 } } });

    await expect.poll(pipeline.status).toMatchObject({
      nodes: { desired: 1, ready: 1, programmed: 0 },
      problems: [
        {
          node: 'old',
          reason: 'AwaitingPodDeletion',
          message: expect.stringMatching(/delete it .* keeps generation 1: .* has no interface "c"/),
        },
      ],
    });
    expect((await device.until('AwaitingPodDeletion')).problems).toMatchObject([{ node: 'old' }]);
  });

  test('stays small with many failing nodes and long errors', async () => {
    const { device, nodes } = await pending();
    await nodes.selectNodes(12);
    const podStatus = unschedulable(`Insufficient cpu ${'😀'.repeat(2000)}`);
    await Promise.all(Array.from({ length: 12 }, (_, index) => nodes.startPod(`node-${index}`, podStatus)));

    const message = async () => (await device.until('InsufficientCPU')).Ready.message;
    await expect.poll(message).toMatch(/^node node-0 and 11 more: /);
    expect((await device.status()).problems).toHaveLength(5);
  });

  test('ignores a pod that has the labels but does not belong to the DaemonSet', async () => {
    const { namespace, device, nodes, agent } = await plane.running();
    const stray = podFor(await namespace.daemonSet().get(), 'stray', agent.port);
    delete stray.metadata.ownerReferences;
    await (await namespace.create(PODS, stray)).patchStatus(RUNNING);
    await nodes.selectNodes(3);
    await nodes.startPod('late', unschedulable('Insufficient cpu'));
    await agent.polled();
    expect((await device.until('InsufficientCPU')).nodes).toEqual({ desired: 3, ready: 1, programmed: 1 });
  });

  test('adds up packets over nodes, through restarts and deletions', async () => {
    const { device, pipeline, nodes, members } = await plane.running({ nodeCount: 2 });
    const [one, two] = members;
    const expectPackets = async (transmitted: number, dropped: number, resources = [device, pipeline]) => {
      for (const resource of resources) {
        const packets = async () => (await resource.status()).packets;
        await expect.poll(packets).toEqual({ received: transmitted + dropped, transmitted, dropped });
      }
    };
    one.agent.counts.web = { transmitted: 100, dropped: 10 };
    two.agent.counts.web = { transmitted: 200, dropped: 20 };
    await expectPackets(300, 30);

    one.agent.restart();
    one.agent.counts.web = { transmitted: 150, dropped: 1 };
    await expectPackets(450, 31);

    await two.pod.delete();
    const successor = await nodes.startPod('node-1');
    successor.agent.counts.web = { transmitted: 5 };
    await expectPackets(455, 31);

    await pipeline.delete();
    await expect.poll(async () => (await device.status()).pipelines).toBe(0);
    successor.agent.counts.web = { transmitted: 6 };
    await expectPackets(456, 31, [device]);
  });
});
