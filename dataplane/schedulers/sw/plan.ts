import type { DataplaneSettings } from '../../../crds/event-device.ts';
import { MiB } from '../../../crds/units.ts';
import type { SchedulerKind } from '../../plan/kinds/scheduler-kind.ts';

/**
 * event_sw moves a flow only while no port has an event of it. If a port holds fewer vectors than its worker has flow
 * buckets, that happens all the time, and a worker that also receives gets less of the work. With many workers the
 * vectors are too short for so few to keep a worker busy.
 */
const SHALLOW_PORTS = { depth: 8, maxWorkers: 8 };

function hasShallowPorts({ workers, tuning }: DataplaneSettings): boolean {
  const hasVectors = tuning.vectors && tuning.rxAdapter === 'builtin';
  return hasVectors && tuning.dequeueDepth === undefined && workers > 1 && workers <= SHALLOW_PORTS.maxWorkers;
}

export default {
  title: 'event_sw',
  schedules: ['atomic', 'ordered', 'parallel'],
  hasQueuePriorities: true,
  hasPorts: true,
  limits: {
    queues: 255,
    ports: 64,
    eventLimit: 4096,
    dequeueDepth: 128,
    // event_sw reports 4096, but takes only 64 events in one call.
    enqueueDepth: 64,
    flowsPerQueue: 16384,
    reorderWindow: 4096,
  },
  cachedCredits: (enqueueDepth) => 2 * enqueueDepth,
  memory: { fixed: 58 * MiB, perPort: 0.2 * MiB },
  compile: (settings) => (hasShallowPorts(settings) ? { workerPortDepth: SHALLOW_PORTS.depth } : {}),
} satisfies SchedulerKind;
