import type { DevicePlan } from '../../plan/plan.ts';

/** The run-time half of a scheduler kind: the default export of `schedulers/KIND/runtime.ts`, which may be left out. */
export interface SchedulerRuntime {
  /** Returns the bytes for the kind's C `open` function. Without this, that function gets none. */
  encode?(device: DevicePlan): Buffer;
}
