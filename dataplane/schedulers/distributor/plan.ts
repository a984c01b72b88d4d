import { MiB } from '../../../crds/units.ts';
import type { SchedulerKind } from '../../plan/kinds/scheduler-kind.ts';
import { EVENT_LIMIT } from './abi.ts';

export default {
  title: 'rte_distributor',
  schedules: ['atomic'],
  hasQueuePriorities: false,
  hasPorts: false,
  hasOwnThread: true,
  limits: {
    queues: 255,
    ports: 64,
    eventLimit: EVENT_LIMIT,
    dequeueDepth: 0,
    enqueueDepth: 128,
    flowsPerQueue: 32768,
    reorderWindow: 0,
  },
  cachedCredits: () => 0,
  memory: { fixed: 2 * MiB, perPort: 0 },
  compile: ({ distributor }) => ({ distributorMode: distributor?.mode ?? 'burst' }),
} satisfies SchedulerKind;
