import { agentStatus, agentWaiting } from '../../model/agent-status.ts';
import { FORBIDDEN, hasStatus, UNAUTHORIZED, type ApiError } from '../../kube/api-error.ts';
import { objectPath, PODS } from '../../kube/resources.ts';
import type { Pod } from '../../model/resources.ts';
import { agentAddress, nodeOf } from '../../model/pod-facts.ts';
import { messageOf } from '../../service/errors.ts';
import { parseListen } from '../../service/http.ts';
import type { Cluster } from '../cluster/cluster.ts';
import { deviceOf, mapFewAtATime } from '../cluster/lookups.ts';
import { ratesBetween, totalRates, type Rates, type Reading } from '../live/rates.ts';
import type { NodeRates } from '../live/view.ts';

const SILENCE_MS = 5000;

const anyAnswer = agentStatus.or(agentWaiting);

export interface DeviceRates extends Omit<Rates, 'workers'> {
  namespace: string;
  name: string;
  nodes: NodeRates[];
}

/** Reads agents through the API server, and gives their rates since the time before. */
export class Sampler {
  readonly #cluster: Cluster;
  /** By pod uid. */
  #readings = new Map<string, Reading & { instance: string }>();

  constructor(cluster: Cluster) {
    this.#cluster = cluster;
  }

  async sample(pods: Pod[]): Promise<DeviceRates[]> {
    const uids = new Set(pods.map(({ metadata }) => metadata.uid));
    this.#readings = new Map([...this.#readings].filter(([uid]) => uids.has(uid)));
    const nodes = await mapFewAtATime(pods, async (pod) => ({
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
      answer = anyAnswer.safeParse(
        await this.#cluster.client.call({ method: 'GET', path, silenceMs: SILENCE_MS }),
      ).data;
    } catch (error) {
      if (hasStatus(error, UNAUTHORIZED, FORBIDDEN)) throw error;
      return { problem: `its agent does not answer: ${messageOf((error as ApiError).cause ?? error)}` };
    }
    if (!answer) return { problem: "its answer is not an evpipe agent's status" };
    if ('waitingFor' in answer) return { problem: answer.waitingFor };

    const before = this.#readings.get(pod.metadata.uid);
    const now = { instance: answer.instance, report: answer.report, at: performance.now() };
    this.#readings.set(pod.metadata.uid, now);
    return before?.instance === now.instance ? { rates: ratesBetween(before, now) } : { problem: 'has just started' };
  }
}
