import type { Container } from '../kube/models.ts';
import { joinHostPort } from '../service/http.ts';
import type { Pod } from './resources.ts';
import { AGENT_PORT_NAME, DATAPLANE_CONTAINER } from './names.ts';

function dataplaneOf({ spec }: Pod): Container | undefined {
  return [...spec.containers, ...(spec.initContainers ?? [])].find(({ name }) => name === DATAPLANE_CONTAINER);
}

/** Until it is scheduled, a DaemonSet's pod names its node only in its affinity. */
export function nodeOf({ spec }: Pod): string {
  const terms = spec.affinity?.nodeAffinity?.requiredDuringSchedulingIgnoredDuringExecution?.nodeSelectorTerms;
  return spec.nodeName ?? terms?.[0]?.matchFields?.[0]?.values?.[0] ?? '';
}

export function isReady({ metadata, status }: Pod): boolean {
  const ready = status?.conditions?.find(({ type }) => type === 'Ready');
  return ready?.status === 'True' && metadata.deletionTimestamp === undefined;
}

/** Returns the agent's HOST:PORT, or undefined if the pod has no IP address yet or has terminated. */
export function agentAddress(pod: Pod): string | undefined {
  const port = dataplaneOf(pod)?.ports?.find(({ name }) => name === AGENT_PORT_NAME)?.containerPort;
  const { podIP, phase } = pod.status ?? {};
  const hasEnded = phase === 'Failed' || phase === 'Succeeded';
  return podIP && port && !hasEnded ? joinHostPort(podIP, port) : undefined;
}

/** Keeps only the spec fields that this file reads, because the operator may cache thousands of pods. */
export function trimPod(pod: Pod): Pod {
  const containers = [{ name: DATAPLANE_CONTAINER, ports: dataplaneOf(pod)?.ports }];
  return { metadata: pod.metadata, spec: { nodeName: nodeOf(pod), containers }, status: pod.status };
}
