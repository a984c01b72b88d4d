import type { AcceptedSpecs } from '../../../model/accepted-specs.ts';
import type { AgentStatus } from '../../../model/agent-status.ts';
import type { PodSpec } from '../../../kube/models.ts';
import type { Stored } from '../../../kube/resources.ts';

export interface TemplatedDaemonSet extends Stored {
  spec: { template: { metadata: object; spec: PodSpec } };
}

export interface AgentState {
  instance: string;
  applyError?: string;
  warnings?: string[];
  links?: AgentStatus['links'];
  /** The packet counts, by Pipeline name. */
  counts: Record<string, { transmitted?: number; dropped?: number }>;
}

export const RUNNING = { phase: 'Running', podIP: '127.0.0.1', conditions: [{ type: 'Ready', status: 'True' }] };

export const SCHEDULER = {
  driver: 'event_sw',
  dpdkVersion: '24.11.3',
  capabilities: ['queueQos', 'burstMode'],
  limits: { queues: 64, ports: 64 },
};

/**
 * Builds the pod that the DaemonSet controller would create. Only the agent's port differs, because all agents share
 * the loopback address.
 */
export function podFor(daemonSet: TemplatedDaemonSet, nodeName: string, port: number) {
  const { name, uid } = daemonSet.metadata;
  const { metadata, spec } = structuredClone(daemonSet.spec.template);
  for (const container of [...spec.containers, ...(spec.initContainers ?? [])]) {
    if (container.name === 'dataplane') container.ports = [{ name: 'metrics', containerPort: port }];
  }
  const ownerReferences = [{ apiVersion: 'apps/v1', kind: 'DaemonSet', name, uid, controller: true }];
  return { metadata: { ...metadata, generateName: `${name}-`, ownerReferences }, spec: { ...spec, nodeName } };
}

/** Builds the /status response of an agent that runs `specs`. */
export function agentResponse(specs: AcceptedSpecs, state: AgentState): AgentStatus {
  const { instance, applyError, warnings = [], links, counts } = state;
  const pipelines = specs.pipelines.map(({ name }) => {
    const { transmitted = 0, dropped = 0 } = counts[name] ?? {};
    const received = transmitted + dropped;
    return [name, { received, created: 0, transmitted, dropped: { 'pick/filtered': dropped }, stages: {} }];
  });
  const total = (field: 'transmitted' | 'dropped') =>
    Object.values(counts).reduce((sum, each) => sum + (each[field] ?? 0), 0);
  const interfaces = {
    a: { received: total('transmitted') + total('dropped'), transmitted: 0, dropped: {} },
    b: { received: 0, transmitted: total('transmitted'), dropped: {} },
  };
  return {
    instance,
    device: { uid: specs.device.uid, generation: specs.device.generation },
    pipelines: Object.fromEntries(specs.pipelines.map(({ name, uid, generation }) => [name, { uid, generation }])),
    applyError,
    warnings,
    links,
    scheduler: SCHEDULER,
    report: { seconds: 1, pipelines: Object.fromEntries(pipelines), interfaces, workers: [] },
  };
}
