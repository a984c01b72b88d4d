import { randomUUID } from 'node:crypto';
import { expect, onTestFinished } from 'vitest';
import { PODS } from '../../../kube/resources.ts';
import { json, serve, text } from '../../../service/http.ts';
import { agentResponse, podFor, RUNNING } from './fakes.ts';

/**
 * Starts a fake agent that the test controls. It applies the current ConfigMap on each request, unless `applyError` is
 * set.
 */
async function startAgent(readSpecs) {
  const agent = {
    instance: randomUUID(),
    applyError: undefined as string | undefined,
    warnings: [] as string[],
    links: {},
    waitingFor: undefined as string | undefined,
    /** Counts by Pipeline name. */
    counts: {},
    isUnavailable: false,
    responses: 0,
    port: 0,
    restart() {
      agent.instance = randomUUID();
      agent.counts = {};
    },
    /** Resolves once the operator has processed a response that was made after this call. */
    async polled() {
      const before = agent.responses;
      await expect.poll(() => agent.responses).toBeGreaterThan(before + 2);
    },
  };
  let specs = await readSpecs();
  const server = await serve('127.0.0.1:0', {
    '/status': async () => {
      if (agent.isUnavailable) return text('', 503);
      if (agent.waitingFor !== undefined) return json({ waitingFor: agent.waitingFor });
      const newest = await readSpecs().catch(() => specs);
      if (agent.applyError === undefined) specs = newest;
      agent.responses++;
      return json(agentResponse(specs, agent));
    },
  });
  onTestFinished(server.close);
  agent.port = Number(server.address.split(':')[1]);
  return agent;
}

/** Simulates the DaemonSet controller and the kubelets for one EventDevice. The test triggers each step. */
export async function simulateNodes(namespace, device = 'edge') {
  const daemonSet = namespace.daemonSet(device);
  await expect.poll(daemonSet.exists).toBe(true);

  /** Marks the DaemonSet's newest generation as observed, with this many nodes selected. */
  async function selectNodes(desiredNumberScheduled: number) {
    const { generation } = (await daemonSet.get()).metadata;
    await daemonSet.patchStatus({ observedGeneration: generation, desiredNumberScheduled });
  }

  async function startPod(node: string, status: object = RUNNING) {
    const agent = await startAgent(() => namespace.specs(device));
    const pod = await namespace.create(PODS, podFor(await daemonSet.get(), node, agent.port));
    await pod.patchStatus(status);
    return { pod, agent };
  }

  async function run(count: number) {
    await selectNodes(count);
    return Promise.all(Array.from({ length: count }, (_, index) => startPod(`node-${index}`)));
  }

  return { selectNodes, startPod, run };
}
