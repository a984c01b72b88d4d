import type { AgentStatus } from '../../model/agent-status.ts';
import type { PollResult } from '../agents/poller.ts';
import type { DaemonSet, Pod } from '../../model/resources.ts';
import { SEVERITIES, worstFirst, type Problem } from '../../model/problems.ts';
import { REVISION_ANNOTATION } from '../../model/names.ts';
import { agentAddress, isReady, nodeOf } from '../../model/pods.ts';
import { podProblem } from './pod-problems.ts';

export interface NodeState {
  node: string;
  ready: boolean;
  /** The reason why the pod still has outdated settings. It is absent if the pod is up to date. */
  outdated?: Problem;
  /** The status is absent unless the agent responds. */
  agent?: AgentStatus;
  /** A problem on this node that affects the EventDevice and all its Pipelines. */
  problem?: Problem;
}

/** The observed state of an EventDevice's pods. */
export interface Rollout {
  desired: number;
  nodes: NodeState[];
  /** A problem that is not specific to one node. */
  problem?: Problem;
}

function agentProblem(pod: Pod, { status, failure }: PollResult): Problem | undefined {
  if (failure === undefined) {
    return status
      ? undefined
      : { reason: 'Programming', message: 'the operator is waiting for the first status from the agent' };
  }
  const fix = 'check that no NetworkPolicy or firewall blocks that port. Packets may still be flowing';
  const message = `the operator cannot get the status of the agent at ${agentAddress(pod) ?? 'its pod'} (${failure}): ${fix}`;
  return { reason: 'AgentUnreachable', message };
}

/** When the agent reports a missing device, that explains an unready pod better than the pod's own status does. */
function missingDevice(pod: Pod, { waitingFor, failure }: PollResult): Problem | undefined {
  if (waitingFor === undefined || failure !== undefined || pod.metadata.deletionTimestamp) return undefined;
  return { reason: 'InterfaceMissing', message: `the dataplane is waiting for a missing device: ${waitingFor}` };
}

/** The DaemonSet's current pod template revision and update strategy. */
export interface Target {
  revision?: string;
  isOnDelete: boolean;
}

function observeNode(pod: Pod, poll: PollResult, { revision, isOnDelete }: Target): NodeState {
  const problem = missingDevice(pod, poll) ?? podProblem(pod) ?? agentProblem(pod, poll);
  const agent = poll.failure === undefined ? poll.status : undefined;
  const state = { node: nodeOf(pod), ready: isReady(pod), agent, problem };
  if (pod.metadata.annotations?.[REVISION_ANNOTATION] === revision) return state;
  if (isOnDelete) {
    const message = 'the pod has outdated settings and updateStrategy is OnDelete: delete it to apply the new settings';
    return { ...state, outdated: { reason: 'AwaitingPodDeletion', message } };
  }
  const outdated: Problem = {
    reason: 'RollingOut',
    message: 'the pod has outdated settings, and is waiting to be replaced',
  };
  // An edit that fixes a crash must not be reported as stalled because of the pod that it is about to replace.
  const wouldStall = problem !== undefined && SEVERITIES[problem.reason] === 'stalled';
  return { ...state, outdated, problem: wouldStall ? outdated : problem };
}

/** Returns one state for each node. If a node has both an old pod and its replacement, the replacement is used. */
export function observeNodes(pods: Pod[], pollResultOf: (pod: Pod) => PollResult, target: Target): NodeState[] {
  const sortKey = ({ metadata }: Pod): string => `${metadata.deletionTimestamp ? 0 : 1}${metadata.creationTimestamp}`;
  const oldestFirst = pods.toSorted((one, other) => (sortKey(one) < sortKey(other) ? -1 : 1));
  const byNode = new Map(oldestFirst.map((pod) => [nodeOf(pod), pod]));
  return [...byNode]
    .sort(([one], [other]) => (one < other ? -1 : 1))
    .map(([, pod]) => observeNode(pod, pollResultOf(pod), target));
}

export function daemonSetProblem(daemonSet: DaemonSet | undefined, nodeCount: number): Problem | undefined {
  const { observedGeneration = 0, desiredNumberScheduled: desired = 0 } = daemonSet?.status ?? {};
  if (observedGeneration < (daemonSet?.metadata.generation ?? 1)) {
    return { reason: 'PodsPending', message: 'the DaemonSet controller has not observed the latest DaemonSet yet' };
  }
  if (desired === 0) {
    const fix = "check the EventDevice's nodeSelector, affinity and tolerations against the nodes' labels and taints";
    return { reason: 'NoMatchingNodes', message: `no node is selected to run the dataplane: ${fix}` };
  }
  if (nodeCount >= desired) return undefined;
  return { reason: 'PodsPending', message: `${desired - nodeCount} of ${desired} nodes have no pod yet` };
}

/** The state of one EventDevice or Pipeline on one node. */
export interface ResourceOnNode {
  /** Whether the agent runs any generation of the resource. */
  runs: boolean;
  /** The reason why the agent does not run the accepted generation. It is absent if the agent does. */
  lag?: Problem;
}

export interface Progress {
  nodes: { desired: number; ready: number; programmed: number };
  /** The problems are sorted worst first. */
  nodeProblems: (Problem & { node: string })[];
  /** The worst problem, which the conditions report. */
  problem?: Problem;
}

export function measureProgress(
  { desired, nodes, problem: overall }: Rollout,
  stateOnNode: (node: NodeState, agent: AgentStatus) => ResourceOnNode,
): Progress {
  const counts = { desired, ready: 0, programmed: 0 };
  const nodeProblems: Progress['nodeProblems'] = [];
  for (const state of nodes) {
    const resource = state.agent && stateOnNode(state, state.agent);
    if (resource?.runs && state.ready) counts.ready++;
    if (resource?.runs && !resource.lag) counts.programmed++;
    const problem = state.problem ?? resource?.lag;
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
