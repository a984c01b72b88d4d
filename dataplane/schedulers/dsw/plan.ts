import { MiB } from '../../../crds/units.ts';
import type { SchedulerKind } from '../../plan/kinds/scheduler-kind.ts';

export default {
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
  cachedCredits: () => 128,
  memory: { fixed: 56 * MiB, perPort: 0.6 * MiB },
} satisfies SchedulerKind;
