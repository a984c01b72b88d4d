import { MiB } from '../../../crds/units.ts';
import { MAX_QUEUES } from '../../abi/core.ts';
import type { SchedulerKind } from '../../plan/kinds/scheduler-kind.ts';
import { EVENT_LIMIT, TAGS } from './abi.ts';

export default {
  title: 'rte_distributor',
  schedules: ['atomic'],
  hasQueuePriorities: false,
  hasPorts: false,
  hasOwnThread: true,
  limits: {
    queues: MAX_QUEUES,
    ports: 64,
    eventLimit: EVENT_LIMIT,
    dequeueDepth: 0,
    enqueueDepth: 128,
    flowsPerQueue: TAGS,
    reorderWindow: 0,
  },
  cachedCredits: () => 0,
  memory: { fixed: 2 * MiB, perPort: 0 },
  compile: ({ distributor }) => ({ distributorMode: distributor?.mode ?? 'burst' }),
} satisfies SchedulerKind;
