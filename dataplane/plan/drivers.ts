import type { Driver } from '../../crds/event-device.ts';
import type { Schedule } from '../../crds/stages.ts';
import { MiB } from '../../crds/units.ts';

/** What a scheduler can do, known without loading DPDK. A test compares it with what the real ones report. */
export interface DriverTraits {
  /** As DPDK calls it. */
  title: string;
  schedules: Schedule[];
  hasQueuePriorities: boolean;
  /** Whether it has event ports, which link a queue to some of the workers and which the Rx adapter needs. */
  hasPorts: boolean;
  limits: {
    queues: number;
    ports: number;
    eventLimit: number;
    dequeueDepth: number;
    enqueueDepth: number;
    flowsPerQueue: number;
    reorderWindow: number;
  };
  /** Credits that a port may keep for itself, and that count against the event limit all the same. */
  parkedCredits(enqueueDepth: number): number;
  /** From DPDK's heap statistics, with every queue in use. */
  memory: { fixed: number; perPort: number };
}

export const drivers: Record<Driver, DriverTraits> = {
  sw: {
    title: 'event_sw',
    schedules: ['atomic', 'ordered', 'parallel'],
    hasQueuePriorities: true,
    hasPorts: true,
    limits: {
      queues: 255,
      ports: 64,
      eventLimit: 4096,
      dequeueDepth: 128,
      // It reports 4096, and takes 64 in one call.
      enqueueDepth: 64,
      flowsPerQueue: 16384,
      reorderWindow: 4096,
    },
    parkedCredits: (enqueueDepth) => 2 * enqueueDepth,
    memory: { fixed: 58 * MiB, perPort: 0.2 * MiB },
  },
  dsw: {
    title: 'event_dsw',
    schedules: ['atomic', 'parallel'],
    hasQueuePriorities: false,
    hasPorts: true,
    limits: {
      queues: 16,
      ports: 64,
      eventLimit: 16384,
      dequeueDepth: 128,
      enqueueDepth: 128,
      flowsPerQueue: 8192,
      reorderWindow: 0,
    },
    parkedCredits: () => 128,
    memory: { fixed: 56 * MiB, perPort: 0.6 * MiB },
  },
  distributor: {
    title: 'rte_distributor',
    schedules: ['atomic'],
    hasQueuePriorities: false,
    hasPorts: false,
    limits: {
      queues: 255,
      ports: 64,
      eventLimit: 16384,
      dequeueDepth: 0,
      enqueueDepth: 128,
      flowsPerQueue: 32768,
      reorderWindow: 0,
    },
    parkedCredits: () => 0,
    memory: { fixed: 2 * MiB, perPort: 0 },
  },
};
