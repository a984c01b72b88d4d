import { agentStatus, agentWaiting } from '../../model/agent-status.ts';
import { FORBIDDEN, hasStatus, UNAUTHORIZED, type ApiError } from '../../kube/api-error.ts';
import { objectPath, PODS } from '../../kube/resources.ts';
import type { Pod } from '../../model/resources.ts';
import { agentAddress, nodeOf } from '../../model/pods.ts';
import { messageOf } from '../../service/errors.ts';
import { parseListen } from '../../service/http.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { deviceOf, mapConcurrently } from '../cluster/lookups.ts';
import { ratesBetween, totalRates, type Rates, type Reading } from '../live/rates.ts';
import type { NodeRates } from '../live/view.ts';

const AGENT_TIMEOUT_MS = 5000;

const agentResponse = agentStatus.or(agentWaiting);

export interface DeviceRates extends Omit<Rates, 'workers'> {
  namespace: string;
  name: string;
  nodes: NodeRates[];
}

/** Reads each agent's status through the API server's proxy, and computes rates since the previous sample. */
export class Sampler {
  readonly #cluster: Cluster;
  /** The previous reading of each pod, by uid. */
  #readings = new Map<string, Reading & { instance: string }>();

  constructor(cluster: Cluster) {
    this.#cluster = cluster;
  }

  async sample(pods: Pod[]): Promise<DeviceRates[]> {
    const uids = new Set(pods.map(({ metadata }) => metadata.uid));
    this.#readings = new Map([...this.#readings].filter(([uid]) => uids.has(uid)));
    const nodes = await mapConcurrently(pods, async (pod) => ({
      pod,
      node: { node: nodeOf(pod), ...(await this.#read(pod)) },
    }));

    const devices = new Map<string, Omit<DeviceRates, keyof Rates>>();
    for (const { pod, node } of nodes) {
      const [namespace, name] = [pod.metadata.namespace, deviceOf(pod)];
      const device = devices.get(`${namespace} ${name}`) ?? { namespace, name, nodes: [] };
      devices.set(`${namespace} ${name}`, device);
      device.nodes.push(node);
    }
    return [...devices]
      .sort(([one], [other]) => one.localeCompare(other))
      .map(([, device]) => ({ ...device, ...totalRates(device.nodes.flatMap(({ rates }) => rates ?? [])) }));
  }

  async #read(pod: Pod): Promise<Omit<NodeRates, 'node'>> {
    const path = `${objectPath(PODS, pod.metadata)}:${parseListen(agentAddress(pod) ?? '').port}/proxy/status`;
    let answer;
    try {
      answer = agentResponse.safeParse(
        await this.#cluster.client.call({ method: 'GET', path, idleTimeoutMs: AGENT_TIMEOUT_MS }),
      ).data;
    } catch (error) {
      if (hasStatus(error, UNAUTHORIZED, FORBIDDEN)) throw error;
      return { problem: `the agent does not respond: ${messageOf((error as ApiError).cause ?? error)}` };
    }
    if (!answer) return { problem: "the pod's response is not an evpipe agent's status" };
    if ('waitingFor' in answer) return { problem: answer.waitingFor };

    const before = this.#readings.get(pod.metadata.uid);
    const now = { instance: answer.instance, report: answer.report, at: performance.now() };
    this.#readings.set(pod.metadata.uid, now);
    return before?.instance === now.instance
      ? { rates: ratesBetween(before, now) }
      : { problem: 'the agent has just started' };
  }
}
