import type { DataplaneSettings } from '../../crds/event-device.ts';
import { formatBytes, MiB, toBytes } from '../../crds/units.ts';
import { drivers } from './drivers.ts';
import type { DevicePlan, MemoryPlan, Outcome } from './plan.ts';
import { refusal } from './refusal.ts';

/** Packets that may wait in all ingress backlogs together. */
export const BACKLOG_PACKETS = 8192;
/** Events that all ordered queues together can hold out of order. event_sw's memory has room for these. */
export const REORDER_SLOTS = 32_768;

/** A 2048-byte buffer with its headers, its slot in the pool's ring, and what page ends waste. */
const BYTES_PER_BUFFER = 2600;
const BYTES_PER_VECTOR = 800;
/** What a thread's pool cache and its bursts in hand can hold. */
const OBJECTS_PER_THREAD = 1024;
/** COPY_BUFFERS in mirror.c. */
const BUFFERS_FOR_COPIES = 2048;
const BUFFERS_PER_DEVICE_QUEUE = 1024;
/** An allowance for its rings and tables, which differ from driver to driver. */
const BYTES_PER_NIC = 8 * MiB;
const MAX_BUFFERS = 2 ** 24;
const DPDK_ITSELF = 4 * MiB;

/** Enough for every admitted packet to travel in a vector of its own. */
export function vectorCount({ threads, tuning }: Pick<DevicePlan, 'threads' | 'tuning'>): number {
  return tuning.vectors ? tuning.eventLimit + threads * OBJECTS_PER_THREAD : 0;
}

/** The buffers that the scheduler, the backlogs, mirrors and the threads can hold between them. */
export function workingBuffers({ threads, tuning }: Pick<DevicePlan, 'threads' | 'tuning'>): number {
  return tuning.eventLimit + BACKLOG_PACKETS + BUFFERS_FOR_COPIES + threads * OBJECTS_PER_THREAD;
}

/** The size that holds `more` buffers than `memory` does. */
export function bytesForBuffers(memory: MemoryPlan, more: number): number {
  const page = toBytes(memory.pageSize);
  return Math.ceil((memory.bytes + more * BYTES_PER_BUFFER) / page) * page;
}

/** Sized for the most that any Pipelines can ask of this device, so that editing them never needs a bigger pod. */
export function planMemory(
  { driver, hugepages, interfaces, tableMemory }: DataplaneSettings,
  device: Pick<DevicePlan, 'threads' | 'tuning'>,
): Outcome<MemoryPlan> {
  const { title, memory, limits } = drivers[driver];
  const nics = interfaces.filter(({ pci }) => pci).length;
  const fixedParts = [
    { name: title, bytes: Math.ceil(memory.fixed + memory.perPort * limits.ports) },
    { name: 'vectors', bytes: vectorCount(device) * BYTES_PER_VECTOR },
    { name: 'NIC drivers', bytes: nics * BYTES_PER_NIC },
    { name: 'DPDK itself', bytes: DPDK_ITSELF },
  ].filter(({ bytes }) => bytes > 0);
  const fixed = fixedParts.reduce((sum, { bytes }) => sum + bytes, 0);

  const deviceQueues = interfaces.reduce((sum, { vdev }) => sum + (vdev ? vdev.receiveQueues + 1 : 0), 2 * nics);
  const leastBuffers = workingBuffers(device) + deviceQueues * BUFFERS_PER_DEVICE_QUEUE;

  const page = hugepages.enabled ? toBytes(hugepages.pageSize) : MiB;
  const needed = Math.ceil((fixed + leastBuffers * BYTES_PER_BUFFER) / page) * page;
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
