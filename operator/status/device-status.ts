import { UNKNOWN_GENERATION } from '../../model/accepted-specs.ts';
import type { AgentStatus, SchedulerInfo } from '../../model/agent-status.ts';
import { MAX_LISTED_NODES, MAX_NAME_LENGTH, MAX_SCHEDULER_FACTS, type EventDeviceStatus } from '../../crds/status.ts';
import { formatBytes, toBytes } from '../../crds/units.ts';
import type { MemoryPlan } from '../../dataplane/plan/plan.ts';
import type { DeployableDevice } from '../../model/admission/device.ts';
import type { LastGood } from '../admission/last-good.ts';
import type { Pod, StoredDevice } from '../../model/resources.ts';
import type { Problem } from '../../model/problems.ts';
import { describeGenerators, describeLinks } from './interfaces.ts';
import { measureProgress, type Rollout } from './nodes.ts';
import { clip, summarise } from './summary.ts';

export interface DeviceFindings {
  refusal?: Problem;
  given: LastGood;
  rollout: Rollout;
  pods: Pod[];
}

function lagOf({ device, applyError }: AgentStatus, given: LastGood): Problem | undefined {
  if (device.generation === given.device?.generation) return undefined;
  if (applyError !== undefined && device.generation !== UNKNOWN_GENERATION) {
    return { reason: 'ApplyFailed', message: `the agent still runs generation ${device.generation}: ${applyError}` };
  }
  const mend = 'if this lasts, see in its log whether it reaches the API server';
  return { reason: 'Programming', message: `the agent has yet to read the newest specs: ${mend}` };
}

function describeMemory({ hugepages, pageSize, bytes }: MemoryPlan): EventDeviceStatus['memory'] {
  const size = formatBytes(bytes);
  return hugepages ? { size, pageSize, hugepages: bytes / toBytes(pageSize) } : { size, hugepages: 0 };
}

/** Cut to the status's bounds, so that no answer of an agent can make the API server refuse the status. */
function describeScheduler(info: SchedulerInfo): EventDeviceStatus['scheduler'] {
  const short = (text: string): string => clip(text, MAX_NAME_LENGTH);
  const limits = Object.entries(info.limits)
    .slice(0, MAX_SCHEDULER_FACTS)
    .map(([name, limit]) => [short(name), Math.min(Math.floor(limit), Number.MAX_SAFE_INTEGER)] as const);
  return {
    driver: short(info.driver),
    dpdkVersion: short(info.dpdkVersion),
    capabilities: info.capabilities.slice(0, MAX_SCHEDULER_FACTS).map(short),
    limits: Object.fromEntries(limits),
  };
}

function listWarnings(device: DeployableDevice | undefined, { rollout, pods }: DeviceFindings): string[] | undefined {
  const firstNodeOf = new Map<string, string>();
  for (const { node, agent } of rollout.nodes) {
    for (const warning of agent?.warnings ?? []) if (!firstNodeOf.has(warning)) firstNodeOf.set(warning, node);
  }
  const warnings = [...firstNodeOf].map(([warning, node]) => `node ${node}: ${warning}`);
  const askedForSharing = device?.spec.resources?.requests !== undefined;
  if (!askedForSharing && pods.some(({ status }) => status?.qosClass === 'Burstable')) {
    const mend = 'give every container in spec.podTemplate CPU and memory limits, with no lower requests';
    warnings.unshift(`the pods are not Guaranteed, so the workers get no CPUs of their own: ${mend}`);
  }
  return warnings.length > 0 ? warnings.slice(0, MAX_LISTED_NODES).map((warning) => clip(warning)) : undefined;
}

export function deviceStatus({ metadata, status }: StoredDevice, findings: DeviceFindings): EventDeviceStatus {
  const { refusal, given, rollout } = findings;
  const progress = measureProgress(rollout, (node, agent) => ({
    runs: true,
    lag: node.outdated ?? lagOf(agent, given),
  }));
  const healthy = { reason: 'Ready', message: 'the dataplane runs on every chosen node' };
  const acceptedGeneration = given.device?.generation;
  const witness = rollout.nodes.find((node) => node.agent && !node.outdated)?.agent;
  return {
    ...summarise(
      { generation: metadata.generation, acceptedGeneration, refusal, progress, healthy },
      status?.conditions,
    ),
    pipelines: given.pipelines.length,
    memory: given.device && describeMemory(given.device.plan.memory),
    scheduler: witness ? describeScheduler(witness.scheduler) : status?.scheduler,
    interfaces: given.device && describeLinks(given.device.spec.interfaces, rollout.nodes),
    generators: given.device && describeGenerators(given.device.spec.interfaces, rollout.nodes),
    warnings: listWarnings(given.device, findings),
  };
}
