import { UNKNOWN_GENERATION } from '../../model/accepted-specs.ts';
import type { AgentStatus, SchedulerInfo } from '../../model/agent-status.ts';
import { MAX_LISTED_NODES, MAX_NAME_LENGTH, MAX_SCHEDULER_ENTRIES, type EventDeviceStatus } from '../../crds/status.ts';
import { formatBytes, toBytes } from '../../crds/units.ts';
import type { MemoryPlan } from '../../dataplane/plan/plan.ts';
import type { DeployableDevice } from '../../model/admission/device.ts';
import type { LastGood } from '../admission/last-good.ts';
import type { Pod, StoredDevice } from '../../model/resources.ts';
import type { Problem } from '../../model/problems.ts';
import { describeGenerators, describeLinks } from './interfaces.ts';
import { measureProgress, type Rollout } from './nodes.ts';
import { truncate, summarise } from './summary.ts';

export interface DeviceStatusInputs {
  refusal?: Problem;
  published: LastGood;
  rollout: Rollout;
  pods: Pod[];
}

function lagOf({ device, applyError }: AgentStatus, published: LastGood): Problem | undefined {
  if (device.generation === published.device?.generation) return undefined;
  if (applyError !== undefined && device.generation !== UNKNOWN_GENERATION) {
    return { reason: 'ApplyFailed', message: `the agent still runs generation ${device.generation}: ${applyError}` };
  }
  const fix = 'if this persists, check in the agent log whether the agent can reach the API server';
  return { reason: 'Programming', message: `the agent has not read the newest specs yet: ${fix}` };
}

function describeMemory({ hugepages, pageSize, bytes }: MemoryPlan): EventDeviceStatus['memory'] {
  const size = formatBytes(bytes);
  return hugepages ? { size, pageSize, hugepages: bytes / toBytes(pageSize) } : { size, hugepages: 0 };
}

/** Truncates the values to the CRD's limits, so that no agent response can make the API server reject the status. */
function describeScheduler(info: SchedulerInfo): EventDeviceStatus['scheduler'] {
  const short = (text: string): string => truncate(text, MAX_NAME_LENGTH);
  const limits = Object.entries(info.limits)
    .slice(0, MAX_SCHEDULER_ENTRIES)
    .map(([name, limit]) => [short(name), Math.min(Math.floor(limit), Number.MAX_SAFE_INTEGER)] as const);
  return {
    driver: short(info.driver),
    dpdkVersion: short(info.dpdkVersion),
    capabilities: info.capabilities.slice(0, MAX_SCHEDULER_ENTRIES).map(short),
    limits: Object.fromEntries(limits),
  };
}

function listWarnings(
  device: DeployableDevice | undefined,
  { rollout, pods }: DeviceStatusInputs,
): string[] | undefined {
  const firstNodeOf = new Map<string, string>();
  for (const { node, agent } of rollout.nodes) {
    for (const warning of agent?.warnings ?? []) if (!firstNodeOf.has(warning)) firstNodeOf.set(warning, node);
  }
  const warnings = [...firstNodeOf].map(([warning, node]) => `node ${node}: ${warning}`);
  const hasExplicitRequests = device?.spec.resources?.requests !== undefined;
  if (!hasExplicitRequests && pods.some(({ status }) => status?.qosClass === 'Burstable')) {
    const fix = 'set CPU and memory limits on every container in spec.podTemplate, with requests equal to the limits';
    warnings.unshift(`the pods are not Guaranteed, so the workers get no exclusive CPUs: ${fix}`);
  }
  return warnings.length > 0 ? warnings.slice(0, MAX_LISTED_NODES).map((warning) => truncate(warning)) : undefined;
}

export function deviceStatus({ metadata, status }: StoredDevice, inputs: DeviceStatusInputs): EventDeviceStatus {
  const { refusal, published, rollout } = inputs;
  const progress = measureProgress(rollout, (node, agent) => ({
    runs: true,
    lag: node.outdated ?? lagOf(agent, published),
  }));
  const healthy = { reason: 'Ready', message: 'the dataplane runs on every selected node' };
  const acceptedGeneration = published.device?.generation;
  const upToDateAgent = rollout.nodes.find((node) => node.agent && !node.outdated)?.agent;
  return {
    ...summarise(
      { generation: metadata.generation, acceptedGeneration, refusal, progress, healthy },
      status?.conditions,
    ),
    pipelines: published.pipelines.length,
    memory: published.device && describeMemory(published.device.plan.memory),
    scheduler: upToDateAgent ? describeScheduler(upToDateAgent.scheduler) : status?.scheduler,
    interfaces: published.device && describeLinks(published.device.spec.interfaces, rollout.nodes),
    generators: published.device && describeGenerators(published.device.spec.interfaces, rollout.nodes),
    warnings: listWarnings(published.device, inputs),
  };
}
