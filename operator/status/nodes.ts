import type { AgentStatus } from '../../model/agent-status.ts';
import type { Reading } from '../agents/poller.ts';
import type { DaemonSet, Pod } from '../../model/resources.ts';
import { SEVERITIES, worstFirst, type Problem } from '../../model/problems.ts';
import { REVISION_ANNOTATION } from '../../model/names.ts';
import { agentAddress, isReady, nodeOf } from '../../model/pod-facts.ts';
import { podProblem } from './pod-problems.ts';

export interface NodeState {
  node: string;
  ready: boolean;
  /** Why the pod still has earlier settings. Absent if it has the accepted ones. */
  outdated?: Problem;
  /** Absent unless the agent answers. */
  agent?: AgentStatus;
  /** What is wrong there for every resource alike. */
  problem?: Problem;
}

/** What is known of an EventDevice's pods. */
export interface Rollout {
  desired: number;
  nodes: NodeState[];
  /** What is wrong beyond any one node. */
  problem?: Problem;
}

function agentProblem(pod: Pod, { status, failure }: Reading): Problem | undefined {
  if (failure === undefined) {
    return status ? undefined : { reason: 'Programming', message: 'waiting for the first answer of the agent' };
  }
  const mend = 'packets may still flow; check that no NetworkPolicy or firewall keeps the operator from that port';
  const message = `the operator cannot read the agent at ${agentAddress(pod) ?? 'its pod'} (${failure}): ${mend}`;
  return { reason: 'AgentUnreachable', message };
}

/** It explains a pod that is not ready better than anything that Kubernetes knows. */
function missingDevice(pod: Pod, { waitingFor, failure }: Reading): Problem | undefined {
  if (waitingFor === undefined || failure !== undefined || pod.metadata.deletionTimestamp) return undefined;
  return { reason: 'InterfaceMissing', message: `the dataplane starts once its device is there; ${waitingFor}` };
}

/** The pod template that the DaemonSet has. */
export interface Target {
  revision?: string;
  isOnDelete: boolean;
}

function observeNode(pod: Pod, reading: Reading, { revision, isOnDelete }: Target): NodeState {
  const problem = missingDevice(pod, reading) ?? podProblem(pod) ?? agentProblem(pod, reading);
  const agent = reading.failure === undefined ? reading.status : undefined;
  const state = { node: nodeOf(pod), ready: isReady(pod), agent, problem };
  if (pod.metadata.annotations?.[REVISION_ANNOTATION] === revision) return state;
  if (isOnDelete) {
    const message = 'the pod has earlier settings: delete it when it suits you';
    return { ...state, outdated: { reason: 'AwaitingPodDeletion', message } };
  }
  const outdated: Problem = { reason: 'RollingOut', message: 'the pod has earlier settings, and waits to be replaced' };
  // The edit that mends a crash must not be reported as stalled by the pod that it is about to replace.
  const wouldStall = problem !== undefined && SEVERITIES[problem.reason] === 'stalled';
  return { ...state, outdated, problem: wouldStall ? outdated : problem };
}

/** One state for each node. Where an old pod lingers beside its successor, the successor counts. */
export function observeNodes(pods: Pod[], readingOf: (pod: Pod) => Reading, target: Target): NodeState[] {
  const succession = ({ metadata }: Pod): string =>
    `${metadata.deletionTimestamp ? 0 : 1}${metadata.creationTimestamp}`;
  const oldestFirst = pods.toSorted((one, other) => (succession(one) < succession(other) ? -1 : 1));
  const byNode = new Map(oldestFirst.map((pod) => [nodeOf(pod), pod]));
  return [...byNode]
    .sort(([one], [other]) => (one < other ? -1 : 1))
    .map(([, pod]) => observeNode(pod, readingOf(pod), target));
}

export function daemonSetProblem(daemonSet: DaemonSet | undefined, nodeCount: number): Problem | undefined {
  const { observedGeneration = 0, desiredNumberScheduled: desired = 0 } = daemonSet?.status ?? {};
  if (observedGeneration < (daemonSet?.metadata.generation ?? 1)) {
    return { reason: 'PodsPending', message: 'waiting for Kubernetes to take up the DaemonSet' };
  }
  if (desired === 0) {
    const mend = "check the EventDevice's nodeSelector, affinity and tolerations against the nodes' labels and taints";
    return { reason: 'NoMatchingNodes', message: `no node is chosen to run the dataplane: ${mend}` };
  }
  if (nodeCount >= desired) return undefined;
  return { reason: 'PodsPending', message: `${desired - nodeCount} of ${desired} nodes have no pod yet` };
}

/** How one resource fares on a node. */
export interface Standing {
  /** Whether the agent runs any generation of it. */
  runs: boolean;
  /** Why it does not run the accepted generation. Absent if it does. */
  lag?: Problem;
}

export interface Progress {
  nodes: { desired: number; ready: number; programmed: number };
  /** The worst first. */
  nodeProblems: (Problem & { node: string })[];
  /** The worst of all, which stands for the rest. */
  problem?: Problem;
}

export function measureProgress(
  { desired, nodes, problem: overall }: Rollout,
  standingOn: (node: NodeState, agent: AgentStatus) => Standing,
): Progress {
  const counts = { desired, ready: 0, programmed: 0 };
  const nodeProblems: Progress['nodeProblems'] = [];
  for (const state of nodes) {
    const standing = state.agent && standingOn(state, state.agent);
    if (standing?.runs && state.ready) counts.ready++;
    if (standing?.runs && !standing.lag) counts.programmed++;
    const problem = state.problem ?? standing?.lag;
    if (problem) nodeProblems.push({ node: state.node, ...problem });
  }

  const [worst] = nodeProblems.sort(worstFirst);
  const problems = overall ? [overall] : [];
  if (worst) {
    const others = nodeProblems.filter(({ reason }) => reason === worst.reason).length - 1;
    const where = others > 0 ? `node ${worst.node} and ${others} more` : `node ${worst.node}`;
    problems.push({ reason: worst.reason, message: `${where}: ${worst.message}` });
  }
  return { nodes: counts, nodeProblems, problem: problems.sort(worstFirst)[0] };
}
