import { UNKNOWN_GENERATION, type AcceptedPipeline } from '../../model/accepted-specs.ts';
import type { AgentStatus } from '../../model/agent-status.ts';
import type { PipelineStatus } from '../../crds/status.ts';
import type { StoredPipeline } from '../../model/resources.ts';
import type { Problem } from '../../model/problems.ts';
import { measureProgress, type NodeState, type Rollout, type ResourceOnNode } from './nodes.ts';
import { summarise } from './summary.ts';

export interface PipelineStatusInputs {
  refusal?: Problem;
  /** The generation of the Pipeline that is published to the nodes of the EventDevice in its spec. */
  published?: AcceptedPipeline;
  rollout: Rollout;
  /**
   * Whether the Pipeline is moving away from an EventDevice that still exists. status.device names that EventDevice.
   */
  formerDeviceExists: boolean;
}

function stateOnNode(node: NodeState, agent: AgentStatus, published?: AcceptedPipeline): ResourceOnNode {
  const { device, pipelines, applyError } = agent;
  if (!published) return { runs: false };
  const running = pipelines[published.name]?.uid === published.uid ? pipelines[published.name] : undefined;
  if (running?.generation === published.generation) return { runs: true };
  const runs = running !== undefined;
  if (applyError === undefined) {
    return {
      runs,
      lag: { reason: 'Programming', message: `the agent has not applied generation ${published.generation} yet` },
    };
  }
  const outcome = running ? `keeps generation ${running.generation}` : 'does not run this Pipeline';
  const message = `the agent ${outcome}: ${applyError}`;
  // The Pipeline may need something that only the replacement pod has, such as a new interface.
  if (node.outdated)
    return { runs, lag: { ...node.outdated, message: `${node.outdated.message}. Meanwhile ${message}` } };
  // A new pod may have started with a mounted specs file that is older than the pod.
  return { runs, lag: { reason: device.generation === UNKNOWN_GENERATION ? 'Programming' : 'ApplyFailed', message } };
}

/** The packet counts are copied from the current status. */
export function pipelineStatus(
  { metadata, spec, status }: StoredPipeline,
  inputs: PipelineStatusInputs,
): PipelineStatus {
  const { refusal, published, rollout, formerDeviceExists } = inputs;
  const statusOnFormerDevice = !published && formerDeviceExists ? status : undefined;
  const progress = measureProgress(rollout, (node, agent) => stateOnNode(node, agent, published));
  const healthy = published?.spec.paused
    ? {
        reason: 'Paused',
        message: 'the Pipeline is programmed on every node, but receives no packets because spec.paused is set',
      }
    : { reason: 'Ready', message: 'the Pipeline runs on every node of its EventDevice' };
  const acceptedGeneration = published?.generation ?? statusOnFormerDevice?.acceptedGeneration;
  return {
    ...summarise(
      { generation: metadata.generation, acceptedGeneration, refusal, progress, healthy },
      status?.conditions,
    ),
    device: published ? spec.device : statusOnFormerDevice?.device,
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
