import type { DataplaneSettings } from '../../../crds/event-device.ts';
import type { Schedule } from '../../../crds/stages.ts';
import type { DevicePlan } from '../plan.ts';

/**
 * The planning half of a scheduler kind: the default export of `schedulers/KIND/plan.ts`. It says what the scheduler
 * can do without loading DPDK. A test compares the limits with those that the real scheduler reports.
 */
export interface SchedulerKind {
  /** The scheduler's name in DPDK. */
  title: string;
  schedules: Schedule[];
  hasQueuePriorities: boolean;
  /** Event ports are needed to link a queue to only some of the workers, and by DPDK's Rx adapter. */
  hasPorts: boolean;
  /** The scheduler runs on a thread of its own, beside the workers. Its C side then has a `run` function. */
  hasOwnThread?: boolean;
  /** A limit of 0 means that the scheduler has no such setting. */
  limits: {
    queues: number;
    ports: number;
    eventLimit: number;
    dequeueDepth: number;
    enqueueDepth: number;
    flowsPerQueue: number;
    reorderWindow: number;
  };
  /** The credits that one port may cache. They count against the event limit although no event uses them. */
  cachedCredits(enqueueDepth: number): number;
  /** Bytes of DPDK memory, as measured from the heap statistics with every queue in use. */
  memory: { fixed: number; perPort: number };
  /** Adds the kind's own settings to the plan. */
  compile?(settings: DataplaneSettings): Partial<DevicePlan>;
}
