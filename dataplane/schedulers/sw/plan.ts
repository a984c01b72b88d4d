import { MiB } from '../../../crds/units.ts';
import type { SchedulerKind } from '../../plan/kinds/scheduler-kind.ts';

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
} satisfies SchedulerKind;
