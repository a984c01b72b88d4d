import type { SchedulerRuntime } from '../../agent/kinds/scheduler-runtime.ts';
import * as abi from './abi.ts';

export default {
  encode: ({ distributorMode }) => abi.settings.encode({ burst_mode: distributorMode === 'burst' }),
} satisfies SchedulerRuntime;
