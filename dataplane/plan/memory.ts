import type { DataplaneSettings } from '../../crds/event-device.ts';
import { formatBytes, MiB, toBytes } from '../../crds/units.ts';
import { HELD_MBUFS } from '../abi/core.ts';
import type { InterfaceTraits } from './interface-traits.ts';
import { schedulerOf, traitsOf } from './kinds/index.ts';
import type { DevicePlan, MemoryPlan, Outcome } from './plan.ts';
import { refusal } from './refusal.ts';

/** Packets that may wait in all ingress backlogs together. */
export const BACKLOG_PACKETS = 8192;
/** Events that all ordered queues together can hold out of order. event_sw's memory has room for these. */
export const REORDER_SLOTS = 32_768;

/** A 2048-byte mbuf with its headers, its slot in the mempool's ring, and its share of the waste at page ends. */
const BYTES_PER_BUFFER = 2600;
const BYTES_PER_VECTOR = 800;
/** The mbufs or vectors that one thread can hold in its mempool cache and in the bursts that it is working on. */
const OBJECTS_PER_THREAD = 1024;
const MAX_BUFFERS = 2 ** 24;
const DPDK_ITSELF = 4 * MiB;

/** The vector pool is large enough for every admitted packet to have a vector of its own. */
export function vectorCount({ threads, tuning }: Pick<DevicePlan, 'threads' | 'tuning'>): number {
  return tuning.vectors ? tuning.eventLimit + threads * OBJECTS_PER_THREAD : 0;
}

/** The mbufs that the scheduler, the backlogs, stages and the threads can hold together. */
export function workingBuffers({ threads, tuning }: Pick<DevicePlan, 'threads' | 'tuning'>): number {
  return tuning.eventLimit + BACKLOG_PACKETS + HELD_MBUFS + threads * OBJECTS_PER_THREAD;
}

/** The memory size that holds `more` additional mbufs. */
export function bytesForBuffers(memory: MemoryPlan, more: number): number {
  const page = toBytes(memory.pageSize);
  return Math.ceil((memory.bytes + more * BYTES_PER_BUFFER) / page) * page;
}

type SizedDevice = Pick<DevicePlan, 'threads' | 'tuning'>;

function minimumMemory(
  { driver, hugepages }: DataplaneSettings,
  device: SizedDevice,
  traits: InterfaceTraits[],
): { fixedParts: MemoryPlan['parts']; fixed: number; page: number; needed: number } {
  const { title, memory, limits } = schedulerOf({ driver });
  const fixedParts = [
    { name: title, bytes: Math.ceil(memory.fixed + memory.perPort * limits.ports) },
    { name: 'vectors', bytes: vectorCount(device) * BYTES_PER_VECTOR },
    { name: 'NIC drivers', bytes: traits.reduce((sum, { driverBytes = 0 }) => sum + driverBytes, 0) },
    { name: 'DPDK itself', bytes: DPDK_ITSELF },
  ].filter(({ bytes }) => bytes > 0);
  const fixed = fixedParts.reduce((sum, { bytes }) => sum + bytes, 0);
  const minBuffers = traits.reduce((sum, { ringBuffers = 0 }) => sum + ringBuffers, workingBuffers(device));
  const page = hugepages.enabled ? toBytes(hugepages.pageSize) : MiB;
  return { fixedParts, fixed, page, needed: Math.ceil((fixed + minBuffers * BYTES_PER_BUFFER) / page) * page };
}

/**
 * Returns the interfaces' traits by name. If `hugepages.size` is too small for a queue for each worker, the interfaces
 * whose queues take DPDK's memory are planned for as many workers as fit.
 */
export function fitInterfaces(settings: DataplaneSettings, device: SizedDevice): DevicePlan['interfaceTraits'] {
  const { workers, hugepages, interfaces } = settings;
  const limit = hugepages.size === undefined ? Infinity : toBytes(hugepages.size);
  for (let served = workers; ; served--) {
    const traits = interfaces.map((spec) => {
      const [full, reduced] = [traitsOf(spec, workers), traitsOf(spec, served)];
      return [spec.name, reduced.ringBuffers === full.ringBuffers ? full : reduced] as const;
    });
    const { needed } = minimumMemory(
      settings,
      device,
      traits.map(([, each]) => each),
    );
    if (needed <= limit || served === 1) return Object.fromEntries(traits);
  }
}

/** Memory is sized for the most that any Pipelines can need on this device, so that no Pipeline edit needs a bigger pod. */
export function planMemory(settings: DataplaneSettings, device: SizedDevice): Outcome<MemoryPlan> {
  const { hugepages, tableMemory } = settings;
  const traits = Object.values(fitInterfaces(settings, device));
  const { fixedParts, fixed, page, needed } = minimumMemory(settings, device, traits);
  const bytes = hugepages.size === undefined ? needed : toBytes(hugepages.size);
  const path = ['hugepages', 'size'];
  if (bytes < needed) {
    const message = `${formatBytes(bytes)} is too little memory: set it to ${formatBytes(needed)} or more, or leave it out`;
    return { ok: false, refusals: [refusal('InsufficientMemory', path, message)] };
  }
  if (bytes % page !== 0) {
    const whole = formatBytes(Math.ceil(bytes / page) * page);
    const message = `${formatBytes(bytes)} is not a whole number of ${hugepages.pageSize} pages: set it to ${whole}`;
    return { ok: false, refusals: [refusal('InvalidSpec', path, message)] };
  }

  const packetBuffers = Math.min(Math.floor((bytes - fixed) / BYTES_PER_BUFFER), MAX_BUFFERS);
  const parts = [{ name: 'packet buffers', bytes: bytes - fixed }, ...fixedParts];
  return {
    ok: true,
    value: {
      hugepages: hugepages.enabled,
      pageSize: hugepages.pageSize,
      bytes,
      packetBuffers,
      tableBytes: toBytes(tableMemory),
      parts,
    },
  };
}
