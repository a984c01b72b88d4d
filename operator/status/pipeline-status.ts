import { UNKNOWN_GENERATION, type AcceptedPipeline } from '../../model/accepted-specs.ts';
import type { AgentStatus } from '../../model/agent-status.ts';
import type { PipelineStatus } from '../../crds/status.ts';
import type { StoredPipeline } from '../../model/resources.ts';
import type { Problem } from '../../model/problems.ts';
import { measureProgress, type NodeState, type Rollout, type Standing } from './nodes.ts';
import { summarise } from './summary.ts';

export interface PipelineFindings {
  refusal?: Problem;
  /** What the nodes of the EventDevice in its spec are given of it. */
  given?: AcceptedPipeline;
  rollout: Rollout;
  /** Whether the EventDevice that status names, from which it is moving, still exists. */
  formerDeviceExists: boolean;
}

function standingOn(node: NodeState, agent: AgentStatus, given?: AcceptedPipeline): Standing {
  const { device, pipelines, applyError } = agent;
  if (!given) return { runs: false };
  const running = pipelines[given.name]?.uid === given.uid ? pipelines[given.name] : undefined;
  if (running?.generation === given.generation) return { runs: true };
  const runs = running !== undefined;
  if (applyError === undefined) {
    return {
      runs,
      lag: { reason: 'Programming', message: `the agent has yet to apply generation ${given.generation}` },
    };
  }
  const outcome = running ? `keeps generation ${running.generation}` : 'does not run this Pipeline';
  const message = `the agent ${outcome}: ${applyError}`;
  // It may need what only the next pod has, such as a new interface.
  if (node.outdated)
    return { runs, lag: { ...node.outdated, message: `${node.outdated.message}. Meanwhile ${message}` } };
  // A new pod may have begun with a mounted file that is older than itself.
  return { runs, lag: { reason: device.generation === UNKNOWN_GENERATION ? 'Programming' : 'ApplyFailed', message } };
}

/** Packet counts stay as they were. */
export function pipelineStatus({ metadata, spec, status }: StoredPipeline, findings: PipelineFindings): PipelineStatus {
  const { refusal, given, rollout, formerDeviceExists } = findings;
  const staysOnFormer = !given && formerDeviceExists ? status : undefined;
  const progress = measureProgress(rollout, (node, agent) => standingOn(node, agent, given));
  const healthy = given?.spec.paused
    ? { reason: 'Paused', message: 'every node has the Pipeline, and takes no packets in: spec.paused is set' }
    : { reason: 'Ready', message: 'the Pipeline runs on every node of its EventDevice' };
  const acceptedGeneration = given?.generation ?? staysOnFormer?.acceptedGeneration;
  return {
    ...summarise(
      { generation: metadata.generation, acceptedGeneration, refusal, progress, healthy },
      status?.conditions,
    ),
    device: given ? spec.device : staysOnFormer?.device,
    packets: status?.packets,
    retiredPackets: status?.retiredPackets,
  };
}

export function statusWithoutDevice(pipeline: StoredPipeline, formerDeviceExists: boolean): PipelineStatus {
  const { metadata, spec } = pipeline;
  const message = `namespace ${metadata.namespace} has no EventDevice "${spec.device}": create it, or correct spec.device`;
  const refusal = { reason: 'DeviceNotFound' as const, message };
  return pipelineStatus(pipeline, { refusal, rollout: { desired: 0, nodes: [] }, formerDeviceExists });
}
