import { ACCEPTED_SPECS_KEY, unpackSpecs, type AcceptedSpecs } from '../../model/accepted-specs.ts';
import { CONFIG_MAPS, DAEMON_SETS, keyOf, PODS, type ConfigMap } from '../../kube/resources.ts';
import { json, parseListen, serve } from '../../service/http.ts';
import { agentResponse, podFor, RUNNING } from '../../test/controller/support/fakes.ts';
import type { AgentState, TemplatedDaemonSet } from '../../test/controller/support/fakes.ts';
import { repeat, type Cluster } from './cluster.ts';

/** Gives each DaemonSet `nodeCount` ready pods, with an HTTP server each. Every agent reports `counts`. */
export function simulateNodes(cluster: Cluster, nodeCount: number, counts: AgentState['counts'] = {}): void {
  const configMaps = cluster.watch<ConfigMap>(CONFIG_MAPS);

  async function startPod(daemonSet: TemplatedDaemonSet, node: string): Promise<void> {
    const server = await serve('127.0.0.1:0', {
      '/status': () => {
        const text = configMaps.get(keyOf(daemonSet.metadata))?.data?.[ACCEPTED_SPECS_KEY] ?? '';
        return json(agentResponse(JSON.parse(unpackSpecs(text)) as AcceptedSpecs, { instance: node, counts }));
      },
    });
    cluster.addCleanup(server.close);
    const pod = await cluster.create(PODS, podFor(daemonSet, node, parseListen(server.address).port));
    await cluster.patch(PODS, pod, { status: RUNNING });
  }

  async function startPods(daemonSet: TemplatedDaemonSet): Promise<void> {
    const status = { observedGeneration: daemonSet.metadata.generation, desiredNumberScheduled: nodeCount };
    await cluster.patch(DAEMON_SETS, daemonSet, { status });
    await repeat(nodeCount, (index) => startPod(daemonSet, `node-${index}`));
  }

  cluster.watch<TemplatedDaemonSet>(DAEMON_SETS, (daemonSet) => void startPods(daemonSet));
}
