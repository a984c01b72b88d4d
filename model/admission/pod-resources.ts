import type { EventDeviceSpec } from '../../crds/event-device.ts';
import { formatBytes, MiB } from '../../crds/units.ts';
import type { DevicePlan, Refusal } from '../../dataplane/plan/plan.ts';
import { refusal } from '../../dataplane/plan/refusal.ts';
import { deviceCountsFor, memoryBytesFor } from '../interface-needs.ts';

type Amounts = Record<string, string>;

/** The memory for the agent, and for what DPDK allocates outside its own heap. */
const AGENT_BYTES = 256 * MiB;

const SCALES: Record<string, number> = {
  m: 1e-3,
  k: 1e3,
  M: 1e6,
  G: 1e9,
  T: 1e12,
  Ki: 2 ** 10,
  Mi: 2 ** 20,
  Gi: 2 ** 30,
  Ti: 2 ** 40,
};

export function parseQuantity(quantity: string | number = 0): number {
  const text = String(quantity);
  return Number.parseFloat(text) * (SCALES[text.replace(/^[0-9.]+/, '')] ?? 1);
}

export function hugepageResource({ memory }: DevicePlan): string {
  return `hugepages-${memory.pageSize}`;
}

function defaultResources(plan: DevicePlan): Amounts {
  const { hugepages, bytes } = plan.memory;
  const devices = [...deviceCountsFor(plan.interfaces)].map(([resource, count]) => [resource, String(count)] as const);
  const common = { cpu: String(plan.cpus), ...Object.fromEntries(devices) };
  const ordinaryBytes = AGENT_BYTES + plan.memory.tableBytes + memoryBytesFor(plan);
  if (!hugepages) return { ...common, memory: formatBytes(ordinaryBytes + bytes) };
  return { ...common, memory: formatBytes(ordinaryBytes), [hugepageResource(plan)]: formatBytes(bytes) };
}

function asText(amounts: Record<string, string | number> = {}): Amounts {
  return Object.fromEntries(Object.entries(amounts).map(([name, amount]) => [name, String(amount)]));
}

/**
 * Requests equal limits unless the EventDevice sets them otherwise, because only a Guaranteed pod gets exclusive CPUs.
 */
export function containerResources(
  plan: DevicePlan,
  configured: EventDeviceSpec['resources'],
): { requests: Amounts; limits: Amounts } {
  const defaults = defaultResources(plan);
  const requests = asText(configured?.requests);
  const raised = Object.entries(requests).filter(
    ([name, amount]) => parseQuantity(amount) > parseQuantity(defaults[name]),
  );
  const limits = { ...defaults, ...Object.fromEntries(raised), ...asText(configured?.limits) };
  return { requests: { ...limits, ...requests }, limits };
}

/** Refuses less memory than DPDK allocates, because the pod would crash. */
function checkMemory(plan: DevicePlan, configured: EventDeviceSpec['resources']): Refusal[] {
  const { hugepages, bytes } = plan.memory;
  const name = hugepages ? hugepageResource(plan) : 'memory';
  const sides = hugepages ? (['requests', 'limits'] as const) : (['limits'] as const);
  const minBytes = hugepages ? bytes : bytes + AGENT_BYTES / 2;
  return sides.flatMap((side) => {
    const amount = configured?.[side]?.[name];
    if (amount === undefined || parseQuantity(amount) >= minBytes) return [];
    const message = `${amount} is too little for this dataplane: set it to ${formatBytes(minBytes)} or more, or leave it out`;
    return [refusal('InsufficientMemory', ['resources', side, name], message)];
  });
}

function checkDevices({ interfaces }: DevicePlan, configured: EventDeviceSpec['resources']): Refusal[] {
  return [...deviceCountsFor(interfaces)].flatMap(([name, count]) =>
    (['requests', 'limits'] as const).flatMap((side) => {
      if (parseQuantity(configured?.[side]?.[name] ?? count) >= count) return [];
      const message = `the pci interfaces take ${count} of this resource: set it to ${count} or more, or leave it out`;
      return [refusal('InvalidSpec', ['resources', side, name], message)];
    }),
  );
}

export function checkResources(plan: DevicePlan, configured: EventDeviceSpec['resources']): Refusal[] {
  return [...checkMemory(plan, configured), ...checkDevices(plan, configured)];
}
